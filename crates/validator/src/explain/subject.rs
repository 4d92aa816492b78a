//! What the name that the user gave means in one schema, or why it means nothing.

use std::cmp::Reverse;
use std::path::Path;

use stepcheck_check::Code;
use stepcheck_express::words::nearest_with_distance;
use stepcheck_express::{AttributeId, EntityId, Named, Schema, TypeId};

use super::rule::{self, RuleAnswer};

pub enum Subject {
    Entity(EntityId),
    /// As the entity sees it, which may have inherited it.
    Attribute(EntityId, AttributeId),
    Type(TypeId),
    Rule(RuleAnswer),
}

/// Why a schema gives no answer.
pub struct NoAnswer {
    stage: Stage,
    text: String,
    /// A known name like the one given, with the number of edits between them.
    nearest: Option<(usize, String)>,
}

/// How far the search got. The furthest says most.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Stage {
    Name,
    Compiling,
    Member,
    Target,
}

impl Subject {
    pub fn find(schema: &Schema, text: &str) -> Result<Subject, NoAnswer> {
        let (name, member) = text.split_once('.').map_or((text, None), |(name, member)| (name, Some(member)));
        let global = || schema.global_rules().iter().find(|rule| rule.name.eq_ignore_ascii_case(name));
        match (schema.find(name), member) {
            (Some(Named::Entity(entity)), None) => Ok(Subject::Entity(entity)),
            (Some(Named::Type(ty)), None) => Ok(Subject::Type(ty)),
            (Some(Named::Entity(entity)), Some(member)) => match schema.find_attribute(entity, member) {
                Some(attribute) => Ok(Subject::Attribute(entity, attribute)),
                None => {
                    let lineage = schema[entity].lineage.iter();
                    let attributes = lineage.flat_map(|&id| &schema[id].attributes);
                    let attributes = attributes.map(|&id| schema[id].name.as_str()).collect();
                    pick(rule::of_entity(schema, entity), &schema[entity].name, member, attributes, schema)
                }
            },
            (Some(Named::Type(ty)), Some(member)) => {
                pick(rule::of_type(schema, ty), &schema[ty].name, member, Vec::new(), schema)
            }
            (None, _) => match (global(), member) {
                (Some(global), None) => Ok(Subject::Rule(rule::whole(schema, global))),
                (Some(global), Some(member)) => {
                    pick(rule::of_global(schema, global), &global.name, member, Vec::new(), schema)
                }
                (None, _) => {
                    let rules = schema.global_rules().iter().map(|rule| rule.name.as_str());
                    Err(NoAnswer {
                        nearest: nearest(name, names_in(schema).chain(rules)),
                        ..NoAnswer::nowhere(name)
                    })
                }
            },
        }
    }
}

/// The rule with this label. Of two, the more specific, which comes later.
fn pick(
    mut rules: Vec<RuleAnswer>,
    owner: &str,
    label: &str,
    attributes: Vec<&str>,
    schema: &Schema,
) -> Result<Subject, NoAnswer> {
    if let Some(place) = rules.iter().rposition(|rule| rule.label().eq_ignore_ascii_case(label)) {
        return Ok(Subject::Rule(rules.swap_remove(place)));
    }
    Err(NoAnswer {
        stage: Stage::Member,
        text: format!("{owner} has no attribute or rule `{label}` in {}", schema.name()),
        nearest: nearest(label, attributes.into_iter().chain(rules.iter().map(RuleAnswer::label))),
    })
}

impl NoAnswer {
    pub fn nowhere(name: &str) -> NoAnswer {
        let nearest = nearest(name, Code::ALL.iter().map(|code| code.name()));
        NoAnswer { stage: Stage::Name, text: String::new(), nearest }
    }

    pub fn broken(why: String) -> NoAnswer {
        NoAnswer { stage: Stage::Compiling, text: why, nearest: None }
    }

    pub fn unknown_target(schema: &Schema, target: &str) -> NoAnswer {
        let text = format!("{} has no entity or type `{target}`", schema.name());
        NoAnswer { stage: Stage::Target, text, nearest: nearest(target, names_in(schema)) }
    }

    pub fn takes_no_target() -> NoAnswer {
        let text =
            "a TARGET goes with ENTITY.ATTRIBUTE or a select, as in `Approval_assignment.items Project`";
        NoAnswer { stage: Stage::Member, text: text.to_owned(), nearest: None }
    }

    /// The more telling of two; of equals, this one.
    pub fn or(self, other: NoAnswer) -> NoAnswer {
        let rank = |miss: &NoAnswer| (miss.stage, miss.nearest.as_ref().map(|(edits, _)| Reverse(*edits)));
        if rank(&other) > rank(&self) { other } else { self }
    }

    pub fn message(self, subject: &str, schema: Option<&Path>) -> String {
        let guess = self.nearest.map(|(_, name)| format!("; did you mean {name}?")).unwrap_or_default();
        match (self.stage, schema) {
            (Stage::Name, Some(schema)) => {
                format!("{} has no entity, type or rule `{subject}`{guess}", schema.display())
            }
            (Stage::Name, None) => format!(
                "`{subject}` is no finding code, and is in no schema at hand{guess}\n\
                 `stepcheck schema list` shows the schemas, and which can be installed"
            ),
            _ => self.text + &guess,
        }
    }
}

fn names_in(schema: &Schema) -> impl Iterator<Item = &str> {
    let entities = schema.entities().map(|id| schema[id].name.as_str());
    entities.chain(schema.types().map(|id| schema[id].name.as_str()))
}

fn nearest<'a>(word: &str, known: impl Iterator<Item = &'a str>) -> Option<(usize, String)> {
    nearest_with_distance(word, known).map(|(edits, name)| (edits, name.to_owned()))
}
