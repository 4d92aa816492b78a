//! Makes each value once. Only those who want the same key wait for it.

use std::hash::Hash;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use foldhash::HashMap;

/// Each task that is run meanwhile may have to wait too, and lies on the same stack.
const MOST_TASKS_PUT_OFF: usize = 8;

pub struct OnceMap<K, V>(Mutex<HashMap<K, Arc<Cell<V>>>>);

struct Cell<V> {
    is_claimed: AtomicBool,
    value: OnceLock<V>,
}

impl<K, V> Default for OnceMap<K, V> {
    fn default() -> Self {
        OnceMap(Mutex::default())
    }
}

impl<K: Hash + Eq, V: Clone> OnceMap<K, V> {
    pub fn get(&self, key: K, make: impl FnOnce() -> V) -> V {
        self.cell(key).value.get_or_init(make).clone()
    }

    /// Runs other tasks of the pool while another thread makes the value. Those may ask for any
    /// value, so the caller must hold no lock, and must not be making one itself.
    pub fn get_or_work(&self, key: K, make: impl FnOnce() -> V) -> V {
        let cell = self.cell(key);
        if cell.value.get().is_none() && cell.is_claimed.swap(true, Relaxed) {
            work_until(|| cell.value.get().is_some());
        }
        cell.value.get_or_init(make).clone()
    }

    /// Those that have been made so far, in no order.
    pub fn values(&self) -> Vec<V> {
        let cells = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        cells.values().filter_map(|cell| cell.value.get().cloned()).collect()
    }

    fn cell(&self, key: K) -> Arc<Cell<V>> {
        let new = || Arc::new(Cell { is_claimed: AtomicBool::new(false), value: OnceLock::new() });
        Arc::clone(self.0.lock().unwrap_or_else(PoisonError::into_inner).entry(key).or_insert_with(new))
    }
}

/// Gives up when no task is left.
fn work_until(is_done: impl Fn() -> bool) {
    thread_local!(static PUT_OFF: std::cell::Cell<usize> = const { std::cell::Cell::new(0) });
    let before = PUT_OFF.replace(PUT_OFF.get() + 1);
    while before < MOST_TASKS_PUT_OFF && !is_done() && rayon::yield_now() == Some(rayon::Yield::Executed) {}
    PUT_OFF.set(before);
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::AtomicUsize;
    use std::time::Duration;

    use super::*;

    #[test]
    fn a_waiting_thread_takes_up_some_other_tasks_but_not_all() {
        let (map, started) = (OnceMap::<(), usize>::default(), AtomicUsize::new(0));
        // The one that makes the value, and those on the stack of the other thread.
        let most = 2 + MOST_TASKS_PUT_OFF;
        let make = || {
            for _ in (0..5000).take_while(|_| started.load(Relaxed) < most) {
                std::thread::sleep(Duration::from_millis(1));
            }
            std::thread::sleep(Duration::from_millis(20));
            started.load(Relaxed)
        };
        let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
        let all_queued = OnceLock::new();
        pool.in_place_scope(|scope| {
            for _ in 0..1000 {
                scope.spawn(|_| {
                    all_queued.wait();
                    started.fetch_add(1, Relaxed);
                    assert_eq!(map.get_or_work((), make), most);
                });
            }
            all_queued.get_or_init(|| ());
        });
    }
}
