//! What stands where a number would, and is none: `1E5`, `-nan(ind)`, a date without apostrophes.

use crate::edits;
use crate::fault::{Fault, FaultKind, quote};
use crate::grouping::{self, digits_at};
use crate::lexer::{Kind, Lexer, Token, is_word, joined};
use crate::number;

/// No date and no payload of a NaN is longer.
const LONGEST: usize = 64;

/// `token` and what belongs to it as one malformed number, if it starts a NaN, an infinity or a date.
pub(crate) fn whole(bytes: &[u8], token: Token) -> Option<Token> {
    let may_start = match token.kind {
        Kind::Keyword | Kind::BadNumber | Kind::Other => true,
        Kind::Integer => matches!(bytes.get(token.end), Some(b'/' | b':')),
        _ => false,
    };
    let rest = may_start.then(|| &bytes[token.start..bytes.len().min(token.start + LONGEST)])?;
    let end = token.start + not_finite_length(rest).or_else(|| date_length(rest))?;
    // `INF(1.)` is a value with its type's name.
    (end >= token.end && !Lexer::new(bytes, end).eat(b'(')).then_some(Token {
        kind: Kind::BadNumber,
        end,
        ..token
    })
}

/// The length of a NaN or an infinity as C, Java or .NET print it, with the point that exporters add.
fn not_finite_length(text: &[u8]) -> Option<usize> {
    let sign = usize::from(matches!(text.first(), Some(b'+' | b'-')));
    let starts = |word: &&str| {
        text[sign..].get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word.as_bytes()))
    };
    let words = ["INFINITY", "INF", "NANQ", "NANS", "NAN", "QNAN", "SNAN", "∞"];
    let mut end = sign + words.into_iter().find(starts)?.len();
    if let [b'(', payload @ ..] = &text[end..] {
        let length = payload.iter().take_while(|&&byte| is_word(byte)).count();
        let is_value = sign == 0 && number::classify(&payload[..length]) == Kind::Integer;
        if payload.get(length) == Some(&b')') && !is_value {
            end += length + 2;
        }
    }
    if text.get(end) == Some(&b'.') {
        end += 1 + digits_at(text, end + 1);
    }
    Some(end)
}

/// The length of the date or time that `text` starts with: `2026-01-31T09:05:00`, `31.01.2026 09:05`.
fn date_length(text: &[u8]) -> Option<usize> {
    let first = digits_at(text, 0);
    let second = digits_at(text, first + 1);
    let third = digits_at(text, first + second + 2);
    let separator = *text.get(first)?;
    let is_date = match (first, separator, second, third) {
        (4, b'-' | b'/' | b'.', 1..=2, 1..=2) | (1..=2, b'-' | b'/' | b'.', 1..=2, 4) => {
            text[first + 1 + second] == separator
        }
        (8, b'T', 4 | 6, _) | (1..=2, b':', 2, _) => true,
        _ => false,
    };
    let belongs = |byte: &&u8| byte.is_ascii_alphanumeric() || b"+-./: ".contains(byte);
    let length = text.iter().take_while(belongs).count();
    // Only up to a mark that ends a value, so that no comment is cut in two.
    (is_date && matches!(text.get(length), Some(b',' | b')'))).then(|| text[..length].trim_ascii_end().len())
}

/// Whether `token` may be the digits after a decimal comma, as `5E-3` is in `(1,5E-3)`.
fn may_be_fraction(bytes: &[u8], token: Token) -> bool {
    let Some(before) = bytes[..token.start].strip_suffix(b",") else { return false };
    let digits = before.iter().rev().take_while(|byte| byte.is_ascii_digit()).count();
    let exponent = token.start + digits_at(bytes, token.start);
    digits > 0
        && matches!(
            before[..before.len() - digits].trim_ascii_end(),
            [.., b'(' | b','] | [.., b'(' | b',' | b' ', b'-']
        )
        && matches!(bytes.get(exponent), Some(b'E' | b'e'))
}

/// The fault of a malformed number. Only the schema can tell a decimal comma among a record's own
/// values, where `3,1E-05` is usual; in a list, an integer before a real is cause for doubt.
pub(crate) fn fault(bytes: &[u8], token: Token, in_list: bool) -> Fault {
    let text = &bytes[token.span()];
    let fault =
        |what: &str| Fault::new(FaultKind::MalformedNumber, token.span(), format!("{} {what}", quote(text)));
    let malformed = || fault("is not a number in ISO 10303-21");
    // A lone `-.` is read as zero, but nothing says that it is.
    let has_digits = text.iter().take_while(|byte| !byte.is_ascii_alphabetic()).any(u8::is_ascii_digit);
    match number::mend(text).filter(|_| has_digits) {
        Some(_) if in_list && may_be_fraction(bytes, token) => malformed().help(
            "if the comma before it is a decimal comma, write a point in its place; otherwise a real is like 1.E-6",
        ),
        Some(mended) => malformed()
            .help(format!("write {}", quote(mended.as_bytes())))
            .edits([edits::replace(bytes, token.span(), mended)]),
        None if date_length(&bytes[token.start..]).is_some() => {
            fault("is a date or a time without its apostrophes").help(format!("write '{}'", quote(text)))
        }
        None if not_finite_length(&joined(text)).is_some() || text.contains(&b'#') => {
            fault("is a NaN or an infinity, which ISO 10303-21 does not have")
                .help("a calculation failed in the exporter, and the value is lost: mend the model and export it again")
        }
        None if grouping::has_grouping_points(text) => fault("is written with digit grouping")
            .help(format!("{}; a real is like 1234567.5", grouping::CAUSE)),
        None => malformed().help("a real is like 1., -2.5 or 1.E-6"),
    }
}
