//! A change to a file that removes a finding.

use std::ops::Range;

/// Edits that together remove a finding.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fix {
    /// In file order. They do not overlap.
    pub edits: Vec<Edit>,
    /// Whether the file can only have meant this, so that nobody need look at it.
    pub is_safe: bool,
}

/// Replaces a stretch of the file, which may be empty.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Edit {
    /// The bytes to replace, in the file as it was given.
    pub bytes: Range<u64>,
    /// What to put in their place, to be written in the file's encoding.
    pub text: String,
    /// The line where the stretch starts, from 1.
    pub line: u64,
    /// The column where it starts, in characters from 1.
    pub column: u64,
    /// The line where it ends.
    pub end_line: u64,
    /// The column just past it.
    pub end_column: u64,
}
