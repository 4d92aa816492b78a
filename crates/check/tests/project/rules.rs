//! Each rule tells wrong from right.

use stepcheck_check::{Checker, Code, Options, Report, Status};
use stepcheck_express::{Library, Source};
use stepcheck_p21::Exchange;
use stepcheck_schemas::{BuiltIn, Level};

use crate::{broken_rules, built_in, cases, check, rules_of, testdata};

#[test]
fn each_rule_is_broken_once_and_kept_once() {
    let checker = built_in();
    let mut untried = rules_of(checker.schema());
    for case in cases::all() {
        let (wrong, right) = (check(&checker, &case.wrong), check(&checker, &case.right));
        let mut broken = broken_rules(&wrong);
        broken.dedup();
        assert_eq!(broken, [&case.rule], "{}", case.wrong);
        assert_eq!(wrong.status(), Status::Invalid);
        assert_eq!(broken_rules(&right), [""; 0], "{}", case.right);
        untried.remove(&case.rule);
    }
    // The first has no bounds, and the second is tried on a large file.
    let untried: Vec<String> = untried.into_iter().collect();
    assert_eq!(untried, ["document.representation_types", "product_definition_usages.form_no_long_cycle"]);
}

fn check_testdata(built_in: &BuiltIn, name: &str) -> Report {
    Checker::new(built_in.schema().clone()).check(&Exchange::read(testdata(name)), &Options::default())
}

#[test]
fn each_schema_of_the_mim_has_the_rules() {
    for built_in in BuiltIn::all().iter().filter(|built_in| built_in.level == Level::Mim) {
        let report = check_testdata(built_in, "reported/project/mim-rules.stp");
        let faulted: Vec<u64> = report.findings.iter().filter_map(|finding| finding.instance).collect();
        assert_eq!(faulted, [1, 3, 6, 7, 8, 10, 10, 19, 20, 21, 22], "{}", built_in.name);
        // No rule sees the cycle of #18 and #19.
        assert_eq!((report.errors, report.warnings, report.counts[&Code::Cycle]), (10, 1, 1));

        let report = check_testdata(built_in, "reported/project/group-in-group.stp");
        assert_eq!(broken_rules(&report), ["groupable_item.is_not_a_group"], "{}", built_in.name);
    }
}

#[test]
fn a_file_may_name_the_work_structure() {
    let built_in = BuiltIn::find("WORK_STRUCTURE_ARM").unwrap();
    assert_eq!(check_testdata(built_in, "reported/project/work-structure.stp").status(), Status::Valid);
}

#[test]
fn an_item_of_an_extending_schema_may_hold_other_items() {
    let text = "SCHEMA mine; USE FROM Project_management_mim;
        ENTITY bundle SUBTYPE OF (representation_item); part : representation_item; END_ENTITY; END_SCHEMA;";
    let library = Library::parse(Level::Mim.sources().chain([Source::new("mine.exp", text)])).unwrap();
    let checker = Checker::new(library.resolve("mine").unwrap());
    let items = "#1=REPRESENTATION_ITEM('');#2=BUNDLE('',#1);";
    let held = format!("{items}#3=REPRESENTATION_CONTEXT('','');#4=REPRESENTATION('',(#2),#3);");
    assert_eq!(broken_rules(&check(&checker, &held)), [""; 0]);
    assert_eq!(broken_rules(&check(&checker, items)), ["representation_item.is_in_a_representation"]);
}
