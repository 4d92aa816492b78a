//! Whether a finding keeps a receiver from getting what the file means. `schemas/impacts` has the data.

use std::sync::LazyLock;

use foldhash::HashMap;
use stepcheck_express::AttributeId;
use stepcheck_model::internal::{Typing, Untyped};
use stepcheck_schemas::impacts::{Purpose, Ruling};

use crate::{Code, Impact};

impl Code {
    fn ruling(self) -> Ruling {
        static RULINGS: LazyLock<Vec<Ruling>> =
            LazyLock::new(|| Code::ALL.iter().map(|code| Ruling::of_code(code.name())).collect());
        RULINGS[self as usize]
    }

    /// The impact of a finding of this code that nothing else is known about.
    pub(crate) fn impact(self) -> Impact {
        if self.ruling() == Ruling::Harmless { Impact::Harmless } else { Impact::Harmful }
    }
}

/// What is known of a finding before it is worded.
#[derive(Clone, Copy)]
pub(crate) struct Case<'a> {
    pub code: Code,
    pub row: Option<usize>,
    pub attribute: Option<AttributeId>,
    pub rule: Option<&'a str>,
    /// Set where the fault itself settles it: one with a single reading is harmless.
    pub ruling: Option<Ruling>,
}

/// Judges the findings of one file under one schema.
pub(crate) struct Judge<'a> {
    typing: &'a Typing<'a>,
    has_shapes: Option<bool>,
    /// By keyword set, rule and attribute, since a file may have a million findings.
    purposes: HashMap<usize, Purpose>,
    rules: HashMap<String, Option<Ruling>>,
    attributes: HashMap<AttributeId, Option<Ruling>>,
}

impl<'a> Judge<'a> {
    pub fn new(typing: &'a Typing<'a>) -> Judge<'a> {
        let (purposes, rules, attributes) = Default::default();
        Judge { typing, has_shapes: None, purposes, rules, attributes }
    }

    /// One that never asks what products lead to, for findings that are only counted.
    pub fn hasty(typing: &'a Typing<'a>) -> Judge<'a> {
        Judge { has_shapes: Some(false), ..Judge::new(typing) }
    }

    /// `is_left_over` says of a row that no product leads to it. It is asked only if that decides.
    pub fn impact(&mut self, case: Case<'_>, is_left_over: impl FnOnce(u32) -> bool) -> Impact {
        let exception = match (case.rule, case.attribute) {
            (Some(rule), _) => self.rule(rule),
            (None, Some(attribute)) if case.code.level() > crate::Level::Syntax => self.attribute(attribute),
            _ => None,
        };
        let is_harmless = match (case.ruling.or(exception).unwrap_or(case.code.ruling()), case.row) {
            (Ruling::Harmless, _) => true,
            (Ruling::ByPurpose, Some(row)) => match self.purpose(row) {
                Purpose::Style => true,
                Purpose::Paperwork => self.has_shapes(),
                Purpose::Content => self.has_shapes() && is_left_over(row as u32),
            },
            _ => false,
        };
        if is_harmless { Impact::Harmless } else { Impact::Harmful }
    }

    /// Whether a value of this attribute tells its instance from others.
    pub fn is_identity(&mut self, attribute: AttributeId) -> bool {
        self.attribute(attribute) == Some(Ruling::Harmful)
    }

    fn rule(&mut self, rule: &str) -> Option<Ruling> {
        let known = self.rules.get(rule).copied();
        known.unwrap_or_else(|| *self.rules.entry(rule.to_owned()).or_insert(Ruling::of_exception(rule)))
    }

    fn attribute(&mut self, id: AttributeId) -> Option<Ruling> {
        let schema = self.typing.schema;
        let first = &schema[schema[id].original];
        let find = || Ruling::of_exception(&format!("{}.{}", schema[first.entity].name, first.name));
        *self.attributes.entry(id).or_insert_with(find)
    }

    /// An entity that the schema lacks is judged by its name.
    fn purpose(&mut self, row: usize) -> Purpose {
        let Typing { schema, exchange, .. } = *self.typing;
        let instance = exchange.at(row);
        let is_readable = !matches!(self.typing.why_untyped(row), Some(Untyped::Unreadable));
        *self.purposes.entry(instance.keywords_index()).or_insert_with(|| {
            let keywords = instance.keywords().names.iter().filter(|_| is_readable);
            let known = keywords.clone().filter_map(|name| schema.find_entity(name));
            let lineages =
                known.flat_map(|entity| &schema[entity].lineage).map(|&entity| schema[entity].name.as_str());
            Purpose::of(&keywords.map(String::as_str).chain(lineages).collect::<Vec<_>>())
        })
    }

    /// Whether this is CAD or building data, and not that of a project or a PDM system.
    fn has_shapes(&mut self) -> bool {
        let Typing { schema, plans, .. } = self.typing;
        *self.has_shapes.get_or_insert_with(|| {
            let marks = [
                "shape_representation",
                "geometric_representation_item",
                "IfcRepresentationItem",
                "IfcProduct",
            ];
            let marks: Vec<_> = marks.iter().filter_map(|name| schema.find_entity(name)).collect();
            plans.iter().flatten().any(|plan| marks.iter().any(|&mark| plan.layout.is_a(mark)))
        })
    }
}
