//! The facts behind a finding's help, for programs to act on.

use std::fmt::{self, Display, Formatter};

/// What to do about a finding. It displays as the finding's [`help`](crate::Finding::help).
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Advice {
    /// A name is probably misspelt.
    Spelling {
        /// The name that was meant, as a file writes it.
        name: String,
    },
    /// A reference was probably meant for a neighbour of its target.
    OtherInstance {
        /// The number of the instance that would fit.
        instance: u64,
        /// Its entity.
        entity: String,
        /// The number that the file has.
        written: u64,
        /// Whether `instance` refers to `written`, and not the other way round.
        refers_to_written: bool,
    },
    /// `stepcheck explain` lists what is allowed.
    Explain {
        /// Such as `Approval_assignment.items`.
        subject: String,
        /// The value for `--schema`, where the command needs one.
        schema: Option<String>,
    },
    /// `stepcheck explain` prints a rule that the finding quotes only in part.
    ExplainRule {
        /// Such as `advanced_face.wr1`.
        rule: String,
        /// The value for `--schema`, where the command needs one.
        schema: Option<String>,
    },
    /// The file should name another schema in its header.
    NameSchema {
        /// The name for FILE_SCHEMA.
        schema: String,
    },
    /// Schemas of the catalogue are missing.
    InstallSchemas {
        /// The arguments for `stepcheck schema install`.
        names: Vec<String>,
    },
}

impl Display for Advice {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Advice::Spelling { name } => write!(f, "did you mean {name}?"),
            Advice::OtherInstance { instance, entity, written, refers_to_written: true } => {
                write!(f, "did you mean #{instance}, the {entity} that refers to #{written}?")
            }
            Advice::OtherInstance { instance, entity, written, refers_to_written: false } => {
                write!(f, "did you mean #{instance}, the {entity} that #{written} refers to?")
            }
            Advice::Explain { subject, schema } => {
                write!(f, "`stepcheck explain {subject}{}` lists what is allowed", schema_option(schema))
            }
            Advice::ExplainRule { rule, schema } => {
                write!(f, "`stepcheck explain {rule}{}` prints the whole rule", schema_option(schema))
            }
            Advice::NameSchema { schema } => write!(f, "name {schema} in FILE_SCHEMA"),
            Advice::InstallSchemas { names } => {
                write!(f, "run `stepcheck schema install {}`", names.join(" "))
            }
        }
    }
}

fn schema_option(schema: &Option<String>) -> String {
    match schema {
        Some(schema) if schema.contains(' ') => format!(" --schema \"{schema}\""),
        Some(schema) => format!(" --schema {schema}"),
        None => String::new(),
    }
}
