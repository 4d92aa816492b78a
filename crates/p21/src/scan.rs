//! Finds the instances of a stretch of ordinary text, fast, and stops at anything unusual.
//!
//! Pieces of a large file are scanned in parallel from guessed boundaries. A guess can lie inside
//! a string or a comment, so a piece is used only if the reader arrives exactly at its start.

use rayon::prelude::*;

use crate::lexer::{is_blank, skip_space};
use crate::limits::{MAX_KINDS, MAX_RECORDS, MAX_TOKEN_BYTES};
use crate::rows::{Place, Run};
use crate::{simd, string};

/// Few, so that no thread is left with a long run of them at the end.
const PIECES_AT_ONCE: usize = 4;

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
    starts.par_iter().enumerate().with_max_len(PIECES_AT_ONCE).map_init(Vec::new, piece).collect()
}

/// Adds the instances from `at` on to `run`. Returns the end of `bytes`, or the start of the first
/// statement that needs care.
pub(crate) fn scan(bytes: &[u8], mut at: usize, run: &mut Run) -> usize {
    let first = run.rows.len();
    let mut key = Vec::new();
    while at < bytes.len() {
        let Some((name, body)) = name_and_equals(bytes, at) else {
            // Unless a word such as ENDSEC follows, the semicolon may have been a mistyped comma.
            let in_doubt = run.rows.len() > first && !bytes[at].is_ascii_alphabetic();
            return if in_doubt { run.pop().map_or(at, Place::start) } else { at };
        };
        let found = if bytes.get(body) == Some(&b'(') {
            complex(bytes, body, &mut key).and_then(|end| Some((kind(run, &key)?, body, end)))
        } else {
            simple(bytes, body, run)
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

#[inline(always)]
fn kind(run: &mut Run, key: &[u8]) -> Option<u32> {
    Some(run.keys.intern(key)).filter(|&id| id as usize <= MAX_KINDS)
}

/// Reads `KEYWORD (`. Returns the keyword and its parenthesis.
#[inline(always)]
fn keyword(bytes: &[u8], at: usize) -> Option<(&[u8], usize)> {
    let end = simd::keyword_end(bytes, at);
    let (keyword, open) = (bytes.get(at..end)?, skip_blanks(bytes, end));
    (!keyword.first()?.is_ascii_digit() && keyword.len() <= MAX_TOKEN_BYTES && *bytes.get(open)? == b'(')
        .then_some((keyword, open))
}

/// Reads `KEYWORD(…);`. Returns its kind, its parenthesis and its end.
#[inline(always)]
fn simple(bytes: &[u8], body: usize, run: &mut Run) -> Option<(u32, usize, usize)> {
    let (keyword, open) = keyword(bytes, body)?;
    let kind = kind(run, keyword)?;
    // Most instances of a CAD file start with an empty name.
    let mut at = if bytes[open..].starts_with(b"('',") { open + 4 } else { open };
    loop {
        at = simd::find(bytes, at, [b';', b'\'', b'/', b'='])?;
        if bytes[at] == b';' {
            return closes(bytes, open, at).then_some((kind, open, at + 1));
        }
        at = skip_string_or_comment(bytes, at)?;
    }
}

/// Reads `(A(…)B(…));` into `key`. Returns its end.
fn complex(bytes: &[u8], open: usize, key: &mut Vec<u8>) -> Option<usize> {
    key.clear();
    let mut at = skip_blanks(bytes, open + 1);
    for _ in 0..MAX_RECORDS {
        let (keyword, open) = keyword(bytes, at)?;
        key.push(b'(');
        key.extend_from_slice(keyword);
        at = skip_blanks(bytes, list_end(bytes, open)?);
        if *bytes.get(at)? == b')' {
            let semicolon = skip_blanks(bytes, at + 1);
            return (*bytes.get(semicolon)? == b';').then_some(semicolon + 1);
        }
    }
    None
}

/// The offset after the parenthesis that closes the one at `open`.
#[inline(always)]
fn list_end(bytes: &[u8], open: usize) -> Option<usize> {
    let (mut at, mut depth) = (open + 1, 1_usize);
    while depth > 0 {
        at = simd::find(bytes, at, [b'(', b')', b';', b'\'', b'/', b'='])?;
        (at, depth) = match bytes[at] {
            b'(' => (at + 1, depth + 1),
            b')' => (at + 1, depth - 1),
            _ => (skip_string_or_comment(bytes, at)?, depth),
        };
    }
    Some(at)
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
