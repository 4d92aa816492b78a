//! `--format short`: a line for each finding, as editors parse it.

use std::io::{self, Write};

use super::style::Palette;
use super::{FileReport, Reporter, escape};

pub struct Short(pub Palette);

impl Reporter for Short {
    fn file(&mut self, report: &FileReport, out: &mut dyn Write) -> io::Result<()> {
        let strong = self.0.strong;
        for finding in &report.findings {
            let colour = self.0.severity(finding.severity);
            writeln!(
                out,
                "{strong}{}{strong:#}: {colour}{}[{}]{colour:#}: {}",
                escape::line_start(&report.place(finding)),
                finding.severity.name(),
                escape::terminal(&finding.code),
                escape::terminal(&finding.message),
            )?;
        }
        for note in report.notes_on_findings() {
            let file = escape::line_start(report.title());
            writeln!(out, "{strong}{file}{strong:#}: note: {}", escape::terminal(note))?;
        }
        Ok(())
    }
}
