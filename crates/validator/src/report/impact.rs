//! What a finding means to a receiver, and the profile that says which findings are errors.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};
use stepcheck_check as check;

use crate::error::Error;
use crate::text;

/// Whether a finding keeps a receiver from getting what the file means.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Impact {
    /// Shape, units, placement, structure, identity, a tolerance or an assignment may be lost or misread.
    Harmful,
    /// Every value arrives with its meaning, as with a blank label or a missing approval.
    Harmless,
}

/// Which findings are errors, before any is allowed, warned of or denied. It is parsed from its
/// [name](Profile::name).
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Profile {
    /// Those that break the schema or the file format. The checks beyond the schema warn.
    #[default]
    Standard,
    /// The harmful ones. The harmless ones are warnings.
    Usable,
}

impl Impact {
    /// `harmful` or `harmless`.
    pub fn name(self) -> &'static str {
        match self {
            Impact::Harmful => "harmful",
            Impact::Harmless => "harmless",
        }
    }

    pub(super) fn of(impact: check::Impact) -> Impact {
        match impact {
            check::Impact::Harmless => Impact::Harmless,
            _ => Impact::Harmful,
        }
    }
}

impl Profile {
    /// Every profile.
    pub const ALL: &[Profile] = &[Profile::Standard, Profile::Usable];

    /// `standard` or `usable`.
    pub fn name(self) -> &'static str {
        match self {
            Profile::Standard => "standard",
            Profile::Usable => "usable",
        }
    }

    pub(crate) fn severity(self, finding: &check::Candidate<'_>) -> check::Severity {
        match (self, Impact::of(finding.impact)) {
            (Profile::Standard, _) => finding.severity,
            (Profile::Usable, Impact::Harmful) => check::Severity::Error,
            (Profile::Usable, Impact::Harmless) => check::Severity::Warning,
        }
    }
}

impl FromStr for Profile {
    type Err = Error;

    fn from_str(name: &str) -> Result<Profile, Error> {
        text::named(name, "profile", Profile::ALL, Profile::name)
    }
}

impl fmt::Display for Impact {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl fmt::Display for Profile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
