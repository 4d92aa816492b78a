//! The outcome of checking one file.

use std::collections::BTreeMap;

use crate::{Code, Contents, Finding, Level, Severity};

/// The verdict on a file.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// Checked as deeply as asked, with no error.
    Valid,
    /// Checked as deeply as asked, with errors.
    Invalid,
    /// Not checked as deeply as asked, whether or not errors were found on the way.
    Unchecked,
}

/// What became of the rules. Each count is of one rule on one instance, value or file.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct RuleCounts {
    /// Evaluated, whether it held or not.
    pub evaluated: u64,
    /// Left out because one of its inputs already has a fault.
    pub skipped: u64,
    /// Given up, with a `rule-not-evaluated` finding.
    pub not_evaluated: u64,
}

/// The outcome of checking one file.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Report {
    /// The depth reached; `None` if the file could not be read at all.
    pub level: Option<Level>,
    /// The instances in the DATA sections.
    pub instances: u64,
    /// The findings that were kept, in file order.
    pub findings: Vec<Finding>,
    /// The number of findings of each code, kept or not. Suppressed ones do not count.
    pub counts: BTreeMap<Code, u64>,
    /// How many of the counted findings are errors.
    pub errors: u64,
    /// How many of the counted findings are warnings.
    pub warnings: u64,
    /// How many findings the policy suppressed.
    pub suppressed: u64,
    /// Set if the `rules` level ran.
    pub rules: Option<RuleCounts>,
    /// Set if the `rules` level ran, and the file has a product, a solid or a length unit.
    pub contents: Option<Contents>,
}

impl Report {
    /// The verdict.
    pub fn status(&self) -> Status {
        if self.counts.keys().any(|code| code.means_unchecked()) {
            Status::Unchecked
        } else if self.errors > 0 {
            Status::Invalid
        } else {
            Status::Valid
        }
    }

    /// Counts a finding made outside the checker, such as `schema-unavailable`, and appends it.
    pub fn push(&mut self, finding: Finding) {
        self.count(finding.code, finding.severity);
        self.findings.push(finding);
    }

    pub(crate) fn count(&mut self, code: Code, severity: Severity) {
        *self.counts.entry(code).or_default() += 1;
        match severity {
            Severity::Error => self.errors += 1,
            Severity::Warning => self.warnings += 1,
        }
    }
}
