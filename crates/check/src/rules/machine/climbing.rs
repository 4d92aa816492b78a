//! Runs the [native](crate::rules::native) functions.

use std::borrow::Cow;

use foldhash::HashSet;
use stepcheck_express::{AggregateKind, AlgorithmId, AttributeId, EntityId};

use super::queries::Candidates;
use super::{Abort, Machine, Outcome};
use crate::rules::ancestry::{Ancestry, Holders};
use crate::rules::code::{Callee, Role};
use crate::rules::native::{Climb, Native};
use crate::rules::value::{Logical, Value};

impl<'w> Machine<'w> {
    /// The result for the arguments at `base`; `None` for arguments that only the interpreter takes.
    #[inline]
    pub(super) fn native(&mut self, native: &'w Native, base: usize) -> Outcome<Option<Value<'w>>> {
        let instances = |rows: &[u32]| {
            Value::aggregate(AggregateKind::Set, rows.iter().copied().map(Value::Instance).collect())
        };
        Ok(Some(match (native, &self.stack[base..]) {
            (Native::Holders(climb), &[Value::Instance(item)]) => match self.holders(climb, item)? {
                Cow::Borrowed(rows) => Value::Rows(rows, rows.len() < 2),
                Cow::Owned(rows) => instances(&rows),
            },
            (Native::Users(through), [Value::Instance(item), left_out]) if left_out.size() == Some(0) => {
                instances(&self.users_above(through, *item)?)
            }
            (
                &Native::InContext(ref climb, entity, attribute),
                &[Value::Instance(item), Value::Instance(context)],
            ) => {
                self.world.users(context, Role::Of(entity, attribute)).ok_or(Abort::Skip)?;
                Logical::from(self.contexts(climb, entity, attribute, item)?.contains(&context)).into()
            }
            _ => return Ok(None),
        }))
    }

    /// The contexts for which the function `id` holds of `item`, if it is native.
    pub(super) fn contexts_for(&mut self, id: AlgorithmId, item: &Value<'w>) -> Outcome<Option<Candidates>> {
        let native = self
            .world
            .program
            .function(self.schema, Callee::Global(id))
            .and_then(|function| function.native.as_ref());
        match (native, item) {
            (Some(Native::InContext(climb, entity, attribute)), Value::Instance(item)) => {
                self.contexts(climb, *entity, *attribute, *item).map(Some)
            }
            _ => Ok(None),
        }
    }

    fn contexts(
        &mut self,
        climb: &'w Climb,
        entity: EntityId,
        attribute: AttributeId,
        item: u32,
    ) -> Outcome<Candidates> {
        let holders = self.holders(climb, item)?;
        self.charge(holders.len())?;
        let mut contexts = Candidates::new();
        for &holder in &*holders {
            let plan = self.world.plan(holder).filter(|plan| plan.layout.is_a(entity));
            let Some((plan, index)) = plan.and_then(|plan| {
                Some((plan, plan.slots.iter().position(|slot| slot.attribute == attribute)?))
            }) else {
                continue;
            };
            if let Value::Instance(context) = self.slot(&Value::Instance(holder), plan, index)? {
                contexts.push(context);
            }
        }
        Ok(contexts)
    }

    #[inline(always)]
    pub fn ancestry(&mut self, climb: &Climb) -> &'w Ancestry {
        let known = self.ancestries.iter().find(|(id, _)| *id == climb.id).map(|&(_, ancestry)| ancestry);
        known.unwrap_or_else(|| {
            let ancestry = self.world.ancestry(climb);
            self.ancestries.push((climb.id, ancestry));
            ancestry
        })
    }

    #[inline]
    fn holders(&mut self, climb: &'w Climb, item: u32) -> Outcome<Cow<'w, [u32]>> {
        match self.ancestry(climb).holders(item) {
            Holders::Known(rows) => Ok(Cow::Borrowed(rows)),
            Holders::Unsure => Err(Abort::Skip),
            Holders::Search => self.search_holders(climb, item).map(Cow::Owned),
        }
    }

    #[cold]
    fn search_holders(&mut self, climb: &Climb, item: u32) -> Outcome<Vec<u32>> {
        let (mut holders, mut seen) = (Vec::new(), HashSet::default());
        for row in std::iter::once(item).chain(self.users_above(&climb.through, item)?) {
            let users = self.world.users(row, climb.role).ok_or(Abort::Skip)?;
            holders.extend(users.iter().map(|one| one.user).filter(|&holder| seen.insert(holder)));
        }
        Ok(holders)
    }

    /// All that use `item`, directly or not, through instances of these entities: depth first.
    fn users_above(&mut self, through: &[EntityId], item: u32) -> Outcome<Vec<u32>> {
        let (mut found, mut seen, mut pending) = (Vec::new(), HashSet::default(), vec![item]);
        while let Some(row) = pending.pop() {
            if !seen.insert(row) {
                continue;
            }
            found.extend((row != item).then_some(row));
            let users = self.world.users(row, Role::Any).ok_or(Abort::Skip)?;
            self.charge(users.len() + 1)?;
            let passable = |&user: &u32| {
                self.world
                    .plan(user)
                    .is_some_and(|plan| through.iter().any(|&entity| plan.layout.is_a(entity)))
            };
            pending.extend(users.iter().rev().map(|one| one.user).filter(passable));
        }
        Ok(found)
    }
}
