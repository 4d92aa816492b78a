//! What the targets share.

use std::path::{Path, PathBuf};

use stepcheck_validator::{Builder, Store, Validator};

/// Keeps all work on the fuzzer's thread, so that an input's coverage is the same each time.
pub fn use_one_thread() {
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global().unwrap();
}

pub fn testdata(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../testdata").join(name)
}

/// For files of `testdata/cases/cases.exp`, with nothing of the user's own.
pub fn builder() -> Builder {
    let mut builder = Validator::builder();
    builder.no_config().store(Store::in_data_dir(testdata("cases"))).schema(testdata("cases/cases.exp"));
    builder
}

/// What stands before the first exchange file, and that file with all that follows.
pub fn split_at_file(bytes: &[u8]) -> Option<(&[u8], &[u8])> {
    memchr::memmem::find(bytes, b"ISO-10303-21;").map(|start| bytes.split_at(start))
}
