//! The errata on the published schemas. testdata/errata/README.md explains the cases.

mod cases;
mod real_files;

use std::path::{Path, PathBuf};

use stepcheck_check::{Checker, Options, Report};
use stepcheck_express::{Schema, Source};
use stepcheck_p21::Exchange;
use stepcheck_schemas::Edition;

fn corpus() -> PathBuf {
    std::env::var_os("STEPCHECK_CORPUS").expect("STEPCHECK_CORPUS must name the corpus").into()
}

fn testdata() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../testdata/errata")
}

/// The name and the content of each file of a folder, by name.
fn files(folder: &Path) -> Vec<(String, Vec<u8>)> {
    let paths = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).filter(|path| path.is_file());
    let name = |path: &Path| path.file_name().unwrap().to_string_lossy().into_owned();
    let mut files: Vec<_> = paths.map(|path| (name(&path), std::fs::read(path).unwrap())).collect();
    files.sort();
    files
}

/// An edition by its letter, and with its errata.
struct Readings([Checker; 2]);

impl Readings {
    fn of(edition: &Edition) -> Readings {
        let read = |folder| std::fs::read(corpus().join(format!("{folder}/{}.exp", edition.id)));
        let published = Source::new(&edition.id, read("schemas").or_else(|_| read("more-schemas")).unwrap());
        let mut corrected = published.clone();
        edition.correct(&mut corrected).unwrap_or_else(|error| panic!("{}: {error}", edition.id));
        Readings([published, corrected].map(|source| Checker::new(Schema::compile([source]).unwrap())))
    }

    /// The reports as published, and as corrected.
    fn check(&self, bytes: &[u8]) -> [Report; 2] {
        let exchange = Exchange::read(bytes);
        self.0.each_ref().map(|checker| checker.check(&exchange, &Options::default()))
    }
}
