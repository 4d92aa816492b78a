//! Small pieces of English for messages.

use std::fmt::Display;

/// `a Person`, `an Approval`.
pub(crate) fn a(name: &str) -> String {
    let lower = name.to_ascii_lowercase();
    let sounds_like_you = ["uni", "use", "usa", "eul"].iter().any(|start| lower.starts_with(start));
    let article = if lower.starts_with(['a', 'e', 'i', 'o', 'u']) && !sounds_like_you { "an" } else { "a" };
    format!("{article} {name}")
}

/// `1 value`, `2 values`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// `a, b and c`; past `shown` items, `a, b and 5 more`.
pub(crate) fn listed<T: Display>(
    items: impl IntoIterator<Item = T>,
    shown: usize,
    conjunction: &str,
) -> String {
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
pub(crate) fn nearest<'a>(name: &str, candidates: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let name = name.to_ascii_uppercase();
    let tolerance = (name.len() / 4).clamp(1, 3);
    let distance =
        |candidate: &'a str| (strsim::osa_distance(&name, &candidate.to_ascii_uppercase()), candidate);
    let similar =
        candidates.filter(|candidate| candidate.len().abs_diff(name.len()) <= tolerance).map(distance);
    similar.filter(|&(distance, _)| distance <= tolerance).min().map(|(_, candidate)| candidate)
}
