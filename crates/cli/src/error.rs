//! What ends the command early.

use std::io;
use std::path::{Path, PathBuf};

/// A fault of the run, as opposed to a finding in one file.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Library(#[from] stepcheck_validator::Error),
    /// The message says what is wrong and what to do.
    #[error("{0}")]
    Usage(String),
    #[error("cannot write {}: {source}", path.display())]
    Create { path: PathBuf, source: io::Error },
    #[error("cannot write the report: {0}")]
    Output(#[source] io::Error),
}

impl Error {
    /// The file at `path` cannot be used as it was asked.
    pub fn misused(path: &Path, why: &str) -> Error {
        Error::Usage(format!("{}: {why}", path.display()))
    }

    /// Whether the reader of our output has left, as `head` does. That needs no message.
    pub fn is_closed_pipe(&self) -> bool {
        matches!(self, Error::Output(error) if error.kind() == io::ErrorKind::BrokenPipe)
    }
}
