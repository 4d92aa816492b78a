//! The built-in modules, the mapping and the catalogue.

mod catalogue;
mod mapping;
mod modules;

use std::path::{Path, PathBuf};

use stepcheck_express::Source;

fn long_form(id: &str) -> PathBuf {
    let corpus = std::env::var_os("STEPCHECK_CORPUS").expect("STEPCHECK_CORPUS names the corpus");
    Path::new(&corpus).join("schemas").join(format!("{id}.exp"))
}

fn source(path: &Path) -> Source {
    Source::new(path.to_string_lossy(), std::fs::read(path).unwrap())
}
