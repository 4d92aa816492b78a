//! Whether some stored reports are all of their runs.

use std::collections::{BTreeMap, BTreeSet};

use stepcheck_express::words::listed;

use super::run::Run;

const SHARDS_NAMED: usize = 8;

/// The reports that have been read so far.
#[derive(Default)]
pub struct Coverage {
    /// By the number of shards.
    runs: BTreeMap<u64, Shards>,
    /// Reports without a line, as an empty shard writes them.
    pub empty: u64,
    /// Reports of release 1, which may be of any shard.
    pub unmarked: u64,
}

#[derive(Default)]
struct Shards {
    present: BTreeSet<u64>,
    with_models: BTreeSet<u64>,
    with_archives: BTreeSet<u64>,
}

impl Coverage {
    /// Takes the last line of a run.
    pub fn add(&mut self, run: &Run) {
        let Some(shard) = run.shard else { return };
        let shards = self.runs.entry(shard.count()).or_default();
        shards.present.insert(shard.number());
        shards.with_models.extend(&run.shards_with_models);
        shards.with_archives.extend(&run.shards_with_archives);
    }

    /// Whether an empty report may be that of an empty shard.
    pub fn may_have_shards(&self) -> bool {
        !self.runs.is_empty() || self.unmarked > 0
    }

    /// The shards that had files and have no report, as in `shards 2/8 and 5/8`.
    pub fn missing(&self) -> Option<String> {
        self.runs.iter().find_map(|(&count, Shards { present, with_models, with_archives })| {
            let mut missing: BTreeSet<_> = with_models.difference(present).collect();
            if self.empty + self.unmarked < count - present.len() as u64 {
                missing.extend(with_archives.difference(present));
            }
            let noun = if missing.len() == 1 { "shard" } else { "shards" };
            let names = missing.iter().map(|number| format!("{number}/{count}"));
            (missing.len() as u64 > self.unmarked)
                .then(|| format!("{noun} {}", listed(names, SHARDS_NAMED, "and")))
        })
    }
}
