//! Between an entity or an attribute of the ARM and what carries it in the MIM.

use std::fmt::{self, Display, Formatter};

use serde::Serialize;
use stepcheck_express::{AttributeId, EntityId, Schema};
use stepcheck_schemas::mapping_readings::{Basis, Reading};
use stepcheck_schemas::{BuiltIn, Level, Mapping};

use super::layout;
use crate::schemas::{Levels, mappings_of};

#[derive(Serialize, Default)]
pub struct Mappings {
    mappings: Vec<Row>,
    #[serde(skip)]
    level: Option<Level>,
}

#[derive(Serialize)]
struct Row {
    clause: &'static str,
    arm_attribute: String,
    arm_select: &'static str,
    case: Option<&'static str>,
    mim_attribute: String,
    mim_type: &'static str,
    mim_extension: Option<&'static str>,
    mim_condition: Option<&'static str>,
    arm_targets: Vec<&'static str>,
}

impl Mappings {
    /// With an ARM `target`, only the rows that map it.
    pub fn of(
        schema: &Schema,
        entity: EntityId,
        attribute: AttributeId,
        target: Option<EntityId>,
    ) -> Mappings {
        let Some(level) = BuiltIn::find(schema.name()).map(|built_in| built_in.level) else {
            return Mappings::default();
        };
        let mut rows: Vec<Row> =
            mappings_of(schema, level, entity, attribute).into_iter().map(Row::of).collect();
        if let Some(target) = target.filter(|_| level == Level::Arm) {
            let covers =
                |name: &&str| schema.find_entity(name).is_some_and(|listed| schema[target].is_a(listed));
            rows.iter_mut().for_each(|row| row.arm_targets.retain(covers));
            rows.retain(|row| !row.arm_targets.is_empty());
        }
        Mappings { mappings: rows, level: Some(level) }
    }
}

impl Row {
    fn of(row: &'static Mapping) -> Row {
        Row {
            clause: row.clause,
            arm_attribute: format!("{}.{}", row.arm_entity, row.arm_attribute),
            arm_select: row.arm_select,
            case: row.case,
            mim_attribute: format!("{}.{}", row.mim_entity, row.mim_attribute),
            mim_type: row.mim_type,
            mim_extension: row.mim_extension,
            mim_condition: row.mim_condition,
            arm_targets: row.arm_targets.clone(),
        }
    }

    fn heading(&self, level: Level) -> String {
        let other = match level {
            Level::Arm => format!("{} : {}", self.mim_attribute, self.mim_type),
            Level::Mim => format!("{} : {}", self.arm_attribute, self.arm_select),
        };
        self.case.map_or(other.clone(), |case| format!("{other} ({case})"))
    }
}

impl Display for Mappings {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Some(level) = self.level.filter(|_| !self.mappings.is_empty()) else { return Ok(()) };
        let direction =
            if level == Level::Arm { "In the MIM it is carried by" } else { "It carries, of the ARM" };
        writeln!(f, "\n{direction} (ISO 10303-1433):")?;
        for rows in self.mappings.chunk_by(|a, b| a.heading(level) == b.heading(level)) {
            writeln!(f, "  {}", rows[0].heading(level))?;
            for row in rows {
                let through = row.mim_extension.map(|name| format!(", through {name}")).unwrap_or_default();
                writeln!(f, "    clause {}{through}", row.clause)?;
                if let Some(condition) = row.mim_condition {
                    layout::paragraph(f, "      where ", condition)?;
                }
                if !row.arm_targets.is_empty() {
                    layout::paragraph(f, "      for ", &row.arm_targets.join(", "))?;
                }
            }
        }
        Ok(())
    }
}

/// What an entity is at the other level.
#[derive(Serialize, Default)]
pub struct Counterparts {
    counterparts: Vec<Counterpart>,
    #[serde(skip)]
    level: Option<Level>,
}

#[derive(Serialize)]
struct Counterpart {
    entity: String,
    /// What the MIM instance needs.
    condition: Option<String>,
    basis: &'static str,
    remark: &'static str,
}

impl Counterparts {
    pub fn of(schema: &Schema, entity: EntityId) -> Counterparts {
        let Some(levels) = Levels::of(schema) else { return Counterparts::default() };
        let counterpart = |reading: &Reading| Counterpart {
            entity: levels.other_name(reading).to_owned(),
            condition: reading.condition(levels.mim),
            basis: match reading.basis {
                Basis::Inferred => "inferred",
                Basis::Draft => "draft",
                Basis::Published | Basis::Clause => "published",
            },
            remark: reading.remark,
        };
        let readings = levels.readings_of(levels.level, &schema[entity].name);
        Counterparts {
            counterparts: readings.into_iter().map(counterpart).collect(),
            level: Some(levels.level),
        }
    }
}

impl Display for Counterparts {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Some(level) = self.level.filter(|_| !self.counterparts.is_empty()) else { return Ok(()) };
        writeln!(
            f,
            "\n{}:",
            if level == Level::Arm { "In the MIM it is" } else { "In the ARM it stands for" }
        )?;
        for Counterpart { entity, condition, basis, remark } in &self.counterparts {
            let condition = condition.as_ref().map(|words| format!(", with {words}")).unwrap_or_default();
            let remark =
                if remark.is_empty() || level == Level::Mim { String::new() } else { format!(": {remark}") };
            layout::paragraph(f, "  - ", &format!("{entity}{condition} ({basis}{remark})"))?;
        }
        Ok(())
    }
}
