//! Tries editions on one file, and remembers what a rule has found so that no other edition need evaluate it.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use stepcheck_check::{Level, Options, Policy, Scope};

use super::FileSchemas;
use crate::schemas::candidate::SchemaCandidate;
use crate::schemas::chosen::{ChosenSchema, CompiledSchema};
use crate::schemas::fit::Fit;

/// For one of a file's choices.
pub struct Trial<'a> {
    file: &'a FileSchemas<'a>,
    place: usize,
    /// How often the rule with each digest is broken, at least, and whether faults in the structure came with that.
    counts: HashMap<(u64, bool), u64>,
    /// More of the same, whose digests have not been needed yet.
    by_name: Vec<(CompiledSchema, BTreeMap<String, u64>, bool)>,
}

impl<'a> Trial<'a> {
    pub fn new(file: &'a FileSchemas<'a>, place: usize) -> Trial<'a> {
        Trial { file, place, counts: HashMap::new(), by_name: Vec::new() }
    }

    pub fn compiled(&self, candidate: &SchemaCandidate) -> Option<CompiledSchema> {
        let FileSchemas { resolver, search_path, level, .. } = *self.file;
        let checker = resolver.checker(candidate, search_path, level).ok()?;
        Some(CompiledSchema { candidate: candidate.clone(), checker })
    }

    pub fn fit(
        &mut self,
        edition: &CompiledSchema,
        options: &Options,
        scope: Scope<'_>,
        policy: Option<&mut (dyn Policy + '_)>,
    ) -> Fit {
        let bindings = self.file.bindings_with(Some((self.place, edition)));
        let mut fit = Fit::of(self.file.exchange, &bindings, options, scope, policy);
        fit.errors.lacking = self.lacking(edition);
        self.remember(edition, &fit);
        fit
    }

    pub fn part_of_fit(&mut self, edition: &CompiledSchema, scope: Scope<'_>) -> Fit {
        let level = if matches!(scope, Scope::StructureOf(_)) { Level::Structure } else { Level::Rules };
        self.fit(edition, &Options::default().with_level(level), scope, None)
    }

    pub fn remember(&mut self, edition: &CompiledSchema, fit: &Fit) {
        // With a second schema in the file, some of the counts may be of that.
        if self.file.choices.len() == 1 && !fit.broken.is_empty() {
            self.by_name.push((edition.clone(), fit.broken.clone(), fit.errors.structure > 0));
        }
    }

    /// How often `edition` finds each of these rules broken, where another has shown that.
    ///
    /// A fault in the structure hides rules, so this holds only between editions that find the same faults. For
    /// a rival of one that finds none, it is exact. Where both find equally many, they are taken to be the same.
    pub fn known_counts(
        &mut self,
        edition: &CompiledSchema,
        rules: &BTreeSet<String>,
        with_faults: bool,
    ) -> BTreeMap<String, u64> {
        for (edition, broken, has_faults) in std::mem::take(&mut self.by_name) {
            for (digest, &count) in self.digests(&edition, broken.keys()).into_iter().zip(broken.values()) {
                if let Some(most) = digest.map(|digest| self.counts.entry((digest, has_faults)).or_default())
                {
                    *most = count.max(*most);
                }
            }
        }
        let digests = if self.counts.is_empty() { Vec::new() } else { self.digests(edition, rules.iter()) };
        let count = |digest| self.counts.get(&(digest, with_faults)).or(self.counts.get(&(digest, false)));
        rules
            .iter()
            .zip(digests)
            .filter_map(|(rule, digest)| Some((rule.clone(), *count(digest?)?)))
            .collect()
    }

    fn digests<'r>(
        &self,
        edition: &CompiledSchema,
        rules: impl Iterator<Item = &'r String>,
    ) -> Vec<Option<u64>> {
        edition.checker.digests(self.file.exchange, self.is_stand_in(edition), rules.map(String::as_str))
    }

    /// For [`ErrorCounts::lacking`](crate::schemas::fit::ErrorCounts::lacking).
    pub fn lacking(&self, edition: &CompiledSchema) -> u64 {
        if self.is_stand_in(edition) { self.unknown_keywords(edition) } else { 0 }
    }

    pub fn unknown_keywords(&self, edition: &CompiledSchema) -> u64 {
        let names = self.file.exchange.keywords().iter().flat_map(|keywords| &keywords.names);
        names.filter(|name| edition.checker.schema().find_entity(name).is_none()).count() as u64
    }

    fn is_stand_in(&self, edition: &CompiledSchema) -> bool {
        let is_so = |choice: &ChosenSchema| choice.approximation(&edition.candidate).is_some();
        self.file.choices[self.place].as_ref().is_ok_and(is_so)
    }
}
