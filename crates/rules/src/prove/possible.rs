//! Sets of values.

use crate::ir::Logical;

/// Some kinds of instance. Real files have up to about 200, and nothing is shown of any past the 256th.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Kinds([u64; 4]);

impl Kinds {
    pub fn of(kind: u32) -> Option<Kinds> {
        let mut kinds = Kinds::default();
        kinds.insert(kind).map(|()| kinds)
    }

    #[inline(always)]
    pub fn insert(&mut self, kind: u32) -> Option<()> {
        self.0.get_mut(kind as usize / 64).map(|word| *word |= 1 << (kind % 64))
    }

    pub fn or(self, other: Kinds) -> Kinds {
        Kinds(std::array::from_fn(|at| self.0[at] | other.0[at]))
    }

    pub fn count(self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }

    pub fn iter(mut self) -> impl Iterator<Item = u32> {
        std::iter::from_fn(move || {
            let (word, first) = self.0.iter_mut().zip((0..).step_by(64)).find(|(word, _)| **word != 0)?;
            let kind = first + word.trailing_zeros();
            *word &= *word - 1;
            Some(kind)
        })
    }
}

/// Some of FALSE, UNKNOWN and TRUE.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Truths(u8);

impl Truths {
    pub const ANY: Truths = Truths(7);

    pub fn has(self, truth: Logical) -> bool {
        self.0 >> truth as u8 & 1 == 1
    }

    pub fn iter(self) -> impl Iterator<Item = Logical> + Clone {
        [Logical::False, Logical::Unknown, Logical::True].into_iter().filter(move |&truth| self.has(truth))
    }
}

impl FromIterator<Logical> for Truths {
    fn from_iter<I: IntoIterator<Item = Logical>>(truths: I) -> Truths {
        Truths(truths.into_iter().fold(0, |bits, truth| bits | 1 << truth as u8))
    }
}

impl From<Logical> for Truths {
    fn from(truth: Logical) -> Truths {
        Truths(1 << truth as u8)
    }
}

/// The integers from `least` to `most`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Interval {
    pub least: i64,
    pub most: i64,
}

impl Interval {
    pub fn of(value: i64) -> Interval {
        Interval { least: value, most: value }
    }

    pub fn or(self, other: Interval) -> Interval {
        Interval { least: self.least.min(other.least), most: self.most.max(other.most) }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Sort {
    Nothing,
    Logical(Truths),
    Integer(Interval),
    /// Any number, string, binary or enumeration item.
    Simple,
    /// One that was read.
    Instance(Kinds),
    /// A list, set or bag of such a size. Unless its members are all instances that were read, nothing is
    /// known of them.
    Aggregate(Interval, Option<Kinds>),
}

/// The values that something may have.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Possible {
    pub sort: Sort,
    pub may_be_unset: bool,
}

impl From<Sort> for Possible {
    fn from(sort: Sort) -> Possible {
        Possible { sort, may_be_unset: false }
    }
}

impl From<Truths> for Possible {
    fn from(truths: Truths) -> Possible {
        Sort::Logical(truths).into()
    }
}

impl Possible {
    pub const NONE: Possible = Possible { sort: Sort::Nothing, may_be_unset: false };
    pub const UNSET: Possible = Possible { sort: Sort::Nothing, may_be_unset: true };

    pub fn instance(kinds: Kinds) -> Possible {
        Sort::Instance(kinds).into()
    }

    pub fn or_unset(self, may_be_unset: bool) -> Possible {
        Possible { may_be_unset: self.may_be_unset || may_be_unset, ..self }
    }

    /// `None` for values of two sorts.
    pub fn or(self, other: Possible) -> Option<Possible> {
        let sort = match (self.sort, other.sort) {
            (Sort::Nothing, sort) | (sort, Sort::Nothing) => sort,
            (Sort::Logical(a), Sort::Logical(b)) => Sort::Logical(Truths(a.0 | b.0)),
            (Sort::Integer(a), Sort::Integer(b)) => Sort::Integer(a.or(b)),
            (Sort::Integer(_) | Sort::Simple, Sort::Integer(_) | Sort::Simple) => Sort::Simple,
            (Sort::Instance(a), Sort::Instance(b)) => Sort::Instance(a.or(b)),
            (Sort::Aggregate(a, of_a), Sort::Aggregate(b, of_b)) => {
                Sort::Aggregate(a.or(b), of_a.zip(of_b).map(|(a, b)| a.or(b)))
            }
            _ => return None,
        };
        Some(Possible { sort, may_be_unset: self.may_be_unset || other.may_be_unset })
    }

    /// What is no logical value is UNKNOWN.
    pub fn truths(self) -> Truths {
        let own = match self.sort {
            Sort::Nothing => Truths::default(),
            Sort::Logical(truths) => truths,
            _ => Logical::Unknown.into(),
        };
        Truths(own.0 | u8::from(self.may_be_unset) << Logical::Unknown as u8)
    }

    /// `None` if it may be something other than an instance or `?`.
    pub fn kinds(self) -> Option<Kinds> {
        match self.sort {
            Sort::Nothing => Some(Kinds::default()),
            Sort::Instance(kinds) => Some(kinds),
            _ => None,
        }
    }
}
