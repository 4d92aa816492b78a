//! What the rules that real files break mean, in plain words. The data is `rule-notes.tsv`.

use std::sync::LazyLock;

use crate::{Catalogue, Edition};

/// One row of `rule-notes.tsv`.
#[derive(Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RuleNote {
    /// The rule as `entity.label`, in lower case. The label of an inverse is its attribute.
    pub rule: &'static str,
    /// The families and editions in which the label means this. Empty for all that have it.
    pub schemas: Vec<&'static str>,
    /// What a violation means, in one sentence.
    pub meaning: &'static str,
    /// What to do about it, in one sentence.
    pub advice: &'static str,
}

impl RuleNote {
    /// Every row. The first call reads them.
    pub fn all() -> &'static [RuleNote] {
        static NOTES: LazyLock<Vec<RuleNote>> = LazyLock::new(|| {
            let rows = include_str!("../rule-notes.tsv").lines().skip(1);
            rows.map(|row| RuleNote::parse(row).expect("the rule notes are well formed")).collect()
        });
        &NOTES
    }

    /// The note on a rule of this edition, named as in a finding and in any letter case.
    pub fn of_edition(edition: &Edition, rule: &str) -> Option<&'static RuleNote> {
        RuleNote::all().iter().find(|note| note.rule.eq_ignore_ascii_case(rule) && note.is_for(edition))
    }

    /// The note on a rule of a schema whose edition is not known, if all editions of that name agree on it.
    /// A schema that the catalogue lacks has none, since its labels may mean anything.
    pub fn of_schema(schema: &str, rule: &str) -> Option<&'static RuleNote> {
        let editions = Catalogue::get().editions_of(schema);
        let mut notes = editions.into_iter().map(|edition| RuleNote::of_edition(edition, rule));
        let first = notes.next()?;
        first.filter(|_| notes.all(|note| note == first))
    }

    /// Whether its `schemas` take in this edition.
    pub fn is_for(&self, edition: &Edition) -> bool {
        self.schemas.is_empty()
            || self.schemas.iter().any(|&name| name == edition.id || name == edition.family)
    }

    fn parse(row: &'static str) -> Option<RuleNote> {
        let [rule, schemas, meaning, advice] = row.split('\t').collect::<Vec<_>>().try_into().ok()?;
        Some(RuleNote { rule, schemas: schemas.split_whitespace().collect(), meaning, advice })
    }
}
