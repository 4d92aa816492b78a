//! Nothing ends before it starts.

use std::borrow::Cow;

use foldhash::{HashMap, HashSet};
use stepcheck_express::AttributeId;
use stepcheck_model::Instance;
use stepcheck_model::internal::Population;
use stepcheck_p21::quick::quote;

use super::plan::{Calendar, Field, Moment, lags, title, words_of};
use super::{Check, Input, Problem};
use crate::wording::Wording;
use crate::{Explanation, Severity};

pub(crate) const CHECK: Check = Check {
    name: "end-before-start",
    severity: Severity::Warning,
    explanation: Explanation {
        summary: "Something ends before it starts.",
        details: "It compares the dates of a project, the bounds of an interval or an effectivity, and dates that are \
            assigned to one item in roles such as 'planned start' and 'planned end'. A planned date is never \
            compared with an actual one. Times count in their zones. Of several starts and ends, the last end \
            must not be before the first start. Correct one of the two dates; note that the ARM writes year, \
            month, day, and the MIM year, day, month.",
        schema: "-- The built-in Project_management_arm",
        wrong: "#1=CALENDAR_DATE(2026,7,2);#2=CALENDAR_DATE(2026,2,7);\n\
            #3=PROJECT('P-1','Footbridge',$,(),#1,#2,$,$);",
        right: "#1=CALENDAR_DATE(2026,7,2);#2=CALENDAR_DATE(2027,2,7);\n\
            #3=PROJECT('P-1','Footbridge',$,(),#1,#2,$,$);",
    },
    run,
};

/// The entities with an attribute for their start and one for their end.
const PERIODS: &[[&str; 3]] = &[
    ["Project", "planned_start_date", "planned_end_date"],
    ["Project", "actual_start_date", "actual_end_date"],
    ["Dated_effectivity", "start_bound", "end_bound"],
    ["dated_effectivity", "effectivity_start_date", "effectivity_end_date"],
    ["time_interval_with_bounds", "primary_bound", "secondary_bound"],
];

/// The assignments of dates: the entity, its date, and the entity of its role unless that is a text.
const ASSIGNMENTS: &[[&str; 3]] = &[
    ["Date_or_date_time_assignment", "assigned_date", ""],
    ["applied_date_assignment", "assigned_date", "date_role"],
    ["applied_date_and_time_assignment", "assigned_date_and_time", "date_time_role"],
];

fn run(input: Input<'_>) -> Option<Vec<Problem<'_>>> {
    let population = input.population;
    let calendar = Calendar::of(population)?;
    let mut problems: Vec<_> =
        PERIODS.iter().filter_map(|names| of_periods(population, &calendar, names)).flatten().collect();
    problems.extend(of_assignments(population, &calendar));
    Some(problems)
}

fn of_periods<'p>(
    population: &'p Population<'p>,
    calendar: &Calendar,
    &[entity, start_name, end_name]: &[&'static str; 3],
) -> Option<Vec<Problem<'p>>> {
    let attributes = [population.attribute(entity, start_name)?, population.attribute(entity, end_name)?];
    let reversed = population.instances_of(population.entity(entity)).filter_map(|period| {
        let [start, end] = attributes.map(|attribute| calendar.moment(period.value(attribute).instance()?));
        Some((period, start?, end?)).filter(|(_, start, end)| end.is_before(start))
    });
    let reversed: Vec<_> = reversed.collect();
    reversed.first()?;
    // A lag may be negative.
    let lags: HashSet<u32> = lags(population).into_values().flatten().map(|lag| lag.row()).collect();
    let problems = reversed.into_iter().filter(|(period, ..)| !lags.contains(&period.row())).map(
        |(period, start, end)| {
            let words = move || {
                let name = title(population, period);
                Wording::new(format!(
                    "{name} ends before it starts: {end_name} is {end}, and {start_name} is {start}"
                ))
            };
            Problem::new(period, words).in_attribute(attributes[1])
        },
    );
    Some(problems.collect())
}

/// An assignment of a start or an end.
struct Bound<'p> {
    assignment: Instance<'p>,
    date: AttributeId,
    /// Where the name of its role is.
    role: (Instance<'p>, Option<AttributeId>),
    is_end: bool,
    moment: Moment,
}

/// What is left of a role without its word for the start or the end, and whether it is the end.
fn split_role(role: &str) -> Option<(Vec<String>, bool)> {
    let mut words = words_of(role);
    words.retain(|word| !["date", "time", "and"].contains(&word.as_str()));
    let is_start = |word: &String| ["start", "begin"].contains(&word.as_str());
    let place = words.iter().position(|word| is_start(word) || ["end", "finish"].contains(&word.as_str()))?;
    let is_end = !is_start(&words.remove(place));
    Some((words, is_end))
}

/// Each bound, and for each of its items the item's row, a number for the rest of the role, and the bound's place.
fn bounds<'p>(population: &'p Population<'p>, calendar: &Calendar) -> (Vec<Bound<'p>>, Vec<[u32; 3]>) {
    let (mut bounds, mut uses) = (Vec::new(), Vec::new());
    let (mut by_row, mut by_text, mut rests) = (HashMap::default(), HashMap::default(), HashMap::default());
    for [entity, date, role_entity] in ASSIGNMENTS {
        let [role, date, items] = ["role", date, "items"].map(|name| population.attribute(entity, name));
        let (Some(date), Some(attribute), Some(entity)) = (date, items, population.entity(entity)) else {
            continue;
        };
        let name = population.attribute(role_entity, "name");
        for assignment in population.instances_of(Some(entity)) {
            let role = match assignment.value(role).instance() {
                Some(shared) => (shared, name),
                None => (assignment, role),
            };
            let mut split = || {
                *by_text.entry(role.0.value(role.1).text()?).or_insert_with_key(|text: &Cow<'p, str>| {
                    let ((rest, is_end), next) = (split_role(text)?, rests.len() as u32);
                    Some((*rests.entry(rest).or_insert(next), is_end))
                })
            };
            let split =
                if name.is_some() { *by_row.entry(role.0.row()).or_insert_with(split) } else { split() };
            let Some((rest, is_end)) = split else { continue };
            let Some(moment) = assignment.value(date).instance().and_then(|it| calendar.moment(it)) else {
                continue;
            };
            let items = Field { entity, attribute }.targets(assignment);
            uses.extend(items.map(|item| [item.row(), rest, bounds.len() as u32]));
            bounds.push(Bound { assignment, date, role, is_end, moment });
        }
    }
    (bounds, uses)
}

fn of_assignments<'p>(population: &'p Population<'p>, calendar: &Calendar) -> Vec<Problem<'p>> {
    let (bounds, mut uses) = bounds(population, calendar);
    uses.sort_unstable();
    let (mut problems, mut reported) = (Vec::new(), HashSet::default());
    for group in uses.chunk_by(|one, other| one[..2] == other[..2]).filter(|group| group.len() > 1) {
        // The first starts and the last ends: one of each among bare days, and one among times.
        let (mut starts, mut ends): ([Option<&Bound<'p>>; 2], [Option<&Bound<'p>>; 2]) = Default::default();
        for bound in group.iter().map(|&[.., place]| &bounds[place as usize]) {
            let kept = &mut (if bound.is_end { &mut ends } else { &mut starts })
                [usize::from(bound.moment.has_time())];
            let is_further = |kept: &Bound<'_>| match bound.is_end {
                true => bound.moment.latest > kept.moment.latest,
                false => bound.moment.earliest < kept.moment.earliest,
            };
            if kept.is_none_or(is_further) {
                *kept = Some(bound);
            }
        }
        let (starts, ends) = (|| starts.into_iter().flatten(), || ends.into_iter().flatten());
        let (Some(start), Some(end)) = (starts().next(), ends().next()) else { continue };
        if ends().all(|end| starts().all(|start| end.moment.is_before(&start.moment)))
            && reported.insert([start, end].map(|bound| bound.assignment.row()))
        {
            let (item, other) = (population.at(group[0][0]), start.assignment.name());
            let [from, to] = [start, end].map(|bound| (bound.role, bound.moment));
            let words = move || {
                let [from, to] = [from, to].map(|((holder, name), moment)| {
                    format!(
                        "'{}' is {moment}",
                        quote(holder.value(name).text().unwrap_or_default().as_bytes())
                    )
                });
                Wording::new(format!("{} ends before it starts: {to}, and {from}", title(population, item)))
                    .note(format!("#{other} assigns the start"))
            };
            problems.push(Problem::new(end.assignment, words).in_attribute(end.date));
        }
    }
    problems
}
