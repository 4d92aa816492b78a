//! The strings by which rules name types and roles, such as `'SCHEMA.ENTITY.ATTRIBUTE'`.
//!
//! They start with the name of a schema, which a rule for any schema cannot know. So that may be any name,
//! or none, and the string is given the value that this schema needs.

use crate::ast::{Ast, BinaryOp, ExprId, ExprKind, Span};
use crate::dictionary::{AttributeKind, EntityId, Named};
use crate::schema::{Schema, qualified};

use super::names::Problem;

/// The literals of `'A' + 'B'`, if it has nothing else.
pub(super) fn literals(ast: &Ast, id: ExprId) -> Option<Vec<Span>> {
    match ast[id].kind {
        ExprKind::String => Some(vec![ast[id].span]),
        ExprKind::Operation(BinaryOp::Add, left, right) => {
            let last = literals(ast, right)?;
            literals(ast, left).map(|first| [first, last].concat())
        }
        _ => None,
    }
}

/// What TYPEOF has for `text`. `None` for a simple type, and for one that the schema lacks.
pub(super) fn type_name(schema: &Schema, text: &str) -> Option<String> {
    Some(qualified(schema, schema.find(text.split_once('.').map_or(text, |(_, name)| name))?))
}

/// The entity that uses, and what USEDIN takes for `text`.
pub(super) fn role(schema: &Schema, text: &str, at: Span) -> Result<(EntityId, String), Problem> {
    let ([entity, attribute] | [_, entity, attribute]) = text.split('.').collect::<Vec<_>>()[..] else {
        return Err(Problem::fault(at, "USEDIN takes 'ENTITY.ATTRIBUTE', or '' for any use".to_owned()));
    };
    let id = schema.find_entity(entity).ok_or_else(|| Problem::no_entity(schema, entity, at))?;
    match schema.find_attribute(id, attribute).map(|found| schema[schema[found].original].kind) {
        Some(AttributeKind::Explicit) => {
            Ok((id, format!("{}.{}", qualified(schema, Named::Entity(id)), attribute.to_ascii_uppercase())))
        }
        Some(_) => {
            Err(Problem::fault(at, format!("`{attribute}` is not written in a file, so it uses nothing")))
        }
        None => Err(Problem::no_attribute(schema, Some(id), attribute, at)),
    }
}

/// A string on its way to USEDIN or TYPEOF through a function is told from text by its form.
pub(super) fn by_form(schema: &Schema, text: &str, at: Span) -> Option<String> {
    let is_name = |name: &str| {
        !name.is_empty() && name.bytes().all(|it| matches!(it, b'A'..=b'Z' | b'0'..=b'9' | b'_'))
    };
    if !text.split('.').all(is_name) {
        return None;
    }
    match text.split('.').count() {
        2 => role(schema, text, at).map(|(_, role)| role).ok().or_else(|| type_name(schema, text)),
        3 => role(schema, text, at).map(|(_, role)| role).ok(),
        _ => None,
    }
}
