//! A role or another fixed text of the mapping is misspelt, so that a receiver will not recognise it.

use foldhash::HashSet;
use stepcheck_express::words::a;
use stepcheck_p21::quick::quote;
use stepcheck_schemas::mapping_readings::{Reading, Test};

use super::mapped::{holder, is_near_miss};
use super::{Check, Input, Problem};
use crate::wording::Wording;
use crate::{Advice, Explanation, Severity};

pub(crate) const CHECK: Check = Check {
    name: "mapping-near-miss",
    severity: Severity::Warning,
    explanation: Explanation {
        summary: "A role or marker in a MIM file is nearly one that the mapping fixes.",
        details: "Fixed texts, such as the role 'realized resource' or the purpose 'scheme entry', tell a receiver \
            which ARM entity a MIM instance stands for. With another spelling it reads something more general. \
            Letter case does not count, and a text that is nothing like a fixed one is the user's own. It \
            applies to the project management schemas only.",
        schema: "-- The built-in Project_management_mim",
        wrong: "#1=ACTION_METHOD('Drive the piles',$,'','scheme_entry');",
        right: "#1=ACTION_METHOD('Drive the piles',$,'','scheme entry');",
    },
    run,
};

/// The finding stands on the text, once however many instances use it.
fn run(input: Input<'_>) -> Option<Vec<Problem<'_>>> {
    let (population, mapped) = (input.population, input.mapped?);
    mapped.meanings.iter().find(|meaning| !meaning.doubtful.is_empty())?;
    let (mut seen, mut problems) = (HashSet::default(), Vec::new());
    for instance in (0..mapped.meaning_of.len()).map(|row| population.at(row as u32)) {
        let doubtful: &[&Reading] = &mapped.meaning(instance).doubtful;
        for (&reading, term) in doubtful.iter().flat_map(|it| it.terms.iter().map(move |term| (it, term))) {
            let (Test::Equals(wanted), Some((holder, attribute))) = (term.test, holder(instance, &term.path))
            else {
                continue;
            };
            if seen.contains(&(holder.row(), attribute)) {
                continue;
            }
            let Some(text) = holder.value(attribute).text().filter(|text| is_near_miss(text, wanted)) else {
                continue;
            };
            seen.insert((holder.row(), attribute));
            let words = move || {
                let meant =
                    reading.arm.map_or("what was meant".to_owned(), |_| a(mapped.readings.name(reading)));
                let text = quote(text.as_bytes());
                Wording::new(format!("'{text}' is not the mapping's '{wanted}'"))
                    .note(format!("so a receiver will not read #{} as {meant}", instance.name()))
                    .advice(Advice::Spelling { name: format!("'{wanted}'") })
            };
            problems.push(Problem::new(holder, words).in_attribute(attribute));
        }
    }
    Some(problems)
}
