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
use crate::tape::Tape;
use crate::typing::Typing;

/// Hands the defects to `found` in file order, and keeps no value.
pub fn find_defects<'a>(typing: &'a Typing<'a>, mut found: impl FnMut(Defect<'a>)) {
    let read = |rows| {
        let mut defects = Vec::new();
        read_block::<false>(typing, rows, &mut Tape::default(), &mut defects);
        defects
    };
    let blocks = blocks::split(typing.exchange, &typing.rows);
    blocks::run(&blocks, read, |_, defects| defects.into_iter().for_each(&mut found));
}

/// Like [`find_defects`], and keeps the values.
pub fn read_values<'a>(typing: &'a Typing<'a>, mut found: impl FnMut(Defect<'a>)) -> Tape {
    let exchange = typing.exchange;
    let with_room = |rows, bytes| Tape::with_room(rows, if typing.left_out.is_empty() { bytes } else { 0 });
    let read_apart = |rows: Range<usize>| {
        let bytes = exchange.at(rows.end - 1).offset() - exchange.at(rows.start).offset();
        // Few different sizes, so that the allocator reuses what earlier parts gave back.
        let mut part = with_room(rows.len().next_power_of_two(), bytes.next_power_of_two());
        let mut defects = Vec::new();
        read_block::<true>(typing, rows, &mut part, &mut defects);
        (part, defects)
    };
    let mut tape = with_room(exchange.len(), exchange.text().len());
    for batch in blocks::batches(&blocks::split(exchange, &typing.rows)) {
        let mut defects = Vec::new();
        let read = |rows: Range<usize>| {
            tape.extend(exchange, rows.start, |tape| read_block::<true>(typing, rows, tape, &mut defects))
        };
        let parts = blocks::share(batch, read, read_apart);
        defects.into_iter().for_each(&mut found);
        for (first_row, (part, defects)) in parts {
            defects.into_iter().for_each(&mut found);
            tape.extend(exchange, first_row, |tape| tape.append(part));
        }
    }
    tape.skip_to(exchange, exchange.len());
    tape
}

fn read_block<'a, const RECORD: bool>(
    typing: &'a Typing<'a>,
    rows: Range<usize>,
    tape: &mut Tape,
    defects: &mut Vec<Defect<'a>>,
) {
    let mut acceptor = accept::Acceptor::<RECORD>::new(typing, std::mem::take(tape));
    for row in rows {
        let kind = typing.exchange.at(row).keywords_index();
        if typing.is_kind_left_out(kind) {
            if RECORD {
                acceptor.tape.skip_instance(kind);
            }
            continue;
        }
        let mark = acceptor.tape.mark();
        if acceptor.instance(row).is_none() {
            acceptor.tape.restore(mark);
            let before = defects.len();
            diagnose::instance(typing, row, &mut acceptor.tape, defects);
            if !RECORD {
                acceptor.tape.restore(mark);
            } else if defects.len() > before {
                acceptor.tape.faulty.push(row as u32);
            }
        }
    }
    *tape = acceptor.tape;
}

#[cfg(test)]
mod tests;
