//! Whether the memory at hand can hold a file. A failed allocation ends a Rust process, and so does the
//! kernel when a container runs over, so this has to be known beforehand.
//!
//! Not part of the stable interface.

mod need;
mod system;

use std::sync::{OnceLock, mpsc};
use std::time::Duration;

use need::Need;

pub use system::has_address_limit;

/// Nothing is asked or counted for less.
const SMALL_BYTES: u64 = 4 << 20;

/// Set to anything, it turns the refusals off: they rest on an estimate.
const IGNORE_VARIABLE: &str = "STEPCHECK_NO_MEMORY_CHECK";

static RELEASE: OnceLock<fn()> = OnceLock::new();

/// `release` makes the allocator give back what the calling thread has freed. The system counts that as used.
pub fn on_shortage(release: fn()) {
    let _ = RELEASE.set(release);
}

/// Whether so many further bytes can be had.
pub fn has_room_for(bytes: u64) -> bool {
    bytes < SMALL_BYTES || fits(Need::of_buffer(bytes))
}

/// About what a check of `text` and so many `copies` of it take in all, if that cannot be had.
pub fn shortage(text: &[u8], has_rules: bool, copies: u64) -> Option<u64> {
    let need = |is_converted| Need::of_check(text, has_rules, is_converted, copies);
    // Whether it is converted takes a pass over all of it to know.
    if (text.len() as u64) < SMALL_BYTES || fits(need(true)) {
        return None;
    }
    let need = need(str::from_utf8(text).is_err());
    (!fits(need)).then_some(text.len() as u64 + need.resident)
}

/// Whether the values of a file that has been read can be held too.
pub fn has_room_for_values(text: &[u8]) -> bool {
    (text.len() as u64) < SMALL_BYTES || fits(Need::of_values(text))
}

/// How many bytes of files may be checked side by side.
pub fn room_for_files() -> u64 {
    let free = system::Free::now();
    free.resident.into_iter().chain(free.addresses).min().map_or(u64::MAX, need::bytes_that_fit)
}

fn fits(need: Need) -> bool {
    let fits_now = || {
        let free = system::Free::now();
        free.resident.is_none_or(|free| need.resident <= free)
            && (free.addresses.is_some_and(|free| need.addresses <= free) || can_allocate(need.addresses))
    };
    fits_now()
        || std::env::var_os(IGNORE_VARIABLE).is_some_and(|value| !value.is_empty())
        || RELEASE.get().copied().map(release_on_all_threads).is_some_and(|()| fits_now())
}

/// A thread that is busy, or waits for this one, is waited for only so long.
fn release_on_all_threads(release: fn()) {
    const PATIENCE: Duration = Duration::from_secs(1);
    let (sender, receiver) = mpsc::channel();
    rayon::spawn_broadcast(move |_| {
        release();
        let _ = sender.send(());
    });
    let others = rayon::current_num_threads() - usize::from(rayon::current_thread_index().is_some());
    let _ = (0..others).try_for_each(|_| receiver.recv_timeout(PATIENCE));
    release();
}

/// The allocator may hold room that the system counts as taken, and Windows answers in no other way.
fn can_allocate(bytes: u64) -> bool {
    let mut trial = Vec::<u8>::new();
    let is_granted = usize::try_from(bytes).is_ok_and(|bytes| trial.try_reserve_exact(bytes).is_ok());
    std::hint::black_box(trial);
    is_granted
}
