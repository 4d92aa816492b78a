//! `--shard K/N`.

use std::fmt;
use std::path::Path;
use std::str::FromStr;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use crate::error::Error;
use crate::paths;

/// Part K of N of a batch, parsed from `K/N` with K from 1. Each file falls to exactly one of the N.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Shard {
    /// From 0.
    index: u64,
    count: u64,
}

impl FromStr for Shard {
    type Err = Error;

    fn from_str(text: &str) -> Result<Shard, Error> {
        let numbers = text.split_once('/');
        match numbers.and_then(|(k, n)| Some((k.parse::<u64>().ok()?, n.parse().ok()?))) {
            Some((k, count)) if (1..=count).contains(&k) => Ok(Shard { index: k - 1, count }),
            _ => Err(Error::usage("write K/N with K from 1 to N, as in 2/8")),
        }
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.number(), self.count)
    }
}

impl Serialize for Shard {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for Shard {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Shard, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(de::Error::custom)
    }
}

impl Shard {
    /// K.
    pub(crate) fn number(self) -> u64 {
        self.index + 1
    }

    /// N.
    pub(crate) fn count(self) -> u64 {
        self.count
    }

    /// The one of the N that the file falls to. Only its own path counts, so that machines agree even
    /// if other files come or go.
    pub(crate) fn of_file(self, path: &Path) -> Shard {
        Shard { index: stable_hash(paths::portable(path).as_bytes()) % self.count, ..self }
    }
}

/// FNV-1a, folded because its low bits mix poorly. Machines that run different releases must agree,
/// so this never changes.
fn stable_hash(bytes: &[u8]) -> u64 {
    let step = |hash: u64, byte: &u8| (hash ^ u64::from(*byte)).wrapping_mul(0x100_0000_01b3);
    let hash = bytes.iter().fold(0xcbf2_9ce4_8422_2325, step);
    hash ^ (hash >> 32)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_hash_never_changes() {
        // FNV-1a of "a" is 0xaf63dc4c8601ec8c.
        assert_eq!(stable_hash(b"a"), 0xaf63_dc4c_2962_30c0);
    }

    #[test]
    fn shards_are_about_even() {
        for shard in ["1/8", "2/8", "8/8"] {
            let shard: Shard = shard.parse().unwrap();
            let held =
                (0..8000).filter(|n| shard == shard.of_file(Path::new(&format!("part-{n}.stp")))).count();
            assert!((850..1150).contains(&held), "{shard:?} holds {held}");
        }
    }
}
