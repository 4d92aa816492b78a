//! UNIQUE rules (9.2.2.1), across all subtypes of their entity.

use std::ops::Range;

use foldhash::HashMap;
use smallvec::SmallVec;
use stepcheck_express::{EntityId, UniqueRule};
use stepcheck_model::internal::{AttributeRef, blocks};

use super::tally::{Sink, Tally};
use super::{Scope, run_blocks};
use crate::eval::{Eval, Evaluation, Evaluator, Value};
use crate::ir::Logical;
use crate::outcome::{Outcome, OutcomeKind, Subject};
use crate::trace::Seen;

pub(super) fn check<'w>(evaluation: &'w Evaluation<'w>, scope: Scope<'_>, sink: &mut Sink<'_>) {
    let schema = evaluation.population.schema;
    for entity in evaluation.population.present().ones().map(EntityId::from_index) {
        for rule in &schema[entity].unique_rules {
            let name = format!("{}.{}", schema[entity].name, rule.label);
            if scope.has_rule(&name) {
                check_rule(evaluation, entity, rule, &name, sink);
            }
        }
    }
}

fn values<'w>(evaluator: &mut Evaluator<'w>, rule: &UniqueRule, row: u32) -> Eval<SmallVec<[Value<'w>; 2]>> {
    let schema = evaluator.schema;
    let keys = rule.attributes.iter().map(|&id| AttributeRef {
        symbol: schema[id].symbol,
        original: Some(schema[id].original),
        group: None,
    });
    keys.map(|key| evaluator.attribute(&Value::Instance(row), &key)).collect()
}

fn check_rule<'w>(
    evaluation: &'w Evaluation<'w>,
    entity: EntityId,
    rule: &'w UniqueRule,
    name: &'w str,
    sink: &mut Sink<'_>,
) {
    let rows = evaluation.population.extent(entity);
    let subject = |row: u32| Subject::new(name, row);
    let hash_block = |evaluator: &mut Evaluator<'w>, places: Range<usize>| {
        let (mut tally, mut hashes) = (Tally::default(), Vec::new());
        for &row in &rows[places] {
            let hash = evaluator.attempt(rule, |evaluator| {
                let values = values(evaluator, rule, row)?;
                // With an unset value the rule is UNKNOWN for every pair.
                let known = !values.iter().any(Value::is_unset);
                let hash = values
                    .iter()
                    .try_fold(0_u64, |sum, value| Ok(sum.rotate_left(17) ^ evaluator.hash(value, false)?))?;
                Ok(known.then_some(hash))
            });
            hashes.extend(tally.count(hash, evaluator, || subject(row)).flatten().map(|hash| (hash, row)));
        }
        (tally, hashes)
    };
    // The first instance of each hash. Those that merely collide with it take the next free one.
    let mut first_of: HashMap<u64, u32> = HashMap::default();
    first_of.reserve(rows.len());
    let mut evaluator = Evaluator::new(evaluation);
    run_blocks(evaluation, &blocks::of_size(rows.len()), hash_block, |(mut tally, hashes)| {
        for (hash, row) in hashes {
            let mut same = |first: u32| {
                evaluator.attempt(rule, |evaluator| {
                    let mut pairs =
                        values(evaluator, rule, first)?.into_iter().zip(values(evaluator, rule, row)?);
                    pairs.try_fold(Logical::True, |all, (left, right)| {
                        Ok(all.min(evaluator.same(&left, &right)?))
                    })
                })
            };
            let mut firsts =
                (0..MOST_COLLISIONS).map(|next| *first_of.entry(hash.wrapping_add(next)).or_insert(row));
            let twin = firsts
                .find(|&first| first == row || same(first) == Ok(Logical::True))
                .filter(|&first| first != row);
            tally.outcomes.extend(twin.map(|first| repeated(evaluation, rule, subject(row), first, row)));
        }
        tally.hand_to(sink);
    });
}

/// Values that hash alike and yet differ are reorderings of one list, and few.
const MOST_COLLISIONS: u64 = 1024;

fn repeated<'w>(
    evaluation: &'w Evaluation<'w>,
    rule: &'w UniqueRule,
    subject: Subject<'w>,
    first: u32,
    row: u32,
) -> Outcome<'w> {
    let values = Box::new(move || {
        let mut evaluator = Evaluator::new(evaluation);
        let values = values(&mut evaluator, rule, row).unwrap_or_default();
        values.iter().map(|value| Seen::new(&evaluator, value)).collect()
    });
    let slot = rule
        .attributes
        .first()
        .and_then(|&id| evaluation.population.plan(row)?.slot_of(evaluation.population.schema[id].original));
    Outcome {
        subject,
        path: slot.map(|slot| (slot, Vec::new())),
        kind: OutcomeKind::Unique { rule, first, values },
    }
}
