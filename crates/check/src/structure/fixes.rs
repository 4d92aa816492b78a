//! The edits for a faulty value that has only one possible meaning. Nothing here guesses.

use std::ops::Range;

use stepcheck_express::{Named, TypeId};
use stepcheck_model::internal::{DefectKind, Form, Sort};

use super::written::{Token, Written};
use crate::pending::Edits;
use crate::site::Site;

pub(super) fn edits(site: Site<'_>, span: Range<usize>, kind: DefectKind<'_>) -> Edits {
    let text = &site.typing.exchange.text()[span.clone()];
    match kind {
        // The file's own schema may want just what is written.
        _ if site.typing.approximate => Vec::new(),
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
