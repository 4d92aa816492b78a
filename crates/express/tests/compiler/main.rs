//! The compiler, through its public interface.

mod combinations;
mod corpus;
mod encodings;
mod entities;
mod errors;
mod expressions;
mod interfaces;
mod limits;
mod selects;
mod stored;

use stepcheck_express::{EntityId, Error, Schema, Source};

fn try_compile(text: &str) -> Result<Schema, Error> {
    Schema::compile([Source::new("test.exp", text)])
}

/// The declarations as one schema.
fn try_schema(declarations: &str) -> Result<Schema, Error> {
    try_compile(&format!("SCHEMA test;\n{declarations}\nEND_SCHEMA;"))
}

#[track_caller]
fn schema(declarations: &str) -> Schema {
    try_schema(declarations).unwrap()
}

#[track_caller]
fn entity(schema: &Schema, name: &str) -> EntityId {
    schema.find_entity(name).unwrap_or_else(|| panic!("no entity {name}"))
}

/// The entities and types of a select's domain, sorted, with `?` after draft ones.
#[track_caller]
fn members(schema: &Schema, select: &str) -> Vec<String> {
    let domain = schema.domain(schema.find_type(select).unwrap()).unwrap();
    let entities = domain.entities.iter().map(|member| (&schema[member.id].name, member.is_draft));
    let types = domain.types.iter().map(|member| (&schema[member.id].name, member.is_draft));
    let mark = |(name, is_draft): (&String, bool)| format!("{name}{}", if is_draft { "?" } else { "" });
    let mut names: Vec<String> = entities.chain(types).map(mark).collect();
    names.sort();
    names
}
