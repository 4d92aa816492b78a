//! `docs/findings.md` is written from the codes' explanations, and their examples are true.

use std::fmt::Write;

use stepcheck_check::{Binding, Checker, Code, DefaultPolicy, Level, Options, Scope, Severity, check_within};
use stepcheck_p21::Exchange;
use stepcheck_schemas::BuiltIn;

use crate::support::{assert_none, check, checker_of, file, project};

const INTRODUCTION: &str = "\
# Findings

<!-- Written from crates/check/src/code and checks by `UPDATE_DOCS=1 cargo test -p stepcheck-check --test suites manual`. -->

Each finding has one of these codes, whose names never change. `stepcheck explain CODE` prints its section of this page.

One fault gives one finding. A faulty token is read as it was evidently meant, and an instance that cannot be read or
typed still fits any reference to it. A rule whose inputs are faulty is skipped, and counted as skipped.

An error makes a file invalid (exit code 1) and a warning does not; `--allow`, `--warn` and `--deny` change that. The
codes marked *unchecked* say that the file could not be checked as deeply as asked (exit code 2), and cannot be changed.
";

fn effect(code: Code) -> &'static str {
    if code.means_unchecked() { "unchecked" } else { code.severity().name() }
}

fn page() -> Result<String, std::fmt::Error> {
    let mut page = format!("{INTRODUCTION}\n| Code | Level | Severity | Meaning |\n|---|---|---|---|\n");
    for &code in Code::ALL {
        let (level, summary) = (code.level().name(), code.explanation().summary);
        writeln!(page, "| [`{code}`](#{code}) | {level} | {} | {summary} |", effect(code))?;
    }
    for &code in Code::ALL {
        let text = code.explanation();
        writeln!(page, "\n## {code}\n\n{} {}", text.summary, text.details)?;
        for (title, lines) in
            [("With this schema", text.schema), ("Wrong", text.wrong), ("Right", text.right)]
        {
            if !lines.is_empty() {
                writeln!(page, "\n{title}:\n\n```text\n{lines}\n```")?;
            }
        }
    }
    Ok(page)
}

#[test]
fn the_page_of_findings_is_current() {
    let (path, page) = (project("docs/findings.md"), page().unwrap());
    if std::env::var_os("UPDATE_DOCS").is_some() {
        std::fs::write(&path, &page).unwrap();
    }
    let stored = std::fs::read_to_string(&path).unwrap().replace("\r\n", "\n");
    assert!(stored == page, "docs/findings.md is stale: run this test again with UPDATE_DOCS=1");
}

/// A whole file that holds the example: instances as its data, anything else in place of its like.
fn file_with(example: &str) -> String {
    let empty = file("");
    if example.starts_with('#') {
        return file(example);
    }
    let keyword = example.split(['(', ';']).next().unwrap();
    match empty.lines().find(|line| line.starts_with(keyword)) {
        Some(line) => empty.replacen(line, example, 1),
        None => example.to_owned(),
    }
}

/// The examples of these show how a schema or another file is found, which is the command's job.
const ABOUT_THE_COMMAND: [Code; 4] =
    [Code::SchemaApproximate, Code::SchemaUnavailable, Code::MissingFile, Code::ReferenceNotFollowed];

/// Each code that has an example, with the checker for it.
fn examples() -> impl Iterator<Item = (Code, Checker)> {
    let checkable = |code: &&Code| !ABOUT_THE_COMMAND.contains(code) && !code.explanation().wrong.is_empty();
    Code::ALL.iter().filter(checkable).map(|&code| {
        let schema = code.explanation().schema;
        let built_in = schema.strip_prefix("-- The built-in ").map(|name| BuiltIn::find(name).unwrap());
        (code, built_in.map_or_else(|| checker_of(schema), |it| Checker::new(it.schema().clone())))
    })
}

#[test]
fn counting_only_errors_misses_no_kind_of_them() {
    assert_none(examples().filter(|(code, _)| code.severity() == Severity::Error).filter_map(
        |(code, checker)| {
            let (exchange, bindings) =
                (Exchange::read(file_with(code.explanation().wrong)), [Some(Binding::new(&checker))]);
            let options = Options::default().with_level(Level::Rules);
            let counts =
                check_within(&exchange, &bindings, &options, Scope::Errors, &mut DefaultPolicy).counts;
            (counts != [(code, 1)].into()).then(|| format!("{code}: {counts:?}"))
        },
    ));
}

#[test]
fn each_wrong_example_gives_its_code_alone_and_each_right_one_nothing() {
    assert_none(examples().filter_map(|(code, checker)| {
        let text = code.explanation();
        let found = |example, level| -> Vec<Code> {
            check(&checker, file_with(example), level).findings.iter().map(|finding| finding.code).collect()
        };
        let wrong = [found(text.wrong, code.level()), found(text.wrong, Level::Rules)];
        let right = found(text.right, Level::Rules);
        (wrong != [[code], [code]] || !right.is_empty())
            .then(|| format!("{code}: the wrong example gives {wrong:?}, the right one {right:?}"))
    }));
}
