//! The built-in modules, the mapping, the catalogue, its errata and the notes on rules.

mod catalogue;
mod errata;
mod mapping;
mod modules;
mod rule_notes;

use std::path::{Path, PathBuf};

use stepcheck_express::{AttributeKind, Schema, Source};

fn long_form(id: &str) -> PathBuf {
    let corpus = std::env::var_os("STEPCHECK_CORPUS").expect("STEPCHECK_CORPUS names the corpus");
    let [first, more] =
        ["schemas", "more-schemas"].map(|folder| Path::new(&corpus).join(format!("{folder}/{id}.exp")));
    if more.exists() { more } else { first }
}

fn source(path: &Path) -> Source {
    Source::new(path.to_string_lossy(), std::fs::read(path).unwrap())
}

/// Whether the schema has this `entity.label`, `type.label`, `rule.label` or inverse attribute.
fn has_rule(schema: &Schema, rule: &str) -> bool {
    let (owner, label) = rule.split_once('.').unwrap();
    let (entity, ty) =
        (schema.find_entity(owner).map(|id| &schema[id]), schema.find_type(owner).map(|id| &schema[id]));
    let globals = schema.global_rules().iter().filter(|rule| rule.name.eq_ignore_ascii_case(owner));
    let wheres = globals.map(|rule| &rule.where_rules).chain(entity.map(|entity| &entity.where_rules));
    let wheres = wheres.chain(ty.map(|ty| &ty.where_rules)).flatten().map(|rule| &rule.label);
    let uniques = entity.iter().flat_map(|entity| &entity.unique_rules).map(|rule| &rule.label);
    let attributes = entity.iter().flat_map(|entity| &entity.attributes).map(|&id| &schema[id]);
    let inverses = attributes.filter(|attribute| matches!(attribute.kind, AttributeKind::Inverse(_)));
    wheres
        .chain(uniques)
        .chain(inverses.map(|inverse| &inverse.name))
        .any(|name| name.eq_ignore_ascii_case(label))
}
