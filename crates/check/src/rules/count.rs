//! Some of the rules, without words or impacts: enough to compare editions.

use stepcheck_model::internal::Population;
use stepcheck_rules::{Program, Scope, evaluate_within};

use super::code_of;
use super::leftovers::Leftovers;
use crate::Code;
use crate::collector::Collector;
use crate::pending::{PendingFinding, Subject};

/// Shows the collector's policy what [`check`](super::check) would show it of these rules.
pub(crate) fn count(
    population: &Population<'_>,
    program: &Program,
    scope: Scope<'_>,
    collector: &mut Collector<'_>,
) {
    let mut leftovers = Leftovers::new(population);
    evaluate_within(population, program, scope, &mut |outcome| {
        let (code, about) = (code_of(&outcome.kind), outcome.subject);
        if code != Code::WhereRule
            || !about.rule.zip(about.row).is_some_and(|(rule, row)| leftovers.is_consequence(rule, row))
        {
            collector.count(PendingFinding::new(code, Subject { rule: about.rule, ..Subject::default() }));
        }
    });
}
