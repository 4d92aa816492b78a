//! Remembers what keywords stand for, so that each file of a batch need not ask the schema again.
//!
//! That is a twentieth of the work on many small files at the `structure` level.

use std::hash::{BuildHasher, Hasher};
use std::sync::{Arc, OnceLock};

use foldhash::fast::RandomState;

use crate::form::empty_cells;

/// Real files use a few hundred keywords of a schema between them.
const CELLS: usize = 1024;
const PROBES: usize = 4;

/// A table of fixed size that threads read without a lock. What finds no room is not remembered.
pub struct Memo<T> {
    cells: Vec<OnceLock<Entry<T>>>,
    hasher: RandomState,
}

struct Entry<T> {
    key: Box<[u8]>,
    value: Arc<T>,
}

impl<T> Memo<T> {
    pub fn new() -> Memo<T> {
        Memo { cells: empty_cells(CELLS), hasher: RandomState::default() }
    }

    pub fn get(&self, key: &[u8]) -> Option<&T> {
        let mut entries = self.cells_for(key).map_while(OnceLock::get);
        entries.find(|entry| *entry.key == *key).map(|entry| &*entry.value)
    }

    pub fn remember(&self, key: &[u8], value: &Arc<T>) {
        let entry = || Entry { key: key.into(), value: Arc::clone(value) };
        self.cells_for(key).any(|cell| *cell.get_or_init(entry).key == *key);
    }

    fn cells_for(&self, key: &[u8]) -> impl Iterator<Item = &OnceLock<Entry<T>>> + use<'_, T> {
        let mut hasher = self.hasher.build_hasher();
        hasher.write(key);
        let first = hasher.finish() as usize % CELLS;
        (first..first + PROBES).map(|at| &self.cells[at % CELLS])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_full_table_gives_no_wrong_answer() {
        let memo = Memo::new();
        let key = |number: usize| format!("E{number}").into_bytes();
        (0..4 * CELLS).for_each(|number| memo.remember(&key(number), &Arc::new(number)));
        let found: Vec<_> =
            (0..8 * CELLS).filter_map(|number| Some((number, *memo.get(&key(number))?))).collect();
        assert!(found.len() > CELLS / 2 && found.iter().all(|(number, value)| number == value));
    }
}
