//! Which findings are harmful, and which have a safe fix.

use stepcheck_check::{Impact, Level, Options, Report};
use stepcheck_p21::Exchange;

use crate::{checker, codes, file, report};

const SCHEMA: &str = "
    TYPE span = REAL; END_TYPE; TYPE tag = STRING; END_TYPE; TYPE tally = INTEGER; END_TYPE;
    TYPE look = ENUMERATION OF (matt); END_TYPE; TYPE reading = SELECT (span, tag, tally, look); END_TYPE;
    ENTITY product; id, name : STRING; END_ENTITY;
    ENTITY approval; level : INTEGER; WHERE w: level > 0; END_ENTITY;
    ENTITY representation_item; END_ENTITY;
    ENTITY circle SUBTYPE OF (representation_item); radius : REAL; WHERE w: radius > 0; END_ENTITY;
    ENTITY colour_rgb; red : REAL; WHERE w: red < 1; END_ENTITY;
    ENTITY representation; items : SET [1:?] OF representation_item; END_ENTITY;
    ENTITY shape_representation SUBTYPE OF (representation); END_ENTITY;
    ENTITY shape_definition_representation; definition : product; used_representation : representation; END_ENTITY;
    ENTITY gauge; shows : reading; END_ENTITY;
    ENTITY bag_of; many : SET [2:?] OF INTEGER; row : LIST OF UNIQUE INTEGER; END_ENTITY;
    ENTITY disc SUBTYPE OF (circle); DERIVE SELF\\circle.radius : REAL := 1.0; END_ENTITY;
    RULE product_requires_name FOR (product); WHERE w: SIZEOF(QUERY(p <* product | p.name = 'none')) = 0; END_RULE;";

const PART: &str =
    "#1=PRODUCT('p','');#2=SHAPE_DEFINITION_REPRESENTATION(#1,#3);#3=SHAPE_REPRESENTATION((#4));";

fn impacts(report: &Report) -> String {
    report.findings.iter().map(|finding| finding.impact.name()).collect::<Vec<_>>().join(" ")
}

#[test]
fn impact_follows_from_the_fault_the_purpose_and_what_a_product_leads_to() {
    let checker = checker(SCHEMA);
    for (data, wanted) in [
        ("#4=CIRCLE(-1.);", "harmful"),
        ("#4=CIRCLE($);", "harmful"),
        ("#4=CIRCLE(1);", "harmless"),
        ("#4=CIRCLE(1E3);", "harmless"),
        ("#4=CIRCLE(1.#INF);", "harmful"),
        ("#4=CIRCLE(1.);#5=CIRCLE(-1.);#6=CIRCLE($);", "harmless harmless"),
        ("#4=CIRCLE(1.);#5=COLOUR_RGB(2.);#6=APPROVAL(0);#7=APPROVAL('a');", "harmless harmless harmless"),
        (
            "#4=CIRCLE(1.);#5=PRODUCT('q',$);#6=PRODUCT($,'');#7=PRODUCT('r','none');",
            "harmless harmful harmless",
        ),
        ("#4=CIRCLE(1.);#5=APPLIED_APPROVAL_ASSIGNMENT(#1);#6=HELICOID(#4);", "harmless harmful"),
        ("#4=CIRCLE(1.);#5=APPROVAL(1,,);", "harmful"),
    ] {
        let report = report(&checker, &format!("{PART}{data}"), Level::Rules);
        assert_eq!(impacts(&report), wanted, "{data}: {}", codes(&report));
        assert_eq!(report.is_usable(), Some(!wanted.contains("harmful")), "{data}");
    }
    let left_over = report(&checker, &format!("{PART}#4=CIRCLE($);#5=CIRCLE($);"), Level::Structure);
    assert_eq!(impacts(&left_over), "harmful harmless");
}

#[test]
fn without_shapes_the_paperwork_is_the_content() {
    assert_eq!(
        impacts(&report(&checker(SCHEMA), "#1=APPROVAL(0);#2=PRODUCT('p',$);", Level::Rules)),
        "harmful harmless"
    );
}

#[test]
fn the_cap_counts_by_rule_and_impact() {
    let data =
        format!("{PART}#5=CIRCLE(-1.);#6=CIRCLE(-1.);#7=COLOUR_RGB(2.);#8=COLOUR_RGB(2.);#4=CIRCLE(-1.);");
    let report =
        checker(SCHEMA).check(&Exchange::read(file(&data)), &Options::default().with_max_findings(1));
    assert_eq!(codes(&report), "where-rule@5 where-rule@7 where-rule@4");
    let groups: Vec<_> =
        report.groups.iter().map(|it| (it.rule.as_deref().unwrap(), it.impact, it.count)).collect();
    let (harmless, harmful) = (Impact::Harmless, Impact::Harmful);
    assert_eq!(groups, [("circle.w", harmless, 2), ("circle.w", harmful, 1), ("colour_rgb.w", harmless, 2)]);
}

#[test]
fn a_fix_is_offered_only_where_there_is_one_meaning() {
    let checker = checker(SCHEMA);
    for (wrong, right) in [
        ("PRODUCT('p',$)", Some("PRODUCT('p','')")),
        ("PRODUCT($,'')", None),
        ("CIRCLE(2)", Some("CIRCLE(2.)")),
        ("CIRCLE('2')", None),
        ("APPROVAL(20.00)", Some("APPROVAL(20)")),
        ("APPROVAL(2.E1)", None),
        ("DISC($)", Some("DISC(*)")),
        ("DISC(1.\n0)", Some("DISC(*\n)")),
        ("GAUGE('a')", Some("GAUGE(TAG('a'))")),
        ("GAUGE(.MATT.)", Some("GAUGE(LOOK(.MATT.))")),
        ("GAUGE(.GLOSS.)", None),
        ("GAUGE(5)", None),
        ("BAG_OF((1,2,\n1,1),())", Some("BAG_OF((1,2\n),())")),
        ("BAG_OF((1,1),())", None),
        ("BAG_OF((1,2),(1,2,1))", None),
    ] {
        let mut text = file(&format!("#1={wrong};"));
        let report = checker.check(&Exchange::read(text.as_str()), &Options::default());
        assert!(!report.findings.is_empty(), "{wrong}");
        let edits: Vec<_> =
            report.findings.iter().flat_map(|it| &it.fix).flat_map(|fix| &fix.edits).collect();
        for edit in edits.iter().rev() {
            text.replace_range(edit.bytes.start as usize..edit.bytes.end as usize, &edit.text);
        }
        assert_eq!(text, file(&format!("#1={};", right.unwrap_or(wrong))), "{wrong}");
        assert_eq!(report.fixable > 0, right.is_some(), "{wrong}");
    }
}
