//! The suites that the IfcOpenShell authors labelled.

use stepcheck_check::{Code, Level, Severity};
use stepcheck_p21::Exchange;

use crate::corpus::{Checkers, corpus};
use crate::support::{assert_none, check, codes, file_name, files_in, read};

/// Files on which we differ from the label, with the finding that settles it.
const SETTLED: &[(&str, &str)] = &[
    // IfcBoxAlignment.WR1 lists 'center', and strings compare by character.
    // IfcOpenShell puts 'CENTER' in lower case first.
    ("pass-3-box-alignment-center-uppercase-ifc2x3.ifc", "where-rule@4"),
];

/// Checks a labelled suite: a `fail-` file has a finding that `counts`, and a `pass-` file has none.
fn assert_labels(suite: &str, files: usize, level: Level, counts: impl Fn(Code) -> bool) {
    let mut checkers = Checkers::default();
    let paths = files_in(&corpus("labelled").join(suite));
    assert_eq!(paths.len(), files);
    assert_none(paths.iter().filter_map(|path| {
        let (name, bytes) = (file_name(path), read(path));
        let schema = match Exchange::read(bytes.as_slice()).header().schemas.first() {
            Some(schema) if schema.name == "IFC2X3" => "ifc2x3",
            Some(schema) if schema.name.starts_with("IFC4X3") => "ifc4x3",
            _ => "ifc4",
        };
        let report = check(checkers.get(schema), bytes, level);
        let fails = report.findings.iter().any(|finding| counts(finding.code));
        let meets_label = fails == name.starts_with("fail-");
        let is_right = match SETTLED.iter().find(|(settled, _)| *settled == name) {
            Some((_, finding)) => !meets_label && codes(&report).iter().any(|found| found == finding),
            None => meets_label,
        };
        (!is_right || report.counts.contains_key(&Code::RuleNotEvaluated))
            .then(|| format!("{name}: {:?}", codes(&report)))
    }));
}

#[test]
#[ignore = "needs STEPCHECK_CORPUS"]
fn the_labels_of_the_syntax_suite_are_met() {
    // The suite refuses raw UTF-8 and a byte order mark, of which we warn.
    assert_labels("syntax", 18, Level::Syntax, |code| {
        code.severity() == Severity::Error || code == Code::Encoding
    });
}

/// Its labels cover types, the header and inverses, and no other rule.
#[test]
#[ignore = "needs STEPCHECK_CORPUS"]
fn the_labels_of_the_attribute_suite_are_met() {
    assert_labels("attributes", 21, Level::Rules, |code| {
        code == Code::InverseCount || code.level() < Level::Rules && code.severity() == Severity::Error
    });
}

/// Its labels cover WHERE, UNIQUE and global rules, and nothing else.
#[test]
#[ignore = "needs STEPCHECK_CORPUS"]
fn the_labels_of_the_rule_suite_are_met() {
    assert_labels("rules", 75, Level::Rules, |code| {
        matches!(code, Code::WhereRule | Code::UniqueRule | Code::GlobalRule)
    });
}
