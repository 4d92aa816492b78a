//! The findings of one file, counted by rule and by impact.

use serde::{Deserialize, Serialize};
use stepcheck_check as check;

use super::{Impact, Severity};

/// The findings of one file that agree in code, rule, severity and impact.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FindingGroup {
    /// Their code.
    pub code: String,
    /// Their rule, if they have one.
    pub rule: Option<String>,
    /// Their severity.
    pub severity: Severity,
    /// Their impact.
    pub impact: Impact,
    /// How many there are, kept or not, without the suppressed.
    pub count: u64,
}

impl FindingGroup {
    pub(super) fn of(group: check::Group) -> FindingGroup {
        FindingGroup {
            code: group.code.name().to_owned(),
            rule: group.rule,
            severity: Severity::of(group.severity),
            impact: Impact::of(group.impact),
            count: group.count,
        }
    }
}
