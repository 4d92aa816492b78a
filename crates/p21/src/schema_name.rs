//! The names in FILE_SCHEMA, with their object identifiers.

use std::ops::Range;

use crate::fault::{Fault, FaultKind, quote};

/// A schema as a file names it.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct SchemaName {
    /// The name, in upper case, without the dot that some exporters put after it.
    pub name: String,
    /// The numbers of the object identifier: `{iso standard 10303 part(214)}` is `[1, 0, 10303, 214]`.
    pub object_identifier: Option<Vec<i64>>,
    /// The string as it is written.
    pub text: String,
}

impl SchemaName {
    /// Reads a string such as `AUTOMOTIVE_DESIGN { 1 0 10303 214 3 1 1 }`.
    pub fn parse(text: &str) -> SchemaName {
        let (name, identifier) = split(text);
        SchemaName {
            name: name.trim_end_matches('.').trim_end().to_ascii_uppercase(),
            object_identifier: identifier.and_then(arcs),
            text: text.to_owned(),
        }
    }

    pub(crate) fn read_all(texts: Vec<(String, Range<usize>)>, faults: &mut Vec<Fault>) -> Vec<SchemaName> {
        let mut names: Vec<SchemaName> = Vec::new();
        for (text, span) in texts {
            let parsed = SchemaName::parse(&text);
            let (written, identifier) = split(&text);
            if let Some(previous) = names.last_mut().filter(|_| written.is_empty() && identifier.is_some()) {
                previous.object_identifier = previous.object_identifier.take().or(parsed.object_identifier);
                continue;
            }
            let is_name = |name: &str| {
                name.starts_with(|c: char| c.is_ascii_alphabetic()) && name.bytes().all(crate::lexer::is_word)
            };
            if !is_name(written) {
                let fault = Fault::new(
                    FaultKind::HeaderValue,
                    span,
                    format!("'{}' is not a schema name", quote(written.as_bytes())),
                );
                faults.push(if is_name(&parsed.name) {
                    fault.help(format!("write {} without the dot", quote(parsed.name.as_bytes())))
                } else {
                    fault.help("a schema name has only letters, digits and underscores")
                });
            } else if identifier.is_some() && parsed.object_identifier.is_none() {
                let fault = Fault::new(
                    FaultKind::HeaderValue,
                    span,
                    "the object identifier after the schema name cannot be read",
                );
                faults.push(fault.help("write it like { 1 0 10303 214 3 1 1 }"));
            }
            if !parsed.name.is_empty() {
                names.push(parsed);
            }
        }
        names
    }
}

fn split(text: &str) -> (&str, Option<&str>) {
    match text.split_once('{') {
        Some((name, identifier)) => (name.trim(), Some(identifier)),
        None => (text.trim(), None),
    }
}

fn arcs(identifier: &str) -> Option<Vec<i64>> {
    let spaced = identifier.trim_end().strip_suffix('}')?.replace('(', " ( ").replace(')', " ");
    let mut words =
        spaced.split(|c: char| c.is_whitespace() || c == ',').filter(|word| !word.is_empty()).peekable();
    let mut arcs = Vec::new();
    while let Some(mut word) = words.next() {
        if words.next_if_eq(&"(").is_some() {
            word = words.next()?;
        }
        arcs.push(match word {
            _ if word.eq_ignore_ascii_case("iso") => 1,
            _ if word.eq_ignore_ascii_case("standard") => 0,
            number => number.parse().ok()?,
        });
    }
    Some(arcs)
}
