//! What does not fit the schema, as data. `stepcheck-check` has the words.

use std::ops::Range;

use stepcheck_express::{AttributeId, ConstantId, EntityId, TypeId};
use stepcheck_p21::Fault;

use super::split_numbers::SplitNumber;
use crate::form::{Form, Size};
use crate::plan::SlotPlan;

/// The attribute of an instance in which a value stands.
#[derive(Debug, Clone, Copy)]
pub struct ValuePlace {
    pub row: usize,
    pub declaration: AttributeId,
    /// The lists around the value.
    pub depth: usize,
    pub optional: bool,
}

pub enum Defect<'a> {
    /// A fault of the text of the instance at `row`, whatever the schema.
    Syntax { row: usize, attribute: Option<AttributeId>, fault: Box<Fault> },
    /// Its keywords have no plan. [`Typing::untyped`](crate::internal::Typing::untyped) says why.
    Untyped { row: usize },
    /// Only a draft module declares one of its entities.
    DraftEntity { row: usize, entity: EntityId },
    /// A record has `found` values. `span` is the first surplus one, or else the keyword.
    AttributeCount { row: usize, entity: EntityId, slots: &'a [SlotPlan], found: usize, span: Range<usize> },
    /// A record has decimal commas or digit grouping, first in this attribute.
    SplitNumber { place: ValuePlace, split: SplitNumber },
    Value {
        place: ValuePlace,
        span: Range<usize>,
        kind: DefectKind<'a>,
        /// The attribute with whose value this one has evidently changed places.
        swapped_with: Option<AttributeId>,
    },
}

/// What is wrong with a value. A form is the one that was due.
#[derive(Clone, Copy)]
pub enum DefectKind<'a> {
    /// `$`
    Missing(&'a Form),
    /// `*`
    NotDerived(&'a Form),
    /// `$` in a slot that this redeclaration derives.
    UnsetForDerived(AttributeId),
    /// Likewise, any other value.
    ValueForDerived(AttributeId),
    UnknownConstant,
    WrongConstant(ConstantId, &'a Form),
    WrongValue(&'a Form),
    /// A reference to the instance at this row.
    WrongTarget(usize, &'a Form),
    DraftTarget(usize, &'a Form),
    DraftType(TypeId),
    /// The length that a string has, and those that it may have.
    StringWidth(usize, Size),
    BinaryWidth(usize, Size),
    Bounds(usize, Size),
    /// A repeated member, with the offset of the first. If it stands in a set that has enough members
    /// without it, `previous_end` is where the member before it ends.
    Duplicate {
        first: usize,
        previous_end: Option<usize>,
    },
    /// The instance has too many defects to go on.
    TooMany,
}

impl<'a> Defect<'a> {
    pub(super) fn row(&self) -> usize {
        match *self {
            Defect::Syntax { row, .. }
            | Defect::Untyped { row }
            | Defect::DraftEntity { row, .. }
            | Defect::AttributeCount { row, .. } => row,
            Defect::SplitNumber { place, .. } | Defect::Value { place, .. } => place.row,
        }
    }

    pub(super) fn kind(&self) -> Option<DefectKind<'a>> {
        if let Defect::Value { kind, .. } = self { Some(*kind) } else { None }
    }
}
