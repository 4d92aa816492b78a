//! `--format html`: one page that needs nothing else.
//!
//! Each file is a JSON block, which the page's script shows as text. Its findings are a block of
//! their own, parsed only when the file is opened, so that a page of many files loads quickly.

use std::io::{self, Write};

use serde_json::json;

use super::style::Palette;
use super::{FileReport, Reporter, Totals, escape, summary};

const STYLE: &str = include_str!("page.css");
const BODY: &str = include_str!("body.html");
const SCRIPT: &str = include_str!("page.js");

pub struct Html;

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
        let row = json!({
            "file": report.title(),
            "status": report.status,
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
            "summary": summary,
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
