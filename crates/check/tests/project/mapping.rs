//! MIM assignments, read back to the ARM.

use stepcheck_check::{Checker, Impact, Options, Report};
use stepcheck_express::{Library, Source};
use stepcheck_p21::Exchange;
use stepcheck_schemas::{BuiltIn, Level};

use crate::{built_in, check, codes, testdata, words};

const START: &str = "#1=ORGANIZATION('O','Acme',$);#2=ACTION_METHOD('Crane',$,'','');
    #3=APPROVAL_STATUS('approved');#4=APPROVAL(#3,'');#5=CALENDAR_DATE(2026,1,1);";

fn found(data: &str) -> Vec<String> {
    codes(&check(&built_in(), &format!("{START}{data}")))
}

fn reported(name: &str) -> Report {
    built_in().check(&Exchange::read(testdata(&format!("reported/project/{name}.stp"))), &Options::default())
}

fn with_role(role: &str, items: &str) -> String {
    format!("#8=ACTION_METHOD_ROLE('{role}',$);#9=APPLIED_ACTION_METHOD_ASSIGNMENT(#2,#8,({items}));")
}

#[test]
fn the_findings_speak_the_words_of_the_arm() {
    let reports = ["role-forbids-item", "no-arm-select-allows", "role-misspelt"].map(reported);
    insta::assert_snapshot!(reports.each_ref().map(words).join("\n"));
    let impacts = reports.map(|report| report.findings[0].impact);
    assert_eq!(impacts, [Impact::Harmful, Impact::Harmful, Impact::Harmless]);
}

#[test]
fn a_role_counts_in_any_letter_case_and_any_other_name_is_legal() {
    assert_eq!(found(&with_role("WORK OUTPUT", "#4")), ["error mapping-mismatch@9"]);
    assert_eq!(found(&with_role("work output", "#1")), [""; 0]);
    // With a role of the user's own it is an Applied_activity_method_assignment, which may be about a project.
    let project = "#7=ORGANIZATIONAL_PROJECT('Bridge',$,(#1));";
    assert_eq!(found(&(with_role("work input", "#7") + project)), [""; 0]);
    assert_eq!(found(&with_role("work input", "#4")), ["warning mapping-mismatch@9"]);
}

#[test]
fn a_misspelt_role_is_one_finding_however_often_it_is_used() {
    let data = with_role("work ouput", "#1") + "#10=APPLIED_ACTION_METHOD_ASSIGNMENT(#2,#8,(#1));";
    assert_eq!(found(&data), ["warning mapping-near-miss@8"]);
    // An approval would be wrong under the right spelling too.
    let two_faults = ["warning mapping-near-miss@8", "warning mapping-mismatch@9"];
    assert_eq!(found(&with_role("work ouput", "#4")), two_faults);
}

#[test]
fn what_rests_on_a_draft_is_a_warning() {
    let alias = "#8=IDENTIFICATION_ROLE('alias',$);#9=APPLIED_IDENTIFICATION_ASSIGNMENT('a',#8,(#2));";
    assert_eq!(found(alias), ["warning mapping-mismatch@9"]);
    assert_eq!(found(&alias.replace("alias", "code")), [""; 0]);
    let plain_action = with_role("required resource", "#7") + "#7=ACTION('Survey',$,#2);";
    assert_eq!(found(&plain_action), ["warning mapping-mismatch@9"]);
}

#[test]
fn refused_items_of_one_kind_are_one_finding_at_the_first() {
    let data = format!("{START}#6=APPROVAL(#3,'');\n{}", with_role("work output", "#1,#4,#6"));
    let report = check(&built_in(), &data);
    let [finding] = &report.findings[..] else { panic!("{}", words(&report)) };
    assert_eq!(finding.notes, ["the same goes for 1 other item of the list"]);
    let column = with_role("work output", "#1,#4,#6").find("#4").unwrap() as u64 + 1;
    assert_eq!(finding.location.as_ref().unwrap().column, column);
}

#[test]
fn an_assignment_may_carry_a_plain_attribute_of_its_item() {
    let dated = |role: &str| {
        format!(
            "#7=EVENT_OCCURRENCE('M1','',$);#8=DATE_ROLE('{role}');#9=APPLIED_DATE_ASSIGNMENT(#5,#8,(#7));"
        )
    };
    assert_eq!(found(&dated("planned start date")), [""; 0]);
    assert_eq!(found(&dated("Actual")), [""; 0]);
    assert_eq!(found(&dated("invoiced")), ["warning mapping-mismatch@9"]);
}

#[test]
fn a_fault_or_an_unknown_kind_gets_the_benefit_of_the_doubt() {
    assert_eq!(
        found("#8=ACTION_METHOD_ROLE($,$);#9=APPLIED_ACTION_METHOD_ASSIGNMENT(#2,#8,(#4));"),
        ["error missing-value@8"]
    );
    assert_eq!(found(&(with_role("work output", "#7") + "#7=NO_SUCH_THING();")), ["error unknown-entity@7"]);
    let resource = |kind: &str| {
        let resource = format!("#6=ACTION_RESOURCE_TYPE('{kind}');#7=ACTION_RESOURCE('Crane',$,(#2),#6);");
        found(&(resource + &with_role("required resource", "#7")))
    };
    assert_eq!(resource("equipment"), [""; 0]);
    assert_eq!(resource("resource as realized"), ["error mapping-mismatch@9"]);
}

#[test]
fn it_applies_under_every_built_in_mim_and_under_no_other_schema() {
    let data = "#1=ACTION_METHOD('a',$,'','');#2=ACTION_METHOD_RELATIONSHIP('alternative',$,#1,#1);
        #3=TIME_INTERVAL('i','n',$);#4=TIME_INTERVAL_ROLE('window',$);#5=APPLIED_TIME_INTERVAL_ASSIGNMENT(#3,#4,(#2));";
    for built_in in BuiltIn::all().iter().filter(|built_in| built_in.level == Level::Mim) {
        let report = check(&Checker::new(built_in.schema().clone()), data);
        assert_eq!(codes(&report), ["warning mapping-mismatch@5"], "{}", built_in.name);
    }
    let own = Source::new("mine.exp", "SCHEMA mine; USE FROM Project_management_mim; END_SCHEMA;");
    let library = Library::parse(Level::Mim.sources().chain([own])).unwrap();
    assert_eq!(codes(&check(&Checker::new(library.resolve("mine").unwrap()), data)), [""; 0]);
}
