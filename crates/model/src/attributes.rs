//! All attributes of an entity set by name: explicit, derived and inverse.

use foldhash::HashSet;
use stepcheck_express::ast::Symbol;
use stepcheck_express::{AttributeId, AttributeKind, AttributeRef, Bound, Named, Schema, qualified};

use crate::form::Sort;
use crate::plan::Plan;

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

/// Every attribute of an entity set; a renamed one under both its names.
pub(crate) struct Members {
    all: Vec<Member>,
    /// By the low bits of a symbol, the place from which to look for it.
    starts: [u8; Members::STARTS],
}

impl Members {
    const STARTS: usize = 128;

    fn new(all: Vec<Member>) -> Members {
        let place = |place: usize| u8::try_from(place).unwrap_or(u8::MAX);
        let mut starts = [place(all.len()); Members::STARTS];
        for (at, member) in all.iter().enumerate().rev() {
            starts[member.symbol.index() % Members::STARTS] = place(at);
        }
        Members { all, starts }
    }
}

/// What TYPEOF gives for an entity set: its entities, and the selects that hold one of them.
pub struct TypeNames {
    pub names: Vec<String>,
    set: HashSet<Box<[u8]>>,
}

impl TypeNames {
    pub fn contains(&self, name: &[u8]) -> bool {
        self.set.contains(name)
    }
}

impl Plan {
    pub fn members(&self, schema: &Schema) -> &[Member] {
        &self.member_table(schema).all
    }

    #[inline(always)]
    fn member_table(&self, schema: &Schema) -> &Members {
        self.members.get_or_init(|| Members::new(Plan::list_members(schema, self)))
    }

    /// Where an attribute comes from; `None` if these entities lack it.
    #[inline(always)]
    pub fn source(&self, schema: &Schema, key: &AttributeRef) -> Option<AttributeSource> {
        if key.group.is_some_and(|group| !self.layout.is_a(group)) {
            return None;
        }
        let members = self.member_table(schema);
        let start = members.starts[key.symbol.index() % Members::STARTS];
        let mut namesake = None;
        for member in members.all[start.into()..].iter().filter(|member| member.symbol == key.symbol) {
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

    pub fn type_names(&self, schema: &Schema) -> &TypeNames {
        let layout = &self.layout;
        self.type_names.get_or_init(|| {
            let entities = layout.entities.iter().copied().map(Named::Entity);
            let names: Vec<String> = entities
                .chain(schema.selects_listing(&layout.entities).map(Named::Type))
                .map(|named| qualified(schema, named))
                .collect();
            TypeNames { set: names.iter().map(|name| name.as_bytes().into()).collect(), names }
        })
    }
}
