//! A value that fits into two registers and needs no drop.

use crate::eval::value::Ty;
use crate::ir::Logical;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Word {
    /// The sort in the lower half. The upper has the type of a simple value, or the form of a list.
    head: u64,
    bits: u64,
}

pub(super) mod sort {
    pub const UNSET: u32 = 0;
    pub const FAILED: u32 = 1;
    pub const NEXT: u32 = 2;
    pub const INSTANCE: u32 = 3;
    /// An aggregate of the file.
    pub const LIST: u32 = 4;
    /// Any other value, which the machine holds.
    pub const HELD: u32 = 5;
    pub const LOGICAL: u32 = 6;
    pub const INTEGER: u32 = 7;
    pub const REAL: u32 = 8;
}

impl Word {
    /// `?`
    pub const UNSET: Word = Word::new(sort::UNSET, 0, 0);
    /// It is never stored in a variable.
    pub const FAILED: Word = Word::new(sort::FAILED, 0, 0);
    /// What a statement gives when the next is to run.
    pub const NEXT: Word = Word::new(sort::NEXT, 0, 0);

    #[inline(always)]
    const fn new(sort: u32, detail: u32, bits: u64) -> Word {
        Word { head: sort as u64 | (detail as u64) << 32, bits }
    }

    #[inline(always)]
    pub fn instance(row: u32) -> Word {
        Word::new(sort::INSTANCE, 0, row.into())
    }

    /// `form` is a place in the machine's table.
    #[inline(always)]
    pub fn list(form: u32, first_cell: u32, size: u32) -> Word {
        Word::new(sort::LIST, form, u64::from(first_cell) | u64::from(size) << 32)
    }

    #[inline(always)]
    pub fn held(place: usize) -> Word {
        Word::new(sort::HELD, 0, place as u64)
    }

    #[inline(always)]
    pub fn logical(value: Logical, ty: Ty) -> Word {
        Word::new(sort::LOGICAL, ty.0, value as u64)
    }

    #[inline(always)]
    pub fn integer(value: i64, ty: Ty) -> Word {
        Word::new(sort::INTEGER, ty.0, value.cast_unsigned())
    }

    #[inline(always)]
    pub fn real(value: f64, ty: Ty) -> Word {
        Word::new(sort::REAL, ty.0, value.to_bits())
    }

    #[inline(always)]
    pub fn sort(self) -> u32 {
        self.head as u32
    }

    #[inline(always)]
    pub fn has_failed(self) -> bool {
        self.sort() == sort::FAILED
    }

    #[inline(always)]
    pub fn ty(self) -> Ty {
        Ty((self.head >> 32) as u32)
    }

    /// Gives a simple value that has no defined type this one.
    #[inline(always)]
    pub fn named(self, ty: Ty) -> Word {
        let is_plain = self.sort() >= sort::LOGICAL && self.ty() == Ty::NONE;
        if is_plain { Word::new(self.sort(), ty.0, self.bits) } else { self }
    }

    #[inline(always)]
    pub fn as_instance(self) -> Option<u32> {
        (self.sort() == sort::INSTANCE).then_some(self.bits as u32)
    }

    /// As [`Word::list`] takes them.
    #[inline(always)]
    pub fn as_list(self) -> Option<(u32, u32, u32)> {
        (self.sort() == sort::LIST).then_some((self.ty().0, self.bits as u32, (self.bits >> 32) as u32))
    }

    #[inline(always)]
    pub fn as_held(self) -> Option<usize> {
        (self.sort() == sort::HELD).then_some(self.bits as usize)
    }

    #[inline(always)]
    pub fn as_integer(self) -> Option<i64> {
        (self.sort() == sort::INTEGER).then_some(self.bits.cast_signed())
    }

    /// Of an integer too.
    #[inline(always)]
    pub fn as_real(self) -> Option<f64> {
        match self.sort() {
            sort::REAL => Some(f64::from_bits(self.bits)),
            _ => self.as_integer().map(|value| value as f64),
        }
    }

    #[inline(always)]
    pub fn negated_if(self, is_negated: bool) -> Word {
        if is_negated && !self.has_failed() { (!self.truth()).into() } else { self }
    }

    /// Like [`truth`](Self::truth) for TRUE or FALSE, with fewer steps.
    #[inline(always)]
    pub fn is(self, truth: Logical) -> bool {
        self.sort() == sort::LOGICAL && self.bits == truth as u64
    }

    /// What is no logical value is UNKNOWN.
    #[inline(always)]
    pub fn truth(self) -> Logical {
        match (self.sort(), self.bits) {
            (sort::LOGICAL, 0) => Logical::False,
            (sort::LOGICAL, 2) => Logical::True,
            _ => Logical::Unknown,
        }
    }
}

impl From<Logical> for Word {
    #[inline(always)]
    fn from(value: Logical) -> Word {
        Word::logical(value, Ty::NONE)
    }
}

impl From<bool> for Word {
    #[inline(always)]
    fn from(value: bool) -> Word {
        Logical::from(value).into()
    }
}

impl From<i64> for Word {
    #[inline(always)]
    fn from(value: i64) -> Word {
        Word::integer(value, Ty::NONE)
    }
}

/// The word, unless it has failed: then so does the function around it.
macro_rules! sound {
    ($word:expr) => {
        match $word {
            word if word.has_failed() => return Word::FAILED,
            word => word,
        }
    };
}

pub(super) use sound;
