//! The project plans in `testdata`.

use super::{assert_holds, command, corpus, json, model_of, run};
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
fn help_leads_to_the_mapped_entity() {
    let project = with_plan("reported/project/action-for-activity.stp");
    let help = |file: &str| json(&project, file)["findings"][0]["help"].clone();
    assert_eq!(
        help("plan.stp"),
        "in the MIM an Activity is an executed_action: write EXECUTED_ACTION in place of ACTION"
    );
    project.write("mim.stp", model_of("'SCHEDULE_MIM'", "#1=SCHEME_ENTRY('');"));
    assert_eq!(help("mim.stp"), "in the MIM a Scheme_entry is an action_method with purpose 'scheme entry'");
    project.write("arm.stp", model_of("'SCHEDULE_ARM'", "#1=ORGANIZATIONAL_PROJECT('');"));
    assert_eq!(help("arm.stp"), "in the ARM an organizational_project is a Project");
}

#[test]
fn the_severity_of_a_mapping_mismatch_is_its_own() {
    for (name, code) in [("role-forbids-item", 1), ("no-arm-select-allows", 0), ("role-misspelt", 0)] {
        run(&with_plan(&format!("reported/project/{name}.stp")), "plan.stp").exits(code);
    }
    run(&with_plan("reported/project/role-misspelt.stp"), "plan.stp --profile usable").exits(0);
    run(&with_plan("reported/project/no-arm-select-allows.stp"), "plan.stp --deny mapping-mismatch").exits(1);
}

#[test]
fn a_mapping_mismatch_suggests_asking_the_arm_of_its_module() {
    let project = with_plan("reported/project/no-arm-select-allows.stp");
    for (option, arm) in
        [("", "Project_management_arm"), ("--schema Work_structure_mim", "Work_structure_arm")]
    {
        let report = json(&project, &format!("plan.stp {option} --allow select-mismatch"));
        let suggested = report["findings"][0]["help"].as_str().unwrap().split('`').nth(1).unwrap();
        assert_eq!(json(&project, suggested.trim_start_matches("stepcheck"))["schema"], arm);
    }
}

#[test]
fn the_plans_of_the_manual_are_valid() {
    let page = std::fs::read_to_string(testdata("../docs/project-data.md")).unwrap();
    let plans: Vec<&str> =
        page.split("```step\n").filter(|block| block.starts_with("ISO-10303-21;")).collect();
    assert_eq!(plans.len(), 2);
    for plan in plans {
        let project = Project::new();
        project.write("plan.stp", plan.split("```").next().unwrap());
        assert_eq!(json(&project, "plan.stp")["findings"], serde_json::json!([]), "{plan}");
    }
}

#[test]
#[ignore = "needs STEPCHECK_CORPUS"]
fn the_mapping_applies_under_the_published_long_form_and_no_other_protocol() {
    let project = with_plan("reported/project/role-forbids-item.stp");
    for (schema, count) in
        [("project-management-mim", 4.into()), ("ap239-n11453-mim", serde_json::Value::Null)]
    {
        let path = corpus(&format!("schemas/{schema}.exp"));
        let report = json(&project, &format!("plan.stp --schema {}", path.display()));
        assert_eq!((&report["level"], &report["counts"]["mapping-mismatch"]), (&"rules".into(), &count));
    }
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

#[test]
fn a_finding_says_where_the_mim_is_narrower_than_its_arm() {
    let notes = |item: u32| {
        let data = format!(
            "#1=APPLICATION_CONTEXT('');#2=PRODUCT_CONTEXT('',#1,'');#3=PRODUCT('1','',$,(#2));
             #4=PRODUCT_DEFINITION_FORMATION('1',$,#3);#5=TIME_INTERVAL('1','',$);#6=TIME_INTERVAL_ROLE('',$);
             #7=APPLIED_TIME_INTERVAL_ASSIGNMENT(#5,#6,(#{item}));"
        );
        let project = Project::new();
        project.write("plan.stp", crate::support::model(&data).replace("CASES", "PROJECT_MANAGEMENT_MIM"));
        json(&project, "plan.stp")["findings"][0]["notes"].to_string()
    };
    let note =
        "Time_interval_assignment.items allows a Product_version, but the standard's MIM does not follow";
    assert!(notes(4).contains(note), "{}", notes(4));
    assert!(!notes(2).contains("does not follow"));
}
