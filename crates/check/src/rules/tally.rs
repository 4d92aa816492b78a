//! The findings and counts of one block of work.

use super::machine::{Abort, Machine, Outcome};
use crate::collector::{Collector, Draft, Subject, Wording};
use crate::{Code, RuleCounts};

#[derive(Default)]
pub(super) struct Tally<'w> {
    pub counts: RuleCounts,
    pub drafts: Vec<Draft<'w>>,
}

impl<'w> Tally<'w> {
    /// Counts one evaluation, and returns its value if it has one.
    #[inline(always)]
    pub fn count<T>(
        &mut self,
        outcome: Outcome<T>,
        machine: &Machine<'_>,
        subject: impl FnOnce() -> Subject<'w>,
    ) -> Option<T> {
        match outcome {
            Ok(value) => {
                self.counts.evaluated += 1;
                return Some(value);
            }
            Err(Abort::Skip) => self.counts.skipped += 1,
            Err(abort) => self.not_evaluated(subject(), machine.reason(abort)),
        }
        None
    }

    #[cold]
    pub fn not_evaluated(&mut self, subject: Subject<'w>, reason: String) {
        self.counts.not_evaluated += 1;
        let words = move || {
            Wording::new(format!(
                "{} was not evaluated: {reason}",
                subject.rule.or(subject.attribute).unwrap_or("a rule")
            ))
        };
        self.drafts.push(Draft::new(Code::RuleNotEvaluated, subject, words));
    }

    pub fn hand_to(self, collector: &mut Collector<'_>) {
        let total = collector.report.rules.get_or_insert_default();
        total.evaluated += self.counts.evaluated;
        total.skipped += self.counts.skipped;
        total.not_evaluated += self.counts.not_evaluated;
        collector.extend(self.drafts);
    }
}
