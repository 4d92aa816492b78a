//! The outcomes and counts of one block of work.

use crate::eval::{Abort, Eval, Evaluator};
use crate::outcome::{Counts, Outcome, OutcomeKind, Subject};

/// Where the tallies of all blocks go, in order.
pub(super) struct Sink<'a> {
    pub counts: Counts,
    pub found: &'a mut dyn FnMut(Outcome<'_>),
}

#[derive(Default)]
pub(super) struct Tally<'w> {
    pub counts: Counts,
    pub outcomes: Vec<Outcome<'w>>,
}

impl<'w> Tally<'w> {
    /// Counts one evaluation, and returns its value if it has one.
    #[inline(always)]
    pub fn count<T>(
        &mut self,
        outcome: Eval<T>,
        evaluator: &Evaluator<'_>,
        subject: impl FnOnce() -> Subject<'w>,
    ) -> Option<T> {
        match outcome {
            Ok(value) => {
                self.counts.evaluated += 1;
                return Some(value);
            }
            Err(Abort::Skip) => self.counts.skipped += 1,
            Err(abort) => self.not_evaluated(subject(), evaluator.reason(abort)),
        }
        None
    }

    #[cold]
    pub fn not_evaluated(&mut self, subject: Subject<'w>, reason: String) {
        self.counts.not_evaluated += 1;
        self.outcomes.push(Outcome::new(subject, OutcomeKind::NotEvaluated(reason)));
    }

    pub fn hand_to(self, sink: &mut Sink<'_>) {
        let total = &mut sink.counts;
        total.evaluated += self.counts.evaluated;
        total.skipped += self.counts.skipped;
        total.not_evaluated += self.counts.not_evaluated;
        self.outcomes.into_iter().for_each(&mut sink.found);
    }
}
