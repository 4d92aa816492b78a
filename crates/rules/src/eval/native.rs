//! Runs the [native](crate::optimize::native) functions.

use std::borrow::Cow;

use foldhash::HashSet;
use smallvec::{SmallVec, smallvec};
use stepcheck_express::{AggregateKind, AlgorithmId, AttributeId, EntityId};
use stepcheck_model::internal::Role;

use super::holder_index::{HolderIndex, Holders};
use super::queries::Candidates;
use super::value::FEW;
use super::{Abort, Eval, Evaluator, Value};
use crate::ir::{Callee, HolderSearch, Logical, Native};

impl<'w> Evaluator<'w> {
    /// The result for the arguments at `base`; `None` for arguments that only the interpreter takes.
    #[inline]
    pub(super) fn native(&mut self, native: &'w Native, base: usize) -> Eval<Option<Value<'w>>> {
        let instances = |rows: &[u32]| {
            Value::aggregate(AggregateKind::Set, rows.iter().copied().map(Value::Instance).collect())
        };
        Ok(Some(match (native, &self.stack[base..]) {
            (Native::Holders(search), &[Value::Instance(item)]) => match self.holders(search, item)? {
                Cow::Borrowed(rows) => Value::unordered(rows),
                Cow::Owned(rows) => instances(&rows),
            },
            (Native::Users(through), [Value::Instance(item), left_out]) if left_out.size() == Some(0) => {
                instances(&self.users_above(through, *item)?)
            }
            (
                &Native::InContext(ref search, entity, attribute),
                &[Value::Instance(item), Value::Instance(context)],
            ) => {
                self.population.users(context, Role::Of(entity, attribute)).ok_or(Abort::Skip)?;
                Logical::from(self.contexts(search, entity, attribute, item)?.contains(&context)).into()
            }
            (Native::DependentlyInstantiated, [instances, types, chain])
                if chain.size() == Some(0) && instances.size().and(types.size()).is_some() =>
            {
                let (instances, types) = (instances.clone(), types.clone());
                return Ok(self.are_all_used_from_outside(&instances, &types)?.then(|| Logical::True.into()));
            }
            // Each asks for all users of the item.
            (Native::Holders(_), [Value::Probe(_)]) => return Err(Abort::Specific),
            _ => return Ok(None),
        }))
    }

    /// False leaves it open, since it goes up only through the first user of each instance.
    #[inline(never)]
    fn are_all_used_from_outside(&mut self, instances: &Value<'w>, types: &Value<'w>) -> Eval<bool> {
        const LONGEST_WAY: usize = 32;
        let population = self.population;
        'instances: for place in 0..instances.size().unwrap_or(0) {
            let Ok(Value::Instance(mut row)) = self.member(instances, place) else { return Ok(false) };
            for _ in 0..LONGEST_WAY {
                self.charge(1)?;
                let first = population.uses_of(row).first().filter(|_| !population.is_unsure(row));
                let Some((user, plan)) = first.and_then(|one| Some((one.user, population.plan(one.user)?)))
                else {
                    return Ok(false);
                };
                if self.is_subset(&Value::Types(plan.type_names(self.schema)), types)? != Logical::True {
                    continue 'instances;
                }
                row = user;
            }
            return Ok(false);
        }
        Ok(true)
    }

    /// The contexts for which the function `id` holds of `item`, if it is native.
    pub(super) fn contexts_for(&mut self, id: AlgorithmId, item: &Value<'w>) -> Eval<Option<Candidates>> {
        let native = self
            .program
            .function(self.schema, Callee::Global(id))
            .and_then(|function| function.native.as_ref());
        match (native, item) {
            (Some(Native::InContext(search, entity, attribute)), Value::Instance(item)) => {
                self.contexts(search, *entity, *attribute, *item).map(Some)
            }
            _ => Ok(None),
        }
    }

    fn contexts(
        &mut self,
        search: &'w HolderSearch,
        entity: EntityId,
        attribute: AttributeId,
        item: u32,
    ) -> Eval<Candidates> {
        let holders = self.holders(search, item)?;
        self.charge(holders.len())?;
        let mut contexts = Candidates::new();
        for &holder in &*holders {
            let plan = self.population.plan(holder).filter(|plan| plan.layout.is_a(entity));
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
    pub fn holder_index(&mut self, search: &HolderSearch) -> &'w HolderIndex {
        let known = self
            .holder_indexes
            .iter()
            .find(|(id, _)| *id == search.id)
            .map(|&(_, holder_index)| holder_index);
        known.unwrap_or_else(|| {
            let holder_index = self.evaluation.holder_index(search);
            self.holder_indexes.push((search.id, holder_index));
            holder_index
        })
    }

    #[inline]
    fn holders(&mut self, search: &'w HolderSearch, item: u32) -> Eval<Cow<'w, [u32]>> {
        match self.holder_index(search).holders(item) {
            Holders::Known(rows) => Ok(Cow::Borrowed(rows)),
            Holders::Unsure => Err(Abort::Skip),
            Holders::Search => self.search_holders(search, item).map(Cow::Owned),
        }
    }

    #[cold]
    fn search_holders(&mut self, search: &HolderSearch, item: u32) -> Eval<Vec<u32>> {
        let (mut holders, mut seen) = (Vec::new(), HashSet::default());
        for row in std::iter::once(item).chain(self.users_above(&search.through, item)?) {
            let users = self.population.users(row, search.role).ok_or(Abort::Skip)?;
            holders.extend(users.iter().map(|one| one.user).filter(|&holder| seen.insert(holder)));
        }
        Ok(holders)
    }

    /// All that use `item`, directly or not, through instances of these entities: depth first.
    fn users_above(&mut self, through: &[EntityId], item: u32) -> Eval<Vec<u32>> {
        let (mut found, mut seen) = (Vec::with_capacity(FEW), HashSet::default());
        let mut pending: SmallVec<[u32; FEW]> = smallvec![item];
        let mut is_first = true;
        while let Some(row) = pending.pop() {
            let is_new = match found.len() {
                _ if row == item => std::mem::take(&mut is_first),
                ..FEW => !found.contains(&row),
                _ => {
                    seen.extend(found[seen.len()..].iter().copied());
                    !seen.contains(&row)
                }
            };
            if !is_new {
                continue;
            }
            found.extend((row != item).then_some(row));
            let users = self.population.users(row, Role::Any).ok_or(Abort::Skip)?;
            self.charge(users.len() + 1)?;
            let passable = |&user: &u32| {
                self.population
                    .plan(user)
                    .is_some_and(|plan| through.iter().any(|&entity| plan.layout.is_a(entity)))
            };
            pending.extend(users.iter().rev().map(|one| one.user).filter(passable));
        }
        Ok(found)
    }
}
