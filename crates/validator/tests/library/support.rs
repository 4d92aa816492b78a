//! A scratch folder with a small schema, and models of it.

use std::path::PathBuf;

use stepcheck_validator::{Builder, Error, FileReport, Store, Validator};

pub const SCHEMA: &str = "SCHEMA shop;
TYPE pos = REAL; END_TYPE;
TYPE ang = REAL; END_TYPE;
TYPE tiny = pos; END_TYPE;
TYPE amount = SELECT (pos, ang); END_TYPE;
TYPE anything = SELECT (amount, rod); END_TYPE;
ENTITY rod; size : REAL; END_ENTITY;
ENTITY a; v : amount; END_ENTITY;
ENTITY b SUBTYPE OF (a); SELF\\a.v : pos; END_ENTITY;
ENTITY c SUBTYPE OF (a); SELF\\a.v : tiny; END_ENTITY;
ENTITY crate; items : LIST OF anything; END_ENTITY;
END_SCHEMA;
";

pub const GOOD: &str = "#1=ROD(2.);";
/// One `type-mismatch`.
pub const BAD: &str = "#1=ROD(2);";

/// A file of this schema whose first instance stands on line 8.
pub fn model_of(schema: &str, data: &str) -> String {
    format!(
        "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION((''),'2;1');\n\
         FILE_NAME('a.stp','2026-01-01T00:00:00',(''),(''),'','','');\n\
         FILE_SCHEMA(('{schema}'));\nENDSEC;\nDATA;\n{data}\nENDSEC;\nEND-ISO-10303-21;\n"
    )
}

pub fn model(data: &str) -> String {
    model_of("SHOP", data)
}

pub fn tar(members: impl IntoIterator<Item = (String, String)>) -> Vec<u8> {
    let mut builder = tar::Builder::new(Vec::new());
    for (name, text) in members {
        let mut header = tar::Header::new_gnu();
        header.set_size(text.len() as u64);
        builder.append_data(&mut header, name, text.as_bytes()).unwrap();
    }
    builder.into_inner().unwrap()
}

pub struct Scratch(tempfile::TempDir);

impl Scratch {
    pub fn new() -> Scratch {
        let scratch = Scratch(tempfile::tempdir().unwrap());
        scratch.write("lib/shop.exp", SCHEMA);
        scratch
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(&path, content).unwrap();
        path
    }

    pub fn store(&self) -> Store {
        Store::in_data_dir(self.path("data"))
    }

    /// With the schema at hand, and not the user's store.
    pub fn builder(&self) -> Builder {
        Validator::builder().store(self.store()).schema_dir(self.path("lib")).clone()
    }

    pub fn validator(&self) -> Validator {
        self.builder().build().unwrap()
    }

    /// `name status` for each report, and the kind of each error.
    pub fn verdicts(&self, reports: impl Iterator<Item = Result<FileReport, Error>>) -> Vec<String> {
        let verdict = |report: Result<FileReport, Error>| match report {
            Ok(report) => {
                let name = report.file.strip_prefix(self.path("").to_str().unwrap()).unwrap();
                format!("{} {}", name.replace('\\', "/"), report.status)
            }
            Err(error) => format!("{:?}", error.kind()),
        };
        reports.map(verdict).collect()
    }
}
