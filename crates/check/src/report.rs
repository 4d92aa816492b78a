//! The outcome of checking one file.

use std::collections::BTreeMap;

use crate::other_files::Needs;
use crate::pending::Edits;
use crate::{Code, Contents, Finding, Impact, Level, Severity};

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

/// Findings that agree in code, rule, severity and impact.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Group {
    /// Their code.
    pub code: Code,
    /// Their rule, if they have one.
    pub rule: Option<String>,
    /// Their severity.
    pub severity: Severity,
    /// Their impact.
    pub impact: Impact,
    /// How many there are, kept or not.
    pub count: u64,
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
    /// How many of the counted findings are harmful.
    pub harmful: u64,
    /// How many of the counted findings have a safe fix.
    pub fixable: u64,
    /// The counted findings by code, rule, severity and impact, in that order.
    pub groups: Vec<Group>,
    /// Not part of the stable interface: the safe fix of each counted finding, as spans of
    /// [`Exchange::text`](stepcheck_p21::Exchange::text) with their replacements.
    #[doc(hidden)]
    pub edits: Vec<(Code, Edits)>,
    /// Not part of the stable interface: what the file takes from other files, which is not checked yet.
    #[doc(hidden)]
    pub needs: Needs,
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

    /// Whether a receiver will get what the file means: no counted finding is harmful. `None` if it is unchecked.
    pub fn is_usable(&self) -> Option<bool> {
        (self.status() != Status::Unchecked).then_some(self.harmful == 0)
    }

    /// Counts a finding made outside the checker, such as `schema-unavailable`, and appends it.
    pub fn push(&mut self, finding: Finding) {
        self.count(finding.code, finding.rule.as_deref(), finding.severity, finding.impact);
        self.findings.push(finding);
    }

    /// Returns how many its group now has.
    pub(crate) fn count(
        &mut self,
        code: Code,
        rule: Option<&str>,
        severity: Severity,
        impact: Impact,
    ) -> u64 {
        *self.counts.entry(code).or_default() += 1;
        match severity {
            Severity::Error => self.errors += 1,
            Severity::Warning => self.warnings += 1,
        }
        self.harmful += u64::from(impact == Impact::Harmful);
        let key = (code, rule, severity, impact);
        let found = self
            .groups
            .binary_search_by(|it| (it.code, it.rule.as_deref(), it.severity, it.impact).cmp(&key));
        let place = found.unwrap_or_else(|place| {
            self.groups
                .insert(place, Group { code, rule: rule.map(str::to_owned), severity, impact, count: 0 });
            place
        });
        self.groups[place].count += 1;
        self.groups[place].count
    }
}
