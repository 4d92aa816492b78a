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

/// A table is used while it has at most this many entries for each instance.
const MAX_SPARSENESS: u64 = 8;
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

impl Names {
    pub fn new(runs: &[Run]) -> Names {
        let mut count = 0;
        let mut with_first_entry = |run: &Run| {
            count += run.rows.len();
            (count - run.rows.len()) as u32 + 1
        };
        let firsts: Vec<u32> = runs.iter().map(&mut with_first_entry).collect();
        let entries = |index: usize| runs[index].rows.iter().map(|&(name, _)| name).zip(firsts[index]..);
        let each_run = || (0..runs.len()).into_par_iter();
        let wider = |a: (u64, u64), b: (u64, u64)| (a.0.min(b.0), a.1.max(b.1));
        let bounds = |index: usize| entries(index).map(|(name, _)| (name, name)).fold((u64::MAX, 0), wider);
        let (lowest, highest) = each_run().map(bounds).reduce(|| (u64::MAX, 0), wider);
        let span = highest.saturating_sub(lowest).saturating_add(1);
        let dense = span <= MAX_SPARSENESS * count as u64 + 4096;
        let size = if dense { span as usize } else { 0 };
        let table =
            (0..size).into_par_iter().with_min_len(GRAIN).map(|_| AtomicU32::new(UNDEFINED)).collect();
        let mut index = Names { lowest, table, ..Names::default() };
        if dense {
            let slot = |name: u64| &index.table[(name - lowest) as usize];
            each_run()
                .for_each(|run| entries(run).for_each(|(name, entry)| slot(name).store(entry, Relaxed)));
            if each_run().all(|run| entries(run).all(|(name, entry)| slot(name).load(Relaxed) == entry)) {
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
