//! The known mistakes of published schemas, through the command.

use super::{assert_holds, corpus, json, run};
use crate::support::{Project, testdata};

/// A project with this edition in `lib`.
fn with_edition(id: &str) -> Project {
    let project = Project::new();
    project.write("lib/long-form.exp", std::fs::read(corpus(&format!("schemas/{id}.exp"))).unwrap());
    project
}

#[test]
#[ignore = "needs STEPCHECK_CORPUS"]
fn errata_apply_however_the_schema_is_found_and_are_never_stored() {
    let project = with_edition("ifc2x3");
    project.write("a.ifc", std::fs::read(testdata("reported/false-alarm/farad.ifc")).unwrap());
    run(&project, "schema add lib").exits(0);
    assert_eq!(project.read("data/schemas/ifc2x3.exp"), project.read("lib/long-form.exp"));
    for schema in ["", "--schema-dir lib", "--schema lib", "--schema lib/long-form.exp"] {
        run(&project, &format!("a.ifc {schema}")).exits(0);
        let strict = run(&project, &format!("a.ifc {schema} --as-published --show-harmless")).exits(1);
        assert_holds(strict.stdout, "this may be the schema's fault");
    }
}

#[test]
#[ignore = "needs STEPCHECK_CORPUS"]
fn each_file_of_a_run_has_its_own_setting() {
    let project = with_edition("ifc2x3");
    let model = std::fs::read(testdata("reported/false-alarm/farad.ifc")).unwrap();
    project.write("a.ifc", &model).write("b.ifc", &model).write("c.ifc", &model);
    project.write("stepcheck.toml", "[[overrides]]\npaths = ['b.ifc']\nas-published = true");
    let verdicts = run(&project, "a.ifc b.ifc c.ifc --schema-dir lib --format json").verdicts();
    assert_eq!(verdicts, ["a.ifc valid", "b.ifc invalid where-rule", "c.ifc valid"]);
}

#[test]
#[ignore = "needs STEPCHECK_CORPUS"]
fn a_corrected_select_holds_at_the_structure_level() {
    let project = with_edition("ap203e2");
    project.write("a.stp", std::fs::read(testdata("errata/approved-versions.sound.stp")).unwrap());
    run(&project, "a.stp --schema lib --level structure").exits(0);
    let strict = run(&project, "a.stp --schema lib --level structure --as-published").exits(1);
    assert_holds(strict.stdout, "select-mismatch");
}

#[test]
#[ignore = "needs STEPCHECK_CORPUS"]
fn a_true_violation_says_that_its_rule_was_corrected() {
    let project = with_edition("ap214e1");
    let faulty = std::fs::read(testdata("errata/one-style-by-context.faulty.stp")).unwrap();
    project.write("a.stp", faulty);
    assert_holds(
        run(&project, "a.stp --schema lib --show-harmless").exits(1).stdout,
        "this is the rule as corrected",
    );
}

#[test]
#[ignore = "needs STEPCHECK_CORPUS"]
fn explain_shows_the_errata_of_its_subject() {
    let project = with_edition("ap214e1");
    let answer = |arguments: &str| json(&project, &format!("explain {arguments} --schema lib"));
    let (inherited, letter) =
        (answer("over_riding_styled_item.wr1"), answer("styled_item.wr1 --as-published"));
    assert!(!inherited["text"].to_string().contains("XOR") && letter["text"].to_string().contains("XOR"));
    assert_eq!(
        [&inherited, &letter].map(|it| it["errata"][0]["applied"].as_bool()),
        [Some(true), Some(false)]
    );
    assert_eq!(answer("styled_item")["errata"][0]["id"], "one-style-by-context");
    assert!(answer("styled_item.styles")["errata"].is_null());
    let text = run(&project, "explain styled_item.wr1 --schema lib").exits(0).stdout;
    assert_holds(text, "Correction:  write `OR` for `XOR`");
}
