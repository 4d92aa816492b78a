//! A user's own rules, laid over whichever schema a file gets. `docs/project-data.md` describes their files.

mod file;
mod messages;
mod names;
mod overlay;
mod type_names;

use foldhash::HashMap;

pub use self::file::RuleFile;
use crate::error::Position;

/// What became of the rule files that were laid over a schema.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct OwnRules {
    /// By the name that findings give them, such as `Project.has_a_name`.
    pub applied: HashMap<String, OwnRule>,
    /// In the order of the files.
    pub left_out: Vec<LeftOut>,
}

/// A rule that is now one of the schema's.
#[derive(Debug)]
#[non_exhaustive]
pub struct OwnRule {
    /// Where its condition starts.
    pub position: Position,
    /// The text of the remark that is tagged with its name.
    pub message: Option<String>,
}

/// A rule that cannot be evaluated under this schema.
#[derive(Debug)]
#[non_exhaustive]
pub struct LeftOut {
    /// Such as `Project.has_a_name`.
    pub name: String,
    /// Where its condition starts.
    pub position: Position,
    /// Why, with the position of the cause.
    pub reason: String,
    /// False if it is only about an entity or a type that the schema lacks, and so does not apply.
    pub is_faulty: bool,
    /// Whether the schema has nearly the name that it lacks.
    pub is_near_miss: bool,
}
