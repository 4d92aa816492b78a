//! Typed access to the instances of a STEP file.
//!
//! A [`Model`] joins a file to a schema. Ask it for the instances of an entity, for an attribute by
//! name, for who refers to an instance, or for an instance as a struct of your own. The last needs the
//! default feature `ruststep`.
//!
//! ```
//! use stepcheck_express::{Schema, Source};
//! use stepcheck_model::Model;
//! use stepcheck_p21::Exchange;
//!
//! let text = "SCHEMA shop; ENTITY tool; name : STRING; END_ENTITY; END_SCHEMA;";
//! let schema = Schema::compile([Source::new("shop.exp", text)])?;
//! let exchange = Exchange::read(
//!     "ISO-10303-21; HEADER;
//!      FILE_DESCRIPTION((''),'2;1'); FILE_NAME('','',(''),(''),'','',''); FILE_SCHEMA(('SHOP'));
//!      ENDSEC; DATA; #1=TOOL('drill'); ENDSEC; END-ISO-10303-21;",
//! );
//! let model = Model::new(&exchange, &schema);
//! let tool = model.instances_of("tool")?.next().unwrap();
//! assert_eq!(tool.attribute("name")?.as_str(), Some("drill"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![allow(clippy::result_large_err, reason = "`Error` holds a whole `Fault`, as release 1 promised")]

#[doc(hidden)]
mod attributes;
mod blocks;
#[cfg(feature = "ruststep")]
mod bridge;
#[doc(hidden)]
mod compiled;
mod error;
#[doc(hidden)]
mod form;
mod groups;
mod instance;
#[doc(hidden)]
mod layout;
mod memo;
mod model;
#[doc(hidden)]
mod plan;
#[doc(hidden)]
mod population;
#[doc(hidden)]
mod read;
#[doc(hidden)]
mod tape;
#[doc(hidden)]
mod typing;
mod value;
#[doc(hidden)]
mod value_ref;

#[cfg(feature = "ruststep")]
pub use bridge::Reference;
pub use error::Error;
pub use instance::Instance;
pub use model::Model;
#[cfg(feature = "ruststep")]
pub use ruststep;
pub use value::Value;

/// Not part of the stable interface: the population under a [`Model`], for rules and checks.
#[doc(hidden)]
pub mod internal {
    pub use crate::attributes::{AttributeSource, TypeNames};
    pub use crate::compiled::CompiledSchema;
    pub use crate::form::{AggregateForm, Form, Size, Sort, Tables, constant, empty_cells, items};
    pub use crate::layout::{Layout, Untyped};
    pub use crate::plan::{Plan, SlotPlan};
    pub use crate::population::Population;
    pub use crate::read::{
        Comma, Defect, DefectKind, Evidence, SplitNumber, ValuePlace, find_defects, read_values,
    };
    pub use crate::tape::{Cell, MAX_CELLS, Row, Stored, Tape, Use};
    pub use crate::typing::Typing;
    pub use crate::value_ref::ValueRef;
    pub use stepcheck_express::{AttributeRef, Role, qualified};

    /// Shares work out among threads.
    pub mod blocks {
        pub use crate::blocks::{of_size, run, split};
    }
}
