//! What files of one schema share: plans and tables, each built when a file first needs it.

use std::sync::{Arc, OnceLock};

use elsa::sync::FrozenMap;
use stepcheck_express::{AttributeId, EntityId, Schema};
use stepcheck_p21::Keywords;

use crate::form::{Tables, empty_cells};
use crate::layout::{Layout, Untyped};
use crate::memo::Memo;
use crate::plan::Plan;

type Address = (usize, usize);

pub struct CompiledSchema {
    pub tables: Tables,
    simple_plans: Vec<OnceLock<Result<Arc<Plan>, Untyped>>>,
    /// By the entities of the records.
    complex_plans: FrozenMap<Vec<EntityId>, Arc<Plan>>,
    by_keywords: Memo<Box<[u8]>, Arc<Plan>>,
    /// By the [addresses](address) of the names that checks ask for.
    entities: Memo<Address, Option<EntityId>>,
    attributes: Memo<[Address; 2], Option<AttributeId>>,
    value_plans: FrozenMap<Vec<EntityId>, Box<Plan>>,
}

impl CompiledSchema {
    pub fn new(schema: &Schema) -> CompiledSchema {
        CompiledSchema {
            tables: Tables::new(schema),
            simple_plans: empty_cells(schema.entity_id_count()),
            complex_plans: FrozenMap::new(),
            by_keywords: Memo::new(),
            entities: Memo::new(),
            attributes: Memo::new(),
            value_plans: FrozenMap::new(),
        }
    }

    pub(crate) fn entity(&self, schema: &Schema, name: &'static str) -> Option<EntityId> {
        self.entities.get_or(address(name), || schema.find_entity(name))
    }

    /// Its first declaration.
    pub(crate) fn attribute(
        &self,
        schema: &Schema,
        entity: &'static str,
        name: &'static str,
    ) -> Option<AttributeId> {
        let find = || Some(schema[schema.find_attribute(self.entity(schema, entity)?, name)?].original);
        self.attributes.get_or([entity, name].map(address), find)
    }

    /// The plan for a value that a rule constructs, of any entities with all their supertypes.
    pub fn plan_of_value(&self, schema: &Schema, mut entities: Vec<EntityId>) -> &Plan {
        entities.sort_unstable();
        entities.dedup();
        let plan = || Box::new(Plan::new(schema, &entities, true));
        self.value_plans.get(&entities).unwrap_or_else(|| self.value_plans.insert(entities.clone(), plan()))
    }

    /// The plan for a complex instance that has some record twice, if all else is well with it.
    pub(crate) fn plan_with_repeats(&self, schema: &Schema, key: &[u8]) -> Option<&Plan> {
        let names = Keywords::of_key(key).names;
        let records: Vec<EntityId> =
            names.iter().map(|name| schema.find_entity(name)).collect::<Option<_>>()?;
        let mut entities = records.clone();
        entities.sort_unstable();
        entities.dedup();
        Layout::allowed(schema, &entities, true).ok()?;
        // Without its keywords it never takes the fast walk.
        let plan = || Arc::new(Plan { keywords: None, ..Plan::new(schema, &records, true) });
        Some(
            self.complex_plans
                .get(&records)
                .unwrap_or_else(|| self.complex_plans.insert(records.clone(), plan())),
        )
    }

    /// The plan for instances in a file. Only those that the schema allows are kept.
    pub(crate) fn plan_for(&self, schema: &Schema, key: &[u8]) -> Result<&Plan, Untyped> {
        if let Some(plan) = self.by_keywords.get(key) {
            return Ok(plan);
        }
        let keywords = Keywords::of_key(key);
        let remember = |plan: &Arc<Plan>| self.by_keywords.remember(key.into(), Arc::clone(plan));
        if let ([name], false) = (keywords.names.as_slice(), keywords.complex)
            && let Some(entity) = schema.find_entity(name)
        {
            let plan = || {
                Layout::allowed(schema, &[entity], false)
                    .map(|()| Arc::new(Plan::new(schema, &[entity], false)))
            };
            let plan = self.simple_plans[entity.index()].get_or_init(plan);
            plan.iter().for_each(remember);
            return plan.as_deref().map_err(Untyped::clone);
        }
        let entities = Layout::record_entities(schema, &keywords)?;
        let plan = match self.complex_plans.get(&entities) {
            Some(plan) => plan,
            None => {
                Layout::allowed(schema, &entities, true)?;
                let plan = Arc::new(Plan::new(schema, &entities, true));
                self.complex_plans.insert(entities.clone(), plan)
            }
        };
        self.complex_plans.map_get(&entities, remember);
        Ok(plan)
    }
}

/// It tells a literal from all others, without a look at its text.
fn address(literal: &'static str) -> Address {
    (literal.as_ptr().addr(), literal.len())
}
