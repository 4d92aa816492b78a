//! What evaluating the rules yields: counts, and an outcome for each rule that does not hold.

use stepcheck_express::ast::Span;
use stepcheck_express::{AttributeId, UniqueRule};
use stepcheck_model::internal::{Size, ValuePlace};

use crate::trace::{Cause, Seen};

/// Each count is of one rule on one instance, value or file.
#[derive(Debug, Clone, Copy, Default)]
pub struct Counts {
    pub evaluated: u64,
    pub skipped: u64,
    pub not_evaluated: u64,
}

/// A rule, and what it was evaluated on.
#[derive(Clone, Copy, Default)]
pub struct Subject<'a> {
    /// `entity.label`. A bound or a width has none.
    pub rule: Option<&'a str>,
    /// `None` for the whole file.
    pub row: Option<u32>,
    pub attribute: Option<AttributeId>,
    /// Set for a rule of a type.
    pub value: Option<ValuePlace>,
}

impl<'a> Subject<'a> {
    pub(crate) fn new(rule: &'a str, row: impl Into<Option<u32>>) -> Subject<'a> {
        Subject { rule: Some(rule), row: row.into(), ..Subject::default() }
    }

    pub(crate) fn of_value(place: ValuePlace, rule: Option<&'a str>) -> Subject<'a> {
        Subject { rule, row: Some(place.row as u32), attribute: Some(place.declaration), value: Some(place) }
    }
}

pub struct Outcome<'a> {
    pub subject: Subject<'a>,
    /// The slot of the offending value, and its place in each list around it.
    pub path: Option<(usize, Vec<usize>)>,
    pub kind: OutcomeKind<'a>,
}

impl<'a> Outcome<'a> {
    pub(crate) fn new(subject: Subject<'a>, kind: OutcomeKind<'a>) -> Outcome<'a> {
        Outcome { subject, path: None, kind }
    }
}

/// Worked out only for the few outcomes that are shown.
type Lazy<'a, T> = Box<dyn FnOnce() -> T + Send + 'a>;

pub enum OutcomeKind<'a> {
    /// It ran past a limit or is itself broken, for this reason.
    NotEvaluated(String),
    /// A WHERE rule of an entity or a type is FALSE.
    Where {
        text: Span,
        cause: Lazy<'a, Cause>,
    },
    Global {
        text: Span,
        cause: Lazy<'a, Cause>,
    },
    /// A value does not fit a bound or a width that is an expression.
    Size {
        size: Size,
        found: usize,
        unit: Unit,
    },
    Inverse {
        attribute: AttributeId,
        size: Size,
        found: usize,
        users: Lazy<'a, Seen>,
    },
    /// The instance at `first` has the same values.
    Unique {
        rule: &'a UniqueRule,
        first: u32,
        values: Lazy<'a, Vec<Seen>>,
    },
}

#[derive(Debug, Clone, Copy)]
pub enum Unit {
    Member,
    Character,
    Bit,
}
