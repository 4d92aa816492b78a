//! `--format sarif`: SARIF 2.1.0, with the properties that GitHub code scanning requires.

use std::io::{self, Write};
use std::path::Path;

use serde_json::{Value, json};
use stepcheck_check::Code;
use stepcheck_express::words::grouped;

use super::shortlist::Shortlist;
use super::style::Palette;
use super::{Edit, FileReport, Finding, Fix, Reporter, Totals, escape, summary};
use crate::paths;

const SCHEMA: &str =
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";

/// GitHub refuses a run with more.
const MAX_RESULTS: usize = 25_000;

pub struct Sarif {
    /// Each as JSON.
    results: Shortlist<io::Result<Vec<u8>>>,
}

impl Sarif {
    pub fn new() -> Sarif {
        Sarif { results: Shortlist::new(MAX_RESULTS) }
    }
}

impl Reporter for Sarif {
    fn start(&mut self, out: &mut dyn Write) -> io::Result<()> {
        let tool = json!({"driver": {
            "name": "stepcheck",
            "version": env!("CARGO_PKG_VERSION"),
            "semanticVersion": env!("CARGO_PKG_VERSION"),
            "rules": Code::ALL.iter().copied().map(rule).collect::<Value>(),
        }});
        write!(out, r#"{{"$schema":"{SCHEMA}","version":"2.1.0","runs":[{{"tool":"#)?;
        escape::write_json(out, &tool)?;
        write!(out, r#","columnKind":"unicodeCodePoints","results":["#)
    }

    fn file(&mut self, report: &FileReport, _out: &mut dyn Write) -> io::Result<()> {
        self.results.offer(report, report.findings.iter(), |report, finding| {
            let mut json = Vec::new();
            escape::write_json(&mut json, &result(report, finding)).map(|()| json)
        });
        Ok(())
    }

    fn left_out(&self) -> Option<String> {
        let (limit, what) = (grouped(MAX_RESULTS as u64), self.results.left_out().describe()?);
        Some(format!(
            "GitHub takes {limit} results in SARIF, which leaves out {what}; --format json lists all"
        ))
    }

    fn finish(&mut self, totals: &Totals, out: &mut dyn Write) -> io::Result<()> {
        for (index, result) in self.results.take().enumerate() {
            out.write_all(if index == 0 { b"\n" } else { b",\n" })?;
            out.write_all(&result?)?;
        }
        let notification = |note| json!({"level": "warning", "message": {"text": note}});
        let invocation = json!({
            "toolExecutionNotifications": self.left_out().into_iter().map(notification).collect::<Value>(),
            "executionSuccessful": totals.all.unchecked == 0,
            "exitCode": totals.status().exit_code(),
            "properties": {
                "summary": summary::line(totals, Palette::default()),
                "counts": totals.by_code.iter().map(|(code, tally)| (code, tally.findings)).collect::<Value>(),
                "suppressed": totals.suppressed,
            },
        });
        write!(out, "\n],\"invocations\":[")?;
        escape::write_json(out, &invocation)?;
        writeln!(out, "]}}]}}")
    }
}

fn rule(code: Code) -> Value {
    let explanation = code.explanation();
    let details = without_placeholders(explanation.details);
    json!({
        "id": code.name(),
        "shortDescription": {"text": without_placeholders(explanation.summary)},
        "fullDescription": {"text": details},
        "help": {"text": details, "markdown": details},
        "defaultConfiguration": {"level": code.severity().name()},
    })
}

/// In a message, `{0}` stands for an argument (section 3.11.5).
fn without_placeholders(text: &str) -> String {
    text.replace('{', "{{").replace('}', "}}")
}

fn result(report: &FileReport, finding: &Finding) -> Value {
    let mut text = escape::lines(&finding.paragraphs().collect::<Vec<_>>().join("\n"));
    // GitHub wants a region even for a finding on a whole file, or on a member of an archive.
    let mut region = json!({"startLine": 1, "startColumn": 1, "endLine": 1, "endColumn": 1});
    if report.archive.is_some() {
        text = format!("{}: {text}", escape::terminal(&report.place(finding)));
    } else if let Some(line) = finding.line {
        // A report of release 1 has neither the end nor the bytes.
        region = json!({
            "startLine": line,
            "startColumn": finding.column.unwrap_or(1),
            "endLine": finding.end_line.unwrap_or(line),
            "endColumn": finding.end_column.or(finding.highlight_end()).unwrap_or(1),
        });
        if let Some(bytes) = &finding.bytes {
            region["byteOffset"] = bytes.start.into();
            region["byteLength"] = bytes.end.saturating_sub(bytes.start).into();
        }
    }
    // In a message, `[text](target)` is a link (section 3.11.6).
    if text.contains("](") {
        text = text.replace('\\', "\\\\").replace('[', "\\[").replace(']', "\\]");
    }
    let mut result = json!({
        "ruleId": finding.code,
        "level": finding.severity.name(),
        "message": {"text": without_placeholders(&text)},
        "locations": [{"physicalLocation": {
            "artifactLocation": {"uri": uri(report.input())},
            "region": region,
        }}],
        "properties": {
            "file": report.file,
            "instance": finding.instance,
            "entity": finding.entity,
            "attribute": finding.attribute,
            "rule": finding.rule,
            "impact": finding.impact,
            "product": finding.product,
        },
    });
    if let Some(Fix { edits, .. }) = finding.fix.as_ref().filter(|_| report.archive.is_none()) {
        result["fixes"] = json!([{
            "description": {"text": "What stepcheck --fix does"},
            "artifactChanges": [{
                "artifactLocation": {"uri": uri(report.input())},
                "replacements": edits.iter().map(replacement).collect::<Value>(),
            }],
        }]);
    }
    result
}

fn replacement(edit: &Edit) -> Value {
    let length = edit.bytes.end.saturating_sub(edit.bytes.start);
    let mut region = json!({"byteOffset": edit.bytes.start, "byteLength": length});
    // A byte order mark has bytes, but no column.
    if length == 0 || (edit.line, edit.column) != (edit.end_line, edit.end_column) {
        region["startLine"] = edit.line.into();
        region["startColumn"] = edit.column.into();
        region["endLine"] = edit.end_line.into();
        region["endColumn"] = edit.end_column.into();
    }
    match edit.text.as_str() {
        "" => json!({"deletedRegion": region}),
        text => json!({"deletedRegion": region, "insertedContent": {"text": text}}),
    }
}

fn uri(path: &str) -> String {
    let path = Path::new(path);
    let encoded = escape::uri_path(&paths::portable(path));
    if !path.is_absolute() {
        encoded
    } else if encoded.starts_with("//") {
        format!("file:{encoded}")
    } else if encoded.starts_with('/') {
        format!("file://{encoded}")
    } else {
        format!("file:///{}", encoded.replacen("%3A", ":", 1))
    }
}
