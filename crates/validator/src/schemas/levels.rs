//! The two levels of a project management schema, and what each can tell a finding about the other.

use stepcheck_check::{Code, Finding};
use stepcheck_express::words::{a, listed};
use stepcheck_express::{EntityId, Named, Schema};
use stepcheck_schemas::mapping_readings::{Basis, CONFLICTS, Reading, Readings, candidates};
use stepcheck_schemas::{BuiltIn, Level};

const FORMS_NAMED: usize = 3;

pub struct Levels<'a> {
    /// That of the schema at hand.
    pub level: Level,
    /// The schema at hand, or else the built-in MIM of its module.
    pub mim: &'a Schema,
    pub readings: Readings,
}

impl<'a> Levels<'a> {
    /// `None` unless the schema has the name of a built-in one.
    pub fn of(schema: &'a Schema) -> Option<Levels<'a>> {
        let built_in = BuiltIn::find(schema.name())?;
        let mim = if built_in.level == Level::Mim { schema } else { built_in.other_level().schema() };
        Some(Levels { level: built_in.level, mim, readings: Readings::of(mim)? })
    }

    /// The readings that have the entity of this name at `level`: the best founded first, and of a MIM
    /// entity those without a condition before all others.
    pub fn readings_of(&self, level: Level, name: &str) -> Vec<&Reading> {
        if level == Level::Arm {
            return self
                .readings
                .arm
                .find_entity(name)
                .map(|id| self.readings.forms_of(id))
                .unwrap_or_default();
        }
        let lineage = self.mim.find_entity(name).map_or(&[][..], |entity| &self.mim[entity].lineage);
        let mut all = candidates(self.mim, &self.readings.entities, lineage);
        all.retain(|reading| reading.arm.is_some());
        all.sort_by_key(|reading| (!reading.terms.is_empty(), std::cmp::Reverse(reading.basis)));
        all
    }

    /// The name of a reading's entity at the level that is not at hand.
    pub fn other_name(&self, reading: &Reading) -> &str {
        if self.level == Level::Arm { &self.mim[reading.mim].name } else { self.readings.name(reading) }
    }

    /// `in the MIM an Activity is an executed_action`, for an entity of `level`.
    pub fn translate(&self, level: Level, name: &str) -> Option<String> {
        let all = self.readings_of(level, name);
        let first = all.first()?;
        Some(match level {
            Level::Arm => format!("in the MIM {} is {}", a(self.readings.name(first)), first.form(self.mim)),
            Level::Mim => {
                let alike = all.iter().filter(|it| it.terms.is_empty() == first.terms.is_empty());
                let most_general = alike.clone().filter(|it| {
                    !alike.clone().any(|other| other.arm != it.arm && self.readings.is_a(it, other))
                });
                let names = listed(most_general.map(|it| a(self.readings.name(it))), FORMS_NAMED, "or");
                format!("in the ARM {} is {names}", a(&name.to_ascii_lowercase()))
            }
        })
    }

    /// Why a MIM attribute refuses what stands for one of these ARM entities, if the standard is at fault.
    pub fn conflict(&self, mim_attribute: &str, targets: &[&str]) -> Option<String> {
        let conflict = CONFLICTS.iter().find(|row| {
            row.mim_attribute.eq_ignore_ascii_case(mim_attribute)
                && row.arm_targets.iter().any(|it| targets.contains(it))
        })?;
        Some(format!(
            "{} allows it, but the standard's MIM does not follow: {}",
            conflict.arm_attribute, conflict.remark
        ))
    }

    /// Replaces the help of a finding where the mapping has a better one.
    pub fn add_to(&self, finding: &mut Finding) {
        let Some(entity) = finding.entity.as_deref().and_then(|names| names.split('+').next()) else {
            return;
        };
        let help = match (finding.code, &finding.attribute, &finding.target_entities[..]) {
            (Code::UnknownEntity, ..) => {
                self.translate(if self.level == Level::Arm { Level::Mim } else { Level::Arm }, entity)
            }
            (_, Some(attribute), [target]) if self.level == Level::Mim => {
                let help = self.mapped_subtype(entity, attribute, target);
                if finding.code == Code::SelectMismatch {
                    let readings = self.readings_of(Level::Mim, target);
                    let names: Vec<&str> = readings.iter().map(|it| self.readings.name(it)).collect();
                    let unlisted =
                        || self.allowed_in_arm(entity, attribute, &readings).filter(|_| help.is_none());
                    finding
                        .notes
                        .extend(self.conflict(&format!("{entity}.{attribute}"), &names).or_else(unlisted));
                }
                help
            }
            _ => None,
        };
        if help.is_some() {
            (finding.help, finding.advice) = (help, None);
        }
    }

    /// Lower modules let the ARM point at more than the MIM, beyond the conflicts within part 1433. Only
    /// readings that are published and need no marker count.
    fn allowed_in_arm(&self, entity: &str, attribute: &str, items: &[&Reading]) -> Option<String> {
        let (mim, readings) = (self.mim, &self.readings);
        let owner = mim.find_entity(entity)?;
        let attribute = mim[mim.find_attribute(owner, attribute)?].original;
        let is_sure = |it: &&&Reading| it.terms.is_empty() && it.basis >= Basis::Published;
        let carriers = candidates(mim, readings.of_attribute(attribute), &mim[owner].lineage);
        let carrier = carriers.iter().find(is_sure)?;
        let is_admitted = |it: &&&Reading| it.arm.is_some_and(|item| readings.admits(carrier, item));
        let depth = |it: &&&Reading| it.arm.map(|item| readings.arm[item].lineage.len());
        let item = items.iter().filter(is_sure).filter(is_admitted).min_by_key(depth)?;
        Some(format!(
            "{} allows {}, but the standard's MIM does not follow",
            readings.attribute_name(carrier),
            a(readings.name(item))
        ))
    }

    /// A subtype that is written like `target`, would be allowed at both levels, and that no one would
    /// guess from its name in the ARM: an Activity is an `executed_action`, and no plain `action`.
    fn mapped_subtype(&self, entity: &str, attribute: &str, target: &str) -> Option<String> {
        let mim = self.mim;
        let (owner, target) = (mim.find_entity(entity)?, mim.find_entity(target)?);
        let attribute = mim.find_attribute(owner, attribute)?;
        let carriers =
            candidates(mim, self.readings.of_attribute(mim[attribute].original), &mim[owner].lineage);
        let is_allowed = |form: &Reading, meant: EntityId| {
            mim.attribute_admits(owner, attribute, Named::Entity(form.mim)).is_some()
                && carriers.iter().any(|carrier| self.readings.admits(carrier, meant))
        };
        let form = self.readings.entities.iter().find(|form| {
            form.basis == Basis::Published
                && form.terms.is_empty()
                && mim[form.mim].supertypes == [target]
                && mim.slots(form.mim).len() == mim.slots(target).len()
                && !self
                    .readings
                    .name(form)
                    .split('_')
                    .any(|word| mim[form.mim].name.contains(&word.to_lowercase()))
                && form.arm.is_some_and(|meant| is_allowed(form, meant))
        })?;
        let [wanted, written] = [form.mim, target].map(|id| mim[id].name.to_ascii_uppercase());
        Some(format!(
            "in the MIM {} is {}: write {wanted} in place of {written}",
            a(self.readings.name(form)),
            form.form(mim)
        ))
    }
}
