//! What becomes of a count. Most are compared with a literal at once, which then needs no closure of its own.

use std::cmp::Ordering::{Equal, Greater, Less};

use super::Machine;
use super::word::Word;
use crate::ir::{Comparison, Logical};

pub(super) trait Finish: Copy + Send + Sync + 'static {
    fn of(&self, count: i64) -> Word;

    /// Of any sound value.
    fn of_other(&self, machine: &mut Machine<'_, '_>, value: Word) -> Word;
}

/// The count itself.
impl Finish for () {
    #[inline(always)]
    fn of(&self, count: i64) -> Word {
        count.into()
    }

    #[inline(always)]
    fn of_other(&self, _: &mut Machine<'_, '_>, value: Word) -> Word {
        value
    }
}

/// `… <comparison> literal`, or its negation.
#[derive(Clone, Copy)]
pub(super) struct Compared {
    comparison: Comparison,
    literal: i64,
    is_negated: bool,
    /// For what is less than the literal, equal and greater.
    truths: [Logical; 3],
}

impl Compared {
    pub fn new(comparison: Comparison, literal: i64, is_negated: bool) -> Compared {
        let truths = [Less, Equal, Greater].map(|order| (comparison.holds(order) != is_negated).into());
        Compared { comparison, literal, is_negated, truths }
    }
}

impl Finish for Compared {
    #[inline(always)]
    fn of(&self, count: i64) -> Word {
        self.truths[usize::from(count >= self.literal) + usize::from(count > self.literal)].into()
    }

    #[inline(never)]
    fn of_other(&self, machine: &mut Machine<'_, '_>, value: Word) -> Word {
        machine.compare(self.comparison, value, self.literal.into()).negated_if(self.is_negated)
    }
}
