//! `stepcheck explain`: what a code means, and what a schema allows.
//!
//! Each kind of answer is a type that serialises to its JSON and displays as its text.

mod attribute;
mod defined_type;
mod entity;
mod finding_code;
mod layout;
mod mapping;
mod record;
mod rule;
mod select;
mod subject;
mod target;

use std::fmt;
use std::path::PathBuf;

use serde::Serialize;
use stepcheck_check::Code;
use stepcheck_express::Schema;
use stepcheck_schemas::{BuiltIn, Level};

use crate::error::{Error, Exit};
use crate::schemas::{
    FolderArgs, Resolver, SchemaCandidate, SchemaOption, SchemaSettings, TextOrJson, print_json, print_text,
};
use subject::{NoAnswer, Subject};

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
    /// The form of the answer
    #[arg(long, default_value = "human")]
    format: TextOrJson,
}

#[derive(Serialize)]
struct Answer {
    version: u32,
    schema: Option<String>,
    edition: Option<&'static str>,
    #[serde(flatten)]
    body: Body,
}

#[derive(Serialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
enum Body {
    Code(finding_code::CodeAnswer),
    Entity(entity::EntityAnswer),
    Attribute(attribute::AttributeAnswer),
    Type(defined_type::TypeAnswer),
    Rule(rule::RuleAnswer),
    #[serde(rename = "verdict")]
    Target(target::TargetAnswer),
}

impl Args {
    pub fn run(&self) -> Result<Exit, Error> {
        let answer = self.answer()?;
        match self.format {
            TextOrJson::Text => print_text(answer.to_string().trim_end())?,
            TextOrJson::Json => print_json(&answer)?,
        }
        Ok(Exit::Clean)
    }

    fn answer(&self) -> Result<Answer, Error> {
        let code = Code::from_name(&self.subject.to_ascii_lowercase()).filter(|_| self.target.is_none());
        let of_code = |code| Answer {
            version: 1,
            schema: None,
            edition: None,
            body: Body::Code(finding_code::explain(code)),
        };
        match code {
            // `width` or `header` may also be a name in the schema that was asked for.
            Some(code) if self.schema.is_some() => Ok(self.search().unwrap_or_else(|_| of_code(code))),
            Some(code) => Ok(of_code(code)),
            None => self.search(),
        }
    }

    /// The answer of the first schema that has all the names.
    fn search(&self) -> Result<Answer, Error> {
        let resolver = Resolver::default();
        let dirs = self.folders.dirs()?;
        let settings = SchemaSettings { schema: self.schema.as_deref(), dirs: &dirs };
        resolver.validate(settings)?;
        let (option, mut search_path) = resolver.open(settings);
        let name = self.subject.split('.').next().unwrap_or_default();
        let candidates: Box<dyn Iterator<Item = SchemaCandidate>> =
            match (&option, resolver.candidates(&option, &search_path)) {
                (SchemaOption::Header, _) => {
                    let built_ins =
                        [Level::Arm, Level::Mim].map(|level| SchemaCandidate::BuiltIn(BuiltIn::top(level)));
                    Box::new(built_ins.into_iter().chain(search_path.declaring(name, Vec::new())))
                }
                (SchemaOption::Folder(_), Err(_)) => {
                    search_path.folders.truncate(1);
                    Box::new(search_path.declaring(name, Vec::new()))
                }
                (_, candidates) => Box::new(candidates?.into_iter()),
            };

        let mut closest = NoAnswer::nowhere(name);
        for candidate in candidates {
            let checker = match resolver.checker(&candidate, &search_path, stepcheck_check::Level::Rules) {
                Ok(checker) => checker,
                Err(failure) => {
                    closest = closest.or(NoAnswer::broken(failure.message));
                    continue;
                }
            };
            let schema = checker.schema();
            match self.explain_in(schema, &candidate) {
                Ok(body) => {
                    let edition = candidate.edition().map(|edition| edition.id.as_str());
                    return Ok(Answer { version: 1, schema: Some(schema.name().to_owned()), edition, body });
                }
                Err(miss) => closest = closest.or(miss),
            }
        }
        Err(Error::Usage(closest.message(&self.subject, self.schema.as_deref())))
    }

    fn explain_in(&self, schema: &Schema, candidate: &SchemaCandidate) -> Result<Body, NoAnswer> {
        let subject = Subject::find(schema, &self.subject)?;
        if let Some(target) = &self.target {
            return target::judge(schema, candidate, &subject, target).map(Body::Target);
        }
        Ok(match subject {
            Subject::Entity(entity) => Body::Entity(entity::explain(schema, entity)),
            Subject::Attribute(entity, id) => Body::Attribute(attribute::explain(schema, entity, id)),
            Subject::Type(ty) => Body::Type(defined_type::explain(schema, ty)),
            Subject::Rule(rule) => Body::Rule(rule),
        })
    }
}

impl fmt::Display for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.body {
            Body::Code(body) => body.fmt(f),
            Body::Entity(body) => body.fmt(f),
            Body::Attribute(body) => body.fmt(f),
            Body::Type(body) => body.fmt(f),
            Body::Rule(body) => body.fmt(f),
            Body::Target(body) => body.fmt(f),
        }?;
        match (&self.schema, self.edition) {
            (Some(schema), Some(edition)) => writeln!(f, "\nSchema: {schema} ({edition})"),
            (Some(schema), None) => writeln!(f, "\nSchema: {schema}"),
            (None, _) => Ok(()),
        }
    }
}
