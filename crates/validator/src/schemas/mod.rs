//! Finds the schema for each file, and keeps the store of installed schemas.
//!
//! A `Request` says what a header or `--schema` asks for. The `SearchPath` answers it with
//! candidates from the built-in modules, the schema folders and the store, reading as little as it
//! can. The `Resolver` compiles each candidate once, and checks files against the one that fits best.

mod add;
mod bundle;
mod cache;
mod candidate;
mod chosen;
mod declared_names;
mod download;
mod editions;
mod errata;
mod file;
mod fit;
mod folder;
mod hints;
#[cfg(feature = "network")]
mod http;
mod install;
mod levels;
mod list;
mod lookup;
mod notices;
mod on_demand;
mod once_map;
mod other_releases;
#[cfg(feature = "network")]
mod proxy;
mod published;
mod readiness;
mod request;
mod resolver;
mod search_path;
mod short_name_table;
mod short_names;
mod store;
mod suggestion;

pub use add::AddedSchema;
pub use cache::Cache;
pub use candidate::SchemaCandidate;
pub use hints::{allowed_above, mappings_of};
pub use install::{InstallEvent, Installer, Wanted};
pub use levels::Levels;
pub use list::{SchemaEntry, SchemaList, SchemaStatus, list};
pub use lookup::SchemaOption;
pub use notices::notices;
pub use on_demand::{Consent, InstallDialog, InstallOffer, OfferedFile};
pub use resolver::{Resolver, SchemaSettings};
pub use store::Store;
