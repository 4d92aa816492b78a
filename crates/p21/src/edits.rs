//! Replacements that mend a fault and leave every line end in place.

use std::ops::Range;

use crate::encoding::Charset;
use crate::lexer::is_break;
use crate::limits::MAX_FAULTS_AT_ONCE;

/// A span of the text, and what replaces it. The span is never empty, so that two edits of one place
/// always overlap.
pub(crate) type Edit = (Range<usize>, String);

/// Puts `text` in the place of `span`. A line break may stand anywhere, so those of the span follow it.
pub(crate) fn replace(bytes: &[u8], span: Range<usize>, text: impl Into<String>) -> Edit {
    let mut text = text.into();
    text.extend(bytes[span.clone()].iter().filter(|&&byte| is_break(byte)).map(|&byte| char::from(byte)));
    (span, text)
}

pub(crate) fn upper_case(bytes: &[u8], span: Range<usize>) -> Edit {
    let text = String::from_utf8_lossy(&bytes[span.clone()]).to_ascii_uppercase();
    (span, text)
}

/// Whether a fault has so many edits that they would cost more memory than the file.
pub(crate) fn are_too_many(edits: &[Edit]) -> bool {
    edits.len() > MAX_FAULTS_AT_ONCE
}

/// Sorts records by their keys, and leaves what stands between them. None if two have one key.
pub(crate) fn sort<K: Ord>(
    bytes: &[u8],
    charset: Charset,
    records: &[(K, Range<usize>)],
) -> Option<Vec<Edit>> {
    let mut sorted: Vec<_> = records.iter().collect();
    sorted.sort_by_key(|(key, _)| key);
    if sorted.windows(2).any(|pair| pair[0].0 == pair[1].0) {
        return None;
    }
    let moves = records.iter().zip(sorted).filter(|((_, to), (_, from))| to != from);
    moves
        .map(|((_, to), (_, from))| {
            let text = str::from_utf8(&bytes[from.clone()]).ok()?;
            // Converted text would go back into the file as other bytes.
            let is_original = text.is_ascii() || !matches!(charset, Charset::CodePage(_));
            is_original.then(|| (to.clone(), text.to_owned()))
        })
        .collect()
}
