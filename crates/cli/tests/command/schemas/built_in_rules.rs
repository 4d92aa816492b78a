//! Each WHERE and global rule of the built-in ARM, broken once and met once.

use std::collections::BTreeSet;

use stepcheck_schemas::{BuiltIn, Level};

use super::{json, model_of};
use crate::support::Project;

/// What the cases refer to.
const ARM_INSTANCES: &str = "
    #1=TIME_OFFSET(0,$,.EXACT.); #2=CALENDAR_DATE(2026,1,1); #3=TIME_UNIT('day',.F.); #4=UNIT('piece',.F.);
    #5=DURATION(#3,ANY_NUMBER_VALUE(1.)); #6=ACTIVITY_METHOD('',$,$,''); #7=ACTIVITY('','',$,#6);
    #8=ACTIVITY_ACTUAL('','',$,#6); #9=VIEW_DEFINITION_CONTEXT('','',$); #10=VIEW_DEFINITION_CONTEXT('','',$);
    #11=DOCUMENT('','',$); #12=DOCUMENT_VERSION('',$,#11); #13=PRODUCT('','',$); #14=PRODUCT_VERSION('',$,#13);
    #15=DIGITAL_DOCUMENT_DEFINITION($,$,$,#9,(#10),#12,()); #16=DIGITAL_DOCUMENT_DEFINITION($,$,$,#9,(),#12,());
    #17=DIGITAL_FILE('',$,$); #18=DIGITAL_FILE('',$,$); #19=REPRESENTATION_CONTEXT('','');
    #20=STRING_REPRESENTATION_ITEM('',''); #21=REPRESENTATION($,'',$,#19,(#20));";

/// The rule, and a record in which `{wrong|right}` marks what differs.
const ARM_CASES: &[(&str, &str)] = &[
    ("day_in_month_number.from_1_to_31", "CALENDAR_DATE(2026,1,{32|31})"),
    ("month_in_year_number.from_1_to_12", "CALENDAR_DATE(2026,{0|1},1)"),
    ("hour_in_day.from_0_to_23", "LOCAL_TIME({24|23},$,$,#1)"),
    ("minute_in_hour.from_0_to_59", "LOCAL_TIME(0,{60|59},$,#1)"),
    ("second_in_minute.from_0_to_60", "LOCAL_TIME(0,0,{60.5|60.},#1)"),
    ("Time_offset.hours_from_0_to_23", "TIME_OFFSET({-1|0},$,.AHEAD.)"),
    ("Time_offset.minutes_from_0_to_59", "TIME_OFFSET(1,{60|59},.BEHIND.)"),
    ("Time_offset.exact_only_if_zero", "TIME_OFFSET(0,{30|0},.EXACT.)"),
    ("Time_interval_with_bounds.has_a_bound", "TIME_INTERVAL_WITH_BOUNDS('','',$,{$|#2},$,#5)"),
    ("Time_interval_with_bounds.not_both_end_and_duration", "TIME_INTERVAL_WITH_BOUNDS('','',$,$,#2,{#5|$})"),
    ("Duration.unit_is_a_time_unit", "DURATION({#4|#3},ANY_NUMBER_VALUE(1.))"),
    ("Activity_happening.related_activity_is_not_actual", "ACTIVITY_HAPPENING('',$,#8,{#8|#7})"),
    ("Address.says_more_than_name_and_url", "ADDRESS('a',$,$,$,$,$,$,$,$,$,$,$,{$|'1'},'b')"),
    (
        "Document_definition_relationship.joins_two_definitions",
        "DOCUMENT_DEFINITION_RELATIONSHIP('',$,#15,{#15|#16})",
    ),
    ("File_relationship.joins_two_files", "FILE_RELATIONSHIP('',$,#17,{#17|#18})"),
    ("Product_version_relationship.joins_two_versions", "PRODUCT_VERSION_RELATIONSHIP('',$,#12,{#12|#14})"),
    (
        "Product_version_relationship.has_a_relation_type",
        "{PRODUCT_VERSION|SUPPLIED_PART}_RELATIONSHIP($,$,#12,#14)",
    ),
    (
        "Document_location_identification.locates_a_document_definition",
        "DOCUMENT_LOCATION_IDENTIFICATION('','',{#17|#15},$)",
    ),
    ("File_location_identification.locates_a_file", "FILE_LOCATION_IDENTIFICATION('','',{#15|#17},$,'')"),
    (
        "Product_view_definition.initial_context_is_not_additional",
        "PRODUCT_VIEW_DEFINITION('',$,$,#9,({#9|#10}),#14)",
    ),
    ("Product_view_definition.has_an_id", "PRODUCT_VIEW_DEFINITION({$|''},$,$,#9,(),#14)"),
    ("Representation.has_a_name", "REPRESENTATION($,{$|''},$,#19,(#20))"),
    ("Representation_relationship.has_a_relation_type", "REPRESENTATION_RELATIONSHIP({$|''},'',#21,#21)"),
    ("Representation_relationship.has_a_description", "REPRESENTATION_RELATIONSHIP('',{$|''},#21,#21)"),
    (
        "Supplied_part_relationship.supplies_an_item_or_a_document",
        "SUPPLIED_PART_RELATIONSHIP('supplied {part|item}',$,#12,#14)",
    ),
    (
        "View_definition_context.is_used_by_a_view",
        "VIEW_DEFINITION_CONTEXT('','',$);#999=PRODUCT_VIEW_DEFINITION('',$,$,#9,({|#100}),#14)",
    ),
    ("document_views.are_document_definitions", "PRODUCT_VIEW_DEFINITION('',$,$,#9,(),{#12|#14})"),
    ("document_revisions.are_document_versions", "PRODUCT_VERSION('',$,{#11|#13})"),
];

/// Returns the schema's rules that no case is about.
fn try_cases(level: Level, instances: &str, cases: &[(&str, &str)]) -> Vec<String> {
    let (project, schema) = (Project::new(), BuiltIn::top(level).schema());
    let broken_rules = |record: String| {
        let names = format!("'{}'", schema.name().to_uppercase());
        project.write("a.stp", model_of(&names, &format!("{instances}\n#100={record};")));
        let report = json(&project, "a.stp");
        let name = |finding: &serde_json::Value| {
            finding["rule"].as_str().or(finding["message"].as_str()).unwrap().to_owned()
        };
        report["findings"].as_array().unwrap().iter().map(name).collect::<Vec<_>>()
    };
    for &(rule, record) in cases {
        let [before, wrong, right, after] = record.split(['{', '|', '}']).collect::<Vec<_>>()[..] else {
            panic!("{record}")
        };
        assert_eq!(broken_rules([before, wrong, after].concat()), [rule]);
        assert_eq!(broken_rules([before, right, after].concat()), [""; 0], "{rule}");
    }

    let of_entities = schema.entities().map(|id| (&schema[id].name, &schema[id].where_rules));
    let of_types = schema.types().map(|id| (&schema[id].name, &schema[id].where_rules));
    let global = schema.global_rules().iter().map(|rule| (&rule.name, &rule.where_rules));
    let owners = of_entities.chain(of_types).chain(global);
    let all =
        owners.flat_map(|(owner, rules)| rules.iter().map(move |rule| format!("{owner}.{}", rule.label)));
    let tried: BTreeSet<&str> = cases.iter().map(|(rule, _)| *rule).collect();
    all.filter(|rule| !tried.contains(rule.as_str())).collect()
}

#[test]
fn each_rule_of_the_arm_tells_wrong_from_right() {
    // A unit's name is required anyway, so these two can only follow a `missing-value`.
    let untried = ["Context_dependent_unit.has_a_name", "Conversion_based_unit.has_a_name"];
    assert_eq!(try_cases(Level::Arm, ARM_INSTANCES, ARM_CASES), untried);
}
