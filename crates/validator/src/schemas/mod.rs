//! Finds the schema for each file, and keeps the store of installed schemas.
//!
//! A `Request` says what a header or `--schema` asks for. The `SearchPath` answers it with
//! candidates from the built-in modules, the schema folders and the store, reading as little as it
//! can. The `Resolver` compiles each candidate once, and checks files against the one that fits best.

mod add;
mod cache;
mod candidate;
mod chosen;
mod download;
mod editions;
mod errata;
mod file;
mod folder;
mod hints;
#[cfg(feature = "network")]
mod http;
mod install;
mod levels;
mod list;
mod lookup;
#[cfg(feature = "network")]
mod proxy;
mod request;
mod resolver;
mod search_path;
mod store;

pub use add::AddedSchema;
pub use candidate::SchemaCandidate;
pub use hints::{allowed_above, mappings_of};
pub use install::{InstallEvent, Installer, Wanted};
pub use levels::Levels;
pub use list::{SchemaEntry, SchemaList, SchemaStatus, list};
pub use lookup::SchemaOption;
pub use resolver::{Resolver, SchemaSettings};
pub use store::Store;
