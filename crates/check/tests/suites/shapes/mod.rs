//! The checks of shapes: on small files under `testdata/shape`'s schemas, and on the public corpus.

mod polygons;
mod products;
mod real_files;
mod seeded;
mod solids;

use std::sync::LazyLock;

use stepcheck_check::{Checker, Code, Finding, Level, Report};

use crate::support::{check, checker_from, codes, project, read};

static STEP: LazyLock<Checker> = LazyLock::new(|| checker_from(&project("testdata/shape/step.exp")));
static IFC: LazyLock<Checker> = LazyLock::new(|| checker_from(&project("testdata/shape/ifc.exp")));

/// The files of `testdata/reported/shape`, each with its one finding.
const REPORTED: [(&str, &str); 5] = [
    ("closed-shell-with-hole.stp", "broken-shell@22"),
    ("geometry-without-product.stp", "shape-without-product@20"),
    ("index-past-end.ifc", "index-out-of-range@11"),
    ("no-geometry.stp", "no-geometry@20"),
    ("placement-cycle.ifc", "cycle@8"),
];

fn reported(name: &str) -> String {
    String::from_utf8(read(&project("testdata/reported/shape").join(name))).unwrap()
}

/// A sound tetrahedron in millimetres. The shell is #22, and the slanted face #167.
fn wedge() -> String {
    with(&reported("geometry-without-product.stp"), "#9=SHAPE_DEFINITION_REPRESENTATION(#8,#20);")
}

/// The file with more instances.
fn with(text: &str, instances: &str) -> String {
    let (data, end) = text.split_at(text.rfind("ENDSEC;").unwrap());
    format!("{data}{instances}\n{end}")
}

#[track_caller]
fn edit(text: &str, from: &str, to: &str) -> String {
    assert_eq!(text.matches(from).count(), 1, "{from}");
    text.replace(from, to)
}

fn report(text: &str) -> Report {
    check(if text.contains("=IFC") { &IFC } else { &STEP }, text, Level::Rules)
}

fn found(text: &str) -> String {
    codes(&report(text)).join(" ")
}

/// All that a user reads of the findings.
fn said(text: &str) -> String {
    let words = |it: &Finding| {
        let head = format!("{} #{} in {:?}: {}", it.code, it.instance.unwrap(), it.product, it.message);
        [head].iter().chain(&it.notes).chain(&it.help).cloned().collect::<Vec<_>>().join("\n  ") + "\n"
    };
    report(text).findings.iter().map(words).collect()
}

fn is_of_shapes(code: Code) -> bool {
    (Code::BrokenShell..=Code::Cycle).contains(&code)
}

#[test]
fn each_reported_file_has_its_one_finding() {
    for (name, finding) in REPORTED {
        assert_eq!(found(&reported(name)), finding);
    }
    insta::assert_snapshot!(REPORTED.map(|(name, _)| said(&reported(name))).concat());
}
