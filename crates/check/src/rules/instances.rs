//! One pass over the instances, for all that is asked of each: the WHERE rules of its entities and
//! types, its inverse counts, and the queries of global rules. Its values are then fetched once.

use std::ops::Range;

use rayon::prelude::*;
use stepcheck_express::{AttributeId, AttributeKind, Type};

use super::code::Rule;
use super::duties::{Duties, Purpose, Test};
use super::explain::{Explainer, describe};
use super::facets::{Facets, Likeness};
use super::global::Sweep;
use super::machine::{Abort, Machine, Outcome, Selected};
use super::tally::Tally;
use super::value::{Logical, Value};
use super::values::Constraints;
use super::world::World;
use super::{run_blocks, with_stack_for_a_block};
use crate::collector::{Collector, Draft, Subject, Wording};
use crate::form::Size;
use crate::plan::Plan;
use crate::words::{a, counted};
use crate::{Code, blocks};

/// Returns the answer to each sweep.
pub(super) fn check<'w>(
    world: &'w World<'w>,
    sweeps: &[Sweep<'w>],
    collector: &mut Collector<'_>,
) -> Vec<Selected> {
    let constraints = Constraints::new(world);
    let mut faceted = 0;
    let of_kind = |(kind, plan): (usize, &Option<&'w Plan>)| match plan {
        Some(plan) if !world.rows_of_kind(kind).is_empty() => {
            Duties::new(world, constraints, sweeps, kind, plan, &mut faceted)
        }
        _ => Duties::default(),
    };
    let duties: Vec<Duties<'_>> = world.typing.plans.iter().enumerate().map(of_kind).collect();
    if world.is_large() {
        climb_ahead(world, &duties);
    }
    let start =
        |sweep: &Sweep<'_>| Selected { partial: world.is_doubtful(sweep.entity), ..Selected::default() };
    let mut answers: Vec<Selected> = sweeps.iter().map(start).collect();
    let work = |machine: &mut _, rows: Range<usize>| {
        world.warm(&rows);
        let mut pass = Pass {
            machine,
            constraints,
            tally: Tally::default(),
            notes: Vec::new(),
            settled: vec![None; faceted],
        };
        rows.for_each(|row| pass.instance(&duties[world.kind(row as u32)], row as u32));
        (pass.tally, pass.notes)
    };
    run_blocks(world, &blocks::split(world.exchange, &world.typing.rows), work, |(tally, notes)| {
        tally.hand_to(collector);
        notes.into_iter().for_each(|(sweep, row, outcome)| answers[sweep].note(row, outcome));
    });
    answers
}

/// Left to the first block that needs it, each climb would keep all other threads waiting.
fn climb_ahead(world: &World<'_>, duties: &[Duties<'_>]) {
    let tests = duties.iter().flat_map(|duties| &duties.specific);
    let mut climbs: Vec<_> = tests.filter_map(|(_, facets)| facets.as_ref()?.0.climb).collect();
    climbs.sort_unstable_by_key(|climb| climb.id);
    climbs.dedup_by_key(|climb| climb.id);
    climbs.into_par_iter().for_each(|climb| _ = world.ancestry(climb));
}

struct Pass<'a, 'w> {
    machine: &'a mut Machine<'w>,
    constraints: &'a Constraints,
    tally: Tally<'w>,
    /// For [`Selected::note`].
    notes: Vec<(usize, u32, Result<(), Option<String>>)>,
    /// For each faceted test, the likeness of the last instance on which it called for nothing.
    settled: Vec<Option<Likeness>>,
}

impl<'w> Pass<'_, 'w> {
    #[inline(always)]
    fn instance(&mut self, duties: &'w Duties<'w>, row: u32) {
        let world = self.machine.world;
        let Some(plan) = world.plan(row) else {
            let general = duties.general.iter().map(|(test, _)| test);
            duties
                .specific
                .iter()
                .map(|(test, _)| test)
                .chain(general)
                .for_each(|test| self.record(test, row, Err(Abort::Skip)));
            self.tally.counts.skipped += duties.inverses.len() as u64;
            return;
        };
        for &index in &duties.slots {
            self.constraints.check(self.machine, row, plan, index, &mut self.tally);
        }
        for (test, facets) in &duties.specific {
            match facets {
                Some((facets, number)) => self.test_unless_alike(test, facets, *number, row),
                None => _ = self.test(test, row),
            }
        }
        let unsure = world.is_unsure(row);
        if unsure || !duties.premises.hold_for(world, row) {
            for (test, premises) in &duties.general {
                if unsure || !premises.hold_for(world, row) {
                    self.test(test, row);
                } else {
                    self.count(test);
                }
            }
        } else {
            self.tally.counts.evaluated += duties.general_rules;
        }
        for (id, name) in &duties.inverses {
            check_inverse(self.machine, row, *id, name, &mut self.tally);
        }
    }

    #[inline(always)]
    fn test_unless_alike(&mut self, test: &Test<'w>, facets: &Facets<'w>, number: usize, row: u32) {
        let world = self.machine.world;
        let likeness = facets.likeness(world, row, |climb| self.machine.ancestry(climb).set_number(row));
        if likeness.is_some() && likeness == self.settled[number] {
            self.count(test);
        } else if self.test(test, row) {
            self.settled[number] = likeness;
        }
    }

    /// Returns whether it called for nothing.
    #[inline(always)]
    fn test(&mut self, test: &Test<'w>, row: u32) -> bool {
        let outcome = test.run(self.machine, Value::Instance(row));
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
    fn record(&mut self, test: &Test<'w>, row: u32, outcome: Outcome<()>) {
        let world = self.machine.world;
        match test.purpose {
            Purpose::Sweep(sweep) => {
                self.notes.push((sweep, row, outcome.map_err(|abort| self.machine.failure(abort))))
            }
            Purpose::Where(rule) => {
                let subject = || Subject { rule: Some(&rule.name), ..world.typing.subject(row as usize) };
                if self.tally.count(outcome, self.machine, subject).is_some() {
                    let words = move || {
                        broken(world, rule, &a(world.typing.entity_name(row as usize)), |_| {
                            Value::Instance(row)
                        })
                    };
                    self.tally.drafts.push(Draft::new(Code::WhereRule, subject(), words));
                }
            }
        }
    }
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
