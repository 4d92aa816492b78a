use std::collections::HashSet;

use sha2::{Digest, Sha256};
use stepcheck_express::{Opening, Source};
use stepcheck_schemas::{Catalogue, Edition, Fingerprint, same_schema};

use crate::{long_form, source};

fn ids(editions: Vec<&Edition>) -> Vec<&str> {
    editions.into_iter().map(|edition| edition.id.as_str()).collect()
}

#[test]
fn ids_are_distinct_and_substitutes_name_them() {
    let catalogue = Catalogue::get();
    let distinct: HashSet<&str> = catalogue.editions.iter().map(|edition| edition.id.as_str()).collect();
    assert_eq!((catalogue.editions.len(), distinct.len()), (36, 36));
    for id in catalogue.substitutes.iter().flat_map(|substitute| &substitute.nearest) {
        assert!(distinct.contains(id.as_str()), "{id}");
    }
}

#[test]
fn names_and_identifiers_select_editions() {
    let catalogue = Catalogue::get();
    assert_eq!(ids(catalogue.named("AP203")), ["ap203e1", "ap203e2"]);
    assert_eq!(ids(catalogue.named("ifc4")), ["ifc4"]);
    let ap242 = catalogue.editions_of("ap242_managed_model_based_3d_engineering_mim");
    let named = |version| {
        let identifier = [1, 0, 10303, 442, version, 1, 4];
        ids(ap242.iter().copied().filter(|edition| edition.has_identifier(&identifier)).collect()).concat()
    };
    assert_eq!([1, 2, 3, 4].map(named), ["ap242e1", "", "ap242e2", "ap242e3"]);
    assert!(catalogue.substitute("AUTOMOTIVE_DESIGN", &[1, 2, 10303, 214, 0, 1]).is_some());
    assert!(catalogue.substitute("AUTOMOTIVE_DESIGN", &[1, 0, 10303, 214, 1, 1]).is_none());
    assert!(same_schema("Schedule_arm", "SCHEDULE_ARM_LF") && !same_schema("shelf", "she"));
}

#[test]
fn a_fingerprint_ignores_how_a_file_was_saved_and_nothing_else() {
    let of = |text: &str| Fingerprint::of(&Source::new("", text));
    let plain = of("SCHEMA a;\n  b\nEND_SCHEMA;\n");
    assert_eq!(of("\u{feff}SCHEMA a; \t\r\n\r\n  b\rEND_SCHEMA;"), plain);
    assert_ne!(of("SCHEMA a;\n  c\nEND_SCHEMA;\n"), plain);
    assert_ne!(of("SCHEMA a;  b\nEND_SCHEMA;\n"), plain);
}

#[test]
#[ignore = "needs STEPCHECK_CORPUS"]
fn each_entry_describes_its_file_and_source() {
    let sources = std::fs::read_to_string(long_form("").with_file_name("../SOURCES.tsv")).unwrap();
    for edition in &Catalogue::get().editions {
        let path = long_form(&edition.id);
        let (bytes, source) = (std::fs::read(&path).unwrap(), source(&path));
        let sha256: String = Sha256::digest(&bytes).iter().map(|byte| format!("{byte:02x}")).collect();
        assert_eq!(
            (&edition.id, &edition.sha256, edition.bytes, edition.fingerprint.to_string()),
            (&edition.id, &sha256, bytes.len() as u64, Fingerprint::of(&source).to_string())
        );
        let with_line_feeds = source.text().replace("\r\n", "\n");
        let lines = with_line_feeds.matches('\n').count();
        for size in [with_line_feeds.len(), with_line_feeds.len() + lines] {
            assert!(edition.may_have_size(size as u64), "{} has {lines} lines", edition.id);
        }
        assert!(
            matches!(source.opening(), Opening::Schema(name) if name.eq_ignore_ascii_case(&edition.schema))
        );
        let row = sources.lines().find(|row| row.contains(&format!("schemas/{}.exp\t", edition.id))).unwrap();
        assert_eq!(edition.location(), row.split('\t').skip(1).take(3).collect::<Vec<_>>().join("/"));
    }
}
