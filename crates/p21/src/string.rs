//! Strings and their escapes (clause 6.4.3).

use std::borrow::Cow;
use std::ops::Range;

use encoding_rs::Encoding;

use crate::lexer::{lossy, skip_breaks};
use crate::simd;

/// A part of a string, from one pass from the left.
pub(crate) enum Piece {
    /// Printable ASCII that stands for itself.
    Plain(Range<usize>),
    /// What an escape, or a part of one, stands for.
    Escaped(char),
    /// A control character or a byte outside ASCII.
    Raw(usize),
    /// A backslash that starts no valid escape, and the reason.
    Bad(Range<usize>, &'static str),
}

pub(crate) const LONE_BACKSLASH: &str = "this backslash starts no escape";
pub(crate) const LOWER_CASE_HEX: &str = "the hex digits of an escape must be in upper case";
pub(crate) const LONE_SURROGATE: &str =
    "this escape holds half of a UTF-16 surrogate pair, which is no character";

/// What the escapes so far mean for the next.
struct State {
    /// The letter of the last `\PA\`.
    page: u8,
    /// The last `\X2\` ended inside a surrogate pair, which the next completes.
    in_pair: bool,
}

/// Reads bytes, with line breaks dropped.
#[derive(Clone, Copy)]
struct Reader<'a> {
    bytes: &'a [u8],
    at: usize,
}

impl Reader<'_> {
    fn next(&mut self) -> Option<u8> {
        let at = skip_breaks(self.bytes, self.at);
        let byte = *self.bytes.get(at)?;
        self.at = at + 1;
        Some(byte)
    }

    fn eat(&mut self, text: &[u8]) -> bool {
        let mut ahead = *self;
        let found = text.iter().all(|&byte| ahead.next() == Some(byte));
        if found {
            *self = ahead;
        }
        found
    }

    /// The value of `count` hex digits. Lower-case ones are read too, and noted.
    fn hex(&mut self, count: usize, lower_case: &mut bool) -> Option<u32> {
        let mut ahead = *self;
        let mut value = 0;
        for _ in 0..count {
            let digit = ahead.next()?;
            value = value << 4 | char::from(digit).to_digit(16)?;
            *lower_case |= digit.is_ascii_lowercase();
        }
        *self = ahead;
        Some(value)
    }
}

/// Walks the string that opens at `open`. Returns the offset after its closing apostrophe.
pub(crate) fn walk(bytes: &[u8], open: usize, mut visit: impl FnMut(Piece)) -> Option<usize> {
    let mut reader = Reader { bytes, at: open + 1 };
    let mut state = State { page: b'A', in_pair: false };
    loop {
        let special = simd::find_string_special(bytes, reader.at)?;
        if special > reader.at {
            visit(Piece::Plain(reader.at..special));
        }
        reader.at = special + 1;
        match bytes[special] {
            b'\'' if reader.eat(b"'") => visit(Piece::Escaped('\'')),
            b'\'' => return Some(reader.at),
            b'\\' => escape(&mut reader, &mut state, &mut visit),
            b'\r' | b'\n' => {}
            _ => visit(Piece::Raw(special)),
        }
    }
}

/// Reads what follows a backslash.
fn escape(reader: &mut Reader<'_>, state: &mut State, visit: &mut impl FnMut(Piece)) {
    let after_backslash = *reader;
    let start = reader.at - 1;
    let mut lower_case = false;
    let mut reason = LONE_BACKSLASH;
    let valid = if reader.eat(b"\\") {
        visit(Piece::Escaped('\\'));
        true
    } else if reader.eat(b"S\\") {
        reason = "\\S\\ needs a printable character after it";
        let byte = reader.next().filter(|byte| (0x20..0x7f).contains(byte));
        byte.map(|byte| visit(Piece::Escaped(upper_half(state.page, byte + 0x80)))).is_some()
    } else if reader.eat(b"X\\") {
        reason = "\\X\\ needs two hex digits after it";
        let value = reader.hex(2, &mut lower_case).and_then(char::from_u32);
        value.map(|value| visit(Piece::Escaped(value))).is_some()
    } else if reader.eat(b"X2\\") {
        reason = "\\X2\\ needs groups of four hex digits, and then \\X0\\";
        wide_run(reader, 4, state, &mut lower_case, visit)
    } else if reader.eat(b"X4\\") {
        reason = "\\X4\\ needs characters of eight hex digits each, and then \\X0\\";
        wide_run(reader, 8, state, &mut lower_case, visit)
    } else if reader.eat(b"P") {
        let letter = reader.next().filter(|letter| (b'A'..=b'I').contains(letter));
        letter.filter(|_| reader.eat(b"\\")).map(|letter| state.page = letter).is_some()
    } else {
        // Print control directives are no part of the value.
        reader.eat(b"N\\") || reader.eat(b"F\\")
    };
    if !valid {
        *reader = after_backslash;
        visit(Piece::Bad(start..start + 1, reason));
        visit(Piece::Escaped('\\'));
    } else if lower_case {
        visit(Piece::Bad(start..reader.at, LOWER_CASE_HEX));
    }
}

/// Reads the characters of `\X2\` or `\X4\`, and the `\X0\` after them.
fn wide_run(
    reader: &mut Reader<'_>,
    digits: usize,
    state: &mut State,
    lower_case: &mut bool,
    visit: &mut impl FnMut(Piece),
) -> bool {
    let mut ahead = *reader;
    let mut count = 0;
    while ahead.hex(digits, lower_case).filter(|&value| value <= 0x10_ffff).is_some() {
        count += 1;
    }
    if count == 0 || !ahead.eat(b"\\X0\\") {
        return false;
    }
    let start = skip_breaks(reader.bytes, reader.at);
    let values = (0..count).filter_map(|_| reader.hex(digits, lower_case));
    let (mut halves, mut ends_in_high) = (0, false);
    let mut emit = |value: Result<char, u32>| {
        (halves, ends_in_high) = (halves + usize::from(value.is_err()), matches!(value, Err(..0xdc00)));
        visit(Piece::Escaped(value.unwrap_or(char::REPLACEMENT_CHARACTER)));
    };
    if digits == 4 {
        let characters = char::decode_utf16(values.map(|value| value as u16));
        characters.for_each(|value| emit(value.map_err(|half| half.unpaired_surrogate().into())));
    } else {
        values.for_each(|value| emit(char::from_u32(value).ok_or(value)));
    }
    // Some exporters give each half an escape of its own. Whether pairs are legal at all is unsure.
    let mut next = ahead;
    let pair_goes_on = ends_in_high
        && digits == 4
        && next.eat(b"\\X2\\")
        && matches!(next.hex(4, &mut false), Some(0xdc00..0xe000));
    if halves > usize::from(std::mem::replace(&mut state.in_pair, pair_goes_on)) + usize::from(pair_goes_on) {
        visit(Piece::Bad(start..reader.at, LONE_SURROGATE));
    }
    *reader = ahead;
    true
}

/// The character of `byte` in the part of ISO 8859 that `\PA\` to `\PI\` select.
fn upper_half(page: u8, byte: u8) -> char {
    let encoding: &Encoding = match page {
        b'B' => encoding_rs::ISO_8859_2,
        b'C' => encoding_rs::ISO_8859_3,
        b'D' => encoding_rs::ISO_8859_4,
        b'E' => encoding_rs::ISO_8859_5,
        b'F' => encoding_rs::ISO_8859_6,
        b'G' => encoding_rs::ISO_8859_7,
        b'H' => encoding_rs::ISO_8859_8,
        b'I' => encoding_rs::WINDOWS_1254,
        _ => return char::from(byte),
    };
    let decoded = encoding.decode_without_bom_handling(&[byte]).0.chars().next();
    decoded.unwrap_or(char::REPLACEMENT_CHARACTER)
}

/// The offset after the string that opens at `open`.
pub(crate) fn end(bytes: &[u8], open: usize) -> Option<usize> {
    walk(bytes, open, |_| {})
}

/// The value of the string that opens at `open`.
pub fn decode(bytes: &[u8], open: usize) -> Cow<'_, str> {
    if let Some(close) = simd::find_string_special(bytes, open + 1)
        && bytes[close] == b'\''
        && bytes.get(skip_breaks(bytes, close + 1)) != Some(&b'\'')
    {
        return lossy(&bytes[open + 1..close]);
    }
    let mut value = Vec::new();
    walk(bytes, open, |piece| match piece {
        Piece::Plain(range) => value.extend_from_slice(&bytes[range]),
        Piece::Escaped(character) => value.extend_from_slice(character.encode_utf8(&mut [0; 4]).as_bytes()),
        Piece::Raw(at) => value.push(bytes[at]),
        Piece::Bad(..) => {}
    });
    Cow::Owned(
        String::from_utf8(value)
            .unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into_owned()),
    )
}
