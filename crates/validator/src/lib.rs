//! Validates STEP (ISO 10303-21) and IFC files against their EXPRESS schema. The `stepcheck` command
//! is a thin layer over this crate, so both give the same reports.
//!
//! ```
//! use stepcheck_validator::Status;
//!
//! # std::env::set_current_dir("../..")?;
//! let report = stepcheck_validator::validate("testdata/plan-arm-mistakes.stp")?;
//! assert_eq!(report.status, Status::Invalid);
//! for finding in &report.findings {
//!     println!("{finding}");
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | To | Use |
//! |---|---|
//! | Check one file | [`validate`], [`validate_bytes`] |
//! | Set options, or check many files with each schema compiled once | [`Validator`], from a [`Builder`] |
//! | Check folders and archives | [`Validator::validate_all`] with a [`Batch`] |
//! | Fix what has only one possible meaning | [`Validator::fix`], [`Validator::fix_bytes`], [`Batch::fix`], [`Batch::diff`] |
//! | Write text, JSON, SARIF, JUnit or HTML | [`ReportWriter`] |
//! | Read JSON reports back | [`merge`] |
//! | Ask what a code means or a schema allows | [`Validator::explain`], [`Validator::explain_target`] |
//! | Get schemas | [`Installer`], [`Builder::install_schemas`], [`Store::add`], [`Validator::schemas`] |
//!
//! A file that is faulty, missing or without a schema gives a [`FileReport`] that says so. An [`Error`]
//! means that the call itself cannot be carried out, as with a broken `stepcheck.toml`. Messages are
//! written for the command's users, and so name its options.
//!
//! The crate prints nothing, and uses the network only through an [`Installer`] or after
//! [`Builder::install_schemas`]. Work runs on the
//! [rayon](https://docs.rs/rayon) pool that the calling thread belongs to, or else on the global one.
//!
//! # Features
//!
//! | Feature, on by default | Without it |
//! |---|---|
//! | `archives` | A gzip, zip or tar file is reported as `unreadable` |
//! | `network` | An [`Installer`] can only copy from a folder |

mod atomic;
mod baseline;
mod batch;
mod builder;
mod check;
mod checksum;
mod config;
mod error;
mod explain;
mod fix;
mod input;
mod memory;
mod other_files;
mod own_rules;
mod panics;
mod paths;
mod report;
mod schemas;
mod text;
mod validator;

pub use batch::{Batch, Reports};
pub use builder::Builder;
pub use config::Selector;
pub use error::{Error, ErrorKind};
pub use explain::Explanation;
pub use fix::Fixed;
pub use input::Shard;
pub use report::{
    Advice, Contents, Edit, Excerpt, FileReport, Finding, FindingGroup, Fix, Format, Impact, Level, Merged,
    Profile, ReportWriter, RuleCounts, Severity, Status, Style, Totals, merge,
};
pub use schemas::{
    AddedSchema, Cache, InstallDialog, InstallEvent, InstallOffer, Installer, OfferedFile, SchemaEntry,
    SchemaList, SchemaStatus, Store, Wanted,
};
pub use validator::{Validator, validate, validate_bytes};

/// What the command shares with this crate. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use stepcheck_express::words::{counted, grouped};

    pub use crate::atomic::Replacement;
    pub use crate::input::is_candidate;
    pub use crate::memory::{has_address_limit, on_shortage};
    pub use crate::report::ERROR_STYLE;
    pub use crate::report::escape::{line_start, lines, write_json};
}
