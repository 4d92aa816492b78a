//! The level, the status and the severity, with the names that reports give them.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};
use stepcheck_check as check;

use crate::error::Error;
use crate::text;

/// How deep a check goes. Each level includes those before it. It is parsed from its
/// [name](Level::name).
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Level {
    /// The grammar, the header and the references. It needs no schema.
    Syntax,
    /// Entities, and the types of their attributes.
    Structure,
    /// WHERE, UNIQUE, INVERSE and global rules.
    Rules,
}

/// The verdict on a file.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Status {
    /// Checked as deeply as asked, with no error.
    Valid,
    /// Checked as deeply as asked, with errors.
    Invalid,
    /// Not checked as deeply as asked, whether or not errors were found on the way.
    Unchecked,
}

/// Whether a finding makes its file invalid.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Severity {
    /// The file stays valid.
    Warning,
    /// The file is invalid.
    Error,
}

impl Level {
    /// Every level, the shallowest first.
    pub const ALL: &[Level] = &[Level::Syntax, Level::Structure, Level::Rules];

    /// `syntax`, `structure` or `rules`.
    pub fn name(self) -> &'static str {
        self.for_checker().name()
    }

    pub(crate) fn for_checker(self) -> check::Level {
        match self {
            Level::Syntax => check::Level::Syntax,
            Level::Structure => check::Level::Structure,
            Level::Rules => check::Level::Rules,
        }
    }

    pub(super) fn of(level: check::Level) -> Level {
        match level {
            check::Level::Syntax => Level::Syntax,
            check::Level::Structure => Level::Structure,
            _ => Level::Rules,
        }
    }
}

impl Status {
    /// `valid`, `invalid` or `unchecked`.
    pub fn name(self) -> &'static str {
        match self {
            Status::Valid => "valid",
            Status::Invalid => "invalid",
            Status::Unchecked => "unchecked",
        }
    }

    /// What the command exits with, and SARIF records: 0, 1 or 2.
    pub fn exit_code(self) -> u8 {
        match self {
            Status::Valid => 0,
            Status::Invalid => 1,
            Status::Unchecked => 2,
        }
    }

    pub(super) fn of(status: check::Status) -> Status {
        match status {
            check::Status::Valid => Status::Valid,
            check::Status::Invalid => Status::Invalid,
            _ => Status::Unchecked,
        }
    }
}

impl Severity {
    /// `warning` or `error`.
    pub fn name(self) -> &'static str {
        match self {
            Severity::Warning => "warning",
            Severity::Error => "error",
        }
    }

    pub(super) fn of(severity: check::Severity) -> Severity {
        match severity {
            check::Severity::Warning => Severity::Warning,
            _ => Severity::Error,
        }
    }
}

impl FromStr for Level {
    type Err = Error;

    fn from_str(name: &str) -> Result<Level, Error> {
        text::named(name, "level", Level::ALL, Level::name)
    }
}

impl fmt::Display for Level {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
