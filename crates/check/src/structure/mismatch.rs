//! The words for a value that does not fit its attribute.

use std::ops::Range;

use stepcheck_express::words::{a, counted, listed, nearest};
use stepcheck_express::{AttributeId, ConstantId};
use stepcheck_model::internal::{Form, Size, Sort, items};

use super::written::{Token, Written};
use crate::Advice;
use crate::site::Site;
use crate::wording::Wording;

/// What a form takes, as a reader would say.
pub(super) fn wanted(site: Site<'_>, form: &Form) -> String {
    let schema = site.typing.schema;
    match &form.sort {
        Sort::Integer => "an integer".into(),
        Sort::Whole => "a whole number".into(),
        Sort::Real => "a real".into(),
        Sort::Number => "a number".into(),
        Sort::Boolean => ".T. or .F.".into(),
        Sort::Logical => ".T., .F. or .U.".into(),
        Sort::String(_) => "a string".into(),
        Sort::Binary(_) => "a binary".into(),
        Sort::Enumeration(ty) => format!("an item of {}", schema[*ty].name),
        Sort::Entity(entity) => a(&schema[*entity].name),
        Sort::Aggregate(_) => "a list in parentheses".into(),
        Sort::Select { .. } | Sort::Tagged { .. } | Sort::Any => {
            form.ty.map_or_else(|| "a value".into(), |ty| a(&schema[ty].name))
        }
    }
}

fn dotted(item: &str) -> String {
    format!(".{}.", item.to_ascii_uppercase())
}

/// How to give a value of a form.
fn supply(site: Site<'_>, form: &Form) -> String {
    match form.sort {
        Sort::Entity(_) => format!("refer to {}", wanted(site, form)),
        Sort::Enumeration(ty) => {
            let items = items(site.typing.schema, ty).iter().map(|item| dotted(item));
            format!("write one of {}", listed(items, 12, "or"))
        }
        _ => format!("write {}", wanted(site, form)),
    }
}

pub(super) fn wrong_value(site: Site<'_>, span: Range<usize>, form: &Form) -> Wording {
    let schema = site.typing.schema;
    let written = Written::new(&site.typing.exchange.text()[span]);
    let text = &written.text;
    let says = |found: &str| {
        Wording::new(format!("{} takes {}, not {found}", site.place(), wanted(site, form)))
            .note(site.declared())
    };
    let wording = says(written.token.describe());
    match (written.token, &form.sort) {
        (Token::Integer, Sort::Real) => wording.help(format!("write {text}. with a point")),
        (Token::Real, Sort::Integer) if let Some(whole) = text.trim_end_matches('0').strip_suffix('.') => {
            wording.help(format!("write {whole} without the point"))
        }
        (Token::Real, Sort::Whole) | (Token::Item, Sort::Boolean | Sort::Logical) => says(text),
        (Token::Item | Token::String, Sort::Enumeration(ty)) => {
            let items = items(schema, *ty).iter().map(String::as_str);
            match nearest(text.trim_matches(['.', '\'']), items) {
                Some(item) => says(text).advice(Advice::Spelling { name: dotted(item) }),
                None => says(text).help(supply(site, form)),
            }
        }
        (_, Sort::Aggregate(aggregate)) if written.resembles(&aggregate.element) => {
            wording.help(format!("write ({text})"))
        }
        _ => wording.help(
            written
                .typed()
                .map(|(_, value)| format!("a type's name is written only in a select: write {value}")),
        ),
    }
}

pub(super) fn wrong_constant(site: Site<'_>, id: ConstantId, form: &Form) -> Wording {
    let (schema, constant) = (site.typing.schema, &site.typing.schema[id]);
    let name = schema.ast().text(constant.declaration.name.span);
    let ty = schema.resolve_type(constant.module, &constant.declaration.ty);
    Wording::new(format!("{} takes {}, not the constant {name}", site.place(), wanted(site, form)))
        .label(ty.map(|ty| format!("the schema declares it as {}", schema.type_text(&ty))))
        .note(site.declared())
}

pub(super) fn missing(site: Site<'_>, form: &Form) -> Wording {
    let help = match &form.sort {
        _ if site.depth > 0 => format!("leave it out, or write {}", wanted(site, form)),
        Sort::String(size) if size.admits(0) => "write '' if there is no text".to_owned(),
        Sort::Aggregate(aggregate) if aggregate.size.admits(0) => {
            "write () if there are no members".to_owned()
        }
        _ => supply(site, form),
    };
    let verb = if site.depth == 0 { "is required, but is unset" } else { "is unset" };
    let wording = Wording::new(format!("{} {verb}", site.place())).note(site.declared());
    match form.sort {
        Sort::Select { .. } if site.depth == 0 => {
            wording.advice(Advice::Explain { subject: site.path(), schema: None })
        }
        _ => wording.help(help),
    }
}

pub(super) fn derived(site: Site<'_>, by: AttributeId, found: &str) -> Wording {
    let schema = site.typing.schema;
    Wording::new(format!("{} is derived, so it is written *, not {found}", site.path()))
        .note(format!("{} redeclares it under DERIVE", schema[schema[by].entity].name))
        .help("write *".to_owned())
}

pub(super) fn not_derived(site: Site<'_>, form: &Form) -> Wording {
    let unset = if site.optional && site.depth == 0 { ", or write $ for none" } else { "" };
    Wording::new(format!("{} is not derived, so it cannot be *", site.place()))
        .note(site.declared())
        .help(format!("{}{unset}", supply(site, form)))
}

pub(crate) fn width(site: Site<'_>, length: usize, size: &Size, unit: &str) -> Wording {
    Wording::new(format!("{} has {}, but takes {}", site.place(), counted(length, unit), size.describe()))
        .note(site.declared())
}

pub(crate) fn bounds(site: Site<'_>, count: usize, size: &Size) -> Wording {
    let help =
        (count == 0 && site.optional && site.depth == 0).then(|| "write $ if there are none".to_owned());
    Wording::new(format!("{} has {}, but takes {}", site.place(), counted(count, "member"), size.describe()))
        .note(site.declared())
        .help(help)
}

pub(super) fn duplicate(site: Site<'_>, span: Range<usize>, first: usize) -> Wording {
    let first = site.typing.exchange.position(first);
    Wording::new(format!(
        "{} holds {} twice",
        site.path(),
        Written::new(&site.typing.exchange.text()[span]).text
    ))
    .label(format!("first at line {}, column {}", first.line, first.column))
    .note(site.declared())
    .help("remove this one".to_owned())
}
