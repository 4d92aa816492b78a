//! The threads that do the work.
//!
//! rayon's global pool would do, but for `multiprocessing`: a forked process has the pool without its
//! threads, and would wait for them for ever.

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::error::Error;

const MAX_THREADS: usize = 1024;

/// By process id and number of threads. It is locked only under the GIL, and so never during a fork.
static POOLS: Mutex<BTreeMap<(u32, usize), &ThreadPool>> = Mutex::new(BTreeMap::new());

/// Does `work` without the GIL on `jobs` threads, or with 0 on one for each core.
pub fn run<T: Send>(py: Python<'_>, jobs: usize, work: impl FnOnce() -> T + Send) -> PyResult<T> {
    let pool = pool(jobs.min(MAX_THREADS))?;
    Ok(py.detach(|| pool.install(work)))
}

fn pool(jobs: usize) -> PyResult<&'static ThreadPool> {
    let mut pools = POOLS.lock().unwrap_or_else(PoisonError::into_inner);
    let key = (std::process::id(), jobs);
    if let Some(pool) = pools.get(&key) {
        return Ok(pool);
    }
    let started = ThreadPoolBuilder::new().num_threads(jobs).build();
    let pool =
        started.map_err(|error| Error::new_err(format!("cannot start threads: {error}; give fewer jobs")))?;
    Ok(pools.entry(key).or_insert(Box::leak(Box::new(pool))))
}
