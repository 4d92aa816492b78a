//! One pass over the instances, for all that is asked of each: the WHERE rules of its entities and
//! types, its inverse counts, and the queries of global rules. Its values are then fetched once.

use std::ops::Range;

use rayon::prelude::*;
use stepcheck_model::internal::{Plan, blocks};

use super::global::ExtentQuery;
use super::plan::{EvaluationPlan, Planner, Purpose, Test};
use super::sieve::Passed;
use super::tally::{Sink, Tally};
use super::{Rules, Scope, run_blocks, type_rules};
use crate::eval::{Abort, Eval, Evaluation, Evaluator, Machine, Selected, Value};
use crate::ir::{Logical, Rule};
use crate::outcome::{Outcome, OutcomeKind, Subject};
use crate::stack::with_stack_for_a_block;
use crate::trace::Cause;

/// Returns the answer to each query.
pub(super) fn check<'w>(
    evaluation: &'w Evaluation<'w>,
    rules: &'w Rules,
    scope: Scope<'_>,
    extent_queries: &[ExtentQuery<'w>],
    sink: &mut Sink<'_>,
) -> Vec<Selected> {
    let population = evaluation.population;
    let mut planner = Planner::new(evaluation, scope, extent_queries);
    let of_kind = |(kind, plan): (usize, &Option<&'w Plan>)| match plan {
        Some(plan) if !population.rows_of_kind(kind).is_empty() => {
            planner.plan(kind as u32, plan, rules.of_kind(population.schema, plan))
        }
        _ => EvaluationPlan::default(),
    };
    let work: Vec<EvaluationPlan<'_>> = population.typing.plans.iter().enumerate().map(of_kind).collect();
    if population.typing.is_large() {
        index_holders(evaluation, &work);
    }
    let start = |query: &ExtentQuery<'_>| Selected {
        partial: population.is_doubtful(query.entity),
        ..Selected::default()
    };
    let mut answers: Vec<Selected> = extent_queries.iter().map(start).collect();
    let on_block = |evaluator: &mut _, rows: Range<usize>| {
        let mut pass =
            Pass { evaluator, tally: Tally::default(), notes: Vec::new(), passed: Passed::new(&rows) };
        let mut machine = Machine::new(pass.evaluator);
        let mut left: Vec<u32> = Vec::new();
        for (kind, work) in work.iter().enumerate().filter(|(_, work)| !work.is_empty()) {
            let all = population.rows_of_kind(kind);
            let [start, end] =
                [rows.start, rows.end].map(|limit| all.partition_point(|&row| (row as usize) < limit));
            let rows = &all[start..end];
            pass.passed.sift(&mut machine, work, rows);
            pass.tally.counts.evaluated += pass.passed.settle(population, work, rows, &mut left);
        }
        drop(machine);
        left.sort();
        left.into_iter().for_each(|row| pass.instance(&work[population.kind(row)], row));
        (pass.tally, pass.notes)
    };
    run_blocks(
        evaluation,
        &blocks::split(population.exchange, &population.typing.rows),
        on_block,
        |(tally, notes)| {
            tally.hand_to(sink);
            notes.into_iter().for_each(|(query, row, outcome)| answers[query].note(row, outcome));
        },
    );
    answers
}

/// Left to the first block that needs it, each search would keep all other threads waiting.
fn index_holders(evaluation: &Evaluation<'_>, work: &[EvaluationPlan<'_>]) {
    let mut searches: Vec<_> = work.iter().flat_map(|work| work.reads.searches).flatten().collect();
    searches.sort_unstable_by_key(|search| search.id);
    searches.dedup_by_key(|search| search.id);
    searches.into_par_iter().for_each(|search| _ = evaluation.holder_index(search));
}

struct Pass<'a, 'w> {
    evaluator: &'a mut Evaluator<'w>,
    tally: Tally<'w>,
    /// For [`Selected::note`].
    notes: Vec<(usize, u32, Result<(), Option<String>>)>,
    passed: Passed,
}

impl<'w> Pass<'_, 'w> {
    #[inline(always)]
    fn instance(&mut self, work: &'w EvaluationPlan<'w>, row: u32) {
        let population = self.evaluator.population;
        let Some(plan) = population.plan(row) else {
            let general = work.general.iter().map(|(test, _)| test);
            work.specific.iter().chain(general).for_each(|test| self.record(test, row, Err(Abort::Skip)));
            self.tally.counts.skipped += work.inverses.len() as u64;
            return;
        };
        for &index in work.slots {
            type_rules::check(self.evaluator, row, plan, index, &mut self.tally);
        }
        self.tally.counts.evaluated += self.passed.rules(work, row);
        self.passed.left(work, row).for_each(|test| self.test(test, row));
        let unsure = population.is_unsure(row);
        if unsure || !work.premises.hold_for(population, row) {
            for (test, premises) in &work.general {
                if unsure || !premises.hold_for(population, row) {
                    self.test(test, row);
                } else {
                    self.count(test);
                }
            }
        } else {
            self.tally.counts.evaluated += work.general_rules;
        }
        let mut broken = None;
        for inverse in &work.inverses {
            let original = || population.schema[inverse.id].original;
            if broken.is_none_or(|broken| broken != original())
                && !inverse.holds(self.evaluator, row, &mut self.tally)
            {
                broken = Some(original());
            }
        }
    }

    #[inline(never)]
    fn test(&mut self, test: &Test<'w>, row: u32) {
        let outcome = test.run(self.evaluator, Value::Instance(row));
        if outcome.is_ok_and(|truth| truth != test.notable()) {
            self.count(test);
        } else {
            self.record(test, row, outcome.map(drop));
        }
    }

    #[inline(always)]
    fn count(&mut self, test: &Test<'w>) {
        self.tally.counts.evaluated += u64::from(matches!(test.purpose, Purpose::Where(_)));
    }

    /// Records a test that was notable, or has no value.
    #[cold]
    fn record(&mut self, test: &Test<'w>, row: u32, outcome: Eval<()>) {
        let evaluation = self.evaluator.evaluation;
        match test.purpose {
            Purpose::ExtentQuery(query) => {
                self.notes.push((query, row, outcome.map_err(|abort| self.evaluator.failure(abort))))
            }
            Purpose::Where(rule) => {
                let subject = || Subject::new(&rule.name, row);
                if self.tally.count(outcome, self.evaluator, subject).is_some() {
                    self.tally.outcomes.push(Outcome::new(
                        subject(),
                        broken(evaluation, rule, move |_| Value::Instance(row)),
                    ));
                }
            }
        }
    }
}

/// The outcome of a rule that is false for the value that `this` gives.
pub(super) fn broken<'w>(
    evaluation: &'w Evaluation<'w>,
    rule: &'w Rule,
    this: impl FnOnce(&mut Evaluator<'w>) -> Value<'w> + Send + 'w,
) -> OutcomeKind<'w> {
    let cause = move || {
        let mut evaluator = Evaluator::new(evaluation);
        let this = this(&mut evaluator);
        evaluator.reserve(rule.frame);
        evaluator.set(0, this);
        Cause::new(&mut evaluator, &[], &rule.condition, Logical::False)
    };
    OutcomeKind::Where { text: rule.text, cause: Box::new(|| with_stack_for_a_block(cause)) }
}
