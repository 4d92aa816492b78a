//! Chooses the edition for each DATA section of one file, checks the file, and says what was chosen.

use std::collections::HashMap;

use stepcheck_check::{Binding, Candidate, Code, Level, Options, Policy, Report, Severity};
use stepcheck_p21::{Exchange, SchemaName};

use super::choice::{Choice, Loaded};
use super::hints::Hints;
use super::resolver::{Checked, Resolver};
use super::shelf::Shelf;
use super::source::{Missing, SchemaSource, Target};
use crate::text;

/// A trial is a pass over the whole file, so a file of very many schemas gets only so many.
const MAX_SCHEMAS_TRIED: usize = 4;

/// Of one list of schema names. Each is looked for, and compared with the header's.
const MAX_NAMES_CONSIDERED: usize = 16;

/// Up to this size, a file that breaks rules of the edition that it names is tried against the rules of
/// the others. For a larger one that remark is not worth the time, and only the structure is compared.
const MAX_BYTES_FOR_RULE_REMARKS: usize = 1 << 20;

/// The schemas of one file.
pub struct Choices<'a> {
    resolver: &'a Resolver,
    source: &'a SchemaSource,
    shelf: &'a Shelf,
    exchange: &'a Exchange,
    level: Level,
    /// One for each distinct list of schema names.
    choices: Vec<Result<Choice, Missing>>,
    /// For each section, its place in `choices`.
    sections: Vec<usize>,
}

/// How badly a schema fits a file. Structure counts first, since a fault there hides rules.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Misfit {
    structure: u64,
    rules: u64,
}

/// The outcome of a check whose findings no policy has seen.
struct Trial {
    misfit: Misfit,
    /// If there was no finding at all.
    clean_report: Option<Report>,
}

impl Misfit {
    fn count(&mut self, code: Code) {
        let is_error = code.severity() == Severity::Error && !code.means_unchecked();
        self.structure += u64::from(is_error && code.level() == Level::Structure);
        self.rules += u64::from(is_error && code.level() == Level::Rules);
    }

    fn is_some(self) -> bool {
        self != Misfit::default()
    }
}

impl<'a> Choices<'a> {
    pub fn new(
        resolver: &'a Resolver,
        source: &'a SchemaSource,
        shelf: &'a Shelf,
        exchange: &'a Exchange,
        level: Level,
    ) -> Self {
        let header = first_names(&exchange.header().schemas);
        let own_names = exchange.sections().iter().map(|section| first_names(&section.schemas));
        let mut lists: Vec<_> =
            own_names.map(|names| if names.is_empty() { header } else { names }).collect();
        if lists.is_empty() {
            lists.push(header);
        }
        let mut this =
            Choices { resolver, source, shelf, exchange, level, choices: Vec::new(), sections: Vec::new() };
        let mut places: HashMap<&[SchemaName], usize> = HashMap::new();
        for names in lists {
            let place = *places.entry(names).or_insert(this.choices.len());
            if place == this.choices.len() {
                let names: Vec<_> = names.iter().map(|name| with_identifier(name, header)).collect();
                this.choices.push(source.target(shelf, &names).and_then(|target| this.first_choice(target)));
            }
            this.sections.push(place);
        }
        this
    }

    pub fn check(mut self, options: &Options, policy: &mut dyn Policy) -> Checked {
        let tried = self.choices.len().min(MAX_SCHEMAS_TRIED);
        let mut clean_report = None;
        for place in 0..tried {
            clean_report = self.settle_edition(place, options.level).or(clean_report);
        }
        let mut misfit = Misfit::default();
        let mut report = clean_report.unwrap_or_else(|| {
            let mut counting = |candidate: &Candidate<'_>| {
                misfit.count(candidate.code);
                policy.severity(candidate)
            };
            stepcheck_check::check(self.exchange, &self.bindings(), options, &mut counting)
        });

        // What the policy has suppressed needs no remark.
        let mut reported = Misfit::default();
        report.counts.keys().for_each(|&code| reported.count(code));
        let mut notes: Vec<String> =
            self.chosen().flat_map(|choice| choice.notes(reported.is_some())).collect();
        if self.exchange.text().len() > MAX_BYTES_FOR_RULE_REMARKS {
            reported.rules = 0;
        }
        if reported.is_some() {
            let level = if reported.rules > 0 { Level::Rules } else { Level::Structure };
            notes.extend((0..tried).filter_map(|place| self.better_edition_note(place, misfit, level)));
        }
        let used: Vec<Loaded> = self.chosen().map(|choice| choice.current.clone()).collect();
        if options.level >= Level::Rules {
            notes.extend(used.iter().flat_map(|loaded| loaded.checker.schema().notes()).map(str::to_owned));
        }
        Hints::new(self.resolver, self.shelf, &used, self.source.path()).add_to(&mut report.findings);
        self.explain_missing(&mut report);
        Checked {
            report,
            schema: joined(used.iter().map(|loaded| loaded.checker.schema().name())),
            edition: joined(used.iter().filter_map(|loaded| Some(loaded.offer.edition()?.id.as_str()))),
            notes: distinct(notes),
        }
    }

    fn chosen(&self) -> impl Iterator<Item = &Choice> {
        self.choices.iter().flatten()
    }

    fn first_choice(&self, target: Target) -> Result<Choice, Missing> {
        let mut failures = Vec::new();
        let current =
            target.offers().find_map(|offer| match self.resolver.checker(&offer, self.shelf, self.level) {
                Ok(checker) => Some(Loaded { offer, checker }),
                Err(failure) => {
                    failures.push(failure);
                    None
                }
            });
        match current {
            Some(current) => Ok(Choice {
                target,
                current,
                passed_over: failures.iter().map(ToString::to_string).collect(),
            }),
            None => Err(Missing::of_failure(failures.swap_remove(0))),
        }
    }

    /// Where the header leaves the edition open, takes the one that fits best at this level. Editions
    /// differ in their rules as much as in their entities.
    fn settle_edition(&mut self, place: usize, level: Level) -> Option<Report> {
        let choice = self.choices[place].as_ref().ok()?;
        if choice.is_as_named() || choice.target.offers().nth(1).is_none() {
            return None;
        }
        let first = self.trial(&self.bindings(), level);
        let Some((better, trial)) = self.better_edition(place, first.misfit, level) else {
            return first.clean_report;
        };
        self.choices[place].as_mut().ok()?.current = better;
        trial.clean_report
    }

    fn better_edition_note(&self, place: usize, misfit: Misfit, level: Level) -> Option<String> {
        let named = &self.choices[place].as_ref().ok().filter(|choice| choice.is_as_named())?.current.offer;
        let misfit = if level == Level::Rules { misfit } else { Misfit { rules: 0, ..misfit } };
        let (Loaded { offer: better, .. }, Trial { misfit: less, .. }) =
            self.better_edition(place, misfit, level)?;
        let (errors, fewer) = if less.structure < misfit.structure {
            (text::counted(misfit.structure, "structural error"), less.structure)
        } else {
            (text::counted(misfit.rules, "rule violation"), less.rules)
        };
        let fewer = if fewer == 0 { "none".to_owned() } else { text::grouped(fewer) };
        Some(format!(
            "the header names {named}, which finds {errors}; {better} finds {fewer}. If that is what the \
             exporter writes, pass `--schema {better}`"
        ))
    }

    /// The other offer that fits best, if its misfit is less than `least`.
    fn better_edition(&self, place: usize, mut least: Misfit, level: Level) -> Option<(Loaded, Trial)> {
        let choice = self.choices[place].as_ref().ok()?;
        let mut others = choice.target.offers().filter(|offer| offer.key() != choice.current.offer.key());
        let mut best = None;
        while least.is_some()
            && let Some(offer) = others.next()
        {
            let Ok(checker) = self.resolver.checker(&offer, self.shelf, self.level) else { continue };
            let other = Loaded { offer, checker };
            let trial = self.trial(&self.bindings_with(Some((place, &other))), level);
            if trial.misfit < least {
                least = trial.misfit;
                best = Some((other, trial));
            }
        }
        best
    }

    fn trial(&self, bindings: &[Option<Binding<'_>>], level: Level) -> Trial {
        let (mut misfit, mut is_clean) = (Misfit::default(), true);
        let mut count = |candidate: &Candidate<'_>| {
            misfit.count(candidate.code);
            is_clean = false;
            None
        };
        let options = Options::default().with_level(level).with_max_findings(1);
        let report = stepcheck_check::check(self.exchange, bindings, &options, &mut count);
        Trial { misfit, clean_report: (is_clean && report.counts.is_empty()).then_some(report) }
    }

    fn bindings(&self) -> Vec<Option<Binding<'_>>> {
        self.bindings_with(None)
    }

    fn bindings_with<'b>(&'b self, other: Option<(usize, &'b Loaded)>) -> Vec<Option<Binding<'b>>> {
        let bind = |&place: &usize| {
            let choice = self.choices[place].as_ref().ok()?;
            let loaded = other.filter(|&(at, _)| at == place).map_or(&choice.current, |(_, loaded)| loaded);
            let binding = Binding::new(&loaded.checker);
            Some(match choice.approximation(&loaded.offer) {
                Some(reason) => binding.approximate(reason),
                None => binding,
            })
        };
        self.sections.iter().map(bind).collect()
    }

    /// Puts the cause into the checker's `schema-unavailable`.
    fn explain_missing(&self, report: &mut Report) {
        let mut all = self.choices.iter().filter_map(|choice| choice.as_ref().err());
        let finding = report.findings.iter_mut().find(|finding| finding.code == Code::SchemaUnavailable);
        let (Some(missing), Some(finding)) = (all.next(), finding) else { return };
        let whose = if self.chosen().next().is_some() {
            "its section was checked for syntax only"
        } else {
            "only the syntax was checked"
        };
        finding.message = format!("{}, so {whose}", missing.message);
        finding.help = Some(missing.help.clone());
        finding
            .notes
            .extend(all.take(MAX_SCHEMAS_TRIED).map(|other| format!("{}; {}", other.message, other.help)));
        if missing.is_limit {
            finding.code = Code::LimitExceeded;
            report.counts.remove(&Code::SchemaUnavailable);
            *report.counts.entry(Code::LimitExceeded).or_default() += 1;
        }
    }
}

fn first_names(names: &[SchemaName]) -> &[SchemaName] {
    &names[..names.len().min(MAX_NAMES_CONSIDERED)]
}

/// A section may name its schema without the object identifier that the header gives it.
fn with_identifier(name: &SchemaName, header: &[SchemaName]) -> SchemaName {
    let fuller = header.iter().find(|other| other.name == name.name && name.object_identifier.is_none());
    fuller.unwrap_or(name).clone()
}

fn distinct<T: PartialEq>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut kept = Vec::new();
    for item in items {
        if !kept.contains(&item) {
            kept.push(item);
        }
    }
    kept
}

fn joined<'a>(names: impl Iterator<Item = &'a str>) -> Option<String> {
    Some(distinct(names).join(", ")).filter(|names| !names.is_empty())
}
