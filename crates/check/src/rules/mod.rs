//! The `rules` level: WHERE, UNIQUE, INVERSE and global rules (ISO 10303-11).
//!
//! [`compile`] turns a schema's rules into [`code`], which a [`machine`] runs over a [`world`].
//! Only FALSE is a violation, and a rule that reads something faulty is skipped.

mod ancestry;
mod audit;
mod code;
mod compile;
mod duties;
mod explain;
mod facets;
mod global;
mod instances;
mod machine;
mod native;
mod program;
mod shape;
mod tally;
mod type_name;
mod unique;
mod value;
mod values;
mod world;

use std::ops::Range;
use std::sync::RwLock;

use foldhash::HashMap;

pub use self::audit::Audit;
pub(crate) use self::audit::audit;
use self::machine::Machine;
pub(crate) use self::program::Program;
pub(crate) use self::shape::Shape;
use self::world::World;
use crate::collector::{Collector, Draft, Subject, Wording};
use crate::tape::{MAX_CELLS, Tape};
use crate::typing::Typing;
use crate::{Code, blocks};

/// The most stack that one function can need, at the deepest nesting that the schema compiler allows.
const STACK_OF_A_CALL: usize = if cfg!(debug_assertions) { 4 << 20 } else { 512 << 10 };

fn with_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 << 10, 4 << 20, work)
}

#[inline(always)]
fn with_stack_for_a_call<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(STACK_OF_A_CALL, 16 * STACK_OF_A_CALL, work)
}

/// Leaves room for ordinary calls, so that not each of them needs a new stack.
fn with_stack_for_a_block<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(2 * STACK_OF_A_CALL, 16 * STACK_OF_A_CALL, work)
}

/// Runs `work` on each block with a machine of its own, and hands the results to `take` in order.
/// A rule that has used up its budget starts later batches of blocks without one.
fn run_blocks<'w, T: Send>(
    world: &'w World<'w>,
    blocks: &[Range<usize>],
    work: impl Fn(&mut Machine<'w>, Range<usize>) -> T + Sync,
    mut take: impl FnMut(T),
) {
    let debts = RwLock::new(HashMap::default());
    let on_a_machine = |block: Range<usize>| {
        let mut machine = Machine::new(world);
        machine.spent = debts.read().map(|debts| debts.clone()).unwrap_or_default();
        (with_stack_for_a_block(|| work(&mut machine, block)), machine.debts())
    };
    blocks::run(blocks, on_a_machine, |_, (result, new_debts)| {
        take(result);
        debts.write().into_iter().for_each(|mut debts| debts.extend(new_debts.iter().copied()));
    });
}

pub(crate) fn check(typing: &Typing<'_>, tape: Tape, collector: &mut Collector<'_>) {
    collector.report.rules.get_or_insert_default();
    if tape.overflowed {
        let words = || {
            Wording::new(format!("the rules were not run: the file is past the limit of {MAX_CELLS} values"))
        };
        return collector.add(Draft::new(Code::LimitExceeded, Subject::default(), words));
    }
    let world = World::new(typing, tape);
    with_stack_for_a_block(|| {
        let globals = global::Globals::new(&world);
        let answers = instances::check(&world, &globals.sweeps, collector);
        unique::check(&world, collector);
        globals.check(&world, answers, collector);
    });
}
