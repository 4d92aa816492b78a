//! From instance names to rows.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use foldhash::HashMap;
use rayon::prelude::*;

use crate::rows::Run;

/// What a name stands for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Target {
    /// The instance at this index.
    Instance(usize),
    /// An instance that cannot be known: it lies in another file or in the lost end of a truncated
    /// one, or its name is defined twice. It fits any reference.
    Opaque,
    /// Nothing.
    Undefined,
}

const UNDEFINED: u32 = 0;
const OPAQUE: u32 = u32::MAX;

/// A table is used while it has at most this many entries for each instance. Some exporters count in tens.
const MAX_SPARSENESS: u64 = 12;
/// Fewer names than this are not worth a second thread.
const GRAIN: usize = 1 << 16;

/// Each entry is a row plus one, or one of the two marks.
#[derive(Default)]
pub(crate) struct Names {
    lowest: u64,
    table: Vec<AtomicU32>,
    /// The names past the table. Its hash is seeded at random, so no file can make them collide.
    others: HashMap<u64, u32>,
    /// The first row of each name that is defined twice.
    pub repeated: HashMap<u64, usize>,
}

/// The range of some names, and whether each is higher than the one before, so that none is repeated.
struct Extent {
    lowest: u64,
    highest: u64,
    ascends: bool,
}

impl Extent {
    const EMPTY: Extent = Extent { lowest: u64::MAX, highest: 0, ascends: true };

    fn of(run: &Run) -> Extent {
        let names = || run.rows.iter().map(|&(name, _)| name);
        match (run.rows.first(), run.rows.last()) {
            (Some(&(lowest, _)), Some(&(highest, _))) if names().is_sorted_by(|a, b| a < b) => {
                Extent { lowest, highest, ascends: true }
            }
            (Some(_), _) => {
                let (lowest, highest) =
                    names().fold((u64::MAX, 0), |(low, high), name| (name.min(low), name.max(high)));
                Extent { lowest, highest, ascends: false }
            }
            _ => Extent::EMPTY,
        }
    }

    fn then(self, next: Extent) -> Extent {
        Extent {
            lowest: self.lowest.min(next.lowest),
            highest: self.highest.max(next.highest),
            ascends: self.ascends && next.ascends && self.highest < next.lowest,
        }
    }
}

fn undefined(size: usize) -> Vec<AtomicU32> {
    let entry = |_| AtomicU32::new(UNDEFINED);
    if size <= GRAIN {
        return (0..size).map(entry).collect();
    }
    (0..size).into_par_iter().with_min_len(GRAIN).map(entry).collect()
}

impl Names {
    pub fn new(runs: &[Run]) -> Names {
        let mut count = 0;
        let mut with_first_entry = |run: &Run| {
            count += run.rows.len();
            (count - run.rows.len()) as u32 + 1
        };
        let firsts: Vec<u32> = runs.iter().map(&mut with_first_entry).collect();
        let entries = |index: usize| runs[index].rows.iter().map(|&(name, _)| name).zip(firsts[index]..);
        let grain = GRAIN * runs.len() / count.max(1);
        let each_run = || (0..runs.len()).into_par_iter().with_min_len(grain);
        let Extent { lowest, highest, ascends } =
            each_run().map(|run| Extent::of(&runs[run])).reduce(|| Extent::EMPTY, Extent::then);
        let span = highest.saturating_sub(lowest).saturating_add(1);
        let dense = span <= MAX_SPARSENESS * count as u64 + 4096;
        let size = if dense { span as usize } else { 0 };
        let mut index = Names { lowest, table: undefined(size), ..Names::default() };
        if dense {
            let table = index.table.as_slice();
            let slot = |name: u64| &table[(name - lowest) as usize];
            each_run()
                .for_each(|run| entries(run).for_each(|(name, entry)| slot(name).store(entry, Relaxed)));
            let is_intact = |run| entries(run).all(|(name, entry)| slot(name).load(Relaxed) == entry);
            if ascends || each_run().all(is_intact) {
                return index;
            }
            index.table.fill_with(AtomicU32::default);
        } else {
            index.others.reserve(count);
        }
        for (name, entry) in (0..runs.len()).flat_map(entries) {
            index.define(name, entry);
        }
        index
    }

    /// Defines a name of the REFERENCE section. Returns whether it was free.
    pub fn define_external(&mut self, name: u64) -> bool {
        self.define(name, OPAQUE)
    }

    fn define(&mut self, name: u64, value: u32) -> bool {
        let slot = usize::try_from(name.wrapping_sub(self.lowest)).ok();
        let entry = match slot.and_then(|slot| self.table.get_mut(slot)) {
            Some(entry) => entry.get_mut(),
            None => self.others.entry(name).or_default(),
        };
        let before = std::mem::replace(entry, if *entry == UNDEFINED { value } else { OPAQUE });
        if before != UNDEFINED && before != OPAQUE {
            self.repeated.insert(name, before as usize - 1);
        }
        before == UNDEFINED
    }

    #[inline(always)]
    pub fn get(&self, name: u64) -> Target {
        let slot = usize::try_from(name.wrapping_sub(self.lowest)).ok();
        let entry = match slot.and_then(|slot| self.table.get(slot)) {
            Some(entry) => entry.load(Relaxed),
            None => self.other(name),
        };
        match entry {
            UNDEFINED => Target::Undefined,
            OPAQUE => Target::Opaque,
            row => Target::Instance(row as usize - 1),
        }
    }

    #[inline(never)]
    fn other(&self, name: u64) -> u32 {
        self.others.get(&name).copied().unwrap_or(UNDEFINED)
    }
}
