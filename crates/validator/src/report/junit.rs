//! `--format junit`: a test case for each file. An invalid file fails; an unchecked one is an error.

use std::io::{self, BufWriter, Seek, Write};

use tempfile::SpooledTempFile;

use super::human::{self, Human, Said};
use super::names::UniqueNames;
use super::style::Palette;
use super::{FileReport, Reporter, Status, Style, Totals, escape, summary};

const BYTES_HELD_IN_MEMORY: usize = 8 << 20;

pub struct Junit {
    /// The totals stand before the cases, so the cases wait here.
    cases: BufWriter<SpooledTempFile>,
    names: UniqueNames,
}

impl Junit {
    pub fn new() -> Junit {
        Junit {
            cases: BufWriter::new(SpooledTempFile::new(BYTES_HELD_IN_MEMORY)),
            names: UniqueNames::default(),
        }
    }
}

fn attribute(text: &str) -> String {
    escape::markup(&escape::terminal(text))
}

impl Reporter for Junit {
    fn file(&mut self, report: &FileReport, _out: &mut dyn Write) -> io::Result<()> {
        let cases = &mut self.cases;
        let name = self.names.take(attribute(report.title()));
        let file = attribute(report.input());
        write!(cases, r#"    <testcase classname="stepcheck" name="{name}" file="{file}""#)?;
        if report.status == Status::Valid && report.counts.is_empty() {
            return writeln!(cases, "/>");
        }

        let mut findings = Vec::new();
        let mut said = Said::new();
        for finding in human::in_reading_order(report.findings.iter()) {
            Human(Style::default()).finding(
                report,
                finding,
                finding.help.as_deref(),
                &mut said,
                &mut findings,
            )?;
            writeln!(findings)?;
        }
        let omitted = report.omitted().map(|omitted| format!("not shown: {omitted}"));
        for note in report.notes.iter().chain(&omitted) {
            writeln!(findings, "note: {}", escape::terminal(note))?;
        }
        let findings = escape::markup(String::from_utf8_lossy(&findings).trim_end());
        let status = report.status.name();
        let message = attribute(&summary::counts_by_code(report));
        let verdict = format!(r#" type="{status}" message="{message}""#);
        let (element, attributes) = match report.status {
            Status::Valid => ("system-out", ""),
            Status::Invalid => ("failure", verdict.as_str()),
            Status::Unchecked => ("error", verdict.as_str()),
        };
        writeln!(cases, ">\n      <{element}{attributes}>{findings}</{element}>\n    </testcase>")
    }

    fn finish(&mut self, totals: &Totals, out: &mut dyn Write) -> io::Result<()> {
        let all = &totals.all;
        let attributes = format!(
            r#"name="stepcheck" tests="{}" failures="{}" errors="{}""#,
            all.files(),
            all.invalid,
            all.unchecked
        );
        writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
        writeln!(out, "<testsuites {attributes}>\n  <testsuite {attributes} skipped=\"0\">")?;
        self.cases.rewind()?;
        io::copy(self.cases.get_mut(), out)?;
        let summary = attribute(&summary::line(totals, Palette::default()));
        writeln!(out, "    <system-out>{summary}</system-out>\n  </testsuite>\n</testsuites>")
    }
}
