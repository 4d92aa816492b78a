//! What a code means, and what a schema allows.
//!
//! Each kind of answer is a type that serialises to its JSON and displays as its text.

mod attribute;
mod defined_type;
mod entity;
mod errata;
mod finding_code;
mod layout;
mod mapping;
mod narrowing;
mod other_level;
mod record;
mod rule;
mod select;
mod subject;
mod target;

use std::fmt;

use serde::Serialize;
use stepcheck_check::Code;
use stepcheck_express::Schema;
use stepcheck_schemas::{BuiltIn, Level};

use crate::check::Context;
use crate::error::{Error, ErrorKind};
use crate::paths;
use crate::report::escape;
use crate::schemas::{SchemaCandidate, SchemaOption};
use errata::Errata;
use subject::{NoAnswer, Subject};

const VERSION: u32 = 1;

/// The answer to a question about a code or a schema.
///
/// It displays as the text of `stepcheck explain`, escaped for a terminal, and serialises to its JSON.
#[derive(Serialize)]
pub struct Explanation {
    version: u32,
    schema: Option<String>,
    edition: Option<&'static str>,
    #[serde(flatten)]
    body: Body,
    #[serde(skip_serializing_if = "Errata::is_empty")]
    errata: Errata,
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

pub fn answer(context: &Context, subject: &str, target: Option<&str>) -> Result<Explanation, Error> {
    let question = Question { subject, target };
    let code = Code::from_name(&subject.to_ascii_lowercase()).filter(|_| target.is_none());
    let of_code = |code| Explanation {
        version: VERSION,
        schema: None,
        edition: None,
        body: Body::Code(finding_code::explain(code)),
        errata: Errata::default(),
    };
    match code {
        // `width` or `header` may also be a name in the schema that was asked for.
        Some(code) if context.options.schema.is_some() => {
            Ok(question.search(context).unwrap_or_else(|_| of_code(code)))
        }
        Some(code) => Ok(of_code(code)),
        None => question.search(context),
    }
}

struct Question<'a> {
    subject: &'a str,
    target: Option<&'a str>,
}

impl Question<'_> {
    /// The answer of the first schema that has all the names.
    fn search(&self, context: &Context) -> Result<Explanation, Error> {
        let resolver = &context.resolver;
        let dirs = context.schema_dirs_in(&paths::working_folder())?;
        let settings = context.schema_settings(&dirs);
        resolver.require_usable(settings)?;
        let (option, mut search_path) = resolver.open(settings);
        let name = self.subject.split('.').next().unwrap_or_default();
        let candidates: Box<dyn Iterator<Item = SchemaCandidate>> =
            match (&option, resolver.candidates(&option, &search_path)) {
                (SchemaOption::Header, _) => {
                    let built_ins =
                        [Level::Arm, Level::Mim].map(|level| SchemaCandidate::BuiltIn(BuiltIn::top(level)));
                    Box::new(built_ins.into_iter().chain(resolver.declaring(&search_path, name, Vec::new())))
                }
                (SchemaOption::Folder(_), Err(_)) => {
                    search_path.folders.truncate(1);
                    Box::new(resolver.declaring(&search_path, name, Vec::new()))
                }
                (_, candidates) => Box::new(candidates?.into_iter()),
            };

        let (mut closest, mut modules) = (NoAnswer::nowhere(name), Vec::new());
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
                    let errata = Errata::of(schema, candidate.edition(), self.subject, settings.as_published);
                    return Ok(Explanation { errata, ..Explanation::new(schema, &candidate, body) });
                }
                Err(miss) => closest = closest.or(miss),
            }
            modules.extend(
                BuiltIn::find(checker.schema().name()).map(|built_in| (built_in, checker, candidate)),
            );
        }
        // Only now may the names be of different levels, or of the level that was not asked for.
        for (built_in, checker, candidate) in &modules {
            let other = built_in.other_level();
            for (schema, candidate) in
                [(checker.schema(), candidate), (&**other.schema(), &SchemaCandidate::BuiltIn(other))]
            {
                if let Some(body) =
                    self.explain_in(schema, candidate).ok().or_else(|| self.across_levels(schema, candidate))
                {
                    return Ok(Explanation::new(schema, candidate, body));
                }
            }
        }
        Err(Error::new(ErrorKind::UnknownSubject, closest.message(self.subject, settings.schema)))
    }

    fn explain_in(&self, schema: &Schema, candidate: &SchemaCandidate) -> Result<Body, NoAnswer> {
        let subject = Subject::find(schema, self.subject)?;
        if let Some(target) = self.target {
            return other_level::judge(schema, candidate, &subject, target).map(Body::Target);
        }
        Ok(match subject {
            Subject::Entity(entity) => Body::Entity(entity::explain(schema, entity)),
            Subject::Attribute(entity, id) => Body::Attribute(attribute::explain(schema, entity, id)),
            Subject::Type(ty) => Body::Type(defined_type::explain(schema, ty)),
            Subject::Rule(rule) => Body::Rule(rule.with_note(schema, candidate.edition())),
        })
    }

    fn across_levels(&self, schema: &Schema, candidate: &SchemaCandidate) -> Option<Body> {
        let subject = Subject::find(schema, self.subject).ok()?;
        other_level::judge_across(schema, candidate, &subject, self.target?).map(Body::Target)
    }
}

impl Explanation {
    fn new(schema: &Schema, candidate: &SchemaCandidate, body: Body) -> Explanation {
        let edition = candidate.edition().map(|edition| edition.id.as_str());
        Explanation {
            version: VERSION,
            schema: Some(schema.name().to_owned()),
            edition,
            body,
            errata: Errata::default(),
        }
    }

    /// The name of the schema that the answer comes from. A finding code has none.
    pub fn schema(&self) -> Option<&str> {
        self.schema.as_deref()
    }

    /// Whether the target is allowed, if one was asked about.
    pub fn is_allowed(&self) -> Option<bool> {
        match &self.body {
            Body::Target(answer) => Some(answer.allowed),
            _ => None,
        }
    }
}

impl fmt::Display for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let body: &dyn fmt::Display = match &self.body {
            Body::Code(body) => body,
            Body::Entity(body) => body,
            Body::Attribute(body) => body,
            Body::Type(body) => body,
            Body::Rule(body) => body,
            Body::Target(body) => body,
        };
        let text = match (&self.schema, self.edition) {
            (Some(schema), Some(edition)) => format!("{body}{}\nSchema: {schema} ({edition})", self.errata),
            (Some(schema), None) => format!("{body}\nSchema: {schema}"),
            (None, _) => body.to_string(),
        };
        f.write_str(&escape::lines(text.trim_end()))
    }
}

impl fmt::Debug for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Explanation").field(&self.to_string()).finish()
    }
}
