//! A schema that was stored is the schema that was compiled.

use stepcheck_express::ast::{Ast, ExprId};
use stepcheck_express::{AttributeId, AttributeKind, Schema, Source};

fn tree(ast: &Ast, id: ExprId) -> String {
    let mut text = format!("{:?}", ast[id]);
    ast[id].kind.for_each_child(|child| text += &tree(ast, child));
    text
}

/// Each declaration with its syntax trees.
fn declarations(schema: &Schema) -> Vec<String> {
    let mut all: Vec<String> = schema.modules().map(|id| format!("{:?}", schema[id])).collect();
    let (mut rules, mut expressions) = (Vec::new(), Vec::new());
    for id in schema.entities() {
        all.push(format!("{:?} {:?}", schema[id], schema.find(&schema[id].name)));
        rules.extend(&schema[id].where_rules);
    }
    for id in schema.types() {
        all.push(format!("{:?} {:?}", schema[id], schema.find(&schema[id].name)));
        rules.extend(&schema[id].where_rules);
    }
    for attribute in (0..schema.attribute_id_count()).map(|index| &schema[AttributeId::from_index(index)]) {
        all.push(format!("{attribute:?} {}", schema.type_text(&attribute.ty)));
        expressions.extend(if let AttributeKind::Derived(value) = attribute.kind {
            Some(value)
        } else {
            None
        });
    }
    for rule in schema.global_rules() {
        all.push(format!("{rule:?}"));
        rules.extend(&rule.where_rules);
    }
    for algorithm in schema.algorithms() {
        let found = schema.lookup(algorithm.module, algorithm.declaration.name.symbol);
        all.push(format!("{:?} {found:?}", algorithm.declaration));
    }
    all.extend(schema.constants().iter().map(|constant| format!("{:?}", constant.declaration)));
    expressions.extend(schema.constants().iter().map(|constant| constant.declaration.value));
    expressions.extend(rules.iter().map(|rule| rule.condition));
    all.extend(expressions.into_iter().map(|id| tree(schema.ast(), id)));
    all
}

#[track_caller]
pub fn assert_stored_alike(source: Source) {
    let compiled = Schema::compile([source.clone()]).unwrap();
    let stored = Schema::from_stored(source, &compiled.to_stored()).unwrap();
    let [stored, compiled] = [stored, compiled].map(|schema| declarations(&schema));
    assert_eq!(stored.len(), compiled.len());
    stored.iter().zip(&compiled).for_each(|(stored, compiled)| assert_eq!(stored, compiled));
}

const TRICKY: &str = "
    SCHEMA tricky;
    CONSTANT most : INTEGER := 3; least : INTEGER := most - 2; END_CONSTANT;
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
    ENTITY b SUBTYPE OF (a); names : LIST [1:f(x, 1.)] OF label; UNIQUE names; WHERE END_ENTITY;
    END_SCHEMA;";

#[test]
fn strings_remarks_and_nested_algorithms_do_not_mislead_it() {
    assert_stored_alike(Source::new("tricky.exp", TRICKY));
}

#[test]
fn bytes_that_are_cut_anywhere_are_refused() {
    let source = Source::new("tricky.exp", TRICKY);
    let bytes = Schema::compile([source.clone()]).unwrap().to_stored();
    for end in 0..bytes.len() {
        assert!(Schema::from_stored(source.clone(), &bytes[..end]).is_none(), "{end}");
    }
}
