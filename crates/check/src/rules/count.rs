//! Some of the rules, without words or impacts: enough to compare editions.

use stepcheck_model::internal::Population;
use stepcheck_rules::{Rules, Scope, evaluate_within};

use super::code_of;
use super::leftovers::Leftovers;
use crate::collector::Collector;
use crate::pending::{PendingFinding, Subject};

/// Shows the collector's policy what [`check`](super::check) would show it of these rules.
pub(crate) fn count(
    population: &Population<'_>,
    rules: &Rules,
    scope: Scope<'_>,
    collector: &mut Collector<'_>,
) {
    let mut leftovers = Leftovers::new(population);
    evaluate_within(population, rules, scope, &mut |outcome| {
        if !leftovers.is_consequence(&outcome) {
            let subject = Subject { rule: outcome.subject.rule, ..Subject::default() };
            collector.count(PendingFinding::new(code_of(&outcome.kind), subject));
        }
    });
}
