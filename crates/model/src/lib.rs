//! Typed access to the instances of a STEP file.
//!
//! A [`Model`] joins a file to a schema. Ask it for the instances of an entity, for an attribute by
//! name, for who refers to an instance, or for an instance as a struct of your own.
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

mod bridge;
mod error;
mod groups;
mod instance;
mod layout;
mod model;
mod referrers;
mod value;

pub use bridge::Reference;
pub use error::Error;
pub use instance::Instance;
pub use model::Model;
pub use ruststep;
pub use value::Value;

/// Not part of the stable interface: for `stepcheck-check`.
#[doc(hidden)]
pub mod internal {
    pub use crate::groups::Groups;
    pub use crate::layout::{Layout, Untyped};
    pub use crate::referrers::Referrers;
}
