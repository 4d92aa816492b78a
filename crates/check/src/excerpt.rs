//! From a span of the text to a place in the file, with the piece of its line that a finding shows.

use std::ops::Range;

use stepcheck_p21::Exchange;

use crate::{Edit, Location};

/// The bytes shown on either side of the offending text, and of that text, in a long line.
const CONTEXT: usize = 60;
/// A line up to this long is shown whole.
const WHOLE_LINE: usize = 160;

pub(crate) fn locate(exchange: &Exchange, span: Range<usize>) -> Location {
    let bytes = exchange.text();
    let is_break = |byte: &u8| matches!(byte, b'\r' | b'\n');
    let start = span.start.min(bytes.len());
    let (earliest, latest) = (start.saturating_sub(WHOLE_LINE + 1), bytes.len().min(start + WHOLE_LINE + 1));
    let line_start =
        bytes[earliest..start].iter().rposition(is_break).map_or(earliest, |at| earliest + at + 1);
    let line_end = bytes[start..latest].iter().position(is_break).map_or(latest, |at| start + at);
    let boundary = |at: usize| (at..line_end).find(|&at| bytes[at] & 0xc0 != 0x80).unwrap_or(line_end);
    let mut shown = line_start..line_end;
    let mut end = span.end.clamp(start, line_end);
    if shown.len() > WHOLE_LINE {
        end = end.min(start + CONTEXT);
        shown = boundary(line_start.max(start.saturating_sub(CONTEXT))).min(start)
            ..boundary(line_end.min(end + CONTEXT));
    }
    let end = boundary(end);
    let mut excerpt = String::from(if shown.start > line_start { "…" } else { "" });
    let mut push = |range: Range<usize>| {
        excerpt.push_str(String::from_utf8_lossy(&bytes[range]).trim_start_matches('\u{feff}'));
        excerpt.len()
    };
    let highlight = push(shown.start..start)..push(start..end);
    push(end..shown.end);
    if shown.end < line_end {
        excerpt.push('…');
    }
    let Edit { bytes, line, column, end_line, end_column, .. } = edit(exchange, span, String::new());
    Location { line, column, end_line, end_column, bytes, excerpt, highlight }
}

pub(crate) fn edit(exchange: &Exchange, span: Range<usize>, text: String) -> Edit {
    let (start, end) = (exchange.position(span.start), exchange.position(span.end));
    Edit {
        bytes: exchange.original_offset(span.start)..exchange.original_offset(span.end),
        text,
        line: start.line,
        column: start.column,
        end_line: end.line,
        end_column: end.column,
    }
}
