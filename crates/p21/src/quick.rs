//! A cursor that accepts only faultless tokens, and builds nothing.
//!
//! Nearly all instances are faultless, so the checker first walks each with this. `None` never
//! means a fault, only that the parser must look. Whatever this accepts, the parser accepts too.

use crate::encoding::Charset;
use crate::lexer::{is_blank, is_word, skip_space};
use crate::limits::{MAX_INSTANCE_BYTES, MAX_NESTING, MAX_STRING_BYTES, MAX_TOKEN_BYTES};
use crate::string::{self, Piece};
use crate::{simd, token_faults};

pub use crate::fault::quote;
pub use crate::number::real as parse_real;
pub use crate::string::decode as decode_string;

/// The value of an integer, if it fits.
pub fn parse_integer(token: &[u8]) -> Option<i64> {
    match *token {
        [digit @ b'0'..=b'9'] => Some(i64::from(digit - b'0')),
        _ => crate::number::parse(token),
    }
}

/// The bits of the binary that opens at `open`.
pub fn decode_binary(bytes: &[u8], open: usize) -> Vec<bool> {
    let close = simd::find(bytes, open + 1, [b'"']).unwrap_or(bytes.len());
    crate::tree::bits(&crate::lexer::joined(&bytes[open + 1..close]))
}

/// A place in the text of an instance.
#[derive(Clone, Copy)]
pub struct Quick<'a> {
    bytes: &'a [u8],
    /// The offset of the next byte.
    pub at: usize,
    raw_utf8: bool,
}

/// The two kinds of number.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Number {
    /// Without a point.
    Integer,
    /// With one.
    Real,
}

impl<'a> Quick<'a> {
    #[inline(always)]
    pub(crate) fn new(bytes: &'a [u8], at: usize, charset: Charset) -> Quick<'a> {
        Quick { bytes, at, raw_utf8: matches!(charset, Charset::Allowed) }
    }

    #[inline(always)]
    fn byte(&self) -> u8 {
        self.bytes.get(self.at).copied().unwrap_or(0)
    }

    /// Moves to the next token, and returns its first byte.
    #[inline(always)]
    pub fn peek(&mut self) -> u8 {
        let mut byte = self.byte();
        while byte <= b' ' && is_blank(byte) {
            self.at += 1;
            byte = self.byte();
        }
        if byte == b'/' {
            self.at = skip_space(self.bytes, self.at);
            byte = self.byte();
        }
        byte
    }

    /// Takes a punctuation mark.
    #[inline(always)]
    pub fn eat(&mut self, mark: u8) -> Option<()> {
        (self.byte() == mark || self.peek() == mark).then(|| self.at += 1)
    }

    /// Takes the `,` or `)` after a member. Returns whether another member follows.
    #[inline(always)]
    pub fn more(&mut self) -> Option<bool> {
        let mut byte = self.byte();
        if byte != b',' && byte != b')' {
            byte = self.peek();
        }
        self.at += 1;
        (byte == b',' || byte == b')').then_some(byte == b',')
    }

    /// Takes the semicolon of the instance that started at `start`.
    #[inline(always)]
    pub fn end(&mut self, start: usize) -> Option<()> {
        self.eat(b';').filter(|()| self.at - start <= MAX_INSTANCE_BYTES)
    }

    /// Takes this very keyword.
    #[inline(always)]
    pub fn word(&mut self, word: &[u8]) -> Option<()> {
        self.peek();
        self.bytes.get(self.at..)?.starts_with(word).then(|| self.at += word.len())
    }

    /// Takes the upper-case word at the cursor.
    #[inline]
    pub fn keyword(&mut self) -> Option<&'a [u8]> {
        let rest = self.bytes.get(self.at..)?;
        let length = rest.iter().take_while(|&&byte| is_word(byte) && !byte.is_ascii_lowercase()).count();
        self.at += length;
        (length > 0 && length + 2 <= MAX_TOKEN_BYTES && !rest[0].is_ascii_digit()).then(|| &rest[..length])
    }

    /// Takes the `.ITEM.` at the cursor, and returns it without the dots.
    #[inline]
    pub fn enumeration(&mut self) -> Option<&'a [u8]> {
        self.at += 1;
        let item = self.keyword()?;
        (self.byte() == b'.').then(|| self.at += 1)?;
        Some(item)
    }

    /// Takes the `#12` at the cursor.
    #[inline(always)]
    pub fn reference(&mut self) -> Option<u64> {
        let (name, end) = simd::decimal(self.bytes, self.at + 1)?;
        self.at = end;
        Some(name)
    }

    /// Takes the string at the cursor, and returns its length in characters.
    #[inline(always)]
    pub fn string(&mut self) -> Option<usize> {
        let open = self.at;
        let close = simd::find_string_special(self.bytes, open + 1)?;
        let (end, length) =
            if self.bytes[close] == b'\'' && matches!(self.bytes.get(close + 1), Some(b',' | b')' | b' ')) {
                (close + 1, close - open - 1)
            } else {
                escaped_string(self.bytes, open, self.raw_utf8)?
            };
        self.at = end;
        (end - open <= MAX_STRING_BYTES).then_some(length)
    }

    /// Takes the binary at the cursor, and returns its length in bits.
    pub fn binary(&mut self) -> Option<usize> {
        let token = &self.bytes[self.at..=simd::find(self.bytes, self.at + 1, [b'"', b';'])?];
        self.at += token.len();
        (token_faults::is_binary(token) && token.len() <= MAX_STRING_BYTES)
            .then(|| 4 * (token.len() - 3) - usize::from(token[1] - b'0'))
    }

    /// Takes the number at the cursor. The caller checks that a `,` or `)` follows.
    #[inline(always)]
    pub fn number(&mut self) -> Option<Number> {
        if let Some(window) = self.bytes.get(self.at..)?.first_chunk::<32>() {
            let others = !u64::from(simd::digit_mask(window));
            let digits_end = |from: usize| from + (others >> from).trailing_zeros() as usize;
            let byte = |at: usize| window[at & 31];
            let is_sign = |at: usize| usize::from(matches!(byte(at), b'+' | b'-'));
            let first = is_sign(0);
            let mut end = digits_end(first);
            let mut sound = end > first;
            let mut number = Number::Integer;
            if byte(end) == b'.' {
                number = Number::Real;
                end = digits_end(end + 1);
                if byte(end) == b'E' {
                    let exponent = end + 1 + is_sign(end + 1);
                    end = digits_end(exponent);
                    sound &= end > exponent;
                }
            }
            if end < 32 {
                self.at += end;
                return sound.then_some(number);
            }
        }
        let (end, number) = long_number(self.bytes, self.at)?;
        self.at = end;
        Some(number)
    }

    /// Takes a list of any values. `defined` says whether a reference is.
    pub fn any_list(&mut self, depth: usize, defined: &mut impl FnMut(u64) -> bool) -> Option<()> {
        self.eat(b'(').filter(|()| depth < MAX_NESTING)?;
        if self.eat(b')').is_some() {
            return Some(());
        }
        loop {
            self.any_value(depth, defined)?;
            if !self.more()? {
                return Some(());
            }
        }
    }

    /// Takes any value.
    #[inline(always)]
    pub fn any_value(&mut self, depth: usize, defined: &mut impl FnMut(u64) -> bool) -> Option<()> {
        match self.peek() {
            b'#' => defined(self.reference()?).then_some(()),
            b'\'' => self.string().map(drop),
            b'0'..=b'9' | b'+' | b'-' => self.number().map(drop),
            mark @ (b'$' | b'*') => self.eat(mark),
            b'.' => self.enumeration().map(drop),
            b'(' => self.any_list(depth + 1, defined),
            b'"' => self.binary().map(drop),
            _ => self.any_typed(depth + 1, defined),
        }
    }

    fn any_typed(&mut self, depth: usize, defined: &mut impl FnMut(u64) -> bool) -> Option<()> {
        self.keyword().filter(|_| depth < MAX_NESTING)?;
        self.eat(b'(')?;
        self.any_value(depth, defined)?;
        self.eat(b')')
    }
}

#[inline(never)]
fn escaped_string(bytes: &[u8], open: usize, raw_utf8: bool) -> Option<(usize, usize)> {
    let (mut length, mut sound) = (0, true);
    let end = string::walk(bytes, open, |piece| match piece {
        Piece::Plain(range) => length += range.len(),
        Piece::Escaped(_) => length += 1,
        Piece::Raw(at) => {
            sound &= raw_utf8 && !bytes[at].is_ascii();
            length += usize::from(bytes[at] & 0xc0 != 0x80);
        }
        Piece::Bad(..) => sound = false,
    })?;
    sound.then_some((end, length))
}

#[cold]
fn long_number(bytes: &[u8], at: usize) -> Option<(usize, Number)> {
    let length =
        bytes[at..].iter().take_while(|byte| matches!(byte, b'0'..=b'9' | b'+' | b'-' | b'.' | b'E')).count();
    match crate::number::classify(&bytes[at..at + length]) {
        _ if length > MAX_TOKEN_BYTES => None,
        crate::lexer::Kind::Integer => Some((at + length, Number::Integer)),
        crate::lexer::Kind::Real => Some((at + length, Number::Real)),
        _ => None,
    }
}
