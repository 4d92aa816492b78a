//! The built-in modules, the mapping, the catalogue, its errata and the notes on rules.

mod catalogue;
mod mapping;
mod modules;

use std::path::{Path, PathBuf};

use stepcheck_express::Source;

fn long_form(id: &str) -> PathBuf {
    let corpus = std::env::var_os("STEPCHECK_CORPUS").expect("STEPCHECK_CORPUS names the corpus");
    let [first, more] =
        ["schemas", "more-schemas"].map(|folder| Path::new(&corpus).join(format!("{folder}/{id}.exp")));
    if more.exists() { more } else { first }
}

fn source(path: &Path) -> Source {
    Source::new(path.to_string_lossy(), std::fs::read(path).unwrap())
}
