//! Makes each value once. Only those who want the same key wait for it.

use std::hash::Hash;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use foldhash::HashMap;

pub struct Cache<K, V>(Mutex<HashMap<K, Arc<Cell<V>>>>);

struct Cell<V> {
    is_claimed: AtomicBool,
    value: OnceLock<V>,
}

impl<K, V> Default for Cache<K, V> {
    fn default() -> Self {
        Cache(Mutex::default())
    }
}

impl<K: Hash + Eq, V: Clone> Cache<K, V> {
    pub fn get(&self, key: K, make: impl FnOnce() -> V) -> V {
        self.cell(key).value.get_or_init(make).clone()
    }

    /// Runs other tasks of the pool while another thread makes the value. Those may ask for any
    /// value, so the caller must hold no lock, and must not be making one itself.
    pub fn get_or_work(&self, key: K, make: impl FnOnce() -> V) -> V {
        let cell = self.cell(key);
        if cell.value.get().is_none() && cell.is_claimed.swap(true, Relaxed) {
            while cell.value.get().is_none() && rayon::yield_now() == Some(rayon::Yield::Executed) {}
        }
        cell.value.get_or_init(make).clone()
    }

    fn cell(&self, key: K) -> Arc<Cell<V>> {
        let new = || Arc::new(Cell { is_claimed: AtomicBool::new(false), value: OnceLock::new() });
        Arc::clone(self.0.lock().unwrap_or_else(PoisonError::into_inner).entry(key).or_insert_with(new))
    }
}
