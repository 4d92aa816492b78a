//! Small pieces of English, for the messages of all stepcheck crates. Not part of the stable interface.

use std::fmt::Display;

/// `a Person`, `an Approval`.
pub fn a(name: &str) -> String {
    let lower = name.to_ascii_lowercase();
    let sounds_like_you = ["uni", "use", "usa", "eul"].iter().any(|start| lower.starts_with(start));
    let article = if lower.starts_with(['a', 'e', 'i', 'o', 'u']) && !sounds_like_you { "an" } else { "a" };
    format!("{article} {name}")
}

/// `1234567` as `1,234,567`.
pub fn grouped(number: u64) -> String {
    let digits = number.to_string();
    let groups: Vec<_> = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    groups.join(",")
}

/// `1 value`, `2,000 values`.
pub fn counted(count: impl TryInto<u64>, noun: &str) -> String {
    let count = count.try_into().unwrap_or(u64::MAX);
    format!("{} {noun}{}", grouped(count), if count == 1 { "" } else { "s" })
}

/// `a, b and c`; past `shown` items, `a, b and 5 more`.
pub fn listed<T: Display>(items: impl IntoIterator<Item = T>, shown: usize, conjunction: &str) -> String {
    let mut items = items.into_iter();
    let mut words: Vec<String> = items.by_ref().take(shown).map(|item| item.to_string()).collect();
    match items.count() {
        0 => {}
        more => words.push(format!("{more} more")),
    }
    match words.pop() {
        Some(last) if !words.is_empty() => format!("{} {conjunction} {last}", words.join(", ")),
        last => last.unwrap_or_default(),
    }
}

/// The candidate that `name` is most likely a misspelling of, whatever the letter case.
pub fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    nearest_with_distance(name, candidates).map(|(_, candidate)| candidate)
}

/// Like [`nearest`], with the number of edits: up to one for every four letters, and three at most.
pub fn nearest_with_distance<'a>(
    name: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<(usize, &'a str)> {
    // Comparing takes the product of two lengths.
    const LONGEST_NAME: usize = 128;
    if name.len() > LONGEST_NAME {
        return None;
    }
    let name = name.to_ascii_uppercase();
    let tolerance = (name.len() / 4).clamp(1, 3);
    // An edit changes the length by one at most, and the set of letters by two: far cheaper to see.
    let letters =
        |text: &str| text.bytes().fold(0_u64, |set, byte| set | 1 << (byte.to_ascii_uppercase() % 64));
    let own = letters(&name);
    let may_be_near = |candidate: &&str| {
        candidate.len().abs_diff(name.len()) <= tolerance
            && (letters(candidate) ^ own).count_ones() as usize <= 2 * tolerance
    };
    let distance =
        |candidate: &'a str| (strsim::osa_distance(&name, &candidate.to_ascii_uppercase()), candidate);
    let similar = candidates
        .into_iter()
        .filter(may_be_near)
        .filter(|candidate| shares_pairs(&name, candidate, tolerance))
        .map(distance);
    similar.filter(|&(distance, _)| distance <= tolerance).min()
}

/// Whether enough pairs of letters stand near the same place in both. An edit spoils three at most.
fn shares_pairs(name: &str, candidate: &str, edits: usize) -> bool {
    let other = candidate.as_bytes();
    let is_missing = |&(at, pair): &(usize, &[u8])| {
        let near = &other[at.saturating_sub(edits).min(other.len())..other.len().min(at + 2 + edits)];
        !near.windows(2).any(|other| other.eq_ignore_ascii_case(pair))
    };
    name.as_bytes().windows(2).enumerate().filter(is_missing).nth(3 * edits).is_none()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_grouped_and_nouns_agree() {
        let counts = [0, 1, 999, 1000, 1_234_567].map(|count| counted(count, "file"));
        assert_eq!(counts, ["0 files", "1 file", "999 files", "1,000 files", "1,234,567 files"]);
    }

    #[test]
    fn the_nearest_name_is_a_few_edits_away() {
        let names = ["point", "cartesian_point", "plane"];
        assert_eq!(nearest("PIONT", names), Some("point"));
        assert_eq!(nearest("cartesean_pont", names), Some("cartesian_point"));
        assert_eq!(nearest("pin", names), None);
    }
}
