//! How far a guess of the code page can be trusted.
//!
//! The detector always names one, and on a few words it is often wrong. So each code page that
//! exporters use reads the words, and the characters that would be odd in real text are counted.

use encoding_rs::{BIG5, EUC_KR, Encoding, GBK, SHIFT_JIS};
use foldhash::HashSet;

/// The code pages of Windows, and the one of ISO 8859 that has other letters in the same places.
const USUAL: [&Encoding; 14] = [
    encoding_rs::WINDOWS_1252,
    GBK,
    SHIFT_JIS,
    encoding_rs::WINDOWS_1251,
    encoding_rs::WINDOWS_1250,
    EUC_KR,
    BIG5,
    encoding_rs::WINDOWS_1254,
    encoding_rs::WINDOWS_1253,
    encoding_rs::WINDOWS_1257,
    encoding_rs::WINDOWS_1255,
    encoding_rs::WINDOWS_1256,
    encoding_rs::WINDOWS_874,
    encoding_rs::ISO_8859_2,
];

/// So many different letters of a script other than Latin settle it, if no other code page fits.
const SOME_LETTERS: usize = 4;
/// So many settle it even if another does: the detector has enough to go by.
const MANY_LETTERS: usize = 16;

/// The code pages that a file may be in, the likeliest first.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Guess {
    pub candidates: [Option<&'static Encoding>; 3],
    /// Whether the converted text is beyond doubt.
    pub is_sure: bool,
}

impl std::fmt::Display for Guess {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let shown = if self.is_sure { 1 } else { self.candidates.len() };
        let names: Vec<&str> = self.candidates[..shown].iter().flatten().map(|it| it.name()).collect();
        f.write_str(&names.join(" or "))
    }
}

/// The words as one code page reads them.
struct Reading {
    encoding: &'static Encoding,
    text: String,
    /// The characters outside ASCII that would be odd in real text.
    odd: usize,
}

impl Reading {
    /// `None` if the bytes are not valid, or more than a quarter of the characters are odd.
    fn new(encoding: &'static Encoding, words: &[u8]) -> Option<Reading> {
        let text = encoding.decode_without_bom_handling_and_without_replacement(words)?.into_owned();
        let odd = if encoding.is_single_byte() { odd_letters(&text) } else { odd_pairs(encoding, words) };
        (4 * odd <= text.chars().filter(|it| !it.is_ascii()).count()).then_some(Reading {
            encoding,
            text,
            odd,
        })
    }
}

/// The code page to read a file in, and what is known of it. `words` are those of the file that are
/// not ASCII, between spaces: all of them if `are_all`.
///
/// Baselines hash the text as `detected` reads it, so that stands even if another fits better, unless
/// it takes the second byte of a character for a backslash.
pub(super) fn judge(detected: &'static Encoding, words: &[u8], are_all: bool) -> (&'static Encoding, Guess) {
    let others = USUAL.into_iter().filter(|&other| other != detected);
    let mut readings: Vec<Reading> =
        std::iter::once(detected).chain(others).filter_map(|it| Reading::new(it, words)).collect();
    readings.sort_by_key(|reading| (reading.odd, !USUAL.contains(&reading.encoding)));
    let mut names = readings.iter().map(|reading| reading.encoding);
    let best = names.next().unwrap_or(detected);
    let is_sure = readings.first().is_some_and(|first| {
        let letters = first.text.chars().filter(|&it| is_other_script(it)).collect::<HashSet<_>>().len();
        let all_agree = are_all && readings.iter().all(|other| other.text == first.text);
        let is_enough = letters >= SOME_LETTERS || letters == 0 && has_latin_word(&first.text);
        best == detected
            && USUAL.contains(&best)
            && first.odd == 0
            && (letters >= MANY_LETTERS || all_agree && is_enough)
    });
    let splits_characters = detected.is_single_byte()
        && !best.is_single_byte()
        && words.windows(2).any(|pair| !pair[0].is_ascii() && pair[1] == b'\\');
    let guess = Guess { candidates: [Some(best), names.next(), names.next()], is_sure };
    (if splits_characters { best } else { detected }, guess)
}

fn is_other_script(character: char) -> bool {
    matches!(character, '\u{370}'..'\u{1000}' | '\u{3000}'..)
}

fn is_accented(character: char) -> bool {
    matches!(character, 'À'..'\u{250}') && character.is_alphabetic()
}

/// Whether a word is like `Fläche`, and so too long to be a symbol with an index in another script.
fn has_latin_word(text: &str) -> bool {
    let mut words = text.split(|it: char| !it.is_alphabetic());
    words.any(|word| word.chars().any(is_accented) && word.bytes().filter(u8::is_ascii).count() >= 3)
}

/// The odd characters in text from a code page of single bytes.
fn odd_letters(text: &str) -> usize {
    let is_letter = |it: char| it.is_ascii_alphabetic() || is_accented(it) || is_other_script(it);
    let characters: Vec<char> = " ".chars().chain(text.chars()).chain("  ".chars()).collect();
    let is_odd = |&&[before, this, next, then]: &&[char; 4]| {
        let touches_ascii = before.is_ascii_alphabetic() || next.is_ascii_alphabetic();
        let touches_other = !before.is_ascii() || !next.is_ascii();
        match this {
            _ if this.is_ascii() => false,
            _ if this.is_control() || next == '\\' && then != '\\' => true,
            _ if before.is_lowercase() && this.is_uppercase() => true,
            _ if is_other_script(this) => touches_ascii,
            _ if is_accented(this) => touches_other && !touches_ascii,
            _ => touches_other || is_letter(before) && is_letter(next) && this != '’',
        }
    };
    characters.array_windows().filter(is_odd).count()
}

/// The characters of Chinese, Japanese or Korean text that lie outside the blocks of everyday ones.
fn odd_pairs(encoding: &'static Encoding, bytes: &[u8]) -> usize {
    let byte = |at: usize| bytes.get(at).copied().unwrap_or(b' ');
    let (mut at, mut odd) = (0, 0);
    while at < bytes.len() {
        let (before, first, second) = (byte(at.wrapping_sub(1)), bytes[at], byte(at + 1));
        let (length, is_usual) = match first {
            ..0x80 => (1, true),
            // Half-width katakana, which do not come alone.
            0xa1..=0xdf if encoding == SHIFT_JIS => (1, !before.is_ascii() || !second.is_ascii()),
            // An accented letter inside a Latin word, and the letter after it.
            _ if second.is_ascii_lowercase() && byte(at + 2).is_ascii_lowercase() => (2, false),
            // The end of a folder's name in a path: `m²\a`.
            _ if second == b'\\' && before.is_ascii_lowercase() => (2, false),
            _ if encoding == SHIFT_JIS => (2, first <= 0x98),
            _ if encoding == BIG5 => (2, matches!(first, 0xa1..=0xc6)),
            _ if encoding == EUC_KR => (2, matches!(first, 0xa1..=0xa3 | 0xb0..=0xc8) && second >= 0xa1),
            _ => (2, matches!(first, 0xa1..=0xa9 | 0xb0..=0xd7) && second >= 0xa1),
        };
        (at, odd) = (at + length, odd + usize::from(!is_usual));
    }
    odd
}
