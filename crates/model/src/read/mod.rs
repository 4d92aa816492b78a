//! Reads every value of every instance by its attribute's type, and says which do not fit.
//!
//! Each instance is first walked by [`accept`], which builds nothing and only says whether all is
//! well. The few that it does not accept are parsed and go to [`diagnose`], which has the last word.

mod accept;
mod alignment;
mod constants;
mod defect;
mod diagnose;
mod duplicates;
mod split_numbers;
mod values;

use std::ops::Range;

pub use self::defect::{Defect, DefectKind, ValuePlace};
pub use self::split_numbers::{Comma, Evidence, SplitNumber};
use crate::blocks;
use crate::tape::{Block, Tape};
use crate::typing::Typing;

/// Hands the defects to `found` in file order, and keeps no value.
pub fn find_defects<'a>(typing: &'a Typing<'a>, mut found: impl FnMut(Defect<'a>)) {
    let blocks = blocks::split(typing.exchange, &typing.rows);
    blocks::run(
        &blocks,
        |rows| read_block::<false>(typing, rows).0,
        |_, defects| defects.into_iter().for_each(&mut found),
    );
}

/// Like [`find_defects`], and keeps the values.
pub fn read_values<'a>(typing: &'a Typing<'a>, mut found: impl FnMut(Defect<'a>)) -> Tape {
    let mut tape = Tape::new(typing.exchange);
    let take = |rows: &Range<usize>, (defects, block): (Vec<Defect<'a>>, Block)| {
        defects.into_iter().for_each(&mut found);
        tape.append(rows.start, block);
    };
    blocks::run(&blocks::split(typing.exchange, &typing.rows), |rows| read_block::<true>(typing, rows), take);
    tape
}

fn read_block<'a, const RECORD: bool>(
    typing: &'a Typing<'a>,
    rows: Range<usize>,
) -> (Vec<Defect<'a>>, Block) {
    let mut defects = Vec::new();
    let bytes = || typing.exchange.at(rows.end - 1).offset() - typing.exchange.at(rows.start).offset();
    let is_dense = RECORD && typing.left_out.is_empty() && !rows.is_empty();
    let block = if is_dense { Block::with_room(rows.len(), bytes()) } else { Block::default() };
    let mut acceptor = accept::Acceptor::<RECORD>::new(typing, block);
    for row in rows {
        if typing.is_left_out(row) {
            if RECORD {
                acceptor.block.skip_instance();
            }
            continue;
        }
        let mark = acceptor.block.mark();
        if acceptor.instance(row).is_none() {
            acceptor.block.restore(mark);
            let before = defects.len();
            diagnose::instance(typing, row, &mut acceptor.block, &mut defects);
            if !RECORD {
                acceptor.block.restore(mark);
            } else if defects.len() > before {
                acceptor.block.faulty.push(row as u32);
            }
        }
    }
    (defects, acceptor.block)
}

#[cfg(test)]
mod tests;
