//! The messages for a token that is malformed, or stands in the wrong place.

use crate::encoding::Charset;
use crate::fault::{Fault, FaultKind, quote};
use crate::lexer::{Kind, Token, joined, upper_case};
use crate::limits::{MAX_STRING_BYTES, MAX_TOKEN_BYTES};
use crate::number;
use crate::string::{self, Piece};

/// The warnings that a statement has had. Their cause is the exporter's habit, so one is enough.
#[derive(Default)]
pub(crate) struct Once {
    letter_case: bool,
    encoding: bool,
}

pub(crate) fn is_not_a_number(keyword: &[u8]) -> bool {
    ["NAN", "INF", "INFINITY"].iter().any(|word| keyword.eq_ignore_ascii_case(word.as_bytes()))
}

pub(crate) fn missing_semicolon(after: usize) -> Fault {
    Fault::syntax(after - 1..after, "a `;` is missing after this")
}

pub(crate) fn cut_off(bytes: &[u8], expected: &str) -> Fault {
    let end = bytes.trim_ascii_end().len();
    Fault::syntax(
        end.saturating_sub(1)..end,
        format!("the file is truncated: it ends where {expected} is due"),
    )
    .help("export or copy it again; a whole file ends with END-ISO-10303-21;")
}

pub(crate) fn wrong_case(span: std::ops::Range<usize>, text: &[u8]) -> Fault {
    Fault::new(FaultKind::LetterCase, span, format!("{} is not in upper case", quote(text)))
        .help(format!("write {}", quote(upper_case(text).as_bytes())))
}

/// The fault for `token`, which stands where `expected` is due.
pub(crate) fn unexpected(bytes: &[u8], token: Token, expected: &str, at_end_of_file: bool) -> Fault {
    let text = &bytes[token.span()];
    let after_string = bytes[..token.start].ends_with(b"'");
    let fault = |message: String| Fault::syntax(token.span(), message);
    match token.kind {
        Kind::OpenString if text.len() > MAX_STRING_BYTES => {
            Fault::limit(token.span(), "this string never closes, and is", MAX_STRING_BYTES, "bytes")
        }
        Kind::OpenString if at_end_of_file => fault("the file is truncated: this string never closes".into()),
        Kind::OpenString => fault("this string never closes".into())
            .help("end it with an apostrophe; one inside a string is written twice"),
        Kind::OpenComment => {
            fault("this comment never closes, or the file is truncated".into()).help("end it with */")
        }
        _ if at_end_of_file => cut_off(bytes, expected),
        Kind::End => {
            let end = bytes.trim_ascii_end().len();
            Fault::syntax(end.saturating_sub(1)..end, format!("expected {expected} after this"))
        }
        _ => {
            let found = match String::from_utf8_lossy(&text[..text.len().min(4)]).chars().next() {
                Some(first) if !first.is_ascii_graphic() => {
                    format!("the character U+{:04X}", u32::from(first))
                }
                _ => format!("`{}`", quote(text)),
            };
            let fault = fault(format!("expected {expected}, found {found}"));
            match (token.kind, expected) {
                (Kind::Keyword, _) if after_string => {
                    fault.help("an apostrophe inside a string is written twice: 'it''s'")
                }
                (Kind::Mark(b',' | b')'), "a value") => {
                    fault.help("remove the comma before it, or write $ for a value that is unset")
                }
                (Kind::Mark(b';'), "`,` or `)`") => fault.help("a closing parenthesis is missing"),
                (Kind::Mark(b')'), "`;`") => fault.help("there is one closing parenthesis too many"),
                (Kind::Keyword, "a value") => {
                    fault.help("a string stands in apostrophes, and an enumeration item between dots")
                }
                (Kind::Other, _) if text.starts_with(b"\"") || text.starts_with(b"\xe2\x80") => {
                    fault.help("a string stands in plain apostrophes: 'text'")
                }
                (Kind::Other, _) if text.starts_with(b".") => {
                    fault.help("an enumeration item stands between dots: .ITEM.")
                }
                _ => fault,
            }
        }
    }
}

/// Reports what is wrong inside a token.
pub(crate) fn inspect(
    bytes: &[u8],
    token: Token,
    charset: Charset,
    once: &mut Once,
    faults: &mut Vec<Fault>,
) {
    let text = &bytes[token.span()];
    let (what, limit) = match token.kind {
        Kind::String => ("this string is", MAX_STRING_BYTES),
        Kind::Binary => ("this binary is", MAX_STRING_BYTES),
        _ => ("this token is", MAX_TOKEN_BYTES),
    };
    if text.len() > limit {
        faults.push(Fault::limit(token.span(), what, limit, "bytes"));
        return;
    }
    match token.kind {
        Kind::Keyword | Kind::Enumeration | Kind::Constant => {
            if text.iter().any(u8::is_ascii_lowercase) && !std::mem::replace(&mut once.letter_case, true) {
                faults.push(wrong_case(token.span(), text));
            }
            if text.starts_with(b"!") {
                let message = format!("{} is user-defined, so only its references are checked", quote(text));
                faults.push(Fault::new(FaultKind::UserDefined, token.span(), message));
            }
        }
        Kind::Name | Kind::ValueName if number::name(text).is_none() => faults.push(huge_name(token)),
        Kind::BadNumber => {
            let message = format!("{} is not a number in ISO 10303-21", quote(text));
            let help = match number::mend(text) {
                Some(mended) => format!("write {}", quote(mended.as_bytes())),
                None => "a real is like 1., -2.5 or 1.E-6; there is no infinity and no NaN".into(),
            };
            faults.push(Fault::new(FaultKind::MalformedNumber, token.span(), message).help(help));
        }
        Kind::Binary if !is_binary(&joined(text)) => {
            let help = if text.get(1).is_some_and(u8::is_ascii_digit) {
                "a binary is a digit from 0 to 3 that counts the padding bits, then upper-case hex digits"
            } else {
                "a string stands in plain apostrophes: 'text'"
            };
            faults.push(Fault::syntax(token.span(), format!("{} is not a binary", quote(text))).help(help));
        }
        Kind::String => inspect_string(bytes, token.start, charset, once, faults),
        _ => {}
    }
}

pub(crate) fn huge_name(token: Token) -> Fault {
    Fault::limit(token.span(), "this name is", 64, "bits")
}

pub(crate) fn is_binary(token: &[u8]) -> bool {
    match token {
        b"\"0\"" => true,
        [b'"', b'0'..=b'3', digits @ .., b'"'] => {
            !digits.is_empty() && digits.iter().all(|digit| matches!(digit, b'0'..=b'9' | b'A'..=b'F'))
        }
        _ => false,
    }
}

fn inspect_string(bytes: &[u8], open: usize, charset: Charset, once: &mut Once, faults: &mut Vec<Fault>) {
    let mut bad_escape = false;
    string::walk(bytes, open, |piece| match piece {
        Piece::Bad(span, reason) if !std::mem::replace(&mut bad_escape, true) => {
            let fault = Fault::new(FaultKind::BadEscape, span, reason);
            faults.push(match reason {
                string::LONE_BACKSLASH => fault.help("write each backslash of the text twice: \\\\"),
                _ => fault,
            });
        }
        Piece::Raw(at) if !charset.allows(bytes[at]) && !std::mem::replace(&mut once.encoding, true) => {
            let near = joined(&bytes[at..bytes.len().min(at + 8)]);
            let character = String::from_utf8_lossy(&near).chars().next().unwrap_or_default();
            let span = at..at + character.len_utf8().min(near.len());
            let fault = Fault::new(FaultKind::Encoding, span, charset.describe(character));
            faults.push(fault.help(format!("write {} for it", string::escape_for(character))));
        }
        _ => {}
    });
}
