//! `--format github`: the workflow commands that GitHub Actions turns into annotations.

use std::io::{self, Write};
use std::path::Path;

use super::{FileReport, Reporter, escape};
use crate::paths;

pub struct Github;

impl Reporter for Github {
    fn file(&mut self, report: &FileReport, out: &mut dyn Write) -> io::Result<()> {
        let file = property(&paths::portable(Path::new(report.input())));
        for finding in &report.findings {
            let title = property(&format!("stepcheck {}", finding.code));
            write!(out, "::{} file={file}", finding.severity.name())?;
            // A member's lines are not those of the archive, which is all that GitHub knows.
            if let Some(line) = finding.line.filter(|_| report.archive.is_none()) {
                write!(out, ",line={line}")?;
                if let (Some(column), Some(end)) = (finding.column, finding.highlight_end()) {
                    write!(out, ",col={column},endColumn={end}")?;
                }
            }
            // The log shows only the message, so it names the place too.
            let place = report.place(finding);
            let text = escape::lines(&finding.paragraphs().collect::<Vec<_>>().join("\n"));
            let message = format!("{}: {text}", escape::terminal(&place));
            writeln!(out, ",title={title}::{}", data(&message))?;
        }
        let omitted = report.omitted().map(|omitted| format!("not shown: {omitted}"));
        for note in report.notes_on_findings().iter().chain(&omitted) {
            let message = data(&escape::terminal(&format!("{}: {note}", report.title())));
            writeln!(out, "::notice file={file},title=stepcheck::{message}")?;
        }
        Ok(())
    }
}

fn data(text: &str) -> String {
    // The runner prints a decoded message to its log, where a line of it must not start a command.
    let lines: Vec<_> = text.split('\n').map(escape::line_start).collect();
    lines.join("\n").replace('%', "%25").replace('\n', "%0A")
}

fn property(text: &str) -> String {
    escape::terminal(text).replace('%', "%25").replace(':', "%3A").replace(',', "%2C")
}
