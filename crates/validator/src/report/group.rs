//! The findings of one file, counted by rule and by impact.

use std::collections::{BTreeMap, HashMap};

use serde::{Deserialize, Serialize};
use stepcheck_check as check;
use stepcheck_express::words::grouped;

use super::{FileReport, Finding, Impact, Severity};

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

/// A group with those of its findings that the report has kept.
pub struct Listed<'a> {
    /// The rule, or else the code.
    pub name: &'a str,
    /// `None` in a report of release 1, whose groups are its codes.
    pub group: Option<&'a FindingGroup>,
    pub count: u64,
    pub kept: Vec<&'a Finding>,
}

impl Listed<'_> {
    pub fn is_harmless(&self) -> bool {
        self.group.is_some_and(|group| group.impact == Impact::Harmless)
    }
}

impl FileReport {
    pub(super) fn listed(&self) -> Vec<Listed<'_>> {
        let mut kept: HashMap<_, Vec<_>> = HashMap::new();
        for finding in &self.findings {
            let kind = finding.impact.map(|impact| (finding.rule.as_deref(), finding.severity, impact));
            kept.entry((finding.code.as_str(), kind)).or_default().push(finding);
        }
        let mut take = |code, kind| kept.remove(&(code, kind)).unwrap_or_default();
        if self.groups.is_empty() {
            let codes = self.counts.iter().map(|(code, count)| (code.as_str(), *count));
            return codes
                .map(|(name, count)| Listed { name, group: None, count, kept: take(name, None) })
                .collect();
        }
        let listed = self.groups.iter().map(|group| Listed {
            name: group.rule.as_deref().unwrap_or(&group.code),
            group: Some(group),
            count: group.count,
            kept: take(&group.code, Some((group.rule.as_deref(), group.severity, group.impact))),
        });
        listed.collect()
    }

    /// What `--max-findings` left out of the whole file.
    pub(super) fn omitted(&self) -> Option<String> {
        omitted(&self.listed())
    }
}

/// What `--max-findings` left out of these groups, such as `90 more width, 5 more face.wr2`.
pub fn omitted<'a>(groups: impl IntoIterator<Item = &'a Listed<'a>>) -> Option<String> {
    let mut more: BTreeMap<&str, u64> = BTreeMap::new();
    for listed in groups {
        let sum = more.entry(listed.name).or_default();
        *sum = sum.saturating_add(listed.count.saturating_sub(listed.kept.len() as u64));
    }
    let more = more.into_iter().filter(|(_, count)| *count > 0);
    let list: Vec<_> = more.map(|(name, count)| format!("{} more {name}", grouped(count))).collect();
    (!list.is_empty()).then(|| list.join(", "))
}
