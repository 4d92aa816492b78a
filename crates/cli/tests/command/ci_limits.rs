//! What GitHub and GitLab ask of a report beyond its format.

use std::collections::HashSet;

use serde_json::Value;

use crate::support::*;

/// So many harmless errors, and then one that is harmful.
fn mostly_harmless(count: usize) -> String {
    let notes: String = (1..=count).map(|name| format!("#{name}=NOTE($);\n")).collect();
    model(&format!("{notes}#900000=MARKER($);"))
}

#[test]
fn github_gets_ten_of_a_kind_with_the_harmful_first_and_every_file_in_turn() {
    let project = Project::new();
    project.write("a.stp", mostly_harmless(30)).write("b.stp", mostly_harmless(1));
    for number in 0..12 {
        project.write(&format!("c{number}.stp"), sloppy());
    }
    let run = project.run(". --format github --max-findings 0").exits(1);
    let lines = |start: &str| run.stdout.lines().filter(|line| line.starts_with(start)).collect::<Vec<_>>();
    let errors = lines("::error ");
    assert_eq!((errors.len(), lines("::warning ").len()), (10, 10));
    assert_eq!(errors.iter().rposition(|line| line.contains("impact: harmful")), Some(1));
    assert_eq!(lines("::error file=b.stp").len(), 2);
    let note = "which leaves out 25 findings (none harmful)";
    assert!(lines("::notice ")[0].contains(note) && run.stderr.contains(note), "{run:?}");
}

#[test]
fn github_gets_no_more_than_ten_notices() {
    let project = Project::new();
    (0..12).for_each(|number| _ = project.write(&format!("{number}.stp"), mostly_harmless(2)));
    let report = project.run(". --format github --max-findings 1").stdout;
    let notices: Vec<_> = report.lines().filter(|line| line.starts_with("::notice ")).collect();
    assert!(notices.len() == 10 && notices[9].contains("14 findings (2 harmful) and 3 notes"), "{report}");
}

#[test]
fn sarif_stops_at_what_github_takes_and_keeps_the_harmful() {
    let run =
        Project::new().write("a.stp", mostly_harmless(25_001)).run("a.stp --format sarif --max-findings 0");
    let lines: Vec<_> = run.stdout.lines().collect();
    assert_eq!(lines.iter().filter(|line| line.contains(r#""ruleId""#)).count(), 25_000);
    assert!(lines[1].contains(r#""impact":"harmful""#), "{}", lines[1]);
    let note = "leaves out 2 findings (none harmful)";
    assert!(lines.last().unwrap().contains(note) && run.stderr.contains(note), "{}", run.stderr);
}

#[test]
fn sarif_doubles_braces() {
    let project = Project::new();
    project.write(
        "own.exp",
        "SCHEMA cases; ENTITY e; v : INTEGER; WHERE w : {0 < v < 9}; END_ENTITY; END_SCHEMA;",
    );
    let run =
        project.write("a.stp", model("#1=E(10);")).run("a.stp --schema own.exp --format sarif").exits(1);
    let log: Value = serde_json::from_str(&run.stdout).unwrap();
    let text = log["runs"][0]["results"][0]["message"]["text"].as_str().unwrap();
    assert!(text.contains("{{0 < v < 9}}"), "{text}");
}

#[test]
fn gitlab_sees_no_name_or_fingerprint_twice() {
    let (project, bad) = (Project::new(), mostly_harmless(2));
    project.write("a.stp", &bad).write("p.tar", tar(&[("a.stp", bad.as_bytes()), ("a.stp", bad.as_bytes())]));
    let junit = project.run("a.stp a.stp p.tar --format junit").stdout;
    let junit = roxmltree::Document::parse(&junit).unwrap();
    let cases = junit.descendants().filter(|node| node.has_tag_name("testcase"));
    let names: Vec<_> = cases.map(|case| case.attribute("name").unwrap()).collect();
    assert_eq!(names, ["a.stp", "a.stp (2)", "p.tar!a.stp", "p.tar!a.stp (2)"]);

    let fingerprints = |paths: &str| {
        let issues: Vec<Value> =
            serde_json::from_str(&project.run(&format!("{paths} --format gitlab")).stdout).unwrap();
        issues.iter().map(|issue| issue["fingerprint"].to_string()).collect::<HashSet<_>>()
    };
    assert_eq!(fingerprints("a.stp a.stp p.tar").len(), 12);
    let before = fingerprints("a.stp");
    project.write("a.stp", bad.replace("DATA;", "DATA;\n\n").replace("#1=", "#7="));
    assert_eq!(fingerprints("./a.stp"), before, "a new export has the same findings");
    project.write("a.stp", good());
    assert!(fingerprints("a.stp").is_empty());
}
