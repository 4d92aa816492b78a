//! Reading instances: attributes, members, and users.

use std::borrow::Cow;
use std::rc::Rc;

use stepcheck_express::{AggregateKind, AttributeId, AttributeKind, Bound, EntityId, Type};
use stepcheck_model::internal::{
    AttributeRef, AttributeSource, Cell, Form, Plan, Role, Sort, Stored, Use, constant,
};
use stepcheck_p21::quick::{decode_binary, decode_string, parse_integer, parse_real};

use super::value::Ty;
use super::{Abort, Eval, Evaluator, Value};
use crate::ir::Logical;

impl<'w> Evaluator<'w> {
    /// The plan of an entity value; `None` for any other value.
    #[inline(always)]
    pub fn plan_of(&self, value: &Value<'w>) -> Eval<Option<&'w Plan>> {
        match value {
            Value::Instance(row) => self.population.plan(*row).map(Some).ok_or(Abort::Skip),
            Value::Probe(kind) => Ok(self.population.typing.plans[*kind as usize]),
            Value::Built(built) => Ok(Some(built.plan)),
            _ => Ok(None),
        }
    }

    #[inline(never)]
    pub fn attribute(&mut self, base: &Value<'w>, key: &AttributeRef) -> Eval<Value<'w>> {
        let Some(plan) = self.plan_of(base)? else { return Ok(Value::Unset) };
        self.read(base, plan, plan.source(self.schema, key))
    }

    #[inline(never)]
    pub fn read(
        &mut self,
        base: &Value<'w>,
        plan: &'w Plan,
        source: Option<AttributeSource>,
    ) -> Eval<Value<'w>> {
        match source {
            Some(AttributeSource::Slot(index)) => self.slot(base, plan, index as usize),
            Some(AttributeSource::Derived(id)) => {
                self.apply(self.program.derived(self.schema, id), base.clone())
            }
            Some(AttributeSource::BoundedSlot(index)) => self.bounded_slot(base, plan, index as usize),
            Some(AttributeSource::Inverse(id)) => self.inverse(base, id),
            None => Ok(Value::Unset),
        }
    }

    #[inline(always)]
    pub fn slot(&self, base: &Value<'w>, plan: &'w Plan, index: usize) -> Eval<Value<'w>> {
        match base {
            Value::Instance(row) => {
                self.stored(self.population.cell_of(*row, index), &plan.slots[index].form)
            }
            Value::Built(built) => Ok(built.slots[index].clone()),
            _ => Err(Abort::Specific),
        }
    }

    /// The value in a cell of the tape.
    #[inline(always)]
    pub fn stored(&self, cell: usize, form: &'w Form) -> Eval<Value<'w>> {
        self.unpacked(self.population.packed(cell), form)
    }

    #[inline(always)]
    pub fn unpacked(&self, cell: Cell, form: &'w Form) -> Eval<Value<'w>> {
        Ok(match cell.get() {
            Stored::Instance(row) => Value::Instance(row),
            Stored::Plain(span) => Value::Str(&self.population.text[span], Ty::new(form.ty)),
            Stored::List(cells) => Value::Stored(form, cells.start as u32, cells.len() as u32),
            _ => return self.decoded(cell, form),
        })
    }

    #[inline(never)]
    fn decoded(&self, cell: Cell, form: &'w Form) -> Eval<Value<'w>> {
        let (text, ty, tables) = (self.population.text, Ty::new(form.ty), self.population.typing.tables);
        Ok(match (cell.get(), &form.sort) {
            (Stored::Unset, _) => Value::Unset,
            (Stored::Logical(value), _) => {
                Value::Logical([Logical::False, Logical::Unknown, Logical::True][usize::from(value)], ty)
            }
            (Stored::Integer(span), _) => match parse_integer(&text[span.clone()]) {
                Some(value) => Value::Integer(value, ty),
                None => Value::Real(parse_real(&text[span]), ty),
            },
            (Stored::Real(span), Sort::Whole | Sort::Integer) => {
                Value::Integer(parse_real(&text[span]) as i64, ty)
            }
            (Stored::Real(span), _) => Value::Real(parse_real(&text[span]), ty),
            (Stored::Item(place), Sort::Enumeration(enumeration)) => {
                tables.enumeration(self.schema, *enumeration).symbols[place as usize]
                    .map_or(Value::Unset, |item| Value::Item(item, ty))
            }
            (Stored::String(open), _) => Value::Text(Rc::from(decode_string(text, open)), ty),
            (Stored::Binary(open), _) => Value::Binary(decode_binary(text, open).into(), ty),
            (Stored::Typed(ty, cell), _) => {
                self.stored(cell, form.of_keyword(tables.form(self.schema, ty)))?.with_keyword()
            }
            (Stored::Constant(id), _) => {
                let mut value = self.constant_in_file(id)?;
                form.ty
                    .filter(|_| !matches!(form.sort, Sort::Select { .. }))
                    .into_iter()
                    .for_each(|ty| value.name_type(ty));
                value
            }
            _ => return Err(Abort::Skip),
        })
    }

    /// The value of a bound or a width in the declaration of an attribute of `base`.
    pub fn bound(&mut self, bound: Bound, base: &Value<'w>, declaration: AttributeId) -> Eval<Option<i64>> {
        let Bound::Expression(module, expression) = bound else { return Ok(constant(bound)) };
        let function = self.program.bound(self.schema, module, expression, self.schema[declaration].entity);
        Ok(self.apply(function, base.clone())?.as_integer())
    }

    #[inline(never)]
    fn bounded_slot(&mut self, base: &Value<'w>, plan: &'w Plan, index: usize) -> Eval<Value<'w>> {
        let (value, slot) = (self.slot(base, plan, index)?, &plan.slots[index]);
        // A bound that reads its own attribute, as in `LIST [1:SIZEOF(x)]`, gets it without bounds.
        let (Sort::Aggregate(form), Some(_), false) = (&slot.form.sort, value.size(), self.in_bound) else {
            return Ok(value);
        };
        self.in_bound = true;
        let bounds = [form.lower, form.upper].map(|bound| self.bound(bound, base, slot.declaration));
        self.in_bound = false;
        let mut aggregate = self.owned(value)?;
        let own = Rc::make_mut(&mut aggregate);
        (own.lower, own.upper) = (bounds[0]?, bounds[1]?);
        Ok(Value::Aggregate(aggregate))
    }

    /// The users that an inverse attribute collects, unless some may be missing.
    pub fn inverse_users(&self, row: u32, id: AttributeId) -> Eval<Cow<'w, [Use]>> {
        self.knows_inverse_users(row, id).then(|| self.known_inverse_users(row, id)).ok_or(Abort::Skip)
    }

    pub fn knows_inverse_users(&self, row: u32, id: AttributeId) -> bool {
        let AttributeKind::Inverse(inverse) = self.schema[id].kind else { return true };
        self.population.knows_users(row, Role::Of(inverse.entity, inverse.attribute))
    }

    /// In a BAG each is there as often as it refers (9.2.1.3).
    pub fn known_inverse_users(&self, row: u32, id: AttributeId) -> Cow<'w, [Use]> {
        let AttributeKind::Inverse(inverse) = self.schema[id].kind else { return Cow::Borrowed(&[]) };
        let role = Role::Of(inverse.entity, inverse.attribute);
        let is_bag =
            matches!(&self.schema[id].ty, Type::Aggregate(aggregate) if aggregate.kind == AggregateKind::Bag);
        if is_bag { self.population.known_uses(row, role) } else { self.population.known_users(row, role) }
    }

    #[inline(never)]
    fn inverse(&mut self, base: &Value<'w>, id: AttributeId) -> Eval<Value<'w>> {
        let users = if let Value::Instance(row) = base {
            self.inverse_users(*row, id)?
        } else {
            Cow::Borrowed(&[][..])
        };
        match (&self.schema[id].ty, &*users) {
            (Type::Aggregate(aggregate), _) => self.users_value(users, aggregate.kind),
            (_, [only]) => Ok(Value::Instance(only.user)),
            _ => Ok(Value::Unset),
        }
    }

    #[inline(always)]
    pub fn used_in(&mut self, subject: &Value<'w>, role: Role) -> Eval<Value<'w>> {
        match *subject {
            Value::Instance(row) => {
                self.users_value(self.population.users(row, role).ok_or(Abort::Skip)?, AggregateKind::Bag)
            }
            Value::Probe(_) => self.assume_unused(role).map(|()| Value::Users(&[], AggregateKind::Bag)),
            _ => Ok(Value::Users(&[], AggregateKind::Bag)),
        }
    }

    /// All instances of an entity, unless some may be missing.
    pub fn extent(&mut self, entity: EntityId) -> Option<&'w [u32]> {
        if let Some(&(_, rows)) = self.extents.iter().find(|(known, _)| *known == entity) {
            return rows;
        }
        let rows = (!self.population.is_doubtful(entity)).then(|| self.population.extent(entity));
        self.extents.push((entity, rows));
        rows
    }

    pub fn extents_read(&self) -> impl Iterator<Item = EntityId> {
        self.extents.iter().map(|&(entity, _)| entity)
    }

    #[inline(always)]
    pub fn users_value(&mut self, users: Cow<'w, [Use]>, kind: AggregateKind) -> Eval<Value<'w>> {
        match users {
            Cow::Borrowed(users) => Ok(Value::Users(users, kind)),
            Cow::Owned(users) => self.copied_users(&users, kind),
        }
    }

    #[inline(never)]
    fn copied_users(&mut self, users: &[Use], kind: AggregateKind) -> Eval<Value<'w>> {
        self.charge(users.len())?;
        Ok(Value::aggregate(kind, users.iter().map(|one| Value::Instance(one.user)).collect()))
    }

    /// The member at `place`, from 0, which must be less than the aggregate's size.
    #[inline(always)]
    pub fn member(&self, aggregate: &Value<'w>, place: usize) -> Eval<Value<'w>> {
        match aggregate {
            Value::Stored(Form { sort: Sort::Aggregate(form), .. }, first, _) => {
                self.stored(*first as usize + place, &form.element)
            }
            Value::Rows(rows, _) => Ok(Value::Instance(rows[place])),
            Value::Users(users, _) => Ok(Value::Instance(users[place].user)),
            Value::Types(types) => Ok(Value::Str(types.names[place].as_bytes(), Ty::NONE)),
            Value::Aggregate(aggregate) => Ok(aggregate.members()[place].clone()),
            _ => Ok(Value::Unset),
        }
    }

    /// `base[index]`. An index out of range gives `?`.
    #[inline(always)]
    pub fn index(&mut self, base: &Value<'w>, index: &Value<'w>) -> Eval<Value<'w>> {
        self.member_at(base, index.as_integer()).unwrap_or_else(|| self.slice(base, index, index))
    }

    /// Likewise, if `base` is an aggregate.
    #[inline(always)]
    pub fn member_at(&self, base: &Value<'w>, index: Option<i64>) -> Option<Eval<Value<'w>>> {
        let size = base.size()?;
        let place = index.and_then(|index| usize::try_from(index.checked_sub(base.first_index())?).ok());
        Some(place.filter(|&place| place < size).map_or(Ok(Value::Unset), |place| self.member(base, place)))
    }

    /// `base[first:last]` of a string or a binary.
    #[inline(never)]
    pub fn slice(&mut self, base: &Value<'w>, first: &Value<'w>, last: &Value<'w>) -> Eval<Value<'w>> {
        let place = |index: &Value<'_>| usize::try_from(index.as_integer()?).ok();
        let Some((first, last)) =
            place(first).zip(place(last)).filter(|&(first, last)| 0 < first && first <= last)
        else {
            return Ok(Value::Unset);
        };
        if let Value::Binary(bits, _) = base {
            self.charge(bits.len().min(last - first) / 16)?;
            return Ok(bits
                .get(first - 1..last)
                .map_or(Value::Unset, |bits| Value::Binary(bits.into(), Ty::NONE)));
        }
        let Some(text) = base.as_str() else { return Ok(Value::Unset) };
        self.charge(text.len() / 16)?;
        let part: String = text.chars().take(last).skip(first - 1).collect();
        Ok(if part.chars().count() == last - first + 1 { Value::text(part) } else { Value::Unset })
    }
}
