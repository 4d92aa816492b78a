//! The known mistakes of a published schema that bear on an answer.

use std::fmt::{self, Display, Formatter};

use serde::Serialize;
use stepcheck_express::Schema;
use stepcheck_schemas::{Edition, Erratum, Remedy};

use super::layout;
use super::subject::Subject;

#[derive(Default, Serialize)]
pub struct Errata(Vec<ErratumAnswer>);

#[derive(Serialize)]
struct ErratumAnswer {
    id: &'static str,
    /// The declaration or rule that is changed.
    place: String,
    reason: &'static str,
    evidence: &'static str,
    /// `None` if the rule is waived.
    correction: Option<String>,
    /// Whether the rest of the answer has the change.
    applied: bool,
}

impl Errata {
    /// Those about the subject, which may have inherited the rule or attribute that is meant.
    pub fn of(schema: &Schema, edition: Option<&Edition>, subject: &str, as_published: bool) -> Errata {
        let names = match Subject::find(schema, subject) {
            Ok(Subject::Rule(rule)) => vec![rule.rule],
            Ok(Subject::Attribute(_, id)) => {
                let declared = [id, schema[id].original].map(|id| &schema[id]);
                declared.iter().map(|it| format!("{}.{}", schema[it.entity].name, it.name)).collect()
            }
            _ => vec![subject.to_owned()],
        };
        let errata = edition.into_iter().flat_map(Edition::errata);
        let concerned = errata.filter(|erratum| names.iter().any(|name| erratum.concerns(name)));
        Errata(concerned.map(|erratum| ErratumAnswer::new(erratum, !as_published)).collect())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

impl ErratumAnswer {
    fn new(erratum: &Erratum, applied: bool) -> ErratumAnswer {
        let Erratum { id, declaration, reason, evidence, .. } = *erratum;
        let place = erratum.rule.map_or(declaration.to_owned(), |label| format!("{declaration}.{label}"));
        let correction = match erratum.remedy {
            Remedy::Corrected(edits) => {
                Some(edits.iter().map(ToString::to_string).collect::<Vec<_>>().join("; "))
            }
            _ => None,
        };
        ErratumAnswer { id, place, reason, evidence, correction, applied }
    }
}

impl Display for Errata {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        for ErratumAnswer { id, place, reason, evidence, correction, applied } in &self.0 {
            let state = match (applied, correction) {
                (true, Some(_)) => "corrected unless you pass --as-published",
                (true, None) => "so the rule is waived unless you pass --as-published",
                (false, _) => "which --as-published leaves in",
            };
            writeln!(f)?;
            layout::paragraph(f, "", &format!("The published {place} has a mistake ({id}), {state}:"))?;
            layout::paragraph(f, "  Mistake:     ", reason)?;
            layout::paragraph(f, "  Evidence:    ", evidence)?;
            correction
                .iter()
                .try_for_each(|correction| layout::paragraph(f, "  Correction:  ", correction))?;
        }
        Ok(())
    }
}
