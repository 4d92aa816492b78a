//! The allocator. A batch of small files and a schema's syntax tree are mostly small allocations.

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// `mi_option_purge_delay`, which the bindings do not name.
const PURGE_DELAY: libmimalloc_sys::mi_option_t = 15;

/// Gives freed memory back after 10 ms and not after a second, which is longer than most runs. That
/// takes a tenth off the peak of the `rules` level on 40 MB, at no cost in time that can be measured.
#[allow(unsafe_code)]
pub fn release_memory_early() {
    // SAFETY: the call only stores a number in mimalloc's table of options, whose bounds it checks.
    // It is not thread-safe, and `run` makes it before any thread starts.
    unsafe { libmimalloc_sys::mi_option_set(PURGE_DELAY, 10) };
}
