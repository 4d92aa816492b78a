//! What the keywords of an instance mean in a schema.

use std::ops::Range;

use fixedbitset::FixedBitSet;
use stepcheck_express::{CombinationError, EntityId, Schema, Slot, TypeId};
use stepcheck_p21::Keywords;

/// The entities of some instances, and the attribute in each place of their records.
#[derive(Debug)]
pub struct Layout {
    /// Every entity, each after its supertypes.
    pub entities: Vec<EntityId>,
    /// The same as a set.
    pub entity_set: FixedBitSet,
    /// The entities that have no subtype among the others.
    pub leaves: Vec<EntityId>,
    /// The entity of each record, and its part of `slots`.
    pub records: Vec<(EntityId, Range<usize>)>,
    /// The places of all records, in file order.
    pub slots: Vec<Slot>,
    /// The names of the leaves, joined by `+`.
    pub name: String,
}

/// Why keywords give no layout.
#[derive(Debug, Clone)]
pub enum Untyped {
    /// None could be read.
    Unreadable,
    /// One starts with `!`.
    UserDefined,
    /// The keywords at these places name no entity.
    Unknown(Vec<usize>),
    /// The keyword at this place came before.
    Repeated(usize),
    /// The schema does not allow these entities together, or alone.
    Combination(CombinationError),
}

impl Layout {
    /// The entity of each keyword.
    pub fn record_entities(schema: &Schema, keywords: &Keywords) -> Result<Vec<EntityId>, Untyped> {
        let names = &keywords.names;
        let entities: Vec<EntityId> = names.iter().filter_map(|name| schema.find_entity(name)).collect();
        if names.is_empty() {
            Err(Untyped::Unreadable)
        } else if names.iter().any(|name| name.starts_with('!')) {
            Err(Untyped::UserDefined)
        } else if entities.len() < names.len() {
            Err(Untyped::Unknown(
                (0..names.len()).filter(|&at| schema.find_entity(&names[at]).is_none()).collect(),
            ))
        } else if let Some(at) = (1..entities.len()).find(|&at| entities[..at].contains(&entities[at])) {
            Err(Untyped::Repeated(at))
        } else {
            Ok(entities)
        }
    }

    /// Whether the schema allows an instance of these records.
    pub fn allowed(schema: &Schema, records: &[EntityId], complex: bool) -> Result<(), Untyped> {
        let entities = if complex { records } else { &schema[records[0]].lineage };
        schema.check_combination(entities).map_err(Untyped::Combination)
    }

    /// The layout of these records, allowed or not. A simple instance has exactly one.
    pub fn new(schema: &Schema, records: &[EntityId], complex: bool) -> Layout {
        let mut entity_set = FixedBitSet::with_capacity(schema.entity_id_count());
        let lineages = records.iter().flat_map(|&entity| &schema[entity].lineage).copied();
        let entities: Vec<EntityId> = lineages.filter(|entity| !entity_set.put(entity.index())).collect();
        let is_leaf =
            |&entity: &EntityId| !records.iter().any(|&other| schema[other].ancestors().contains(&entity));
        let mut leaves: Vec<EntityId> = records.iter().copied().filter(is_leaf).collect();
        leaves.dedup();
        let mut slots = Vec::new();
        let record = |&entity: &EntityId| {
            let start = slots.len();
            if complex {
                slots.extend(schema.record_slots(entity, records));
            } else {
                slots.extend_from_slice(schema.slots(entity));
            }
            (entity, start..slots.len())
        };
        let records = records.iter().map(record).collect();
        let name = leaves.iter().map(|&leaf| schema[leaf].name.as_str()).collect::<Vec<_>>().join("+");
        Layout { entities, entity_set, leaves, records, slots, name }
    }

    /// Whether the instances are of `entity` or of a subtype.
    #[inline]
    pub fn is_a(&self, entity: EntityId) -> bool {
        self.entity_set.contains(entity.index())
    }

    /// Whether `ty` is a select that holds the instances.
    #[inline]
    pub fn is_in(&self, schema: &Schema, ty: TypeId) -> bool {
        schema.domain(ty).is_some_and(|it| self.leaves.iter().any(|&leaf| it.admits(schema, leaf).is_some()))
    }
}
