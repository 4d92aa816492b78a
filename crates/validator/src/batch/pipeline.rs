//! Runs jobs on all threads and delivers their results in order, in bounded memory.
//!
//! The calling thread makes the jobs and takes the results. Small jobs travel in chunks, so that
//! waking a thread is paid once for many. A large job has a chunk to itself, and spreads over the
//! same pool from within.

use std::cell::OnceCell;
use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::Duration;

use super::queue::Queue;
use crate::memory;

const CHUNK_JOBS: usize = 64;
const CHUNK_BYTES: u64 = 512 << 10;
/// Of the files being checked at once. A larger file is checked alone.
const BYTES_IN_FLIGHT: u64 = 256 << 20;
/// Up to here the system is not asked how much memory it has.
const FEW_BYTES_IN_FLIGHT: u64 = 4 << 20;
/// Enough that no thread runs dry while the one that makes the jobs waits for a core.
const CHUNKS_FOR_EACH_THREAD: usize = 8;
/// Finished chunks that may wait behind a slow one.
const CHUNKS_WAITING: usize = 256;
/// How long a caller that belongs to the pool sleeps before it looks for a task again.
const IDLE_WAIT: Duration = Duration::from_millis(1);

/// Does a job and appends its results. It must not panic.
type Work<J, R> = dyn Fn(J, &mut Vec<R>) + Send + Sync;

pub struct Pipeline<S, J, R> {
    /// Each with about how many bytes it will hold in memory.
    jobs: S,
    are_jobs_over: bool,
    work: Arc<Work<J, R>>,
    /// Tells the threads to skip the jobs that have not begun.
    is_dropped: Arc<AtomicBool>,
    queue: Queue,
    /// The next chunk to start.
    chunk: Vec<J>,
    chunk_bytes: u64,
    /// The job that did not fit into it.
    overflow: Option<(J, u64)>,
    /// A slot for each chunk that was started and not yet delivered.
    slots: VecDeque<Option<Vec<R>>>,
    chunks_delivered: usize,
    chunks_in_flight: usize,
    bytes_in_flight: u64,
    /// Less than [`BYTES_IN_FLIGHT`] where memory is short.
    most_bytes_in_flight: OnceCell<u64>,
    sender: Sender<Finished<R>>,
    receiver: Receiver<Finished<R>>,
}

struct Finished<R> {
    number: usize,
    bytes: u64,
    results: Vec<R>,
}

impl<S: Iterator<Item = (J, u64)> + 'static, J: Send + 'static, R: Send + 'static> Pipeline<S, J, R> {
    pub fn new(jobs: S, work: impl Fn(J, &mut Vec<R>) + Send + Sync + 'static) -> Self {
        let (sender, receiver) = mpsc::channel();
        Pipeline {
            jobs,
            are_jobs_over: false,
            work: Arc::new(work),
            is_dropped: Arc::default(),
            queue: Queue::default(),
            chunk: Vec::new(),
            chunk_bytes: 0,
            overflow: None,
            slots: VecDeque::new(),
            chunks_delivered: 0,
            chunks_in_flight: 0,
            bytes_in_flight: 0,
            most_bytes_in_flight: OnceCell::new(),
            sender,
            receiver,
        }
    }

    pub fn jobs(&self) -> &S {
        &self.jobs
    }

    pub fn jobs_mut(&mut self) -> &mut S {
        &mut self.jobs
    }

    /// The size of the next chunk, if no other is under way or follows. It stays on this thread.
    pub fn bytes_of_only_chunk(&mut self) -> Option<u64> {
        self.fill_chunk();
        (self.are_jobs_over && self.slots.is_empty()).then_some(self.chunk_bytes)
    }

    /// The results of the next chunk. Meanwhile it starts as many further ones as there is room for.
    pub fn next_results(&mut self) -> Option<Vec<R>> {
        loop {
            while let Ok(finished) = self.receiver.try_recv() {
                self.accept(finished);
            }
            if let Some(results) = self.slots.front_mut().and_then(Option::take) {
                self.slots.pop_front();
                self.chunks_delivered += 1;
                return Some(results);
            }
            self.fill_chunk();
            if self.slots.is_empty() && self.chunk.is_empty() {
                return None;
            } else if self.slots.is_empty() && (self.are_jobs_over || is_only_thread_of_pool()) {
                return Some(self.take_chunk()());
            } else if !self.chunk.is_empty() && (self.chunks_in_flight == 0 || self.has_room()) {
                self.start_chunk();
            } else {
                self.wait();
            }
        }
    }

    fn fill_chunk(&mut self) {
        while !self.are_jobs_over {
            let Some((job, bytes)) = self.overflow.take().or_else(|| self.jobs.next()) else {
                self.are_jobs_over = true;
                return;
            };
            let is_full =
                self.chunk.len() >= CHUNK_JOBS || self.chunk_bytes.saturating_add(bytes) > CHUNK_BYTES;
            if is_full && !self.chunk.is_empty() {
                self.overflow = Some((job, bytes));
                return;
            }
            self.chunk.push(job);
            self.chunk_bytes += bytes.min(BYTES_IN_FLIGHT);
        }
    }

    fn take_chunk(&mut self) -> impl FnOnce() -> Vec<R> + use<S, J, R> {
        self.chunk_bytes = 0;
        let jobs = std::mem::take(&mut self.chunk);
        let (work, is_dropped) = (Arc::clone(&self.work), Arc::clone(&self.is_dropped));
        move || {
            let mut results = Vec::with_capacity(jobs.len());
            jobs.into_iter()
                .take_while(|_| !is_dropped.load(Relaxed))
                .for_each(|job| work(job, &mut results));
            results
        }
    }

    fn start_chunk(&mut self) {
        let (number, bytes) = (self.chunks_delivered + self.slots.len(), self.chunk_bytes);
        self.slots.push_back(None);
        self.chunks_in_flight += 1;
        self.bytes_in_flight += bytes;
        let (run, sender) = (self.take_chunk(), self.sender.clone());
        self.queue.spawn(move || {
            // Nobody listens once the pipeline is dropped.
            let _ = sender.send(Finished { number, bytes, results: run() });
        });
    }

    fn has_room(&self) -> bool {
        let bytes = self.bytes_in_flight + self.chunk_bytes;
        let most =
            || *self.most_bytes_in_flight.get_or_init(|| memory::room_for_files().min(BYTES_IN_FLIGHT));
        self.chunks_in_flight < CHUNKS_FOR_EACH_THREAD * rayon::current_num_threads()
            && self.slots.len() - self.chunks_in_flight < CHUNKS_WAITING
            && (bytes <= FEW_BYTES_IN_FLIGHT || bytes <= most())
    }

    /// A thread of the pool does the pool's tasks instead, since the others may all be waiting too.
    fn wait(&mut self) {
        let finished = match Queue::lend_thread() {
            None => self.receiver.recv().ok(),
            Some(rayon::Yield::Idle) => self.receiver.recv_timeout(IDLE_WAIT).ok(),
            Some(rayon::Yield::Executed) => None,
        };
        if let Some(finished) = finished {
            self.accept(finished);
        }
    }

    fn accept(&mut self, finished: Finished<R>) {
        self.chunks_in_flight -= 1;
        self.bytes_in_flight -= finished.bytes;
        self.slots[finished.number - self.chunks_delivered] = Some(finished.results);
    }
}

impl<S, J, R> Drop for Pipeline<S, J, R> {
    fn drop(&mut self) {
        self.is_dropped.store(true, Relaxed);
    }
}

pub fn is_only_thread_of_pool() -> bool {
    rayon::current_thread_index().is_some() && rayon::current_num_threads() == 1
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicU64, Ordering::SeqCst};

    use super::*;

    #[test]
    fn results_keep_their_order_and_large_jobs_do_not_overlap() {
        static BYTES_HELD: AtomicU64 = AtomicU64::new(0);
        static MOST_HELD: AtomicU64 = AtomicU64::new(0);
        fn size(job: u64) -> u64 {
            [BYTES_IN_FLIGHT, BYTES_IN_FLIGHT / 2, CHUNK_BYTES]
                .get(job as usize % 200)
                .map_or(100, |size| *size)
        }
        fn work(job: u64, results: &mut Vec<u64>) {
            MOST_HELD.fetch_max(BYTES_HELD.fetch_add(size(job), SeqCst) + size(job), SeqCst);
            if size(job) > CHUNK_BYTES {
                std::thread::sleep(Duration::from_millis(2));
            }
            results.push(job);
            BYTES_HELD.fetch_sub(size(job), SeqCst);
        }

        let mut pipeline = Pipeline::new((0..5000).map(|job| (job, size(job))), work);
        let delivered: Vec<_> = std::iter::from_fn(|| pipeline.next_results()).flatten().collect();
        assert_eq!(delivered, (0..5000).collect::<Vec<_>>());
        assert_eq!(MOST_HELD.load(SeqCst), BYTES_IN_FLIGHT);
    }

    /// It may be waiting for a schema, and its report holds back all later ones.
    #[test]
    fn a_job_that_lends_its_thread_gets_it_back_after_one_chunk() {
        thread_local!(static STARTED: std::cell::Cell<usize> = const { std::cell::Cell::new(0) });
        fn work(job: usize, results: &mut Vec<usize>) {
            STARTED.set(STARTED.get() + 1);
            std::thread::sleep(Duration::from_millis(2));
            let before = STARTED.get();
            if job == 0 {
                rayon::yield_now();
            }
            results.push(STARTED.get() - before);
        }

        let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
        let started_meanwhile = pool.install(|| {
            let mut pipeline = Pipeline::new((0..40).map(|job| (job, CHUNK_BYTES)), work);
            std::iter::from_fn(|| pipeline.next_results()).flatten().max()
        });
        assert!(matches!(started_meanwhile, Some(0 | 1)), "{started_meanwhile:?}");
    }

    #[test]
    fn an_endless_source_is_read_only_a_little_ahead() {
        let mut pipeline = Pipeline::new((0..).map(|job| (job, 1)), |job: usize, results| results.push(job));
        assert_eq!(pipeline.next_results().unwrap()[0], 0);
        let chunks = CHUNKS_WAITING + CHUNKS_FOR_EACH_THREAD * rayon::current_num_threads();
        assert!(pipeline.jobs_mut().next().unwrap().0 <= (chunks + 2) * CHUNK_JOBS);
    }
}
