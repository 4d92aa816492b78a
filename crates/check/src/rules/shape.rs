//! What the rules need to know of an entity set.

use std::sync::OnceLock;

use stepcheck_express::ast::Symbol;
use stepcheck_express::{AttributeId, AttributeKind, Bound, Named, Schema};
use stepcheck_model::internal::Layout;

use super::code::Key;
use super::type_name::qualified;
use crate::form::Sort;
use crate::plan::Plan;

/// Where the value of an attribute comes from.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Source {
    Slot(u32),
    /// The slot of an aggregate whose bounds are expressions.
    BoundedSlot(u32),
    /// The declaration that is in force, as for `Inverse`.
    Derived(AttributeId),
    Inverse(AttributeId),
}

pub(crate) struct Member {
    pub symbol: Symbol,
    pub original: AttributeId,
    pub source: Source,
}

pub(crate) struct Shape {
    /// Every attribute; a renamed one under both its names.
    pub members: Vec<Member>,
    type_names: OnceLock<Vec<String>>,
}

impl Plan {
    #[inline(always)]
    pub(super) fn shape(&self, schema: &Schema) -> &Shape {
        self.shape.get_or_init(|| Shape::new(schema, self))
    }

    /// Where an attribute comes from; `None` if these entities lack it.
    #[inline(always)]
    pub(super) fn source(&self, schema: &Schema, key: &Key) -> Option<Source> {
        if key.group.is_some_and(|group| !self.layout.is_a(group)) {
            return None;
        }
        let mut namesake = None;
        for member in self.shape(schema).members.iter().filter(|member| member.symbol == key.symbol) {
            if key.original.is_none_or(|original| original == member.original) {
                return Some(member.source);
            }
            namesake = namesake.or(Some(member.source));
        }
        namesake
    }
}

impl Shape {
    #[cold]
    fn new(schema: &Schema, plan: &Plan) -> Shape {
        let mut members: Vec<Member> = Vec::new();
        for &id in plan.layout.entities.iter().flat_map(|&entity| &schema[entity].attributes) {
            let (symbol, original) = (schema[id].symbol, schema[id].original);
            let slot = plan.slots.iter().zip(0..).find(|(slot, _)| slot.attribute == original);
            let source = match (schema[id].kind, slot) {
                (_, Some((slot, index))) => match (slot.derived, &slot.form.sort) {
                    (Some(derived), _) => Source::Derived(derived),
                    (_, Sort::Aggregate(form))
                        if [form.lower, form.upper]
                            .iter()
                            .any(|bound| matches!(bound, Bound::Expression(..))) =>
                    {
                        Source::BoundedSlot(index)
                    }
                    _ => Source::Slot(index),
                },
                (AttributeKind::Derived(_), None) => Source::Derived(id),
                (AttributeKind::Inverse(_), None) => Source::Inverse(id),
                (AttributeKind::Explicit, None) => continue,
            };
            members
                .iter_mut()
                .filter(|member| member.original == original)
                .for_each(|member| member.source = source);
            if !members.iter().any(|member| member.original == original && member.symbol == symbol) {
                members.push(Member { symbol, original, source });
            }
        }
        Shape { members, type_names: OnceLock::new() }
    }

    /// What TYPEOF gives: the entities, and the selects that hold one of them.
    pub fn type_names(&self, schema: &Schema, layout: &Layout) -> &[String] {
        self.type_names.get_or_init(|| {
            let holds = |&ty: &_| {
                schema.domain(ty).is_some_and(|domain| {
                    layout.leaves.iter().any(|&leaf| domain.admits(schema, leaf).is_some())
                })
            };
            let entities = layout.entities.iter().copied().map(Named::Entity);
            entities
                .chain(schema.types().filter(holds).map(Named::Type))
                .map(|named| qualified(schema, named))
                .collect()
        })
    }
}
