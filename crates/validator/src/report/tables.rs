//! The tables by code, rule, schema and exporter.

use std::borrow::Cow;
use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::io::{self, Write};

use stepcheck_express::words::grouped;
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use super::totals::{Group, Tally};
use super::{Style, Totals, escape};

const MAX_ROWS: usize = 30;
/// Enough for the name of a rule.
const MAX_NAME_WIDTH: usize = 80;
/// Columns of numbers give way before a name is cut to less.
const MIN_NAME_WIDTH: usize = 28;
const GAP: usize = 2;

struct Table<'a> {
    title: &'static str,
    /// The most telling first, since a narrow terminal loses the last.
    columns: Vec<(&'static str, Vec<u64>)>,
    names: Vec<&'a str>,
    max_rows: usize,
}

impl Totals {
    /// Writes the tables by code, rule, schema and exporter.
    pub fn write_statistics(&self, mut out: impl Write, style: &Style) -> io::Result<()> {
        let max_rules = style.width().map_or(usize::MAX, |_| MAX_ROWS);
        let mut tables = [
            Table::of_findings("Code", &self.by_code, usize::MAX),
            Table::of_findings("Rule", &self.by_rule, max_rules),
            Table::of_files("Schema", &self.by_schema),
            Table::of_files("Exporter", &self.by_exporter),
        ];
        // Of a report that judged no impact, these would all say 0.
        if self.all.unjudged() > 0 && self.all.usable + self.all.not_usable == 0 {
            for table in &mut tables {
                table.columns.retain(|(heading, _)| !["Harmful", "Harmless", "Usable"].contains(heading));
            }
        }
        tables.iter().try_for_each(|table| table.write(style, &mut out))
    }
}

type Column<T> = (&'static str, fn(&T) -> u64);

impl<'a> Table<'a> {
    fn of_findings(title: &'static str, tallies: &'a BTreeMap<String, Tally>, max_rows: usize) -> Table<'a> {
        let mut rows: Vec<_> = tallies.iter().collect();
        rows.sort_by_key(|(_, tally)| Reverse((tally.harmful, tally.findings, tally.files)));
        let columns: [Column<Tally>; 4] = [
            ("Findings", |tally| tally.findings),
            ("Harmful", |tally| tally.harmful),
            ("Harmless", |tally| tally.harmless),
            ("Files", |tally| tally.files),
        ];
        Table::new(title, &rows, &columns, max_rows)
    }

    fn of_files(title: &'static str, groups: &'a BTreeMap<String, Group>) -> Table<'a> {
        let mut rows: Vec<_> = groups.iter().collect();
        rows.sort_by_key(|(_, group)| Reverse((group.files(), group.valid, group.invalid, group.errors)));
        let columns: [Column<Group>; 7] = [
            ("Files", Group::files),
            ("Usable", |group| group.usable),
            ("Valid", |group| group.valid),
            ("Invalid", |group| group.invalid),
            ("Unchecked", |group| group.unchecked),
            ("Errors", |group| group.errors),
            ("Warnings", |group| group.warnings),
        ];
        Table::new(title, &rows, &columns, MAX_ROWS)
    }

    fn new<T>(
        title: &'static str,
        rows: &[(&'a String, &T)],
        columns: &[Column<T>],
        max_rows: usize,
    ) -> Self {
        let cells = |number: fn(&T) -> u64| rows.iter().take(max_rows).map(|row| number(row.1)).collect();
        let columns = columns.iter().map(|&(heading, number)| (heading, cells(number))).collect();
        Table { title, columns, names: rows.iter().map(|row| row.0.as_str()).collect(), max_rows }
    }

    fn write(&self, style: &Style, out: &mut dyn Write) -> io::Result<()> {
        if self.names.is_empty() {
            return Ok(());
        }
        let names: Vec<_> =
            self.names.iter().take(self.max_rows).map(|name| escape::line_start(name)).collect();
        let wanted =
            names.iter().map(|name| name.width()).fold(self.title.len(), usize::max).min(MAX_NAME_WIDTH);
        let mut widths: Vec<usize> = Vec::new();
        let mut room = style.width().unwrap_or(usize::MAX);
        for (heading, numbers) in &self.columns {
            let width =
                GAP + numbers.iter().map(|&number| grouped(number).len()).fold(heading.len(), usize::max);
            if !widths.is_empty() && room < width + wanted.min(MIN_NAME_WIDTH) {
                break;
            }
            room = room.saturating_sub(width);
            widths.push(width);
        }
        let name_width = wanted.min(room).max(self.title.len());

        let columns = || self.columns.iter().zip(&widths);
        let headings: String = columns().map(|((heading, _), width)| format!("{heading:>width$}")).collect();
        let strong = style.palette().strong;
        writeln!(out, "{strong}{:name_width$}{headings}{strong:#}", self.title)?;
        for (row, name) in names.iter().enumerate() {
            let name = shortened(name, name_width);
            let cells: String =
                columns().map(|((_, numbers), width)| format!("{:>width$}", grouped(numbers[row]))).collect();
            writeln!(out, "{name}{}{cells}", " ".repeat(name_width.saturating_sub(name.width())))?;
        }
        if self.names.len() > names.len() {
            writeln!(out, "and {} more", self.names.len() - names.len())?;
        }
        writeln!(out)
    }
}

/// Cut in the middle, since the end holds the edition, the version or the rule's label.
fn shortened(name: &str, width: usize) -> Cow<'_, str> {
    fn fitting(characters: impl Iterator<Item = char>, mut room: usize) -> Vec<char> {
        let fits = |character: &char| {
            room.checked_sub(character.width().unwrap_or(0)).inspect(|left| room = *left).is_some()
        };
        characters.take_while(fits).collect()
    }
    if name.width() <= width {
        return Cow::Borrowed(name);
    }
    let at_end = (width * 2 / 5).min(16);
    let (start, end) = (fitting(name.chars(), width - at_end - 1), fitting(name.chars().rev(), at_end));
    Cow::Owned(start.into_iter().chain(['…']).chain(end.into_iter().rev()).collect())
}
