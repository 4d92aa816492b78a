//! Where a statement ends, even if its semicolon or an apostrophe is missing.
//!
//! The answer depends on nothing but the text from the statement on, so the scan that builds the
//! index and the parser that reads an instance later agree on it.

use crate::grouping;
use crate::lexer::{Kind, Lexer, after, is_break, is_word, skip_breaks, skip_space};

/// How far recovery looks for the next token. Bounded, since a comment on the way need not close.
const LOOKAHEAD: usize = 1024;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Ending {
    Semicolon,
    /// The next statement starts without a semicolon before it.
    NextStatement,
    EndOfFile,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct End {
    /// The offset after the statement, and after its semicolon if it has one.
    pub at: usize,
    pub ending: Ending,
}

/// Whether `#12=` or `#1,012=` stands at `at`.
pub(crate) fn starts_instance(bytes: &[u8], at: usize) -> bool {
    let mut lexer = Lexer::new(bytes, at);
    bytes.get(at) == Some(&b'#') && {
        let name = lexer.next();
        name.kind == Kind::Name && (lexer.eat(b'=') || grouping::defined_name(bytes, name).is_some())
    }
}

/// The offset after `word`, if it stands at `at` and no letter follows on its line.
pub(crate) fn after_word(bytes: &[u8], at: usize, word: &str) -> Option<usize> {
    after(bytes, at, word.as_bytes()).filter(|&end| !bytes.get(end).is_some_and(|&byte| is_word(byte)))
}

/// Whether `ENDSEC;` or the end marker stands at `at`.
fn ends_section(bytes: &[u8], at: usize) -> bool {
    ["ENDSEC", "END-ISO-10303-21"]
        .iter()
        .filter_map(|word| after(bytes, at, word.as_bytes()))
        .any(|end| bytes.get(skip_breaks(bytes, end)) == Some(&b';'))
}

/// The end of the statement whose text goes on at `from`.
pub(crate) fn statement_end(bytes: &[u8], from: usize, in_header: bool) -> End {
    let mut lexer = Lexer::new(bytes, from);
    let mut depth = 0_i64;
    let mut closed = false;
    loop {
        let previous = lexer.at;
        let token = lexer.next();
        let next_statement = End { at: previous, ending: Ending::NextStatement };
        match token.kind {
            Kind::End => return End { at: bytes.len(), ending: Ending::EndOfFile },
            Kind::Mark(b'(') => depth += 1,
            Kind::Mark(b')') => {
                depth -= 1;
                closed = depth == 0;
            }
            // Inside parentheses it may be a mistyped comma.
            Kind::Mark(b';') if depth <= 0 || may_start_statement(bytes, token.end) => {
                return End { at: token.end, ending: Ending::Semicolon };
            }
            Kind::Name if starts_instance(bytes, token.start) => return next_statement,
            Kind::Keyword if ends_section(bytes, token.start) => return next_statement,
            Kind::Keyword if in_header && closed && is_break(bytes[token.start - 1]) => {
                return next_statement;
            }
            // An apostrophe that a string would swallow must open none, or recovery is quadratic.
            Kind::Other => lexer.at = after(bytes, token.start, b"\\S\\'").unwrap_or(lexer.at),
            Kind::String | Kind::OpenString => {
                if !is_evidently_closed(bytes, token.end)
                    && let Some(at) = end_inside(bytes, token.start, token.end, in_header)
                {
                    return End { at, ending: Ending::Semicolon };
                }
            }
            _ => {}
        }
    }
}

/// Whether what follows a string at `end` shows that its last apostrophe was meant to close it.
fn is_evidently_closed(bytes: &[u8], end: usize) -> bool {
    let near = &bytes[..bytes.len().min(end + LOOKAHEAD)];
    let next = skip_space(near, end);
    match near.get(next) {
        Some(b',' | b')') => true,
        // The parenthesis is what is missing.
        Some(b';') => {
            let next = skip_space(near, next + 1);
            starts_instance(near, next) || ends_section(near, next)
        }
        // Where the next token is out of sight, the grammar's reading stands.
        Some(b'/') => after(near, next, b"/*").is_some(),
        Some(_) => false,
        None => near.len() < bytes.len(),
    }
}

fn may_start_statement(bytes: &[u8], at: usize) -> bool {
    let at = skip_space(bytes, at);
    bytes.get(at).is_none_or(|byte| byte.is_ascii_alphabetic() || *byte == b'/') || starts_instance(bytes, at)
}

/// Where the statement evidently ends inside a string that ran on for want of an apostrophe.
fn end_inside(bytes: &[u8], start: usize, end: usize, in_header: bool) -> Option<usize> {
    memchr::memchr_iter(b';', &bytes[start..end]).map(|offset| start + offset + 1).find(|&at| {
        let near = &bytes[..bytes.len().min(at + LOOKAHEAD)];
        bytes[start..at - 1].trim_ascii_end().ends_with(b")") && {
            let next = skip_space(near, at);
            starts_instance(near, next)
                || ends_section(near, next)
                || in_header && after(near, next, b"FILE_").is_some()
        }
    })
}
