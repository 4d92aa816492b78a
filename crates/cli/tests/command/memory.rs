//! Files that are too large for the memory at hand, and files that only just fit.

use std::fs::File;

use crate::support::*;

const SCHEMA: &str = "SCHEMA cases; ENTITY note; text : STRING; END_ENTITY;
    ENTITY list_of; notes : LIST OF note; WHERE some : SIZEOF(notes) > 0; END_ENTITY; END_SCHEMA;";

fn project() -> Project {
    let project = Project::new();
    project.write("own.exp", SCHEMA).write("stepcheck.toml", "schema = 'own.exp'").write("next.stp", good());
    project
}

/// Each reference has three bytes, and takes about ten times that at the `rules` level.
fn references(millions: usize) -> String {
    let list = "#1,".repeat(999);
    let lists: String = (0..millions * 1000).map(|n| format!("#{}=LIST_OF(({list}#1));\n", n + 2)).collect();
    model(&format!("#1=NOTE('a');\n{lists}"))
}

fn within(project: &Project, mib: u64, arguments: &str) -> Run {
    let script = format!(r#"ulimit -v {} && exec "$0" {arguments} --jobs 2 --format json"#, mib << 10);
    // The C library would reserve 64 MiB for some threads and not for others.
    let variables = [("MALLOC_ARENA_MAX", "1"), ("RUST_BACKTRACE", "0")];
    Run::of(project.program("sh").args(["-c", &script, STEPCHECK]).envs(variables))
}

#[test]
fn a_file_that_cannot_be_held_is_refused_and_the_batch_goes_on() {
    let project = project();
    project.write("large.stp", good());
    File::options().write(true).open(project.path("large.stp")).unwrap().set_len(3 << 30).unwrap();
    let run = within(&project, 2048, "large.stp next.stp").exits(2);
    assert_eq!(run.verdicts(), ["large.stp unchecked limit-exceeded", "next.stp valid"]);
    let run = within(&project, 300, "- next.stp <large.stp").exits(2);
    assert_eq!(run.verdicts(), ["- unchecked limit-exceeded", "next.stp valid"]);
}

#[test]
fn a_file_whose_values_cannot_be_held_is_refused_only_at_the_rules_level() {
    let project = project();
    project.write("a.stp", references(8));
    let run = within(&project, 300, "a.stp next.stp").exits(2);
    assert_eq!(run.verdicts(), ["a.stp unchecked limit-exceeded", "next.stp valid"]);
    assert!(run.reports()[0]["findings"][0]["help"].as_str().unwrap().contains("--level structure"));
    assert_eq!(within(&project, 300, "a.stp --level structure").verdicts(), ["a.stp valid"]);
}

#[test]
fn at_the_least_limit_that_lets_a_file_in_two_are_checked_in_turn() {
    let project = project();
    project.write("a.stp", references(2)).write("b.stp", references(2));
    let is_let_in =
        |mib: &u64| within(&project, *mib, "a.stp").verdicts() != ["a.stp unchecked limit-exceeded"];
    let least = (100..=500).step_by(10).find(is_let_in).expect("500 MiB are ample");
    assert!(least > 100);
    within(&project, least, "a.stp").exits(0);
    assert_eq!(within(&project, least + 30, "a.stp b.stp").verdicts(), ["a.stp valid", "b.stp valid"]);
}

#[test]
fn a_fault_whose_impact_takes_all_values_to_judge_is_reported_without_them() {
    let project = project();
    project.write(
        "own.exp",
        crate::other_files::SCHEMA.replace("END_SCHEMA;", &SCHEMA["SCHEMA cases;".len()..]),
    );
    let faulty = "#9001=SHAPE_REPRESENTATION(());#9002=PLACEMENT(1);#9003=LIST_OF((#9002));\n#1=NOTE";
    project.write("a.stp", references(8).replacen("#1=NOTE", faulty, 1));
    let run = within(&project, 300, "a.stp --level structure").exits(2);
    assert_eq!(run.verdicts(), ["a.stp unchecked attribute-count limit-exceeded type-mismatch"]);
}
