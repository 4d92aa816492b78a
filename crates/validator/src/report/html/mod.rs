//! `--format html`: one page that needs nothing else.
//!
//! Each file is a JSON block, which the page's script shows as text. Its findings are a block of
//! their own, parsed only when the file is opened, so that a page of many files loads quickly.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::time::{Duration, SystemTime};

use serde_json::json;

use super::style::Palette;
use super::totals::rule_key;
use super::{Contents, FileReport, Reporter, Totals, escape, summary};

const STYLE: &str = include_str!("page.css");
const BODY: &str = include_str!("body.html");
const SCRIPT: &str = include_str!("page.js");

/// As many as the totals count.
const MAX_MEANINGS: usize = 1000;

#[derive(Default)]
pub struct Html {
    /// Of each broken rule that has one. `None` where editions differ on it.
    meanings: BTreeMap<String, Option<String>>,
}

/// Now, or what `SOURCE_DATE_EPOCH` says for a page that is to be reproducible. To the minute.
fn time_of_writing() -> String {
    const YEAR_10000: u64 = 253_402_300_800;
    let given = std::env::var("SOURCE_DATE_EPOCH").ok().and_then(|seconds| seconds.parse().ok());
    let now = || SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs();
    let seconds = given.unwrap_or_else(now).min(YEAR_10000 - 1);
    let time = humantime::format_rfc3339_seconds(SystemTime::UNIX_EPOCH + Duration::from_secs(seconds));
    format!("{:.16} UTC", time.to_string().replace('T', " "))
}

fn write_block(out: &mut dyn Write, class: &str, value: &impl serde::Serialize) -> io::Result<()> {
    write!(out, r#"<script type="application/json" class="{class}">"#)?;
    escape::write_json(out, value)?;
    writeln!(out, "</script>")
}

impl Reporter for Html {
    fn start(&mut self, out: &mut dyn Write) -> io::Result<()> {
        let head = include_str!("head.html");
        writeln!(out, "{head}<style>\n{STYLE}</style>\n</head>\n<body>\n{BODY}<div hidden>")
    }

    fn file(&mut self, report: &FileReport, out: &mut dyn Write) -> io::Result<()> {
        for finding in &report.findings {
            if let Some(rule) = finding.rule.as_ref().filter(|_| self.meanings.len() < MAX_MEANINGS) {
                let known = self.meanings.entry(rule_key(rule)).or_insert_with(|| finding.meaning.clone());
                known.take_if(|known| Some(&*known) != finding.meaning.as_ref());
            }
        }
        let rules: Vec<_> =
            report.groups.iter().filter_map(|group| group.rule.as_deref().map(rule_key)).collect();
        let row = json!({
            "file": report.title(),
            "status": report.status,
            "usable": report.usable,
            "harmful": report.harmful,
            "harmless": report.harmless,
            "contents": report.contents.as_ref().map(Contents::describe),
            "rules": rules,
            "groups": report.groups,
            "schema": report.schema_title(),
            "notes": report.notes,
            "level": report.level,
            "exporter": report.exporter,
            "instances": report.instances,
            "errors": report.errors,
            "warnings": report.warnings,
            "counts": report.counts,
            "omitted": report.omitted(),
        });
        write_block(out, "file", &row)?;
        if report.findings.is_empty() {
            return Ok(());
        }
        write_block(out, "findings", &report.findings)
    }

    fn finish(&mut self, totals: &Totals, out: &mut dyn Write) -> io::Result<()> {
        let summary = summary::line(totals, Palette::default());
        let codes = stepcheck_check::Code::ALL.iter();
        let meanings = codes.map(|code| (code.name(), code.explanation().summary));
        let run = json!({
            "answers": totals.answers(),
            "scope": summary::scope(totals),
            "contents": totals.contents.as_ref().map(Contents::describe),
            "written": time_of_writing(),
            "summary": summary,
            "rules": totals.by_rule,
            "ruleMeanings": self.meanings,
            "version": env!("CARGO_PKG_VERSION"),
            "totals": totals.all,
            "suppressed": totals.suppressed,
            "meanings": meanings.collect::<serde_json::Value>(),
        });
        write_block(out, "run", &run)?;
        let summary = escape::markup(&summary);
        writeln!(
            out,
            "</div>\n<noscript><p>{summary}</p><p>Open this page in a browser with scripts on to see the findings.</p></noscript>"
        )?;
        writeln!(out, "<script>\n{SCRIPT}</script>\n</body>\n</html>")
    }
}
