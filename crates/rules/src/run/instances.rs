//! One pass over the instances, for all that is asked of each: the WHERE rules of its entities and
//! types, its inverse counts, and the queries of global rules. Its values are then fetched once.

use std::ops::Range;

use elsa::FrozenVec;
use rayon::prelude::*;
use stepcheck_model::internal::{Plan, blocks};

use super::global::{Answers, ExtentQuery};
use super::plan::{EvaluationPlan, Probed};
use super::sieve::{Passed, Sieve};
use super::tally::{Sink, Tally};
use super::test::{Purpose, QueryId, SharedTest, Test};
use super::{Rules, Scope, run_blocks, type_rules};
use crate::eval::{Abort, Eval, Evaluation, Evaluator, Machine, Value};
use crate::ir::{Logical, Rule};
use crate::outcome::{Outcome, OutcomeKind, Subject};
use crate::prove::Prover;
use crate::stack::with_stack_for_a_block;
use crate::trace::Cause;

/// For one schema, at about 20 kB each. Any more are made anew for each file.
const MOST_PLANS_KEPT: usize = 2048;

pub(super) fn check<'w>(
    evaluation: &'w Evaluation<'w>,
    rules: &Rules,
    scope: Scope<'_>,
    queries: &[ExtentQuery<'w>],
    sink: &mut Sink<'_>,
) -> Answers {
    let population = evaluation.population;
    // The plans of a narrower scope last only for this file, as do those for which there is no room.
    let own = FrozenVec::new();
    let kept = matches!(scope, Scope::All | Scope::Errors).then_some(&rules.plans);
    let mut prover = (!evaluation.program.as_written).then(|| Prover::new(evaluation));
    let sieve = |(plan, kind): (&Option<&'w Plan>, u32)| {
        let plan = plan.filter(|_| !population.rows_of_kind(kind as usize).is_empty())?;
        let key = std::ptr::from_ref(plan).addr();
        let new = || {
            let work = Box::new(EvaluationPlan::new(evaluation, scope, queries, (kind, plan)));
            match kept.filter(|kept| kept.len() < MOST_PLANS_KEPT) {
                Some(kept) => kept.insert(key, work),
                None => own.push_get(work),
            }
        };
        let work = kept.and_then(|kept| kept.get(&key)).unwrap_or_else(new);
        let work = Some(work).filter(|work| !work.is_empty())?;
        Some(Sieve::new(population, (kind, plan), work, prover.as_mut()))
    };
    let sieves: Vec<Option<Sieve<'_>>> = population.typing.plans.iter().zip(0..).map(sieve).collect();
    if population.typing.is_large() {
        index_holders(evaluation, &sieves);
    }
    let on_block = |evaluator: &mut _, rows: Range<usize>| {
        let mut pass = Pass { evaluator, tally: Tally::default(), notes: Vec::new() };
        let (mut machine, mut passed, mut left) =
            (Machine::new(pass.evaluator), Passed::new(rows), Vec::new());
        for sieve in sieves.iter().flatten() {
            pass.tally.counts.evaluated += sieve.sift(&mut machine, &mut passed, &mut left);
        }
        drop(machine);
        left.sort();
        for row in left {
            sieves[population.kind(row)]
                .iter()
                .for_each(|sieve| pass.instance(sieve, row, *passed.bits(row)));
        }
        (pass.tally, pass.notes)
    };
    let mut answers = Answers::default();
    let blocks = blocks::split(population.exchange, &population.typing.rows);
    run_blocks(evaluation, &blocks, on_block, |(tally, notes)| {
        tally.hand_to(sink);
        notes
            .into_iter()
            .for_each(|(query, row, outcome)| answers.entry(query).or_default().note(row, outcome));
    });
    answers
}

/// Left to the first block that needs it, each search would keep all other threads waiting.
fn index_holders(evaluation: &Evaluation<'_>, sieves: &[Option<Sieve<'_>>]) {
    let searches = sieves.iter().flatten().flat_map(|sieve| &sieve.work.reads.searches);
    let mut searches: Vec<_> = searches.flatten().collect();
    searches.sort_unstable_by_key(|search| search.id);
    searches.dedup_by_key(|search| search.id);
    searches.into_par_iter().for_each(|search| _ = evaluation.holder_index(search));
}

struct Pass<'a, 'w> {
    evaluator: &'a mut Evaluator<'w>,
    tally: Tally<'w>,
    /// For [`Selected::note`](crate::eval::Selected::note).
    notes: Vec<(QueryId, u32, Result<(), Option<String>>)>,
}

impl<'w> Pass<'_, 'w> {
    /// `passed` has the bits of the specific tests that need not be tried.
    #[inline(always)]
    fn instance(&mut self, sieve: &Sieve<'w>, row: u32, passed: u64) {
        let (population, work) = (self.evaluator.population, sieve.work);
        if !population.row(row).has_cells() {
            work.tests.iter().for_each(|(test, _)| self.record(test.get(), row, Err(Abort::Skip)));
            self.tally.counts.skipped += work.inverses.len() as u64;
            return;
        }
        for &index in &work.slots {
            type_rules::check(self.evaluator, row, sieve.plan, index, &mut self.tally);
        }
        let is_sure = !population.is_unsure(row);
        let mut settle = |(test, probed): &'w (SharedTest, Probed)| {
            let holds = match probed {
                Probed::Specific(bit) => passed & bit != 0,
                Probed::General(premises) => is_sure && premises.hold_for(population, row),
            };
            if holds {
                self.tally.counts.evaluated += u64::from(test.is_rule())
            } else {
                self.test(test.get(), row)
            }
        };
        if is_sure && sieve.premises.hold_for(population, row) {
            work.specific.iter().for_each(|&place| settle(&work.tests[place]));
            self.tally.counts.evaluated += work.general_rules;
        } else {
            work.tests.iter().for_each(settle);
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
    fn test(&mut self, test: Test<'w>, row: u32) {
        let outcome = test.run(self.evaluator, Value::Instance(row));
        if outcome.is_ok_and(|truth| truth != test.notable()) {
            self.tally.counts.evaluated += u64::from(matches!(test.purpose, Purpose::Where(_)));
        } else {
            self.record(test, row, outcome.map(drop));
        }
    }

    /// Records a test that was notable, or has no value.
    #[cold]
    fn record(&mut self, test: Test<'w>, row: u32, outcome: Eval<()>) {
        let evaluation = self.evaluator.evaluation;
        match test.purpose {
            Purpose::Query(query) => {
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
