use stepcheck_express::{Item, Library, Schema, Source};

use crate::{entity, members, try_compile};

const PARTS: &str = "
    SCHEMA parts;
      TYPE stock = EXTENSIBLE SELECT (bolt, nut); END_TYPE;
      TYPE more_stock = SELECT BASED_ON stock WITH (maker); END_TYPE;
      ENTITY part; made_by : maker; END_ENTITY;
      ENTITY maker; END_ENTITY;
      ENTITY bolt SUBTYPE OF (part); END_ENTITY;
      ENTITY nut SUBTYPE OF (part); END_ENTITY;
      ENTITY bin; holds : stock; END_ENTITY;
      FUNCTION twice (x : REAL) : REAL; RETURN (2 * x); END_FUNCTION;
      RULE some_bolts FOR (bolt); WHERE SIZEOF(bolt) > 0; END_RULE;
      RULE pairs FOR (bolt, nut); WHERE SIZEOF(bolt) = SIZEOF(nut); END_RULE;
    END_SCHEMA;";

fn with_parts(text: &str) -> Schema {
    Schema::compile([Source::new("main.exp", text), Source::new("parts.exp", PARTS)]).unwrap()
}

fn entities(schema: &Schema) -> String {
    schema.entities().map(|id| schema[id].name.as_str()).collect::<Vec<_>>().join(" ")
}

#[test]
fn a_list_brings_what_its_items_need_and_no_more() {
    let schema = with_parts("SCHEMA shop; USE FROM parts (bolt, bin); END_SCHEMA;");
    assert_eq!(entities(&schema), "part maker bolt bin");
    assert_eq!(schema.find_entity("nut"), None);
    assert_eq!(members(&schema, "stock"), ["bolt"]);
    assert_eq!(schema[entity(&schema, "part")].subtypes, [entity(&schema, "bolt")]);
    assert_eq!(schema.global_rules().iter().map(|rule| &rule.name).collect::<Vec<_>>(), ["some_bolts"]);
}

#[test]
fn without_a_list_everything_comes() {
    let schema = with_parts("SCHEMA shop; USE FROM parts; END_SCHEMA;");
    assert_eq!(members(&schema, "stock"), ["bolt", "maker", "nut"]);
    assert_eq!(schema.global_rules().len(), 2);
    assert_eq!(schema[schema[entity(&schema, "nut")].module].name, "parts");
}

#[test]
fn an_alias_passes_through_further_schemas() {
    let schema = with_parts(
        "SCHEMA middle; USE FROM parts (bolt AS screw); END_SCHEMA;
         SCHEMA shop; USE FROM middle (screw AS fastener); ENTITY bolt; of_cloth : fastener; END_ENTITY; END_SCHEMA;",
    );
    let module = |name| schema[schema[entity(&schema, name)].module].name.as_str();
    assert_eq!([module("FASTENER"), module("bolt")], ["parts", "shop"]);
}

#[test]
fn only_reference_brings_functions_and_it_passes_nothing_on() {
    let schema = with_parts(
        "SCHEMA middle; REFERENCE FROM parts; END_SCHEMA;
         SCHEMA other; USE FROM parts (maker); END_SCHEMA;
         SCHEMA shop; USE FROM middle; USE FROM other; END_SCHEMA;",
    );
    assert_eq!(entities(&schema), "maker");
    let twice = schema.ast().symbols.find("twice").unwrap();
    let sees_it = |&module: &_| matches!(schema.lookup(module, twice), Some(Item::Algorithm(_)));
    let seeing: Vec<_> = schema.modules().filter(sees_it).map(|module| &schema[module].name).collect();
    assert_eq!(seeing, ["parts", "middle"]);
}

#[test]
fn schemas_may_use_one_another() {
    let text = "SCHEMA one; USE FROM two; ENTITY a; to_c : c; END_ENTITY; END_SCHEMA;
        SCHEMA two; USE FROM three; ENTITY b SUBTYPE OF (a); END_ENTITY; END_SCHEMA;
        SCHEMA three; USE FROM one; ENTITY c SUBTYPE OF (b); END_ENTITY; END_SCHEMA;";
    let library = Library::parse([Source::new("ring.exp", text)]).unwrap();
    for name in ["one", "TWO", "three"] {
        let schema = library.resolve(name).unwrap();
        assert!(schema.name().eq_ignore_ascii_case(name));
        assert_eq!(schema[entity(&schema, "c")].ancestors(), [entity(&schema, "a"), entity(&schema, "b")]);
    }
}

#[test]
fn a_library_says_what_it_has_and_lacks() {
    let text = "{ iso standard 10303 part (11) version (4) }
        SCHEMA a 'v2'; USE FROM b; USE FROM Gone; END_SCHEMA; SCHEMA b; USE FROM gone; END_SCHEMA;";
    let library = Library::parse([Source::new("a.exp", text)]).unwrap();
    assert_eq!((library.root_names(), library.missing_names()), (vec!["a"], vec!["Gone"]));
    assert!(try_compile(text).is_err());
}
