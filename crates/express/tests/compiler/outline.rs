//! An outline declares what the whole schema declares.

use stepcheck_express::{Library, Schema, Source};

/// All that the `structure` level reads of a schema.
fn declarations(schema: &Schema) -> Vec<String> {
    let entities = schema.entities().map(|id| {
        let entity = &schema[id];
        let attributes = entity.attributes.iter().map(|&id| &schema[id]).map(|attribute| {
            let kind = std::mem::discriminant(&attribute.kind);
            format!("{} {} {} {kind:?}", attribute.name, schema.type_text(&attribute.ty), attribute.optional)
        });
        let attributes: Vec<String> = attributes.collect();
        let alone = schema.check_combination(&entity.lineage).is_ok();
        format!("{} {:?} {:?} {alone} {attributes:?}", entity.name, entity.span, entity.lineage)
    });
    let types = schema.types().map(|id| format!("{} {:?}", schema[id].name, schema[id].span));
    let constants = schema.constants().iter().map(|constant| format!("{:?}", constant.declaration.name.span));
    entities.chain(types).chain(constants).chain(schema.notes().map(str::to_owned)).collect()
}

#[track_caller]
pub fn assert_outline_agrees(source: Source) {
    let library = Library::parse_outline([source.clone()]).unwrap();
    assert_eq!(library.schema_names().count(), 1);
    let outline = library.resolve_root().unwrap();
    assert_eq!(declarations(&outline), declarations(&Schema::compile([source]).unwrap()));
    assert!(outline.algorithms().is_empty() && outline.global_rules().is_empty());
    assert!(outline.entities().all(|id| outline[id].where_rules.is_empty()));
}

const TRICKY: &str = "
    SCHEMA tricky;
    CONSTANT most : INTEGER := 3; END_CONSTANT;
    TYPE label = STRING(most); WHERE SELF <> '; END_TYPE; it''s'; END_TYPE;
    ENTITY a; x : INTEGER; DERIVE y : INTEGER := f(x);
    WHERE
        one : x > -1 -- it's; END_ENTITY;
            * (x) (* ; END_ENTITY; (* nested; *) it's *) * 2;
        two : SIZEOF(QUERY(i <* [1] | i = x)) = 0; (* \"tricky\" *)
    end_entity;
    FUNCTION f(p : INTEGER; q : REAL) : INTEGER;
        FUNCTION inner : INTEGER; ENTITY hidden; END_ENTITY; RETURN (1);; END_FUNCTION;
        PROCEDURE also; END_PROCEDURE;
        (*\"tricky\" note: kept *)
        RETURN (p);
    END_FUNCTION;
    RULE r FOR (a); WHERE TRUE; END_RULE;
    ENTITY b SUBTYPE OF (a); names : LIST [1:most] OF label; WHERE END_ENTITY;
    END_SCHEMA;";

#[test]
fn strings_remarks_and_nested_algorithms_do_not_mislead_it() {
    assert_outline_agrees(Source::new("tricky.exp", TRICKY));
}

#[test]
fn a_text_that_is_cut_anywhere_is_refused() {
    for end in TRICKY.find("tricky").unwrap()..TRICKY.len() {
        assert!(Library::parse_outline([Source::new("cut.exp", &TRICKY[..end])]).is_err(), "{end}");
    }
}
