//! Values that the threads of a run share.

use std::hash::Hash;
use std::sync::{Mutex, MutexGuard, PoisonError};

use foldhash::HashMap;

/// No lock is held while a value is made. Reading a file uses the pool, whose thread may meanwhile take up a
/// job that asks for the same value. So a few threads may each make it.
pub struct Memo<K, V>(Mutex<HashMap<K, V>>);

impl<K, V> Default for Memo<K, V> {
    fn default() -> Self {
        Memo(Mutex::default())
    }
}

impl<K: Hash + Eq, V: Clone> Memo<K, V> {
    pub fn find(&self, key: &K) -> Option<V> {
        self.values().get(key).cloned()
    }

    pub fn insert(&self, key: K, value: V) {
        self.values().insert(key, value);
    }

    pub fn get(&self, key: K, make: impl FnOnce() -> V) -> V {
        self.find(&key).unwrap_or_else(|| {
            let value = make();
            self.insert(key, value.clone());
            value
        })
    }

    fn values(&self) -> MutexGuard<'_, HashMap<K, V>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
