//! Finds the instances of a stretch of ordinary text, fast, and stops at anything unusual.
//!
//! Pieces of a large file are scanned in parallel from guessed boundaries. A guess can lie inside
//! a string or a comment, so a piece is used only if the reader arrives exactly at its start.

use rayon::prelude::*;

use crate::lexer::{is_blank, skip_space};
use crate::limits::{MAX_KINDS, MAX_RECORDS, MAX_TOKEN_BYTES};
use crate::rows::{Place, Run};
use crate::{simd, string};

/// What a scan found from a guessed boundary on.
pub(crate) struct Piece {
    pub start: usize,
    /// Where it stopped: at the next piece, or at a statement that needs care.
    pub stop: usize,
    pub run: Run,
}

/// Scans the text after `from` in pieces of about `size` bytes.
pub(crate) fn pieces(bytes: &[u8], from: usize, size: usize) -> Vec<Piece> {
    if bytes.len() - from < 2 * size {
        return Vec::new();
    }
    let guess = |index: usize| {
        let near = &bytes[..bytes.len().min(from + (index + 1) * size)];
        let at = from + index * size;
        let mut candidates =
            memchr::memchr_iter(b';', &near[at..]).map(|offset| skip_blanks(near, at + offset + 1));
        candidates.find(|&at| name_and_equals(near, at).is_some())
    };
    let starts: Vec<usize> =
        (0..(bytes.len() - from).div_ceil(size)).into_par_iter().filter_map(guess).collect();
    // Rows are gathered in a reused buffer, so that each piece holds no more than it needs.
    let piece = |buffer: &mut Vec<_>, (index, &start): (usize, &usize)| {
        let limit = starts.get(index + 1).copied().unwrap_or(bytes.len());
        let mut run = Run { rows: std::mem::take(buffer), ..Run::default() };
        let stop = scan(&bytes[..limit], start, &mut run);
        let exact = run.rows.to_vec();
        *buffer = std::mem::replace(&mut run.rows, exact);
        buffer.clear();
        Piece { start, stop, run }
    };
    starts.par_iter().enumerate().map_init(Vec::new, piece).collect()
}

/// Adds the instances from `at` on to `run`. Returns the end of `bytes`, or the start of the first
/// statement that needs care.
pub(crate) fn scan(bytes: &[u8], mut at: usize, run: &mut Run) -> usize {
    let first = run.rows.len();
    let mut key = Vec::new();
    let mut last: (&[u8], u32) = (b"?", 0);
    while at < bytes.len() {
        let Some((name, body)) = name_and_equals(bytes, at) else {
            // Unless a word such as ENDSEC follows, the semicolon may have been a mistyped comma.
            let in_doubt = run.rows.len() > first && !bytes[at].is_ascii_alphabetic();
            return if in_doubt { run.pop().map_or(at, Place::start) } else { at };
        };
        let found = if bytes.get(body) == Some(&b'(') {
            complex(bytes, body, &mut key).and_then(|end| Some((kind(run, &key)?, body, end)))
        } else {
            simple(bytes, body, &mut last, run)
        };
        let Some((kind, open, end)) = found.filter(|_| name != 0) else {
            return at;
        };
        run.push(name, Place::new(at, open - at, kind));
        at = skip_blanks(bytes, end);
        if bytes.get(at) == Some(&b'/') {
            at = skip_space(bytes, at);
        }
    }
    at
}

#[inline(always)]
fn skip_blanks(bytes: &[u8], mut at: usize) -> usize {
    while bytes.get(at).is_some_and(|&byte| is_blank(byte)) {
        at += 1;
    }
    at
}

/// Reads `#12 = `.
#[inline(always)]
fn name_and_equals(bytes: &[u8], at: usize) -> Option<(u64, usize)> {
    if *bytes.get(at)? != b'#' {
        return None;
    }
    let (name, end) = simd::decimal(bytes, at + 1)?;
    let equals = skip_blanks(bytes, end);
    (*bytes.get(equals)? == b'=').then(|| (name, skip_blanks(bytes, equals + 1)))
}

/// The id of a key that holds nothing but upper-case keywords, in order.
#[inline(always)]
fn kind(run: &mut Run, key: &[u8]) -> Option<u32> {
    // The reader interns the keys of faulty and user-defined instances in the same table.
    if key.first().is_none_or(|&first| first == b'!') {
        return None;
    }
    run.kinds
        .get(key)
        .or_else(|| is_regular(key).then(|| run.kinds.intern(key)))
        .filter(|&id| id as usize <= MAX_KINDS)
}

#[cold]
fn is_regular(key: &[u8]) -> bool {
    let is_keyword = |word: &[u8]| {
        word.len() <= MAX_TOKEN_BYTES
            && word.first().is_some_and(|first| !first.is_ascii_digit())
            // Without an early exit, so that it is vectorised.
            && word.iter().fold(true, |all, byte| all & (byte.is_ascii_uppercase() | byte.is_ascii_digit() | (*byte == b'_')))
    };
    match key.strip_prefix(b"(") {
        Some(words) => words
            .split(|&byte| byte == b'(')
            .enumerate()
            .all(|(at, word)| at < MAX_RECORDS && is_keyword(word)),
        None => is_keyword(key),
    }
}

/// Reads `KEYWORD(…);`. Returns its kind, its parenthesis and its end.
#[inline(always)]
fn simple<'a>(
    bytes: &'a [u8],
    body: usize,
    last: &mut (&'a [u8], u32),
    run: &mut Run,
) -> Option<(u32, usize, usize)> {
    let open = simd::find(bytes, body, [b'(', b';', b'=']).filter(|&open| bytes[open] == b'(')?;
    let keyword = bytes[body..open].trim_ascii_end();
    if keyword != last.0 {
        *last = (keyword, kind(run, keyword)?);
    }
    let mut at = open;
    loop {
        at = simd::find(bytes, at, [b';', b'\'', b'/', b'='])?;
        if bytes[at] == b';' {
            return closes(bytes, open, at).then_some((last.1, open, at + 1));
        }
        at = skip_string_or_comment(bytes, at)?;
    }
}

/// Reads `(A(…)B(…));` into `key`. Returns its end.
fn complex(bytes: &[u8], open: usize, key: &mut Vec<u8>) -> Option<usize> {
    key.clear();
    let mut depth = 1_usize;
    let mut at = open + 1;
    loop {
        let mark = simd::find(bytes, at, [b'(', b')', b';', b'\'', b'/', b'='])?;
        at = match bytes[mark] {
            b'(' if depth > 0 => {
                if depth == 1 {
                    key.push(b'(');
                    key.extend_from_slice(
                        Some(bytes[at..mark].trim_ascii()).filter(|word| !word.starts_with(b"!"))?,
                    );
                }
                depth += 1;
                mark + 1
            }
            b')' if depth > 0 => {
                depth -= 1;
                mark + 1
            }
            b';' => return (depth == 0 && closes(bytes, open, mark)).then_some(mark + 1),
            _ if depth > 1 => skip_string_or_comment(bytes, mark)?,
            _ => return None,
        };
    }
}

#[inline(always)]
fn closes(bytes: &[u8], open: usize, semicolon: usize) -> bool {
    bytes[semicolon - 1] == b')' || bytes[open..semicolon].trim_ascii_end().ends_with(b")")
}

#[inline(always)]
fn skip_string_or_comment(bytes: &[u8], at: usize) -> Option<usize> {
    match bytes[at] {
        b'\'' if bytes[at - 1] != b'\\' => {
            let close = simd::find(bytes, at + 1, [b'\'', b'\\'])?;
            if bytes[close] == b'\'' && matches!(bytes.get(close + 1), Some(b',' | b')')) {
                return Some(close + 1);
            }
            let end = skip_blanks(bytes, string::end(bytes, at)?);
            matches!(bytes.get(end), Some(b',' | b')')).then_some(end)
        }
        b'/' => Some(skip_space(bytes, at)).filter(|&end| end > at),
        _ => None,
    }
}
