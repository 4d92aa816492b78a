//! Chooses the edition for each DATA section of one file, checks the file, and says what was chosen.

use std::collections::HashMap;
use std::sync::Arc;

use stepcheck_check::{Binding, Candidate, Checker, Code, Level, Options, Policy, Report, Severity};
use stepcheck_p21::{Exchange, SchemaName};

use super::hints::Hints;
use super::offer::Offer;
use super::resolver::{Checked, Resolver};
use super::shelf::Shelf;
use super::source::{Missing, SchemaSource, Target};
use crate::text;

/// A trial is a pass over the whole file, so a file of very many schemas gets only so many.
const MAX_SCHEMAS_TRIED: usize = 4;

/// Of one list of schema names. Each is looked for, and compared with the header's.
const MAX_NAMES_CONSIDERED: usize = 16;

/// The schemas of one file.
pub struct Choices<'a> {
    resolver: &'a Resolver,
    source: &'a SchemaSource,
    shelf: &'a Shelf,
    exchange: &'a Exchange,
    /// One for each distinct list of schema names.
    choices: Vec<Result<Choice, Missing>>,
    /// For each section, its place in `choices`.
    sections: Vec<usize>,
}

struct Choice {
    target: Target,
    current: Loaded,
    /// Better offers that do not compile.
    passed_over: Vec<String>,
}

#[derive(Clone)]
pub struct Loaded {
    pub offer: Offer,
    pub checker: Arc<Checker>,
}

/// The outcome of a check whose findings no policy has seen.
struct Trial {
    misfits: u64,
    /// If there was no finding at all.
    clean_report: Option<Report>,
}

impl<'a> Choices<'a> {
    pub fn new(
        resolver: &'a Resolver,
        source: &'a SchemaSource,
        shelf: &'a Shelf,
        exchange: &'a Exchange,
    ) -> Self {
        let header = first_names(&exchange.header().schemas);
        let own_names = exchange.sections().iter().map(|section| first_names(&section.schemas));
        let mut lists: Vec<_> =
            own_names.map(|names| if names.is_empty() { header } else { names }).collect();
        if lists.is_empty() {
            lists.push(header);
        }
        let mut this =
            Choices { resolver, source, shelf, exchange, choices: Vec::new(), sections: Vec::new() };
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
            clean_report = self.settle_edition(place).or(clean_report);
        }
        let mut misfits = 0;
        let mut report = clean_report.filter(|_| options.level == Level::Structure).unwrap_or_else(|| {
            let mut counting = |candidate: &Candidate<'_>| {
                misfits += u64::from(is_misfit(candidate.code));
                policy.severity(candidate)
            };
            stepcheck_check::check(self.exchange, &self.bindings(), options, &mut counting)
        });

        let has_misfits = report.counts.keys().copied().any(is_misfit);
        let mut notes: Vec<String> = self.chosen().flat_map(|choice| choice.notes(has_misfits)).collect();
        if has_misfits {
            notes.extend((0..tried).filter_map(|place| self.better_edition_note(place, misfits)));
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
        let current = target.offers().find_map(|offer| match self.resolver.checker(&offer, self.shelf) {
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

    /// Where the header leaves the edition open, takes the one that fits best.
    fn settle_edition(&mut self, place: usize) -> Option<Report> {
        let choice = self.choices[place].as_ref().ok()?;
        if choice.is_as_named() || choice.target.offers().nth(1).is_none() {
            return None;
        }
        let first = self.trial(&self.bindings());
        let Some((better, trial)) = self.better_edition(place, first.misfits) else {
            return first.clean_report;
        };
        self.choices[place].as_mut().ok()?.current = better;
        trial.clean_report
    }

    fn better_edition_note(&self, place: usize, misfits: u64) -> Option<String> {
        let named = &self.choices[place].as_ref().ok().filter(|choice| choice.is_as_named())?.current.offer;
        let (Loaded { offer: better, .. }, trial) = self.better_edition(place, misfits)?;
        let fewer = if trial.misfits == 0 { "none".to_owned() } else { text::grouped(trial.misfits) };
        Some(format!(
            "the header names {named}, which finds {}; {better} finds {fewer}. If that is what the exporter \
             writes, pass `--schema {better}`",
            text::counted(misfits, "structural error"),
        ))
    }

    /// The other offer with the fewest misfits, if those are fewer than `misfits`.
    fn better_edition(&self, place: usize, mut misfits: u64) -> Option<(Loaded, Trial)> {
        let choice = self.choices[place].as_ref().ok()?;
        let mut others = choice.target.offers().filter(|offer| offer.key() != choice.current.offer.key());
        let mut best = None;
        while misfits > 0
            && let Some(offer) = others.next()
        {
            let Ok(checker) = self.resolver.checker(&offer, self.shelf) else { continue };
            let other = Loaded { offer, checker };
            let trial = self.trial(&self.bindings_with(Some((place, &other))));
            if trial.misfits < misfits {
                misfits = trial.misfits;
                best = Some((other, trial));
            }
        }
        best
    }

    fn trial(&self, bindings: &[Option<Binding<'_>>]) -> Trial {
        let (mut misfits, mut is_clean) = (0, true);
        let mut count = |candidate: &Candidate<'_>| {
            misfits += u64::from(is_misfit(candidate.code));
            is_clean = false;
            None
        };
        let options = Options::default().with_level(Level::Structure).with_max_findings(1);
        let report = stepcheck_check::check(self.exchange, bindings, &options, &mut count);
        Trial { misfits, clean_report: (is_clean && report.counts.is_empty()).then_some(report) }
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

impl Target {
    /// At least one.
    fn offers(&self) -> Box<dyn Iterator<Item = Offer> + '_> {
        match self {
            Target::Fixed(offer) => Box::new(std::iter::once(offer.clone())),
            Target::Open { shelf, request, .. } => Box::new(shelf.offers(request)),
        }
    }
}

impl Choice {
    fn is_as_named(&self) -> bool {
        let Target::Open { request, .. } = &self.target else { return false };
        request.named.zip(self.current.offer.edition()).is_some_and(|(named, used)| named.id == used.id)
    }

    /// The message of `schema-approximate`, if `offer` is not all that the header asks for.
    fn approximation(&self, offer: &Offer) -> Option<String> {
        const NAMES_SHOWN: usize = 3;
        let Target::Open { request, others, .. } = &self.target else { return None };
        let name = &request.name;
        match request.substitute {
            Some(substitute) => {
                Some(format!("{name} is {}; checked against the nearest schema, {offer}", substitute.what))
            }
            None if others.is_empty() => None,
            None => {
                let others = others[..others.len().min(NAMES_SHOWN)].join(", ");
                Some(format!("the header names {others} beside {name}; checked only against {offer}"))
            }
        }
    }

    /// Why this edition, where it is not simply the one named.
    fn notes(&self, has_misfits: bool) -> Vec<String> {
        let mut notes: Vec<String> = self
            .passed_over
            .iter()
            .map(|why| format!("a schema that does not compile was passed over: {why}"))
            .collect();
        let Target::Open { shelf, request, .. } = &self.target else { return notes };
        let used = &self.current.offer;
        if request.substitute.is_some() && has_misfits {
            notes.push(format!(
                "{used} only stands in for {}, so some errors may be differences between the two. If you have \
                 the long form that the exporter used, pass it with --schema",
                request.name
            ));
        }
        let had_a_choice =
            request.editions.len() > 1 || (used.edition().is_none() && !request.editions.is_empty());
        if self.is_as_named() || request.substitute.is_some() || !had_a_choice {
            return notes;
        }
        let asked = match request.named {
            Some(named) => format!("the header names {}, which is not installed", named.id),
            None if request.has_identifier => {
                "the header names an edition that is not in the catalogue".to_owned()
            }
            None => "the header names no edition".to_owned(),
        };
        let mut note = format!("{asked}; of those at hand, {used} fits best");
        let lacks_some = || request.editions.iter().any(|edition| shelf.edition(edition).is_none());
        if let Some(command) =
            request.install_command().filter(|_| request.named.is_some() || has_misfits && lacks_some())
        {
            note += &format!(". `{command}` fetches the rest");
        }
        notes.push(note);
        notes
    }
}

/// The findings that depend on the edition.
fn is_misfit(code: Code) -> bool {
    code.level() == Level::Structure && code.severity() == Severity::Error && !code.means_unchecked()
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
