//! The small files of `testdata/cases`, each with the complete list of its findings.

use stepcheck_check::Level;

use crate::support::{assert_none, check, checker_from, codes, file_name, files_in, project, read, table};

/// Each case with its expected findings.
fn cases() -> Vec<(String, String)> {
    let rows = table(&project("testdata/cases/expected.tsv"));
    rows.into_iter().map(|row| (row[0].clone(), row.get(1).cloned().unwrap_or_default())).collect()
}

fn assert_findings(cases: impl IntoIterator<Item = (String, String)>, level: Level) {
    let checker = checker_from(&project("testdata/cases/cases.exp"));
    assert_none(cases.into_iter().filter_map(|(name, expected)| {
        let found = codes(&check(&checker, read(&project("testdata/cases").join(&name)), level)).join(" ");
        (found != expected).then(|| format!("{name}: expected `{expected}`, found `{found}`"))
    }));
}

#[test]
fn each_case_gives_exactly_its_findings() {
    assert_findings(cases(), Level::Rules);
}

#[test]
fn the_structure_level_finds_all_but_the_broken_rules() {
    let without_rules = |(name, expected): (String, String)| {
        let expected = if name.starts_with("rule-") { String::new() } else { expected };
        (name, expected)
    };
    assert_findings(cases().into_iter().map(without_rules), Level::Structure);
}

#[test]
fn every_case_is_listed() {
    let mut listed: Vec<String> = cases().into_iter().map(|(name, _)| name).collect();
    listed.sort();
    let files = files_in(&project("testdata/cases"));
    let present: Vec<&str> =
        files.iter().map(|path| file_name(path)).filter(|name| name.ends_with(".stp")).collect();
    assert_eq!(listed, present);
}
