//! Grows the stack on demand, since rules recurse along the references of a file.

/// The most stack that one function can need, at the deepest nesting that the schema compiler allows.
const STACK_OF_A_CALL: usize = if cfg!(debug_assertions) { 4 << 20 } else { 512 << 10 };

pub(crate) fn with_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 << 10, 4 << 20, work)
}

#[inline(always)]
pub(crate) fn with_stack_for_a_call<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(STACK_OF_A_CALL, 16 * STACK_OF_A_CALL, work)
}

/// Leaves room for ordinary calls, so that not each of them needs a new stack.
pub(crate) fn with_stack_for_a_block<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(2 * STACK_OF_A_CALL, 16 * STACK_OF_A_CALL, work)
}
