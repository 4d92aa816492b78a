//! The published schemas, which are read where `STEPCHECK_CORPUS` points.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use stepcheck_express::{CombinationError, Schema, Source, TypeKind};

use crate::members;

fn files_in(folder: &str) -> Vec<PathBuf> {
    let corpus = std::env::var_os("STEPCHECK_CORPUS").expect("STEPCHECK_CORPUS names the corpus");
    let entries = Path::new(&corpus).join(folder).read_dir().unwrap().map(|entry| entry.unwrap().path());
    entries.filter(|path| path.extension().is_some_and(|extension| extension == "exp")).collect()
}

fn compile(files: &[PathBuf]) -> Schema {
    let sources = files.iter().map(|path| Source::new(path.to_string_lossy(), std::fs::read(path).unwrap()));
    Schema::compile(sources).unwrap()
}

#[test]
#[ignore = "needs STEPCHECK_CORPUS"]
fn every_long_form_compiles_and_each_concrete_entity_can_be_instantiated() {
    let files = files_in("schemas");
    assert_eq!(files.len(), 29);
    let mut refused = Vec::new();
    for file in files {
        let schema = compile(std::slice::from_ref(&file));
        for id in schema.entities().filter(|&id| !schema[id].is_abstract) {
            // One side of an AND is rightly refused when it stands alone.
            if let Err(error) = schema.check_combination(&schema[id].lineage)
                && !matches!(error, CombinationError::Incomplete { .. })
            {
                let file = file.file_stem().unwrap().display();
                refused.push(format!("{file} {}: {}", schema[id].name, error.describe(&schema)));
            }
        }
    }
    assert_eq!(refused, [""; 0]);
}

#[test]
#[ignore = "needs STEPCHECK_CORPUS"]
fn every_long_form_is_the_same_once_it_was_stored() {
    let files = files_in("schemas");
    assert_eq!(files.len(), 29);
    for file in files {
        crate::stored::assert_stored_alike(Source::new(
            file.to_string_lossy(),
            std::fs::read(&file).unwrap(),
        ));
    }
}

#[test]
#[ignore = "needs STEPCHECK_CORPUS"]
fn the_modules_of_ap239_resolve_to_its_long_form() {
    let modules = compile(&files_in("modules/ap239e1-arm"));
    let long_forms = files_in("schemas");
    let long_form =
        compile(&long_forms.into_iter().filter(|path| path.ends_with("ap239e1-arm.exp")).collect::<Vec<_>>());
    let entities = |schema: &Schema| -> BTreeSet<String> {
        schema.entities().map(|id| schema[id].name.to_lowercase()).collect()
    };
    assert_eq!(entities(&modules).len(), 459);
    assert_eq!(entities(&modules), entities(&long_form));

    let folded = |schema: &Schema, select: &str| -> BTreeSet<String> {
        members(schema, select).iter().map(|name| name.to_lowercase()).collect()
    };
    let selects = long_form
        .types()
        .filter(|&ty| matches!(long_form[ty].kind, TypeKind::Select(_)))
        .map(|ty| long_form[ty].name.as_str());
    let differing: Vec<&str> =
        selects.filter(|name| folded(&modules, name) != folded(&long_form, name)).collect();
    // The long form forgets that what extends `alias_identification_item` extends its base too.
    assert_eq!(differing, ["identification_item"]);
    let both = &folded(&long_form, "identification_item") | &folded(&long_form, "alias_identification_item");
    assert_eq!(folded(&modules, "identification_item"), both);
}
