//! `--format github`: the workflow commands that GitHub Actions turns into annotations.

use std::io::{self, Write};
use std::path::Path;

use stepcheck_express::words::counted;

use super::shortlist::Shortlist;
use super::{FileReport, Finding, Reporter, Severity, Totals, escape};
use crate::paths;

/// GitHub shows so many errors, warnings and notices for a step, and drops the rest without a word.
const MAX_OF_A_KIND: usize = 10;

pub struct Github {
    errors: Shortlist<String>,
    warnings: Shortlist<String>,
    notices: Vec<String>,
    notices_left_out: u64,
}

impl Github {
    pub fn new() -> Github {
        let (errors, warnings) = (Shortlist::new(MAX_OF_A_KIND), Shortlist::new(MAX_OF_A_KIND));
        Github { errors, warnings, notices: Vec::new(), notices_left_out: 0 }
    }
}

impl Reporter for Github {
    fn file(&mut self, report: &FileReport, _out: &mut dyn Write) -> io::Result<()> {
        for (list, severity) in [(&mut self.errors, Severity::Error), (&mut self.warnings, Severity::Warning)]
        {
            list.offer(report, report.findings.iter().filter(|it| it.severity == severity), annotation);
        }
        let omitted = report.omitted().map(|omitted| format!("not shown: {omitted}"));
        for note in report.notes_on_findings().iter().chain(&omitted) {
            // The last notice is for what was left out.
            if self.notices.len() + 1 == MAX_OF_A_KIND {
                self.notices_left_out += 1;
                continue;
            }
            let message = data(&escape::terminal(&format!("{}: {note}", report.title())));
            self.notices.push(format!("::notice file={},title=stepcheck::{message}", file(report)));
        }
        Ok(())
    }

    fn left_out(&self) -> Option<String> {
        let findings = self.errors.left_out().and(self.warnings.left_out()).describe();
        let notes = (self.notices_left_out > 0).then(|| counted(self.notices_left_out, "note"));
        let what =
            findings.into_iter().chain(notes).reduce(|findings, notes| format!("{findings} and {notes}"))?;
        Some(format!(
            "GitHub shows {MAX_OF_A_KIND} annotations of each kind, which leaves out {what}; --format human lists all"
        ))
    }

    fn finish(&mut self, _totals: &Totals, out: &mut dyn Write) -> io::Result<()> {
        let last = self.left_out().map(|note| format!("::notice title=stepcheck::{note}"));
        let mut lines =
            self.errors.take().chain(self.warnings.take()).chain(self.notices.drain(..)).chain(last);
        lines.try_for_each(|line| writeln!(out, "{line}"))
    }
}

fn file(report: &FileReport) -> String {
    property(&paths::portable(Path::new(report.input())))
}

fn annotation(report: &FileReport, finding: &Finding) -> String {
    let mut properties = format!("file={}", file(report));
    // A member's lines are not those of the archive, which is all that GitHub knows.
    if let Some(line) = finding.line.filter(|_| report.archive.is_none()) {
        properties += &format!(",line={line}");
        if let (Some(column), Some(end)) = (finding.column, finding.highlight_end()) {
            properties += &format!(",col={column},endColumn={end}");
        }
    }
    let title = property(&format!("stepcheck {}", finding.code));
    // The log shows only the message, so it names the place too.
    let text = escape::lines(&finding.paragraphs().collect::<Vec<_>>().join("\n"));
    let message = format!("{}: {text}", escape::terminal(&report.place(finding)));
    format!("::{} {properties},title={title}::{}", finding.severity.name(), data(&message))
}

fn data(text: &str) -> String {
    // The runner prints a decoded message to its log, where a line of it must not start a command.
    let lines: Vec<_> = text.split('\n').map(escape::line_start).collect();
    lines.join("\n").replace('%', "%25").replace('\n', "%0A")
}

fn property(text: &str) -> String {
    escape::terminal(text).replace('%', "%25").replace(':', "%3A").replace(',', "%2C")
}
