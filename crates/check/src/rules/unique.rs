//! UNIQUE rules (9.2.2.1), across all subtypes of their entity.

use std::ops::Range;

use foldhash::HashMap;
use stepcheck_express::{EntityId, UniqueRule};

use super::code::Key;
use super::explain::{describe, one_line};
use super::machine::{Machine, Outcome};
use super::run_blocks;
use super::tally::Tally;
use super::value::{Logical, Value};
use super::values::span_of;
use super::world::World;
use crate::collector::{Collector, Draft, Subject, Wording};
use crate::words::{a, listed};
use crate::{Code, blocks};

pub(super) fn check<'w>(world: &'w World<'w>, collector: &mut Collector<'_>) {
    let schema = world.schema;
    let present = world.typing.plans.iter().flatten().flat_map(|plan| &plan.layout.entities);
    let mut entities: Vec<EntityId> =
        present.copied().filter(|&entity| !schema[entity].unique_rules.is_empty()).collect();
    entities.sort_unstable();
    entities.dedup();
    for entity in entities {
        for rule in &schema[entity].unique_rules {
            let name = format!("{}.{}", schema[entity].name, rule.label);
            check_rule(world, entity, rule, &name, collector);
        }
    }
}

fn values<'w>(machine: &mut Machine<'w>, rule: &UniqueRule, row: u32) -> Outcome<Vec<Value<'w>>> {
    let schema = machine.world.schema;
    let keys = rule.attributes.iter().map(|&id| Key {
        symbol: schema[id].symbol,
        original: Some(schema[id].original),
        group: None,
    });
    keys.map(|key| machine.attribute(&Value::Instance(row), &key)).collect()
}

fn check_rule<'w>(
    world: &'w World<'w>,
    entity: EntityId,
    rule: &'w UniqueRule,
    name: &'w str,
    collector: &mut Collector<'_>,
) {
    let rows = world.extent(entity);
    let subject = |row: u32| Subject { rule: Some(name), ..world.typing.subject(row as usize) };
    let hash_block = |machine: &mut Machine<'w>, places: Range<usize>| {
        let (mut tally, mut hashes) = (Tally::default(), Vec::new());
        for &row in &rows[places] {
            let hash = machine.attempt(rule, |machine| {
                let values = values(machine, rule, row)?;
                // With an unset value the rule is UNKNOWN for every pair.
                let known = !values.iter().any(Value::is_unset);
                let hash = values
                    .iter()
                    .try_fold(0_u64, |sum, value| Ok(sum.rotate_left(17) ^ machine.hash(value, false)?))?;
                Ok(known.then_some(hash))
            });
            hashes.extend(tally.count(hash, machine, || subject(row)).flatten().map(|hash| (hash, row)));
        }
        (tally, hashes)
    };
    // The first instance of each hash. Those that merely collide with it take the next free one.
    let mut first_of: HashMap<u64, u32> = HashMap::default();
    first_of.reserve(rows.len());
    let mut machine = Machine::new(world);
    run_blocks(world, &blocks::of_size(rows.len()), hash_block, |(mut tally, hashes)| {
        for (hash, row) in hashes {
            let mut same = |first: u32| {
                machine.attempt(rule, |machine| {
                    let mut pairs =
                        values(machine, rule, first)?.into_iter().zip(values(machine, rule, row)?);
                    pairs.try_fold(Logical::True, |all, (left, right)| {
                        Ok(all.min(machine.same(&left, &right)?))
                    })
                })
            };
            let mut firsts =
                (0..MOST_COLLISIONS).map(|next| *first_of.entry(hash.wrapping_add(next)).or_insert(row));
            let twin = firsts
                .find(|&first| first == row || same(first) == Ok(Logical::True))
                .filter(|&first| first != row);
            tally.drafts.extend(twin.map(|first| {
                Draft::new(Code::UniqueRule, subject(row), move || words(world, rule, name, first, row))
            }));
        }
        tally.hand_to(collector);
    });
}

/// Values that hash alike and yet differ are reorderings of one list, and few.
const MOST_COLLISIONS: u64 = 1024;

fn words<'w>(world: &'w World<'w>, rule: &UniqueRule, name: &str, first: u32, row: u32) -> Wording {
    let (schema, typing) = (world.schema, world.typing);
    let mut machine = Machine::new(world);
    let values = values(&mut machine, rule, row).unwrap_or_default();
    let names = rule.attributes.iter().map(|&id| &schema[id].name);
    let shared = listed(
        names.zip(&values).map(|(name, value)| format!("{name} {}", describe(&machine, value, 0))),
        6,
        "and",
    );
    let (this, other) = (a(typing.entity_name(row as usize)), world.exchange.at(first as usize).name());
    let original = rule.attributes.first().map(|&id| schema[id].original);
    let slot =
        world.plan(row).and_then(|plan| plan.slots.iter().position(|slot| Some(slot.attribute) == original));
    let wording = Wording::new(format!("{this} breaks {name}: #{other} already has {shared}"))
        .label(typing.introduce(first as usize))
        .note(format!("the rule is UNIQUE {}", one_line(schema.ast().text(rule.span), 200)));
    Wording { span: slot.and_then(|slot| span_of(world.exchange.at(row as usize), slot, &[])), ..wording }
}
