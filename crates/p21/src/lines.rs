//! Lines and columns, counted only when a finding needs them.

use std::ops::Range;

use rayon::prelude::*;

use crate::simd;

const BLOCK: usize = 4096;

/// A line and a column, both from 1. Columns count characters.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Position {
    /// The line. LF, CR LF and CR each end one.
    pub line: u64,
    /// The column.
    pub column: u64,
}

/// The line ends in a stretch, and the characters after the last of them.
#[derive(Clone, Copy, Default)]
struct Advance {
    lines: u64,
    characters: u64,
}

impl Advance {
    fn over(bytes: &[u8], range: Range<usize>) -> Advance {
        let text = &bytes[range.clone()];
        let lines = simd::count_line_ends(bytes, range);
        let tail = memchr::memrchr2(b'\n', b'\r', text).map_or(0, |at| at + 1);
        let characters = text[tail..].iter().filter(|&&byte| byte & 0xc0 != 0x80).count();
        Advance { lines: lines as u64, characters: characters as u64 }
    }

    fn then(self, next: Advance) -> Advance {
        let before = if next.lines == 0 { self.characters } else { 0 };
        Advance { lines: self.lines + next.lines, characters: before + next.characters }
    }
}

/// The position at the start of each block.
pub(crate) struct Lines(Vec<Advance>);

impl Lines {
    /// For offsets up to `size`.
    pub fn new(bytes: &[u8], size: usize) -> Lines {
        let block = |index: usize| Advance::over(bytes, index.saturating_sub(1) * BLOCK..index * BLOCK);
        let mut blocks: Vec<Advance> =
            (0..size / BLOCK + 1).into_par_iter().with_min_len(256).map(block).collect();
        for index in 1..blocks.len() {
            blocks[index] = blocks[index - 1].then(blocks[index]);
        }
        Lines(blocks)
    }

    pub fn position(&self, bytes: &[u8], offset: usize) -> Position {
        let offset = offset.min(bytes.len());
        let block = offset / BLOCK;
        let advance = self.0[block].then(Advance::over(bytes, block * BLOCK..offset));
        let mark = advance.lines == 0 && offset > 0 && bytes.starts_with(crate::encoding::BYTE_ORDER_MARK);
        Position { line: advance.lines + 1, column: advance.characters + 1 - u64::from(mark) }
    }
}
