//! All attributes of an entity set by name: explicit, derived and inverse.

use stepcheck_express::ast::Symbol;
use stepcheck_express::{AttributeId, AttributeKind, Bound, EntityId, Named, Schema};

use crate::form::Sort;
use crate::plan::Plan;

/// An attribute as an expression names it.
#[derive(Debug, Clone, Copy)]
pub struct AttributeRef {
    pub symbol: Symbol,
    /// Its first declaration, where the operand's entity is known.
    pub original: Option<AttributeId>,
    /// The entity in `x\entity.attribute`.
    pub group: Option<EntityId>,
}

/// Where the value of an attribute comes from.
#[derive(Debug, Clone, Copy)]
pub enum AttributeSource {
    Slot(u32),
    /// The slot of an aggregate whose bounds are expressions.
    BoundedSlot(u32),
    /// The declaration that is in force, as for `Inverse`.
    Derived(AttributeId),
    Inverse(AttributeId),
}

pub struct Member {
    pub symbol: Symbol,
    pub original: AttributeId,
    pub source: AttributeSource,
}

impl Plan {
    /// Every attribute; a renamed one under both its names.
    #[inline(always)]
    pub fn members(&self, schema: &Schema) -> &[Member] {
        self.members.get_or_init(|| Plan::list_members(schema, self))
    }

    /// Where an attribute comes from; `None` if these entities lack it.
    #[inline(always)]
    pub fn source(&self, schema: &Schema, key: &AttributeRef) -> Option<AttributeSource> {
        if key.group.is_some_and(|group| !self.layout.is_a(group)) {
            return None;
        }
        let mut namesake = None;
        for member in self.members(schema).iter().filter(|member| member.symbol == key.symbol) {
            if key.original.is_none_or(|original| original == member.original) {
                return Some(member.source);
            }
            namesake = namesake.or(Some(member.source));
        }
        namesake
    }

    #[cold]
    fn list_members(schema: &Schema, plan: &Plan) -> Vec<Member> {
        let mut members: Vec<Member> = Vec::new();
        for &id in plan.layout.entities.iter().flat_map(|&entity| &schema[entity].attributes) {
            let (symbol, original) = (schema[id].symbol, schema[id].original);
            let slot = plan.slots.iter().zip(0..).find(|(slot, _)| slot.attribute == original);
            let source = match (schema[id].kind, slot) {
                (_, Some((slot, index))) => match (slot.derived, &slot.form.sort) {
                    (Some(derived), _) => AttributeSource::Derived(derived),
                    (_, Sort::Aggregate(form))
                        if [form.lower, form.upper]
                            .iter()
                            .any(|bound| matches!(bound, Bound::Expression(..))) =>
                    {
                        AttributeSource::BoundedSlot(index)
                    }
                    _ => AttributeSource::Slot(index),
                },
                (AttributeKind::Derived(_), None) => AttributeSource::Derived(id),
                (AttributeKind::Inverse(_), None) => AttributeSource::Inverse(id),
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
        members
    }

    /// What TYPEOF gives: the entities, and the selects that hold one of them.
    pub fn type_names(&self, schema: &Schema) -> &[String] {
        let layout = &self.layout;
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

/// `SCHEMA.NAME`
pub fn qualified(schema: &Schema, named: Named) -> String {
    format!("{}.{}", schema[schema.module_of(named)].name, schema.name_of(named)).to_ascii_uppercase()
}
