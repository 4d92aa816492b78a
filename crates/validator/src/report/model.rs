//! The report on one file: a line of `--format json`, and what every other format is written from.
//!
//! Fields are only ever added, and an added one is optional when a report is read back.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use stepcheck_check as check;

pub const VERSION: u32 = 1;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct FileReport {
    pub version: u32,
    /// The path as given, or `archive.zip!member.stp`.
    pub file: String,
    pub schema: Option<String>,
    /// The depth reached.
    pub level: Option<Level>,
    pub status: Status,
    pub instances: Option<u64>,
    /// By code, shown or not.
    pub counts: BTreeMap<String, u64>,
    pub findings: Vec<Finding>,
    #[serde(default)]
    pub errors: u64,
    #[serde(default)]
    pub warnings: u64,
    #[serde(default)]
    pub suppressed: u64,
    pub rules: Option<RuleCounts>,
    /// The catalogue's id of the schema, such as `ap214e3`.
    pub edition: Option<String>,
    /// Remarks on the whole file, such as why this edition was chosen.
    #[serde(default)]
    pub notes: Vec<String>,
    pub exporter: Option<String>,
    /// The file on disk, if `file` is a member of it.
    pub archive: Option<String>,
    /// Whether a further line on `archive` follows. It tells an unfinished archive from a whole one.
    #[serde(default)]
    pub archive_continues: bool,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Finding {
    pub code: String,
    pub severity: Severity,
    pub message: String,
    pub help: Option<String>,
    pub instance: Option<u64>,
    pub entity: Option<String>,
    pub attribute: Option<String>,
    pub rule: Option<String>,
    pub line: Option<u64>,
    pub column: Option<u64>,
    pub label: Option<String>,
    #[serde(default)]
    pub notes: Vec<String>,
    pub excerpt: Option<Excerpt>,
}

/// A line of the file, cut around the offending text.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Excerpt {
    pub before: String,
    pub text: String,
    pub after: String,
}

#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub struct RuleCounts {
    pub evaluated: u64,
    pub skipped: u64,
    pub not_evaluated: u64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum Level {
    Syntax,
    Structure,
    Rules,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    Valid,
    Invalid,
    Unchecked,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Severity {
    Warning,
    Error,
}

impl Level {
    pub fn level(self) -> check::Level {
        match self {
            Level::Syntax => check::Level::Syntax,
            Level::Structure => check::Level::Structure,
            Level::Rules => check::Level::Rules,
        }
    }

    pub fn name(self) -> &'static str {
        self.level().name()
    }

    fn of(level: check::Level) -> Level {
        match level {
            check::Level::Syntax => Level::Syntax,
            check::Level::Structure => Level::Structure,
            _ => Level::Rules,
        }
    }
}

impl Status {
    pub fn name(self) -> &'static str {
        match self {
            Status::Valid => "valid",
            Status::Invalid => "invalid",
            Status::Unchecked => "unchecked",
        }
    }
}

impl Severity {
    pub fn name(self) -> &'static str {
        match self {
            Severity::Warning => "warning",
            Severity::Error => "error",
        }
    }
}

impl FileReport {
    /// The checker's report on `file`, with no schema, exporter or archive yet.
    pub fn new(file: String, report: check::Report) -> FileReport {
        let counts = report.counts.iter();
        FileReport {
            version: VERSION,
            file,
            schema: None,
            level: report.level.map(Level::of),
            status: match report.status() {
                check::Status::Valid => Status::Valid,
                check::Status::Invalid => Status::Invalid,
                _ => Status::Unchecked,
            },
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
        }
    }

    /// The file on disk that was opened: the archive, or the file itself.
    pub fn input(&self) -> &str {
        self.archive.as_deref().unwrap_or(&self.file)
    }

    /// `file` as people read it.
    pub fn title(&self) -> &str {
        if self.file == "-" { "<stdin>" } else { &self.file }
    }

    /// The schema with its edition, as people read it.
    pub fn schema_title(&self) -> Option<String> {
        let schema = self.schema.as_ref()?;
        Some(self.edition.as_ref().map_or_else(|| schema.clone(), |edition| format!("{schema} ({edition})")))
    }

    /// The remarks that are shown beside the file's findings. Those on files without findings are
    /// gathered at the end, so that a clean batch stays short.
    pub fn notes_on_findings(&self) -> &[String] {
        if self.findings.is_empty() { &[] } else { &self.notes }
    }

    /// `file:line:column`, as far as the finding has them.
    pub fn place(&self, finding: &Finding) -> String {
        let numbers = [finding.line, finding.column].into_iter().flatten();
        numbers.fold(self.title().to_owned(), |place, number| format!("{place}:{number}"))
    }

    /// What `--max-findings` left out, such as `90 more width, 5 more syntax`.
    pub fn omitted(&self) -> Option<String> {
        let omitted = self.counts.iter().filter_map(|(code, count)| {
            let shown = self.findings.iter().filter(|finding| finding.code == *code);
            let more = count.saturating_sub(shown.count() as u64);
            (more > 0).then(|| format!("{} more {code}", crate::text::grouped(more)))
        });
        Some(omitted.collect::<Vec<_>>().join(", ")).filter(|list| !list.is_empty())
    }
}

impl Finding {
    fn new(finding: check::Finding) -> Finding {
        let location = finding.location.as_ref();
        Finding {
            code: finding.code.name().to_owned(),
            severity: match finding.severity {
                check::Severity::Warning => Severity::Warning,
                _ => Severity::Error,
            },
            line: location.map(|location| location.line),
            column: location.map(|location| location.column),
            excerpt: location.and_then(Excerpt::new),
            message: finding.message,
            help: finding.help,
            instance: finding.instance,
            entity: finding.entity,
            attribute: finding.attribute,
            rule: finding.rule,
            label: finding.label,
            notes: finding.notes,
        }
    }

    /// Whether its help is the same for many files, and so is given once for the whole batch.
    pub fn has_batch_advice(&self) -> bool {
        self.code == check::Code::SchemaUnavailable.name()
    }

    /// The column just past the offending text.
    pub fn end_column(&self) -> Option<u64> {
        let width = self.excerpt.as_ref().map_or(0, |excerpt| excerpt.text.chars().count());
        Some(self.column?.saturating_add(width.max(1) as u64))
    }

    /// The message, the label, the notes and the help, each on its own lines.
    pub fn paragraphs(&self) -> impl Iterator<Item = String> {
        let notes = self.notes.iter().map(|note| format!("note: {note}"));
        let help = self.help.iter().map(|help| format!("help: {help}"));
        let lead = std::iter::once(&self.message).chain(&self.label).cloned();
        lead.chain(notes).chain(help)
    }
}

impl Excerpt {
    fn new(location: &check::Location) -> Option<Excerpt> {
        let (line, highlight) = (&location.excerpt, &location.highlight);
        Some(Excerpt {
            before: line.get(..highlight.start)?.to_owned(),
            text: line.get(highlight.clone())?.to_owned(),
            after: line.get(highlight.end..)?.to_owned(),
        })
    }
}
