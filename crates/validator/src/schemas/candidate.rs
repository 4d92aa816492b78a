//! A schema that is at hand, but perhaps not compiled yet.

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

use stepcheck_schemas::{BuiltIn, Edition};

use super::file::SchemaFile;

#[derive(Clone)]
pub enum SchemaCandidate {
    BuiltIn(&'static BuiltIn),
    Published(&'static Edition, Arc<SchemaFile>),
    /// The schema of this name in a file that the catalogue does not know.
    Own(String, Arc<SchemaFile>),
}

/// The same for two candidates of one schema.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum CandidateId {
    Known(&'static str),
    Own(String, PathBuf),
}

impl SchemaCandidate {
    /// The schema `name` of `file`.
    pub fn of_file(name: &str, file: &Arc<SchemaFile>) -> SchemaCandidate {
        match file.edition() {
            Some(edition) => SchemaCandidate::Published(edition, Arc::clone(file)),
            None => SchemaCandidate::Own(name.to_owned(), Arc::clone(file)),
        }
    }

    pub fn edition(&self) -> Option<&'static Edition> {
        match self {
            SchemaCandidate::Published(edition, _) => Some(edition),
            _ => None,
        }
    }

    pub fn id(&self) -> CandidateId {
        match self {
            SchemaCandidate::BuiltIn(built_in) => CandidateId::Known(built_in.name),
            SchemaCandidate::Published(edition, _) => CandidateId::Known(&edition.id),
            SchemaCandidate::Own(name, file) => {
                CandidateId::Own(name.to_ascii_uppercase(), file.path.clone())
            }
        }
    }
}

/// What `--schema` takes to get it.
impl fmt::Display for SchemaCandidate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            SchemaCandidate::BuiltIn(built_in) => f.write_str(built_in.name),
            SchemaCandidate::Published(edition, _) => f.write_str(&edition.id),
            SchemaCandidate::Own(_, file) => file.path.display().fmt(f),
        }
    }
}
