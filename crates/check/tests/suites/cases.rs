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

#[test]
fn every_claim_about_the_rule_language_holds() {
    let files = files_in(&project("testdata/language"));
    let schemas: Vec<_> = files.iter().filter(|path| file_name(path).ends_with(".exp")).collect();
    assert!(!schemas.is_empty());
    assert_none(schemas.into_iter().flat_map(|schema| {
        let report = check(&checker_from(schema), read(&schema.with_extension("stp")), Level::Rules);
        let claims = String::from_utf8(read(schema)).unwrap().matches(": holds(").count() as u64;
        let is_complete = report.rules.is_some_and(|rules| rules.evaluated >= claims);
        let problems = report.findings.into_iter().map(|it| format!("{} {:?}", it.message, it.notes));
        let problems = problems.chain((!is_complete).then(|| format!("{:?} of {claims}", report.rules)));
        problems.map(move |problem| format!("{}: {problem}", file_name(schema)))
    }));
}
