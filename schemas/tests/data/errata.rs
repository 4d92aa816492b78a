use stepcheck_express::{Schema, Source};
use stepcheck_schemas::{Catalogue, Erratum};

use crate::{has_rule, long_form, source};

#[test]
fn errata_name_editions_and_an_id_names_one_mistake() {
    for erratum in Erratum::all() {
        for id in erratum.editions {
            assert!(
                Catalogue::get().editions.iter().any(|edition| edition.id == *id),
                "{}: {id}",
                erratum.id
            );
        }
        assert!(Erratum::all().iter().all(|other| other.id != erratum.id || other.reason == erratum.reason));
    }
}

#[test]
fn an_erratum_concerns_its_own_rule_and_those_that_it_affects() {
    let ids = |edition, name| -> Vec<_> {
        let errata = Catalogue::get().named(edition)[0].errata();
        errata.filter(|erratum| erratum.concerns(name)).map(|erratum| erratum.id).collect()
    };
    assert_eq!(ids("ap214e1", "STYLED_ITEM"), ["one-style-by-context"]);
    assert_eq!(ids("ifc2x3", "ifcnamedunit.wr1"), ["ifc-farad", "ifc-farad"]);
    assert_eq!(ids("ifc2x3", "IfcCorrectDimensions"), ["ifc-farad"]);
    assert!(ids("ap214e1", "styled_item.wr2").is_empty() && ids("ap242e3", "styled_item.wr1").is_empty());
}

#[test]
fn another_text_is_refused_and_kept() {
    let text = "SCHEMA ifc4; END_SCHEMA;";
    let mut source = Source::new("", text);
    let error = Catalogue::get().named("ifc4")[0].correct(&mut source).unwrap_err();
    assert_eq!((error.erratum.declaration, source.text()), ("IfcFontWeight", text));
}

#[test]
#[ignore = "needs STEPCHECK_CORPUS"]
fn an_edition_is_corrected_alike_however_it_was_saved_and_keeps_its_lines() {
    for edition in &Catalogue::get().editions {
        let published = source(&long_form(&edition.id)).text().replace("\r\n", "\n");
        let corrected = |bytes: Vec<u8>| {
            let mut source = Source::new("", bytes);
            assert_eq!(Catalogue::get().recognise(&source).map(|found| &found.id), Some(&edition.id));
            edition.correct(&mut source).unwrap();
            source
        };
        let plain = corrected(published.clone().into());
        assert_eq!(plain.text().lines().count(), published.lines().count(), "{}", edition.id);
        for end in ["\r\n", "\r", " \r\r\n"] {
            let text = format!("\u{feff}{}", published.replace('\n', end));
            let saved = corrected(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
            assert!(saved.text().split_whitespace().eq(plain.text().split_whitespace()), "{}", edition.id);
            assert_eq!(saved.text().matches('\r').count(), text.matches('\r').count(), "{}", edition.id);
        }
        let schema = Schema::compile([plain]).unwrap();
        for erratum in edition.errata() {
            let rule = erratum.rule.map(|label| format!("{}.{label}", erratum.declaration));
            assert!(rule.is_none_or(|rule| has_rule(&schema, &rule)), "{}: {}", edition.id, erratum.id);
        }
    }
}
