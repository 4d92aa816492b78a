//! Names and numbers that an exporter wrote by its regional settings: `#1,001`, `1 234.5`, `2,5`.

use std::ops::Range;

use crate::fault::{Fault, quote};
use crate::lexer::{Kind, Lexer, Token};

/// Between groups of digits: the comma, the point, and the plain, no-break and narrow spaces.
const SEPARATORS: [&str; 5] = [",", ".", " ", "\u{a0}", "\u{202f}"];

/// The groups after the first in the largest name.
const MAX_GROUPS: usize = 6;

pub(crate) const CAUSE: &str = "the exporter formats numbers by the computer's regional settings";

pub(crate) fn digits_at(bytes: &[u8], at: usize) -> usize {
    bytes.get(at..).unwrap_or_default().iter().take_while(|byte| byte.is_ascii_digit()).count()
}

/// The offset after a separator and exactly three digits.
fn after_group(bytes: &[u8], at: usize, separator: &str) -> Option<usize> {
    let digits = bytes[at..].starts_with(separator.as_bytes()).then_some(at + separator.len())?;
    (digits_at(bytes, digits) == 3).then_some(digits + 3)
}

/// The longer names that the name `token` may be the start of: `#1,002` and `#1,002,003` for `#1`.
pub(crate) fn longer_names(bytes: &[u8], token: Token) -> impl Iterator<Item = Token> {
    let may_start = token.kind == Kind::Name && token.span().len() <= "#999".len();
    let first = SEPARATORS
        .into_iter()
        .find(|separator| may_start && after_group(bytes, token.end, separator).is_some());
    let ends = std::iter::successors(Some(token.end), move |&end| after_group(bytes, end, first?));
    ends.skip(1).take(MAX_GROUPS).map(move |end| Token { end, ..token })
}

/// The whole name, if `token` is the start of a definition such as `#1,001=`.
pub(crate) fn defined_name(bytes: &[u8], token: Token) -> Option<Token> {
    longer_names(bytes, token).last().filter(|name| Lexer::new(bytes, name.end).eat(b'='))
}

pub(crate) fn name_fault(bytes: &[u8], span: Range<usize>) -> Fault {
    let text = &bytes[span.clone()];
    let name = crate::number::name(text).unwrap_or_default();
    Fault::syntax(span, format!("the name {} is written with digit grouping", quote(text)))
        .help(format!("{CAUSE}: write #{name}, and every other name likewise"))
}

/// Whether `text` is like `1.234.567`.
pub(crate) fn has_grouping_points(text: &[u8]) -> bool {
    let first = usize::from(matches!(text.first(), Some(b'+' | b'-')));
    let length = digits_at(text, first);
    let mut ends = std::iter::successors(Some(first + length), |&end| after_group(text, end, "."));
    (1..=3).contains(&length) && ends.nth(2).is_some()
}

/// The help for text that cannot go on at `at`, if a number before it seems to.
pub(crate) fn help(bytes: &[u8], at: usize, expected: &str) -> Option<String> {
    let end = at - usize::from(bytes[..at].ends_with(b" "));
    let digits = bytes[..end].iter().rev().take_while(|byte| byte.is_ascii_digit()).count();
    let start = &bytes[..end - digits];
    let is_name = start.ends_with(b"#");
    let is_number = matches!(start.strip_suffix(b"-").unwrap_or(start).trim_ascii_end(), [.., b'(' | b',']);
    let is_group = |separator| digits <= 3 && after_group(bytes, end, separator).is_some();
    let grouping = "if this is digit grouping, write the digits without a separator";
    match bytes.get(end)? {
        _ if digits == 0 || !is_name && !is_number => None,
        b',' if is_number && expected == "`)`" && digits_at(bytes, end + 1) > 0 => {
            let cause = if is_group(",") { "a decimal comma or digit grouping" } else { "a decimal comma" };
            Some(format!("if this is {cause}, {CAUSE}; if it is a list, it needs parentheses of its own"))
        }
        b' ' if is_group(" ") => Some(format!("{grouping}; otherwise a comma is missing")),
        _ if [".", "'", "\u{2019}", "\u{a0}", "\u{202f}"].into_iter().any(is_group) => Some(grouping.into()),
        _ => None,
    }
}
