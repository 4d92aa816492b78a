//! The report on one file: a line of `--format json`, and what every other format is written from.
//!
//! Fields are only ever added, and an added one is optional when a report is read back.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use stepcheck_check as check;

use super::{Contents, Finding, FindingGroup, Impact, Level, Profile, Run, Severity, Status, Style};
use crate::checksum::Checksum;

pub const VERSION: u32 = 1;

/// The report on one file. It serialises to a line of `--format json`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FileReport {
    /// The version of the JSON format.
    pub version: u32,
    /// The path as given, or `archive.zip!member.stp`.
    pub file: String,
    /// The name of the schema that it was checked against. Several are joined by commas.
    pub schema: Option<String>,
    /// The depth reached; `None` if the file could not be read.
    pub level: Option<Level>,
    /// The verdict.
    pub status: Status,
    /// Whether a receiver will get what the file means: no finding is harmful, the suppressed aside. It
    /// covers only the `level` that was checked. `None` if the file is unchecked, or release 1 wrote the report.
    pub usable: Option<bool>,
    /// How many instances the file has.
    pub instances: Option<u64>,
    /// The number of findings of each code, kept or not, without the suppressed.
    pub counts: BTreeMap<String, u64>,
    /// In file order, and at most [`max_findings`](crate::Builder::max_findings) of each of the `groups`.
    pub findings: Vec<Finding>,
    /// How many of the counted findings are errors.
    #[serde(default)]
    pub errors: u64,
    /// How many of the counted findings are warnings.
    #[serde(default)]
    pub warnings: u64,
    /// How many findings were allowed, or accepted by a baseline.
    #[serde(default)]
    pub suppressed: u64,
    /// Set if the `rules` level ran.
    pub rules: Option<RuleCounts>,
    /// The catalogue's id of the schema, such as `ap214e3`.
    pub edition: Option<String>,
    /// Remarks on the whole file, such as why this edition was chosen.
    #[serde(default)]
    pub notes: Vec<String>,
    /// The header's originating system, or else its preprocessor.
    pub exporter: Option<String>,
    /// The file on disk, if `file` is a member of it.
    pub archive: Option<String>,
    /// Whether a further report on `archive` follows. It tells an unfinished archive from a whole one.
    #[serde(default)]
    pub archive_continues: bool,
    /// The profile that decided which findings are errors.
    #[serde(default)]
    pub profile: Profile,
    /// How many of the counted findings are harmful. `None` only in a report that release 1 wrote.
    pub harmful: Option<u64>,
    /// How many of them are harmless. `None` only in a report that release 1 wrote.
    pub harmless: Option<u64>,
    /// How many of them have a safe fix.
    #[serde(default)]
    pub fixable: u64,
    /// How many findings this run has [fixed](crate::Batch::fix). All else is about the file as it is now.
    #[serde(default)]
    pub fixed: u64,
    /// The counted findings by code, rule, severity and impact. A report of release 1 has none.
    #[serde(default)]
    pub groups: Vec<FindingGroup>,
    /// Set if the `rules` level ran, and the file has a product, a solid or a length unit.
    pub contents: Option<Contents>,
    pub(crate) checksum: Option<Checksum>,
    pub(crate) run: Option<Run>,
    #[serde(skip)]
    pub(crate) is_reused: bool,
    /// The one of the `notes` that says why it was not fixed, or what its `diff` does not show.
    #[serde(skip)]
    pub(crate) fix_note: Option<String>,
    #[serde(skip)]
    pub(crate) diff: Option<Vec<u8>>,
    /// On their way from the checker to `--fix`.
    #[serde(skip)]
    pub(crate) edits: Vec<(check::Code, Vec<crate::fix::Edit>)>,
}

/// What became of the rules. Each count is of one rule on one instance, value or file.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RuleCounts {
    /// Evaluated, whether it held or not.
    pub evaluated: u64,
    /// Left out because one of its inputs already has a fault.
    pub skipped: u64,
    /// Given up, with a `rule-not-evaluated` finding.
    pub not_evaluated: u64,
}

impl FileReport {
    /// The checker's report on `file`, with no schema, exporter or archive yet.
    pub(crate) fn new(file: String, report: check::Report) -> FileReport {
        let counts = report.counts.iter();
        FileReport {
            version: VERSION,
            file,
            schema: None,
            level: report.level.map(Level::of),
            status: Status::of(report.status()),
            usable: report.is_usable(),
            instances: report.level.map(|_| report.instances),
            counts: counts.map(|(code, count)| (code.name().to_owned(), *count)).collect(),
            errors: report.errors,
            warnings: report.warnings,
            suppressed: report.suppressed,
            rules: report.rules.map(|rules| RuleCounts {
                evaluated: rules.evaluated,
                skipped: rules.skipped,
                not_evaluated: rules.not_evaluated,
            }),
            findings: report.findings.into_iter().map(Finding::new).collect(),
            edition: None,
            notes: Vec::new(),
            exporter: None,
            archive: None,
            archive_continues: false,
            profile: Profile::default(),
            harmful: Some(report.harmful),
            harmless: Some(report.errors + report.warnings - report.harmful),
            fixable: report.fixable,
            fixed: 0,
            groups: report.groups.into_iter().map(FindingGroup::of).collect(),
            contents: report.contents.map(Contents::of),
            checksum: None,
            run: Some(Run { complete: true, ..Run::default() }),
            is_reused: false,
            fix_note: None,
            diff: None,
            edits: report.edits,
        }
    }

    /// Whether it was taken from the report that a batch [resumes](crate::Batch::resume).
    pub fn is_reused(&self) -> bool {
        self.is_reused
    }

    /// The file on disk that was opened: the archive, or the file itself.
    pub(crate) fn input(&self) -> &str {
        self.archive.as_deref().unwrap_or(&self.file)
    }

    /// `file` as people read it.
    pub(crate) fn title(&self) -> &str {
        if self.file == "-" { "<stdin>" } else { &self.file }
    }

    /// The schema with its edition, as people read it.
    pub(crate) fn schema_title(&self) -> Option<String> {
        let schema = self.schema.as_ref()?;
        Some(self.edition.as_ref().map_or_else(|| schema.clone(), |edition| format!("{schema} ({edition})")))
    }

    /// The remarks that are shown beside the file's findings. Those on files with none to show are
    /// gathered at the end, so that a clean batch stays short.
    pub(crate) fn notes_on_findings(&self) -> &[String] {
        let all_pass = self.findings.iter().all(|finding| self.lets_pass(finding.severity, finding.impact));
        if all_pass && self.fix_note.is_none() { &[] } else { &self.notes }
    }

    /// `file:line:column`, as far as the finding has them.
    pub(crate) fn place(&self, finding: &Finding) -> String {
        let numbers = [finding.line, finding.column].into_iter().flatten();
        numbers.fold(self.title().to_owned(), |place, number| format!("{place}:{number}"))
    }

    /// Whether the profile lets findings of this kind pass with no more than a count.
    pub(super) fn lets_pass(&self, severity: Severity, impact: Option<Impact>) -> bool {
        self.profile == Profile::Usable && severity == Severity::Warning && impact == Some(Impact::Harmless)
    }

    /// The findings that a format for people lists.
    pub(super) fn shown<'a>(&'a self, style: &'a Style) -> impl Iterator<Item = &'a Finding> {
        let findings = self.findings.iter();
        findings.filter(|finding| style.shows_harmless() || !self.lets_pass(finding.severity, finding.impact))
    }
}
