//! The values of all instances, eight bytes each.
//!
//! Numbers and strings stay in the text until they are asked for. `#1=POINT('a',(0.,1.));` takes four
//! cells: two `Real`s, then a `Plain` and a `List` that points back at them.

use std::ops::Range;

use stepcheck_express::{ConstantId, TypeId};
use stepcheck_p21::Exchange;
use stepcheck_p21::quick::Number;

use crate::form::Sort;

/// A value on the tape, unpacked.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Stored {
    Unset,
    /// It has a fault that leaves its meaning open, or lies in another file, so a rule that reads it is skipped.
    Unknown,
    Instance(u32),
    /// FALSE, UNKNOWN or TRUE as 0, 1 or 2.
    Logical(u8),
    /// The place of an item in its enumeration.
    Item(u32),
    /// Where its text stands.
    Integer(Range<usize>),
    Real(Range<usize>),
    /// Where the characters of a string without escapes stand.
    Plain(Range<usize>),
    /// Where any other string opens.
    String(usize),
    Binary(usize),
    /// `@NAME` or `#NAME`
    Constant(ConstantId),
    /// The cells of its members.
    List(Range<usize>),
    /// A type, and the cell of its value.
    Typed(TypeId, usize),
}

impl Stored {
    #[inline(always)]
    pub fn number(number: Number, span: Range<usize>) -> Stored {
        if number == Number::Real { Stored::Real(span) } else { Stored::Integer(span) }
    }

    /// The value of `.T.`, `.F.` or `.U.`, if `sort` has it.
    #[inline(always)]
    pub fn logical(item: &[u8], sort: &Sort) -> Option<Stored> {
        match (item, sort) {
            (b"F", _) => Some(Stored::Logical(0)),
            (b"U", Sort::Logical) => Some(Stored::Logical(1)),
            (b"T", _) => Some(Stored::Logical(2)),
            _ => None,
        }
    }
}

/// Four bits of tag, then a size, then an offset into the text or the tape.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Cell(u64);

const TEXT_SIZE_BITS: u32 = 22;
const TAPE_SIZE_BITS: u32 = 28;
const LIST: u64 = 11;
const TYPED: u64 = 12;

/// The most values that a tape holds, and the most members of one list on it.
pub const MAX_CELLS: usize = u32::MAX as usize - 1;
const MAX_MEMBERS: usize = (1 << TAPE_SIZE_BITS) - 1;

impl Cell {
    #[inline(always)]
    pub fn new(stored: Stored) -> Cell {
        let pack = |tag: u64, size: usize, bits: u32, at: usize| {
            Cell(tag | (size as u64) << 4 | (at as u64) << (4 + bits))
        };
        let text =
            |tag: u64, span: Range<usize>| pack(tag, span.end - span.start, TEXT_SIZE_BITS, span.start);
        match stored {
            Stored::Unset => Cell(0),
            Stored::Unknown => Cell(1),
            Stored::Instance(row) => pack(2, 0, 0, row as usize),
            Stored::Logical(value) => pack(3, 0, 0, value.into()),
            Stored::Item(place) => pack(4, 0, 0, place as usize),
            Stored::Integer(span) => text(5, span),
            Stored::Real(span) => text(6, span),
            Stored::Plain(span) if span.len() < 1 << TEXT_SIZE_BITS => text(7, span),
            Stored::Plain(span) => pack(8, 0, 0, span.start - 1),
            Stored::String(open) => pack(8, 0, 0, open),
            Stored::Binary(open) => pack(9, 0, 0, open),
            Stored::Constant(id) => pack(10, 0, 0, id.index()),
            Stored::List(cells) if cells.len() > MAX_MEMBERS => Cell(1),
            Stored::List(cells) => pack(LIST, cells.len(), TAPE_SIZE_BITS, cells.start),
            Stored::Typed(ty, cell) => pack(TYPED, ty.index(), TAPE_SIZE_BITS, cell),
        }
    }

    #[inline(always)]
    pub fn get(self) -> Stored {
        let rest = self.0 >> 4;
        let split = |bits: u32| ((rest & ((1 << bits) - 1)) as usize, (rest >> bits) as usize);
        let range = |bits: u32| split(bits).1..split(bits).1 + split(bits).0;
        match self.0 & 15 {
            0 => Stored::Unset,
            2 => Stored::Instance(rest as u32),
            3 => Stored::Logical(rest as u8),
            4 => Stored::Item(rest as u32),
            5 => Stored::Integer(range(TEXT_SIZE_BITS)),
            6 => Stored::Real(range(TEXT_SIZE_BITS)),
            7 => Stored::Plain(range(TEXT_SIZE_BITS)),
            8 => Stored::String(rest as usize),
            9 => Stored::Binary(rest as usize),
            10 => Stored::Constant(ConstantId::from_index(rest as usize)),
            LIST => Stored::List(range(TAPE_SIZE_BITS)),
            TYPED => Stored::Typed(TypeId::from_index(split(TAPE_SIZE_BITS).0), split(TAPE_SIZE_BITS).1),
            _ => Stored::Unknown,
        }
    }

    #[inline(always)]
    pub fn instance(self) -> Option<u32> {
        (self.0 & 15 == 2).then_some((self.0 >> 4) as u32)
    }

    /// The first cell and the number of a list's members.
    #[inline(always)]
    pub fn list(self) -> Option<(u32, u32)> {
        (self.0 & 15 == LIST).then_some(((self.0 >> (4 + TAPE_SIZE_BITS)) as u32, self.0 as u32 >> 4))
    }

    /// The cell after `base` others have been put before its tape.
    #[inline(always)]
    fn moved(self, base: usize) -> Cell {
        let points_into_tape = self.0 & 15 >= LIST;
        Cell(self.0.wrapping_add(u64::from(points_into_tape) * ((base as u64) << (4 + TAPE_SIZE_BITS))))
    }
}

/// `user` refers to some instance through the attribute that was first declared as `attribute`.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Use {
    pub user: u32,
    pub attribute: u32,
}

impl Use {
    /// In place of an attribute, for a reference in faulty text.
    pub const UNPLACED: u32 = u32::MAX;
    /// Plus the place of the value, for a reference in a record of an entity that the schema lacks.
    pub const FOREIGN: u32 = u32::MAX - (1 << 16);

    pub(crate) fn unplaced(user: usize) -> Use {
        Use { user: user as u32, attribute: Use::UNPLACED }
    }

    pub(crate) fn foreign(user: usize, place: usize) -> Use {
        Use { user: user as u32, attribute: Use::FOREIGN.saturating_add(place as u32) }
    }

    #[inline(always)]
    pub fn has_attribute(&self) -> bool {
        self.attribute < Use::FOREIGN
    }
}

/// In place of the first cell of an instance that has none.
pub(crate) const NO_CELLS: u32 = u32::MAX;

/// What it takes to get at any value of an instance, side by side.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Row {
    /// The cell of its first slot; those of the others follow it.
    pub(crate) first: u32,
    pub kind: u32,
}

impl Row {
    #[inline(always)]
    pub fn has_cells(self) -> bool {
        self.first != NO_CELLS
    }
}

/// The values of a file, or of some instances that follow one another.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Tape {
    pub(crate) cells: Vec<Cell>,
    /// The values whose list or instance is still open.
    open: Vec<Cell>,
    pub(crate) rows: Vec<Row>,
    /// Each reference, after the instance that it points to.
    pub(crate) uses: Vec<(u32, Use)>,
    /// The instances with a defect.
    pub(crate) faulty: Vec<u32>,
    /// Instances that repeat the name of an earlier one, and may be mere copies of it.
    pub(crate) redefinitions: Vec<u32>,
    /// The file has more than [`MAX_CELLS`] values. The later ones are left out.
    pub(crate) overflowed: bool,
}

/// A state of a [`Tape`] to go back to.
#[derive(Clone, Copy)]
pub(crate) struct Mark([usize; 3]);

impl Tape {
    /// For so many instances in so much text. Room that is never touched costs nothing, while growing would
    /// hold two copies.
    pub(crate) fn with_room(rows: usize, bytes: usize) -> Tape {
        let (cells, uses) = (Vec::with_capacity(bytes / 8), Vec::with_capacity(bytes / 32));
        Tape { cells, rows: Vec::with_capacity(rows), uses, ..Tape::default() }
    }

    #[inline(always)]
    pub(crate) fn push(&mut self, stored: Stored) {
        self.open.push(Cell::new(stored));
    }

    #[inline(always)]
    pub(crate) fn mark(&self) -> Mark {
        Mark([self.cells.len(), self.open.len(), self.uses.len()])
    }

    /// Whether the last value that was pushed is unknown.
    pub(crate) fn ends_unknown(&self) -> bool {
        self.open.last() == Some(&Cell::new(Stored::Unknown))
    }

    pub(crate) fn restore(&mut self, Mark([cells, open, uses]): Mark) {
        self.cells.truncate(cells);
        self.open.truncate(open);
        self.uses.truncate(uses);
    }

    /// Moves the values pushed since `mark` to their final place.
    #[inline(always)]
    fn settle(&mut self, Mark([_, open, _]): Mark) -> Range<usize> {
        let start = self.cells.len();
        self.cells.extend_from_slice(&self.open[open..]);
        self.open.truncate(open);
        start..self.cells.len()
    }

    #[inline(always)]
    pub(crate) fn close_list(&mut self, mark: Mark) {
        let members = self.settle(mark);
        self.push(Stored::List(members));
    }

    /// Puts a member of a list that holds no other list into its final place at once.
    #[inline(always)]
    pub(crate) fn push_leaf(&mut self, stored: Stored) {
        self.cells.push(Cell::new(stored));
    }

    /// The list of the [leaves](Self::push_leaf) since `mark`.
    #[inline(always)]
    pub(crate) fn close_leaves(&mut self, Mark([start, ..]): Mark) {
        self.push(Stored::List(start..self.cells.len()));
    }

    pub(crate) fn close_typed(&mut self, mark: Mark, ty: TypeId) {
        let value = self.settle(mark);
        self.push(Stored::Typed(ty, value.start));
    }

    #[inline(always)]
    pub(crate) fn close_instance(&mut self, mark: Mark, kind: usize) {
        let first = self.settle(mark).start as u32;
        self.rows.push(Row { first, kind: kind as u32 });
    }

    #[inline(always)]
    pub(crate) fn skip_instance(&mut self, kind: usize) {
        self.rows.push(Row { first: NO_CELLS, kind: kind as u32 });
    }

    /// Skips the instances of a file up to the row `end`.
    pub(crate) fn skip_to(&mut self, exchange: &Exchange, end: usize) {
        (self.rows.len()..end).for_each(|row| self.skip_instance(exchange.at(row).keywords_index()));
    }

    /// Lets `read` add the instances from `first_row` on, and takes them back if their values are too many.
    pub(crate) fn extend(&mut self, exchange: &Exchange, first_row: usize, read: impl FnOnce(&mut Tape)) {
        self.skip_to(exchange, first_row);
        let mark = self.mark();
        read(self);
        self.overflowed |= self.cells.len() > MAX_CELLS;
        if self.overflowed {
            self.restore(mark);
            self.rows.truncate(first_row);
        }
    }

    pub(crate) fn append(&mut self, mut part: Tape) {
        let base = self.cells.len();
        self.cells.extend(part.cells.iter().map(|cell| cell.moved(base)));
        let moved = |row: &Row| Row { first: row.first.saturating_add(base as u32), ..*row };
        self.rows.extend(part.rows.iter().map(moved));
        self.uses.append(&mut part.uses);
        self.faulty.append(&mut part.faulty);
        self.redefinitions.append(&mut part.redefinitions);
    }
}
