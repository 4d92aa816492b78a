//! The schemas that stepcheck has built in, and the catalogue of those that it can install, with their
//! [errata](Erratum).
//!
//! ```
//! let built_in = stepcheck_schemas::BuiltIn::find("PROJECT_MANAGEMENT_ARM_LF").unwrap();
//! let schema = built_in.schema();
//! assert_eq!(schema.name(), "Project_management_arm");
//! assert!(schema.find_entity("Approval_assignment").is_some());
//! ```

mod built_in;
mod catalogue;
mod errata;
#[doc(hidden)]
pub mod impacts;
mod mapping;
mod mapping_condition;
#[doc(hidden)]
pub mod mapping_readings;
mod mapping_tables;
mod near;
mod rule_notes;

pub use built_in::{BuiltIn, Level};
pub use catalogue::{Catalogue, Edition, Fingerprint, ShortNameTable, Substitute, Terms};
pub use errata::{Edit, Erratum, ErratumMismatch, Remedy};
pub use mapping::Mapping;
#[doc(hidden)]
pub use near::Nearest;
#[doc(hidden)]
pub use rule_notes::RuleNote;

const MARK_BYTES: usize = "_LF".len();

/// Whether two names mean the same schema: in any letter case, and with or without the `_LF` that
/// marks a long form.
pub fn same_schema(a: &str, b: &str) -> bool {
    matches!(a.len().abs_diff(b.len()), 0 | MARK_BYTES)
        && without_long_form_mark(a).eq_ignore_ascii_case(without_long_form_mark(b))
}

/// Not part of the stable interface: the name without its `_LF`.
#[doc(hidden)]
pub fn without_long_form_mark(name: &str) -> &str {
    match name.split_at_checked(name.len().saturating_sub(MARK_BYTES)) {
        Some((stem, mark)) if mark.eq_ignore_ascii_case("_LF") => stem,
        _ => name,
    }
}
