//! `impact`, `usable`, and the profile that decides which findings are errors.

use serde_json::{Value, json};

use crate::support::*;

/// A harmless error, a harmful error and a harmful warning.
fn project() -> Project {
    let project = Project::new();
    project.write("harmless.stp", model("#1=POINT('',(1,0.));"));
    project.write("harmful.stp", model("#1=POINT('',$);"));
    project.write("warning.stp", model("#1=!OURS(1);"));
    project
}

fn fields(run: &Run, names: &[&str]) -> Value {
    let of = |report: &Value| names.iter().map(|name| report[name].clone()).collect::<Value>();
    run.reports().iter().map(of).collect()
}

#[test]
fn the_profile_moves_the_status_and_never_the_answer_on_use() {
    let project = project();
    project.write("z.stp", foreign());
    let answers = |options| fields(&project.json(options), &["status", "usable", "profile"]);
    assert_eq!(
        answers("."),
        json!([
            ["invalid", false, "standard"],
            ["invalid", true, "standard"],
            ["valid", false, "standard"],
            ["unchecked", null, "standard"]
        ])
    );
    assert_eq!(
        answers(". --profile usable"),
        json!([
            ["invalid", false, "usable"],
            ["valid", true, "usable"],
            ["invalid", false, "usable"],
            ["unchecked", null, "usable"]
        ])
    );
}

#[test]
fn severities_apply_on_top_of_the_profile() {
    let project = project();
    project.write("stepcheck.toml", "profile = 'usable'");
    project.run("harmless.stp").exits(0);
    project.run("harmless.stp --profile standard").exits(1);
    project.run("harmless.stp --deny type-mismatch").exits(1);
    let usable = |options| project.json(options).exits(0).reports()[0]["usable"].clone();
    assert_eq!(usable("harmful.stp --warn missing-value"), false);
    assert_eq!(usable("harmful.stp --allow missing-value"), true);
    project.write("stepcheck.toml", "profile = 'useable'");
    project.run("harmless.stp").fails_with("`standard` or `usable`");
}

#[test]
fn findings_are_counted_by_rule_and_by_impact() {
    let project = Project::new();
    project.write("a.stp", model("#1=POINT('',(1,2));\n#2=CRATE_BOX(-1.,$);"));
    let run = project.json("a.stp --max-findings 1");
    assert_eq!(fields(&run, &["harmful", "harmless", "fixable"]), json!([[1, 2, 2]]));
    let report = &run.reports()[0];
    assert_eq!(
        report["groups"],
        json!([
            {"code": "type-mismatch", "rule": null, "severity": "error", "impact": "harmless", "count": 2},
            {"code": "where-rule", "rule": "crate_box.wide", "severity": "error", "impact": "harmful", "count": 1},
        ])
    );
    assert_eq!([&report["findings"][0]["impact"], &report["findings"][1]["impact"]], ["harmless", "harmful"]);
}

#[test]
fn a_report_of_release_1_is_never_called_usable() {
    let run = Run::of(Project::new().command("merge --format json").arg(testdata("version-1/report.json")));
    assert_eq!(fields(&run, &["usable", "harmful"]), Value::from(vec![json!([null, null]); 6]));
    assert_eq!(run.reports()[0]["findings"][0]["impact"], Value::Null);
}
