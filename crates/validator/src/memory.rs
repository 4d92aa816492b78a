//! Refuses a file that the memory at hand cannot hold.

use stepcheck_p21::memory::shortage;
pub use stepcheck_p21::memory::{has_address_limit, has_room_for, on_shortage, room_for_files};

use crate::input::Refusal;
use crate::report::Level;

/// Before the file with this `text` is checked, and `copies` of it are made.
pub fn require_for_check(text: &[u8], level: Level, copies: u64) -> Result<(), Refusal> {
    let has_rules = level >= Level::Rules;
    let Some(need) = shortage(text, has_rules, copies) else { return Ok(()) };
    Err(Refusal::memory(need, has_rules && shortage(text, false, copies).is_none()))
}
