//! Tasks for the pool, of which a thread takes the next before it helps another thread with one.
//!
//! Rayon does it the other way round. Two threads then share one file while others wait: they fetch it from
//! each other's caches, and wait for each other's serial parts.

use std::cell::Cell;
use std::collections::VecDeque;
use std::sync::{Arc, Mutex, PoisonError};

/// Then the thread goes back to the pool, which may have work of the caller's.
const MOST_IN_A_ROW: usize = 16;

thread_local! {
    /// The thread has other work to go back to, and so takes only one task.
    static IS_LENT: Cell<bool> = const { Cell::new(false) };
}

type Task = Box<dyn FnOnce() + Send>;

#[derive(Default)]
pub struct Queue(Arc<Mutex<VecDeque<Task>>>);

impl Queue {
    /// Tasks start in order. They must not panic.
    pub fn spawn(&self, task: impl FnOnce() + Send + 'static) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).push_back(Box::new(task));
        let tasks = Arc::clone(&self.0);
        // One call for each task, so that none is left over. Later calls may find nothing to do.
        rayon::spawn_fifo(move || {
            let most = if IS_LENT.get() { 1 } else { MOST_IN_A_ROW };
            let next = || tasks.lock().ok()?.pop_front();
            as_lent(|| std::iter::from_fn(next).take(most).for_each(|task| task()));
        });
    }

    /// Like [`rayon::yield_now`]: for one task at most.
    pub fn lend_thread() -> Option<rayon::Yield> {
        as_lent(rayon::yield_now)
    }
}

fn as_lent<T>(work: impl FnOnce() -> T) -> T {
    let before = IS_LENT.replace(true);
    let result = work();
    IS_LENT.set(before);
    result
}

#[cfg(test)]
mod tests {
    use std::sync::{Barrier, mpsc};

    use super::*;

    #[test]
    fn waiting_tasks_come_before_the_parts_of_a_running_one() {
        let (log, logged) = mpsc::channel();
        // The first task offers a part and keeps its thread. The second holds the other thread till then.
        let (offered, released) = (Arc::new(Barrier::new(3)), Arc::new(Barrier::new(2)));
        let pool = rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap();
        let place_of_part = pool.install(move || {
            let queue = Queue::default();
            let (own, start, end) = (log.clone(), Arc::clone(&offered), Arc::clone(&released));
            queue.spawn(move || {
                start.wait();
                rayon::spawn(move || own.send("part").unwrap());
                start.wait();
                end.wait();
            });
            let start = Arc::clone(&offered);
            queue.spawn(move || _ = [start.wait(), start.wait()]);
            for log in vec![log; 12] {
                queue.spawn(move || log.send("task").unwrap());
            }
            // Once for all threads to be busy, since an idle one would take the part, and once for the offer.
            offered.wait();
            offered.wait();
            let order: Vec<_> = logged.iter().take(13).collect();
            released.wait();
            order.iter().position(|&it| it == "part")
        });
        assert_eq!(place_of_part, Some(12));
    }
}
