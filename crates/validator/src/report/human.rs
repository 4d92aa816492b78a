//! `--format human`: the harmful findings with their lines of the file, and the harmless ones folded.

use std::collections::{HashMap, HashSet};
use std::io::{self, Write};

use unicode_width::UnicodeWidthStr;

use super::group::{self, Listed};
use super::style::Palette;
use super::{Excerpt, FileReport, Finding, Reporter, Style, escape, folded};

/// So few harmless findings are quicker read in full than asked for.
const FEW_FINDINGS: u64 = 3;

pub struct Human(pub Style);

impl Reporter for Human {
    fn file(&mut self, report: &FileReport, out: &mut dyn Write) -> io::Result<()> {
        let listed = report.listed();
        let shown = listed.iter().filter(|listed| {
            let passes =
                listed.group.is_some_and(|group| report.lets_pass(group.severity, Some(group.impact)));
            self.0.shows_harmless() || !passes
        });
        let (mut folded, mut in_full): (Vec<_>, Vec<_>) = shown.partition(|listed| listed.is_harmless());
        if self.0.shows_harmless() || is_few(&folded) {
            in_full.append(&mut folded);
        }

        let findings = report.shown(&self.0).filter(|finding| folded.is_empty() || !finding.is_harmless());
        let mut said = Said::new();
        for finding in in_reading_order(findings) {
            let help = finding.help.as_deref().filter(|_| !finding.has_batch_advice());
            self.finding(report, finding, help, &mut said, out)?;
            writeln!(out)?;
        }
        let omitted = group::omitted(in_full).map(|omitted| format!("{omitted}; --max-findings 0 shows all"));
        omitted.iter().try_for_each(|omitted| self.note(report, omitted, out))?;
        if !folded.is_empty() {
            folded::write(report, &folded, &self.0, out)?;
        }
        report.notes_on_findings().iter().try_for_each(|note| self.note(report, note, out))
    }
}

/// A rule with a meaning in plain words is always folded: that line says more than its EXPRESS.
fn is_few(groups: &[&Listed<'_>]) -> bool {
    groups.iter().fold(0u64, |sum, listed| sum.saturating_add(listed.count)) <= FEW_FINDINGS
        && groups.iter().flat_map(|listed| &listed.kept).all(|finding| finding.meaning.is_none())
}

/// The harmful first, and then in file order, but with the findings on one rule together.
pub fn in_reading_order<'a>(findings: impl Iterator<Item = &'a Finding>) -> Vec<&'a Finding> {
    let mut firsts = HashMap::new();
    let mut keyed = Vec::new();
    for (place, finding) in findings.enumerate() {
        let is_harmless = finding.is_harmless();
        let first = finding.rule.as_ref().map(|rule| *firsts.entry((rule, is_harmless)).or_insert(place));
        keyed.push(((is_harmless, first.unwrap_or(place)), finding));
    }
    keyed.sort_by_key(|(key, _)| *key);
    keyed.into_iter().map(|(_, finding)| finding).collect()
}

/// Each rule with the notes and the help that a file's findings have given on it. They are not repeated.
pub type Said<'a> = HashSet<(&'a str, &'a str)>;

impl Human {
    fn note(&self, report: &FileReport, note: &str, out: &mut dyn Write) -> io::Result<()> {
        let strong = self.0.palette().strong;
        write!(out, "{strong}note{strong:#}: {}: ", escape::terminal(report.title()))?;
        write_hanging(note, "note: ".len(), out)?;
        writeln!(out)
    }

    pub fn finding<'a>(
        &self,
        report: &FileReport,
        finding: &'a Finding,
        help: Option<&'a str>,
        said: &mut Said<'a>,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let Palette { strong, margin, .. } = self.0.palette();
        let colour = self.0.palette().severity(finding.severity);
        let number = finding.line.map(|line| line.to_string()).unwrap_or_default();
        let gutter = " ".repeat(number.len().max(1));
        writeln!(
            out,
            "{colour}{}[{}]{colour:#}{strong}: {}{strong:#}",
            finding.severity.name(),
            escape::terminal(&finding.code),
            escape::terminal(finding.headline()),
        )?;
        let place = report.place(finding);
        writeln!(out, "{gutter}{margin}-->{margin:#} {}", escape::terminal(&place))?;

        let mut label = finding.label.as_deref();
        if let Some(Excerpt { before, text, after }) = &finding.excerpt {
            let (before, text) = (source(before), source(text));
            let line = format!("{before}{text}{}", source(after));
            let indent = " ".repeat(before.width());
            let carets = "^".repeat(text.width().max(1));
            let pointer = format!("{carets} {}", escape::terminal(label.take().unwrap_or_default()));
            writeln!(out, "{gutter} {margin}|{margin:#}")?;
            // Escaped once more as a whole, since a command could straddle the parts.
            writeln!(out, "{margin}{number} |{margin:#} {}", escape::terminal(line.trim_end()))?;
            let pointer = pointer.trim_end();
            writeln!(out, "{gutter} {margin}|{margin:#} {indent}{colour}{pointer}{colour:#}")?;
        }

        let impact = finding.impact_text();
        let lead = [
            ("impact", impact.as_deref()),
            ("found", finding.meaning.as_ref().map(|_| &*finding.message)),
            ("note", label),
        ];
        let notes = finding.notes.iter().map(|note| ("note", note.as_str()));
        let rest = notes.chain(help.map(|help| ("help", help)));
        let rest =
            rest.filter(|(_, text)| finding.rule.as_deref().is_none_or(|rule| said.insert((rule, text))));
        let rest: Vec<_> = rest.collect();
        for (kind, text) in lead.into_iter().filter_map(|(kind, text)| Some((kind, text?))).chain(rest) {
            write!(out, "{gutter} {margin}={margin:#} {strong}{kind}{strong:#}: ")?;
            self.0.write_paragraphs(text, gutter.len() + kind.len() + " = : ".len(), out)?;
        }
        Ok(())
    }
}

/// A tab counts as one column, so it is shown as one space.
fn source(text: &str) -> String {
    escape::terminal(&text.replace('\t', " ")).into_owned()
}

/// Writes `text` and a line break, with its further lines indented.
pub fn write_hanging(text: &str, indent: usize, out: &mut dyn Write) -> io::Result<()> {
    let mut lines = text.lines();
    writeln!(out, "{}", escape::terminal(lines.next().unwrap_or_default()))?;
    for line in lines {
        writeln!(out, "{:indent$}{}", "", escape::line_start(&line.replace('\t', " ")))?;
    }
    Ok(())
}
