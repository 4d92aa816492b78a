use stepcheck_express::{Library, Source, TypeKind};

use crate::{entity, members, schema};

const ENTITIES: &str =
    "ENTITY a; END_ENTITY; ENTITY b; END_ENTITY; ENTITY c; END_ENTITY; ENTITY d; END_ENTITY;
    ENTITY sub_a SUBTYPE OF (a); END_ENTITY;";

#[test]
fn a_domain_has_ancestors_and_descendants_but_no_siblings() {
    let schema = schema(&format!(
        "{ENTITIES}
         TYPE root = EXTENSIBLE GENERIC_ENTITY SELECT (a); END_TYPE;
         TYPE left = EXTENSIBLE SELECT BASED_ON root WITH (b); END_TYPE;
         TYPE right = SELECT BASED_ON root WITH (c); END_TYPE;
         TYPE leaf = SELECT BASED_ON left WITH (d); END_TYPE;"
    ));
    assert_eq!(members(&schema, "root"), ["a", "b", "c", "d"]);
    assert_eq!(members(&schema, "left"), ["a", "b", "d"]);
    assert_eq!(members(&schema, "right"), ["a", "c"]);
    let root = schema.domain(schema.find_type("root").unwrap()).unwrap();
    let added_by = |name| &schema[root.admits(&schema, entity(&schema, name)).unwrap().added_by].name;
    assert_eq!([added_by("sub_a"), added_by("d")], ["root", "leaf"]);
}

#[test]
fn enumerations_extend_the_same_way() {
    let schema = schema(
        "TYPE colour = EXTENSIBLE ENUMERATION; END_TYPE;
         TYPE light = EXTENSIBLE ENUMERATION BASED_ON colour WITH (Red, green); END_TYPE;
         TYPE flag = ENUMERATION BASED_ON colour WITH (red, white); END_TYPE;
         TYPE signal = ENUMERATION BASED_ON light WITH (amber); END_TYPE;",
    );
    let items = |name| match &schema[schema.find_type(name).unwrap()].kind {
        TypeKind::Enumeration(enumeration) => enumeration.items.join(" "),
        other => panic!("{other:?}"),
    };
    assert_eq!(items("colour"), "Red green white amber");
    assert_eq!(items("signal"), "Red green amber");
    assert_eq!(items("flag"), "red white");
}

#[test]
fn a_nested_select_is_flattened_and_a_renamed_one_is_a_keyword() {
    let schema = schema(&format!(
        "{ENTITIES}
         TYPE size = REAL; END_TYPE; TYPE tally = INTEGER; END_TYPE;
         TYPE inner = SELECT (a, size, outer); END_TYPE;
         TYPE hidden = SELECT (b, tally); END_TYPE;
         TYPE renaming = hidden; END_TYPE;
         TYPE outer = SELECT (inner, renaming); END_TYPE;"
    ));
    assert_eq!(members(&schema, "outer"), ["a", "b", "renaming", "size"]);
    assert_eq!(members(&schema, "renaming"), ["b", "tally"]);
    assert!(schema.domain(schema.find_type("size").unwrap()).is_none());
}

#[test]
fn a_tagged_remark_makes_a_module_a_draft() {
    let text = format!(
        r#"SCHEMA base; {ENTITIES} TYPE item = EXTENSIBLE SELECT; END_TYPE; END_SCHEMA;
        SCHEMA plan; --"plan" status: draft
          USE FROM base; ENTITY e; END_ENTITY;
          TYPE plan_item = SELECT BASED_ON item WITH (sub_a, b, c, e); END_TYPE;
        END_SCHEMA;
        SCHEMA top; (*"TOP" short name: t *) --"plan" status: not about this schema
          (*"top" note: two
             lines *)
          USE FROM plan;
          TYPE top_item = SELECT BASED_ON item WITH (a, b); END_TYPE;
        END_SCHEMA;"#
    );
    let library = Library::parse([Source::new("all.exp", text)]).unwrap();
    let top = library.resolve("top").unwrap();
    assert_eq!(members(&top, "item"), ["a", "b", "c?", "e?", "sub_a?"]);
    let item = top.domain(top.find_type("item").unwrap()).unwrap();
    assert!(!item.admits(&top, entity(&top, "sub_a")).unwrap().is_draft, "its supertype is published");
    assert_eq!(item.extended_by.iter().map(|&module| top[module].label()).collect::<Vec<_>>(), ["t"]);
    assert!(top[entity(&top, "e")].is_draft && !top[entity(&top, "c")].is_draft);
    assert_eq!(top.notes().collect::<Vec<_>>(), ["two lines"]);
    assert_eq!(members(&library.resolve("base").unwrap(), "item"), [""; 0]);
}

#[test]
fn the_selects_that_list_an_entity_are_those_whose_domain_has_it() {
    let schema = crate::schema(
        "ENTITY a; END_ENTITY; ENTITY b; END_ENTITY; ENTITY c; END_ENTITY; ENTITY d SUBTYPE OF (c); END_ENTITY;
         TYPE base = EXTENSIBLE SELECT (a); END_TYPE;
         TYPE one = SELECT BASED_ON base WITH (b); END_TYPE;
         TYPE sibling = SELECT BASED_ON base WITH (c); END_TYPE;
         TYPE renamed = one; END_TYPE;
         TYPE outer = SELECT (renamed, ring); END_TYPE;
         TYPE ring = SELECT (outer, d); END_TYPE;
         TYPE many = LIST OF one; END_TYPE;
         TYPE of_lists = SELECT (many); END_TYPE;",
    );
    for entity in schema.entities() {
        let admits =
            |&ty: &_| schema.domain(ty).is_some_and(|domain| domain.admits(&schema, entity).is_some());
        let expected: Vec<_> = schema.types().filter(admits).collect();
        assert_eq!(schema.selects_listing(&schema[entity].lineage).collect::<Vec<_>>(), expected);
    }
}
