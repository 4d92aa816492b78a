//! What the targets share.

/// Keeps all work on the fuzzer's thread, so that an input's coverage is the same each time.
pub fn use_one_thread() {
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global().unwrap();
}
