//! Adds the plain words on a rule to its findings.

use std::collections::HashMap;

use stepcheck_schemas::{Catalogue, Edition, RuleNote};

use super::FileReport;

pub fn rule_note(schema: &str, edition: Option<&Edition>, rule: &str) -> Option<&'static RuleNote> {
    match edition {
        Some(edition) => RuleNote::of_edition(edition, rule),
        None => RuleNote::of_schema(schema, rule),
    }
}

impl FileReport {
    /// Gives each finding on a commonly broken rule its meaning and its advice. What a label means depends
    /// on the edition, so a file of several schemas gets none.
    pub(crate) fn with_rule_notes(mut self) -> FileReport {
        let Some(schema) = &self.schema else { return self };
        let edition = self.edition.as_ref().and_then(|id| Catalogue::get().named(id).first().copied());
        let find = |rule: &str| rule_note(schema, edition, rule);
        let mut notes = HashMap::new();
        for finding in &mut self.findings {
            let Some(rule) = &finding.rule else { continue };
            let Some(note) = *notes.entry(rule.clone()).or_insert_with(|| find(rule)) else { continue };
            finding.meaning = Some(note.meaning.to_owned());
            // Other help is the same for every rule of its kind, and may contradict the note.
            finding.help = Some(match finding.help.as_ref().filter(|_| finding.advice.is_some()) {
                Some(help) => format!("{}\n{help}", note.advice),
                None => note.advice.to_owned(),
            });
        }
        self
    }
}
