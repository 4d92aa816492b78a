//! Only what is truly unknown is skipped.

use stepcheck_check::{Level, Options};
use stepcheck_p21::Exchange;

use crate::{checker, codes, file, report};

/// Each row is some data, and its findings.
#[track_caller]
pub fn expect(schema: &str, rows: &[(&str, &str)]) {
    let checker = checker(schema);
    let found: Vec<_> =
        rows.iter().map(|&(data, _)| (data, codes(&report(&checker, data, Level::Rules)))).collect();
    let wanted: Vec<_> = rows.iter().map(|&(data, codes)| (data, codes.to_owned())).collect();
    assert_eq!(found, wanted);
}

#[test]
fn a_value_whose_meaning_is_evident_takes_part_in_rules() {
    let schema = "
        TYPE span = REAL; END_TYPE;
        ENTITY rod; size : span; WHERE w: size > 0; END_ENTITY;
        ENTITY tally; n : INTEGER; WHERE w: n > 0; END_ENTITY;
        ENTITY note; text : STRING(4); WHERE w: text LIKE 'a*'; END_ENTITY;
        ENTITY row; ns : LIST [2:3] OF INTEGER; WHERE w: 1 IN ns; END_ENTITY;";
    expect(
        schema,
        &[
            ("#1=ROD(-3E-9);", "where-rule@1 malformed-number@1"),
            ("#1=ROD(-1.5D3);", "where-rule@1 malformed-number@1"),
            ("#1=ROD(.5);", "malformed-number@1"),
            ("#1=ROD(-3);", "where-rule@1 type-mismatch@1"),
            ("#1=ROD(SPAN(-3.));", "where-rule@1 type-mismatch@1"),
            ("#1=TALLY(-2.);", "where-rule@1 type-mismatch@1"),
            ("#1=TALLY(-2.5);", "type-mismatch@1"),
            (r"#1=NOTE('b\w');", "where-rule@1 bad-escape@1"),
            (r"#1=NOTE('a\work');", "width@1 bad-escape@1"),
            ("#1=NOTE('broad');", "where-rule@1 width@1"),
            ("#1=NOTE(.5);", "malformed-number@1 type-mismatch@1"),
            ("#1=ROW(());", "where-rule@1 aggregate-bounds@1"),
            ("#1=ROW((2,$));", "missing-value@1"),
        ],
    );
}

const OWNED: &str = "
    ENTITY part; INVERSE kits : SET [1:2] OF kit FOR parts; END_ENTITY;
    ENTITY kit; parts : SET [1:?] OF part; END_ENTITY;
    RULE few FOR (part); WHERE w: SIZEOF(part) < 3; END_RULE;";

#[test]
fn a_fault_leaves_only_the_users_of_what_it_names_in_doubt() {
    expect(
        OWNED,
        &[
            ("#1=PART(); #2=KIT(());", "inverse-count@1 aggregate-bounds@2"),
            ("#1=PART(); #2=KIT($);", "inverse-count@1 missing-value@2"),
            ("#1=PART(); #2=KIT((#9));", "inverse-count@1 dangling-reference@2"),
            ("#1=PART(); #2=KIT(#1);", "type-mismatch@2"),
            ("#1=PART(); #2=PART(); #3=KIT((#1,'x'));", "inverse-count@2 type-mismatch@3"),
            ("#1=PART(); #2=PART(); #3=KIT((#1,,));", "inverse-count@2 syntax@3"),
            (
                "#1=PART(); #2=KIT((#1)); #3=KIT((#1)); #4=KIT((#1)); #5=KITT((#1));",
                "inverse-count@1 unknown-entity@5",
            ),
            (
                "#1=PART(); #2=PART(); #3=PART(); #4=KIT((#1,#2,#3)); #5=PARTT();",
                "unknown-entity@5 global-rule",
            ),
        ],
    );
}

#[test]
fn an_entity_that_the_schema_lacks_leaves_only_the_roles_in_doubt_that_it_could_have() {
    expect(
        OWNED,
        &[
            ("#1=PART(); #2=LARGE_KIT((#1),'x');", "unknown-entity@2"),
            ("#1=PART(); #2=COLOUR('red',#1);", "inverse-count@1 unknown-entity@2"),
            ("#1=PART(); #2=!COLOUR('red',#1);", "inverse-count@1 user-defined@2"),
            ("#1=PART(); #2=PART(); #3=(KIT((#1))KIT((#1)));", "inverse-count@2 invalid-complex@3"),
        ],
    );
    let used = "ENTITY part; WHERE w: SIZEOF(USEDIN(SELF, '')) > 0; END_ENTITY;";
    expect(used, &[("#1=PART(); #2=PART(); #3=COLOUR('red',#1);", "where-rule@2 unknown-entity@3")]);
}

#[test]
fn a_missing_last_line_loses_no_instance() {
    let whole = file("#1=PART(); #2=KIT((#9));");
    let found = |end: &str| {
        let text = &whole[..whole.rfind(end).unwrap()];
        codes(&checker(OWNED).check(&Exchange::read(text), &Options::default()))
    };
    assert_eq!(found("END-ISO"), "inverse-count@1 dangling-reference@2 syntax");
    assert_eq!(found("303-21"), "inverse-count@1 dangling-reference@2 syntax");
    assert_eq!(found("ENDSEC"), "syntax");
}

#[test]
fn the_values_whose_slots_are_certain_are_judged() {
    let schema = "
        TYPE subject = SELECT (project); END_TYPE;
        ENTITY project; END_ENTITY; ENTITY person; END_ENTITY;
        ENTITY assignment; name : STRING; remark : OPTIONAL STRING; items : SET OF subject; role : OPTIONAL STRING;
        WHERE w: name <> 'x'; END_ENTITY;
        ENTITY pair; first, second : project; END_ENTITY;";
    expect(
        schema,
        &[
            ("#1=PERSON(); #2=ASSIGNMENT('a',$,(#1));", "attribute-count@2 select-mismatch@2"),
            ("#1=PERSON(); #2=ASSIGNMENT('a',(#1),$);", "attribute-count@2 select-mismatch@2"),
            ("#1=PERSON(); #2=ASSIGNMENT('a',$,(#1),$,$);", "select-mismatch@2 attribute-count@2"),
            ("#1=PROJECT(); #2=ASSIGNMENT('a',(#1));", "attribute-count@2"),
            ("#1=PROJECT(); #2=ASSIGNMENT('x',$,(#1));", "where-rule@2 attribute-count@2"),
            ("#1=PERSON(); #2=PAIR(#1);", "attribute-count@2"),
            ("#2=ASSIGNMENT(1,2,3);", "attribute-count@2"),
        ],
    );
}

#[test]
fn a_surplus_of_unset_values_after_a_sound_record_leaves_it_certain() {
    let checker = checker(
        "ENTITY bin; n : INTEGER; a, b : OPTIONAL STRING; WHERE w: EXISTS(a) OR EXISTS(b); END_ENTITY;",
    );
    let outcome = |data| {
        let report = report(&checker, data, Level::Rules);
        (codes(&report), report.rules.unwrap().skipped)
    };
    assert_eq!(outcome("#1=BIN(1,$,$,$);"), ("where-rule@1 attribute-count@1".to_owned(), 0));
    assert_eq!(outcome("#1=BIN(1,$,'b',$);"), ("attribute-count@1".to_owned(), 0));
    assert_eq!(outcome("#1=BIN(1,$,$,'b');"), ("attribute-count@1".to_owned(), 1));
}

#[test]
fn a_combination_that_is_not_allowed_hides_no_faulty_value() {
    let schema = "ENTITY unit ABSTRACT SUPERTYPE; n : INTEGER; END_ENTITY; ENTITY metre SUBTYPE OF (unit); END_ENTITY;";
    expect(schema, &[("#1=UNIT('a');", "abstract-entity@1 type-mismatch@1")]);
}

#[test]
fn sound_operands_decide_a_rule() {
    let schema = "
        ENTITY both; a, b : REAL; WHERE w: (a > 0) AND (b > 0); END_ENTITY;
        ENTITY neither; a, b : REAL; WHERE w: NOT (positive(1, a) OR (b > 0)); END_ENTITY;
        ENTITY none; xs : LIST OF REAL; WHERE w: 0 = SIZEOF(QUERY(x <* xs | x < 0)); END_ENTITY;
        ENTITY some; xs : LIST OF REAL; WHERE w: SIZEOF(QUERY(x <* xs | x < 0)) >= 1; END_ENTITY;
        ENTITY lacks; xs : LIST OF REAL; WHERE w: NOT (1.0 IN xs); END_ENTITY;
        FUNCTION positive (n : INTEGER; x : REAL) : LOGICAL; RETURN (n * x > 0); END_FUNCTION;";
    expect(
        schema,
        &[
            ("#1=BOTH('x',-1.);", "where-rule@1 type-mismatch@1"),
            ("#1=BOTH('x',1.);", "type-mismatch@1"),
            ("#1=NEITHER('x',1.);", "where-rule@1 type-mismatch@1"),
            ("#1=NEITHER('x',-1.);", "type-mismatch@1"),
            ("#1=NONE(('x',-1.));", "where-rule@1 type-mismatch@1"),
            ("#1=NONE(('x',1.));", "type-mismatch@1"),
            ("#1=SOME(('x',1.));", "type-mismatch@1"),
            ("#1=LACKS(('x',1.));", "where-rule@1 type-mismatch@1"),
        ],
    );
}
