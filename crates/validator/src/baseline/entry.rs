//! What a baseline holds on one file.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use stepcheck_check::{Candidate, Code};
use stepcheck_p21::SchemaName;
use stepcheck_schemas::{Catalogue, Edition};

use crate::checksum::Checksum;

/// A file as a run has found it.
#[derive(Debug, Default)]
pub struct Entry {
    pub(super) key: String,
    pub(super) findings: Accepted,
    pub(super) edition: Option<UsedEdition>,
}

impl Entry {
    pub fn new(key: String) -> Entry {
        Entry { key, ..Entry::default() }
    }
}

/// How many findings of one file are accepted, by code and fingerprint.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Accepted(BTreeMap<String, BTreeMap<Checksum, u64>>);

impl Accepted {
    pub fn add(&mut self, finding: &Candidate<'_>) {
        let counts = self.0.entry(finding.code.name().to_owned()).or_default();
        *counts.entry(Checksum(finding.fingerprint())).or_default() += 1;
    }

    /// Uses up one accepted finding, if there is one. A fingerprint is made only if it may match.
    pub fn take(&mut self, finding: &Candidate<'_>) -> bool {
        self.take_one(finding.code, || finding.fingerprint())
    }

    /// Uses up one accepted instance that release 1 could not read, for all the faults now found in it.
    /// `current` is the instance for which that was last done.
    pub fn take_unreadable(&mut self, finding: &Candidate<'_>, current: &mut Option<usize>) -> bool {
        let Some((instance, fingerprint)) = finding.as_unreadable_instance() else { return false };
        if *current != Some(instance) && self.take_one(Code::Syntax, || fingerprint) {
            *current = Some(instance);
        }
        *current == Some(instance)
    }

    fn take_one(&mut self, code: Code, fingerprint: impl FnOnce() -> u64) -> bool {
        let counts = self.0.get_mut(code.name());
        match counts.and_then(|counts| counts.get_mut(&Checksum(fingerprint()))) {
            Some(left @ 1..) => {
                *left -= 1;
                true
            }
            _ => false,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn total(&self) -> u64 {
        self.0.values().flat_map(BTreeMap::values).copied().fold(0, u64::saturating_add)
    }

    pub fn fingerprints(&self) -> impl Iterator<Item = Checksum> {
        self.0.values().flat_map(BTreeMap::keys).copied()
    }

    /// How many of these findings `other` has too.
    pub fn shared_with(&self, other: &Accepted) -> u64 {
        let both = self.0.iter().filter_map(|(code, ours)| Some((ours, other.0.get(code)?)));
        let shared = both.flat_map(|(ours, theirs)| {
            ours.iter().filter_map(|(fingerprint, count)| Some(*count.min(theirs.get(fingerprint)?)))
        });
        shared.fold(0, u64::saturating_add)
    }

    /// Takes over the codes that only `earlier` has.
    pub fn keep_other_codes(&mut self, earlier: Accepted) {
        for (code, counts) in earlier.0 {
            self.0.entry(code).or_insert(counts);
        }
    }
}

/// The edition that a file was checked against, because it fitted best of those at hand.
#[derive(Debug, Serialize, Deserialize)]
pub struct UsedEdition {
    edition: String,
    /// What the header asked for. An export that asks for something else gets a new choice.
    file_schema: String,
}

impl UsedEdition {
    /// `None` if installing other editions cannot change the choice.
    pub fn of(id: &str, header: &[SchemaName]) -> Option<UsedEdition> {
        let edition = by_id(id).filter(|edition| !is_settled(edition, header))?;
        Some(UsedEdition { edition: edition.id.clone(), file_schema: file_schema(header) })
    }

    pub fn for_header(&self, header: &[SchemaName]) -> Option<&'static Edition> {
        by_id(&self.edition).filter(|_| self.file_schema == file_schema(header))
    }
}

pub fn by_id(id: &str) -> Option<&'static Edition> {
    Catalogue::get().editions.iter().find(|edition| edition.id == id)
}

/// Whether the header names this very edition.
pub fn is_settled(edition: &Edition, header: &[SchemaName]) -> bool {
    header.first().is_some_and(|schema| {
        let identifier = schema.object_identifier.as_deref().unwrap_or_default();
        let editions = Catalogue::get().editions_of(&schema.name);
        editions.iter().any(|it| it.id == edition.id) && edition.has_identifier(identifier)
    })
}

/// Without blanks, which exports place as they like.
fn file_schema(header: &[SchemaName]) -> String {
    let one = |schema: &SchemaName| {
        let numbers = schema.object_identifier.iter().flatten();
        numbers.fold(schema.name.clone(), |text, number| format!("{text}.{number}"))
    };
    header.iter().map(one).collect::<Vec<_>>().join(",")
}
