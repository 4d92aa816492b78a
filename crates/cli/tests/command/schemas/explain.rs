use serde_json::json;
use stepcheck_check::Code;
use stepcheck_schemas::{BuiltIn, Level, Mapping};

use super::{assert_holds, json, model_of, run};
use crate::support::{Project, testdata};

fn with_cases() -> Project {
    let project = Project::new();
    project.write("lib/cases.exp", std::fs::read(testdata("cases/cases.exp")).unwrap());
    project
}

/// The questions and their answers, as a terminal shows them.
fn transcript(questions: &[&str]) -> String {
    let project = with_cases();
    let ask = |question: &&str| {
        let run = run(&project, &format!("explain {question} --schema-dir lib"));
        format!("$ stepcheck explain {question}\n{}{}[{}]\n\n", run.stdout, run.stderr, run.code)
    };
    questions.iter().map(ask).collect()
}

#[test]
fn selects_are_shown_module_by_module() {
    insta::assert_snapshot!(transcript(&[
        "Project_assignment.items",
        "alias_identification_item --schema Schedule_arm",
        "anything"
    ]));
}

#[test]
fn a_target_gets_yes_or_no_and_the_reason() {
    insta::assert_snapshot!(transcript(&[
        "Approval_assignment.items Project",
        "approval_item activity_actual",
        "Approval_assignment.items Person",
        "Approval_assignment.items Project --schema Project_breakdown_arm",
        "Approval_assignment.items Product --schema Schedule_arm",
        "Document_version.of_product Product",
        "reading.amount_read positive_span",
        "reading.amount_read label",
    ]));
}

#[test]
fn entities_attributes_types_and_rules() {
    insta::assert_snapshot!(transcript(&[
        "Approval_assignment",
        "both_parts",
        "unit --schema cases",
        "base_unit.power",
        "hook",
        "flags.look",
        "positive_span",
        "positive_span.positive",
        "crate_box.light",
        "code.once",
        "one_origin",
        "one_origin.single",
    ]));
}

#[test]
fn a_question_may_mix_the_levels() {
    insta::assert_snapshot!(transcript(&[
        "applied_approval_assignment.items Project",
        "applied_approval_assignment.items Document",
        "applied_approval_assignment.items Person",
        "applied_approval_assignment.items class",
        "applied_time_interval_assignment.items Scheme_entry",
        "applied_time_interval_assignment.items action_method",
        "applied_date_assignment.items Event",
        "applied_action_method_assignment.items Approval",
        "applied_state_observed_assignment.items Contract_assignment",
        "Approval_assignment.items executed_action",
        "Work_output.output_item approval --schema Project_management_mim",
        "Scheme_entry",
        "executed_action",
    ]));
}

#[test]
fn a_rule_that_narrows_a_select_is_mentioned() {
    insta::assert_snapshot!(transcript(&["applied_group_assignment.items group", "groupable_item product"]));
    let project = Project::new();
    assert_holds(
        run(&project, "explain groupable_item").stdout,
        "groupable_item.is_not_a_group narrows the select",
    );
    assert_eq!(json(&project, "explain groupable_item class")["refused_by"], "groupable_item.is_not_a_group");
}

#[test]
fn a_wrong_name_gets_the_nearest() {
    insta::assert_snapshot!(transcript(&[
        "Aproval_assignment",
        "Approval_assignment.item",
        "Approval_assignment.items Projekt",
        "select-missmatch",
        "Approval Project",
        "Approval --schema cases",
    ]));
}

#[test]
fn json_has_the_same_facts() {
    let project = Project::new();
    let verdict = json(&project, "explain Approval_assignment.items Activity_actual");
    let fields = ["kind", "allowed", "draft", "member", "select", "module"].map(|name| verdict[name].clone());
    assert_eq!(
        json!(fields),
        json!(["verdict", true, false, "Activity", "prjm_approval_item", "Project_management_arm"])
    );
    let select = &json(&project, "explain approval_item")["select"];
    assert_eq!(
        select["draft_members"],
        json!(["Breakdown_element_realization", "Product_category_hierarchy"])
    );
    let slot = &json(&project, "explain Approval_assignment")["slots"][2];
    assert_eq!(
        json!([slot["name"], slot["position"], slot["type"], slot["optional"]]),
        json!(["role", 3, "STRING", true])
    );
}

#[test]
fn every_code_is_explained_from_the_checkers_text() {
    let project = Project::new();
    for code in Code::ALL {
        assert_eq!(json(&project, &format!("explain {code}"))["details"], code.explanation().details);
    }
    let text = run(&project, "explain select-mismatch").exits(0).stdout;
    let example = Code::SelectMismatch.explanation();
    example.wrong.lines().chain(example.right.lines()).for_each(|line| assert_holds(&text, line));
}

#[test]
fn the_mapping_is_shown_from_both_sides() {
    let project = Project::new();
    for row in Mapping::all().iter().filter(|row| row.mim_condition.is_some() || row.case.is_some()) {
        let arm = format!("{}.{}", row.arm_entity, row.arm_attribute);
        let mim = format!("{}.{}", row.mim_entity, row.mim_attribute);
        for subject in [&arm, &mim] {
            let answer = json(&project, &format!("explain {subject}"));
            let mut rows = answer["mappings"].as_array().unwrap().iter();
            let shown =
                rows.find(|shown| shown["arm_attribute"] == arm && shown["mim_attribute"] == mim).unwrap();
            assert_eq!(
                json!([shown["mim_condition"], shown["mim_extension"]]),
                json!([row.mim_condition, row.mim_extension])
            );
        }
    }
    assert_holds(
        run(&project, "explain Work_output.output_item").stdout,
        "where action_method_role.name = 'work output'",
    );
}

#[test]
fn a_record_to_copy_lacks_only_the_instances_that_it_refers_to() {
    let project = with_cases();
    let cases = [
        "note",
        "code",
        "blob",
        "flags",
        "point",
        "cloud",
        "reading",
        "slots",
        "whole_quantity",
        "base_unit",
    ];
    let built_in = ["Value_with_unit", "Alias_identification", "si_unit", "document_file"];
    for entity in cases.into_iter().chain(built_in) {
        let schema = if cases.contains(&entity) { "cases" } else { BuiltIn::top(level_of(entity)).name };
        let answer = json(&project, &format!("explain {entity} --schema {schema} --schema-dir lib"));
        project.write(
            "a.stp",
            model_of(&format!("'{}'", schema.to_uppercase()), answer["record"].as_str().unwrap()),
        );
        let report = json(&project, "a.stp --schema-dir lib --level structure --allow dangling-reference");
        assert_eq!(report["counts"], json!({}), "{}", answer["record"]);
    }
}

fn level_of(entity: &str) -> Level {
    if entity.starts_with(char::is_uppercase) { Level::Arm } else { Level::Mim }
}

#[test]
fn the_command_that_a_finding_suggests_answers_from_the_same_schema() {
    let project = Project::new();
    let members: Vec<String> = (0..30).map(|number| format!("e{number}")).collect();
    let entities: String = members.iter().map(|name| format!("ENTITY {name}; END_ENTITY;")).collect();
    let declarations = format!(
        "TYPE approval_item = SELECT ({}); END_TYPE; {entities} ENTITY other; END_ENTITY;
         ENTITY approval_assignment; items : SET OF approval_item; END_ENTITY;",
        members.join(", ")
    );
    project.write("lib/shop.exp", format!("SCHEMA shop; {declarations} END_SCHEMA;"));
    project.write("stepcheck.toml", "schema-dirs = ['lib']");
    project.write("a.stp", model_of("'SHOP'", "#1=OTHER();#2=APPROVAL_ASSIGNMENT((#1));"));
    for option in ["", "--schema lib/shop.exp"] {
        let report = json(&project, &format!("a.stp {option}"));
        let suggested = report["findings"][0]["help"].as_str().unwrap().split('`').nth(1).unwrap();
        assert_eq!(json(&project, suggested.trim_start_matches("stepcheck"))["schema"], "shop");
    }
}
