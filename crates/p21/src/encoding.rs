//! What a file was saved as, and the way from UTF-16 and UTF-32 to UTF-8.

use encoding_rs::Encoding;

use crate::code_page::Guess;
use crate::fault::{Fault, FaultKind};
use crate::origin::Origin;

pub(crate) const BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";

/// How raw characters outside ASCII came into the strings of a file.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Charset {
    /// As UTF-8 in a file of edition 1 or 2.
    Utf8,
    /// As UTF-8 in edition 3, or in an encoding that has its one warning already.
    Allowed,
    /// In a code page, from which the text was converted.
    CodePage(Guess),
}

impl Charset {
    pub fn allows(self, raw_byte: u8) -> bool {
        matches!(self, Charset::Allowed) && !raw_byte.is_ascii()
    }

    /// Whether the characters are known to be those that were meant.
    pub fn is_sure(self) -> bool {
        !matches!(self, Charset::CodePage(guess) if !guess.is_sure)
    }
}

/// How the bytes of a file relate to its [text](crate::Exchange::text), and so how to apply edits.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum SavedAs {
    /// ASCII or UTF-8: the text is the file.
    Utf8,
    /// A code page. Replacements are ASCII, and go at the [original offsets](crate::Exchange::original_offset).
    CodePage,
    /// UTF-16 or UTF-32. No replacement fits these bytes: write the text instead, and mend that.
    Wide,
    /// The same, but the text has U+FFFD, perhaps for bytes that are no character. To write it may lose them.
    DamagedWide,
}

/// A file in UTF-16 or UTF-32 as UTF-8, with the warning for it.
pub(crate) fn from_wide(bytes: &[u8]) -> Option<(Vec<u8>, Origin, SavedAs, Fault)> {
    let utf16 = |encoding: &'static Encoding| encoding.decode_with_bom_removal(bytes).0.into_owned();
    let utf32 = |unit: fn([u8; 4]) -> u32| -> String {
        let character = |bytes: &[u8; 4]| char::from_u32(unit(*bytes)).unwrap_or(char::REPLACEMENT_CHARACTER);
        bytes.as_chunks().0.iter().map(character).skip_while(|&first| first == '\u{feff}').collect()
    };
    let (text, name) = match bytes {
        [0xff, 0xfe, 0, 0, ..] | [1..0x80, 0, 0, 0, 1..0x80, 0, 0, 0, ..] => {
            (utf32(u32::from_le_bytes), "UTF-32")
        }
        [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..0x80, 0, 0, 0, 1..0x80, ..] => {
            (utf32(u32::from_be_bytes), "UTF-32")
        }
        [0xff, 0xfe, ..] | [1..0x80, 0, 1..0x80, 0, ..] => (utf16(encoding_rs::UTF_16LE), "UTF-16"),
        [0xfe, 0xff, ..] | [0, 1..0x80, 0, 1..0x80, ..] => (utf16(encoding_rs::UTF_16BE), "UTF-16"),
        _ => return None,
    };
    let unit = if name == "UTF-32" { 4 } else { 2 };
    let width = |character: char| unit.max(2 * character.len_utf16());
    let skipped = (bytes.len().next_multiple_of(unit)).saturating_sub(text.chars().map(width).sum());
    let mut origin = Origin::new(skipped, unit);
    for character in text.chars().filter(|character| !character.is_ascii()) {
        origin.decoded(character.encode_utf8(&mut [0; 4]), width(character));
    }
    let fault =
        Fault::of_file(FaultKind::Encoding, format!("the file is in {name}, which most readers refuse"));
    let is_whole = bytes.len().is_multiple_of(unit) && !text.contains(char::REPLACEMENT_CHARACTER);
    let saved_as = if is_whole { SavedAs::Wide } else { SavedAs::DamagedWide };
    Some((
        text.into_bytes(),
        origin,
        saved_as,
        fault.help("save it as ASCII, or as UTF-8 without a byte order mark"),
    ))
}

/// The warning for the marks in the first `length` bytes.
pub(crate) fn byte_order_mark(length: usize) -> Fault {
    Fault::of_file(FaultKind::Encoding, "the file starts with a byte order mark, which many readers refuse")
        .help("save it as ASCII, or as UTF-8 without a byte order mark")
        .edits([(0..length, String::new())])
}
