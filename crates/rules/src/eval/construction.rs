//! Entity constructors and `||` (9.2.6 and 12.10).

use std::rc::Rc;

use stepcheck_express::EntityId;
use stepcheck_model::internal::Plan;

use super::value::{Built, depth_around};
use super::{Abort, Eval, Evaluator, Value};
use crate::ir::Node;

impl<'w> Evaluator<'w> {
    /// The plan of a value that has the entities of `plan`, and `entity` with its supertypes.
    pub fn plan_with(&mut self, plan: Option<&'w Plan>, entity: EntityId) -> &'w Plan {
        if let Some(plan) = plan.filter(|plan| plan.layout.is_a(entity)) {
            return plan;
        }
        let (schema, compiled) = (self.schema, self.population.typing.compiled);
        self.plans.entry((plan.map_or(0, |plan| std::ptr::from_ref(plan).addr()), entity)).or_insert_with(
            || {
                let known = plan.into_iter().flat_map(|plan| &plan.layout.entities);
                compiled.plan_of_value(schema, known.chain(&schema[entity].lineage).copied().collect())
            },
        )
    }

    /// The arguments are the entity's own attributes, or else all of them.
    pub fn construct(&mut self, entity: EntityId, arguments: &'w [Node]) -> Eval<Value<'w>> {
        let plan = self.plan_with(None, entity);
        self.charge(plan.slots.len())?;
        let mut slots = vec![Value::Unset; plan.slots.len()];
        let declared = self.schema.slots(entity);
        for (argument, slot) in
            arguments.iter().zip(&declared[declared.len().saturating_sub(arguments.len())..])
        {
            let value = self.eval(argument)?;
            if let Some(index) = plan.slots.iter().position(|own| own.attribute == slot.attribute) {
                slots[index] = self.conform(value, &plan.slots[index].form)?;
            }
        }
        built(plan, slots)
    }

    /// `left || right`
    pub fn join(&mut self, left: Value<'w>, right: Value<'w>) -> Eval<Value<'w>> {
        let Some((left, right)) = self.local_copy(&left)?.zip(self.local_copy(&right)?) else {
            return Ok(Value::Unset);
        };
        let plan =
            right.plan.layout.leaves.iter().fold(left.plan, |plan, &leaf| self.plan_with(Some(plan), leaf));
        self.charge(plan.slots.len())?;
        let value_in = |part: &Built<'w>, attribute| {
            let index = part.plan.slots.iter().position(|slot| slot.attribute == attribute)?;
            Some(part.slots[index].clone()).filter(|value| !value.is_unset())
        };
        let slots = plan
            .slots
            .iter()
            .map(|slot| value_in(&left, slot.attribute).or_else(|| value_in(&right, slot.attribute)));
        built(plan, slots.map(Option::unwrap_or_default).collect())
    }

    /// An entity value that can be changed; `None` for any other value.
    pub fn local_copy(&mut self, value: &Value<'w>) -> Eval<Option<Rc<Built<'w>>>> {
        let Some(plan) = self.plan_of(value)? else { return Ok(None) };
        match value {
            Value::Built(built) => Ok(Some(built.clone())),
            Value::Probe(_) => Err(Abort::Specific),
            _ => {
                let slots =
                    (0..plan.slots.len()).map(|index| self.slot(value, plan, index)).collect::<Eval<_>>()?;
                Ok(Some(Rc::new(Built { plan, slots, depth: 1 })))
            }
        }
    }
}

fn built<'w>(plan: &'w Plan, slots: Vec<Value<'w>>) -> Eval<Value<'w>> {
    Evaluator::shallow(Value::Built(Rc::new(Built { plan, depth: depth_around(&slots), slots })))
}
