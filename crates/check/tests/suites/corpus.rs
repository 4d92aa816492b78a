//! The public corpus, which is read in place.

use std::collections::BTreeMap;
use std::io::Read;
use std::path::{Path, PathBuf};

use stepcheck_check::{Checker, Level, Status};

use crate::support::{check, checker_from, files_in, read};

pub fn corpus(path: &str) -> PathBuf {
    let folder = std::env::var_os("STEPCHECK_CORPUS").expect("STEPCHECK_CORPUS must name the corpus");
    Path::new(&folder).join(path)
}

pub fn read_unpacked(path: &Path) -> Vec<u8> {
    let bytes = read(path);
    if !bytes.starts_with(&[0x1f, 0x8b]) {
        return bytes;
    }
    let mut unpacked = Vec::new();
    flate2::read::GzDecoder::new(bytes.as_slice()).read_to_end(&mut unpacked).unwrap();
    unpacked
}

/// The corpus's schemas, each compiled on first use.
#[derive(Default)]
pub struct Checkers(BTreeMap<String, Checker>);

impl Checkers {
    pub fn get(&mut self, id: &str) -> &Checker {
        self.0.entry(id.to_owned()).or_insert_with(|| checker_from(&corpus(&format!("schemas/{id}.exp"))))
    }
}

/// A wrong schema is the harder trial: nearly every instance is faulty, and the rules meet them.
#[test]
#[ignore = "needs STEPCHECK_CORPUS"]
fn every_file_gets_a_verdict_under_any_schema() {
    let mut checkers = Checkers::default();
    let folders = ["files", "labelled/syntax", "labelled/attributes", "labelled/rules"];
    for path in folders.iter().flat_map(|folder| files_in(&corpus(folder))) {
        let bytes = read_unpacked(&path);
        for schema in ["ap203e1", "ap242e3", "ifc4x3"] {
            let report = check(checkers.get(schema), bytes.as_slice(), Level::Rules);
            let counted: u64 = report.counts.values().sum();
            assert_eq!(counted, report.errors + report.warnings, "{}", path.display());
            assert!(report.instances > 0 || report.status() != Status::Valid, "{}", path.display());
        }
    }
}
