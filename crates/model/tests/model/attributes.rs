//! An attribute by name, as a typed value.

use stepcheck_model::{Model, Value};

use crate::with_model;

#[track_caller]
fn value<'m>(model: &'m Model<'_>, instance: u64, attribute: &str) -> Value<'m> {
    model.get(instance).unwrap().attribute(attribute).unwrap()
}

#[track_caller]
fn error(model: &Model<'_>, instance: u64, attribute: &str) -> String {
    model.get(instance).unwrap().attribute(attribute).unwrap_err().to_string()
}

#[test]
fn values_are_decoded_by_their_type() {
    let data = r#"#1=DRILL('it''s \X2\00E4\X0\',$,.GLOSS.); #2=GAUGE(.F.,.U.,"1A",((1.,2.5E1),()));"#;
    with_model(data, |model| {
        assert_eq!(value(model, 1, "NAME").as_str(), Some("it's ä"));
        assert_eq!(value(model, 1, "weight"), Value::Unset);
        assert_eq!(value(model, 1, "look"), Value::Enumeration("Gloss".into()));
        assert_eq!(value(model, 2, "on"), Value::Boolean(false));
        assert_eq!(value(model, 2, "sure"), Value::Logical(None));
        assert_eq!(value(model, 2, "bits"), Value::Binary(vec![false, true, false]));
        let row = Value::List(vec![Value::Real(1.0), Value::Real(25.0)]);
        assert_eq!(value(model, 2, "grid"), Value::List(vec![row, Value::List(Vec::new())]));
    });
}

#[test]
fn a_value_in_a_select_keeps_its_type_and_the_accessors_see_through_it() {
    with_model(
        "#1=TOOL('a',$); #2=READING((TALLY(3),SWITCH(.T.),FINISH(.MATT.),#1,TOOLS((#1))));",
        |model| {
            let (amounts, tool) = (value(model, 2, "amounts"), model.get(1).unwrap());
            let amounts = amounts.as_list().unwrap();
            let typed = |name: &str, value| Value::Typed(name.into(), Box::new(value));
            assert_eq!(amounts[0], typed("tally", Value::Integer(3)));
            assert_eq!(amounts[1], typed("switch", Value::Boolean(true)));
            assert_eq!(amounts[2], typed("finish", Value::Enumeration("Matt".into())));
            assert_eq!(amounts[0].as_number(), Some(3.0));
            assert_eq!(amounts[0].as_str(), None);
            assert_eq!(amounts[3].as_instance(), Some(tool));
            assert_eq!(amounts[4].as_list(), Some(&[Value::Instance(tool)][..]));
        },
    );
}

#[test]
fn a_redeclaration_narrows_renames_or_derives() {
    let data = "#1=SAW('a',15.,9); #2=NICKNAMED_TOOL('b',15.); #3=FEATHER('c',*); #4=DRILL('d',1,.MATT.);";
    with_model(data, |model| {
        assert_eq!(value(model, 1, "weight"), Value::Integer(15));
        assert_eq!(value(model, 2, "weight"), Value::Real(15.0));
        assert_eq!(value(model, 2, "nickname").as_str(), Some("b"));
        assert_eq!(value(model, 2, "tool.name").as_str(), Some("b"));
        assert_eq!(value(model, 3, "weight"), Value::Derived);
        assert_eq!(value(model, 4, "loud"), Value::Derived);
    });
}

#[test]
fn a_complex_instance_has_the_attributes_of_all_its_records() {
    with_model("#1=(DRILL(.MATT.)SAW(40)TOOL('both',2.));", |model| {
        assert_eq!(value(model, 1, "name").as_str(), Some("both"));
        assert_eq!(value(model, 1, "teeth"), Value::Integer(40));
        assert_eq!(value(model, 1, "drill.look"), Value::Enumeration("Matt".into()));
        assert_eq!(value(model, 1, "weight"), Value::Integer(2));
    });
}

#[test]
fn two_attributes_of_one_name_are_told_apart_by_their_entity() {
    with_model("#1=BRANDED_TOOL('rasp',$,'Acme');", |model| {
        assert_eq!(value(model, 1, "tool.name").as_str(), Some("rasp"));
        assert_eq!(value(model, 1, "brand.name").as_str(), Some("Acme"));
        assert_eq!(error(model, 1, "name"), "#1 has two attributes name: ask for ENTITY.name");
    });
}

#[test]
fn a_faulty_value_comes_out_as_it_is_written() {
    with_model("#1=TOOL(7,'heavy'); #2=KIT((#9),$);", |model| {
        assert_eq!(value(model, 1, "name"), Value::Integer(7));
        assert_eq!(value(model, 1, "weight").as_str(), Some("heavy"));
        assert_eq!(value(model, 2, "members"), Value::List(vec![Value::Unresolved("#9".into())]));
    });
}

#[test]
fn an_instance_tells_whether_it_is_faulty() {
    with_model("#1=TOOL('a',$); #2=TOOL(7,$); #3=KIT((#1,#9),$); #4=HAMMER(); #5=KIT((#2),$);", |model| {
        let faulty: Vec<bool> = model.instances().map(|instance| instance.is_faulty()).collect();
        assert_eq!(faulty, [false, true, true, true, false]);
    });
}

#[test]
fn errors_name_the_instance_and_the_cause() {
    with_model("#1=TOOL('a',$); #2=TOOL('a'); #3=TOOL('a',,); #4=HAMMER('a');", |model| {
        assert_eq!(error(model, 1, "teeth"), "#1 has no attribute teeth");
        assert_eq!(error(model, 1, "brand.name"), "#1 has no attribute brand.name");
        assert_eq!(error(model, 2, "name"), "#2 does not have one value for each attribute");
        assert!(error(model, 3, "name").starts_with("#3 cannot be read: "));
        assert_eq!(error(model, 4, "name"), "#4 is of an entity that the schema lacks");
    });
}
