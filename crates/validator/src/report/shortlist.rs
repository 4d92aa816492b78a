//! The findings that matter most, for a reader that takes only so many.

use std::collections::BTreeMap;

use stepcheck_express::words::{counted, grouped};

use super::{FileReport, Finding, Severity};

/// The harmful come first, and then errors. Among equals, each file and each of its rules gets a turn
/// before any has a second.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    is_harmless: bool,
    is_warning: bool,
    turn_in_group: usize,
    turn_in_file: usize,
    arrival: u64,
}

/// At most `limit` findings, each as the `T` that will be written for it.
pub struct Shortlist<T> {
    limit: usize,
    kept: BTreeMap<Rank, T>,
    offered: u64,
    left_out: LeftOut,
}

/// The findings that did not fit.
#[derive(Clone, Copy, Default)]
pub struct LeftOut {
    findings: u64,
    harmful: u64,
}

impl<T> Shortlist<T> {
    pub fn new(limit: usize) -> Shortlist<T> {
        Shortlist { limit, kept: BTreeMap::new(), offered: 0, left_out: LeftOut::default() }
    }

    /// Offers some `findings` of one report. Only those that may stay are rendered.
    pub fn offer<'a>(
        &mut self,
        report: &'a FileReport,
        findings: impl Iterator<Item = &'a Finding>,
        render: impl Fn(&FileReport, &Finding) -> T,
    ) {
        let (mut in_group, mut in_file) = (BTreeMap::new(), BTreeMap::new());
        let next = |turn: &mut usize| std::mem::replace(turn, *turn + 1);
        for finding in findings {
            let (is_harmless, is_warning) = (finding.is_harmless(), finding.severity == Severity::Warning);
            let turn_in_group =
                next(in_group.entry((is_harmless, is_warning, &finding.code, &finding.rule)).or_default());
            let turn_in_file = next(in_file.entry((is_harmless, is_warning, turn_in_group)).or_default());
            let rank = Rank { is_harmless, is_warning, turn_in_group, turn_in_file, arrival: self.offered };
            self.offered += 1;
            if self.kept.len() == self.limit {
                let Some(last) = self.kept.last_entry().filter(|last| *last.key() > rank) else {
                    self.left_out.count(rank);
                    continue;
                };
                self.left_out.count(last.remove_entry().0);
            }
            self.kept.insert(rank, render(report, finding));
        }
    }

    pub fn left_out(&self) -> LeftOut {
        self.left_out
    }

    /// What was kept: the harmful first, and then as offered.
    pub fn take(&mut self) -> impl Iterator<Item = T> + use<T> {
        let mut kept: Vec<_> = std::mem::take(&mut self.kept).into_iter().collect();
        kept.sort_by_key(|(rank, _)| (rank.is_harmless, rank.arrival));
        kept.into_iter().map(|(_, item)| item)
    }
}

impl LeftOut {
    fn count(&mut self, rank: Rank) {
        self.findings += 1;
        self.harmful += u64::from(!rank.is_harmless);
    }

    pub fn and(self, other: LeftOut) -> LeftOut {
        LeftOut { findings: self.findings + other.findings, harmful: self.harmful + other.harmful }
    }

    /// Such as `12 findings (3 harmful)`, if there are any.
    pub fn describe(self) -> Option<String> {
        let harmful = if self.harmful == 0 { "none".to_owned() } else { grouped(self.harmful) };
        (self.findings > 0).then(|| format!("{} ({harmful} harmful)", counted(self.findings, "finding")))
    }
}
