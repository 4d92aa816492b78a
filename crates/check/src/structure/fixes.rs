//! The edits for a faulty value that has only one possible meaning. Nothing here guesses.

use std::ops::Range;

use stepcheck_express::{AttributeId, EntityId, Named, TypeId};
use stepcheck_model::internal::{DefectKind, Form, Sort};

use super::written::{Token, Written};
use crate::pending::Edits;
use crate::site::Site;

pub(super) fn edits(site: Site<'_>, span: Range<usize>, kind: DefectKind<'_>) -> Edits {
    let text = &site.typing.exchange.text()[span.clone()];
    match kind {
        DefectKind::Missing(Form { sort: Sort::String(size), .. }) if site.depth == 0 && size.admits(0) => {
            vec![(span, "''".to_owned())]
        }
        DefectKind::UnsetForDerived(_) | DefectKind::ValueForDerived(_) => {
            vec![(span, format!("*{}", line_ends(text)))]
        }
        DefectKind::WrongValue(form) => wrong_value(site, span, form),
        DefectKind::Duplicate { previous_end: Some(start), .. } => {
            let gap = &site.typing.exchange.text()[start..span.start];
            // A comment between the two might hold a comma.
            let comma = gap.iter().position(|&byte| byte == b',').filter(|_| !gap.contains(&b'/'));
            comma.map_or(Vec::new(), |at| {
                vec![(start + at..start + at + 1, String::new()), (span, line_ends(text))]
            })
        }
        _ => Vec::new(),
    }
}

/// Whether the edits might put a new fault in place of this one, though its meaning is clear.
pub(super) fn may_do_harm(site: Site<'_>, kind: DefectKind<'_>) -> bool {
    match kind {
        DefectKind::Missing(_) => must_differ_from_others(site),
        // The file's own schema may want just what is written.
        _ => site.typing.approximate,
    }
}

/// Whether a UNIQUE rule compares the value with that of another instance. Two blanks would be equal.
fn must_differ_from_others(site: Site<'_>) -> bool {
    let (typing, schema) = (site.typing, site.typing.schema);
    let is_this = |&id: &AttributeId| schema[id].original == schema[site.declaration].original;
    let has_rule =
        |&&id: &&EntityId| schema[id].unique_rules.iter().any(|rule| rule.attributes.iter().any(is_this));
    let has_several = |&entity: &EntityId| {
        let kinds = typing.plans.iter().zip(typing.exchange.keywords());
        let kinds = kinds.filter(|(plan, _)| plan.is_some_and(|plan| plan.layout.is_a(entity)));
        kinds.flat_map(|(_, keywords)| 0..keywords.count).nth(1).is_some()
    };
    typing.plan(site.row).is_some_and(|plan| plan.layout.entities.iter().filter(has_rule).any(has_several))
}

/// What must stay of text that goes, so that lines keep their numbers.
fn line_ends(text: &[u8]) -> String {
    text.iter().filter(|byte| matches!(byte, b'\r' | b'\n')).map(|&byte| char::from(byte)).collect()
}

fn wrong_value(site: Site<'_>, span: Range<usize>, form: &Form) -> Edits {
    let text = &site.typing.exchange.text()[span.clone()];
    match (Token::of(text), &form.sort) {
        (Token::Integer, Sort::Real) => vec![(span.end..span.end, ".".to_owned())],
        (Token::Real, Sort::Integer) => {
            let point = text.iter().rposition(|byte| !b"0\r\n".contains(byte));
            let point = point.filter(|&at| text[at] == b'.' && text[..at].iter().any(u8::is_ascii_digit));
            point.map_or(Vec::new(), |at| vec![(span.start + at..span.end, line_ends(&text[at..]))])
        }
        (_, Sort::Select { .. }) if let Some(ty) = only_type(site, text, form) => {
            let keyword = site.typing.schema[ty].name.to_ascii_uppercase();
            vec![(span.start..span.start, format!("{keyword}(")), (span.end..span.end, ")".to_owned())]
        }
        _ => Vec::new(),
    }
}

/// The one type of a select that a bare value can be of.
fn only_type(site: Site<'_>, text: &[u8], select: &Form) -> Option<TypeId> {
    let (schema, tables, written) = (site.typing.schema, site.typing.tables, Written::new(text));
    let is_number = matches!(written.token, Token::Integer | Token::Real);
    // `5` may be a count, or a length that lacks its point too.
    let may_be = |form: &Form| match form.sort {
        Sort::Enumeration(ty) if written.token == Token::Item => {
            tables.enumeration(schema, ty).places.contains_key(written.text.trim_matches('.').as_bytes())
        }
        Sort::Boolean | Sort::Logical => {
            matches!(&*written.text, ".T." | ".F.")
                || written.text == ".U." && matches!(form.sort, Sort::Logical)
        }
        Sort::Integer | Sort::Real | Sort::Whole => is_number,
        Sort::Entity(_) | Sort::Select { .. } => false,
        _ => written.resembles(form),
    };
    let types = schema.domain(select.ty?)?.types.iter().map(|member| member.id);
    let mut candidates = types.filter(|&ty| may_be(tables.form(schema, ty)));
    let only = candidates.next().filter(|_| candidates.next().is_none())?;
    let is_published = select.admits(schema, Named::Type(only)).is_some_and(|it| !it.is_draft());
    (is_published && written.resembles(tables.form(schema, only))).then_some(only)
}
