//! `--format human`: each finding with its line of the file.

use std::io::{self, Write};

use unicode_width::UnicodeWidthStr;

use super::style::Palette;
use super::{Excerpt, Finding};
use super::{FileReport, Reporter, escape};

pub struct Human(pub Palette);

impl Reporter for Human {
    fn file(&mut self, report: &FileReport, out: &mut dyn Write) -> io::Result<()> {
        for finding in &report.findings {
            let help = finding.help.as_deref().filter(|_| !finding.has_batch_advice());
            self.finding(report, finding, help, out)?;
            writeln!(out)?;
        }
        let omitted = report.omitted().map(|omitted| format!("{omitted}; --max-findings 0 shows all"));
        for note in report.notes_on_findings().iter().chain(&omitted) {
            let strong = self.0.strong;
            write!(out, "{strong}note{strong:#}: {}: ", escape::terminal(report.title()))?;
            write_hanging(note, "note: ".len(), out)?;
            writeln!(out)?;
        }
        Ok(())
    }
}

impl Human {
    pub fn finding(
        &self,
        report: &FileReport,
        finding: &Finding,
        help: Option<&str>,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let Palette { strong, margin, .. } = self.0;
        let colour = self.0.severity(finding.severity);
        let number = finding.line.map(|line| line.to_string()).unwrap_or_default();
        let gutter = " ".repeat(number.len().max(1));
        writeln!(
            out,
            "{colour}{}[{}]{colour:#}{strong}: {}{strong:#}",
            finding.severity.name(),
            escape::terminal(&finding.code),
            escape::terminal(&finding.message),
        )?;
        let place = report.place(finding);
        writeln!(out, "{gutter}{margin}-->{margin:#} {}", escape::terminal(&place))?;

        let mut label = finding.label.as_deref();
        if let Some(Excerpt { before, text, after }) = &finding.excerpt {
            let (before, text) = (source(before), source(text));
            let line = format!("{before}{text}{}", source(after));
            let indent = " ".repeat(before.width());
            let carets = "^".repeat(text.width().max(1));
            let pointer = format!("{carets} {}", escape::terminal(label.take().unwrap_or_default()));
            writeln!(out, "{gutter} {margin}|{margin:#}")?;
            // Escaped once more as a whole, since a command could straddle the parts.
            writeln!(out, "{margin}{number} |{margin:#} {}", escape::terminal(line.trim_end()))?;
            let pointer = pointer.trim_end();
            writeln!(out, "{gutter} {margin}|{margin:#} {indent}{colour}{pointer}{colour:#}")?;
        }

        let notes = label.into_iter().chain(finding.notes.iter().map(String::as_str));
        for (kind, text) in notes.map(|note| ("note", note)).chain(help.map(|help| ("help", help))) {
            write!(out, "{gutter} {margin}={margin:#} {strong}{kind}{strong:#}: ")?;
            write_hanging(text, gutter.len() + " = note: ".len(), out)?;
        }
        Ok(())
    }
}

/// A tab counts as one column, so it is shown as one space.
fn source(text: &str) -> String {
    escape::terminal(&text.replace('\t', " ")).into_owned()
}

/// Writes `text` and a line break, with its further lines indented.
pub fn write_hanging(text: &str, indent: usize, out: &mut dyn Write) -> io::Result<()> {
    let mut lines = text.lines();
    writeln!(out, "{}", escape::terminal(lines.next().unwrap_or_default()))?;
    for line in lines {
        writeln!(out, "{:indent$}{}", "", escape::line_start(&line.replace('\t', " ")))?;
    }
    Ok(())
}
