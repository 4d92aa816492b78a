//! Remembers what names stand for, so that each file of a batch need not ask the schema again.
//!
//! That is a twentieth of the work on many small files at the `structure` level, and more with the checks.

use std::borrow::Borrow;
use std::hash::{BuildHasher, Hash};
use std::sync::OnceLock;

use foldhash::fast::RandomState;

use crate::form::empty_cells;

/// Real files use a few hundred keywords of a schema between them, and the checks about as many names.
const CELLS: usize = 1024;
const PROBES: usize = 4;

/// A table of fixed size that threads read without a lock. What finds no room is not remembered.
pub struct Memo<K, V> {
    cells: OnceLock<Vec<OnceLock<(K, V)>>>,
    hasher: RandomState,
}

impl<K: Hash + Eq, V> Memo<K, V> {
    pub fn new() -> Memo<K, V> {
        Memo { cells: OnceLock::new(), hasher: RandomState::default() }
    }

    pub fn get<Q: Hash + Eq + ?Sized>(&self, key: &Q) -> Option<&V>
    where
        K: Borrow<Q>,
    {
        let mut entries = self.cells_for(key).map_while(OnceLock::get);
        entries.find(|(known, _)| known.borrow() == key).map(|(_, value)| value)
    }

    pub fn get_or(&self, key: K, find: impl FnOnce() -> V) -> V
    where
        V: Copy,
    {
        self.get(&key).copied().unwrap_or_else(|| {
            let value = find();
            self.remember(key, value);
            value
        })
    }

    pub fn remember(&self, key: K, value: V) {
        let cells = self.cells_for(&key);
        let mut entry = (key, value);
        for cell in cells {
            match cell.set(entry) {
                Err(refused) if cell.get().is_some_and(|(known, _)| *known != refused.0) => entry = refused,
                _ => return,
            }
        }
    }

    fn cells_for<Q: Hash + ?Sized>(
        &self,
        key: &Q,
    ) -> impl Iterator<Item = &OnceLock<(K, V)>> + use<'_, K, V, Q> {
        let (cells, first) =
            (self.cells.get_or_init(|| empty_cells(CELLS)), self.hasher.hash_one(key) as usize % CELLS);
        (first..first + PROBES).map(|at| &cells[at % CELLS])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_full_table_gives_no_wrong_answer() {
        let memo = Memo::new();
        let key = |number: usize| format!("E{number}").into_bytes();
        (0..4 * CELLS).for_each(|number| memo.remember(key(number), number));
        let found: Vec<_> =
            (0..8 * CELLS).filter_map(|number| Some((number, *memo.get(&key(number))?))).collect();
        assert!(found.len() > CELLS / 2 && found.iter().all(|(number, value)| number == value));
    }
}
