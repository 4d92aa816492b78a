//! What to evaluate on the instances of one keyword set.
//!
//! Most rules give the same answer for all of them, unless one is used in some rare role or has
//! some special name. Each rule is therefore tried once on a probe, and then only on the exceptions.

use stepcheck_express::{AttributeId, Bound, Type};

use super::code::{Node, Rule, Slot};
use super::facets::Facets;
use super::global::Sweep;
use super::machine::{Machine, Outcome, Premises};
use super::shape::Source;
use super::value::{Logical, Value};
use super::values::Constraints;
use super::world::World;
use crate::plan::Plan;

/// From this many instances with the same keywords on, probing saves more than it costs.
const WORTH_PROBING: usize = 8;

/// A condition on one instance.
#[derive(Clone, Copy)]
pub(super) struct Test<'w> {
    pub condition: &'w Node,
    pub variable: Slot,
    pub frame: usize,
    pub purpose: Purpose<'w>,
}

#[derive(Clone, Copy)]
pub(super) enum Purpose<'w> {
    /// It must not be FALSE.
    Where(&'w Rule),
    /// Where it is TRUE, the instance belongs to the answer of the sweep with this number.
    Sweep(usize),
}

impl<'w> Test<'w> {
    pub fn of_rule(rule: &'w Rule) -> Test<'w> {
        Test { condition: &rule.condition, variable: 0, frame: rule.frame, purpose: Purpose::Where(rule) }
    }

    #[inline(always)]
    pub fn run(&self, machine: &mut Machine<'w>, value: Value<'w>) -> Outcome<Logical> {
        machine.reserve(self.frame);
        machine.set(self.variable, value);
        machine.attempt(self.condition, |machine| machine.test(self.condition))
    }

    /// Whether this value of the condition calls for anything.
    #[inline(always)]
    pub fn is_notable(&self, truth: Logical) -> bool {
        truth == Logical::from(matches!(self.purpose, Purpose::Sweep(_)))
    }
}

#[derive(Default)]
pub(super) struct Duties<'w> {
    /// The tests that tell these instances apart. One that has facets has a number among all such tests.
    pub specific: Vec<(Test<'w>, Option<(Facets<'w>, usize)>)>,
    /// The others, each with what its probe took for granted.
    pub general: Vec<(Test<'w>, Premises<'w>)>,
    /// How many of the general tests are WHERE rules.
    pub general_rules: u64,
    /// The premises of all general tests together.
    pub premises: Premises<'w>,
    /// The slots whose types have rules, or bounds that are expressions.
    pub slots: Vec<usize>,
    /// The inverse attributes that have bounds, each with its name as a rule.
    pub inverses: Vec<(AttributeId, String)>,
}

impl<'w> Duties<'w> {
    pub fn new(
        world: &'w World<'w>,
        constraints: &Constraints,
        sweeps: &[Sweep<'w>],
        kind: usize,
        plan: &'w Plan,
        faceted: &mut usize,
    ) -> Duties<'w> {
        let schema = world.schema;
        let mut duties = Duties::default();
        let rules =
            plan.layout.entities.iter().flat_map(|&entity| world.program.entity_rules(schema, entity));
        let sweeps = sweeps.iter().filter(|sweep| plan.layout.is_a(sweep.entity)).map(|sweep| sweep.test);
        let probing = world.rows_of_kind(kind).len() >= WORTH_PROBING && !world.program.as_written;
        let mut machine = Machine::new(world);
        for test in rules.map(Test::of_rule).chain(sweeps) {
            machine.premises = Premises::default();
            if probing
                && test
                    .run(&mut machine, Value::Probe(kind as u32))
                    .is_ok_and(|truth| !test.is_notable(truth))
            {
                duties.premises.add(&machine.premises);
                duties.general.push((test, std::mem::take(&mut machine.premises)));
                duties.general_rules += u64::from(matches!(test.purpose, Purpose::Where(_)));
            } else {
                let facets =
                    probing.then(|| Facets::of(world, plan, test.condition, test.variable)).flatten();
                duties.specific.push((test, facets.map(|facets| (facets, *faceted))));
                *faceted += usize::from(facets.is_some());
            }
        }

        let constrained = |&index: &usize| {
            plan.slots[index].derived.is_none() && constraints.apply_to(&plan.slots[index].form)
        };
        duties.slots = (0..plan.slots.len()).filter(constrained).collect();
        for member in &plan.shape(schema).members {
            if let Source::Inverse(id) = member.source
                && !matches!(&schema[id].ty, Type::Aggregate(any) if (any.lower, any.upper) == (Bound::Constant(0), Bound::Unbounded))
                && duties.inverses.iter().all(|(other, _)| *other != id)
            {
                duties.inverses.push((id, format!("{}.{}", schema[schema[id].entity].name, schema[id].name)));
            }
        }
        duties
    }
}
