//! Reads the entities and attributes of a MIM back to those of its ARM.

use stepcheck_express::words::{a, listed};
use stepcheck_express::{AttributeId, EntityId, Named, Schema};

use crate::mapping_condition::terms;
pub use crate::mapping_condition::{Term, Test};
use crate::mapping_tables::Force;
pub use crate::mapping_tables::{ATTRIBUTES, Basis, CONFLICTS, ENTITIES};
use crate::{BuiltIn, Level, Mapping};

/// One thing that the instances of a MIM entity may stand for.
#[derive(Debug, Clone)]
pub struct Reading {
    /// `None` for something that the tables do not know.
    pub arm: Option<EntityId>,
    pub mim: EntityId,
    /// What an instance needs to be read so. Most readings need nothing.
    pub terms: Vec<Term>,
    /// Whether an instance that meets the terms is nothing more general.
    pub is_marker: bool,
    pub basis: Basis,
    pub remark: &'static str,
    /// In a reading of an attribute, what that attribute carries.
    pub carried: Option<Carried>,
}

/// The attribute of a reading's ARM entity that a MIM attribute carries.
#[derive(Debug, Clone, Copy)]
pub struct Carried {
    pub attribute: AttributeId,
    /// Whether the MIM attribute points at the instance that has the ARM attribute, and not at its value:
    /// the planned start of an event is a date that is assigned to the event.
    pub item_is_owner: bool,
    /// The clause of part 1433 on the ARM entity, such as `5.1.58`.
    pub clause: Option<&'static str>,
}

/// The tables of the mapping, resolved in one MIM and in the built-in ARM of the same module.
pub struct Readings {
    pub arm: &'static Schema,
    pub entities: Vec<Reading>,
    /// By the first declaration of the MIM attribute.
    pub attributes: Vec<(AttributeId, Vec<Reading>)>,
}

impl Readings {
    /// `None` unless the schema has the name of a built-in MIM.
    pub fn of(mim: &Schema) -> Option<Readings> {
        let built_in = BuiltIn::find(mim.name()).filter(|built_in| built_in.level == Level::Mim)?;
        let arm = &**built_in.other_level().schema();
        let mut readings = Readings { arm, entities: entity_readings(mim, arm), attributes: Vec::new() };
        let mut companions = Vec::new();
        for row in Mapping::all() {
            let clause = row.clause.rsplit_once('.').map(|(of_entity, _)| of_entity);
            let names = [(row.arm_entity, row.arm_attribute), (row.mim_entity, row.mim_attribute)];
            let Some((attribute, mut reading)) = readings.carrier(mim, names, false, clause) else {
                continue;
            };
            if let Some(condition) = row.mim_condition {
                reading.terms = terms(mim, reading.mim, condition);
                (reading.is_marker, reading.basis) = (true, Basis::Clause);
                companions.push(Reading { carried: None, remark: "it holds the item", ..reading.clone() });
            }
            readings.add(mim, attribute, reading);
        }
        for row in ATTRIBUTES.iter() {
            if let Some((attribute, reading)) =
                readings.carrier(mim, [row.arm, row.mim], row.item_is_owner, None)
            {
                readings.add(
                    mim,
                    attribute,
                    Reading { terms: terms(mim, reading.mim, row.condition), ..reading },
                );
            }
        }
        readings.entities.extend(companions);
        Some(readings)
    }

    fn carrier(
        &self,
        mim: &Schema,
        [in_arm, in_mim]: [(&str, &str); 2],
        item_is_owner: bool,
        clause: Option<&'static str>,
    ) -> Option<(AttributeId, Reading)> {
        let find = |schema: &Schema, (entity, name): (&str, &str)| {
            let entity = schema.find_entity(entity)?;
            Some((entity, schema[schema.find_attribute(entity, name)?].original))
        };
        let ((owner, attribute), (entity, carrier)) = (find(self.arm, in_arm)?, find(mim, in_mim)?);
        let reading = Reading {
            arm: Some(owner),
            mim: entity,
            terms: Vec::new(),
            is_marker: false,
            basis: if clause.is_some() { Basis::Published } else { Basis::Inferred },
            remark: "",
            carried: Some(Carried { attribute, item_is_owner, clause }),
        };
        Some((carrier, reading))
    }

    /// A row without a condition takes the conditions and MIM subtypes of its ARM entity and of its subtypes.
    fn add(&mut self, mim: &Schema, attribute: AttributeId, reading: Reading) {
        let is_plain = reading.terms.is_empty() && reading.carried.is_some_and(|it| !it.item_is_owner);
        let narrower = self
            .entities
            .iter()
            .filter(|other| is_plain && mim[other.mim].is_a(reading.mim) && self.is_a(other, &reading));
        let mut all: Vec<_> =
            narrower.map(|other| Reading { carried: reading.carried, ..other.clone() }).collect();
        if all.is_empty() {
            all.push(reading);
        }
        match self.attributes.iter_mut().find(|(known, _)| *known == attribute) {
            Some((_, known)) => known.extend(all),
            None => self.attributes.push((attribute, all)),
        }
    }

    /// Whether the ARM entity of one reading is that of another, or a subtype of it.
    pub fn is_a(&self, one: &Reading, other: &Reading) -> bool {
        one.arm.zip(other.arm).is_some_and(|(one, other)| self.arm[one].is_a(other))
    }

    /// The readings of an attribute, given by its first declaration.
    pub fn of_attribute(&self, attribute: AttributeId) -> &[Reading] {
        self.attributes.iter().find(|(known, _)| *known == attribute).map_or(&[], |(_, readings)| readings)
    }

    /// Whether the ARM lets an attribute, read in one way, point at this ARM entity. Draft members count.
    pub fn admits(&self, carrier: &Reading, item: EntityId) -> bool {
        carrier.arm.zip(carrier.carried).is_some_and(|(owner, carried)| match carried.item_is_owner {
            true => self.arm[item].is_a(owner),
            false => self.arm.attribute_admits(owner, carried.attribute, Named::Entity(item)).is_some(),
        })
    }

    /// The readings that lead to an ARM entity: the best founded first, and a companion last.
    pub fn forms_of(&self, entity: EntityId) -> Vec<&Reading> {
        let mut forms: Vec<_> = self.entities.iter().filter(|reading| reading.arm == Some(entity)).collect();
        forms.sort_by_key(|form| (form.basis == Basis::Clause, std::cmp::Reverse(form.basis)));
        forms
    }

    /// The name of a reading's ARM entity.
    pub fn name(&self, reading: &Reading) -> &'static str {
        reading.arm.map_or("", |entity| &self.arm[entity].name)
    }

    /// `Work_output.output_item`
    pub fn attribute_name(&self, reading: &Reading) -> String {
        let attribute = reading.carried.map_or("", |carried| &self.arm[carried.attribute].name);
        format!("{}.{attribute}", self.name(reading))
    }
}

/// An ARM entity that this module lacks is no reading, unless its MIM entity would be left without any.
fn entity_readings(mim: &Schema, arm: &Schema) -> Vec<Reading> {
    let is_known =
        |name: &str| ENTITIES.iter().any(|row| row.mim_entity == name && arm.find(row.arm_entity).is_some());
    let readings = ENTITIES.iter().filter_map(|row| {
        let (entity, meant) = (mim.find_entity(row.mim_entity)?, arm.find_entity(row.arm_entity));
        (meant.is_some() || row.arm_entity.is_empty() || !is_known(row.mim_entity)).then(|| Reading {
            arm: meant,
            mim: entity,
            terms: if row.force == Force::Nothing { Vec::new() } else { terms(mim, entity, row.condition) },
            is_marker: row.force == Force::Enough,
            basis: row.basis,
            remark: row.remark,
            carried: None,
        })
    });
    readings.collect()
}

/// The readings that an instance of these MIM entities may have, whatever its values. A subtype with a
/// reading of its own is not also what its supertype stands for: a `class` is no plain `group`.
pub fn candidates<'r>(mim: &Schema, readings: &'r [Reading], entities: &[EntityId]) -> Vec<&'r Reading> {
    let all = || readings.iter().filter(|reading| entities.contains(&reading.mim));
    let plain: Vec<EntityId> = all().filter(|it| it.terms.is_empty()).map(|it| it.mim).collect();
    let is_hidden = |it: &Reading| plain.iter().any(|&other| other != it.mim && mim[other].is_a(it.mim));
    all().filter(|reading| !reading.terms.is_empty() || !is_hidden(reading)).collect()
}

impl Reading {
    /// `role 'alias'`, or nothing.
    pub fn condition(&self, mim: &Schema) -> Option<String> {
        let words = listed(self.terms.iter().map(|term| term.words(mim)), usize::MAX, "and");
        Some(words).filter(|words| !words.is_empty())
    }

    /// `an action_method with purpose 'scheme'`
    pub fn form(&self, mim: &Schema) -> String {
        let condition = self.condition(mim).map(|words| format!(" with {words}"));
        a(&mim[self.mim].name) + &condition.unwrap_or_default()
    }
}
