//! The rules that each instance must meet: WHERE rules of its entities, and inverse counts.

use std::ops::Range;
use std::sync::RwLock;

use foldhash::HashMap;
use stepcheck_express::{AttributeId, AttributeKind, Bound, Type};

use super::code::Rule;
use super::explain::{Explainer, describe};
use super::machine::{Abort, Machine, Outcome};
use super::shape::Source;
use super::tally::Tally;
use super::value::{Logical, Value};
use super::values::Constraints;
use super::world::World;
use super::{WORTH_PROBING, with_stack_for_a_block};
use crate::collector::{Collector, Draft, Subject, Wording};
use crate::form::Size;
use crate::plan::Plan;
use crate::words::{a, counted};
use crate::{Code, blocks};

/// What to check on the instances of one keyword set.
#[derive(Default)]
struct Duties<'w> {
    /// The rules that tell these instances apart come first.
    rules: Vec<&'w Rule>,
    specific: usize,
    /// The slots whose types have rules, or bounds that are expressions.
    slots: Vec<usize>,
    /// The inverse attributes that have bounds, each with its name as a rule.
    inverses: Vec<(AttributeId, String)>,
}

pub(super) fn check<'w>(world: &'w World<'w>, collector: &mut Collector<'_>) {
    let constraints = Constraints::new(world);
    let duties: Vec<Duties<'_>> = with_stack_for_a_block(|| {
        let of_kind = |(kind, plan): (usize, &Option<&'w Plan>)| match plan {
            Some(plan) if !world.rows_of_kind(kind).is_empty() => Duties::new(world, constraints, kind, plan),
            _ => Duties::default(),
        };
        world.typing.plans.iter().enumerate().map(of_kind).collect()
    });
    let debts = RwLock::new(HashMap::default());
    let work = |rows: Range<usize>| {
        let (mut machine, mut tally) = (Machine::new(world), Tally::default());
        machine.spent = debts.read().map(|debts| debts.clone()).unwrap_or_default();
        with_stack_for_a_block(|| {
            rows.for_each(|row| {
                duties[world.kind(row as u32)].check(&mut machine, constraints, row as u32, &mut tally)
            })
        });
        (tally, machine.debts())
    };
    blocks::run(&blocks::split(world.exchange, &world.typing.rows), work, |_, (tally, new_debts)| {
        tally.hand_to(collector);
        debts.write().into_iter().for_each(|mut debts| debts.extend(new_debts.iter().copied()));
    });
}

/// The truth of a rule for `this`.
#[inline(always)]
pub(super) fn evaluate<'w>(machine: &mut Machine<'w>, rule: &'w Rule, this: Value<'w>) -> Outcome<Logical> {
    machine.reserve(rule.frame);
    machine.set(0, this);
    machine.attempt(rule, |machine| machine.test(&rule.condition))
}

/// The words for a rule that is false for the value that `this` gives.
pub(super) fn broken<'w>(
    world: &'w World<'w>,
    rule: &'w Rule,
    subject: &str,
    this: impl FnOnce(&mut Machine<'w>) -> Value<'w>,
) -> Wording {
    with_stack_for_a_block(|| {
        let mut machine = Machine::new(world);
        let this = this(&mut machine);
        machine.reserve(rule.frame);
        machine.set(0, this);
        Explainer::new(&mut machine, &[]).wording(subject, rule, &rule.condition, Logical::False)
    })
}

impl<'w> Duties<'w> {
    fn new(world: &'w World<'w>, constraints: &Constraints, kind: usize, plan: &'w Plan) -> Duties<'w> {
        let schema = world.schema;
        let all = plan.layout.entities.iter().flat_map(|&entity| world.program.entity_rules(schema, entity));
        let mut machine = Machine::new(world);
        let probing = world.rows_of_kind(kind).len() >= WORTH_PROBING && !world.program.as_written;
        let holds_for_all = |rule: &&'w Rule| {
            probing
                && matches!(
                    evaluate(&mut machine, rule, Value::Probe(kind as u32)),
                    Ok(Logical::True | Logical::Unknown)
                )
        };
        let (general, mut rules): (Vec<&Rule>, Vec<&Rule>) = all.partition(holds_for_all);
        let specific = rules.len();
        rules.extend(general);
        let constrained = |&index: &usize| {
            plan.slots[index].derived.is_none() && constraints.apply_to(&plan.slots[index].form)
        };
        let mut inverses: Vec<(AttributeId, String)> = Vec::new();
        for member in &plan.shape(schema).members {
            if let Source::Inverse(id) = member.source
                && !matches!(&schema[id].ty, Type::Aggregate(any) if (any.lower, any.upper) == (Bound::Constant(0), Bound::Unbounded))
                && inverses.iter().all(|(other, _)| *other != id)
            {
                inverses.push((id, format!("{}.{}", schema[schema[id].entity].name, schema[id].name)));
            }
        }
        Duties { rules, specific, slots: (0..plan.slots.len()).filter(constrained).collect(), inverses }
    }

    #[inline(always)]
    fn check(
        &'w self,
        machine: &mut Machine<'w>,
        constraints: &Constraints,
        row: u32,
        tally: &mut Tally<'w>,
    ) {
        let world = machine.world;
        let Some(plan) = world.plan(row) else {
            tally.counts.skipped += (self.rules.len() + self.inverses.len()) as u64;
            return;
        };
        for &index in &self.slots {
            constraints.check(machine, row, plan, index, tally);
        }
        let rules = if world.is_unsure(row) { &self.rules[..] } else { &self.rules[..self.specific] };
        tally.counts.evaluated += (self.rules.len() - rules.len()) as u64;
        for &rule in rules {
            let subject = || Subject { rule: Some(&rule.name), ..world.typing.subject(row as usize) };
            let outcome = evaluate(machine, rule, Value::Instance(row));
            if tally.count(outcome, machine, subject) == Some(Logical::False) {
                let words = move || {
                    broken(world, rule, &a(world.typing.entity_name(row as usize)), |_| Value::Instance(row))
                };
                tally.drafts.push(Draft::new(Code::WhereRule, subject(), words));
            }
        }
        for (id, name) in &self.inverses {
            check_inverse(machine, row, *id, name, tally);
        }
    }
}

fn check_inverse<'w>(
    machine: &mut Machine<'w>,
    row: u32,
    id: AttributeId,
    name: &'w str,
    tally: &mut Tally<'w>,
) {
    let world = machine.world;
    let (schema, attribute) = (world.schema, &world.schema[id]);
    let subject = || Subject {
        attribute: Some(&attribute.name),
        rule: Some(name),
        ..world.typing.subject(row as usize)
    };
    let outcome = machine.attempt(attribute, |machine| {
        let size = match &attribute.ty {
            Type::Aggregate(aggregate) => {
                let mut bound = |bound| machine.bound(bound, &Value::Instance(row), id);
                Size::of_bounds(aggregate.kind, bound(aggregate.lower)?, bound(aggregate.upper)?)
            }
            _ => Size { least: 1, most: 1, width: None },
        };
        Ok::<_, Abort>((size, machine.inverse_users(row, id)?.len()))
    });
    let Some((size, count)) =
        tally.count(outcome, machine, subject).filter(|(size, count)| !size.admits(*count))
    else {
        return;
    };
    let AttributeKind::Inverse(inverse) = attribute.kind else { return };
    tally.drafts.push(Draft::new(Code::InverseCount, subject(), move || {
        let machine = Machine::new(world);
        let (user, through) = (&schema[inverse.entity].name, &schema[inverse.attribute].name);
        let users = machine.inverse_users(row, id).unwrap_or_default();
        let users = Value::aggregate(
            stepcheck_express::AggregateKind::Bag,
            users.iter().map(|one| Value::Instance(one.user)).collect(),
        );
        let this = a(world.typing.entity_name(row as usize));
        Wording::new(format!(
            "{this} has {} as {user}.{through}, but needs {}",
            counted(count, "use"),
            size.describe()
        ))
        .note(format!(
            "the rule is INVERSE {} : {} FOR {through}",
            attribute.name,
            schema.type_text(&attribute.ty)
        ))
        .note((count > 0).then(|| format!("its users are {}", describe(&machine, &users, 0))))
        .help((count < size.least).then(|| format!("refer to it from {}, or remove it", a(user))))
    }));
}
