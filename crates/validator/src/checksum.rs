//! Hashes as reports and baselines store them.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use twox_hash::XxHash3_64;

/// Stored as hex digits, since many readers of JSON round large numbers.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct Checksum(pub u64);

impl Checksum {
    /// Of a file's content: XXH3, and for a large file that of its blocks' hashes, so that all threads
    /// share the work. It is stored, and so never changes.
    pub fn of(bytes: &[u8]) -> Checksum {
        const BLOCK_BYTES: usize = 4 << 20;
        if bytes.len() <= BLOCK_BYTES {
            return Checksum(XxHash3_64::oneshot(bytes));
        }
        let blocks = bytes.par_chunks(BLOCK_BYTES).map(|block| XxHash3_64::oneshot(block).to_le_bytes());
        Checksum(XxHash3_64::oneshot(blocks.collect::<Vec<_>>().as_flattened()))
    }
}

impl From<Checksum> for String {
    fn from(checksum: Checksum) -> String {
        format!("{:016x}", checksum.0)
    }
}

impl TryFrom<String> for Checksum {
    type Error = String;

    fn try_from(text: String) -> Result<Checksum, String> {
        u64::from_str_radix(&text, 16).map(Checksum).map_err(|_| format!("`{text}` is no hash"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_is_xxh3_and_sees_every_block() {
        assert_eq!(String::from(Checksum::of(b"")), "2d06800538d394c2");
        let mut bytes = vec![0; (8 << 20) + 1];
        let before = Checksum::of(&bytes);
        bytes[8 << 20] = 1;
        assert_ne!(Checksum::of(&bytes), before);
    }
}
