//! Tells of a schema's known mistakes in the findings that they bear on.

use std::collections::HashMap;

use stepcheck_check::Finding;
use stepcheck_schemas::{Edition, Erratum};

/// Says of each broken rule that has an erratum that it was corrected or, `as_published`, that it was not.
pub fn add_notes(findings: &mut [Finding], edition: &Edition, as_published: bool) {
    let note = |erratum: &Erratum| {
        if as_published {
            format!("this may be the schema's fault, which --as-published leaves in. {}", erratum.reason)
        } else {
            format!("{} has a mistake here; this is the rule as corrected", edition.id)
        }
    };
    let mut notes = HashMap::new();
    for finding in findings {
        let Some(rule) = &finding.rule else { continue };
        let find = || edition.errata().find(|erratum| erratum.concerns(rule)).map(note);
        finding.notes.extend(notes.entry(rule.clone()).or_insert_with(find).clone());
    }
}
