//! An instance as the user's own struct.

use std::collections::BTreeMap;

use serde::Deserialize;
use stepcheck_model::Reference;

use crate::with_model;

#[derive(Debug, PartialEq, Deserialize)]
struct Tool {
    name: String,
    weight: Option<f64>,
}

#[test]
fn a_struct_for_a_supertype_serves_subtypes_and_complex_instances() {
    with_model(r"#1=TOOL('it''s',$); #2=DRILL('\X\E4',2,.MATT.); #3=(SAW(4)TOOL('c',3.));", |model| {
        let tools: Vec<Tool> = model.instances().map(|tool| tool.deserialize().unwrap()).collect();
        let tool = |name: &str, weight| Tool { name: name.into(), weight };
        assert_eq!(tools, [tool("it's", None), tool("ä", Some(2.0)), tool("c", Some(3.0))]);
    });
}

#[test]
fn references_lists_enumerations_and_selects_fit_fields() {
    #[derive(Debug, PartialEq, Deserialize)]
    struct Kit {
        members: Vec<Reference>,
        spare: Option<Reference>,
    }
    #[derive(Debug, PartialEq, Deserialize)]
    enum Finish {
        Matt,
        Gloss,
    }
    #[derive(Deserialize)]
    struct Drill {
        look: Finish,
    }
    #[derive(Deserialize)]
    struct Gauge {
        on: bool,
        grid: Vec<Vec<f64>>,
    }
    #[derive(Deserialize)]
    struct Reading {
        amounts: Vec<BTreeMap<String, f64>>,
    }
    let data = r#"#1=DRILL('a',$,.GLOSS.); #2=KIT((#1),#1); #3=GAUGE(.T.,.U.,"0",((1.,2.),()));
        #4=READING((SPAN(1.5),TALLY(2)));"#;
    with_model(data, |model| {
        let at = |name| model.get(name).unwrap();
        assert_eq!(at(1).deserialize::<Drill>().unwrap().look, Finish::Gloss);
        let kit = Kit { members: vec![Reference::Entity(1)], spare: Some(Reference::Entity(1)) };
        assert_eq!(at(2).deserialize(), Ok(kit));
        let gauge: Gauge = at(3).deserialize().unwrap();
        assert_eq!((gauge.on, gauge.grid), (true, vec![vec![1.0, 2.0], vec![]]));
        let amounts = [("SPAN", 1.5), ("TALLY", 2.0)].map(|(name, value)| [(name.into(), value)].into());
        assert_eq!(at(4).deserialize::<Reading>().unwrap().amounts, amounts);
    });
}

#[test]
fn a_field_may_have_the_name_that_a_subtype_gives_its_attribute() {
    #[derive(Deserialize)]
    struct Nicknamed {
        nickname: String,
    }
    with_model("#1=NICKNAMED_TOOL('Rex',$);", |model| {
        let tool = model.get(1).unwrap();
        assert_eq!(tool.deserialize::<Nicknamed>().unwrap().nickname, "Rex");
        assert_eq!(tool.deserialize::<Tool>().unwrap().name, "Rex");
    });
}

#[test]
fn a_narrowed_number_fits_an_integer_field() {
    #[derive(Deserialize)]
    struct Saw {
        weight: i64,
    }
    with_model("#1=SAW('a',15.,9);", |model| {
        assert_eq!(model.get(1).unwrap().deserialize::<Saw>().unwrap().weight, 15);
    });
}

#[test]
fn a_field_that_could_mean_two_attributes_is_refused_until_it_names_the_entity() {
    #[derive(Deserialize)]
    struct Branded {
        #[serde(rename = "brand.name")]
        brand: String,
    }
    with_model("#1=BRANDED_TOOL('rasp',$,'Acme');", |model| {
        let tool = model.get(1).unwrap();
        assert_eq!(tool.deserialize::<Branded>().unwrap().brand, "Acme");
        let error = tool.deserialize::<Tool>().unwrap_err();
        assert!(error.to_string().ends_with("two attributes name: ask for ENTITY.name"), "{error}");
    });
}

#[test]
fn a_value_that_does_not_fit_is_an_error_and_no_panic() {
    #[derive(Debug, Deserialize)]
    enum Finish {
        Matt,
    }
    #[derive(Debug, Deserialize)]
    struct Drill {
        #[expect(dead_code)]
        look: Finish,
    }
    with_model("#1=TOOL(7,$); #2=KIT((),$); #3=DRILL('a',$,.A__B_.); #4=DRILL('a',$,._.);", |model| {
        for name in [1, 2] {
            let error = model.get(name).unwrap().deserialize::<Tool>().unwrap_err().to_string();
            assert!(error.starts_with(&format!("#{name} does not fit the struct: ")), "{error}");
        }
        for name in [3, 4] {
            assert!(model.get(name).unwrap().deserialize::<Drill>().is_err());
        }
    });
}
