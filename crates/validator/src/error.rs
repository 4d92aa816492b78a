//! Why a call could not be carried out.

use std::io;
use std::path::{Path, PathBuf};

/// A fault of the call, as opposed to a finding in one file. Its text says what is wrong and what to
/// do, may have several lines, and quotes names as they are.
#[derive(Debug, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    kind: ErrorKind,
    message: String,
    path: Option<PathBuf>,
    #[source]
    source: Option<io::Error>,
}

/// The cause of an [`Error`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// An option is wrong, or does not go with another.
    Usage,
    /// A configuration, baseline, report or store is not as it must be.
    Malformed,
    /// A file or folder other than a model could not be read or written.
    Io,
    /// A schema that was asked for is unknown, is not installed, or does not compile.
    Schema,
    /// There is no file to report on.
    NoFiles,
    /// One report was asked for, on a folder or on an archive of several files.
    SeveralFiles,
    /// No schema has what was to be explained.
    UnknownSubject,
    /// Some schemas could not be installed. The others were.
    Install,
}

impl Error {
    /// The cause.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The file or folder at fault, if there is one.
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Error {
        Error { kind, message: message.into(), path: None, source: None }
    }

    pub(crate) fn usage(message: impl Into<String>) -> Error {
        Error::new(ErrorKind::Usage, message)
    }

    pub(crate) fn schema(message: impl Into<String>) -> Error {
        Error::new(ErrorKind::Schema, message)
    }

    /// For `map_err`: `action` completes "cannot ... PATH".
    pub(crate) fn file(action: &str, path: &Path) -> impl FnOnce(io::Error) -> Error {
        move |source| {
            let message = format!("cannot {action} {}: {source}", path.display());
            Error { source: Some(source), ..Error::new(ErrorKind::Io, message).at(path) }
        }
    }

    pub(crate) fn malformed(path: &Path, message: impl std::fmt::Display) -> Error {
        Error::new(ErrorKind::Malformed, format!("{}: {message}", path.display())).at(path)
    }

    pub(crate) fn at(self, path: &Path) -> Error {
        Error { path: Some(path.to_owned()), ..self }
    }

    pub(crate) fn with_advice(self, advice: &str) -> Error {
        Error { message: format!("{}; {advice}", self.message), ..self }
    }
}
