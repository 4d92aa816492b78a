//! Brings a file with text in a legacy code page to UTF-8.

mod guess;

use std::ops::Range;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::Encoding;
use foldhash::HashSet;

pub(crate) use self::guess::Guess;
use crate::lexer::{is_break, joined};
use crate::origin::Origin;

/// The bytes of text that a guess is made from.
const SAMPLE: usize = 64 << 10;

/// The stretches from a byte outside ASCII to the next apostrophe that are not UTF-8.
///
/// Exporters mix encodings in one file, so each string is judged alone.
fn legacy_runs(bytes: &[u8]) -> impl Iterator<Item = Range<usize>> {
    let mut at = 0;
    std::iter::from_fn(move || {
        loop {
            // The standard library passes over ASCII several times as fast.
            at += bytes[at..].chunks_exact(256).take_while(|chunk| chunk.is_ascii()).count() * 256;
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

fn detect(bytes: &[u8]) -> Option<&'static Encoding> {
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
    Some(detector.guess(None, Utf8Detection::Deny))
}

/// The different words that are not ASCII, each with a space after it, and whether these are all.
fn words(bytes: &[u8]) -> (Vec<u8>, bool) {
    let (mut words, mut seen) = (Vec::new(), HashSet::default());
    for run in legacy_runs(bytes) {
        let in_word = |byte: &&u8| byte.is_ascii_alphabetic() || is_break(**byte);
        let before = bytes[..run.start].iter().rev().take(16).take_while(in_word).count();
        let run = joined(&bytes[run.start - before..run.end]);
        // No second byte of a character is as low as a digit or a space.
        for word in run.split(|&byte| byte < b'@').filter(|word| !word.is_ascii()) {
            if !seen.contains(word) {
                if words.len() + word.len() > SAMPLE {
                    return (words, false);
                }
                seen.insert(word.to_vec());
                words.extend(word.iter().chain(b" "));
            }
        }
    }
    (words, true)
}

/// Not part of the stable interface: the code page of some words that are not UTF-8.
pub fn likeliest_code_page(bytes: &[u8]) -> Option<&'static Encoding> {
    let (detected, (words, are_all)) = (detect(bytes)?, words(bytes));
    // No exporter writes the Cyrillic of DOS, so it would lose every tie; but archivers do.
    let is_dos = detected == encoding_rs::IBM866;
    if is_dos { Some(detected) } else { guess::judge(detected, &words, are_all).1.candidates[0] }
}

/// A file with text in a code page as UTF-8, and what is known of the code page.
///
/// It must be converted before it is read: in GBK and Shift-JIS a second byte can be `\`.
pub(crate) fn convert(bytes: &[u8]) -> Option<(Vec<u8>, Origin, Guess)> {
    let detected = detect(bytes)?;
    let (words, are_all) = words(bytes);
    let (encoding, mut guess) = guess::judge(detected, &words, are_all);
    let mut text = Vec::with_capacity(bytes.len() + bytes.len() / 8);
    let (mut copied, mut origin) = (0, Origin::new(0, 1));
    let mut decoded = String::with_capacity(32);
    for run in legacy_runs(bytes) {
        text.extend_from_slice(&bytes[copied..run.start]);
        origin.copied(&bytes[copied..run.start]);
        // What passed for UTF-8 may be in the code page too: `C4 A3` is `ģ`, or `模` in GBK.
        guess.is_sure &= bytes[copied..run.start].is_ascii();
        copied = run.end;
        let mut decoder = encoding.new_decoder_without_bom_handling();
        let mut width = 0;
        for byte in bytes[run].chunks(1).chain([&[][..]]) {
            // A line break may split a character; it is kept, so that line numbers hold.
            if byte.iter().copied().any(is_break) {
                text.extend_from_slice(byte);
                // The character's bytes are then not one stretch that an edit could replace.
                guess.is_sure &= width == 0;
                continue;
            }
            decoded.clear();
            let (_, _, is_malformed) = decoder.decode_to_string(byte, &mut decoded, byte.is_empty());
            guess.is_sure &= !is_malformed;
            width += byte.len();
            if !decoded.is_empty() {
                text.extend_from_slice(decoded.as_bytes());
                origin.decoded(&decoded, std::mem::take(&mut width));
            }
        }
    }
    text.extend_from_slice(&bytes[copied..]);
    origin.copied(&bytes[copied..]);
    guess.is_sure &= bytes[copied..].is_ascii();
    Some((text, origin, guess))
}
