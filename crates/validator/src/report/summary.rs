//! The end of a report: advice, and the one-line summary.

use std::collections::BTreeMap;
use std::fmt;
use std::io::{self, Write};

use stepcheck_check::Advice;
use stepcheck_express::words::{counted, grouped};

use super::style::Palette;
use super::totals::NO_SCHEMA;
use super::{FileReport, Profile, Status, Style, Totals, escape, human};

const MAX_SCHEMAS_NAMED: usize = 3;

impl Totals {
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
    let mut subject = match (&totals.first_file, all.files()) {
        (None, _) => return "0 files: nothing to check, 0 suppressed".to_owned(),
        (Some(file), 1) => format!("{}: {}", escape::line_start(file), verdict(totals, palette)),
        (_, files) => format!("{}: {}", counted(files, "file"), verdicts(totals, palette)),
    };
    if totals.is_shallow() {
        subject += " as far as checked (shapes and rules were not)";
    }
    if let Some(contents) = &totals.contents {
        subject += &format!("; {}", escape::terminal(&contents.describe()));
    }
    let mut findings = format!("{}, {}", counted(all.errors, "error"), counted(all.warnings, "warning"));
    if totals.omitted > 0 {
        findings += &format!(" ({} not shown)", grouped(totals.omitted));
    }
    findings += &format!(", {} suppressed", grouped(totals.suppressed));
    if totals.fixed > 0 {
        findings += &format!(", {} fixed", grouped(totals.fixed));
    }
    match totals.fixable.saturating_sub(totals.left_alone) {
        0 if totals.fixable > 0 => findings += &format!(", {} fixable", grouped(totals.fixable)),
        0 => {}
        fixable => findings += &format!(", {} fixable with --fix", grouped(fixable)),
    }
    if totals.rules.skipped > 0 {
        findings += &format!(", {} skipped", counted(totals.rules.skipped, "rule"));
    }
    if totals.rules.not_evaluated > 0 {
        findings += &format!(", {} not evaluated", counted(totals.rules.not_evaluated, "rule"));
    }
    format!("{subject}; {findings}; {}", scope(totals))
}

fn coloured(word: &str, like: Status, palette: Palette) -> String {
    let colour = palette.status(like);
    format!("{colour}{word}{colour:#}")
}

/// `invalid but usable`.
fn verdict(totals: &Totals, palette: Palette) -> String {
    let status = totals.status();
    let first = coloured(status.name(), status, palette);
    let (word, like) = match (totals.all.usable, totals.all.not_usable) {
        (0, 0) => return first,
        (0, _) => ("not usable", Status::Invalid),
        _ => ("usable", Status::Valid),
    };
    format!("{first} {} {}", if like == status { "and" } else { "but" }, coloured(word, like, palette))
}

/// `1 valid, 2 invalid; 3 usable`.
fn verdicts(totals: &Totals, palette: Palette) -> String {
    let list = |groups: &[(u64, &str, Status)]| {
        let groups = groups.iter().filter(|(count, ..)| *count > 0);
        let groups = groups
            .map(|&(count, word, like)| format!("{} {}", grouped(count), coloured(word, like, palette)));
        groups.collect::<Vec<_>>().join(", ")
    };
    let all = &totals.all;
    let statuses = [Status::Valid, Status::Invalid, Status::Unchecked];
    let statuses = list(&statuses.map(|status| (totals.files_with(status), status.name(), status)));
    match list(&[(all.not_usable, "not usable", Status::Invalid), (all.usable, "usable", Status::Valid)]) {
        uses if uses.is_empty() => statuses,
        uses => format!("{statuses}; {uses}"),
    }
}

/// What was checked, against what and how deep.
pub fn scope(totals: &Totals) -> String {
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
    let profile = if totals.profiles.contains(&Profile::Usable) { ", with --profile usable" } else { "" };
    format!("checked {instances} against {against} at the {} level{profile}", levels.join(" or "))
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
