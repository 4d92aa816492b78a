//! Checks a STEP file against the structure and the rules of its EXPRESS schema. It does no I/O.
//!
//! ```
//! use stepcheck_check::{Checker, Code, Options, Status};
//! use stepcheck_express::{Schema, Source};
//! use stepcheck_p21::Exchange;
//!
//! let text = "SCHEMA shop; ENTITY rod; size : REAL; END_ENTITY; END_SCHEMA;";
//! let checker = Checker::new(Schema::compile([Source::new("shop.exp", text)])?);
//! let exchange = Exchange::read(
//!     "ISO-10303-21; HEADER;
//!      FILE_DESCRIPTION((''),'2;1'); FILE_NAME('','',(''),(''),'','',''); FILE_SCHEMA(('SHOP'));
//!      ENDSEC; DATA; #1=ROD(2); ENDSEC; END-ISO-10303-21;",
//! );
//! let report = checker.check(&exchange, &Options::default());
//! assert_eq!(report.status(), Status::Invalid);
//! assert_eq!(report.findings[0].code, Code::TypeMismatch);
//! assert_eq!(report.findings[0].message, "rod.size takes a real, not an integer");
//! # Ok::<(), stepcheck_express::Error>(())
//! ```
//!
//! [`check`] also takes a schema for each DATA section, and a [`Policy`] that changes severities.

mod advice;
mod checker;
mod checks;
mod code;
mod collector;
mod contents;
mod excerpt;
mod explanation;
mod finding;
mod fingerprint;
mod fix;
mod impact;
mod options;
#[doc(hidden)]
pub mod other_files;
mod pending;
mod reach;
mod report;
mod rules;
mod run_checks;
mod site;
mod structure;
mod wording;

pub use advice::Advice;
pub use checker::{Binding, Checker, check};
pub use code::Code;
pub use contents::Contents;
pub use explanation::Explanation;
pub use finding::{Finding, Impact, Location, Severity};
pub use fix::{Edit, Fix};
pub use options::{Candidate, DefaultPolicy, Level, Options, Policy};
pub use report::{Group, Report, RuleCounts, Status};
#[doc(hidden)]
pub use {
    checker::check_within,
    stepcheck_rules::{Audit, CODE_FORMAT, CodeStore, Scope},
};
