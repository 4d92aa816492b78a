//! Reads ISO 10303-21 (STEP) exchange files, with positions and fault recovery.
//!
//! It knows no schema. It reads all three editions, goes on after a fault, and reports every one.
//!
//! ```
//! use stepcheck_p21::{Exchange, Value};
//!
//! let exchange = Exchange::read(
//!     "ISO-10303-21; HEADER;
//!      FILE_DESCRIPTION((''),'2;1'); FILE_NAME('','',(''),(''),'','',''); FILE_SCHEMA(('DEMO'));
//!      ENDSEC; DATA;
//!      #1=NOTE('it''s',#2);
//!      ENDSEC; END-ISO-10303-21;",
//! );
//! let note = exchange.get(1).unwrap().parse();
//! let text = note.records().next().unwrap().parameters().next().unwrap();
//! assert!(matches!(text.value(), Value::String(text) if text == "it's"));
//! assert_eq!(exchange.faults()[0].message, "#2 is not defined");
//! ```

mod boundary;
mod buffer;
mod code_page;
mod control;
mod edits;
mod encoding;
mod exchange;
mod fault;
mod frame;
mod grouping;
mod header;
mod instance;
mod kinds;
mod lexer;
pub mod limits;
mod lines;
/// Not part of the stable interface: for the other stepcheck crates.
#[doc(hidden)]
pub mod links;
#[doc(hidden)]
pub mod memory;
mod names;
mod number;
mod number_faults;
mod origin;
mod parser;
/// Not part of the stable interface: for the other stepcheck crates.
#[doc(hidden)]
pub mod quick;
mod rows;
mod scan;
mod schema_name;
mod simd;
mod sniff;
mod string;
mod string_faults;
mod token_faults;
mod tree;

pub use buffer::Buffer;
#[doc(hidden)]
pub use code_page::likeliest_code_page;
#[doc(hidden)]
pub use encoding::SavedAs;
pub use exchange::{Exchange, Section};
pub use fault::{Fault, FaultKind};
pub use header::Header;
pub use instance::Instance;
pub use kinds::Keywords;
pub use lines::Position;
pub use names::Target;
pub use schema_name::SchemaName;
pub use tree::{Parameter, Parameters, Parsed, Record, Value};
