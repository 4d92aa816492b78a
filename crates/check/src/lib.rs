//! Checks a STEP file against the structure and the rules of its EXPRESS schema.

mod code;
mod finding;
mod options;
mod report;

pub use code::{Code, Explanation};
pub use finding::{Finding, Location, Severity};
pub use options::{Candidate, DefaultPolicy, Level, Options, Policy};
pub use report::{Report, RuleCounts, Status};
