//! The project plans in `testdata`.

use super::{assert_holds, command, corpus, json};
use crate::support::{Project, Run, testdata};

fn with_plan(name: &str) -> Project {
    let project = Project::new();
    project.write("plan.stp", std::fs::read(testdata(name)).unwrap());
    project
}

#[test]
fn the_valid_plans_have_no_finding() {
    for name in ["plan-arm.stp", "plan-mim.stp"] {
        let report = json(&with_plan(name), "plan.stp");
        assert_eq!(report["findings"], serde_json::json!([]), "{name}");
        assert_eq!((&report["status"], &report["level"]), (&"valid".into(), &"rules".into()));
    }
}

#[test]
fn each_marked_mistake_gives_its_finding_and_nothing_else_does() {
    for name in ["plan-arm-mistakes.stp", "plan-mim-mistakes.stp"] {
        let project = with_plan(name);
        let text = project.read("plan.stp");
        let marks = text.lines().zip(1_u64..).filter_map(|(line, number)| {
            Some((number + 1, line.strip_prefix("/* MISTAKE ")?.split_once(':')?.0))
        });
        let report = json(&project, "plan.stp");
        let findings = report["findings"].as_array().unwrap().iter();
        let found =
            findings.map(|finding| (finding["line"].as_u64().unwrap(), finding["code"].as_str().unwrap()));
        assert_eq!(found.collect::<Vec<_>>(), marks.collect::<Vec<_>>(), "{name}");
    }
}

#[test]
fn a_select_mismatch_in_the_mim_names_its_meaning_in_the_arm() {
    let report = json(&with_plan("plan-mim-mistakes.stp"), "plan.stp");
    let mismatch =
        report["findings"].as_array().unwrap().iter().find(|finding| finding["code"] == "select-mismatch");
    assert_holds(&mismatch.unwrap()["notes"], "in the ARM this is Approval_assignment.items");
}

#[test]
#[ignore = "needs STEPCHECK_CORPUS"]
fn the_valid_plans_meet_the_published_long_forms_too() {
    for level in ["arm", "mim"] {
        let project = with_plan(&format!("plan-{level}.stp"));
        let arguments = format!("plan.stp --deny-warnings --schema project-management-{level} --schema-dir");
        Run::of(command(&project, &arguments).arg(corpus("schemas"))).exits(0);
    }
}
