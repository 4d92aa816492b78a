//! Runs jobs on all threads and delivers their results in order, in bounded memory.
//!
//! The calling thread makes the jobs and takes the results. Small jobs travel in chunks, so that
//! waking a thread is paid once for many. A large job has a chunk to itself, and spreads over the
//! same pool from within.

use std::collections::VecDeque;
use std::sync::mpsc::{self, Receiver, Sender};

use crate::error::Error;

const CHUNK_JOBS: usize = 64;
const CHUNK_BYTES: u64 = 512 << 10;
const TINY_RUN_BYTES: u64 = 64 << 10;
/// Of the files being checked at once. A larger file is checked alone.
const BYTES_IN_FLIGHT: u64 = 256 << 20;
/// Enough that no thread runs dry while the one that makes the jobs waits for a core.
const CHUNKS_FOR_EACH_THREAD: usize = 8;
/// Finished chunks that may wait behind a slow one.
const CHUNKS_WAITING: usize = 256;

/// Does a job and appends its results. It must not panic.
pub type Work<J, R> = &'static (dyn Fn(J, &mut Vec<R>) + Sync);

pub struct Pipeline<'a, J: 'static, R: 'static> {
    work: Work<J, R>,
    deliver: &'a mut dyn FnMut(Vec<R>) -> Result<(), Error>,
    is_serial: bool,
    chunk: Vec<J>,
    chunk_bytes: u64,
    /// A slot for each chunk that was started and not yet delivered.
    slots: VecDeque<Option<Vec<R>>>,
    chunks_delivered: usize,
    chunks_in_flight: usize,
    bytes_in_flight: u64,
    sender: Sender<Finished<R>>,
    receiver: Receiver<Finished<R>>,
}

struct Finished<R> {
    number: usize,
    bytes: u64,
    results: Vec<R>,
}

impl<'a, J: Send, R: Send> Pipeline<'a, J, R> {
    pub fn new(
        work: Work<J, R>,
        deliver: &'a mut dyn FnMut(Vec<R>) -> Result<(), Error>,
        is_serial: bool,
    ) -> Self {
        let (sender, receiver) = mpsc::channel();
        Pipeline {
            work,
            deliver,
            is_serial,
            chunk: Vec::new(),
            chunk_bytes: 0,
            slots: VecDeque::new(),
            chunks_delivered: 0,
            chunks_in_flight: 0,
            bytes_in_flight: 0,
            sender,
            receiver,
        }
    }

    /// Adds a job that will hold about `bytes` in memory. Waits if too much is under way.
    pub fn push(&mut self, job: J, bytes: u64) -> Result<(), Error> {
        let is_full = self.chunk.len() >= CHUNK_JOBS || self.chunk_bytes.saturating_add(bytes) > CHUNK_BYTES;
        if is_full && !self.chunk.is_empty() {
            self.start_chunk()?;
        }
        self.chunk.push(job);
        self.chunk_bytes += bytes.min(BYTES_IN_FLIGHT);
        Ok(())
    }

    pub fn finish(mut self) -> Result<(), Error> {
        if self.slots.is_empty() && !self.is_serial {
            // A run of one chunk stays on this thread, which joins the pool unless there is one
            // already. A tiny run is over before other threads would have started.
            self.is_serial = true;
            let pool = rayon::ThreadPoolBuilder::new().use_current_thread();
            let _ =
                if self.chunk_bytes <= TINY_RUN_BYTES { pool.num_threads(1) } else { pool }.build_global();
        }
        self.start_chunk()?;
        while !self.slots.is_empty() {
            self.wait()?;
        }
        Ok(())
    }

    fn start_chunk(&mut self) -> Result<(), Error> {
        let (jobs, bytes) = (std::mem::take(&mut self.chunk), std::mem::take(&mut self.chunk_bytes));
        let work = self.work;
        let run = move || {
            let mut results = Vec::with_capacity(jobs.len());
            jobs.into_iter().for_each(|job| work(job, &mut results));
            results
        };
        if self.is_serial {
            return (self.deliver)(run());
        }

        while self.chunks_in_flight > 0 && !self.has_room(bytes) {
            self.wait()?;
        }
        let number = self.chunks_delivered + self.slots.len();
        self.slots.push_back(None);
        self.chunks_in_flight += 1;
        self.bytes_in_flight += bytes;
        let sender = self.sender.clone();
        rayon::spawn_fifo(move || {
            let results = run();
            // Nobody listens once the run has failed.
            let _ = sender.send(Finished { number, bytes, results });
        });
        while let Ok(finished) = self.receiver.try_recv() {
            self.accept(finished)?;
        }
        Ok(())
    }

    fn has_room(&self, bytes: u64) -> bool {
        self.chunks_in_flight < CHUNKS_FOR_EACH_THREAD * rayon::current_num_threads()
            && self.slots.len() - self.chunks_in_flight < CHUNKS_WAITING
            && self.bytes_in_flight + bytes <= BYTES_IN_FLIGHT
    }

    fn wait(&mut self) -> Result<(), Error> {
        let finished = self.receiver.recv().expect("the pipeline holds a sender itself");
        self.accept(finished)
    }

    fn accept(&mut self, finished: Finished<R>) -> Result<(), Error> {
        self.chunks_in_flight -= 1;
        self.bytes_in_flight -= finished.bytes;
        self.slots[finished.number - self.chunks_delivered] = Some(finished.results);
        while let Some(results) = self.slots.front_mut().and_then(Option::take) {
            self.slots.pop_front();
            self.chunks_delivered += 1;
            (self.deliver)(results)?;
        }
        Ok(())
    }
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
                std::thread::sleep(std::time::Duration::from_millis(2));
            }
            results.push(job);
            BYTES_HELD.fetch_sub(size(job), SeqCst);
        }

        let mut delivered = Vec::new();
        let mut deliver = |results: Vec<u64>| {
            delivered.extend(results);
            Ok(())
        };
        let mut pipeline = Pipeline::new(&work, &mut deliver, false);
        for job in 0..5000 {
            pipeline.push(job, size(job)).unwrap();
        }
        pipeline.finish().unwrap();
        assert_eq!(delivered, (0..5000).collect::<Vec<_>>());
        assert_eq!(MOST_HELD.load(SeqCst), BYTES_IN_FLIGHT);
    }
}
