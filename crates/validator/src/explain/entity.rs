//! An entity: its attributes in file order, and a record to copy.

use std::fmt::{self, Display, Formatter};

use serde::Serialize;
use stepcheck_express::{EntityId, Schema};

use super::attribute::AttributeLine;
use super::mapping::Counterparts;
use super::rule::{self, RuleAnswer};
use super::{layout, record};

#[derive(Serialize)]
pub struct EntityAnswer {
    name: String,
    module: String,
    #[serde(rename = "abstract")]
    is_abstract: bool,
    draft: bool,
    supertypes: Vec<String>,
    subtypes: Vec<String>,
    slots: Vec<AttributeLine>,
    /// The derived and inverse attributes that have no place in a record.
    other_attributes: Vec<AttributeLine>,
    rules: Vec<RuleAnswer>,
    /// An abstract entity has none.
    record: Option<String>,
    #[serde(flatten)]
    counterparts: Counterparts,
}

pub fn explain(schema: &Schema, id: EntityId) -> EntityAnswer {
    let entity = &schema[id];
    let names = |ids: &[EntityId]| ids.iter().map(|&id| schema[id].name.clone()).collect();
    let all = entity.lineage.iter().flat_map(|&owner| &schema[owner].attributes);
    let unhidden =
        all.filter(|&&attribute| schema.find_attribute(id, &schema[attribute].name) == Some(attribute));
    let lines = unhidden.map(|&attribute| AttributeLine::of(schema, id, attribute));
    EntityAnswer {
        name: entity.name.clone(),
        module: schema[entity.module].name.clone(),
        is_abstract: entity.is_abstract,
        draft: entity.is_draft,
        supertypes: names(&entity.supertypes),
        subtypes: names(&entity.subtypes),
        slots: schema.slots(id).iter().map(|slot| AttributeLine::of(schema, id, slot.attribute)).collect(),
        other_attributes: lines.filter(|line| line.position.is_none()).collect(),
        rules: rule::of_entity(schema, id),
        record: (!entity.is_abstract).then(|| record::sample(schema, id)),
        counterparts: Counterparts::of(schema, id),
    }
}

impl EntityAnswer {
    fn table(&self, attributes: &[AttributeLine]) -> String {
        let name_width = attributes.iter().map(|line| line.name.len()).max().unwrap_or(0);
        let type_width = attributes.iter().map(|line| line.type_text().len()).max().unwrap_or(0);
        let row = |line: &AttributeLine| {
            let position = line.position.map(|position| format!("{position:>2}  ")).unwrap_or_default();
            let remarks = line.remarks(&self.name).join("; ");
            format!("{position}{:name_width$}  {:type_width$}  {remarks}\n", line.name, line.type_text())
        };
        attributes.iter().map(row).collect()
    }
}

impl Display for EntityAnswer {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let kind = if self.is_abstract { "an abstract entity" } else { "an entity" };
        let mut heading = format!("{} is {kind}", self.name);
        if !self.supertypes.is_empty() {
            heading += &format!(", a subtype of {}", self.supertypes.join(" and "));
        }
        if self.draft {
            heading += ". Only a draft has it";
        }
        layout::paragraph(f, "", &(heading + "."))?;
        layout::block(f, "Attributes in file order", &self.table(&self.slots))?;
        layout::block(f, "Not written in a file", &self.table(&self.other_attributes))?;
        layout::block(f, "A record to copy", self.record.as_deref().unwrap_or_default())?;
        let subtypes = if self.is_abstract { "Write one of its subtypes" } else { "Subtypes" };
        layout::list(f, subtypes, &self.subtypes)?;
        rule::write_names(f, &self.rules)?;
        self.counterparts.fmt(f)
    }
}
