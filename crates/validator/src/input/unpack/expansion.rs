//! Refuses compressed data that grows out of all proportion.
//!
//! Each stream is held to the ratio, and so is the whole input: otherwise many small streams, or
//! streams inside one another, would multiply what each is granted.

use std::cell::Cell;
use std::io::{self, Read, Seek, SeekFrom};

use crate::input::limits::{EXPANSION_GRACE_BYTES, MAX_EXPANSION_RATIO};

/// After this many refused streams the rest of an archive is given up.
const MAX_REFUSALS: u32 = 4;

pub fn is_excessive(expanded: u64, compressed: u64) -> bool {
    expanded > EXPANSION_GRACE_BYTES && expanded > compressed.saturating_mul(MAX_EXPANSION_RATIO)
}

/// The account of one input.
pub struct Budget {
    pub consumed: Cell<u64>,
    /// Zip members can overlap, so that more is consumed than the file holds.
    input_size: u64,
    expanded: Cell<u64>,
    refusals: Cell<u32>,
    is_refusal_pending: Cell<bool>,
}

impl Budget {
    pub fn new(input_size: Option<u64>) -> Budget {
        Budget {
            consumed: Cell::new(0),
            input_size: input_size.unwrap_or(u64::MAX),
            expanded: Cell::new(0),
            refusals: Cell::new(0),
            is_refusal_pending: Cell::new(false),
        }
    }

    /// Whether the error that has just come up was a refusal. Readers on the way may wrap it.
    pub fn take_refusal(&self) -> bool {
        self.is_refusal_pending.take()
    }

    /// For a further pass over the same input.
    pub fn restart(&self) {
        self.expanded.set(0);
    }

    pub fn is_spent(&self) -> bool {
        self.refusals.get() >= MAX_REFUSALS
    }

    /// `decoder`, failing once it gives too much for the `compressed` bytes that it has taken.
    pub fn guard<'a>(&'a self, decoder: impl Read + 'a, compressed: &'a Cell<u64>) -> impl Read + 'a {
        Guarded { decoder, compressed, expanded: 0, budget: self }
    }
}

struct Guarded<'a, R> {
    decoder: R,
    compressed: &'a Cell<u64>,
    expanded: u64,
    budget: &'a Budget,
}

impl<R: Read> Read for Guarded<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.decoder.read(buffer)?;
        let budget = self.budget;
        self.expanded += length as u64;
        budget.expanded.update(|total| total + length as u64);
        let consumed = budget.consumed.get().min(budget.input_size);
        if is_excessive(self.expanded, self.compressed.get()) || is_excessive(budget.expanded.get(), consumed)
        {
            // The members after this one start afresh.
            budget.expanded.set(0);
            budget.refusals.update(|count| count + 1);
            budget.is_refusal_pending.set(true);
            return Err(io::Error::other("it expands too far"));
        }
        Ok(length)
    }
}

/// Adds what is read to a count.
pub struct Counted<'a, R>(pub R, pub &'a Cell<u64>);

impl<R: Read> Read for Counted<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.0.read(buffer)?;
        self.1.update(|count| count + length as u64);
        Ok(length)
    }
}

impl<R: Seek> Seek for Counted<'_, R> {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.0.seek(position)
    }
}
