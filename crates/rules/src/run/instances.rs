//! One pass over the instances, for all that is asked of each: the WHERE rules of its entities and
//! types, its inverse counts, and the queries of global rules. Its values are then fetched once.

use std::ops::Range;

use rayon::prelude::*;
use stepcheck_express::{AggregateKind, AttributeId, Type};
use stepcheck_model::internal::{Plan, Size, blocks};

use super::global::ExtentQuery;
use super::plan::{EvaluationPlan, Purpose, Test};
use super::signature::{Reads, Signature};
use super::tally::{Sink, Tally};
use super::{run_blocks, type_rules};
use crate::eval::{Abort, Eval, Evaluation, Evaluator, Selected, Value};
use crate::ir::{Logical, Rule};
use crate::outcome::{Outcome, OutcomeKind, Subject};
use crate::stack::with_stack_for_a_block;
use crate::trace::{Cause, Seen};

/// Returns the answer to each query.
pub(super) fn check<'w>(
    evaluation: &'w Evaluation<'w>,
    extent_queries: &[ExtentQuery<'w>],
    sink: &mut Sink<'_>,
) -> Vec<Selected> {
    let constraints = evaluation.program.constrained_types(evaluation.population.schema);
    let mut with_signature = 0;
    let of_kind = |(kind, plan): (usize, &Option<&'w Plan>)| match plan {
        Some(plan) if !evaluation.population.rows_of_kind(kind).is_empty() => {
            EvaluationPlan::new(evaluation, constraints, extent_queries, kind, plan, &mut with_signature)
        }
        _ => EvaluationPlan::default(),
    };
    let work: Vec<EvaluationPlan<'_>> =
        evaluation.population.typing.plans.iter().enumerate().map(of_kind).collect();
    if evaluation.population.typing.is_large() {
        index_holders(evaluation, &work);
    }
    let start = |query: &ExtentQuery<'_>| Selected {
        partial: evaluation.population.is_doubtful(query.entity),
        ..Selected::default()
    };
    let mut answers: Vec<Selected> = extent_queries.iter().map(start).collect();
    let on_block = |evaluator: &mut _, rows: Range<usize>| {
        evaluation.population.warm(&rows);
        let mut pass = Pass {
            evaluator,
            tally: Tally::default(),
            notes: Vec::new(),
            settled: vec![None; with_signature],
        };
        rows.for_each(|row| pass.instance(&work[evaluation.population.kind(row as u32)], row as u32));
        (pass.tally, pass.notes)
    };
    run_blocks(
        evaluation,
        &blocks::split(evaluation.population.exchange, &evaluation.population.typing.rows),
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
    let tests = work.iter().flat_map(|work| &work.specific);
    let mut searches: Vec<_> = tests.filter_map(|(_, reads)| reads.as_ref()?.0.search).collect();
    searches.sort_unstable_by_key(|search| search.id);
    searches.dedup_by_key(|search| search.id);
    searches.into_par_iter().for_each(|search| _ = evaluation.holder_index(search));
}

struct Pass<'a, 'w> {
    evaluator: &'a mut Evaluator<'w>,
    tally: Tally<'w>,
    /// For [`Selected::note`].
    notes: Vec<(usize, u32, Result<(), Option<String>>)>,
    /// For each with_signature test, the signature of the last instance on which it called for nothing.
    settled: Vec<Option<Signature>>,
}

impl<'w> Pass<'_, 'w> {
    #[inline(always)]
    fn instance(&mut self, work: &'w EvaluationPlan<'w>, row: u32) {
        let population = self.evaluator.population;
        let Some(plan) = population.plan(row) else {
            let general = work.general.iter().map(|(test, _)| test);
            work.specific
                .iter()
                .map(|(test, _)| test)
                .chain(general)
                .for_each(|test| self.record(test, row, Err(Abort::Skip)));
            self.tally.counts.skipped += work.inverses.len() as u64;
            return;
        };
        for &index in &work.slots {
            type_rules::check(self.evaluator, row, plan, index, &mut self.tally);
        }
        for (test, reads) in &work.specific {
            match reads {
                Some((reads, number)) => self.test_unless_alike(test, reads, *number, row),
                None => _ = self.test(test, row),
            }
        }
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
        for (id, name) in &work.inverses {
            let original = Some(population.schema[*id].original);
            if broken != original && !inverse_holds(self.evaluator, row, *id, name, &mut self.tally) {
                broken = original;
            }
        }
    }

    #[inline(always)]
    fn test_unless_alike(&mut self, test: &Test<'w>, reads: &Reads<'w>, number: usize, row: u32) {
        let signature = reads.signature(self.evaluator.population, row, |search| {
            self.evaluator.holder_index(search).set_number(row)
        });
        if signature.is_some() && signature == self.settled[number] {
            self.count(test);
        } else if self.test(test, row) {
            self.settled[number] = signature;
        }
    }

    /// Returns whether it called for nothing.
    #[inline(always)]
    fn test(&mut self, test: &Test<'w>, row: u32) -> bool {
        let outcome = test.run(self.evaluator, Value::Instance(row));
        let is_quiet = outcome.is_ok_and(|truth| !test.is_notable(truth));
        if is_quiet {
            self.count(test);
        } else {
            self.record(test, row, outcome.map(drop));
        }
        is_quiet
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

/// False if it is known to be broken.
fn inverse_holds<'w>(
    evaluator: &mut Evaluator<'w>,
    row: u32,
    id: AttributeId,
    name: &'w str,
    tally: &mut Tally<'w>,
) -> bool {
    let evaluation = evaluator.evaluation;
    let attribute = &evaluator.schema[id];
    let subject = || Subject { attribute: Some(id), ..Subject::new(name, row) };
    let outcome = evaluator.attempt(attribute, |evaluator| {
        let size = match &attribute.ty {
            Type::Aggregate(aggregate) => {
                let mut bound = |bound| evaluator.bound(bound, &Value::Instance(row), id);
                Size::of_bounds(aggregate.kind, bound(aggregate.lower)?, bound(aggregate.upper)?)
            }
            _ => Size { least: 1, most: 1, width: None },
        };
        let count = evaluator.known_inverse_users(row, id).len();
        // Users that may be missing can only raise the count.
        let is_decided = count > size.most || count >= size.least && size.most == usize::MAX;
        if is_decided || evaluator.knows_inverse_users(row, id) {
            Ok((size, count))
        } else {
            Err(Abort::Skip)
        }
    });
    let Some((size, count)) =
        tally.count(outcome, evaluator, subject).filter(|(size, count)| !size.admits(*count))
    else {
        return true;
    };
    let users = Box::new(move || {
        let evaluator = Evaluator::new(evaluation);
        let users = evaluator.known_inverse_users(row, id);
        Seen::new(
            &evaluator,
            &Value::aggregate(
                AggregateKind::Bag,
                users.iter().map(|one| Value::Instance(one.user)).collect(),
            ),
        )
    });
    tally
        .outcomes
        .push(Outcome::new(subject(), OutcomeKind::Inverse { attribute: id, size, found: count, users }));
    false
}
