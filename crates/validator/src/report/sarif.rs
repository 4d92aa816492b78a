//! `--format sarif`: SARIF 2.1.0, with the properties that GitHub code scanning requires.

use std::io::{self, Write};
use std::path::Path;

use serde_json::{Value, json};
use stepcheck_check::Code;

use super::Finding;
use super::style::Palette;
use super::{FileReport, Reporter, Totals, escape, summary};
use crate::paths;

const SCHEMA: &str =
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";

#[derive(Default)]
pub struct Sarif {
    has_results: bool,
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

    fn file(&mut self, report: &FileReport, out: &mut dyn Write) -> io::Result<()> {
        for finding in &report.findings {
            out.write_all(if self.has_results { b",\n" } else { b"\n" })?;
            self.has_results = true;
            escape::write_json(out, &result(report, finding))?;
        }
        Ok(())
    }

    fn finish(&mut self, totals: &Totals, out: &mut dyn Write) -> io::Result<()> {
        let invocation = json!({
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
    json!({
        "id": code.name(),
        "shortDescription": {"text": explanation.summary},
        "fullDescription": {"text": explanation.details},
        "help": {"text": explanation.details, "markdown": explanation.details},
        "defaultConfiguration": {"level": code.severity().name()},
    })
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
    json!({
        "ruleId": finding.code,
        "level": finding.severity.name(),
        "message": {"text": text},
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
        },
    })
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
