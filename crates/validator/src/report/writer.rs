//! Writes the reports on files as one report, in any format.

use std::fmt;
use std::io::{self, Write};
use std::str::FromStr;

use super::{FileReport, Reporter, Style, Totals, github, gitlab, html, human, json, junit, sarif, short};
use crate::error::Error;
use crate::text;

/// The form of a report. It is parsed from its [name](Format::name).
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// Each harmful finding with its line of the file, then a line for each rule of the harmless.
    Human,
    /// `file:line:column: severity[code]: message`.
    Short,
    /// A [`FileReport`] on each line.
    Json,
    /// SARIF 2.1.0, with at most the 25,000 results that GitHub takes.
    Sarif,
    /// JUnit XML, with a test case for each file.
    Junit,
    /// The workflow commands that GitHub Actions turns into annotations: ten of each kind, as it shows.
    Github,
    /// One page that needs no other file.
    Html,
    /// GitLab's Code Quality report.
    Gitlab,
}

impl Format {
    /// Every format.
    pub const ALL: &[Format] = &[
        Format::Human,
        Format::Short,
        Format::Json,
        Format::Sarif,
        Format::Junit,
        Format::Github,
        Format::Gitlab,
        Format::Html,
    ];

    /// What `--format` takes.
    pub fn name(self) -> &'static str {
        match self {
            Format::Human => "human",
            Format::Short => "short",
            Format::Json => "json",
            Format::Sarif => "sarif",
            Format::Junit => "junit",
            Format::Github => "github",
            Format::Gitlab => "gitlab",
            Format::Html => "html",
        }
    }

    fn reporter(self, style: &Style) -> Box<dyn Reporter> {
        match self {
            Format::Human => Box::new(human::Human(style.clone())),
            Format::Short => Box::new(short::Short(style.clone())),
            Format::Json => Box::new(json::Json),
            Format::Sarif => Box::new(sarif::Sarif::new()),
            Format::Junit => Box::new(junit::Junit::new()),
            Format::Github => Box::new(github::Github::new()),
            Format::Gitlab => Box::new(gitlab::Gitlab::default()),
            Format::Html => Box::new(html::Html::default()),
        }
    }
}

impl FromStr for Format {
    type Err = Error;

    fn from_str(name: &str) -> Result<Format, Error> {
        text::named(name, "format", Format::ALL, Format::name)
    }
}

/// Writes reports one by one and adds them up, in memory that hardly grows with their number. Text
/// from a file is escaped for the format.
///
/// It makes many small writes, so give it a buffered writer. Nothing is written before the first report.
///
/// ```
/// use stepcheck_validator::{Format, ReportWriter, Style};
///
/// # std::env::set_current_dir("../..")?;
/// let mut writer = ReportWriter::new(Vec::new(), Format::Html, &Style::default());
/// writer.add(&stepcheck_validator::validate("testdata/plan-arm.stp")?)?;
/// let (page, totals) = writer.finish()?;
/// assert!(page.ends_with(b"</html>\n"));
/// assert_eq!(totals.files(), 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct ReportWriter<W> {
    out: W,
    reporter: Box<dyn Reporter>,
    totals: Totals,
    is_started: bool,
}

impl<W: Write> ReportWriter<W> {
    /// A report that goes to `out`.
    pub fn new(out: W, format: Format, style: &Style) -> ReportWriter<W> {
        ReportWriter { out, reporter: format.reporter(style), totals: Totals::default(), is_started: false }
    }

    /// Writes the report on one file.
    pub fn add(&mut self, report: &FileReport) -> io::Result<()> {
        self.start()?;
        self.totals.add(report);
        self.reporter.file(report, &mut self.out)
    }

    /// What the reports so far add up to.
    pub fn totals(&self) -> &Totals {
        &self.totals
    }

    /// Flushes the writer.
    pub fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }

    /// Ends the report and flushes it. Only the formats for a terminal and JSON are whole before this.
    ///
    /// After [`Format::Human`], write [`Totals::write_remarks`] too: it has the help that is the same for
    /// many files.
    pub fn finish(mut self) -> io::Result<(W, Totals)> {
        self.start()?;
        self.totals.run_notes.extend(self.reporter.left_out());
        self.reporter.finish(&self.totals, &mut self.out)?;
        self.out.flush()?;
        Ok((self.out, self.totals))
    }

    /// The writer, for the command to put diffs there in place of a report.
    #[doc(hidden)]
    pub fn into_inner(self) -> W {
        self.out
    }

    fn start(&mut self) -> io::Result<()> {
        if std::mem::replace(&mut self.is_started, true) {
            Ok(())
        } else {
            self.reporter.start(&mut self.out)
        }
    }
}

impl<W> fmt::Debug for ReportWriter<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ReportWriter").field("totals", &self.totals).finish_non_exhaustive()
    }
}
