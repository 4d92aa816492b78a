//! The entities of an instance, the instances of an entity, and who refers to whom.

use stepcheck_model::{Error, Instance, Value};

use crate::with_model;

const DATA: &str = "#30=DRILL('a',$,.MATT.); #10=(DRILL(.MATT.)SAW(4)TOOL('b',$)); #20=TOOL('#30',$);
    #40=KIT((#30,#10,#30),$); #5=KIT((#10),#30); #6=HAMMER(#30);";

fn names<'m>(instances: impl IntoIterator<Item = Instance<'m>>) -> Vec<u64> {
    instances.into_iter().map(|instance| instance.name()).collect()
}

#[test]
fn an_instance_is_of_its_entities_and_their_supertypes() {
    with_model(DATA, |model| {
        let entities =
            |name| model.get(name).unwrap().entities().map(|entity| entity.name.clone()).collect::<Vec<_>>();
        assert_eq!(entities(30), ["tool", "Drill"]);
        assert_eq!(entities(10), ["tool", "Drill", "saw"]);
        assert!(entities(6).is_empty());
        let drill = model.get(30).unwrap();
        assert_eq!(["TOOL", "drill", "saw", "nothing"].map(|it| drill.is_a(it)), [true, true, false, false]);
    });
}

#[test]
fn the_instances_of_an_entity_include_its_subtypes_in_file_order() {
    with_model(DATA, |model| {
        assert_eq!(names(model.instances()), [30, 10, 20, 40, 5, 6]);
        assert_eq!(names(model.instances_of("Tool").unwrap()), [30, 10, 20]);
        assert_eq!(names(model.instances_of("saw").unwrap()), [10]);
        assert_eq!(model.instances_of("hammer").err(), Some(Error::UnknownEntity("hammer".into())));
        assert_eq!(model.get(7), None);
    });
}

#[test]
fn each_referrer_is_listed_once_and_a_string_refers_to_nothing() {
    with_model(DATA, |model| {
        assert_eq!(names(model.get(30).unwrap().referrers()), [40, 5, 6]);
        assert_eq!(model.get(20).unwrap().referrers().count(), 0);
    });
}

#[test]
fn an_inverse_attribute_lists_those_that_refer_through_its_attribute() {
    with_model(DATA, |model| {
        let kits = |name| {
            let kits = model.get(name).unwrap().attribute("kits").unwrap();
            names(kits.as_list().unwrap().iter().filter_map(Value::as_instance))
        };
        assert_eq!(kits(30), [40]);
        assert_eq!(kits(10), [40, 5]);
    });
}
