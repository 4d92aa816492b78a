//! Adds the plain words on a rule to its findings.

use std::collections::HashMap;

use stepcheck_schemas::{Catalogue, RuleNote};

use super::FileReport;

impl FileReport {
    /// Gives each finding on a commonly broken rule its meaning and its advice. What a label means depends
    /// on the edition, so a file of several schemas gets none.
    pub(crate) fn with_rule_notes(mut self) -> FileReport {
        let Some(schema) = &self.schema else { return self };
        let find = |rule: &str| match &self.edition {
            Some(id) => RuleNote::of_edition(Catalogue::get().named(id).first()?, rule),
            None => RuleNote::of_schema(schema, rule),
        };
        let mut notes = HashMap::new();
        for finding in &mut self.findings {
            let Some(rule) = &finding.rule else { continue };
            let Some(note) = *notes.entry(rule.clone()).or_insert_with(|| find(rule)) else { continue };
            finding.meaning = Some(note.meaning.to_owned());
            finding.help = Some(match &finding.help {
                Some(help) => format!("{}\n{help}", note.advice),
                None => note.advice.to_owned(),
            });
        }
        self
    }
}
