//! Which attributes an instance's records hold, and what is in force for each.

use foldhash::HashMap;

use crate::dictionary::{AttributeId, AttributeKind, EntityId, Type};
use crate::schema::Schema;

/// One place in a record.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Slot {
    /// The attribute's first declaration. Its type decides how a value is written.
    pub attribute: AttributeId,
    /// The explicit redeclarations that no other one overrides. A value must fit them all.
    pub narrowed: Vec<AttributeId>,
    /// Whether the declaration and every explicit redeclaration say `OPTIONAL`.
    pub optional: bool,
    /// The redeclaration in `DERIVE`, if any. The slot is then written `*`.
    pub derived: Option<AttributeId>,
}

impl Slot {
    /// The types that a value must fit: the narrowed ones, or else the declared one.
    pub fn types<'a>(&'a self, schema: &'a Schema) -> impl Iterator<Item = &'a Type> {
        let declared = self.narrowed.is_empty().then_some(&self.attribute);
        declared.into_iter().chain(&self.narrowed).map(|&attribute| &schema[attribute].ty)
    }
}

impl Schema {
    /// The slots of a simple record of this entity, in file order: inherited ones first.
    pub fn slots(&self, entity: EntityId) -> &[Slot] {
        self.slots[entity.index()].get_or_init(|| {
            let lineage = &self[entity].lineage;
            self.slots_of(lineage, lineage)
        })
    }

    /// The slots of one record of a complex instance whose records are of the entities `instance`.
    pub fn record_slots(&self, record: EntityId, instance: &[EntityId]) -> Vec<Slot> {
        let heirs = instance.iter().filter(|&&entity| self[entity].is_a(record));
        let mut redeclarers: Vec<EntityId> =
            heirs.flat_map(|&entity| &self[entity].lineage).copied().collect();
        // A subtype has a longer lineage than its supertypes.
        redeclarers.sort_unstable_by_key(|&entity| (self[entity].lineage.len(), entity));
        redeclarers.dedup();
        self.slots_of(&[record], &redeclarers)
    }

    /// `redeclarers` has supertypes before their subtypes.
    fn slots_of(&self, owners: &[EntityId], redeclarers: &[EntityId]) -> Vec<Slot> {
        let mut slots: Vec<Slot> = self
            .attributes_of(owners)
            .filter(|&id| self[id].kind == AttributeKind::Explicit && !self[id].is_redeclaration)
            .map(|attribute| Slot {
                attribute,
                narrowed: Vec::new(),
                optional: self[attribute].optional,
                derived: None,
            })
            .collect();
        let places: HashMap<AttributeId, usize> =
            slots.iter().enumerate().map(|(place, slot)| (slot.attribute, place)).collect();
        for id in self.attributes_of(redeclarers).filter(|&id| self[id].is_redeclaration) {
            let attribute = &self[id];
            let Some(&place) = places.get(&attribute.original) else { continue };
            let slot = &mut slots[place];
            match attribute.kind {
                AttributeKind::Explicit => {
                    let entity = &self[attribute.entity];
                    slot.narrowed.retain(|&earlier| !entity.is_a(self[earlier].entity));
                    slot.narrowed.push(id);
                    slot.optional &= attribute.optional;
                }
                AttributeKind::Derived(_) => slot.derived = Some(id),
                AttributeKind::Inverse(_) => {}
            }
        }
        slots
    }

    fn attributes_of(&self, entities: &[EntityId]) -> impl Iterator<Item = AttributeId> {
        entities.iter().flat_map(|&entity| &self[entity].attributes).copied()
    }
}
