//! The attributes of the header's records: their types and widths (clause 8.2).

use std::ops::Range;

use super::{decoded, texts};
use crate::edits::{self, Edit};
use crate::fault::{Fault, FaultKind, quote};
use crate::tree::{Parameter, Tag};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Type {
    Text,
    Texts,
    OptionalText,
    OptionalTexts,
    /// Of edition 3, whose text was not at hand.
    Any,
}

use Type::{Any, OptionalText, OptionalTexts, Text, Texts};

pub(super) const REQUIRED: usize = 3;
/// The characters that a string of each required record may have (clause 8.2).
const WIDTHS: [usize; REQUIRED] = [256, 256, 1024];
pub(super) const ENTITIES: [(&str, &[(&str, Type)]); 7] = [
    ("FILE_DESCRIPTION", &[("description", Texts), ("implementation_level", Text)]),
    (
        "FILE_NAME",
        &[
            ("name", Text),
            ("time_stamp", Text),
            ("author", Texts),
            ("organization", Texts),
            ("preprocessor_version", Text),
            ("originating_system", Text),
            ("authorization", Text),
        ],
    ),
    ("FILE_SCHEMA", &[("schema_identifiers", Texts)]),
    (
        "FILE_POPULATION",
        &[("governing_schema", Text), ("determination_method", Text), ("governed_sections", OptionalTexts)],
    ),
    ("SECTION_LANGUAGE", &[("section", OptionalText), ("default_language", Text)]),
    ("SECTION_CONTEXT", &[("section", OptionalText), ("context_identifiers", Texts)]),
    ("SCHEMA_POPULATION", &[("external_file_identifications", Any)]),
];

/// Checks the values by the entity's attributes. Returns for each whether it has no fault.
pub(super) fn check_values(
    bytes: &[u8],
    entity: usize,
    values: &[Parameter<'_>],
    span: Range<usize>,
    faults: &mut Vec<Fault>,
) -> Vec<bool> {
    let (keyword, attributes) = ENTITIES[entity];
    if values.len() != attributes.len() {
        let names: Vec<&str> = attributes.iter().map(|(name, _)| *name).collect();
        let message = format!("{keyword} takes {} values, not {}", attributes.len(), values.len());
        faults.push(
            Fault::new(FaultKind::Header, span, message)
                .help(format!("write {keyword}({})", names.join(", "))),
        );
        return Vec::new();
    }
    let check = |(value, &(name, wanted)): (&Parameter<'_>, &(&str, Type))| {
        let before = faults.len();
        if value.has_bad_token() {
            return false;
        }
        if !fits(value, wanted) {
            let (what, blank) = match wanted {
                Text | OptionalText => ("a string", "''"),
                _ => ("a list of one or more strings", "('')"),
            };
            // A blank schema or implementation level would be the next fault.
            let may_be_blank =
                entity < REQUIRED && !matches!(name, "schema_identifiers" | "implementation_level");
            let edits = mend(bytes, value, wanted, may_be_blank).unwrap_or_default();
            let help = match name {
                _ if value.tag() == Tag::String => format!("write ({})", quote(value.text())),
                "schema_identifiers" => "write the name of the schema, like ('IFC4')".to_owned(),
                "implementation_level" => "most files are '2;1'".to_owned(),
                _ => format!("write {blank} if it is not known"),
            };
            let message = format!("{keyword}.{name} takes {what}, not {}", quote(value.text()));
            faults.push(Fault::new(FaultKind::Header, value.span(), message).help(help).edits(edits));
        }
        let width = WIDTHS.get(entity).copied().unwrap_or(usize::MAX);
        // No character takes less than a byte to write.
        for text in texts(value).filter(|text| text.text().len() > width) {
            let length = decoded(text).chars().count();
            if length > width {
                let message = format!("{keyword}.{name} has {length} characters, but takes at most {width}");
                let help = match wanted {
                    Texts if name != "schema_identifiers" => "shorten it, or split it into several strings",
                    _ => "shorten it",
                };
                faults.push(Fault::new(FaultKind::HeaderValue, text.span(), message).help(help));
            }
        }
        faults.len() == before
    };
    values.iter().zip(attributes).map(check).collect()
}

fn fits(value: &Parameter<'_>, wanted: Type) -> bool {
    match (wanted, value.tag()) {
        (Any, _) | (OptionalText | OptionalTexts, Tag::Unset) | (Text | OptionalText, Tag::String) => true,
        (Texts | OptionalTexts, Tag::List) => {
            value.children().next().is_some() && value.children().all(|member| member.tag() == Tag::String)
        }
        _ => false,
    }
}

/// The edits that make `value` fit, if it is blank or lacks only the parentheses of its list.
fn mend(bytes: &[u8], value: &Parameter<'_>, wanted: Type, may_be_blank: bool) -> Option<Vec<Edit>> {
    let Range { start, end } = value.span();
    let edit = |at: usize, text: &str| edits::replace(bytes, at..at + 1, text);
    let is_empty = value.children().next().is_none();
    Some(match (wanted, value.tag()) {
        (Texts | OptionalTexts, Tag::String) => vec![edit(start, "('"), edit(end - 1, "')")],
        _ if !may_be_blank => return None,
        (Text, Tag::Unset) => vec![edit(start, "''")],
        (Text, Tag::List) if is_empty => vec![edit(start, "''"), edit(end - 1, "")],
        (Texts, Tag::Unset) => vec![edit(start, "('')")],
        (Texts, Tag::List) if is_empty => vec![edit(start, "(''")],
        (Texts, Tag::List) => {
            let others = value.children().filter(|member| member.tag() != Tag::String);
            others
                .map(|it| (it.tag() == Tag::Unset).then(|| edit(it.span().start, "''")))
                .collect::<Option<_>>()?
        }
        _ => return None,
    })
}
