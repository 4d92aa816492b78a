//! The ARM lets any month have 31 days.

use super::plan::{Calendar, days_in_month};
use super::{Check, Input, Problem};
use crate::wording::Wording;
use crate::{Explanation, Severity};

pub(crate) const CHECK: Check = Check {
    name: "impossible-date",
    severity: Severity::Warning,
    explanation: Explanation {
        summary: "A date does not exist, such as 30 February.",
        details: "The ARM asks only for a day from 1 to 31. A receiver refuses such a date or moves it into the next \
            month. Where the schema has a rule for it, as every MIM does, that rule's finding stands instead.",
        schema: "-- The built-in Project_management_arm",
        wrong: "#1=CALENDAR_DATE(2026,2,29);",
        right: "#1=CALENDAR_DATE(2028,2,29);",
    },
    run,
};

/// The functions that the schemas' own rules call.
const OF_THE_SCHEMA: [&str; 2] = ["valid_calendar_date", "days_in_month"];

const MONTHS: [&str; 12] = [
    "January",
    "February",
    "March",
    "April",
    "May",
    "June",
    "July",
    "August",
    "September",
    "October",
    "November",
    "December",
];

fn run(input: Input<'_>) -> Option<Vec<Problem<'_>>> {
    let schema = input.population.schema;
    let rules = &schema[input.population.entity("calendar_date")?].where_rules;
    let mut texts = rules.iter().map(|rule| schema.rule_text(rule).to_ascii_lowercase());
    if texts.any(|text| OF_THE_SCHEMA.iter().any(|name| text.contains(name))) {
        return None;
    }
    let calendar = Calendar::of(input.population)?;
    input.for_each("calendar_date", |date| {
        let [year, month, day] = calendar.numbers(date)?;
        // A day above 31 breaks the rule of its type.
        let days = days_in_month(year, month).filter(|&days| days < day && day <= 31)?;
        let words = move || {
            let month = MONTHS[month as usize - 1];
            Wording::new(format!("there is no {day} {month} {year}: that month has {days} days"))
        };
        Some(Problem::new(date, words).in_attribute(calendar.date[2]))
    })
}
