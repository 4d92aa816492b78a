//! Checks a file under a baseline, or for a new one.

use stepcheck_check::Candidate;
use stepcheck_p21::SchemaName;
use stepcheck_schemas::{Catalogue, Edition};

use super::entry::{self, Accepted, Entry, UsedEdition};
use super::{Baseline, key};
use crate::input::{Input, Unpacked};
use crate::report::FileReport;

type Accept<'a> = &'a mut dyn FnMut(&Candidate<'_>) -> bool;

/// A file that can be checked more than once.
pub struct Check<'a> {
    pub header: &'a [SchemaName],
    pub is_at_hand: &'a dyn Fn(&'static Edition) -> bool,
    /// Checks it against the given edition if that is among its choices, and suppresses what is accepted.
    pub run: &'a dyn Fn(Option<&'static Edition>, Accept<'_>) -> FileReport,
}

/// The part that a baseline has in the check of one file.
pub enum Role<'a> {
    None,
    Accept { baseline: &'a Baseline, key: String, may_be_renamed: bool },
    Record(&'a mut Entry),
}

impl<'a> Role<'a> {
    pub fn accept(baseline: &'a Baseline, input: &Input, file: &Unpacked) -> Role<'a> {
        let [now, in_release_1] =
            [&file.members, &file.members_in_release_1].map(|members| key(&baseline.folder, input, members));
        let known = baseline.known_as(&now).or_else(|| baseline.known_as(&in_release_1));
        let may_be_renamed = known.is_none() && !baseline.gone().is_empty() && input.path.is_file();
        let key = known.map_or(now, str::to_owned);
        Role::Accept { baseline, key, may_be_renamed }
    }

    pub fn check(self, file: &Check<'_>) -> FileReport {
        match self {
            Role::None => (file.run)(None, &mut |_| false),
            Role::Accept { baseline, key, may_be_renamed: false } => baseline.check(&key, file),
            Role::Accept { baseline, key, may_be_renamed: true } => baseline.check_renamed(&key, file),
            Role::Record(entry) => {
                let report = file.gather(&mut entry.findings, true);
                entry.edition = report.edition.as_ref().and_then(|id| UsedEdition::of(id, file.header));
                report
            }
        }
    }
}

impl Check<'_> {
    fn gather(&self, found: &mut Accepted, suppresses: bool) -> FileReport {
        (self.run)(None, &mut |finding| {
            found.add(finding);
            suppresses
        })
    }

    /// The report, and how many of the `accepted` findings did not come.
    fn accepting(&self, accepted: &Accepted, edition: Option<&'static Edition>) -> (FileReport, u64) {
        let (mut left, mut unreadable) = (accepted.clone(), None);
        let report = (self.run)(edition, &mut |finding| {
            left.take(finding) || left.take_unreadable(finding, &mut unreadable)
        });
        (report, left.total())
    }
}

impl Baseline {
    fn check(&self, key: &str, file: &Check<'_>) -> FileReport {
        let none = Accepted::default();
        let accepted = self.stored.files.get(key).unwrap_or(&none);
        let Some(used) = self.stored.editions.get(key) else {
            return check_in_likeliest_edition(accepted, file);
        };
        let edition = used.for_header(file.header);
        let (mut report, _) = file.accepting(accepted, edition);
        if let Some(Edition { id, .. }) =
            edition.filter(|edition| report.errors > 0 && !(file.is_at_hand)(edition))
        {
            report.notes.push(format!(
                "the baseline was written against {id}, which is not installed, so findings that it was to \
                 accept may be back. `stepcheck schema install {id}` fetches it"
            ));
        }
        report
    }

    fn check_renamed(&self, key: &str, file: &Check<'_>) -> FileReport {
        let mut found = Accepted::default();
        let report = file.gather(&mut found, false);
        let Some(former) = self.gone().former_key(key, &found, &self.stored.files) else { return report };
        let mut report = self.check(former, file);
        report.notes.push(format!(
            "the baseline knows this file as {former}, which is gone; --write-baseline records the new name"
        ));
        report
    }
}

/// Release 1 recorded no edition. The one that was used then finds the most of what was accepted.
fn check_in_likeliest_edition(accepted: &Accepted, file: &Check<'_>) -> FileReport {
    let (mut report, mut missed) = file.accepting(accepted, None);
    let chosen = report.edition.as_deref().and_then(entry::by_id);
    let Some(chosen) = chosen.filter(|edition| !entry::is_settled(edition, file.header)) else {
        return report;
    };
    let others =
        Catalogue::get().editions.iter().filter(|it| it.family == chosen.family && it.id != chosen.id);
    for edition in others {
        if report.errors > 0 && missed > 0 && (file.is_at_hand)(edition) {
            let (other, missed_there) = file.accepting(accepted, Some(edition));
            if missed_there < missed {
                (report, missed) = (other, missed_there);
            }
        }
    }
    report
}
