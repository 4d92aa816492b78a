//! The harmless findings of a file, as one line for each rule or code.

use std::io::{self, Write};

use stepcheck_express::words::{counted, grouped};

use super::group::Listed;
use super::{FileReport, Severity, Style, escape};

pub fn write(
    report: &FileReport,
    groups: &[&Listed<'_>],
    style: &Style,
    out: &mut dyn Write,
) -> io::Result<()> {
    let mut groups = groups.to_vec();
    groups.sort_by_key(|listed| listed.kept.first().and_then(|first| first.line).unwrap_or(u64::MAX));
    let total = groups.iter().fold(0u64, |sum, listed| sum.saturating_add(listed.count));
    let palette = style.palette();
    let strong = palette.strong;
    writeln!(
        out,
        "{strong}harmless{strong:#}: {}: {}; --show-harmless shows {} in full",
        escape::terminal(report.title()),
        counted(total, "finding"),
        if total == 1 { "it" } else { "them" },
    )?;

    let rows: Vec<_> = groups.iter().map(|listed| Row::of(listed)).collect();
    let count_width = rows.iter().map(|row| row.count.len()).max().unwrap_or(0);
    let place_width = rows.iter().map(|row| row.place.len()).max().unwrap_or(0);
    let indent = count_width + place_width + 6;
    for Row { severity, count, place, text } in rows {
        let colour = palette.severity(severity);
        write!(out, "  {colour}{count:count_width$}{colour:#}  {place:place_width$}  ")?;
        style.write_wrapped(&text, indent, out)?;
    }
    writeln!(out)
}

struct Row {
    severity: Severity,
    count: String,
    place: String,
    text: String,
}

impl Row {
    fn of(listed: &Listed<'_>) -> Row {
        let severity = listed.group.map_or(Severity::Error, |group| group.severity);
        let first = listed.kept.first();
        let place = match (first.and_then(|first| first.line), listed.count) {
            (None, _) => String::new(),
            (Some(line), 1) => format!("line {line}"),
            (Some(line), _) => format!("from line {line}"),
        };
        let text = match first {
            None => format!("{} not kept", grouped(listed.count)),
            Some(first) if listed.kept.iter().all(|other| other.headline() == first.headline()) => {
                first.headline().to_owned()
            }
            Some(first) => format!("{}, and the like", first.headline()),
        };
        Row {
            severity,
            count: counted(listed.count, severity.name()),
            place,
            text: format!("{text} [{}]", listed.name),
        }
    }
}
