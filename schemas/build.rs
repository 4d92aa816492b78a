//! Turns `errata/*.toml` into a static table, so that no run has to parse them, and the catalogue into JSON,
//! which is read in a tenth of the time.

use std::fmt::Write;
use std::path::PathBuf;
use std::{env, fs};

use serde::Deserialize;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    erratum: Vec<Erratum>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Erratum {
    id: String,
    reason: String,
    evidence: String,
    place: Vec<Place>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Place {
    editions: String,
    declaration: String,
    rule: Option<String>,
    #[serde(default)]
    affects: Vec<String>,
    #[serde(default)]
    waive: bool,
    #[serde(default)]
    edits: Vec<Edit>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Edit {
    #[serde(default)]
    after: String,
    #[serde(default)]
    find: String,
    write: String,
}

fn main() {
    println!("cargo::rerun-if-changed=errata");
    let entries = fs::read_dir("errata").expect("the errata are beside the manifest");
    let mut paths: Vec<_> = entries.map(|entry| entry.expect("the errata can be listed").path()).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "toml"));
    paths.sort();

    let mut rows = String::new();
    for path in paths {
        let text = fs::read_to_string(&path).expect("the errata can be read");
        let file: File = toml::from_str(&text).unwrap_or_else(|error| panic!("{}: {error}", path.display()));
        for erratum in &file.erratum {
            for place in &erratum.place {
                writeln!(rows, "{},", row(erratum, place)).expect("a string takes any text");
            }
        }
    }
    let folder = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
    fs::write(folder.join("errata.rs"), format!("&[\n{rows}]")).expect("OUT_DIR can be written");

    println!("cargo::rerun-if-changed=catalogue.toml");
    let text = fs::read_to_string("catalogue.toml").expect("the catalogue can be read");
    let catalogue: serde_json::Value =
        toml::from_str(&text).unwrap_or_else(|error| panic!("catalogue.toml: {error}"));
    fs::write(folder.join("catalogue.json"), catalogue.to_string()).expect("OUT_DIR can be written");
}

/// The Rust expression of one `stepcheck_schemas::Erratum`.
fn row(erratum: &Erratum, place: &Place) -> String {
    let Erratum { id, reason, evidence, .. } = erratum;
    let Place { rule, affects, .. } = place;
    let (keyword, declaration) = match place.declaration.split_once(' ') {
        Some(words @ ("TYPE" | "ENTITY" | "RULE" | "FUNCTION", _)) => words,
        _ => panic!("{id}: a declaration is TYPE, ENTITY, RULE or FUNCTION, and a name"),
    };
    assert!(place.waive == place.edits.is_empty(), "{id}: a place has either `waive` or `edits`");
    assert!(!place.waive || rule.is_some(), "{id}: only a `rule` can be waived");
    assert!(rule.is_some() || !affects.is_empty(), "{id}: a place without a `rule` says what it `affects`");

    let edit = |Edit { after, find, write }: &Edit| {
        assert!(!write.contains(['\n', '\r']), "{id}: an edit may not add a line");
        format!("Edit {{ after: {after:?}, find: {find:?}, write: {write:?} }}")
    };
    let remedy = match place.edits.iter().map(edit).collect::<Vec<_>>().as_slice() {
        [] => "Remedy::Waived".to_owned(),
        edits => format!("Remedy::Corrected(&[{}])", edits.join(", ")),
    };
    let editions: Vec<_> = place.editions.split_whitespace().collect();
    let [reason, evidence] =
        [reason, evidence].map(|text| text.split_whitespace().collect::<Vec<_>>().join(" "));
    format!(
        "Erratum {{ id: {id:?}, editions: &{editions:?}, keyword: {keyword:?}, declaration: {declaration:?}, \
         rule: {rule:?}, affects: &{affects:?}, remedy: {remedy}, reason: {reason:?}, evidence: {evidence:?} }}"
    )
}
