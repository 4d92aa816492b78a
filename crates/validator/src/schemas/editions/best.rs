//! Finds the edition with the fewest errors, and checks as few as it can in full.
//!
//! The errors that some of an edition's rules find are a lower bound on all. Editions share most of their
//! text, so a rival usually breaks the rules that the best so far breaks, and is ruled out by these alone.

use stepcheck_check::{Level, Options, Policy, Scope};
use stepcheck_express::words::{counted, grouped};

use super::FileSchemas;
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
    /// Its place in the order of preference, which decides between editions that find as many.
    rank: usize,
}

impl Rival {
    fn new(candidate: SchemaCandidate, rank: usize) -> Rival {
        Rival { candidate, least: ErrorCounts::default(), rank }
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
        let mut first = Rival::new(choice.current.candidate.clone(), 0);
        let (mut others, mut screened) = (rivals(choice), Vec::new());
        if options.level >= Level::Rules && self.exchange.text().len() >= MIN_BYTES_FOR_SCREENING {
            let screen = |rival: &Rival| {
                self.least_errors(place, &rival.candidate, options.level, Scope::RareEntities)
            };
            first.least = screen(&first)?;
            while first.least.is_some()
                && let Some(mut rival) = others.next()
            {
                let Some(least) = screen(&rival) else { continue };
                rival.least = least;
                screened.push(if least < first.least { std::mem::replace(&mut first, rival) } else { rival });
            }
        }
        let start = self.compiled(&first.candidate, options.level)?;
        let fit = self.fit(place, &start, options, Scope::All, policy.as_deref_mut());
        let better = match (fit.errors.is_some(), first.rank) {
            (false, 0) => {
                drop(others);
                None
            }
            _ => self.better_edition(
                place,
                screened.into_iter().chain(others),
                (&fit, first.rank),
                options,
                policy,
            ),
        };
        let (best, fit) = better.unwrap_or((start, fit));
        self.choices[place].as_mut().ok()?.current = best;
        Some(fit)
    }

    pub(super) fn better_edition_note(&self, place: usize, fit: &Fit, level: Level) -> Option<String> {
        let choice = self.choices[place].as_ref().ok().filter(|choice| choice.is_as_named())?;
        let named = &choice.current.candidate;
        let errors = if level == Level::Rules { fit.errors } else { ErrorCounts { rules: 0, ..fit.errors } };
        let (fit, options) = (
            Fit { errors, broken: fit.broken.clone(), faulty: fit.faulty.clone(), report: None },
            Options::default().with_level(level),
        );
        let (CompiledSchema { candidate: better, .. }, Fit { errors: less, .. }) =
            self.better_edition(place, rivals(choice), (&fit, 0), &options, None)?;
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

    /// The rival that fits best, if it beats this fit and rank.
    fn better_edition(
        &self,
        place: usize,
        rivals: impl Iterator<Item = Rival>,
        (fit, rank): (&Fit, usize),
        options: &Options,
        mut policy: Option<&mut (dyn Policy + '_)>,
    ) -> Option<(CompiledSchema, Fit)> {
        let (mut to_beat, mut best) = ((fit.errors, rank), None);
        let (mut broken, mut faulty) = (fit.broken.clone(), fit.faulty.clone());
        for Rival { candidate, least, rank } in rivals {
            let may_win = |least: ErrorCounts| (least, rank) < to_beat;
            let in_part = || match least.rules < to_beat.0.rules {
                true => self.least_errors(place, &candidate, options.level, Scope::Named(&broken)),
                false => self.least_errors(place, &candidate, Level::Structure, Scope::StructureOf(&faulty)),
            };
            if !may_win(least) || !in_part().is_some_and(|more| may_win(least.with(more))) {
                continue;
            }
            let Some(other) = self.compiled(&candidate, options.level) else { continue };
            let fit = self.fit(place, &other, options, Scope::All, policy.as_deref_mut());
            broken.extend(fit.broken.iter().cloned());
            faulty.extend(fit.faulty.iter().cloned());
            if may_win(fit.errors) {
                to_beat = (fit.errors, rank);
                best = Some((other, fit));
            }
        }
        best
    }

    fn least_errors(
        &self,
        place: usize,
        candidate: &SchemaCandidate,
        level: Level,
        scope: Scope<'_>,
    ) -> Option<ErrorCounts> {
        let options = Options::default().with_level(level);
        Some(self.fit(place, &self.compiled(candidate, level)?, &options, scope, None).errors)
    }

    /// With `edition` for the choice at `place`.
    fn fit(
        &self,
        place: usize,
        edition: &CompiledSchema,
        options: &Options,
        scope: Scope<'_>,
        policy: Option<&mut (dyn Policy + '_)>,
    ) -> Fit {
        let mut fit =
            Fit::of(self.exchange, &self.bindings_with(Some((place, edition))), options, scope, policy);
        if self.choices[place].as_ref().is_ok_and(|choice| choice.approximation(&edition.candidate).is_some())
        {
            let names = self.exchange.keywords().iter().flat_map(|keywords| &keywords.names);
            fit.errors.lacking =
                names.filter(|name| edition.checker.schema().find_entity(name).is_none()).count() as u64;
        }
        fit
    }

    /// For a check at `level`.
    fn compiled(&self, candidate: &SchemaCandidate, level: Level) -> Option<CompiledSchema> {
        let checker = self.resolver.checker(candidate, self.search_path, level).ok()?;
        Some(CompiledSchema { candidate: candidate.clone(), checker })
    }
}

fn rivals(choice: &ChosenSchema) -> impl Iterator<Item = Rival> {
    let others = choice.candidates.iter().filter(|candidate| candidate.id() != choice.current.candidate.id());
    others.zip(1..).map(|(candidate, rank)| Rival::new(candidate, rank))
}
