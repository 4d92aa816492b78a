//! Whether a text is a misspelling of one that the mapping fixes.

use stepcheck_express::words::nearest_with_distance;

/// Whether `text` differs from `wanted` in more than letter case, and in no more than its separators and a
/// slip in one or two words. Two slips in one word make another word: `repaired` is no `required`.
pub(crate) fn is_near_miss(text: &str, wanted: &str) -> bool {
    const SLIPS: usize = 2;
    // Nearly all texts end here, before anything is allocated.
    if text.trim_ascii().len().abs_diff(wanted.len()) > 2 * SLIPS
        || (letters(text) ^ letters(wanted)).count_ones() as usize > 2 * SLIPS
        || text.eq_ignore_ascii_case(wanted)
    {
        return false;
    }
    let slips =
        |one: &str, other: &str| Some(nearest_with_distance(one, [other])?.0).filter(|&edits| edits <= 1);
    let [own, wanted] = [text, wanted]
        .map(|text| text.split([' ', '_', '-']).filter(|word| !word.is_empty()).collect::<Vec<_>>());
    let by_word = || own.iter().zip(&wanted).map(|(one, other)| slips(one, other)).sum::<Option<usize>>();
    slips(&own.concat(), &wanted.concat()).is_some()
        || own.len() == wanted.len() && by_word().is_some_and(|slips| slips <= SLIPS)
}

fn letters(text: &str) -> u32 {
    text.bytes().filter(u8::is_ascii_alphabetic).fold(0, |set, letter| set | 1 << (letter % 32))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slip_is_near_and_another_word_is_not() {
        for text in ["Required_Resource", "RequiredResource", "required resource ", "requierd resorce"] {
            assert!(is_near_miss(text, "required resource"), "{text}");
        }
        for text in ["REQUIRED RESOURCE", "acquired resource", "repaired resource", "required", ""] {
            assert!(!is_near_miss(text, "required resource"), "{text}");
        }
        assert!(!is_near_miss("work input assignment", "work output assignment"));
    }
}
