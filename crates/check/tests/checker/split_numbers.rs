//! Decimal commas and digit grouping, which only the schema shows.

use stepcheck_check::{Level, Options};
use stepcheck_p21::Exchange;

use crate::certainty::expect;
use crate::{checker, codes, listing, report};

const SCHEMA: &str = "
    ENTITY point; at : LIST [1:3] OF REAL; WHERE w: at[1] > 1.2; END_ENTITY;
    ENTITY mesh; at : LIST OF LIST [3:3] OF REAL; END_ENTITY;
    ENTITY knots; at : LIST OF REAL; END_ENTITY;
    ENTITY counts; at : LIST [1:3] OF INTEGER; any : LIST OF NUMBER; END_ENTITY;
    ENTITY circle; name : STRING; radius : REAL; WHERE w: radius > 1.2; END_ENTITY;
    ENTITY frame; a, b : REAL; at : point; n : INTEGER; c : OPTIONAL REAL; d : OPTIONAL REAL; END_ENTITY;";

#[test]
fn split_numbers_are_one_finding_without_a_fix_and_no_rule_sees_them() {
    let checker = checker(SCHEMA);
    for (data, found, cause) in [
        ("POINT((1,5,2,25,0,75))", "aggregate-bounds@1", "decimal comma"),
        ("POINT((-1,5.,0.,2,5.))", "aggregate-bounds@1", "decimal comma"),
        ("POINT((1,5E-3,2,5e7))", "aggregate-bounds@1", "decimal comma"),
        ("POINT((1.234,5,0.,0.))", "aggregate-bounds@1", "decimal comma"),
        ("POINT((1,234,567.5,0.25,0.))", "aggregate-bounds@1", "digit grouping"),
        ("POINT((1,05))", "type-mismatch@1", "decimal comma"),
        ("MESH(((0.,0.,0.),(1,5,0,0),(2,5,2,5,1)))", "aggregate-bounds@1", "decimal comma"),
        ("CIRCLE('',1,5)", "attribute-count@1", "decimal comma"),
        ("CIRCLE('',1,5E-3)", "attribute-count@1", "decimal comma"),
        ("CIRCLE('',1,234.5)", "attribute-count@1", "digit grouping"),
        ("FRAME(1,2,#9,3,4,5,$)", "attribute-count@1", "decimal comma"),
    ] {
        let report = report(&checker, &format!("#1={data}; #9=POINT((2.));"), Level::Rules);
        assert_eq!(codes(&report), found, "{data}");
        let finding = &report.findings[0];
        assert!(finding.message.contains(cause) && finding.fix.is_none(), "{data}: {finding:?}");
    }
}

#[test]
fn the_other_values_of_the_record_are_still_judged() {
    expect(SCHEMA, &[("#1=CIRCLE($,1,5);", "missing-value@1 attribute-count@1")]);
}

#[test]
fn one_decimal_comma_puts_the_integers_of_other_lists_in_doubt() {
    let data = "#1=KNOTS((0,0,5,1)); #2=POINT((1,5,2)); #3=COUNTS((1,5),(1,5));";
    let checker = checker(SCHEMA);
    let doubtful = report(&checker, &format!("{data} #4=CIRCLE('',2,5);"), Level::Rules);
    assert_eq!(codes(&doubtful), "type-mismatch@1 type-mismatch@2 attribute-count@4");
    assert!(doubtful.findings.iter().all(|it| it.fix.is_none() && it.message.contains("decimal comma")));
    let plain = report(&checker, data, Level::Structure);
    assert!(plain.findings.len() == 7 && plain.findings.iter().all(|it| it.fix.is_some()));
}

#[test]
fn other_surplus_values_are_not_blamed_on_commas() {
    let checker = checker(SCHEMA);
    for data in [
        "POINT((2.,2.,3.,4.))",
        "POINT((2, 5, 2, 5))",
        "POINT((2.5,0.,3,4))",
        "POINT((2,2,3,4,5,6,7))",
        "COUNTS((1,2,3,4),())",
        "CIRCLE('',2,-5)",
        "CIRCLE('',2,5,$)",
        "CIRCLE(2,5,3.)",
    ] {
        let report = report(&checker, &format!("#1={data};"), Level::Structure);
        assert!(!report.findings.is_empty() && !listing(&report).contains("seems"), "{data}");
    }
}

#[test]
fn the_reported_decimal_comma_is_named() {
    let text = include_str!("../../../../testdata/reported/unclear/decimal-comma.ifc");
    let lines: Vec<_> = text.lines().filter(|it| !it.starts_with('#') || it.contains("POINT")).collect();
    let checker = checker("ENTITY IfcCartesianPoint; Coordinates : LIST [1:3] OF REAL; END_ENTITY;");
    insta::assert_snapshot!(listing(&checker.check(&Exchange::read(lines.join("\n")), &Options::default())));
}
