//! One attribute of an entity.

use std::fmt::{self, Display, Formatter};

use serde::Serialize;
use stepcheck_express::{AttributeId, AttributeKind, EntityId, Schema, Slot};

use super::defined_type::Values;
use super::mapping::Mappings;
use super::{layout, rule};

#[derive(Serialize)]
pub struct AttributeAnswer {
    entity: String,
    #[serde(flatten)]
    attribute: AttributeLine,
    #[serde(flatten)]
    values: Values,
    #[serde(flatten)]
    mappings: Mappings,
}

/// An attribute as it stands in one entity, after all redeclarations.
#[derive(Serialize)]
pub struct AttributeLine {
    pub name: String,
    /// Its place in a simple record, from 1. Derived and inverse attributes may have none.
    pub position: Option<usize>,
    #[serde(rename = "type")]
    ty: String,
    optional: bool,
    declared_in: String,
    narrowed_in: Vec<String>,
    /// The expression. If it has a position, it is written `*` there.
    derived: Option<String>,
    inverse_of: Option<String>,
}

pub fn explain(schema: &Schema, entity: EntityId, id: AttributeId) -> AttributeAnswer {
    AttributeAnswer {
        entity: schema[entity].name.clone(),
        attribute: AttributeLine::of(schema, entity, id),
        values: Values::of(schema, &schema[in_force(schema, entity, id)[0]].ty),
        mappings: Mappings::of(schema, entity, id, None),
    }
}

fn slot_of(schema: &Schema, entity: EntityId, id: AttributeId) -> Option<(usize, &Slot)> {
    schema.slots(entity).iter().enumerate().find(|(_, slot)| slot.attribute == schema[id].original)
}

/// The declarations whose types a value must fit; at least one.
pub fn in_force(schema: &Schema, entity: EntityId, id: AttributeId) -> Vec<AttributeId> {
    match slot_of(schema, entity, id) {
        Some((_, slot)) if !slot.narrowed.is_empty() => slot.narrowed.clone(),
        _ => vec![id],
    }
}

impl AttributeLine {
    pub fn of(schema: &Schema, entity: EntityId, id: AttributeId) -> AttributeLine {
        let slot = slot_of(schema, entity, id);
        let in_force = in_force(schema, entity, id);
        let owner = |id: AttributeId| schema[schema[id].entity].name.clone();
        let types: Vec<String> = in_force.iter().map(|&id| schema.type_text(&schema[id].ty)).collect();
        let computed = slot.and_then(|(_, slot)| slot.derived).unwrap_or(id);
        let (derived, inverse_of) = match schema[computed].kind {
            AttributeKind::Explicit => (None, None),
            AttributeKind::Derived(value) => {
                (Some(rule::source_text(schema, schema.ast()[value].span)), None)
            }
            AttributeKind::Inverse(inverse) => {
                (None, Some(format!("{}.{}", schema[inverse.entity].name, schema[inverse.attribute].name)))
            }
        };
        AttributeLine {
            name: schema[in_force[0]].name.clone(),
            position: slot.map(|(place, _)| place + 1),
            ty: types.join(" and "),
            optional: slot.is_some_and(|(_, slot)| slot.optional && slot.derived.is_none()),
            declared_in: owner(schema[id].original),
            narrowed_in: slot.iter().flat_map(|(_, slot)| &slot.narrowed).map(|&id| owner(id)).collect(),
            derived,
            inverse_of,
        }
    }

    pub fn type_text(&self) -> String {
        if self.optional { format!("OPTIONAL {}", self.ty) } else { self.ty.clone() }
    }

    /// Where it comes from, as seen from `entity`.
    pub fn remarks(&self, entity: &str) -> Vec<String> {
        let mut remarks = Vec::new();
        if self.declared_in != entity {
            remarks.push(format!("from {}", self.declared_in));
        }
        if !self.narrowed_in.is_empty() {
            remarks.push(format!("narrowed in {}", self.narrowed_in.join(" and ")));
        }
        if self.derived.is_some() {
            remarks.push(if self.position.is_some() { "derived: write *" } else { "derived" }.to_owned());
        }
        remarks.extend(self.inverse_of.iter().map(|forward| format!("the inverse of {forward}")));
        remarks
    }
}

impl Display for AttributeAnswer {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let attribute = &self.attribute;
        writeln!(f, "{}.{} : {}", self.entity, attribute.name, attribute.type_text())?;
        let place = match attribute.position {
            Some(position) => format!("attribute {position} of the record"),
            None => "not written in a file".to_owned(),
        };
        let remarks: Vec<String> = [place].into_iter().chain(attribute.remarks(&self.entity)).collect();
        layout::paragraph(f, "  ", &remarks.join("; "))?;
        match &attribute.derived {
            Some(expression) => layout::block(f, "Its value is", expression)?,
            None if attribute.inverse_of.is_some() => {}
            None => self.values.fmt(f)?,
        }
        self.mappings.fmt(f)
    }
}
