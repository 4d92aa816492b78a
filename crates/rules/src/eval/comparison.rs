//! Value comparison and instance comparison (clause 12.2).

use std::cmp::Ordering;
use std::hash::BuildHasher;
use std::rc::Rc;

use foldhash::fast::FixedState;
use foldhash::{HashMap, HashSet};
use stepcheck_express::AggregateKind::{Any, Array, List};

use super::{Eval, Evaluator, Value};
use crate::ir::{Comparison, Logical};

/// How many references a hash for value equality follows.
const HASHED_LEVELS: u8 = 3;

/// The pairs of instances that a value comparison takes as equal until it gets to them. A pair that
/// is met again is not compared twice, which ends cycles (12.2.1.7).
#[derive(Default)]
pub(super) struct Assumptions {
    pairs: HashSet<(u32, u32)>,
    order: Vec<(u32, u32)>,
    pending: Vec<(u32, u32)>,
}

impl Assumptions {
    fn assume(&mut self, pair: (u32, u32)) {
        if self.pairs.insert(pair) {
            self.order.push(pair);
            self.pending.push(pair);
        }
    }

    /// Keeps only the first `kept` pairs.
    fn forget(&mut self, kept: usize) {
        for pair in self.order.drain(kept..) {
            self.pairs.remove(&pair);
        }
    }
}

fn is_entity(value: &Value<'_>) -> bool {
    matches!(value, Value::Instance(_) | Value::Built(_))
}

/// The order of two simple values of one sort.
#[inline]
fn simple_order(left: &Value<'_>, right: &Value<'_>) -> Option<Ordering> {
    match (left, right) {
        (Value::Integer(left, _), Value::Integer(right, _)) => Some(left.cmp(right)),
        (Value::Integer(..) | Value::Real(..), _) => left.as_real()?.partial_cmp(&right.as_real()?),
        (Value::Logical(left, _), Value::Logical(right, _)) => Some(left.cmp(right)),
        (Value::Binary(left, _), Value::Binary(right, _)) => Some(left.cmp(right)),
        _ => Some(left.as_bytes()?.cmp(right.as_bytes()?)),
    }
}

impl<'w> Evaluator<'w> {
    /// Values that cannot be compared give UNKNOWN, as `?` does.
    pub fn compare(&mut self, comparison: Comparison, left: &Value<'w>, right: &Value<'w>) -> Eval<Logical> {
        if let Some(ordering) = simple_order(left, right) {
            return Ok(comparison.holds(ordering).into());
        }
        let (items, aggregates) = (
            matches!((left, right), (Value::Item(..), Value::Item(..))),
            left.size().and(right.size()).is_some(),
        );
        Ok(match comparison {
            _ if !(items || aggregates || is_entity(left) && is_entity(right)) => Logical::Unknown,
            Comparison::Equal => self.equal(left, right)?,
            Comparison::NotEqual => !self.equal(left, right)?,
            Comparison::LessEqual if aggregates => self.is_subset(left, right)?,
            Comparison::GreaterEqual if aggregates => self.is_subset(right, left)?,
            _ => self
                .item_order(left, right)
                .map_or(Logical::Unknown, |ordering| comparison.holds(ordering).into()),
        })
    }

    fn item_order(&self, left: &Value<'w>, right: &Value<'w>) -> Option<Ordering> {
        let (Value::Item(first, _), Value::Item(second, _)) = (left, right) else { return None };
        // A literal's own type is a guess where several enumerations have the item.
        let (variable, literal) = if self.may_be_literal(left) { (right, left) } else { (left, right) };
        [variable.ty(), literal.ty()].into_iter().flatten().find_map(|ty| {
            let symbols = &self.population.typing.tables.enumeration(self.schema, ty).symbols;
            let place = |item| symbols.iter().position(|&symbol| symbol == Some(item));
            Some(place(*first)?.cmp(&place(*second)?))
        })
    }

    fn may_be_literal(&self, value: &Value<'w>) -> bool {
        matches!(value, Value::Item(item, ty) if self.program.enumeration_of(self.schema, *item) == ty.get())
    }

    /// `left :=: right`
    #[inline]
    pub fn same(&mut self, left: &Value<'w>, right: &Value<'w>) -> Eval<Logical> {
        match (left, right) {
            (Value::Instance(left), Value::Instance(right)) => Ok((left == right).into()),
            _ => self.equivalent(left, right, false),
        }
    }

    /// `left = right`
    pub fn equal(&mut self, left: &Value<'w>, right: &Value<'w>) -> Eval<Logical> {
        if let (Value::Item(left, _), Value::Item(right, _)) = (left, right) {
            return Ok((left == right).into());
        }
        let outcome = self.settled(left, right, true);
        self.assumed_equal.forget(0);
        outcome
    }

    /// Compares two values, and then the pairs of instances that this turns up.
    fn settled(&mut self, left: &Value<'w>, right: &Value<'w>, by_value: bool) -> Eval<Logical> {
        let known = self.assumed_equal.order.len();
        let outer = std::mem::take(&mut self.assumed_equal.pending);
        let mut outcome = self.equivalent(left, right, by_value);
        while let Ok(so_far @ (Logical::True | Logical::Unknown)) = outcome
            && let Some((left, right)) = self.assumed_equal.pending.pop()
        {
            outcome = self
                .equal_entities(&Value::Instance(left), &Value::Instance(right))
                .map(|pair| pair.min(so_far));
        }
        self.assumed_equal.pending = outer;
        if outcome == Ok(Logical::False) {
            self.assumed_equal.forget(known);
        }
        outcome
    }

    fn equivalent(&mut self, left: &Value<'w>, right: &Value<'w>, by_value: bool) -> Eval<Logical> {
        Ok(match (left, right) {
            (Value::Unset, _) | (_, Value::Unset) => Logical::Unknown,
            (Value::Item(left, _), Value::Item(right, _)) => (left == right).into(),
            (Value::Instance(left), Value::Instance(right)) if left == right => Logical::True,
            (&Value::Instance(left), &Value::Instance(right)) if by_value => {
                self.assumed_equal.assume((left, right));
                Logical::True
            }
            (Value::Built(left), Value::Built(right)) if Rc::ptr_eq(left, right) => Logical::True,
            _ if by_value && is_entity(left) && is_entity(right) => {
                self.deeper(|evaluator| evaluator.equal_entities(left, right))?
            }
            _ if left.size().and(right.size()).is_some() => {
                self.deeper(|evaluator| evaluator.equivalent_aggregates(left, right, by_value))?
            }
            _ if simple_order(left, right) != Some(Ordering::Equal) => Logical::False,
            // A set may hold one number twice, under two keywords.
            _ => (by_value || left.keyword().zip(right.keyword()).is_none_or(|(left, right)| left == right))
                .into(),
        })
    }

    fn equal_entities(&mut self, left: &Value<'w>, right: &Value<'w>) -> Eval<Logical> {
        let plans = self.plan_of(left)?.zip(self.plan_of(right)?);
        let Some((left_plan, right_plan)) =
            plans.filter(|(left, right)| left.layout.entity_set == right.layout.entity_set)
        else {
            return Ok(Logical::False);
        };
        self.charge(left_plan.slots.len() + 1)?;
        let mut result = Logical::True;
        for (index, slot) in left_plan.slots.iter().enumerate().filter(|(_, slot)| slot.derived.is_none()) {
            let other =
                right_plan.slots.iter().position(|other| other.attribute == slot.attribute).unwrap_or(index);
            let values = (self.slot(left, left_plan, index)?, self.slot(right, right_plan, other)?);
            result = result.min(self.equivalent(&values.0, &values.1, true)?);
            if result == Logical::False {
                break;
            }
        }
        Ok(result)
    }

    fn equivalent_aggregates(
        &mut self,
        left: &Value<'w>,
        right: &Value<'w>,
        by_value: bool,
    ) -> Eval<Logical> {
        let ordered = |value: &Value<'_>| matches!(value.kind(), Some(List | Array | Any));
        let size = left.size().unwrap_or(0);
        let shifted = left.kind() == Some(Array)
            && right.kind() == Some(Array)
            && left.first_index() != right.first_index();
        if right.size() != Some(size) || shifted {
            return Ok(Logical::False);
        }
        self.charge(size)?;
        let mut result = Logical::True;
        if ordered(left) && ordered(right) {
            for place in 0..size {
                result = result.min(self.equivalent(
                    &self.member(left, place)?,
                    &self.member(right, place)?,
                    by_value,
                )?);
                if result == Logical::False {
                    break;
                }
            }
            return Ok(result);
        }
        let others = self.members(right)?;
        let mut places = self.places_by(&others, by_value)?;
        for member in self.members(left)? {
            if self.take_match(&mut places, &others, &member, by_value)?.is_none() {
                return Ok(Logical::False);
            }
        }
        Ok(result)
    }

    /// The places of `members` by their hashes, last first.
    pub fn places_by(&mut self, members: &[Value<'w>], by_value: bool) -> Eval<HashMap<u64, Vec<usize>>> {
        let mut places: HashMap<u64, Vec<usize>> = HashMap::default();
        for (place, member) in members.iter().enumerate().rev() {
            places.entry(self.hash(member, by_value)?).or_default().push(place);
        }
        Ok(places)
    }

    /// Takes from `places` the first member that is not known to differ from `item`.
    pub fn take_match(
        &mut self,
        places: &mut HashMap<u64, Vec<usize>>,
        members: &[Value<'w>],
        item: &Value<'w>,
        by_value: bool,
    ) -> Eval<Option<usize>> {
        let Some(candidates) = places.get_mut(&self.hash(item, by_value)?) else { return Ok(None) };
        for at in (0..candidates.len()).rev() {
            self.charge(1)?;
            if self.settled(&members[candidates[at]], item, by_value)? != Logical::False {
                return Ok(Some(candidates.remove(at)));
            }
        }
        Ok(None)
    }

    /// VALUE_UNIQUE
    pub fn are_unique(&mut self, members: &[Value<'w>]) -> Eval<Logical> {
        let mut earlier: HashMap<u64, Vec<usize>> = HashMap::default();
        let mut result = if members.iter().any(Value::is_unset) { Logical::Unknown } else { Logical::True };
        for (place, member) in members.iter().enumerate() {
            let alike = earlier.entry(self.hash(member, true)?).or_default();
            for &other in &*alike {
                self.charge(1)?;
                result = result.min(!self.equal(&members[other], member)?);
                if result == Logical::False {
                    return Ok(result);
                }
            }
            alike.push(place);
        }
        Ok(result)
    }

    /// A hash that is the same for values that are equal, by value or as instances.
    pub fn hash(&mut self, value: &Value<'w>, by_value: bool) -> Eval<u64> {
        self.hash_within(value, by_value.then_some(HASHED_LEVELS))
    }

    fn hash_within(&mut self, value: &Value<'w>, levels: Option<u8>) -> Eval<u64> {
        let hasher = FixedState::default();
        let mut sum = 0_u64;
        match (value, levels) {
            (Value::Instance(row), None) => return Ok(hasher.hash_one(row)),
            (Value::Instance(_) | Value::Built(_), Some(levels @ 1..)) => {
                let Some(plan) = self.plan_of(value)? else { return Ok(0) };
                self.charge(plan.slots.len())?;
                for (index, slot) in plan.slots.iter().enumerate().filter(|(_, slot)| slot.derived.is_none())
                {
                    let part = self.hash_within(&self.slot(value, plan, index)?, Some(levels - 1))?;
                    sum = sum.wrapping_add(hasher.hash_one((slot.attribute, part)));
                }
            }
            (Value::Integer(..) | Value::Real(..), _) => {
                return Ok(hasher.hash_one(value.as_real().map(|value| (value + 0.0).to_bits())));
            }
            (Value::Item(item, _), _) => return Ok(hasher.hash_one(item)),
            (Value::Logical(value, _), _) => return Ok(*value as u64),
            (Value::Binary(bits, _), _) => return Ok(hasher.hash_one(bits)),
            (Value::Str(..) | Value::Text(..), _) => return Ok(hasher.hash_one(value.as_bytes())),
            // A sum, so that the order of the members does not matter.
            _ => {
                for place in 0..value.size().unwrap_or(0) {
                    self.charge(1)?;
                    sum = sum.wrapping_add(
                        hasher.hash_one(self.hash_within(&self.member(value, place)?, levels)?),
                    );
                }
            }
        }
        Ok(sum)
    }
}
