//! Finds the schema for each file, and keeps the store of installed schemas.
//!
//! A [`Request`](request::Request) says what a header or `--schema` asks for. The [`Shelf`](shelf::Shelf) answers
//! it with [`Offer`]s from the built-in modules, the schema folders and the store, reading as little
//! as it can. The [`Resolver`] compiles each offer once and checks files against the best.

mod add;
mod cache;
mod choice;
mod choosing;
mod command;
mod download;
mod file;
mod folder;
mod hints;
mod install;
mod list;
mod offer;
mod request;
mod resolver;
mod shelf;
mod source;
mod store;

pub use command::{Command, FolderArgs, TextOrJson, print_json, print_text};
pub use hints::{allowed_above, mappings_of};
pub use offer::Offer;
pub use resolver::{Resolver, Selection};
pub use source::SchemaSource;
