use stepcheck_express::{Error, Schema, Source};

use crate::{try_compile, try_schema};

fn report(results: impl IntoIterator<Item = Result<Schema, Error>>) -> String {
    let errors = results.into_iter().map(Result::unwrap_err);
    errors.map(|error| format!("{:?}: {error}\n", error.kind)).collect()
}

#[test]
fn faults_of_syntax() {
    let declarations = [
        "ENTITY a; x : REAL END_ENTITY;",
        "ENTITY a; list : REAL; END_ENTITY;",
        "ENTITY a SUBTYPE OF (b c); END_ENTITY;",
        "TYPE t = REAL; WHERE SELF > ; END_TYPE;",
        "TYPE t = REAL; WHERE {0 > SELF > 1}; END_TYPE;",
        "TYPE t = STRING; WHERE SELF = \"text\"; END_TYPE;",
        "TYPE t = STRING; WHERE SELF = 'open; END_TYPE;",
        "TYPE t = EXTENSIBLE REAL; END_TYPE;",
        "(* outer (* inner *)",
        "(* größe *) ENTITY größe; END_ENTITY;",
        "FUNCTION f : REAL; IF TRUE THEN RETURN (1); END_FUNCTION;",
        "\u{1b}[31m",
    ];
    let files = ["", "ISO-10303-21;", "SCHEMA cut; ENTITY a;"];
    insta::assert_snapshot!(report(declarations.map(try_schema).into_iter().chain(files.map(try_compile))));
}

#[test]
fn faults_of_meaning() {
    let declarations = [
        "ENTITY point; END_ENTITY; ENTITY line; start : piont; END_ENTITY;",
        "ENTITY a; END_ENTITY; TYPE A = REAL; END_TYPE;",
        "ENTITY a; x : REAL; X : REAL; END_ENTITY;",
        "TYPE t = REAL; END_TYPE; ENTITY a SUBTYPE OF (t); END_ENTITY;",
        "ENTITY a SUBTYPE OF (b); END_ENTITY; ENTITY b SUBTYPE OF (a); END_ENTITY;",
        "TYPE a = b; END_TYPE; TYPE b = LIST OF a; END_TYPE;",
        "TYPE a = EXTENSIBLE SELECT BASED_ON b; END_TYPE; TYPE b = EXTENSIBLE SELECT BASED_ON a; END_TYPE;",
        "TYPE a = EXTENSIBLE ENUMERATION; END_TYPE; TYPE b = SELECT BASED_ON a; END_TYPE;",
        r"ENTITY a; x : REAL; END_ENTITY; ENTITY b; SELF\a.x : REAL; END_ENTITY;",
        r"ENTITY a; END_ENTITY; ENTITY b SUBTYPE OF (a); SELF\a.x : REAL; END_ENTITY;",
        "ENTITY a; INVERSE users : SET OF REAL FOR x; END_ENTITY;",
        "ENTITY a; x : REAL; UNIQUE once : y; END_ENTITY;",
        "USE FROM elsewhere;",
    ];
    let files = [
        "SCHEMA a; END_SCHEMA; SCHEMA b; USE FROM a (x); END_SCHEMA;",
        "SCHEMA a; END_SCHEMA;\nSCHEMA A; END_SCHEMA;",
        "SCHEMA a; END_SCHEMA; SCHEMA b; END_SCHEMA;",
    ];
    insta::assert_snapshot!(report(declarations.map(try_schema).into_iter().chain(files.map(try_compile))));
}

#[test]
fn the_position_is_in_the_file_that_has_the_fault() {
    let position = |second: &str| {
        let files =
            [("a.exp", "SCHEMA a;\nUSE FROM b;\nEND_SCHEMA;"), ("b.exp", second), ("c.exp", "-- empty")];
        let error = Schema::compile(files.map(|(name, text)| Source::new(name, text))).unwrap_err();
        error.position.unwrap().to_string()
    };
    assert_eq!(position("SCHEMA b;\nTYPE t = u; END_TYPE; END_SCHEMA;"), "b.exp:2:10");
    assert_eq!(position("SCHEMA b;"), "b.exp:1:10");
}
