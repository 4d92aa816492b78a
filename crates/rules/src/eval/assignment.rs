//! Assignment (13.3). It changes local copies only, never the file.

use std::rc::Rc;

use stepcheck_express::AggregateKind::{Any, Array};
use stepcheck_model::internal::{AttributeSource, Form, Sort, constant};

use super::value::Ty;
use super::{Eval, Evaluator, Value};
use crate::ir::{AggregateCoercion, Coercion, Place, Step};

impl<'w> Evaluator<'w> {
    #[inline(always)]
    pub fn assign(&mut self, place: &'w Place, value: Value<'w>) -> Eval<()> {
        let Some(at) = self.frame_of(place.owner).map(|base| base + place.slot as usize) else {
            return Ok(());
        };
        self.stack[at] = if place.path.is_empty() {
            self.coerce(value, &place.coercion)?
        } else {
            self.assign_part(place, at, value)?
        };
        Ok(())
    }

    #[inline(never)]
    fn assign_part(&mut self, place: &'w Place, at: usize, value: Value<'w>) -> Eval<Value<'w>> {
        // The indices may read the variable, so they come before it is taken out.
        let mut indices = smallvec::SmallVec::<[Option<i64>; 4]>::new();
        for step in &place.path {
            indices.push(if let Step::Index(index) = step { self.eval(index)?.as_integer() } else { None });
        }
        let whole = std::mem::take(&mut self.stack[at]);
        self.with_part(whole, &place.path, &indices, &place.coercion, value)
    }

    /// `whole`, with the part at `path` replaced by `value`.
    fn with_part(
        &mut self,
        whole: Value<'w>,
        path: &'w [Step],
        indices: &[Option<i64>],
        coercion: &'w Coercion,
        value: Value<'w>,
    ) -> Eval<Value<'w>> {
        let Some((step, rest)) = path.split_first() else { return self.coerce(value, coercion) };
        if let Step::Attribute(key) = step {
            let Some(mut built) = self.local_copy(&whole)? else { return Ok(whole) };
            drop(whole);
            if let Some(AttributeSource::Slot(index) | AttributeSource::BoundedSlot(index)) =
                built.plan.source(self.schema, key)
            {
                let (own, index) = (Rc::make_mut(&mut built), index as usize);
                let part = self.with_part(
                    std::mem::take(&mut own.slots[index]),
                    rest,
                    &indices[1..],
                    &Coercion::None,
                    value,
                )?;
                own.depth = own.depth.max(part.depth().saturating_add(1));
                own.slots[index] = self.conform(part, &own.plan.slots[index].form)?;
            }
            return Self::shallow(Value::Built(built));
        }
        // Published schemas fill in aggregates that they never initialised.
        let whole =
            if whole.is_unset() { self.coerce(Value::aggregate(Any, Vec::new()), coercion)? } else { whole };
        let place =
            indices[0].and_then(|index| usize::try_from(index.checked_sub(whole.first_index())?).ok());
        let Some((place, size)) = place.zip(whole.size()) else { return Ok(whole) };
        let mut aggregate = self.owned(whole)?;
        let own = Rc::make_mut(&mut aggregate);
        if place >= size {
            self.allocate(place - size + 1)?;
            own.members_mut().resize(place + 1, Value::Unset);
        }
        let element =
            if let Coercion::Aggregate(declared) = coercion { &declared.element } else { &Coercion::None };
        let part = self.with_part(
            std::mem::take(&mut own.members_mut()[place]),
            rest,
            &indices[1..],
            element,
            value,
        )?;
        own.hold(&part);
        own.members_mut()[place] = part;
        Self::shallow(Value::Aggregate(aggregate))
    }

    #[inline(always)]
    pub fn coerce(&mut self, mut value: Value<'w>, coercion: &'w Coercion) -> Eval<Value<'w>> {
        match coercion {
            Coercion::None | Coercion::Instance => {}
            Coercion::Named(ty) => value.name_type(*ty),
            Coercion::Aggregate(declared) => return self.coerce_aggregate(value, declared),
        }
        Ok(value)
    }

    #[inline(never)]
    fn coerce_aggregate(&mut self, value: Value<'w>, declared: &'w AggregateCoercion) -> Eval<Value<'w>> {
        let Some(kind) = value.kind().filter(|&kind| !declared.leaves_alone(Some(kind))) else {
            return Ok(value);
        };
        let mut bounds = (None, None);
        if let Some([lower, upper]) =
            declared.bounds.as_ref().filter(|_| kind == Any || declared.kind == Array)
        {
            bounds = (self.eval(lower)?.as_integer(), self.eval(upper)?.as_integer());
        }
        let nested = matches!(declared.element, Coercion::Aggregate(_));
        let adds_nothing = declared.ty.is_none()
            && !nested
            && matches!(bounds, (None | Some(0), None))
            && declared.kind != Array;
        if kind == Array
            && declared.kind == Array
            && bounds.0.is_none_or(|lower| lower == value.first_index())
        {
            return Ok(value);
        }
        let value = self.with_kind(value, declared.kind)?;
        if adds_nothing {
            return Ok(value);
        }
        let mut aggregate = self.owned(value)?;
        let own = Rc::make_mut(&mut aggregate);
        ((own.lower, own.upper), own.ty) = (bounds, Ty::new(declared.ty));
        if nested {
            own.rank = own.rank.max(2);
            for member in own.members_mut() {
                *member = self.coerce(std::mem::take(member), &declared.element)?;
            }
        }
        Ok(Value::Aggregate(aggregate))
    }

    /// Like `coerce`, for the attribute of a constructed entity.
    pub fn conform(&mut self, mut value: Value<'w>, form: &'w Form) -> Eval<Value<'w>> {
        match &form.sort {
            Sort::Aggregate(declared) if value.kind() == Some(Any) && declared.kind != Any => {
                let value = self.with_kind(value, declared.kind)?;
                let mut aggregate = self.owned(value)?;
                let own = Rc::make_mut(&mut aggregate);
                (own.lower, own.upper, own.ty) =
                    (constant(declared.lower), constant(declared.upper), Ty::new(form.ty));
                for member in own.members_mut() {
                    *member = self.conform(std::mem::take(member), &declared.element)?;
                }
                return Ok(Value::Aggregate(aggregate));
            }
            Sort::Select { .. } => {}
            _ => form.ty.into_iter().for_each(|ty| value.name_type(ty)),
        }
        Ok(value)
    }
}
