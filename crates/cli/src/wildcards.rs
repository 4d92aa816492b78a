//! Windows shells leave `*.stp` for the program to expand.

use std::ffi::{OsStr, OsString};

/// Their values are patterns of our own, and PowerShell passes them on without their quotes.
const OPTIONS_WITH_PATTERNS: [&str; 4] = ["--exclude", "--allow", "--warn", "--deny"];

pub fn expand(arguments: impl IntoIterator<Item = OsString>) -> Vec<OsString> {
    let (mut expanded, mut is_pattern) = (Vec::new(), false);
    for argument in arguments {
        let files = if is_pattern { None } else { matches(&argument) };
        is_pattern = OPTIONS_WITH_PATTERNS.iter().any(|option| argument == *option);
        expanded.extend(files.unwrap_or_else(|| vec![argument]));
    }
    expanded
}

/// `None` if there is no wildcard, or no match. The argument then gets the report on a missing file.
fn matches(argument: &OsStr) -> Option<Vec<OsString>> {
    let has_wildcard = |text: &&str| text.trim_start_matches(r"\\?\").contains(['*', '?']);
    // Brackets are common in names, and mean nothing to Windows.
    let pattern = argument.to_str().filter(has_wildcard)?.replace('[', "[[]");
    let options = glob::MatchOptions { case_sensitive: false, ..glob::MatchOptions::new() };
    let files = glob::glob_with(&pattern, options).ok()?.flatten().map(OsString::from);
    Some(files.collect::<Vec<_>>()).filter(|files| !files.is_empty())
}
