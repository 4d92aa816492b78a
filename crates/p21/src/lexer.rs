//! Tokens, with line breaks dropped wherever they stand (clause 5.6).

use std::borrow::Cow;
use std::ops::Range;

use crate::{number, string};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    /// One of `( ) , ; = $ * / { } : &`.
    Mark(u8),
    Keyword,
    /// `#12`
    Name,
    /// `@12`
    ValueName,
    /// `#NAME` or `@NAME`
    Constant,
    Integer,
    Real,
    BadNumber,
    String,
    Enumeration,
    Binary,
    /// `<uri>`
    Resource,
    OpenString,
    OpenComment,
    /// Text that starts no token.
    Other,
    End,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Token {
    pub kind: Kind,
    pub start: usize,
    pub end: usize,
}

impl Token {
    pub fn span(&self) -> Range<usize> {
        self.start..self.end
    }

    pub fn is(&self, mark: u8) -> bool {
        self.kind == Kind::Mark(mark)
    }
}

pub(crate) fn is_break(byte: u8) -> bool {
    matches!(byte, b'\r' | b'\n')
}

#[inline(always)]
pub(crate) fn is_blank(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r')
}

/// A control octet that is no blank.
pub(crate) fn is_control(byte: u8) -> bool {
    byte.is_ascii_control() && !is_blank(byte)
}

#[inline(always)]
pub(crate) fn is_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

#[inline]
pub(crate) fn skip_breaks(bytes: &[u8], mut at: usize) -> usize {
    while bytes.get(at).is_some_and(|&byte| is_break(byte)) {
        at += 1;
    }
    at
}

/// A token without its line breaks.
pub(crate) fn joined(token: &[u8]) -> Cow<'_, [u8]> {
    if token.iter().any(|&byte| is_break(byte)) {
        token.iter().copied().filter(|&byte| !is_break(byte)).collect()
    } else {
        Cow::Borrowed(token)
    }
}

/// A keyword or an enumeration item as it is meant: joined, and in upper case.
pub(crate) fn upper_case(token: &[u8]) -> Cow<'_, str> {
    // Without an early exit, so that it is vectorised.
    if token.iter().fold(false, |any, &byte| any | is_break(byte) | byte.is_ascii_lowercase()) {
        Cow::Owned(String::from_utf8_lossy(&joined(token)).to_ascii_uppercase())
    } else {
        lossy(token)
    }
}

/// What stands between the brackets of `<uri>`.
pub(crate) fn address(token: &[u8]) -> String {
    String::from_utf8_lossy(&joined(&token[1..token.len() - 1])).into_owned()
}

/// [`String::from_utf8_lossy`], which is slow on text that needs no mending.
pub(crate) fn lossy(bytes: &[u8]) -> Cow<'_, str> {
    str::from_utf8(bytes).map_or_else(|_| String::from_utf8_lossy(bytes), Cow::Borrowed)
}

/// The offset after `text`, if it stands at `at` in any letter case.
pub(crate) fn after(bytes: &[u8], mut at: usize, text: &[u8]) -> Option<usize> {
    for (index, wanted) in text.iter().enumerate() {
        if index > 0 {
            at = skip_breaks(bytes, at);
        }
        if !bytes.get(at)?.eq_ignore_ascii_case(wanted) {
            return None;
        }
        at += 1;
    }
    Some(at)
}

/// The offset after the comment whose text starts at `at`.
pub(crate) fn comment_end(bytes: &[u8], at: usize) -> Option<usize> {
    memchr::memchr_iter(b'*', &bytes[at..]).find_map(|star| after(bytes, at + star, b"*/"))
}

/// Skips blanks, control octets, comments and print control directives. It stops at a comment that
/// never closes.
#[inline]
pub(crate) fn skip_space(bytes: &[u8], at: usize) -> usize {
    let starts_token =
        bytes.get(at).is_some_and(|&byte| byte.is_ascii_graphic() && byte != b'/' && byte != b'\\');
    if starts_token { at } else { skip_some_space(bytes, at) }
}

fn skip_some_space(bytes: &[u8], mut at: usize) -> usize {
    while let Some(next) = after_one_space(bytes, at) {
        at = next;
    }
    at
}

/// The offset after the one blank, control octet, comment or directive at `at`.
#[inline(always)]
pub(crate) fn after_one_space(bytes: &[u8], at: usize) -> Option<usize> {
    match bytes.get(at)? {
        ..=b' ' | 0x7f => Some(at + 1),
        b'/' => comment_end(bytes, after(bytes, at, b"/*")?),
        b'\\' => after(bytes, at, b"\\N\\").or_else(|| after(bytes, at, b"\\F\\")),
        _ => None,
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Lexer<'a> {
    pub bytes: &'a [u8],
    pub at: usize,
}

impl<'a> Lexer<'a> {
    pub fn new(bytes: &'a [u8], at: usize) -> Lexer<'a> {
        Lexer { bytes, at }
    }

    pub fn text(&self, token: Token) -> &'a [u8] {
        &self.bytes[token.span()]
    }

    pub fn peek(&self) -> Token {
        let mut ahead = *self;
        ahead.next()
    }

    /// Takes the next token if it is this mark.
    pub fn eat(&mut self, mark: u8) -> bool {
        let at = skip_space(self.bytes, self.at);
        let found = self.bytes.get(at) == Some(&mark);
        if found {
            self.at = at + 1;
        }
        found
    }

    pub fn next(&mut self) -> Token {
        let start = skip_space(self.bytes, self.at);
        let Some(&first) = self.bytes.get(start) else {
            self.at = start;
            return Token { kind: Kind::End, start, end: start };
        };
        self.at = start + 1;
        let kind = match first {
            b'/' if self.take(|byte| byte == b'*') => self.rest(Kind::OpenComment),
            b'(' | b')' | b',' | b';' | b'=' | b'$' | b'*' | b'/' | b'{' | b'}' | b':' | b'&' => {
                Kind::Mark(first)
            }
            b'\'' => match string::end(self.bytes, start) {
                Some(end) => {
                    self.at = end;
                    Kind::String
                }
                None => self.rest(Kind::OpenString),
            },
            b'#' | b'@' => self.name(first),
            b'0'..=b'9' | b'+' | b'-' => self.number(start),
            b'.' if self.take(|byte| byte.is_ascii_digit()) => self.number(start),
            b'.' => self.enclosed(is_word, b'.', Kind::Enumeration),
            b'"' => self.enclosed(|byte| byte.is_ascii_alphanumeric(), b'"', Kind::Binary),
            b'<' => self.resource(start),
            b'!' if !self.take(|byte| byte.is_ascii_alphabetic() || byte == b'_') => Kind::Other,
            b'!' | b'_' | b'A'..=b'Z' | b'a'..=b'z' => {
                self.take_all(is_word);
                Kind::Keyword
            }
            _ => {
                self.take_all(|byte| byte & 0xc0 == 0x80);
                Kind::Other
            }
        };
        Token { kind, start, end: self.at }
    }

    fn rest(&mut self, kind: Kind) -> Kind {
        self.at = self.bytes.len();
        kind
    }

    fn take(&mut self, wanted: impl Fn(u8) -> bool) -> bool {
        let at = skip_breaks(self.bytes, self.at);
        let found = self.bytes.get(at).is_some_and(|&byte| wanted(byte));
        if found {
            self.at = at + 1;
        }
        found
    }

    fn take_all(&mut self, wanted: impl Fn(u8) -> bool) -> bool {
        let start = self.at;
        while self.take(&wanted) {
            self.at +=
                self.bytes[self.at..].iter().take_while(|&&byte| wanted(byte) && !is_break(byte)).count();
        }
        self.at > start
    }

    fn enclosed(&mut self, inside: impl Fn(u8) -> bool, close: u8, kind: Kind) -> Kind {
        let filled = self.take_all(inside);
        if self.take(|byte| byte == close) && filled { kind } else { Kind::Other }
    }

    /// A `<` that never closes stands alone, or it would swallow the statements after it.
    fn resource(&mut self, start: usize) -> Kind {
        let kind = self.enclosed(|byte| !b"<> \t".contains(&byte), b'>', Kind::Resource);
        if kind == Kind::Other {
            self.at = start + 1;
        }
        kind
    }

    fn name(&mut self, sigil: u8) -> Kind {
        if self.take_all(|byte| byte.is_ascii_digit()) {
            if sigil == b'#' { Kind::Name } else { Kind::ValueName }
        } else if self.take_all(is_word) {
            Kind::Constant
        } else {
            Kind::Other
        }
    }

    /// Takes all that could belong to a number, so that a malformed one is one fault.
    fn number(&mut self, start: usize) -> Kind {
        loop {
            self.take_all(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'.' | b'+' | b'-'));
            // Microsoft's C library prints 1.#INF and -1.#IND.
            match self.bytes.get(self.at..self.at + 2) {
                Some([b'#', letter]) if letter.is_ascii_alphabetic() => self.at += 1,
                _ => return number::classify(&self.bytes[start..self.at]),
            }
        }
    }
}
