use stepcheck_check::{Binding, Candidate, Code, DefaultPolicy, Level, Options, Severity, Status, check};
use stepcheck_p21::Exchange;

use crate::{checker, codes, file, listing, report};

const SHOP: &str = "
    TYPE span = REAL; END_TYPE; TYPE long_span = span; END_TYPE; TYPE tally = INTEGER; END_TYPE;
    TYPE finish = ENUMERATION OF (matt, gloss); END_TYPE;
    TYPE amount = SELECT (span, tally); END_TYPE;
    TYPE spans = SELECT (span); END_TYPE;
    TYPE staff = SELECT (Person_in_team); END_TYPE;
    TYPE crew = staff; END_TYPE;
    TYPE subject = SELECT (amount, finish, crew, Team); END_TYPE;
    ENTITY Person; name : STRING(5); END_ENTITY;
    ENTITY Team; END_ENTITY;
    ENTITY Person_in_team; who : Person; team : Team; END_ENTITY;
    ENTITY Task_assignment; items : SET [1:?] OF subject; END_ENTITY;
    ENTITY Reading; of_what : subject; END_ENTITY;
    ENTITY Span_reading SUBTYPE OF (Reading); SELF\\Reading.of_what : long_span; END_ENTITY;
    ENTITY Spans_reading SUBTYPE OF (Reading); SELF\\Reading.of_what : spans; END_ENTITY;
    ENTITY Team_reading SUBTYPE OF (Reading); SELF\\Reading.of_what : Team; END_ENTITY;
    ENTITY Mix; i : INTEGER; r : span; b : BOOLEAN; f : finish; x : OPTIONAL BINARY(4) FIXED; END_ENTITY;
    ENTITY Grid; rows : ARRAY [1:2] OF OPTIONAL LIST [1:2] OF UNIQUE REAL; tags : OPTIONAL SET [1:?] OF STRING; END_ENTITY;
    ENTITY Unit ABSTRACT SUPERTYPE OF (ONEOF (Base_unit, Scaled_unit)); power : NUMBER; END_ENTITY;
    ENTITY Base_unit SUBTYPE OF (Unit); DERIVE SELF\\Unit.power : NUMBER := 1; END_ENTITY;
    ENTITY Scaled_unit SUBTYPE OF (Unit); factor : REAL; END_ENTITY;
    ENTITY Whole_unit SUBTYPE OF (Unit); SELF\\Unit.power : INTEGER; END_ENTITY;";

const PEOPLE: &str = "#1=PERSON('Ada');\n#2=TEAM();\n#3=PERSON_IN_TEAM(#1,#2);\n";

fn findings(data: &str) -> String {
    listing(&report(&checker(SHOP), &format!("{PEOPLE}{data}"), Level::Structure))
}

#[test]
fn what_the_standard_allows_or_leaves_open_passes() {
    let data = "#4=TASK_ASSIGNMENT((#3,#2,SPAN(1.),TALLY(1),FINISH(.MATT.),LONG_SPAN(2.)));
        #5=READING(CREW(#3)); #6=SPAN_READING(SPAN(1.)); #7=SPAN_READING(LONG_SPAN(1.)); #8=SPANS_READING(SPAN(1.));
        #9=TEAM_READING(#2); #10=GRID(($,(1.,2.)),('a','A')); #11=WHOLE_UNIT(15.); #12=WHOLE_UNIT(15);
        #13=(TEAM()); #14=MIX(1,1.,.T.,.GLOSS.,\"0F\");";
    assert_eq!(findings(data), "");
}

#[test]
fn selects() {
    insta::assert_snapshot!(findings(
        "#4=TASK_ASSIGNMENT((#2,#1));
         #5=READING(#1);
         #6=READING(1.5);
         #7=READING('x');
         #8=READING(SPAM(1.));
         #9=READING(AMOUNT(SPAN(1.)));
         #10=READING(SPAN(1));
         #11=READING(TEAM(1));
         #12=SPAN_READING(1.);
         #13=SPAN_READING(TALLY(1));
         #14=SPANS_READING(TALLY(1));
         #15=TEAM_READING(#3);
         #16=PERSON_IN_TEAM(#2,#1);"
    ));
}

#[test]
fn simple_types() {
    insta::assert_snapshot!(findings(
        "#4=MIX(1.0,2,.U.,.GLOS.,\"1F\");
         #5=MIX('1',SPAN(2.),$,'matt',*);
         #6=MIX(#1,(1.),.TRUE.,.SATIN.,$);
         #7=PERSON('Adelheid');
         #8=PERSON($);
         #9=WHOLE_UNIT(1.5);
         #10=MIX(#NONE,1E5,.T.,.MATT.,$);"
    ));
}

#[test]
fn aggregates() {
    insta::assert_snapshot!(findings(
        "#4=GRID(((1.)),());
         #5=GRID(((1.,2.,3.),(1.,10.E-1)),('\\X\\61','a'));
         #6=GRID((($),(*)),'a');
         #7=TASK_ASSIGNMENT((#2,#3,#02));"
    ));
}

#[test]
fn entities() {
    insta::assert_snapshot!(findings(
        "#4=PRESON('a');
         #5=SPAN(1.);
         #6=UNIT(1);
         #7=(BASE_UNIT()SCALED_UNIT(2.)UNIT(*));
         #8=(SCALED_UNIT(2.)WHOLE_UNIT());
         #9=(PERSON('a')TEAM());
         #10=(TEAM()TEAM());
         #11=(SCALED_UNIT(1,2.)UNIT(1)WHOLE_UNIT());
         #12=PERSON_IN_TEAM(#1);
         #13=BASE_UNIT($);
         #14=BASE_UNIT(1);
         #15=(SIZE_UNIT()UNIT(1));"
    ));
}

#[test]
fn an_instance_in_doubt_fits_any_reference() {
    let data = "#1=NOPE(); #2=MIX(1,,); #3=UNIT(1); #4=!MINE(); #5=TEAM(); #5=TEAM();
        #9=PERSON_IN_TEAM(#1,#2); #10=PERSON_IN_TEAM(#3,#4); #11=PERSON_IN_TEAM(#5,#5);";
    let found = codes(&report(&checker(SHOP), data, Level::Structure));
    assert_eq!(found, "unknown-entity@1 syntax@2 abstract-entity@3 user-defined@4 duplicate-id@5");
}

#[test]
fn each_section_has_its_own_schema() {
    let (shop, notes) = (checker(SHOP), checker("ENTITY note; about : note; END_ENTITY;"));
    let text = file("#1=TEAM(); #2=NOTE(#2); ENDSEC; DATA('b',('NOTES')); #3=NOTE(#1); #4=TEAM();");
    let exchange =
        Exchange::read(text.replace("'DEMO'", "'DEMO','NOTES'").replace("DATA;", "DATA('a',('DEMO'));"));
    let run = |second| {
        check(&exchange, &[Some(Binding::new(&shop)), second], &Options::default(), &mut DefaultPolicy)
    };
    assert_eq!(codes(&run(Some(Binding::new(&notes)))), "unknown-entity@2 unknown-entity@4");
    let partly = run(None);
    assert_eq!(codes(&partly), "schema-unavailable unknown-entity@2");
    assert_eq!((partly.status(), partly.level), (Status::Unchecked, Some(Level::Syntax)));
}

#[test]
fn a_schema_that_stands_in_lists_what_it_lacks() {
    let shop = checker(SHOP);
    let exchange =
        Exchange::read(file("#1=COLOUR(#8); #2=COLOUR(); #3=LAYER(); #4=READING(#1); #5=PERSON(1);"));
    let binding = Binding::new(&shop).approximate("checked against demo");
    let report = check(&exchange, &[Some(binding)], &Options::default(), &mut DefaultPolicy);
    assert_eq!(codes(&report), "schema-approximate dangling-reference@1 type-mismatch@5");
    assert_eq!(
        report.findings[0].message,
        "checked against demo; not checked, since it lacks them: COLOUR (2) and LAYER (1)"
    );
}

#[test]
fn a_schema_that_stands_in_fixes_only_labels_and_keeps_the_impacts() {
    let checker = checker("ENTITY rod; name : STRING; size : REAL; END_ENTITY;");
    let binding = Binding::new(&checker).approximate("checked against demo");
    let report = check(
        &Exchange::read(file("#1=ROD($,2);")),
        &[Some(binding)],
        &Options::default(),
        &mut DefaultPolicy,
    );
    assert_eq!(codes(&report), "schema-approximate missing-value@1 type-mismatch@1");
    assert_eq!((report.fixable, report.findings[1].fix.is_some(), report.harmful), (1, true, 0));
}

#[test]
fn counts_are_complete_past_the_cap_and_after_the_policy() {
    let shop = checker(SHOP);
    let data: String =
        (1..=9000).map(|n| format!("#{n}={};\n", ["PERSON($)", "NOPE()", "TEAM(1)"][n % 3])).collect();
    let mut policy = |candidate: &Candidate<'_>| match candidate.entity {
        Some("NOPE") => None,
        Some("Team") => Some(Severity::Warning),
        _ => Some(candidate.code.severity()),
    };
    let options = Options::default().with_max_findings(2);
    let report = check(&Exchange::read(file(&data)), &[Some(Binding::new(&shop))], &options, &mut policy);
    assert_eq!(codes(&report), "attribute-count@2 missing-value@3 attribute-count@5 missing-value@6");
    assert_eq!((report.errors, report.warnings, report.suppressed), (3000, 3000, 3000));
    assert_eq!(report.counts[&Code::MissingValue], 3000);
}

#[test]
fn fingerprints_survive_a_new_export_and_never_change() {
    let shop = checker(SHOP);
    let fingerprints = |data: &str| {
        let mut seen = Vec::new();
        let mut policy = |candidate: &Candidate<'_>| {
            seen.push(candidate.fingerprint());
            None
        };
        check(&Exchange::read(file(data)), &[Some(Binding::new(&shop))], &Options::default(), &mut policy);
        seen
    };
    let first = fingerprints(
        "#1=PERSON('a'); #2=TEAM(); #3=TASK_ASSIGNMENT((#1,#2,SPAN(1.),FINISH(.MATT.),TALLY(3)));",
    );
    assert_eq!(
        first,
        fingerprints(
            "#7 = TASK_ASSIGNMENT((TALLY(3),#8,\n#9,SPAN(1.0),FINISH(.MATT.))); #8=TEAM(); #9=PERSON('a');"
        )
    );
    assert_ne!(
        first,
        fingerprints(
            "#1=PERSON('a'); #2=TEAM(); #3=TASK_ASSIGNMENT((#1,#2,SPAN(2.),FINISH(.MATT.),TALLY(3)));"
        )
    );
    // Baselines in the field hold such values.
    insta::assert_compact_debug_snapshot!((first, fingerprints("#1=PERSON('Adelheid');")));
}

#[test]
fn a_long_line_shows_only_a_window() {
    let tags = |numbers: std::ops::Range<u32>| numbers.map(|n| format!("'{n}',")).collect::<String>();
    let data = format!("#1=GRID(($,$),({}$,{}'end'));", tags(0..500), tags(500..999));
    let report = report(&checker(SHOP), &data, Level::Structure);
    let location = report.findings[0].location.as_ref().unwrap();
    assert_eq!((location.line, location.column as usize), (8, data.rfind('$').unwrap() + 1));
    assert_eq!(&location.excerpt[location.highlight.clone()], "$");
    assert!(
        location.excerpt.len() < 200 && location.excerpt.starts_with('…') && location.excerpt.ends_with('…')
    );
}
