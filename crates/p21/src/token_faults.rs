//! The messages for a token that is malformed, or stands in the wrong place.

use std::ops::Range;

use crate::edits::{self, Edit};
use crate::encoding::Charset;
use crate::fault::{Fault, FaultKind, quote};
use crate::lexer::{Kind, Token, joined, upper_case};
use crate::limits::{MAX_STRING_BYTES, MAX_TOKEN_BYTES};
use crate::{grouping, number, number_faults, string_faults};

/// The faults that a statement has had. Their cause is the exporter's habit, so one is enough.
#[derive(Default)]
pub(crate) struct Once {
    pub letter_case: Habit,
    pub encoding: Habit,
    pub grouping: Habit,
}

/// One fault that stands for several places. Its edits mend them all, or it has none.
#[derive(Default)]
pub(crate) struct Habit {
    /// Its place among the faults.
    index: Option<usize>,
    cannot_be_mended: bool,
}

impl Habit {
    /// Notes one place, with its edits if it can be mended.
    pub fn report(
        &mut self,
        faults: &mut Vec<Fault>,
        fault: impl FnOnce() -> Fault,
        edits: Option<Vec<Edit>>,
    ) {
        let index = *self.index.get_or_insert_with(|| {
            faults.push(fault());
            faults.len() - 1
        });
        match edits {
            Some(edits) if !self.cannot_be_mended => faults[index].edits.extend(edits),
            _ => self.give_up(faults),
        }
        if edits::are_too_many(&faults[index].edits) {
            self.give_up(faults);
        }
    }

    /// Takes its edits away.
    pub fn give_up(&mut self, faults: &mut [Fault]) {
        self.cannot_be_mended = true;
        if let Some(index) = self.index {
            faults[index].edits = Vec::new();
        }
    }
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

/// Reports the word at `span` if it is not in upper case.
pub(crate) fn check_case(bytes: &[u8], span: Range<usize>, habit: &mut Habit, faults: &mut Vec<Fault>) {
    let text = &bytes[span.clone()];
    if text.iter().any(u8::is_ascii_lowercase) {
        let edit = edits::upper_case(bytes, span.clone());
        let fault = || {
            Fault::new(FaultKind::LetterCase, span, format!("{} is not in upper case", quote(text)))
                .help(format!("write {}", quote(upper_case(text).as_bytes())))
        };
        habit.report(faults, fault, Some(vec![edit]));
    }
}

pub(crate) fn misplaced_address(bytes: &[u8], token: Token) -> Fault {
    let message =
        format!("{} is a value only in an ANCHOR or REFERENCE section", quote(&bytes[token.span()]));
    Fault::syntax(token.span(), message).help(
        "if it is a placeholder, fill it in; an item in another file needs an entry in the REFERENCE section",
    )
}

/// The fault for `token`, which stands where `expected` is due.
pub(crate) fn unexpected(bytes: &[u8], token: Token, expected: &str, at_end_of_file: bool) -> Fault {
    let text = &bytes[token.span()];
    let after_string = bytes[..token.start].ends_with(b"'");
    let fault = |message: String| Fault::syntax(token.span(), message);
    let regional = grouping::help(bytes, token.start, expected).filter(|_| !at_end_of_file);
    let fault = match token.kind {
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
    };
    Fault { help: regional.map(Into::into).or(fault.help), ..fault }
}

/// Reports what is wrong inside a token.
pub(crate) fn inspect(
    bytes: &[u8],
    token: Token,
    in_list: bool,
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
            check_case(bytes, token.span(), &mut once.letter_case, faults);
            if text.starts_with(b"!") {
                let message = format!("{} is user-defined, so only its references are checked", quote(text));
                faults.push(Fault::new(FaultKind::UserDefined, token.span(), message));
            }
        }
        Kind::Name | Kind::ValueName if number::name(text).is_none() => faults.push(huge_name(token)),
        Kind::BadNumber => faults.push(number_faults::fault(bytes, token, in_list)),
        Kind::Binary if !is_binary(&joined(text)) => {
            let help = if text.get(1).is_some_and(u8::is_ascii_digit) {
                "a binary is a digit from 0 to 3 that counts the padding bits, then upper-case hex digits"
            } else {
                "a string stands in plain apostrophes: 'text'"
            };
            faults.push(Fault::syntax(token.span(), format!("{} is not a binary", quote(text))).help(help));
        }
        Kind::String => string_faults::inspect(bytes, token.span(), charset, once, faults),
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
