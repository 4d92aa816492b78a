//! Sets up the global thread pool, which a library must leave to the program.

use rayon::ThreadPoolBuilder;

use crate::error::Error;

const MAX_THREADS: usize = 1024;
const TINY_RUN_BYTES: u64 = 64 << 10;

/// For `--jobs`. With 0, threads start when first needed.
pub fn start(jobs: usize) -> Result<(), Error> {
    let jobs = jobs.min(MAX_THREADS);
    if jobs == 0 {
        return Ok(());
    }
    let pool = ThreadPoolBuilder::new().num_threads(jobs);
    let pool = if jobs == 1 { pool.use_current_thread() } else { pool };
    let started = pool.build_global();
    started.map_err(|error| Error::Usage(format!("cannot start {jobs} threads: {error}; give fewer --jobs")))
}

/// A small run stays on this thread, which joins the pool unless there is one already. A tiny run is
/// over before other threads would have started.
pub fn start_for_small_run(bytes: u64) {
    let pool = ThreadPoolBuilder::new().use_current_thread();
    let _ = if bytes <= TINY_RUN_BYTES { pool.num_threads(1) } else { pool }.build_global();
}
