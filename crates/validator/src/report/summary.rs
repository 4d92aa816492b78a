//! The end of a report: advice, the tables by code, schema and exporter, and the one-line summary.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::fmt;
use std::io::{self, Write};

use stepcheck_check::Advice;
use stepcheck_express::words::{counted, grouped};
use unicode_width::UnicodeWidthStr;

use super::style::Palette;
use super::totals::{Group, NO_SCHEMA};
use super::{FileReport, Status, Style, Totals, escape, human};

/// Enough for every code.
const MAX_ROWS: usize = 30;
const MAX_NAME_CHARACTERS: usize = 50;
const MAX_SCHEMAS_NAMED: usize = 3;

impl Totals {
    /// Writes the tables by code, schema and exporter.
    pub fn write_statistics(&self, mut out: impl Write, style: &Style) -> io::Result<()> {
        write_tables(self, style.palette(), &mut out)
    }

    /// Writes the notes and the help that hold for many files, each once.
    pub fn write_remarks(&self, mut out: impl Write, style: &Style) -> io::Result<()> {
        write_remarks(self, style.palette(), &mut out)
    }

    /// Writes the verdict, what was checked and what was left out.
    pub fn write_summary(&self, mut out: impl Write, style: &Style) -> io::Result<()> {
        writeln!(out, "{}", line(self, style.palette()))
    }
}

impl fmt::Display for Totals {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&line(self, Palette::default()))
    }
}

/// The verdict, what was checked against what and how deep, and all that was left out.
pub fn line(totals: &Totals, palette: Palette) -> String {
    let all = &totals.all;
    let verdict = |status: Status| {
        let colour = palette.status(status);
        format!("{colour}{}{colour:#}", status.name())
    };
    let subject = match (&totals.first_file, all.files()) {
        (None, _) => return "0 files: nothing to check, 0 suppressed".to_owned(),
        (Some(file), 1) => format!("{}: {}", escape::line_start(file), verdict(totals.status())),
        (_, files) => {
            let groups = [Status::Valid, Status::Invalid, Status::Unchecked];
            let groups = groups.map(|status| (totals.files_with(status), status));
            let groups = groups.into_iter().filter(|(count, _)| *count > 0);
            let groups = groups.map(|(count, status)| format!("{} {}", grouped(count), verdict(status)));
            format!("{}: {}", counted(files, "file"), groups.collect::<Vec<_>>().join(", "))
        }
    };
    let mut findings = format!("{}, {}", counted(all.errors, "error"), counted(all.warnings, "warning"));
    if totals.omitted > 0 {
        findings += &format!(" ({} not shown)", grouped(totals.omitted));
    }
    findings += &format!(", {} suppressed", grouped(totals.suppressed));
    if totals.rules.skipped > 0 {
        findings += &format!(", {} skipped", counted(totals.rules.skipped, "rule"));
    }
    if totals.rules.not_evaluated > 0 {
        findings += &format!(", {} not evaluated", counted(totals.rules.not_evaluated, "rule"));
    }
    format!("{subject}; {findings}; {}", scope(totals))
}

fn scope(totals: &Totals) -> String {
    let levels: Vec<_> = totals.levels.iter().map(|level| level.name()).collect();
    if levels.is_empty() {
        return "nothing was read".to_owned();
    }
    let schemas = totals.by_schema.keys().filter(|name| *name != NO_SCHEMA);
    let schemas: Vec<_> = schemas.map(|name| escape::terminal(name)).collect();
    let against = match schemas.len() {
        0 => "no schema".to_owned(),
        1..=MAX_SCHEMAS_NAMED => schemas.join(", "),
        many => format!("{many} schemas"),
    };
    let instances = counted(totals.instances, "instance");
    format!("checked {instances} against {against} at the {} level", levels.join(" or "))
}

/// `2 select-mismatch, 1 width`.
pub fn counts_by_code(report: &FileReport) -> String {
    let counts = report.counts.iter().map(|(code, count)| format!("{} {code}", grouped(*count)));
    counts.collect::<Vec<_>>().join(", ")
}

fn write_remarks(totals: &Totals, palette: Palette, out: &mut dyn Write) -> io::Result<()> {
    let strong = palette.strong;
    for note in &totals.run_notes {
        writeln!(out, "{strong}note{strong:#}: {}", escape::terminal(note))?;
    }
    let mut install = BTreeMap::new();
    if !totals.to_install.is_empty() {
        let advice = Advice::InstallSchemas { names: totals.to_install.keys().cloned().collect() };
        install.insert(advice.to_string(), totals.to_install.values().sum());
    }
    for (kind, remarks) in [("note", &totals.notes), ("help", &totals.advice), ("help", &install)] {
        for (remark, files) in remarks {
            write!(out, "{strong}{kind}{strong:#}: ")?;
            if totals.all.files() > 1 {
                write!(out, "({}) ", counted(*files, "file"))?;
            }
            human::write_hanging(remark, "note: ".len(), out)?;
        }
    }
    Ok(())
}

fn write_tables(totals: &Totals, palette: Palette, out: &mut dyn Write) -> io::Result<()> {
    let codes = totals.by_code.iter();
    let codes = codes.map(|(code, tally)| (code.as_str(), vec![tally.findings, tally.files]));
    write_table("Code", &["Findings", "Files"], codes.collect(), palette, out)?;
    let columns = ["Files", "Valid", "Invalid", "Unchecked", "Errors", "Warnings"];
    write_table("Schema", &columns, rows(&totals.by_schema), palette, out)?;
    write_table("Exporter", &columns, rows(&totals.by_exporter), palette, out)
}

type Row<'a> = (&'a str, Vec<u64>);

fn rows(groups: &BTreeMap<String, Group>) -> Vec<Row<'_>> {
    let numbers = |g: &Group| vec![g.files(), g.valid, g.invalid, g.unchecked, g.errors, g.warnings];
    groups.iter().map(|(name, group)| (name.as_str(), numbers(group))).collect()
}

fn write_table(
    title: &str,
    columns: &[&str],
    mut rows: Vec<Row<'_>>,
    palette: Palette,
    out: &mut dyn Write,
) -> io::Result<()> {
    if rows.is_empty() {
        return Ok(());
    }
    rows.sort_by_key(|(_, numbers)| Reverse(numbers.clone()));
    let further = rows.len().saturating_sub(MAX_ROWS);
    rows.truncate(MAX_ROWS);
    let names: Vec<_> = rows.iter().map(|(name, _)| shortened(&escape::line_start(name))).collect();
    let width = names.iter().map(|name| name.width()).fold(title.len(), usize::max);

    let strong = palette.strong;
    let headings: String = columns.iter().map(|column| format!(" {column:>9}")).collect();
    writeln!(out, "{strong}{title:width$}{headings}{strong:#}")?;
    for (name, (_, numbers)) in names.iter().zip(&rows) {
        let cells: String = numbers.iter().map(|number| format!(" {:>9}", grouped(*number))).collect();
        writeln!(out, "{name}{}{cells}", " ".repeat(width - name.width()))?;
    }
    if further > 0 {
        writeln!(out, "and {further} more")?;
    }
    writeln!(out)
}

/// Cut in the middle, since the end holds the edition or the version.
fn shortened(name: &str) -> String {
    const KEPT_AT_END: usize = 16;
    let length = name.chars().count();
    if length <= MAX_NAME_CHARACTERS {
        return name.to_owned();
    }
    let start = name.chars().take(MAX_NAME_CHARACTERS - KEPT_AT_END - 1);
    start.chain(['…']).chain(name.chars().skip(length - KEPT_AT_END)).collect()
}
