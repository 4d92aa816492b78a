//! One round of fixes: those that do not overlap, as changes to the file's own bytes.

use std::collections::BTreeMap;
use std::ops::Range;

use stepcheck_check::Code;
use stepcheck_p21::{Exchange, SavedAs};

use super::Obstacle;

/// A span, and what replaces it.
pub type Edit = (Range<usize>, String);

/// What one check found to change.
#[derive(Debug, Default)]
pub enum Changes {
    #[default]
    None,
    /// The edits of so many fixes, in file order.
    Edits(u64, Vec<Edit>),
    /// The file as UTF-8. Its other fixes wait for the next round.
    Converted(Vec<u8>),
    Refused(Obstacle),
}

impl Changes {
    /// `fixes` are spans of the text. One without edits stands for the conversion to UTF-8.
    pub fn of(exchange: &Exchange, fixes: Vec<(Code, Vec<Edit>)>) -> Changes {
        let converts = || fixes.iter().any(|(_, edits)| edits.is_empty());
        match exchange.saved_as() {
            _ if exchange.is_signed() => Changes::Refused(Obstacle::Signed),
            _ if !exchange.is_complete() => Changes::Refused(Obstacle::Incomplete),
            SavedAs::Wide if converts() => Changes::Converted(exchange.text().to_vec()),
            SavedAs::Wide => Changes::Refused(Obstacle::ConversionSuppressed),
            SavedAs::Utf8 | SavedAs::CodePage => {
                let (count, mut edits) = without_overlaps(fixes.into_iter().map(|(_, edits)| edits));
                for (span, _) in &mut edits {
                    *span = exchange.original_offset(span.start) as usize
                        ..exchange.original_offset(span.end) as usize;
                }
                Changes::Edits(count, edits)
            }
            _ => Changes::Refused(Obstacle::DamagedText),
        }
    }

    /// How many findings they remove.
    pub fn count(&self) -> u64 {
        match self {
            Changes::Edits(count, _) => *count,
            Changes::Converted(_) => 1,
            Changes::None | Changes::Refused(_) => 0,
        }
    }

    pub fn converted(&self) -> Option<&[u8]> {
        if let Changes::Converted(text) = self { Some(text) } else { None }
    }

    /// What becomes of the `bytes` that were checked.
    pub fn apply(self, bytes: &[u8]) -> Result<Vec<u8>, Obstacle> {
        match self {
            Changes::None => Ok(bytes.to_vec()),
            Changes::Converted(text) => Ok(text),
            Changes::Refused(obstacle) => Err(obstacle),
            Changes::Edits(_, edits) => {
                let added: usize = edits.iter().map(|(_, text)| text.len()).sum();
                let (mut fixed, mut copied) = (Vec::with_capacity(bytes.len() + added), 0);
                for (span, text) in edits {
                    fixed.extend_from_slice(&bytes[copied..span.start]);
                    fixed.extend_from_slice(text.as_bytes());
                    copied = span.end;
                }
                fixed.extend_from_slice(&bytes[copied..]);
                Ok(fixed)
            }
        }
    }
}

/// Takes each fix whole or not at all, the earlier first. Returns how many were taken, and their edits.
///
/// Edits that only touch are in conflict too if one inserts, since their order would matter: the point
/// after `5` belongs inside the parentheses of `SPAN(5)`.
fn without_overlaps(fixes: impl Iterator<Item = Vec<Edit>>) -> (u64, Vec<Edit>) {
    let mut taken: BTreeMap<(usize, usize), String> = BTreeMap::new();
    let mut count = 0;
    for edits in fixes {
        let conflicts = |(span, _): &Edit| {
            let mut near =
                taken.range(..=(span.end, usize::MAX)).rev().take_while(|((_, end), _)| *end >= span.start);
            near.any(|(&(start, end), _)| {
                start < span.end && span.start < end || start == end || span.is_empty()
            })
        };
        if !edits.iter().any(conflicts) {
            count += 1;
            taken.extend(edits.into_iter().map(|(span, text)| ((span.start, span.end), text)));
        }
    }
    (count, taken.into_iter().map(|((start, end), text)| (start..end, text)).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fix_waits_if_any_of_its_edits_meets_another() {
        let taken = |fixes: &[&[Range<usize>]]| {
            let fixes =
                fixes.iter().map(|spans| spans.iter().map(|span| (span.clone(), String::new())).collect());
            without_overlaps(fixes).1.into_iter().map(|(span, _)| span).collect::<Vec<_>>()
        };
        assert_eq!(
            taken(&[&[4..6, 9..10], &[0..1, 2..4], &[6..7, 7..9]]),
            [0..1, 2..4, 4..6, 6..7, 7..9, 9..10]
        );
        assert_eq!(taken(&[&[2..8, 20..21], &[0..1, 4..5], &[0..1, 19..30]]), [2..8, 20..21]);
        for insertion in [2..2, 3..3, 4..4] {
            assert_eq!(taken(&[&[2..4, 8..9], &[0..1, insertion.clone()]]), [2..4, 8..9]);
            assert_eq!(taken(&[&[insertion.clone(), 8..9], &[0..1, 2..4]]), [insertion, 8..9]);
        }
    }
}
