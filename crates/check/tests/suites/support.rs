//! What the suites share.

use std::path::{Path, PathBuf};

use stepcheck_check::{Checker, Level, Options, Report};
use stepcheck_express::{Schema, Source};
use stepcheck_p21::{Buffer, Exchange};

pub const HEADER: &str = "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION((''),'2;1');\n\
    FILE_NAME('a.stp','2026-01-01T00:00:00',(''),(''),'','','');\nFILE_SCHEMA(('DEMO'));\nENDSEC;\nDATA;\n";
pub const TRAILER: &str = "\nENDSEC;\nEND-ISO-10303-21;\n";

/// A path in the repository.
pub fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(path)
}

pub fn read(path: &Path) -> Vec<u8> {
    std::fs::read(path).unwrap_or_else(|error| panic!("{}: {error}", path.display()))
}

/// The files of a folder, by name.
pub fn files_in(folder: &Path) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(folder).unwrap_or_else(|error| panic!("{}: {error}", folder.display()));
    let mut paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths
}

pub fn file_name(path: &Path) -> &str {
    path.file_name().unwrap().to_str().unwrap()
}

/// The rows of a table with tabs, without its headings.
pub fn table(path: &Path) -> Vec<Vec<String>> {
    let text = String::from_utf8(read(path)).unwrap();
    text.lines().skip(1).map(|line| line.split('\t').map(str::to_owned).collect()).collect()
}

pub fn checker_from(path: &Path) -> Checker {
    Checker::new(Schema::compile([Source::new(file_name(path), read(path))]).unwrap())
}

pub fn checker_of(declarations: &str) -> Checker {
    let text = format!("SCHEMA demo;\n{declarations}\nEND_SCHEMA;");
    Checker::new(Schema::compile([Source::new("demo.exp", text)]).unwrap())
}

/// A whole file around the text of a DATA section.
pub fn file(data: &str) -> String {
    [HEADER, data, TRAILER].concat()
}

pub fn check(checker: &Checker, bytes: impl Into<Buffer>, level: Level) -> Report {
    checker.check(&Exchange::read(bytes), &Options::default().with_level(level))
}

/// The findings as `code@instance`, or as a bare code where there is no instance.
pub fn codes(report: &Report) -> Vec<String> {
    let code = |finding: &stepcheck_check::Finding| match finding.instance {
        Some(instance) => format!("{}@{instance}", finding.code),
        None => finding.code.to_string(),
    };
    report.findings.iter().map(code).collect()
}

/// Fails with every line of `problems`, so that one run shows them all.
#[track_caller]
pub fn assert_none(problems: impl IntoIterator<Item = String>) {
    let problems: Vec<String> = problems.into_iter().collect();
    assert!(problems.is_empty(), "{} problems:\n{}", problems.len(), problems.join("\n"));
}
