//! `--format gitlab`: the Code Quality report that GitLab shows in a merge request.

use std::collections::HashMap;
use std::io::{self, Write};
use std::path::Path;

use serde_json::json;

use super::names::UniqueNames;
use super::{FileReport, Finding, Reporter, Severity, Totals, escape, human};
use crate::checksum::Checksum;
use crate::paths;

#[derive(Default)]
pub struct Gitlab {
    names: UniqueNames,
    has_issues: bool,
}

impl Reporter for Gitlab {
    fn start(&mut self, out: &mut dyn Write) -> io::Result<()> {
        out.write_all(b"[")
    }

    fn file(&mut self, report: &FileReport, out: &mut dyn Write) -> io::Result<()> {
        if report.findings.is_empty() {
            return Ok(());
        }
        // GitLab wants paths from the top of the repository, where a job runs.
        let path = Path::new(report.input());
        let path = paths::portable(path.strip_prefix(paths::working_folder()).unwrap_or(path));
        let members = report.file.strip_prefix(report.input()).unwrap_or_default();
        let file = self.names.take(format!("{path}{members}"));
        let mut turns: HashMap<_, u64> = HashMap::new();
        for finding in human::in_reading_order(report.findings.iter()) {
            // Without lines and instance numbers, which each export changes: GitLab would call all findings new.
            let kind = (&finding.code, &finding.rule, &finding.entity, &finding.attribute);
            let turn = turns.entry(kind).and_modify(|turn| *turn += 1).or_default();
            let fingerprint = Checksum::of(&serde_json::to_vec(&(&file, kind, turn))?);
            // A member's lines are not those of the archive, which is all that GitLab knows.
            let (line, place) = match report.archive {
                Some(_) => (None, format!("{}: ", report.place(finding))),
                None => (finding.line, String::new()),
            };
            let issue = json!({
                "description": escape::terminal(&format!("{place}{}", finding.headline())),
                "check_name": finding.rule.as_ref().unwrap_or(&finding.code),
                "fingerprint": fingerprint,
                "severity": severity(finding),
                "location": {"path": path, "lines": {"begin": line.unwrap_or(1)}},
            });
            out.write_all(if self.has_issues { b",\n" } else { b"\n" })?;
            self.has_issues = true;
            escape::write_json(out, &issue)?;
        }
        Ok(())
    }

    fn finish(&mut self, _totals: &Totals, out: &mut dyn Write) -> io::Result<()> {
        out.write_all(b"\n]\n")
    }
}

/// GitLab sorts by it, so the harmful come first.
fn severity(finding: &Finding) -> &'static str {
    match (finding.is_harmless(), finding.severity) {
        (false, Severity::Error) => "critical",
        (false, Severity::Warning) => "major",
        (true, Severity::Error) => "minor",
        (true, Severity::Warning) => "info",
    }
}
