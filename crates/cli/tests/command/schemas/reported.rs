//! Each row of `testdata/reported/expected.tsv`.

use regex::Regex;

use super::{command, corpus};
use crate::support::{Project, Run, testdata};

/// What is wrong with the outcome of a row.
fn faults([file, schemas, flags, status, says, never_says, most_errors, right]: [&str; 8]) -> Option<String> {
    let (project, path) = (Project::new(), testdata("reported").join(file));
    let mut command = command(&project, &format!("--format json {flags}"));
    match schemas {
        "own" => _ = command.arg("--schema").arg(path.with_extension("exp")),
        "corpus" => ["schemas", "more-schemas", "short-names"]
            .iter()
            .for_each(|folder| _ = command.arg("--schema-dir").arg(corpus(folder))),
        _ => assert_eq!(schemas, "none"),
    }
    let run = Run::of(command.arg(path));
    let found = ["valid", "invalid", "unchecked"][run.code as usize];
    let errors: u64 = run.reports().iter().map(|report| report["errors"].as_u64().unwrap()).sum();
    let matches = |pattern| Regex::new(pattern).unwrap().is_match(&run.stdout);
    let is_right = !run.stdout.is_empty()
        && (status.is_empty() || status == found)
        && matches(says)
        && (never_says.is_empty() || !matches(never_says))
        && (most_errors.is_empty() || errors <= most_errors.parse().unwrap());
    (!is_right).then(|| format!("{file}: {right}\n{}{}", run.stdout, run.stderr))
}

fn assert_rows(need_corpus: bool) {
    let table = std::fs::read_to_string(testdata("reported/expected.tsv")).unwrap();
    let rows =
        table.lines().skip(1).map(|row| <[&str; 8]>::try_from(Vec::from_iter(row.split('\t'))).unwrap());
    let rows: Vec<_> = rows.filter(|row| (row[1] == "corpus") == need_corpus).collect();
    let wrong: Vec<String> = rows.iter().copied().filter_map(faults).collect();
    assert!(!rows.is_empty() && wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn each_file_with_a_schema_of_ours_gets_the_right_result() {
    assert_rows(false);
}

#[test]
#[ignore = "needs STEPCHECK_CORPUS"]
fn each_file_of_a_published_schema_gets_the_right_result() {
    assert_rows(true);
}
