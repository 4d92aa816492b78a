use std::collections::HashSet;

use stepcheck_express::Schema;
use stepcheck_schemas::{Catalogue, RuleNote};

use crate::{has_rule, long_form, source};

#[test]
fn each_note_has_two_sentences_and_no_rival() {
    let mut taken = HashSet::new();
    for note in RuleNote::all() {
        assert_eq!(note.rule, note.rule.to_lowercase());
        assert!([note.meaning, note.advice].iter().all(|text| text.ends_with('.')), "{}", note.rule);
        assert!(note.schemas.iter().all(|name| !Catalogue::get().named(name).is_empty()), "{}", note.rule);
        for edition in Catalogue::get().editions.iter().filter(|edition| note.is_for(edition)) {
            assert!(taken.insert((note.rule, &edition.id)), "{} has two notes in {}", note.rule, edition.id);
        }
    }
}

#[test]
fn a_label_has_a_note_only_where_it_means_that() {
    let meaning =
        |id, rule| RuleNote::of_edition(Catalogue::get().named(id)[0], rule).map(|note| note.meaning);
    assert_eq!(meaning("ap214e3", "Face.WR2"), Some("A face has more than one outer boundary."));
    let edge_curves = meaning("ap242e1", "advanced_face.wr3").unwrap();
    assert_eq!(meaning("ap242-n11521", "advanced_face.wr2"), Some(edge_curves));
    assert_eq!(meaning("ap242-n11521", "advanced_face.wr3"), None);

    let ap242 = "AP242_managed_model_based_3d_engineering_mim";
    assert!(RuleNote::of_schema(ap242, "face.wr2").is_some());
    assert_eq!(RuleNote::of_schema(ap242, "advanced_face.wr3"), None);
    assert_eq!(RuleNote::of_schema("shop", "face.wr2"), None);
}

#[test]
#[ignore = "needs STEPCHECK_CORPUS"]
fn each_note_names_a_rule_of_its_schemas() {
    let mut unseen: HashSet<_> = RuleNote::all().iter().map(|note| note.rule).collect();
    for edition in &Catalogue::get().editions {
        let schema = Schema::compile([source(&long_form(&edition.id))]).unwrap();
        for note in RuleNote::all().iter().filter(|note| note.is_for(edition)) {
            if has_rule(&schema, note.rule) {
                unseen.remove(note.rule);
            } else {
                assert!(note.schemas.is_empty(), "{} has no {}", edition.id, note.rule);
            }
        }
    }
    assert!(unseen.is_empty(), "{unseen:?}");
}
