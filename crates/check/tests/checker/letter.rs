//! Corners of the standards: constants, redeclarations, `?` and nested sets.

use stepcheck_check::Options;
use stepcheck_p21::Exchange;

use crate::certainty::expect;
use crate::{checker, codes, file, listing};

const CONSTANTS: &str = "
    CONSTANT less : INTEGER := -1; more : INTEGER := 2; word : STRING := 'a'; unit : cell := cell(1); END_CONSTANT;
    TYPE positive = REAL; WHERE w: SELF > 0; END_TYPE;
    ENTITY cell; n : INTEGER; WHERE w: n > 0; END_ENTITY;
    ENTITY rod; size : positive; END_ENTITY;
    ENTITY frame; cells : LIST OF cell; WHERE w: cells[1].n > 1; END_ENTITY;";

#[test]
fn a_constant_has_its_type_and_its_value() {
    let checker = checker(CONSTANTS);
    let in_edition_3 =
        |data| checker.check(&Exchange::read(file(data).replace("2;1", "4;3")), &Options::default());
    for (data, found) in [
        ("#1=CELL(@MORE); #2=ROD(@MORE);", ""),
        ("#1=CELL(@LESS); #2=ROD(@LESS);", "where-rule@1 where-rule@2"),
        ("#1=CELL(#UNIT); #2=FRAME((@WORD));", "type-mismatch@1 type-mismatch@2"),
        ("#1=FRAME((#UNIT));", "where-rule@1"),
    ] {
        assert_eq!(codes(&in_edition_3(data)), found, "{data}");
    }
    insta::assert_snapshot!(listing(&in_edition_3("#1=CELL(@WORD);")), @r"
    error[type-mismatch]: cell.n takes an integer, not the constant word
        #1=CELL(«@WORD»);
        label: the schema declares it as STRING
        note: the schema declares n as INTEGER
    ");
}

#[test]
fn a_redeclaration_only_narrows() {
    let schema = r"
        TYPE positive = REAL; WHERE w: SELF > 0; END_TYPE;
        TYPE small = REAL; WHERE w: SELF < 9; END_TYPE;
        TYPE counted = SELECT (cell, spot); WHERE w: SELF.n > 0; END_TYPE;
        ENTITY cell; n : INTEGER; END_ENTITY; ENTITY spot; END_ENTITY;
        ENTITY base; r : REAL; INVERSE holders : SET OF holder FOR held; END_ENTITY;
        ENTITY above SUBTYPE OF (base); SELF\base.r : positive; END_ENTITY;
        ENTITY below SUBTYPE OF (base); SELF\base.r : small; END_ENTITY;
        ENTITY between SUBTYPE OF (above); SELF\above.r : small; END_ENTITY;
        ENTITY kept SUBTYPE OF (base); INVERSE SELF\base.holders : SET [1:?] OF holder FOR held; END_ENTITY;
        ENTITY rare SUBTYPE OF (base); INVERSE SELF\base.holders : SET [0:1] OF holder FOR held; END_ENTITY;
        ENTITY holder; held : base; END_ENTITY;
        ENTITY wide; x : counted; ns : LIST [1:2] OF UNIQUE INTEGER; END_ENTITY;
        ENTITY narrow SUBTYPE OF (wide); SELF\wide.x : cell; SELF\wide.ns : LIST OF INTEGER; END_ENTITY;";
    expect(
        schema,
        &[
            ("#1=(ABOVE()BASE(1.)BELOW()); #2=BETWEEN(1.);", ""),
            ("#1=(ABOVE()BASE(-1.)BELOW()); #2=(ABOVE()BASE(10.)BELOW());", "where-rule@1 where-rule@2"),
            ("#1=BETWEEN(-1.);", "where-rule@1"),
            ("#1=(BASE(1.)KEPT()RARE());", "inverse-count@1"),
            ("#1=(BASE(1.)KEPT()RARE()); #2=HOLDER(#1); #3=HOLDER(#1);", "inverse-count@1"),
            ("#1=CELL(0); #2=NARROW(#1,(1));", "where-rule@2"),
            (
                "#1=CELL(1); #2=NARROW(#1,(1,2,3)); #3=NARROW(#1,(1,1));",
                "aggregate-bounds@2 duplicate-member@3",
            ),
        ],
    );
}

#[test]
fn nothing_uses_an_unset_value() {
    let schema = "
        ENTITY used; x : OPTIONAL used; WHERE w: SIZEOF(USEDIN(x, '')) >= 1; END_ENTITY;
        ENTITY cast; x : OPTIONAL cast; WHERE w: SIZEOF(ROLESOF(x)) >= 1; END_ENTITY;";
    expect(schema, &[("#1=USED($); #2=USED(#2); #3=CAST($); #4=CAST(#4);", "where-rule@1 where-rule@3")]);
}

#[test]
fn sets_inside_sets_have_no_order() {
    let schema = "
        TYPE group = BAG OF INTEGER; END_TYPE; TYPE any = SELECT (group); END_TYPE;
        ENTITY sets; x : SET OF SET OF INTEGER; END_ENTITY;
        ENTITY lists; x : SET OF LIST OF INTEGER; END_ENTITY;
        ENTITY groups; x : SET OF any; END_ENTITY;";
    expect(
        schema,
        &[
            ("#1=SETS(((1,2),(2,1))); #2=LISTS(((1,2),(2,1)));", "duplicate-member@1"),
            (
                "#1=GROUPS((GROUP((1,2)),GROUP((2,1)))); #2=GROUPS((GROUP((1,2)),GROUP((1,1,2))));",
                "duplicate-member@1",
            ),
        ],
    );
}
