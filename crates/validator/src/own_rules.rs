//! `--rules`: reads a team's rule files, and says which of their rules found no use.

use std::collections::HashSet;
use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use stepcheck_express::Schema;
use stepcheck_express::limits::MAX_RULE_FILE_BYTES;
use stepcheck_express::own_rules::RuleFile;

use crate::error::{Error, ErrorKind};
use crate::paths;

pub fn load(path: &Path) -> Result<Arc<RuleFile>, Error> {
    // A configuration may come with others' files, and opening a pipe would wait for ever.
    if !path.metadata().map_err(Error::file("read", path))?.is_file() {
        return Err(Error::malformed(path, "it is no plain file, and so holds no rules"));
    }
    let mut bytes = Vec::new();
    let read =
        File::open(path).and_then(|file| file.take(MAX_RULE_FILE_BYTES as u64 + 1).read_to_end(&mut bytes));
    read.map_err(Error::file("read", path))?;
    // One name, however it is given, so that a file is laid over a schema once.
    let absolute = paths::absolute(path);
    let name = paths::portable(absolute.strip_prefix(paths::working_folder()).unwrap_or(&absolute));
    let rules = RuleFile::parse(&name, bytes);
    rules.map(Arc::new).map_err(|error| Error::new(ErrorKind::Malformed, error.to_string()).at(path))
}

/// One for each rule that applied under none of the `schemas` and seems misspelt, and for each file of
/// which nothing applied. A file may well hold rules for schemas that this run did not meet.
pub fn warnings(schemas: &[&Schema]) -> Vec<String> {
    let all = || schemas.iter().map(|schema| schema.own_rules());
    let applied = || all().flat_map(|rules| rules.applied.values()).map(|rule| &rule.position);
    let left_out = || all().flat_map(|rules| &rules.left_out);
    let faulty = left_out().filter(|rule| rule.is_faulty).map(|rule| &rule.position);
    let mut files: HashSet<&str> = applied().chain(faulty).map(|position| &*position.file).collect();
    let mut rules: HashSet<String> = applied().map(ToString::to_string).collect();
    let mut warnings = Vec::new();
    for rule in left_out().filter(|rule| !rule.is_faulty) {
        let is_first_of_unused_file = files.insert(&rule.position.file);
        if (is_first_of_unused_file || rule.is_near_miss) && rules.insert(rule.position.to_string()) {
            warnings.push(format!("the rule {} applies to no file of this run: {}", rule.name, rule.reason));
        }
    }
    warnings
}
