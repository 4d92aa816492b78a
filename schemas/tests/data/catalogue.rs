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
    assert_eq!([5, 7].map(named), ["ap242-n11521"; 2]);
    for (part, version, id) in
        [(409, 1, "ap209e2"), (409, 2, "ap209-n9799"), (410, 1, ""), (410, 2, "ap210e2")]
    {
        let identifier = [1, 0, 10303, part, version, 1, 4];
        let named = catalogue.editions.iter().filter(|edition| edition.has_identifier(&identifier));
        assert_eq!(ids(named.collect()).concat(), id);
    }
    assert!(catalogue.substitute("AUTOMOTIVE_DESIGN", &[1, 2, 10303, 214, 0, 1]).is_some());
    assert!(catalogue.substitute("AUTOMOTIVE_DESIGN", &[1, 0, 10303, 214, 1, 1]).is_none());
    assert!(same_schema("Schedule_arm", "SCHEDULE_ARM_LF") && !same_schema("shelf", "she"));
}

#[test]
fn a_name_that_adds_to_a_known_one_gets_the_nearest_editions() {
    let nearest = |name: &str, identifier: &[i64]| {
        Catalogue::get()
            .nearest(name, identifier)
            .map(|near| ids(near.editions).join(" "))
            .unwrap_or_default()
    };
    for (name, editions) in [
        ("IFC2X3_FINAL", "ifc2x3"),
        ("IFC2X3TC1", "ifc2x3"),
        ("IFC4RC4", "ifc4"),
        ("IFC4_ADD2_TC1", "ifc4"),
        ("IFC4X3_ADD2_TC1", "ifc4x3"),
        ("IFC4X3_DEV_1CB7015", "ifc4x3 ifc4x3-add1 ifc4x3-tc1 ifc4x3-rc2 ifc4x3-first"),
        ("AP214IS", "ap214e3 ap214e2 ap214e1"),
        ("ap214", "ap214e3 ap214e2 ap214e1"),
        ("AP242E2", "ap242e2"),
        ("AUTOMOTIVE_DESIGN_CC06", "ap214e3 ap214e2 ap214e1"),
        ("AP203_CONFIGURATION_CONTROLLED_3D_DESIGN", "ap203e2 ap203e1"),
        ("AP239_ARM", "ap239e1-arm ap239-n11452-arm"),
        // Another version, another level, or a name that leaves the level open.
        ("IFC4X4", ""),
        ("IFC2X2_FINAL", ""),
        ("IFC5", ""),
        ("AP2140", ""),
        ("PDM_SCHEMATIC", ""),
        ("AP242_MANAGED_MODEL_BASED_3D_ENGINEERING_ARM_LF", ""),
        ("AP239", ""),
        ("AP233_PBR_ALPHA1", ""),
        ("PROJECT_MANAGEMENT_ARM_2", ""),
        ("", ""),
    ] {
        assert_eq!(nearest(name, &[]), editions, "{name}");
    }
    assert_eq!(nearest("IFC", &[1, 0, 10303, 214, 3, 1]), "ap214e3 ap214e2 ap214e1");
    assert_eq!(nearest("ANY", &[1, 0, 10303, 403, 1]), "ap203e2");
    assert_eq!(nearest("ANY", &[1, 0, 10303, 242]).split(' ').count(), 5);
    assert_eq!(nearest("ANY", &[1, 0, 10303, 212, 1]), "");
    assert_eq!(nearest("ANY", &[1, 0, 13584, 214, 1]), "");
}

#[test]
fn each_entry_has_the_terms_of_its_owner() {
    let catalogue = Catalogue::get();
    for edition in catalogue.editions.iter().filter(|edition| edition.id != "pdm12") {
        let owner = if edition.family == "ifc" { "buildingSMART" } else { "Copyright ISO" };
        assert!(edition.terms().text.contains(owner), "{}", edition.id);
    }
    assert_eq!(catalogue.named("ifc2x3")[0].terms().summary, "all rights reserved");
    assert!(catalogue.short_name_tables.iter().all(|table| table.terms().text.contains("AGPL")));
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
        let found = Catalogue::get().with_text_hash(stepcheck_schemas::Edition::hash_of_text(&source));
        assert_eq!(found.map(|it| &it.id), Some(&edition.id));
        let with_line_feeds = source.text().replace("\r\n", "\n");
        let lines = with_line_feeds.matches('\n').count();
        for size in [with_line_feeds.len(), with_line_feeds.len() + lines] {
            assert!(edition.may_have_size(size as u64), "{} has {lines} lines", edition.id);
        }
        assert!(
            matches!(source.opening(), Opening::Schema(name) if name.eq_ignore_ascii_case(&edition.schema))
        );
        // The terms quote a file's header only if it has one.
        assert_eq!(source.text().contains("Copyright by"), edition.terms().text.contains("file's header"));
        let row = sources.lines().find(|row| row.contains(&format!("schemas/{}.exp\t", edition.id))).unwrap();
        assert_eq!(edition.location(), row.split('\t').skip(1).take(3).collect::<Vec<_>>().join("/"));
    }
}
