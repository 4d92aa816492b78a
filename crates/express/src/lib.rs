//! Compiles EXPRESS (ISO 10303-11:2004) text into a resolved dictionary.
//!
//! [`Library::parse`] reads a set of [`Source`]s once, and [`Library::resolve`] turns any schema
//! in them into a [`Schema`]. [`Schema::compile`] does both. The crate knows no Part 21 and does
//! no I/O.
//!
//! ```
//! use stepcheck_express::{Schema, Source};
//!
//! let text = "
//!     SCHEMA shop;
//!     TYPE stock = SELECT (tool); END_TYPE;
//!     ENTITY tool; name : STRING; END_ENTITY;
//!     ENTITY Drill SUBTYPE OF (tool); watts : OPTIONAL REAL; END_ENTITY;
//!     END_SCHEMA;";
//! let schema = Schema::compile([Source::new("shop.exp", text)])?;
//!
//! let drill = schema.find_entity("DRILL").unwrap();
//! let slots: Vec<_> = schema.slots(drill).iter().map(|s| &schema[s.attribute].name).collect();
//! assert_eq!(slots, ["name", "watts"]);
//!
//! let stock = schema.domain(schema.find_type("stock").unwrap()).unwrap();
//! assert!(stock.admits(&schema, drill).is_some());
//! # Ok::<(), stepcheck_express::Error>(())
//! ```

mod admission;
#[doc(hidden)]
pub mod ast;
mod combination;
mod deferred;
mod dictionary;
mod domain;
mod error;
mod lexer;
mod library;
pub mod limits;
mod listings;
#[doc(hidden)]
pub mod own_rules;
mod parser;
mod references;
mod resolve;
mod schema;
mod slots;
mod source;
mod stored;
mod symbol;
#[doc(hidden)]
pub mod words;

pub use admission::Admission;
pub use combination::CombinationError;
pub use dictionary::{
    Aggregate, AggregateKind, Attribute, AttributeId, AttributeKind, Bound, DefinedType, Entity, EntityId,
    Enumeration, GlobalRule, Inverse, Module, ModuleId, Named, Select, Type, TypeId, TypeKind, UniqueRule,
    WhereRule, Width,
};
#[doc(hidden)]
pub use dictionary::{AlgorithmId, ConstantId, Declared, Item};
pub use domain::{Domain, Member};
pub use error::{Error, ErrorKind, Position};
pub use library::Library;
pub use schema::{Schema, qualified};
pub use slots::Slot;
pub use source::{Opening, Source};
#[doc(hidden)]
pub use {
    references::{AttributeRef, Role},
    source::TextStore,
    stored::encoding,
};
