//! A schema that is at hand, but perhaps not compiled yet.

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;

use stepcheck_schemas::{BuiltIn, Edition};

use super::file::SchemaFile;

#[derive(Clone)]
pub enum Offer {
    BuiltIn(&'static BuiltIn),
    Published(&'static Edition, Arc<SchemaFile>),
    /// The schema of this name in a file that the catalogue does not know.
    Own(String, Arc<SchemaFile>),
}

/// The same for two offers of one schema.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Key {
    Known(&'static str),
    Own(String, PathBuf),
}

impl Offer {
    /// The schema `name` of `file`.
    pub fn of_file(name: &str, file: &Arc<SchemaFile>) -> Offer {
        match file.edition() {
            Some(edition) => Offer::Published(edition, Arc::clone(file)),
            None => Offer::Own(name.to_owned(), Arc::clone(file)),
        }
    }

    pub fn edition(&self) -> Option<&'static Edition> {
        match self {
            Offer::Published(edition, _) => Some(edition),
            _ => None,
        }
    }

    pub fn key(&self) -> Key {
        match self {
            Offer::BuiltIn(built_in) => Key::Known(built_in.name),
            Offer::Published(edition, _) => Key::Known(&edition.id),
            Offer::Own(name, file) => Key::Own(name.to_ascii_uppercase(), file.path.clone()),
        }
    }
}

/// What `--schema` takes to get it.
impl fmt::Display for Offer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Offer::BuiltIn(built_in) => f.write_str(built_in.name),
            Offer::Published(edition, _) => f.write_str(&edition.id),
            Offer::Own(_, file) => file.path.display().fmt(f),
        }
    }
}
