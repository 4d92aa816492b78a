//! Brings a file to UTF-8, whatever it was saved as.

use std::ops::Range;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::Encoding;

use crate::fault::{Fault, FaultKind};
use crate::lexer::{is_break, joined};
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
    CodePage(&'static Encoding),
}

impl Charset {
    pub fn allows(self, raw_byte: u8) -> bool {
        self == Charset::Allowed && !raw_byte.is_ascii()
    }

    pub fn describe(self, character: char) -> String {
        match self {
            _ if character.is_ascii() => {
                format!("this string holds the raw control character U+{:04X}", u32::from(character))
            }
            Charset::CodePage(encoding) => {
                format!(
                    "this string is in a legacy code page, probably {}, where `{character}` is not escaped",
                    encoding.name()
                )
            }
            _ => format!("this string holds `{character}` as raw UTF-8, which only edition 3 allows"),
        }
    }
}

/// A file in UTF-16 or UTF-32 as UTF-8, with the warning for it.
pub(crate) fn from_wide(bytes: &[u8]) -> Option<(Vec<u8>, Origin, Fault)> {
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
    Some((text.into_bytes(), origin, fault.help("save it as ASCII, or as UTF-8 without a byte order mark")))
}

pub(crate) fn byte_order_mark() -> Fault {
    Fault::of_file(FaultKind::Encoding, "the file starts with a byte order mark, which many readers refuse")
        .help("save it as ASCII, or as UTF-8 without a byte order mark")
}

/// The stretches from a byte outside ASCII to the next apostrophe that are not UTF-8.
///
/// Exporters mix encodings in one file, so each string is judged alone.
fn legacy_runs(bytes: &[u8]) -> impl Iterator<Item = Range<usize>> {
    let mut at = 0;
    std::iter::from_fn(move || {
        loop {
            let start = at + Encoding::ascii_valid_up_to(&bytes[at..]);
            if start == bytes.len() {
                return None;
            }
            at = memchr::memchr(b'\'', &bytes[start..]).map_or(bytes.len(), |length| start + length);
            if str::from_utf8(&joined(&bytes[start..at])).is_err() {
                return Some(start..at);
            }
        }
    })
}

/// A file with text in a code page as UTF-8, and the code page that fits it best.
///
/// It must be converted before it is read: in GBK and Shift-JIS a second byte can be `\`.
pub(crate) fn from_code_page(bytes: &[u8]) -> Option<(Vec<u8>, Origin, &'static Encoding)> {
    const SAMPLE: usize = 64 << 10;
    let mut sample = Vec::new();
    for run in legacy_runs(bytes) {
        // The letters before the first odd one tell Latin alphabets from others.
        let letters = bytes[..run.start].iter().rev().take(16).take_while(|byte| byte.is_ascii_alphabetic());
        sample
            .extend_from_slice(&joined(&bytes[run.start - letters.count()..run.end.min(run.start + SAMPLE)]));
        sample.push(b' ');
        if sample.len() > SAMPLE {
            break;
        }
    }
    if sample.is_empty() {
        return None;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&sample, false);
    let encoding = detector.guess(None, Utf8Detection::Deny);

    let mut text = Vec::with_capacity(bytes.len() + bytes.len() / 8);
    let (mut copied, mut origin) = (0, Origin::new(0, 1));
    let mut decoded = String::with_capacity(32);
    for run in legacy_runs(bytes) {
        text.extend_from_slice(&bytes[copied..run.start]);
        origin.copied(&bytes[copied..run.start]);
        copied = run.end;
        let mut decoder = encoding.new_decoder_without_bom_handling();
        let mut width = 0;
        for byte in bytes[run].chunks(1).chain([&[][..]]) {
            // A line break may split a character; it is kept, so that line numbers hold.
            if byte.iter().copied().any(is_break) {
                text.extend_from_slice(byte);
                continue;
            }
            decoded.clear();
            let _ = decoder.decode_to_string(byte, &mut decoded, byte.is_empty());
            width += byte.len();
            if !decoded.is_empty() {
                text.extend_from_slice(decoded.as_bytes());
                origin.decoded(&decoded, std::mem::take(&mut width));
            }
        }
    }
    text.extend_from_slice(&bytes[copied..]);
    origin.copied(&bytes[copied..]);
    Some((text, origin, encoding))
}
