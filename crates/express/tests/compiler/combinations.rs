use stepcheck_express::Schema;

use crate::{entity, schema};

/// `top` with this supertype clause, and its subtypes `a` to `d`.
fn family(clause: &str, more: &str) -> Schema {
    let subtypes = ["a", "b", "c", "d"].map(|name| format!("ENTITY {name} SUBTYPE OF (top); END_ENTITY;"));
    schema(&format!("ENTITY top {clause}; END_ENTITY; {} {more}", subtypes.concat()))
}

fn judge(schema: &Schema, names: &str) -> Result<(), String> {
    let set: Vec<_> = names.split_whitespace().map(|name| entity(schema, name)).collect();
    schema.check_combination(&set).map_err(|error| error.describe(schema))
}

/// The sets of `a`, `b` and `c` that may stand with `top`; `-` is the empty one.
fn allowed(clause: &str, more: &str) -> String {
    let schema = family(clause, more);
    let sets = ["-", "a", "b", "c", "ab", "ac", "bc", "abc"].into_iter().filter(|set| {
        let names: String = set.trim_matches('-').chars().flat_map(|letter| [' ', letter]).collect();
        judge(&schema, &format!("top{names}")).is_ok()
    });
    sets.collect::<Vec<_>>().join(" ")
}

#[test]
fn each_operator_allows_its_evaluated_set() {
    assert_eq!(allowed("", ""), "- a b c ab ac bc abc");
    assert_eq!(allowed("ABSTRACT", ""), "a b c ab ac bc abc");
    assert_eq!(allowed("SUPERTYPE OF (ONEOF (a, b, c))", ""), "- a b c");
    assert_eq!(allowed("SUPERTYPE OF (ONEOF (a, b) AND c)", ""), "- ac bc");
    assert_eq!(allowed("SUPERTYPE OF (ONEOF (a, b ANDOR c))", ""), "- a b c bc");
    assert_eq!(allowed("SUPERTYPE OF (a ANDOR b AND c)", ""), "- a bc abc");
    assert_eq!(allowed("SUPERTYPE OF ((a ANDOR b) AND c)", ""), "- ac bc abc");
}

#[test]
fn a_subtype_that_is_not_named_combines_freely() {
    assert_eq!(allowed("SUPERTYPE OF (ONEOF (a, b))", ""), "- a b c ac bc");
}

#[test]
fn an_entity_may_be_named_several_times() {
    assert_eq!(allowed("SUPERTYPE OF (ONEOF (a, b, a, c))", ""), "- a b c");
    assert_eq!(allowed("SUPERTYPE OF (ONEOF (a, b, c, a AND b))", ""), "- a b c ab");
    assert_eq!(allowed("SUPERTYPE OF (ONEOF (a AND b, a AND c))", ""), "- ab ac");
    assert_eq!(allowed("SUPERTYPE OF (a AND b ANDOR a AND c)", ""), "- ab ac abc");
    assert_eq!(allowed("SUPERTYPE OF (ONEOF (a, b) ANDOR ONEOF (b, c))", ""), "- a b c ac");
}

#[test]
fn subtype_constraints_add_up() {
    let constraints = "
        SUBTYPE_CONSTRAINT first FOR top; ABSTRACT SUPERTYPE; ONEOF (a, b); END_SUBTYPE_CONSTRAINT;
        SUBTYPE_CONSTRAINT second FOR top; TOTAL_OVER (a, c); END_SUBTYPE_CONSTRAINT;";
    assert_eq!(allowed("", constraints), "a c ac bc");
}

#[test]
fn a_clash_that_the_schema_declares_is_not_the_files_fault() {
    let schema = family("SUPERTYPE OF (ONEOF (a, b, c))", "ENTITY both SUBTYPE OF (a, b); END_ENTITY;");
    assert_eq!(judge(&schema, "top a b both"), Ok(()));
    assert!(judge(&schema, "top a b").is_err());
    assert!(judge(&schema, "top a b both c").is_err());
}

#[test]
fn each_reason_names_the_entities() {
    let more = "ENTITY other; END_ENTITY; ENTITY bridge SUBTYPE OF (a, other); END_ENTITY;
        ENTITY shape; END_ENTITY; ENTITY round SUBTYPE OF (shape); END_ENTITY;
        SUBTYPE_CONSTRAINT all FOR shape; TOTAL_OVER (round); END_SUBTYPE_CONSTRAINT;";
    let schema = family("ABSTRACT SUPERTYPE OF (ONEOF (a, b) ANDOR c AND d)", more);
    let reasons =
        ["a", "top", "top a b", "top c", "top a other", "shape"].map(|set| judge(&schema, set).unwrap_err());
    insta::assert_snapshot!(reasons.join("\n"), @r"
    a needs its supertype top
    top is abstract, and needs one of a, b, c, d
    a and b exclude each other (ONEOF in top)
    c needs d (AND in top)
    top and other have no supertype in common, and no subtype here joins them
    shape needs round (TOTAL_OVER)
    ");
    assert_eq!(judge(&schema, "other bridge a top"), Ok(()));
}
