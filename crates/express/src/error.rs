//! Why a schema does not compile.

use std::fmt;

/// The first fault found in a set of sources.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub struct Error {
    /// What sort of fault it is.
    pub kind: ErrorKind,
    /// What is wrong, without the position.
    pub message: String,
    /// Where it is, unless it concerns the sources as a whole.
    pub position: Option<Position>,
}

/// The sorts of [`Error`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The text is not EXPRESS.
    Syntax,
    /// A schema that is asked for or interfaced is not among the sources.
    MissingSchema,
    /// A declaration names something unknown, or contradicts another.
    Declaration,
    /// The text may be right, but it exceeds one of the [`limits`](crate::limits).
    Limit,
}

/// A place in a [`Source`](crate::Source).
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Position {
    /// The name of the source.
    pub file: String,
    /// The line, from 1.
    pub line: usize,
    /// The column in characters, from 1.
    pub column: usize,
}

impl Error {
    pub(crate) fn unplaced(kind: ErrorKind, message: String) -> Self {
        Self { kind, message, position: None }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.position {
            Some(position) => write!(f, "{position}: {}", self.message),
            None => f.write_str(&self.message),
        }
    }
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.line, self.column)
    }
}

/// An error whose line has not been counted yet. Boxed, to keep the parser's results small.
#[derive(Debug)]
pub(crate) struct Fault {
    pub kind: ErrorKind,
    pub message: String,
    pub offset: u32,
}

pub(crate) type Fallible<T> = Result<T, Box<Fault>>;

#[cold]
pub(crate) fn fault(kind: ErrorKind, offset: u32, message: String) -> Box<Fault> {
    Box::new(Fault { kind, message, offset })
}
