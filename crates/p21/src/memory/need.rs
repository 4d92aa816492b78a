//! About how much memory a check takes, beyond the file itself.
//!
//! The figures are fitted to the peaks of CAD and IFC exports, and of files made of nothing but small
//! instances, numbers, references or text. The command's tests hold it to them.

/// For each instance: its row in the index, and its name.
const INSTANCE_BYTES: u64 = 34;
/// The `rules` level holds every value, and for each reference who uses whom.
const VALUE_BYTES: u64 = 15;
const REFERENCE_BYTES: u64 = 17;
/// Text in a code page is converted, with a map back to the original places. Then the original is freed.
const PERCENT_WHILE_CONVERTING: u64 = 140;
const PERCENT_ONCE_CONVERTED: u64 = 15;
/// Growing vectors reserve more than they fill.
const PERCENT_RESERVED: u64 = 155;
/// A schema, and the findings.
const FIXED_BYTES: u64 = 32 << 20;
/// The `rules` level reserves room for values by the size of the text, and a stack for each thread.
const PERCENT_RESERVED_FOR_RULES: u64 = 150;
const STACK_BYTES: u64 = if cfg!(debug_assertions) { 64 << 20 } else { 8 << 20 };

/// With the file itself, for a file of short references.
const MOST_FOR_A_BYTE: u64 = 18;

const SAMPLES: usize = 256;
const SAMPLE_BYTES: usize = 1 << 10;

#[derive(Debug, Clone, Copy)]
pub struct Need {
    /// What is written to, and so counts against a container's limit.
    pub resident: u64,
    /// What is reserved, and so counts against `ulimit -v` and Windows' commit limit.
    pub addresses: u64,
}

impl Need {
    pub fn of_buffer(bytes: u64) -> Need {
        Need { resident: bytes + FIXED_BYTES, addresses: bytes + FIXED_BYTES }
    }

    pub fn of_check(text: &[u8], has_rules: bool, is_converted: bool, copies: u64) -> Need {
        let size = text.len() as u64;
        let mut bytes =
            INSTANCE_BYTES * sampled_count(text, b';') + if has_rules { value_bytes(text) } else { 0 };
        if is_converted {
            bytes = (bytes + size * PERCENT_ONCE_CONVERTED / 100).max(size * PERCENT_WHILE_CONVERTING / 100);
        }
        let fixed = FIXED_BYTES + copies * size;
        let reserved = if has_rules {
            reserved_with_values(bytes, size) + stacks()
        } else {
            bytes * PERCENT_RESERVED / 100
        };
        Need { resident: fixed + bytes, addresses: fixed + reserved }
    }

    pub fn of_values(text: &[u8]) -> Need {
        let bytes = value_bytes(text);
        Need {
            resident: FIXED_BYTES + bytes,
            addresses: FIXED_BYTES + reserved_with_values(bytes, text.len() as u64),
        }
    }
}

fn value_bytes(text: &[u8]) -> u64 {
    let [instances, commas, names] = [b';', b',', b'#'].map(|byte| sampled_count(text, byte));
    VALUE_BYTES * commas + REFERENCE_BYTES * names.saturating_sub(instances)
}

fn reserved_with_values(bytes: u64, size: u64) -> u64 {
    (bytes * PERCENT_RESERVED).max(size * PERCENT_RESERVED_FOR_RULES) / 100
}

/// How many bytes of files of any kind can be checked at once in so much memory.
pub fn bytes_that_fit(free: u64) -> u64 {
    free.saturating_sub(FIXED_BYTES + stacks()) / MOST_FOR_A_BYTE
}

/// The caller's thread may be one more than the pool has.
fn stacks() -> u64 {
    STACK_BYTES * (rayon::current_num_threads() as u64 + 1)
}

/// About how often `byte` occurs, from pieces spread over the text.
fn sampled_count(text: &[u8], byte: u8) -> u64 {
    let count = |part: &[u8]| {
        let sample = &part[..part.len().min(SAMPLE_BYTES)];
        memchr::memchr_iter(byte, sample).count() as u64 * part.len() as u64 / sample.len() as u64
    };
    text.chunks(text.len() / SAMPLES + 1).map(count).sum()
}
