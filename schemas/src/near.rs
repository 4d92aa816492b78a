//! The editions that come nearest to a schema name that the catalogue lacks.

use std::cmp::Reverse;

use crate::{BuiltIn, Catalogue, Edition, without_long_form_mark};

/// What can stand in for a schema.
#[derive(Debug)]
#[non_exhaustive]
pub struct Nearest<'a> {
    /// How they were found, to complete "NAME is ...".
    pub what: &'static str,
    /// At least one, the nearest first.
    pub editions: Vec<&'a Edition>,
}

impl Catalogue {
    /// Not part of the stable interface: the editions of the part of ISO 10303 that the object identifier
    /// names, or else those of the longest known name that `schema` adds to, as `IFC2X3_FINAL` does.
    #[doc(hidden)]
    pub fn nearest(&self, schema: &str, identifier: &[i64]) -> Option<Nearest<'_>> {
        let schema = schema.to_ascii_uppercase();
        let near = |what, editions| {
            let mut editions = at_level_of(&schema, editions);
            editions.sort_by_key(|edition| Reverse(shared_start(&edition.schema, &schema)));
            (!editions.is_empty()).then_some(Nearest { what, editions })
        };
        near("an unknown name with a known object identifier", self.of_part(identifier))
            .or_else(|| near("a variant of a known name", self.of_longest_stem(&schema)))
    }

    /// Not part of the stable interface: the other editions of the family, those of a like name first.
    #[doc(hidden)]
    pub fn relatives(&self, edition: &Edition) -> Vec<&Edition> {
        let is_relative = |other: &&Edition| other.family == edition.family && other.id != edition.id;
        let mut relatives = at_level_of(&edition.schema, self.editions.iter().filter(is_relative).collect());
        relatives.sort_by_key(|other| Reverse(shared_start(&other.schema, &edition.schema)));
        relatives
    }

    fn of_part(&self, identifier: &[i64]) -> Vec<&Edition> {
        let &[1, _, 10303, part, ..] = identifier else { return Vec::new() };
        let has_part =
            |edition: &&Edition| edition.identifier.as_ref().is_some_and(|it| it.get(3) == Some(&part));
        let schemas: Vec<_> = self.editions.iter().filter(has_part).map(|edition| &edition.schema).collect();
        // A modular protocol such as AP242 has its schema in another part, 442.
        let is_meant = |edition: &&Edition| match schemas.as_slice() {
            [] => edition.family == format!("ap{part}"),
            _ => schemas.contains(&&edition.schema),
        };
        self.editions.iter().filter(is_meant).collect()
    }

    fn of_longest_stem(&self, schema: &str) -> Vec<&Edition> {
        let all = self.editions.iter().flat_map(stems);
        let Some(stem) = all.filter(|stem| adds_to(schema, stem)).max_by_key(String::len) else {
            return Vec::new();
        };
        self.editions.iter().filter(|edition| stems(edition).any(|own| adds_to(&own, &stem))).collect()
    }
}

/// The names that say which schema is meant: `AUTOMOTIVE_DESIGN`, `AP214` and `AP214E3`, but not `IFC`.
fn stems(edition: &Edition) -> impl Iterator<Item = String> {
    let numbered = [&edition.family, &edition.id].into_iter().filter(|name| name.starts_with("ap"));
    numbered.map(String::as_str).chain([without_long_form_mark(&edition.schema)]).map(str::to_ascii_uppercase)
}

/// Whether `name` is `stem`, with or without a further word. `IFC4RC4` adds to `IFC4`; `IFC4X3` is
/// another version.
fn adds_to(name: &str, stem: &str) -> bool {
    let Some(rest) = name.strip_prefix(stem) else { return false };
    if stem.ends_with(|last: char| last.is_ascii_digit()) {
        !rest.strip_prefix('X').unwrap_or(rest).starts_with(|next: char| next.is_ascii_digit())
    } else {
        !rest.starts_with(|next: char| next.is_ascii_alphabetic())
    }
}

/// An ARM and a MIM share hardly a record, so neither stands in for the other. A name that could be
/// either gets none. Nor does the long form of a built-in schema stand in.
fn at_level_of<'a>(schema: &str, mut editions: Vec<&'a Edition>) -> Vec<&'a Edition> {
    let has = |name: &str, level| name.split('_').any(|word| word == level);
    let is_arm = |edition: &&Edition| has(&edition.schema, "ARM");
    if !has(schema, "ARM") && !has(schema, "MIM") && editions.iter().any(is_arm) {
        return Vec::new();
    }
    editions
        .retain(|edition| is_arm(edition) == has(schema, "ARM") && BuiltIn::find(&edition.schema).is_none());
    editions
}

fn shared_start(a: &str, b: &str) -> usize {
    a.bytes().zip(b.bytes()).take_while(|(a, b)| a == b).count()
}
