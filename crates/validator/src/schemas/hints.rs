//! Adds to findings what only other schemas, or the mapping, can tell.

use std::cell::OnceCell;
use std::collections::{HashMap, HashSet};
use std::path::Path;
use std::sync::Arc;

use stepcheck_check::{Advice, Checker, Code, Finding};
use stepcheck_express::{AttributeId, EntityId, Named, Schema};
use stepcheck_schemas::{BuiltIn, Catalogue, Level, Mapping};

use super::candidate::SchemaCandidate;
use super::chosen::CompiledSchema;
use super::levels::Levels;
use super::resolver::Resolver;
use super::search_path::SearchPath;

/// Each one named has to be compiled.
const SCHEMAS_NAMED: usize = 2;

pub struct Hints<'a> {
    resolver: &'a Resolver,
    search_path: &'a SearchPath,
    used: &'a [CompiledSchema],
    /// The file or folder of `--schema`.
    given_path: Option<&'a Path>,
    known_elsewhere: HashMap<String, Option<String>>,
    /// For each of `used`, made when a finding first needs it.
    levels: Vec<OnceCell<Option<Levels<'a>>>>,
}

impl<'a> Hints<'a> {
    pub fn new(
        resolver: &'a Resolver,
        search_path: &'a SearchPath,
        used: &'a [CompiledSchema],
        given_path: Option<&'a Path>,
    ) -> Hints<'a> {
        let levels = used.iter().map(|_| OnceCell::new()).collect();
        Hints { resolver, search_path, used, given_path, known_elsewhere: HashMap::new(), levels }
    }

    pub fn add_to(mut self, findings: &mut [Finding]) {
        for finding in findings {
            match finding.code {
                Code::UnknownEntity => self.unknown_entity(finding),
                Code::SelectMismatch => self.select_mismatch(finding),
                _ => {}
            }
            self.add_other_level(finding);
            self.complete_explain_command(finding);
        }
    }

    /// Leads to the entity that the mapping has for what the file means.
    fn add_other_level(&self, finding: &mut Finding) {
        if !matches!(finding.code, Code::UnknownEntity | Code::SelectMismatch | Code::MappingMismatch) {
            return;
        }
        let mut all = self.used.iter().zip(&self.levels);
        if let Some(levels) =
            all.find_map(|(used, cell)| cell.get_or_init(|| Levels::of(used.checker.schema())).as_ref())
        {
            levels.add_to(finding);
        }
    }

    /// Without `--schema`, `explain` would answer from the first schema that has the name.
    fn complete_explain_command(&self, finding: &mut Finding) {
        let Some(mut advice) = finding.advice.take() else { return };
        if let Advice::Explain { subject, schema } | Advice::ExplainRule { rule: subject, schema } =
            &mut advice
        {
            *schema = match finding.code {
                Code::MappingMismatch => self.arm_option(),
                _ => self.schema_option(subject),
            };
        }
        finding.advise(advice);
    }

    /// The value of `--schema` for the ARM by which the file's MIM was checked, if it needs one.
    fn arm_option(&self) -> Option<String> {
        let mut built_ins = self.used.iter().filter_map(|used| BuiltIn::find(used.checker.schema().name()));
        let arm = built_ins.find(|built_in| built_in.level == Level::Mim)?.other_level();
        (!std::ptr::eq(arm, BuiltIn::top(Level::Arm))).then(|| arm.name.to_owned())
    }

    /// The value of `--schema` under which `explain` finds this subject, if it needs one.
    fn schema_option(&self, subject: &str) -> Option<String> {
        let name = subject.split('.').next().unwrap_or_default();
        let has_it = |compiled: &&CompiledSchema| compiled.checker.schema().find(name).is_some();
        match (self.given_path, &self.used.iter().find(has_it).or(self.used.first())?.candidate) {
            (Some(path), _) => Some(path.display().to_string()),
            (None, SchemaCandidate::BuiltIn(built_in))
                if std::ptr::eq(*built_in, BuiltIn::top(Level::Arm)) =>
            {
                None
            }
            (None, SchemaCandidate::Own(name, _)) => Some(name.clone()),
            (None, candidate) => Some(candidate.to_string()),
        }
    }

    fn unknown_entity(&mut self, finding: &mut Finding) {
        let Some(entity) = finding.entity.as_deref().and_then(|names| names.split('+').next()) else {
            return;
        };
        if !self.known_elsewhere.contains_key(entity) {
            self.known_elsewhere.insert(entity.to_owned(), self.other_schemas(entity));
        }
        finding.notes.extend(self.known_elsewhere[entity].clone());
    }

    /// Names the nearest schemas that have the entity.
    fn other_schemas(&self, entity: &str) -> Option<String> {
        let current = &self.used.first()?.candidate;
        let among_built_ins = || {
            let level = built_in(current).map(|built_in| built_in.level);
            let same_level = BuiltIn::all().iter().filter(|other| Some(other.level) == level);
            let mut all = same_level.chain([Level::Arm, Level::Mim].map(BuiltIn::top));
            all.find(|other| other.schema().find_entity(entity).is_some()).map(|other| other.name.to_owned())
        };
        let names = match current {
            SchemaCandidate::BuiltIn(_) => among_built_ins().or_else(|| self.among_files(entity, current)),
            _ => self.among_files(entity, current).or_else(among_built_ins),
        }?;
        Some(format!("{entity} is an entity of {names}"))
    }

    /// Those of the current family come first, and each schema is named in one edition only.
    fn among_files(&self, entity: &str, current: &SchemaCandidate) -> Option<String> {
        let family = current.edition().map(|edition| Catalogue::get().named(&edition.family));
        let mut named = HashSet::new();
        let is_further_one = |candidate: &SchemaCandidate| {
            let schema =
                candidate.edition().map_or_else(|| candidate.to_string(), |edition| edition.schema.clone());
            let has_it = |checker: Arc<Checker>| checker.schema().find_entity(entity).is_some();
            !named.contains(&schema)
                && self
                    .resolver
                    .checker(candidate, self.search_path, stepcheck_check::Level::Structure)
                    .is_ok_and(has_it)
                && named.insert(schema)
        };
        let candidates = self
            .resolver
            .declaring(self.search_path, entity, family.unwrap_or_default())
            .filter(is_further_one);
        let names: Vec<String> =
            candidates.take(SCHEMAS_NAMED).map(|candidate| candidate.to_string()).collect();
        (!names.is_empty()).then(|| names.join(" and of "))
    }

    fn select_mismatch(&self, finding: &mut Finding) {
        let (Some(entities), Some(attribute)) = (&finding.entity, &finding.attribute) else { return };
        for compiled in self.used {
            let schema = compiled.checker.schema();
            let mut owners = entities.split('+').filter_map(|name| schema.find_entity(name));
            let Some((entity, id)) = owners.find_map(|e| Some((e, schema.find_attribute(e, attribute)?)))
            else {
                continue;
            };
            if BuiltIn::find(schema.name()).is_some_and(|built_in| built_in.level == Level::Mim)
                && let Some(meaning) = arm_meaning(schema, entity, id)
            {
                finding.notes.push(format!("in the ARM this is {meaning}"));
            }
            let targets: Vec<&str> = finding.target_entities.iter().map(String::as_str).collect();
            let above = built_in(&compiled.candidate)
                .and_then(|b| allowed_above(b, &schema[entity].name, attribute, &targets));
            if let Some((above, why)) = above {
                finding.notes.push(format!("{} allows it: {why}", above.name));
                // The checker's help stays where it has found a better target.
                if finding.help.is_none() || matches!(finding.advice, Some(Advice::Explain { .. })) {
                    finding.advise(Advice::NameSchema { schema: above.name.to_uppercase() });
                }
            }
            return;
        }
    }
}

fn built_in(candidate: &SchemaCandidate) -> Option<&'static BuiltIn> {
    match candidate {
        SchemaCandidate::BuiltIn(built_in) => Some(built_in),
        _ => None,
    }
}

/// The rows of the mapping about this attribute of this entity, in a schema of this level.
pub fn mappings_of(
    schema: &Schema,
    level: Level,
    entity: EntityId,
    attribute: AttributeId,
) -> Vec<&'static Mapping> {
    let carries = |row: &&Mapping| {
        let (owner, name) = match level {
            Level::Arm => (row.arm_entity, row.arm_attribute),
            Level::Mim => (row.mim_entity, row.mim_attribute),
        };
        let owner = schema.find_entity(owner).filter(|&owner| schema[entity].is_a(owner));
        let mapped = owner.and_then(|owner| schema.find_attribute(owner, name));
        mapped.is_some_and(|mapped| schema[mapped].original == schema[attribute].original)
    };
    Mapping::all().iter().filter(carries).collect()
}

/// The ARM attribute that a MIM attribute carries, if there is just one.
fn arm_meaning(schema: &Schema, entity: EntityId, attribute: AttributeId) -> Option<String> {
    let rows = mappings_of(schema, Level::Mim, entity, attribute);
    let mut meanings = rows.iter().map(|row| (row.arm_entity, row.arm_attribute));
    let first = meanings.next()?;
    meanings.all(|other| other == first).then(|| format!("{}.{}", first.0, first.1))
}

/// The lowest other built-in schema under which `entity.attribute` admits one of `targets` without a
/// draft, and the reason in words.
pub fn allowed_above(
    current: &BuiltIn,
    entity: &str,
    attribute: &str,
    targets: &[&str],
) -> Option<(&'static BuiltIn, String)> {
    let others =
        BuiltIn::all().iter().filter(|other| other.level == current.level && other.name != current.name);
    let reason = |schema: &Schema| {
        let entity = schema.find_entity(entity)?;
        let attribute = schema.find_attribute(entity, attribute)?;
        let targets = targets.iter().filter_map(|name| schema.find_entity(name).map(Named::Entity));
        let mut members =
            targets.filter_map(|target| schema.attribute_admits(entity, attribute, target)?.member);
        let member = members.find(|member| !member.is_draft)?;
        let (module, select) = (schema[member.module].label(), &schema[member.added_by].name);
        Some(format!("module {module} adds {} in {select}", schema.name_of(member.id)))
    };
    others.into_iter().find_map(|other| Some((other, reason(other.schema())?)))
}
