//! The folder of schemas that the build has put inside the program. `build.rs` packs it.

use std::io;

use miniz_oxide::inflate::{TINFLStatus, decompress_to_vec_with_limit};

/// Stands for a folder in paths.
pub const FOLDER: &str = "<bundled>";

/// Empty unless `STEPCHECK_BUNDLE` named a folder.
pub static FILES: &[BundledFile] = include!(concat!(env!("OUT_DIR"), "/bundle.rs"));

pub struct BundledFile {
    /// Its path in the folder, with `/`.
    pub name: &'static str,
    pub size: u64,
    pub deflated: &'static [u8],
}

impl BundledFile {
    pub fn read_up_to(&self, limit: usize) -> io::Result<Vec<u8>> {
        match decompress_to_vec_with_limit(self.deflated, limit) {
            Ok(bytes) => Ok(bytes),
            Err(cut) if cut.status == TINFLStatus::HasMoreOutput => Ok(cut.output),
            Err(_) => Err(io::ErrorKind::InvalidData.into()),
        }
    }
}
