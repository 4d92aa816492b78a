//! `--format short`: a line for each finding, as editors parse it.

use std::io::{self, Write};

use super::{FileReport, Reporter, Style, escape};

pub struct Short(pub Style);

impl Reporter for Short {
    fn file(&mut self, report: &FileReport, out: &mut dyn Write) -> io::Result<()> {
        let strong = self.0.palette().strong;
        for finding in report.shown(&self.0) {
            let colour = self.0.palette().severity(finding.severity);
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
