//! What ends a run early, and the exit codes.

use std::io;
use std::path::{Path, PathBuf};

/// The exit code. A later variant wins over an earlier one.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Exit {
    /// Everything was checked and no error found.
    Clean = 0,
    /// Some file has errors.
    Errors = 1,
    /// Something could not be checked, or the usage was wrong.
    Unchecked = 2,
}

/// A fault of the run, as opposed to a finding in one file.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The message says what is wrong and what to do.
    #[error("{0}")]
    Usage(String),
    /// One of the user's own files, such as a configuration or a baseline, is not as it must be.
    #[error("{}: {message}", path.display())]
    Malformed { path: PathBuf, message: String },
    #[error("cannot {action} {}: {source}", path.display())]
    File { action: &'static str, path: PathBuf, source: io::Error },
    #[error("cannot write the report: {0}")]
    Output(#[source] io::Error),
}

impl Error {
    /// For `map_err`: `action` completes "cannot ... PATH".
    pub fn file(action: &'static str, path: &Path) -> impl FnOnce(io::Error) -> Error {
        move |source| Error::File { action, path: path.to_owned(), source }
    }

    pub fn malformed(path: &Path, message: impl ToString) -> Error {
        Error::Malformed { path: path.to_owned(), message: message.to_string() }
    }

    /// Whether the reader of our output has left, as `head` does. That needs no message.
    pub fn is_closed_pipe(&self) -> bool {
        matches!(self, Error::Output(error) if error.kind() == io::ErrorKind::BrokenPipe)
    }
}
