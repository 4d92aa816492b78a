//! The allocator. A batch of small files and a schema's syntax tree are mostly small allocations.

#![allow(unsafe_code)]

use libmimalloc_sys::{mi_collect, mi_option_set, mi_option_t};
use stepcheck_validator::internal::on_shortage;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// `mi_option_purge_delay`, which the bindings do not name.
const PURGE_DELAY: mi_option_t = 15;

/// To be called before any other thread allocates.
#[doc(hidden)]
pub fn set_up_allocator() {
    // Freed memory goes back after 100 ms and not after a second, which lowers the peak for a large file.
    // Any sooner, the files of a batch would fault it in anew.
    set(PURGE_DELAY, 100);
    // SAFETY: any thread may call this at any time. It touches only memory that was freed.
    on_shortage(|| unsafe { mi_collect(true) });
}

/// mimalloc reserves a GiB at a time and keeps it, which under `ulimit -v` leaves none for the file. Rust
/// allocates before `main`, so the loader has to call this.
// SAFETY: the section holds pointers to C functions. This one only reads a file into a buffer on the stack.
#[cfg(target_os = "linux")]
#[unsafe(link_section = ".init_array")]
#[used]
static RESERVE_ONLY_WHAT_IS_USED: extern "C" fn() = {
    const ARENA_RESERVE: mi_option_t = 23;
    extern "C" fn at_start() {
        if stepcheck_validator::internal::has_address_limit() {
            set(ARENA_RESERVE, 0);
        }
    }
    at_start
};

fn set(option: mi_option_t, value: std::ffi::c_long) {
    // SAFETY: the call only stores a number in mimalloc's table of options, whose bounds it checks.
    // It is not thread-safe, and no other thread uses the allocator yet.
    unsafe { mi_option_set(option, value) };
}
