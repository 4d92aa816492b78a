//! Aggregate initialisers and operators (clauses 12.6 and 12.9).

use std::rc::Rc;

use foldhash::HashSet;
use stepcheck_express::AggregateKind::{self, Any, Array, Bag, List, Set};
use stepcheck_model::internal::{Form, Sort};

use super::value::{Aggregate, FEW, Order, Ty};
use super::{Abort, Eval, Evaluator, Value};
use crate::ir::{Logical, Node, Op};
use crate::limits::MAX_RULE_VALUE_SIZE;

/// A set notes so many of the TYPEOFs that are added to it.
const FEW_TYPES: usize = 64;

impl<'w> Evaluator<'w> {
    pub fn initialiser(&mut self, elements: &'w [Node]) -> Eval<Value<'w>> {
        let mut members = Vec::with_capacity(elements.len());
        for element in elements {
            if let Op::Repeat = element.op {
                let (value, count) = (self.eval(&element.args[0])?, self.eval(&element.args[1])?);
                let Some(count) = count.as_integer() else { return Ok(Value::Unset) };
                let count = usize::try_from(count).unwrap_or(0);
                self.allocate(count.saturating_add(members.len()))?;
                members.resize(members.len() + count, value);
            } else {
                members.push(self.eval(element)?);
            }
        }
        Self::shallow(Value::aggregate(Any, members))
    }

    pub fn members(&mut self, aggregate: &Value<'w>) -> Eval<Vec<Value<'w>>> {
        let size = aggregate.size().unwrap_or(0);
        self.allocate(size)?;
        let mut members = Vec::with_capacity(size + 1);
        for place in 0..size {
            members.push(self.member(aggregate, place)?);
        }
        Ok(members)
    }

    /// An aggregate that nothing else shares, so that it can be changed in place.
    pub fn owned(&mut self, value: Value<'w>) -> Eval<Rc<Aggregate<'w>>> {
        if let Value::Aggregate(mut aggregate) = value {
            if Rc::strong_count(&aggregate) > 1 {
                self.charge(aggregate.members().len())?;
                Rc::make_mut(&mut aggregate);
            }
            return Ok(aggregate);
        }
        let mut aggregate = Aggregate::new(value.kind().unwrap_or(Any), self.members(&value)?);
        ((aggregate.lower, aggregate.upper), aggregate.ty, aggregate.rank) =
            (value.bounds(), Ty::new(value.ty()), rank(&value));
        Ok(Rc::new(aggregate))
    }

    /// `item IN aggregate`
    pub fn contains(&mut self, aggregate: &Value<'w>, item: &Value<'w>) -> Eval<Logical> {
        let Some(size) = aggregate.size().filter(|_| !item.is_unset()) else { return Ok(Logical::Unknown) };
        if let Value::Types(types) = aggregate {
            return Ok(item.as_bytes().is_some_and(|name| types.contains(name)).into());
        }
        if let (&Value::Instance(row), false) = (item, aggregate.kind() == Some(Array)) {
            match aggregate {
                Value::Aggregate(aggregate) => return Ok(aggregate.holds_instance(row).into()),
                Value::Rows(rows, Order::File) => return Ok(rows.binary_search(&row).is_ok().into()),
                _ if size > FEW => return self.holds_among_many(aggregate, row).map(Logical::from),
                _ => {}
            }
        }
        if let Value::Aggregate(built) = aggregate
            && let Some(found) = built.holds_text(item).filter(|_| built.kind != Array)
        {
            return Ok(found.into());
        }
        self.charge(size / 4)?;
        let mut found = Ok(Logical::False);
        for place in 0..size {
            match self.member(aggregate, place) {
                Ok(Value::Unset) => found = found.and(Ok(Logical::Unknown)),
                Ok(member) if self.same(&member, item)? == Logical::True => return Ok(Logical::True),
                Ok(_) => {}
                Err(abort) => found = Err(abort),
            }
        }
        found
    }

    fn holds_among_many(&mut self, aggregate: &Value<'w>, row: u32) -> Eval<bool> {
        // Addresses are even, so an odd number can stand for a cell.
        let key = match aggregate {
            Value::Stored(_, first, size) => (*first as usize * 2 + 1, *size as usize),
            Value::Rows(rows, _) => (rows.as_ptr().addr(), rows.len()),
            Value::Users(users, _) => (users.as_ptr().addr(), users.len()),
            _ => return Ok(false),
        };
        if !self.instance_sets.contains_key(&key) {
            let members = self.members(aggregate)?.into_iter();
            let rows: HashSet<u32> = members
                .filter_map(|member| if let Value::Instance(row) = member { Some(row) } else { None })
                .collect();
            self.instance_sets.insert(key, rows);
        }
        Ok(self.instance_sets[&key].contains(&row))
    }

    /// Adds a member, unless the aggregate is a set that has it.
    pub fn add_member(&mut self, aggregate: &mut Aggregate<'w>, member: Value<'w>) -> Eval<()> {
        self.charge(1)?;
        let present = match (aggregate.kind, &member) {
            (Set, Value::Instance(row)) => aggregate.holds_instance(*row),
            (Set, _) if let Some(found) = aggregate.holds_text(&member) => found,
            (Set, _) => self.place_of(aggregate.members(), &member)?.is_some(),
            _ => false,
        };
        if !present {
            aggregate.push(member);
        }
        if aggregate.members().len() > MAX_RULE_VALUE_SIZE || aggregate.depth == u8::MAX {
            Err(Abort::Size)
        } else {
            Ok(())
        }
    }

    fn place_of(&mut self, members: &[Value<'w>], item: &Value<'w>) -> Eval<Option<usize>> {
        self.charge(members.len() / 4)?;
        for (place, member) in members.iter().enumerate() {
            if self.same(member, item)? == Logical::True {
                return Ok(Some(place));
            }
        }
        Ok(None)
    }

    /// The same members as an aggregate of another kind. A set loses its repeats.
    pub fn with_kind(&mut self, value: Value<'w>, kind: AggregateKind) -> Eval<Value<'w>> {
        let may_repeat = kind == Set && value.size() > Some(1);
        match value {
            _ if value.kind() == Some(kind) => Ok(value),
            Value::Users(users, _) if !may_repeat => Ok(Value::Users(users, kind)),
            _ => {
                let mut aggregate = self.owned(value)?;
                let own = Rc::make_mut(&mut aggregate);
                (own.kind, own.lower, own.upper) = (kind, None, None);
                if may_repeat {
                    for member in std::mem::take(own.members_mut()) {
                        self.add_member(own, member)?;
                    }
                }
                Ok(Value::Aggregate(aggregate))
            }
        }
    }

    /// `left + right`, where one of them is an aggregate.
    pub fn union(&mut self, left: Value<'w>, right: Value<'w>) -> Eval<Value<'w>> {
        if let Value::Aggregate(set) = &left
            && set.kind == Set
            && (set.holds_types(&right) || set.holds_text(&right) == Some(true))
        {
            return Ok(left);
        }
        // In a list of lists, a plain list is one more member.
        let (left_rank, right_rank) = (rank(&left), rank(&right));
        if left_rank < right_rank && left.size() != Some(0) {
            let mut aggregate = self.owned(right)?;
            let own = Rc::make_mut(&mut aggregate);
            self.add_member(own, left)?;
            if matches!(own.kind, List | Any) {
                self.charge(own.members().len() / 8)?;
                own.members_mut().rotate_right(1);
            }
            return Ok(Value::Aggregate(aggregate));
        }
        let is_member = left_rank > right_rank && right.size() != Some(0);
        let left = match (left.kind(), right.kind()) {
            (Some(Any), Some(kind @ (Set | Bag | List))) if !is_member => self.with_kind(left, kind)?,
            _ => left,
        };
        if !is_member && right.size() == Some(0) {
            return Ok(left);
        }
        let mut aggregate = self.owned(left)?;
        let own = Rc::make_mut(&mut aggregate);
        if is_member {
            self.add_member(own, right)?;
        } else {
            for place in 0..right.size().unwrap_or(0) {
                self.add_member(own, self.member(&right, place)?)?;
            }
            if let (Value::Types(types), Set, ..FEW_TYPES) = (right, own.kind, own.types.len()) {
                own.types.push(types);
            }
        }
        Ok(Value::Aggregate(aggregate))
    }

    /// `left * right`
    pub fn intersection(&mut self, mut left: Value<'w>, mut right: Value<'w>) -> Eval<Value<'w>> {
        if left.kind() != Some(Set) && right.kind() != Some(Set) {
            let surplus = self.difference(left.clone(), right)?;
            let common = self.difference(left, surplus)?;
            return self.with_kind(common, Bag);
        }
        if left.size() > right.size() {
            std::mem::swap(&mut left, &mut right);
        }
        let mut common = Aggregate::new(Set, Vec::new());
        for place in 0..left.size().unwrap_or(0) {
            self.charge(1)?;
            let member = self.member(&left, place)?;
            if self.contains(&right, &member)? == Logical::True {
                self.add_member(&mut common, member)?;
            }
        }
        Ok(Value::Aggregate(Rc::new(common)))
    }

    /// `left - right`: each member of `right` takes away one occurrence.
    pub fn difference(&mut self, left: Value<'w>, right: Value<'w>) -> Eval<Value<'w>> {
        let (kind, mut kept) = (left.kind().unwrap_or(Any), self.members(&left)?);
        if rank(&left) > rank(&right) && right.size() != Some(0) {
            self.place_of(&kept, &right)?.map(|place| kept.remove(place));
        } else if kind == Set {
            for member in std::mem::take(&mut kept) {
                if self.contains(&right, &member)? != Logical::True {
                    kept.push(member);
                }
            }
        } else {
            let mut places = self.places_by(&kept, false)?;
            let mut removed = vec![false; kept.len()];
            for member in self.members(&right)? {
                let found = self.take_match(&mut places, &kept, &member, false)?;
                found.into_iter().for_each(|place| removed[place] = true);
            }
            kept = kept
                .into_iter()
                .zip(removed)
                .filter_map(|(member, removed)| (!removed).then_some(member))
                .collect();
        }
        Ok(Value::aggregate(kind, kept))
    }

    /// `part <= whole`
    pub fn is_subset(&mut self, part: &Value<'w>, whole: &Value<'w>) -> Eval<Logical> {
        if let Value::Types(_) = part {
            if matches!(whole, Value::Aggregate(whole) if whole.holds_types(part)) {
                return Ok(Logical::True);
            }
            for place in 0..part.size().unwrap_or(0) {
                self.charge(1)?;
                if self.contains(whole, &self.member(part, place)?)? != Logical::True {
                    return Ok(Logical::False);
                }
            }
            return Ok(Logical::True);
        }
        let part = if whole.kind() == Some(Set) && part.kind() == Some(Any) {
            self.with_kind(part.clone(), Set)?
        } else {
            part.clone()
        };
        Ok((self.difference(part, whole.clone())?.size() == Some(0)).into())
    }
}

/// How many aggregates lie inside one another in a value.
fn rank(value: &Value<'_>) -> u8 {
    fn of_form(form: &Form) -> u8 {
        if let Sort::Aggregate(aggregate) = &form.sort {
            of_form(&aggregate.element).saturating_add(1)
        } else {
            0
        }
    }
    match value {
        Value::Stored(form, ..) => of_form(form),
        Value::Aggregate(aggregate) => {
            aggregate.rank.max(aggregate.members().first().map_or(0, rank).saturating_add(1))
        }
        _ => u8::from(value.size().is_some()),
    }
}
