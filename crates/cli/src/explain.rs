//! `stepcheck explain`.

use std::path::PathBuf;

use crate::args::{self, FolderArgs, TextOrJson};
use crate::error::Error;
use crate::print;

const EXAMPLES: &str = "\
Examples:
  stepcheck explain select-mismatch                     what a code means
  stepcheck explain Approval_assignment                 its attributes, and a record to copy
  stepcheck explain Approval_assignment.items           all that the attribute allows
  stepcheck explain Approval_assignment.items Project   whether it allows this, and why
  stepcheck explain advanced_face.wr1 --schema ap214    the text of a rule";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A finding code, a select or other type, a rule, ENTITY, ENTITY.ATTRIBUTE or ENTITY.RULE
    #[arg(value_name = "SUBJECT")]
    subject: String,
    /// Ask whether the attribute or select allows this entity or type
    #[arg(value_name = "TARGET")]
    target: Option<String>,
    /// Look in this schema [default: the first that has the subject, built-in ones first]
    #[arg(long, value_name = "NAME|FILE|DIR")]
    schema: Option<PathBuf>,
    #[command(flatten)]
    folders: FolderArgs,
    /// Show a published schema without the corrections of its known mistakes
    #[arg(long)]
    as_published: bool,
    /// The form of the answer
    #[arg(long, default_value = "human")]
    format: TextOrJson,
}

impl Args {
    pub fn run(&self) -> Result<(), Error> {
        let mut builder = args::builder(self.schema.as_ref(), &self.folders.schema_dir);
        let validator = builder.as_published(self.as_published).build()?;
        let answer = match &self.target {
            Some(target) => validator.explain_target(&self.subject, target)?,
            None => validator.explain(&self.subject)?,
        };
        print::answer(&answer, self.format)
    }
}
