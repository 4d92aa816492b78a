//! Finds the edition with the fewest errors, and checks as few as it can in full.
//!
//! The errors that some of an edition's rules find are a lower bound on all. Editions share most of their
//! text, so a rival usually breaks the rules that the best so far breaks, and is ruled out by these alone.
//! Those that mean the same in both are not even evaluated.

use std::collections::BTreeSet;

use stepcheck_check::{Level, Options, Policy, Scope};
use stepcheck_express::words::{counted, grouped};

use super::FileSchemas;
use super::trial::Trial;
use crate::schemas::candidate::SchemaCandidate;
use crate::schemas::chosen::{ChosenSchema, CompiledSchema};
use crate::schemas::fit::{ErrorCounts, Fit};

/// From this size on, a few cheap rules choose the edition to check first. That is nearly always the best
/// one, so the others are never checked in full.
const MIN_BYTES_FOR_SCREENING: usize = 64 << 10;

/// An edition other than the current one of a choice.
struct Rival {
    candidate: SchemaCandidate,
    /// It finds at least these errors.
    least: ErrorCounts,
    /// The rules among them.
    broken: BTreeSet<String>,
    /// Its place in the order of preference, which decides between editions that find as many.
    rank: usize,
}

impl Rival {
    fn new(candidate: SchemaCandidate, rank: usize) -> Rival {
        Rival { candidate, least: ErrorCounts::default(), broken: BTreeSet::new(), rank }
    }

    fn learn(&mut self, part: &Fit) {
        self.least = self.least.with(part.errors);
        self.broken.extend(part.broken.keys().cloned());
    }

    /// Learns what is known of these rules, and then evaluates the others if it may still win.
    fn try_rules(
        &mut self,
        trial: &mut Trial<'_>,
        edition: &CompiledSchema,
        mut rules: BTreeSet<String>,
        to_beat: (ErrorCounts, usize),
    ) {
        let known = self.recall(trial, edition, &rules);
        rules.retain(|rule| !known.broken.contains_key(rule));
        // Only the instances of unknown entities are read for this.
        if self.may_beat(to_beat) && to_beat.0.structure == 0 && trial.unknown_keywords(edition) > 0 {
            self.learn(&trial.part_of_fit(edition, Scope::StructureOf(&BTreeSet::new())));
        }
        if self.may_beat(to_beat) && !rules.is_empty() {
            let mut rest = trial.part_of_fit(edition, Scope::Named(&rules));
            // Rules that were not asked for may come with the others.
            let unknown = rest.broken.iter().filter(|(rule, _)| !known.broken.contains_key(*rule));
            rest.errors.rules = known.errors.rules + unknown.map(|(_, count)| count).sum::<u64>();
            self.learn(&rest);
        }
    }

    /// Learns what other editions have shown of these rules, and gives that.
    fn recall(&mut self, trial: &mut Trial<'_>, edition: &CompiledSchema, rules: &BTreeSet<String>) -> Fit {
        let broken = trial.known_counts(edition, rules, self.least.structure > 0);
        let errors = ErrorCounts { rules: broken.values().sum(), ..ErrorCounts::default() };
        let known = Fit { errors, broken, ..Fit::default() };
        self.learn(&known);
        known
    }

    /// Its edition, unless that is known to lose without a look at any instance.
    fn contender(&mut self, trial: &Trial<'_>, to_beat: (ErrorCounts, usize)) -> Option<CompiledSchema> {
        let edition = self.may_beat(to_beat).then(|| trial.compiled(&self.candidate))??;
        self.least.lacking = trial.lacking(&edition);
        self.may_beat(to_beat).then_some(edition)
    }

    fn may_beat(&self, errors_and_rank: (ErrorCounts, usize)) -> bool {
        (self.least, self.rank) < errors_and_rank
    }
}

impl FileSchemas<'_> {
    /// Where the header leaves the edition open, takes the one that fits best at this level. Editions
    /// differ in their rules as much as in their entities.
    pub(super) fn settle_edition(
        &mut self,
        place: usize,
        options: &Options,
        mut policy: Option<&mut (dyn Policy + '_)>,
    ) -> Option<Fit> {
        let choice = self.choices[place].as_ref().ok()?;
        if choice.is_as_named() || choice.candidates.iter().nth(1).is_none() {
            return None;
        }
        let mut trial = Trial::new(self, place);
        let mut first = Rival::new(choice.current.candidate.clone(), 0);
        let (mut others, mut screened) = (rivals(choice), Vec::new());
        if options.level >= Level::Rules && self.exchange.text().len() >= MIN_BYTES_FOR_SCREENING {
            first.learn(&trial.part_of_fit(&choice.current, Scope::RareEntities));
            while first.least.is_some()
                && let Some(mut rival) = others.next()
            {
                let to_beat = (first.least, first.rank);
                if let Some(edition) = rival.contender(&trial, to_beat) {
                    if first.least.structure == 0 {
                        rival.recall(&mut trial, &edition, &first.broken);
                    }
                    if rival.may_beat(to_beat) {
                        rival.learn(&trial.part_of_fit(&edition, Scope::RareEntities));
                    }
                    if rival.may_beat(to_beat) {
                        std::mem::swap(&mut first, &mut rival);
                    }
                }
                screened.push(rival);
            }
        }
        let start = trial.compiled(&first.candidate)?;
        let fit = trial.fit(&start, options, Scope::All, policy.as_deref_mut());
        let better = match (fit.errors.is_some(), first.rank) {
            (false, 0) => {
                drop(others);
                None
            }
            _ => {
                screened.extend(others);
                let to_beat = (fit.errors, first.rank);
                better_edition(&mut trial, &mut screened, &fit, to_beat, (options, Scope::All), policy)
            }
        };
        let (best, fit) = better.unwrap_or((start, fit));
        self.choices[place].as_mut().ok()?.current = best;
        Some(fit)
    }

    /// Rules are compared only where no edition finds fewer structural errors.
    pub(super) fn better_edition_note(&self, place: usize, fit: &Fit, level: Level) -> Option<String> {
        let choice = self.choices[place].as_ref().ok().filter(|choice| choice.is_as_named())?;
        let (named, errors) = (&choice.current.candidate, fit.errors);
        let mut rivals: Vec<Rival> = rivals(choice).collect();
        let mut trial = Trial::new(self, place);
        trial.remember(&choice.current, fit);
        let mut better_at = |level, errors| {
            let options = Options::default().with_level(level);
            better_edition(&mut trial, &mut rivals, fit, (errors, 0), (&options, Scope::Errors), None)
        };
        let (CompiledSchema { candidate: better, .. }, Fit { errors: less, .. }) =
            better_at(Level::Structure, ErrorCounts { rules: 0, ..errors })
                .or_else(|| better_at(Some(level).filter(|&level| level == Level::Rules)?, errors))?;
        let (found, fewer) = if less.structure < errors.structure {
            (counted(errors.structure, "structural error"), less.structure)
        } else {
            (counted(errors.rules, "rule violation"), less.rules)
        };
        let fewer = if fewer == 0 { "none".to_owned() } else { grouped(fewer) };
        Some(format!(
            "the header names {named}, which finds {found}; {better} finds {fewer}. If that is what the \
             exporter writes, pass `--schema {better}`"
        ))
    }
}

/// The rival that fits best, if it beats these errors and this rank. It is first asked for what `fit` found.
fn better_edition(
    trial: &mut Trial<'_>,
    rivals: &mut [Rival],
    fit: &Fit,
    mut to_beat: (ErrorCounts, usize),
    (options, whole): (&Options, Scope<'_>),
    mut policy: Option<&mut (dyn Policy + '_)>,
) -> Option<(CompiledSchema, Fit)> {
    let mut broken: BTreeSet<String> = fit.broken.keys().cloned().collect();
    let (mut faulty, mut best) = (fit.faulty.clone(), None);
    for rival in rivals {
        let Some(other) = rival.contender(trial, to_beat) else { continue };
        if rival.least.lacking == to_beat.0.lacking && rival.least.structure < to_beat.0.structure {
            rival.learn(&trial.part_of_fit(&other, Scope::StructureOf(&faulty)));
        }
        // No rule can make up for a structure that fits better.
        if rival.may_beat(to_beat) && (ErrorCounts { rules: to_beat.0.rules, ..rival.least }) == to_beat.0 {
            let rules = &broken | &rival.broken;
            if !rules.is_empty() {
                rival.try_rules(trial, &other, rules, to_beat);
            }
        }
        if !rival.may_beat(to_beat) {
            continue;
        }
        let fit = trial.fit(&other, options, whole, policy.as_deref_mut());
        broken.extend(fit.broken.keys().cloned());
        faulty.extend(fit.faulty.iter().cloned());
        rival.least = fit.errors;
        if rival.may_beat(to_beat) {
            to_beat = (fit.errors, rival.rank);
            best = Some((other, fit));
        }
    }
    best
}

fn rivals(choice: &ChosenSchema) -> impl Iterator<Item = Rival> {
    let others = choice.candidates.iter().filter(|candidate| candidate.id() != choice.current.candidate.id());
    others.zip(1..).map(|(candidate, rank)| Rival::new(candidate, rank))
}
