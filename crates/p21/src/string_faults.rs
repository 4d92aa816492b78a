//! The faults inside a string: bad escapes, and raw characters that need one.

use std::fmt::Write;
use std::ops::Range;

use crate::edits::{self, Edit};
use crate::encoding::Charset;
use crate::fault::{Fault, FaultKind};
use crate::lexer::{joined, skip_breaks};
use crate::string::{self, Piece};
use crate::token_faults::Once;

/// Reports the first bad escape of the string at `span`, and the first raw character of its statement.
pub(crate) fn inspect(
    bytes: &[u8],
    span: Range<usize>,
    charset: Charset,
    once: &mut Once,
    faults: &mut Vec<Fault>,
) {
    let (mut bad, mut raw) = (None, None);
    string::walk(bytes, span.start, |piece| match piece {
        Piece::Bad(span, reason) => _ = bad.get_or_insert((span, reason)),
        Piece::Raw(at) if !charset.allows(bytes[at]) => _ = raw.get_or_insert(at),
        _ => {}
    });
    // In a code page that is not known, a backslash may be half of a character.
    let is_known = charset.is_sure() || bytes[span.clone()].is_ascii();
    let mut mended = is_known.then(Vec::new);
    if let Some((at, reason)) = bad {
        mended = mended.and_then(|_| escape_edits(bytes, span.clone()));
        let fault = Fault::new(FaultKind::BadEscape, at, reason).edits(mended.clone().unwrap_or_default());
        faults.push(match reason {
            string::LONE_BACKSLASH if mended.is_some() => {
                fault.help(r"write each backslash of the text twice: \\")
            }
            string::LONE_BACKSLASH => fault.help(
                r"if it belongs to the text, write it twice; a character's escape is like \X2\00E4\X0\",
            ),
            string::LONE_SURROGATE => {
                fault.help("the text was cut inside a character, or is damaged: type it again")
            }
            _ => fault,
        });
    }
    if let Some(at) = raw {
        // An escape after a lone backslash would be read as text, so these edits include the others.
        let all = mended.and_then(|mut all| {
            all.append(&mut raw_edits(bytes, span.start, charset)?);
            all.sort_by_key(|(span, _)| span.start);
            Some(all)
        });
        once.encoding.report(faults, || raw_fault(bytes, at, charset), all);
    }
}

fn raw_fault(bytes: &[u8], at: usize, charset: Charset) -> Fault {
    let near = joined(&bytes[at..bytes.len().min(at + 8)]);
    let character = String::from_utf8_lossy(&near).chars().next().unwrap_or_default();
    let span = at..at + character.len_utf8().min(near.len());
    let fault = |message: String| Fault::new(FaultKind::Encoding, span, message);
    let fault = match charset {
        _ if character.is_ascii() => {
            fault(format!("this string holds the raw control character U+{:04X}", u32::from(character)))
        }
        Charset::CodePage(guess) if !guess.is_sure => {
            return fault(format!("this string is in a legacy code page, perhaps {guess}, but that is unsure"))
                .help("convert the file to UTF-8 from the code page of the computer that wrote it, or export it again");
        }
        Charset::CodePage(guess) => fault(format!(
            "this string is in the legacy code page {guess}, where `{character}` is not escaped"
        )),
        _ => fault(format!("this string holds `{character}` as raw UTF-8, which only edition 3 allows")),
    };
    fault.help(format!("write {} for it", escapes_for(character.encode_utf8(&mut [0; 4]))))
}

/// The escapes that stand for `text`: `\X2\00E400DF\X0\` for `äß`.
fn escapes_for(text: &str) -> String {
    let digits = |character: &char| match u32::from(*character) {
        ..0x80 => 2,
        0x80..0x1_0000 => 4,
        _ => 8,
    };
    let characters: Vec<char> = text.chars().collect();
    let mut escapes = String::new();
    for run in characters.chunk_by(|a, b| digits(a) == digits(b) && !a.is_ascii()) {
        let width = digits(&run[0]);
        let (open, close) = match width {
            2 => (r"\X\", ""),
            4 => (r"\X2\", r"\X0\"),
            _ => (r"\X4\", r"\X0\"),
        };
        escapes.push_str(open);
        run.iter().for_each(|&character| _ = write!(escapes, "{:0width$X}", u32::from(character)));
        escapes.push_str(close);
    }
    escapes
}

/// An edit for each run of raw characters in the string that opens at `open`.
fn raw_edits(bytes: &[u8], open: usize, charset: Charset) -> Option<Vec<Edit>> {
    let mut runs: Vec<Edit> = Vec::new();
    string::walk(bytes, open, |piece| match piece {
        Piece::Raw(at) if !charset.allows(bytes[at]) && !edits::are_too_many(&runs) => {
            match runs.last_mut() {
                // A line break ends a run, unless it splits a character.
                Some((run, _))
                    if run.end == at || bytes[at] & 0xc0 == 0x80 && skip_breaks(bytes, run.end) == at =>
                {
                    run.end = at + 1;
                }
                _ => runs.push((at..at + 1, String::new())),
            }
        }
        _ => {}
    });
    let escape = |(run, _): Edit| {
        let escapes = escapes_for(str::from_utf8(&joined(&bytes[run.clone()])).ok()?);
        Some(edits::replace(bytes, run, escapes))
    };
    runs.into_iter().map(escape).collect()
}

/// The edits for all bad escapes of the string at `span`, if it has one reading.
fn escape_edits(bytes: &[u8], span: Range<usize>) -> Option<Vec<Edit>> {
    let (mut all, mut backslashes, mut is_clear) = (Vec::new(), 0, true);
    string::walk(bytes, span.start, |piece| match piece {
        Piece::Bad(..) if edits::are_too_many(&all) => is_clear = false,
        Piece::Bad(at, string::LONE_BACKSLASH) => {
            backslashes += 1;
            all.push((at, r"\\".to_owned()));
        }
        Piece::Bad(at, string::LOWER_CASE_HEX) => all.push(edits::upper_case(bytes, at)),
        Piece::Bad(..) => is_clear = false,
        _ => {}
    });
    (is_clear && (backslashes == 0 || are_text(&joined(&bytes[span]), backslashes))).then_some(all)
}

/// Whether the `lone` backslashes of a string can only be text, as in `C:\Users`.
///
/// Not if another backslash may be text too (`\\server\share`, `C:\S\a`), or if they may be the
/// escapes of another language (`\xe4`, `\u00e4`, `one\ntwo`) or misspelt ones (`\x2\00E4\x0\`).
fn are_text(string: &[u8], lone: usize) -> bool {
    let after_each = || memchr::memchr_iter(b'\\', string).map(|at| &string[at + 1..]);
    let is_hex =
        |rest: &[u8], count| rest.get(..count).is_some_and(|it| it.iter().all(u8::is_ascii_hexdigit));
    let count = |starts: &[&str]| {
        after_each().filter(|rest| starts.iter().any(|start| rest.starts_with(start.as_bytes()))).count()
    };
    let is_foreign = |rest: &[u8]| match rest {
        [b'x', b'0' | b'2' | b'4', b'\\', ..] | [b'x' | b's', b'\\', ..] | [b'P', _, b'\\', ..] => true,
        [b'x', rest @ ..] => is_hex(rest, 2),
        [b'U', b'+', rest @ ..] | [b'u' | b'U', rest @ ..] | [b'X', b'2' | b'4', rest @ ..] => {
            is_hex(rest, 4)
        }
        _ => false,
    };
    let runs = count(&[r"X2\", r"X4\"]);
    let is_path = memchr::memmem::find(string, br":\").is_some_and(|at| at == "'C".len());
    after_each().count() == lone + 4 * runs
        && count(&[r"X0\"]) == runs
        && !after_each().any(is_foreign)
        && (is_path || count(&["n", "r", "t", "\""]) < lone)
}
