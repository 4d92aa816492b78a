//! The `rules` level: WHERE, UNIQUE, INVERSE and global rules (ISO 10303-11).
//!
//! [`compile`] turns a schema's rules into [`code`], which a [`machine`] runs over a [`world`].
//! Only FALSE is a violation, and a rule that reads something faulty is skipped.

mod ancestry;
mod audit;
mod code;
mod compile;
mod explain;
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

pub use self::audit::Audit;
pub(crate) use self::audit::audit;
pub(crate) use self::program::Program;
pub(crate) use self::shape::Shape;
use self::world::World;
use crate::Code;
use crate::collector::{Collector, Draft, Subject, Wording};
use crate::tape::{MAX_CELLS, Tape};
use crate::typing::Typing;

/// From this many instances with the same keywords on, a rule is first tried on a probe for them all.
const WORTH_PROBING: usize = 8;

/// The most stack that one function can need, at the deepest nesting that the schema compiler allows.
const STACK_OF_A_CALL: usize = if cfg!(debug_assertions) { 4 << 20 } else { 512 << 10 };
/// Calls up to this depth run on the stack that their block was given, without asking.
const SHALLOW_CALLS: usize = 8;

fn with_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 << 10, 4 << 20, work)
}

fn with_stack_for_a_call<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(STACK_OF_A_CALL, 16 * STACK_OF_A_CALL, work)
}

fn with_stack_for_a_block<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(SHALLOW_CALLS * STACK_OF_A_CALL, 4 * SHALLOW_CALLS * STACK_OF_A_CALL, work)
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
        instances::check(&world, collector);
        unique::check(&world, collector);
        global::evaluate(&world).iter().for_each(|rule| rule.report(&world, collector));
    });
}
