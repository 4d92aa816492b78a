//! Which types have rules, so that values of all others need no visit.

use fixedbitset::FixedBitSet;
use stepcheck_express::{Bound, Named, Schema, Type, TypeId, TypeKind};
use stepcheck_model::internal::{Form, Sort};

/// The defined types that have something to check, in themselves or in what they can hold.
pub(crate) struct ConstrainedTypes(FixedBitSet);

pub(crate) fn is_expression(bound: Bound) -> bool {
    matches!(bound, Bound::Expression(..))
}

impl ConstrainedTypes {
    pub fn new(schema: &Schema) -> ConstrainedTypes {
        let mut holders: Vec<Vec<TypeId>> = vec![Vec::new(); schema.type_id_count()];
        let mut pending = Vec::new();
        for ty in schema.types() {
            let mut own = !schema[ty].where_rules.is_empty();
            // An extension's members count for its base, and the other way round.
            let mut held: Vec<TypeId> =
                schema[ty].based_on.iter().chain(&schema[ty].extensions).copied().collect();
            match &schema[ty].kind {
                TypeKind::Select(select) => held.extend(
                    select
                        .members
                        .iter()
                        .filter_map(|&member| if let Named::Type(ty) = member { Some(ty) } else { None }),
                ),
                TypeKind::Underlying(underlying) => own |= has_expression(underlying, &mut held),
                TypeKind::Enumeration(_) => {}
            }
            held.into_iter().for_each(|inner| holders[inner.index()].push(ty));
            pending.extend(own.then_some(ty));
        }
        let mut constrained = FixedBitSet::with_capacity(holders.len());
        while let Some(ty) = pending.pop() {
            if !constrained.put(ty.index()) {
                pending.extend(&holders[ty.index()]);
            }
        }
        ConstrainedTypes(constrained)
    }

    pub fn contains(&self, ty: TypeId) -> bool {
        self.0.contains(ty.index())
    }

    pub fn apply_to(&self, form: &Form) -> bool {
        form.ty.is_some_and(|ty| self.0.contains(ty.index()))
            || match &form.sort {
                Sort::Aggregate(aggregate) => {
                    is_expression(aggregate.lower)
                        || is_expression(aggregate.upper)
                        || self.apply_to(&aggregate.element)
                }
                Sort::String(size) | Sort::Binary(size) => {
                    size.width.is_some_and(|width| is_expression(width.length))
                }
                _ => false,
            }
    }
}

/// Whether a type has a bound or a width that is an expression. Adds the defined type in it to `held`.
fn has_expression(ty: &Type, held: &mut Vec<TypeId>) -> bool {
    match ty {
        Type::Aggregate(aggregate) => {
            has_expression(&aggregate.element, held)
                || is_expression(aggregate.lower)
                || is_expression(aggregate.upper)
        }
        Type::String(width) | Type::Binary(width) => width.is_some_and(|width| is_expression(width.length)),
        Type::Defined(inner) => {
            held.push(*inner);
            false
        }
        _ => false,
    }
}
