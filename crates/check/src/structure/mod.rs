//! The `structure` level: every value of every instance against its attribute's type.
//!
//! Each instance is first walked by [`accept`], which builds nothing and only says whether all is
//! well. The few that it does not accept are parsed and go to [`diagnose`], which has the last word.

mod accept;
mod diagnose;
mod duplicates;
mod entity;
mod mismatch;
mod select;
mod written;

use std::ops::Range;

pub(crate) use entity::approximation;
pub(crate) use mismatch::{Site, bounds, width};

use crate::blocks;
use crate::collector::{Collector, Draft};
use crate::tape::{Block, Tape};
use crate::typing::Typing;

/// Checks the syntax and the structure of the typing's instances, and fills `tape` if there is one.
pub(crate) fn check(typing: &Typing<'_>, mut tape: Option<&mut Tape>, collector: &mut Collector<'_>) {
    let work = if tape.is_some() { check_block::<true> } else { check_block::<false> };
    blocks::run(
        &blocks::split(typing.exchange, &typing.rows),
        |rows| work(typing, rows),
        |rows, (drafts, block)| {
            collector.extend(drafts);
            if let Some(tape) = &mut tape {
                tape.append(rows.start, block);
            }
        },
    );
}

fn check_block<'a, const RECORD: bool>(
    typing: &'a Typing<'a>,
    rows: Range<usize>,
) -> (Vec<Draft<'a>>, Block) {
    let mut drafts = Vec::new();
    let mut acceptor = accept::Acceptor::<RECORD>::new(
        typing,
        if RECORD { Block::with_room(rows.len()) } else { Block::default() },
    );
    for row in rows {
        let mark = acceptor.block.mark();
        if acceptor.instance(row).is_none() {
            acceptor.block.restore(mark);
            diagnose::instance(typing, row, &mut acceptor.block, &mut drafts);
            if !RECORD {
                acceptor.block.restore(mark);
            }
        }
    }
    (drafts, acceptor.block)
}

#[cfg(test)]
mod tests;
