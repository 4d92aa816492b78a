//! What to do about a finding, as data.

use std::ops::Range;

use serde::{Deserialize, Serialize};
use stepcheck_check as check;

/// The facts behind a finding's help. In JSON its `kind` names the variant, as in `other-instance`.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Advice {
    /// A name is probably misspelt.
    #[non_exhaustive]
    Spelling {
        /// The name that was meant, as a file writes it.
        name: String,
    },
    /// A reference was probably meant for a neighbour of its target.
    #[non_exhaustive]
    OtherInstance {
        /// The number of the instance that would fit.
        instance: u64,
        /// Its entity.
        entity: String,
        /// The number that the file has.
        written: u64,
        /// Whether `instance` refers to `written`, and not the other way round.
        refers_to_written: bool,
    },
    /// [`Validator::explain`](crate::Validator::explain) lists what is allowed, or prints the whole rule.
    #[non_exhaustive]
    Explain {
        /// Such as `Approval_assignment.items` or `advanced_face.wr1`.
        subject: String,
        /// The schema to ask in, where it has to be named.
        schema: Option<String>,
    },
    /// The file should name another schema in its header.
    #[non_exhaustive]
    NameSchema {
        /// The name for FILE_SCHEMA.
        schema: String,
    },
    /// Schemas of the catalogue are missing.
    #[non_exhaustive]
    InstallSchemas {
        /// Each is for [`Wanted::Named`](crate::Wanted::Named).
        names: Vec<String>,
    },
    /// A kind from a later release's report. Its help still says what to do.
    #[serde(other)]
    Unknown,
}

/// Edits that together remove a finding.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Fix {
    /// In file order. They do not overlap.
    pub edits: Vec<Edit>,
    /// Whether the file can only have meant this, so that nobody need look at it.
    pub safe: bool,
}

/// Replaces a stretch of the file, which may be empty.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Edit {
    /// The bytes to replace.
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

impl Advice {
    pub(super) fn of(advice: check::Advice) -> Advice {
        match advice {
            check::Advice::Spelling { name } => Advice::Spelling { name },
            check::Advice::OtherInstance { instance, entity, written, refers_to_written } => {
                Advice::OtherInstance { instance, entity, written, refers_to_written }
            }
            check::Advice::Explain { subject, schema }
            | check::Advice::ExplainRule { rule: subject, schema } => Advice::Explain { subject, schema },
            check::Advice::NameSchema { schema } => Advice::NameSchema { schema },
            check::Advice::InstallSchemas { names } => Advice::InstallSchemas { names },
            _ => Advice::Unknown,
        }
    }
}

impl Fix {
    pub(super) fn of(fix: check::Fix) -> Fix {
        let edit = |check::Edit { bytes, text, line, column, end_line, end_column, .. }| Edit {
            bytes,
            text,
            line,
            column,
            end_line,
            end_column,
        };
        Fix { edits: fix.edits.into_iter().map(edit).collect(), safe: fix.is_safe }
    }
}
