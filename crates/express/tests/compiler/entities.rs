use stepcheck_express::{AttributeKind, Bound, Schema, Slot, Type};

use crate::{entity, schema};

fn describe(schema: &Schema, slots: &[Slot]) -> Vec<String> {
    let describe = |slot: &Slot| {
        let attribute = &schema[slot.attribute];
        let types: Vec<String> = slot.types(schema).map(|ty| schema.type_text(ty)).collect();
        let mark = if slot.derived.is_some() {
            "*"
        } else if slot.optional {
            "?"
        } else {
            ""
        };
        format!("{}.{}{mark} {}", schema[attribute.entity].name, attribute.name, types.join(" & "))
    };
    slots.iter().map(describe).collect()
}

fn slots(schema: &Schema, name: &str) -> Vec<String> {
    describe(schema, schema.slots(entity(schema, name)))
}

#[test]
fn slots_follow_the_supertypes_depth_first() {
    let schema = schema(
        "ENTITY both SUBTYPE OF (right, left); b : BOOLEAN; END_ENTITY;
         ENTITY left SUBTYPE OF (root); same : INTEGER; END_ENTITY;
         ENTITY right SUBTYPE OF (root); same, r : OPTIONAL REAL; DERIVE d : REAL := r; END_ENTITY;
         ENTITY root; name : STRING; END_ENTITY;",
    );
    let expected =
        ["root.name STRING", "right.same? REAL", "right.r? REAL", "left.same INTEGER", "both.b BOOLEAN"];
    assert_eq!(slots(&schema, "BOTH"), expected);
    let same = schema.find_attribute(entity(&schema, "both"), "Same").unwrap();
    assert_eq!(schema[same].entity, entity(&schema, "right"));
}

const REDECLARING: &str = r"
    ENTITY holder; item : OPTIONAL thing; size : NUMBER; END_ENTITY;
    ENTITY thing; END_ENTITY;
    ENTITY tool SUBTYPE OF (thing); END_ENTITY;
    ENTITY drill SUBTYPE OF (tool); END_ENTITY;
    ENTITY red SUBTYPE OF (thing); END_ENTITY;
    ENTITY rack SUBTYPE OF (holder); SELF\holder.item RENAMED held : tool; END_ENTITY;
    ENTITY stand SUBTYPE OF (rack); SELF\rack.held : drill; END_ENTITY;
    ENTITY red_holder SUBTYPE OF (holder); SELF\holder.item : OPTIONAL red; END_ENTITY;
    ENTITY unit_holder SUBTYPE OF (holder); DERIVE SELF\holder.size : INTEGER := 1; END_ENTITY;";

#[test]
fn redeclarations_narrow_a_slot_and_add_none() {
    let schema = schema(REDECLARING);
    assert_eq!(slots(&schema, "rack"), ["holder.item tool", "holder.size NUMBER"]);
    assert_eq!(slots(&schema, "stand"), ["holder.item drill", "holder.size NUMBER"]);
    assert_eq!(slots(&schema, "red_holder"), ["holder.item? red", "holder.size NUMBER"]);
    assert_eq!(slots(&schema, "unit_holder"), ["holder.item? thing", "holder.size* NUMBER"]);
    let original = |name| schema[schema.find_attribute(entity(&schema, "stand"), name).unwrap()].original;
    assert_eq!(original("held"), original("item"));
}

#[test]
fn every_entity_of_a_complex_instance_redeclares() {
    let schema = schema(REDECLARING);
    let set = ["stand", "unit_holder", "holder", "red_holder", "rack"].map(|name| entity(&schema, name));
    let record = |name| describe(&schema, &schema.record_slots(entity(&schema, name), &set));
    assert_eq!(record("holder"), ["holder.item red & drill", "holder.size* NUMBER"]);
    assert_eq!(record("rack"), [""; 0]);
}

#[test]
fn inverses_and_rules_are_resolved() {
    let schema = schema(
        r"ENTITY hook; id : STRING; INVERSE holds : BAG [1:2] OF short FOR chain.on; END_ENTITY;
          ENTITY chain; on : hook; END_ENTITY;
          ENTITY short SUBTYPE OF (chain); size : REAL;
          UNIQUE SELF\chain.on, size;
          WHERE Small : (size < 1.0); size > 0.0;
          END_ENTITY;",
    );
    let (hook, short) = (entity(&schema, "hook"), entity(&schema, "short"));
    let holds = &schema[schema.find_attribute(hook, "holds").unwrap()];
    let AttributeKind::Inverse(inverse) = holds.kind else { panic!("{holds:?}") };
    let [on, size] = ["on", "size"].map(|name| schema.find_attribute(short, name).unwrap());
    assert_eq!((inverse.entity, inverse.attribute), (short, on));
    assert_eq!(schema.type_text(&holds.ty), "BAG [1:2] OF short");
    assert_eq!(slots(&schema, "hook"), ["hook.id STRING"]);

    let unique = &schema[short].unique_rules[0];
    assert_eq!((unique.label.as_str(), unique.attributes.as_slice()), ("UR1", &[on, size][..]));
    let rules = schema[short].where_rules.iter().map(|rule| (rule.label.as_str(), schema.rule_text(rule)));
    assert_eq!(rules.collect::<Vec<_>>(), [("Small", "(size < 1.0)"), ("2", "size > 0.0")]);
}

#[test]
fn constant_bounds_are_folded_unless_an_attribute_hides_the_constant() {
    let schema = schema(
        "CONSTANT three : INTEGER := 3; n : INTEGER := 2 * three; END_CONSTANT;
         ENTITY a; x : ARRAY [-1:n + 1] OF OPTIONAL UNIQUE STRING(2 ** three) FIXED; y : LIST OF BINARY(8); END_ENTITY;
         ENTITY b; x : LIST [1:n] OF REAL(6); n : INTEGER; END_ENTITY;",
    );
    assert_eq!(
        slots(&schema, "a"),
        ["a.x ARRAY [-1:7] OF OPTIONAL UNIQUE STRING(8) FIXED", "a.y LIST OF BINARY(8)"]
    );
    let Type::Aggregate(list) = &schema[schema.find_attribute(entity(&schema, "b"), "x").unwrap()].ty else {
        panic!()
    };
    assert!(matches!(list.upper, Bound::Expression(..)));
}

#[test]
fn words_of_the_second_edition_are_names_in_the_first() {
    let schema = schema(
        "TYPE extensible = BOOLEAN; END_TYPE; TYPE other = extensible; END_TYPE;
         ENTITY with; renamed : other; based_on, total_over : REAL; END_ENTITY;",
    );
    assert_eq!(slots(&schema, "with"), ["with.renamed other", "with.based_on REAL", "with.total_over REAL"]);
}
