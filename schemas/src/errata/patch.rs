//! Finds the places of errata in a schema's text, and rewrites them.
//!
//! Places are found by their words, never by offset or line: an edition is recognised with any line
//! ends and blank lines. Remarks are not told from code, since the texts are known and each is tested.

use std::ops::Range;

use memchr::memmem;

use super::{Edit, Erratum, ErratumMismatch, Remedy, SCHEMA};

/// The order in which most long forms group their declarations. Each search starts where the last one
/// stopped, so that all of them together make about one pass.
const KEYWORDS: [&str; 4] = ["TYPE", "ENTITY", "RULE", "FUNCTION"];

struct Replacement {
    range: Range<usize>,
    text: String,
    erratum: &'static Erratum,
}

pub(super) fn apply(
    text: &mut String,
    schema: &str,
    errata: impl Iterator<Item = &'static Erratum>,
) -> Result<(), ErratumMismatch> {
    let mut replacements = Vec::new();
    for (erratum, start) in declarations(text, errata.collect())? {
        let changes = changes(text, start, erratum).ok_or(ErratumMismatch { erratum })?;
        replacements.extend(changes.into_iter().map(|(range, write)| {
            let text = replacement(&text[range.clone()], &write.replace(SCHEMA, schema));
            Replacement { range, text, erratum }
        }));
    }
    replacements.sort_by_key(|replacement| (replacement.range.start, replacement.range.end));
    if let Some([_, second]) = replacements.array_windows().find(|[a, b]| a.range.end > b.range.start) {
        return Err(ErratumMismatch { erratum: second.erratum });
    }
    rewrite(text, &replacements);
    Ok(())
}

/// Each erratum with the offset just after the name of its declaration.
fn declarations(
    text: &str,
    mut pending: Vec<&'static Erratum>,
) -> Result<Vec<(&'static Erratum, usize)>, ErratumMismatch> {
    let bytes = text.as_bytes();
    let mut found = Vec::new();
    let mut position = 0;
    for keyword in KEYWORDS {
        let mut wanted: Vec<_> = pending.extract_if(.., |erratum| erratum.keyword == keyword).collect();
        let (finder, from) = (memmem::Finder::new(keyword), position);
        let mut hits =
            finder.find_iter(&bytes[from..]).map(|at| from + at).chain(finder.find_iter(&bytes[..from]));
        while let Some(&erratum) = wanted.first() {
            let at = hits.next().ok_or(ErratumMismatch { erratum })?;
            let Some(name) = name_after(bytes, at..at + keyword.len()) else { continue };
            let is_named = |erratum: &mut &Erratum| {
                erratum.declaration.as_bytes().eq_ignore_ascii_case(&bytes[name.clone()])
            };
            found.extend(wanted.extract_if(.., is_named).map(|erratum| (erratum, name.end)));
            position = name.end;
        }
    }
    Ok(found)
}

/// The word after a keyword, unless that is only a part of `END_ENTITY`, `TYPEOF` or the like.
fn name_after(bytes: &[u8], keyword: Range<usize>) -> Option<Range<usize>> {
    if is_inside_word(bytes, keyword.start) || is_inside_word(bytes, keyword.end) {
        return None;
    }
    let start = skip_blanks(bytes, keyword.end);
    Some(start..start + bytes[start..].iter().take_while(|&&byte| is_word(byte)).count())
}

/// What to write where, in the declaration whose name ends at `start`.
fn changes(text: &str, start: usize, erratum: &Erratum) -> Option<Vec<(Range<usize>, &'static str)>> {
    let bytes = text.as_bytes();
    let closing = format!("END_{}", erratum.keyword);
    let mut scope = start..start + memmem::find(&bytes[start..], closing.as_bytes())? + closing.len();
    if let Some(label) = erratum.rule {
        let label = find(bytes, scope.clone(), &format!("{label} :"))?;
        scope = skip_blanks(bytes, label.end)..find(bytes, label.end..scope.end, ";")?.start;
    }
    let Remedy::Corrected(edits) = erratum.remedy else { return Some(vec![(scope, "TRUE")]) };
    let mut changes = Vec::new();
    for edit in edits {
        changes.extend(ranges(bytes, scope.clone(), edit)?.into_iter().map(|range| (range, edit.write)));
    }
    Some(changes)
}

/// What an edit replaces. An insertion replaces an empty range.
fn ranges(bytes: &[u8], scope: Range<usize>, edit: &Edit) -> Option<Vec<Range<usize>>> {
    let start = if edit.after.is_empty() { scope.start } else { find(bytes, scope.clone(), edit.after)?.end };
    let first = if edit.find.is_empty() { start..start } else { find(bytes, start..scope.end, edit.find)? };
    let is_repeated = edit.after.is_empty() && !edit.find.is_empty();
    let next = |last: &Range<usize>| is_repeated.then(|| find(bytes, last.end..scope.end, edit.find))?;
    Some(std::iter::successors(Some(first), next).collect())
}

/// The first place with the whole words and the signs of `pattern`, in any letter case and spacing.
fn find(bytes: &[u8], scope: Range<usize>, pattern: &str) -> Option<Range<usize>> {
    let within = &bytes[..scope.end];
    let first = pattern.trim_ascii_start().bytes().next()?;
    let starts =
        memchr::memchr2_iter(first.to_ascii_lowercase(), first.to_ascii_uppercase(), &bytes[scope.clone()]);
    starts.map(|at| scope.start + at).find_map(|start| {
        let mut end = start;
        for wanted in pattern.bytes().filter(|byte| !byte.is_ascii_whitespace()) {
            let at = if end == start { start } else { skip_blanks(within, end) };
            end = within.get(at)?.eq_ignore_ascii_case(&wanted).then_some(at + 1)?;
        }
        (!is_inside_word(bytes, start) && !is_inside_word(bytes, end)).then_some(start..end)
    })
}

/// `new`, with the line breaks of `old`.
fn replacement(old: &str, new: &str) -> String {
    let mut text = if old.is_empty() { format!(" {new} ") } else { new.to_owned() };
    // A blank keeps a CR apart from a later LF, with which it would count as one break.
    for line in old.split_inclusive(['\n', '\r']).filter(|line| line.ends_with(['\n', '\r'])) {
        text.push_str(if line.len() > 1 { " " } else { "" });
        text.push_str(&line[line.len() - 1..]);
    }
    text
}

/// Makes the sorted replacements in place. Fresh memory for a copy of some megabytes would cost more
/// than all the rest.
fn rewrite(text: &mut String, replacements: &[Replacement]) {
    let Some(first) = replacements.first() else { return };
    // The text that is kept after each replacement, and where it goes.
    let ends = replacements[1..].iter().map(|next| next.range.start).chain([text.len()]);
    let mut length = first.range.start;
    let mut moves = Vec::new();
    for (replacement, end) in replacements.iter().zip(ends) {
        let (kept, to) = (replacement.range.end..end, length + replacement.text.len());
        length = to + kept.len();
        moves.push((kept, to));
    }

    let mut bytes = std::mem::take(text).into_bytes();
    bytes.reserve_exact(length.saturating_sub(bytes.len()));
    bytes.resize(length.max(bytes.len()), 0);
    // In this order no move overwrites text that has yet to move.
    let backward = moves.iter().filter(|(kept, to)| *to < kept.start);
    let forward = moves.iter().rev().filter(|(kept, to)| *to > kept.start);
    backward.chain(forward).for_each(|(kept, to)| bytes.copy_within(kept.clone(), *to));
    for (Replacement { text, .. }, &(_, to)) in replacements.iter().zip(&moves) {
        bytes[to - text.len()..to].copy_from_slice(text.as_bytes());
    }
    bytes.truncate(length);
    *text = String::from_utf8(bytes).expect("whole characters were replaced");
}

fn skip_blanks(bytes: &[u8], from: usize) -> usize {
    bytes.len() - bytes[from..].trim_ascii_start().len()
}

fn is_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

fn is_inside_word(bytes: &[u8], at: usize) -> bool {
    at > 0 && is_word(bytes[at - 1]) && bytes.get(at).is_some_and(|&byte| is_word(byte))
}

#[cfg(test)]
mod tests;
