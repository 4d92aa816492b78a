//! Hostile schemas. Each test runs on a thread with the default stack of 2 MiB.

use stepcheck_express::limits::{
    MAX_ANCESTORS, MAX_EXPRESSION_HEIGHT, MAX_NESTING, MAX_TEXT_BYTES, MAX_TYPE_DEPTH,
};
use stepcheck_express::{ErrorKind, Schema, Source};

use crate::{entity, members, schema, try_compile, try_schema};

/// Each way to nest, as the text before, around and after the innermost part.
const NESTINGS: [[&str; 5]; 12] = [
    ["CONSTANT c : REAL := ", "(", "1", ")", "; END_CONSTANT;"],
    ["CONSTANT c : REAL := ", "a = b + c * d ** f(", "1", ")", "; END_CONSTANT;"],
    ["CONSTANT c : REAL := ", "NOT ", "1", "", "; END_CONSTANT;"],
    ["CONSTANT c : REAL := ", "[", "1", "]", "; END_CONSTANT;"],
    ["CONSTANT c : REAL := ", "a[", "1", "]", "; END_CONSTANT;"],
    ["CONSTANT c : REAL := ", "{0 < ", "1", " < 2}", "; END_CONSTANT;"],
    ["CONSTANT c : REAL := ", "QUERY(x <* ", "y", " | x)", "; END_CONSTANT;"],
    ["TYPE t = ", "LIST OF ", "REAL", "", "; END_TYPE;"],
    ["ENTITY e SUPERTYPE OF (", "e ANDOR e AND ONEOF (", "e", ")", "); END_ENTITY;"],
    ["PROCEDURE p; ", "CASE a OF 1 : ", ";", " END_CASE;", " END_PROCEDURE;"],
    ["PROCEDURE p; ", "REPEAT; ", ";", " END_REPEAT;", " END_PROCEDURE;"],
    ["", "PROCEDURE p; ", "", " END_PROCEDURE;", ""],
];

fn nested([before, open, core, close, after]: [&str; 5], depth: usize) -> String {
    [before, &open.repeat(depth), core, &close.repeat(depth), after].concat()
}

#[track_caller]
fn assert_limit(result: Result<Schema, stepcheck_express::Error>) {
    let error = result.unwrap_err();
    assert_eq!(error.kind, ErrorKind::Limit, "{error}");
}

fn numbered(count: usize, declaration: impl Fn(usize) -> String) -> String {
    (1..=count).map(declaration).collect()
}

#[test]
fn nesting_is_allowed_up_to_the_limit_and_refused_beyond() {
    for nesting in NESTINGS {
        let schema = schema(&nested(nesting, MAX_NESTING - 2));
        if let Some(only) = schema.find_entity("e") {
            assert_eq!(schema.check_combination(&[only]), Ok(()));
        }
        assert_limit(try_schema(&nested(nesting, 50_000)));
    }
}

#[test]
fn a_chain_counts_towards_the_height() {
    for link in [" + 1", ".x", "[1]"] {
        let chain = |links| format!("CONSTANT c : REAL := a{}; END_CONSTANT;", link.repeat(links));
        assert_eq!(schema(&chain(MAX_EXPRESSION_HEIGHT - 1)).constants().len(), 1);
        assert_limit(try_schema(&chain(MAX_EXPRESSION_HEIGHT)));
    }
}

#[test]
fn long_chains_of_declarations_are_refused() {
    let subtypes = |count| numbered(count, |n| format!("ENTITY e{} SUBTYPE OF (e{n}); END_ENTITY;", n - 1));
    let chain = |count| format!("{} ENTITY e{count}; END_ENTITY;", subtypes(count));
    let longest = schema(&chain(MAX_ANCESTORS));
    assert_eq!(longest[entity(&longest, "e0")].ancestors().len(), MAX_ANCESTORS);
    assert_limit(try_schema(&chain(20_000)));
    for link in ["", "LIST OF", "EXTENSIBLE SELECT BASED_ON"] {
        let types = numbered(MAX_TYPE_DEPTH, |n| format!("TYPE t{n} = {link} t{}; END_TYPE;", n - 1));
        assert_limit(try_schema(&format!("TYPE t0 = EXTENSIBLE SELECT; END_TYPE; {types}")));
    }
}

#[test]
fn diamonds_are_not_walked_path_by_path() {
    let layer = |n: usize| {
        let below = format!("(l{0}, r{0})", n - 1);
        let selects = format!("(sl{0}, sr{0})", n - 1);
        format!(
            "ENTITY l{n} SUBTYPE OF {below}; END_ENTITY; ENTITY r{n} SUBTYPE OF {below}; END_ENTITY;
             TYPE sl{n} = SELECT {selects}; END_TYPE; TYPE sr{n} = SELECT {selects}; END_TYPE;
             CONSTANT c{n} : INTEGER := c{0} + c{0}; END_CONSTANT;",
            n - 1
        )
    };
    let schema = schema(&format!(
        "ENTITY l0; x : LIST [0:c100] OF REAL; END_ENTITY; ENTITY r0; END_ENTITY;
         TYPE sl0 = SELECT (l0); END_TYPE; TYPE sr0 = SELECT (r0, sl100); END_TYPE;
         CONSTANT c0 : INTEGER := c100; END_CONSTANT; {}",
        numbered(100, layer)
    ));
    let top = entity(&schema, "l100");
    assert_eq!((schema[top].ancestors().len(), schema.slots(top).len()), (200, 1));
    assert_eq!(schema.check_combination(&schema[top].lineage), Ok(()));
    assert_eq!(members(&schema, "sl100"), ["l0", "r0"]);
}

#[test]
fn long_chains_of_selects_and_schemas_need_no_stack() {
    let selects = numbered(20_000, |n| format!("TYPE s{n} = SELECT (s{}); END_TYPE;", n - 1));
    assert_eq!(members(&schema(&format!("ENTITY s0; END_ENTITY; {selects}")), "s20000"), ["s0"]);
    let schemas = numbered(20_000, |n| format!("SCHEMA m{n}; USE FROM m{}; END_SCHEMA;", n - 1));
    let top = try_compile(&format!("SCHEMA m0; ENTITY e; END_ENTITY; END_SCHEMA; {schemas}")).unwrap();
    assert_eq!((top.name(), top.entities().count()), ("m20000", 1));
}

#[test]
fn work_that_grows_with_the_square_of_the_text_is_cut_off() {
    let attributes = numbered(8_000, |n| format!("a{n} : REAL;"));
    let rules = numbered(8_000, |n| format!("a{n};"));
    assert_limit(try_schema(&format!("ENTITY e; {attributes} UNIQUE {rules} END_ENTITY;")));
    let (names, lists) = (numbered(30_000, |n| format!("a{n}, ")), "LIST OF ".repeat(90));
    assert_limit(try_schema(&format!("ENTITY e; {names} z : {lists} REAL; END_ENTITY;")));
}

#[test]
fn too_much_text_is_refused() {
    assert_limit(Schema::compile([Source::new("large.exp", vec![b' '; MAX_TEXT_BYTES + 1])]));
}

#[test]
fn no_truncation_of_a_schema_panics() {
    let text = std::fs::read(concat!(env!("CARGO_MANIFEST_DIR"), "/../../testdata/cases/cases.exp")).unwrap();
    let compiles = |length: &usize| Schema::compile([Source::new("cut.exp", &text[..*length])]).is_ok();
    assert_eq!((0..text.trim_ascii_end().len()).find(compiles), None);
    assert!(compiles(&text.len()));
}
