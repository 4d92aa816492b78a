//! The schemas that stepcheck has built in, and the catalogue of those that it can install.
//!
//! ```
//! let built_in = stepcheck_schemas::BuiltIn::find("PROJECT_MANAGEMENT_ARM_LF").unwrap();
//! let schema = built_in.schema();
//! assert_eq!(schema.name(), "Project_management_arm");
//! assert!(schema.find_entity("Approval_assignment").is_some());
//! ```

mod built_in;
mod catalogue;
mod mapping;

pub use built_in::{BuiltIn, Level};
pub use catalogue::{Catalogue, Edition, Fingerprint, Substitute};
pub use mapping::Mapping;

/// Whether two names mean the same schema: in any letter case, and with or without the `_LF` that
/// marks a long form.
pub fn same_schema(a: &str, b: &str) -> bool {
    without_long_form_mark(a).eq_ignore_ascii_case(without_long_form_mark(b))
}

fn without_long_form_mark(name: &str) -> &str {
    match name.rsplit_once('_') {
        Some((stem, mark)) if mark.eq_ignore_ascii_case("LF") => stem,
        _ => name,
    }
}
