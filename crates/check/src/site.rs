//! How messages name an instance, and the attribute in which a value stands.

use std::ops::Range;

use stepcheck_express::AttributeId;
use stepcheck_express::words::a;
use stepcheck_model::internal::{Typing, ValuePlace};
use stepcheck_p21 as p21;

/// `#7 is a Person (line 14)`
pub(crate) fn introduce(typing: &Typing<'_>, row: usize) -> String {
    let instance = typing.exchange.at(row);
    let line = typing.exchange.position(instance.offset()).line;
    format!("#{} is {} (line {line})", instance.name(), a(typing.entity_name(row)))
}

/// The attribute of an instance in which a value stands.
#[derive(Clone, Copy)]
pub(crate) struct Site<'a> {
    pub typing: &'a Typing<'a>,
    pub row: usize,
    pub declaration: AttributeId,
    /// The lists around the value.
    pub depth: usize,
    pub optional: bool,
}

impl<'a> Site<'a> {
    pub fn new(
        typing: &'a Typing<'a>,
        ValuePlace { row, declaration, depth, optional }: ValuePlace,
    ) -> Site<'a> {
        Site { typing, row, declaration, depth, optional }
    }

    pub fn attribute(&self) -> &'a str {
        &self.typing.schema[self.declaration].name
    }

    /// The entity to name: a complex instance has several, so the one that has the attribute.
    pub fn entity(&self) -> &'a str {
        let schema = self.typing.schema;
        let owner = schema[self.declaration].entity;
        let leaves = self.typing.plan(self.row).map_or(&[][..], |plan| &plan.layout.leaves);
        &schema[if let [only] = leaves { *only } else { owner }].name
    }

    /// `Point.at`
    pub fn path(&self) -> String {
        format!("{}.{}", self.entity(), self.attribute())
    }

    /// `Point.at`, or `a member of Point.at`.
    pub fn place(&self) -> String {
        if self.depth == 0 { self.path() } else { format!("a member of {}", self.path()) }
    }

    pub fn declared(&self) -> String {
        let schema = self.typing.schema;
        format!(
            "the schema declares {} as {}{}",
            self.attribute(),
            if self.optional { "OPTIONAL " } else { "" },
            schema.type_text(&schema[self.declaration].ty)
        )
    }
}

/// Where a value stands in the text: the one in `slot`, or the member of it that `path` leads to.
pub(crate) fn value_span(instance: p21::Instance<'_>, slot: usize, path: &[usize]) -> Option<Range<usize>> {
    let parsed = instance.parse();
    let mut value = parsed.records().flat_map(|record| record.parameters()).nth(slot)?;
    for &place in path {
        while let p21::Value::Typed(_, inner) = value.value() {
            value = inner;
        }
        let p21::Value::List(mut members) = value.value() else { return None };
        value = members.nth(place)?;
    }
    Some(value.span())
}
