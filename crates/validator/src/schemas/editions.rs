//! Chooses the edition for each DATA section of one file, checks the file, and says what was chosen.

mod best;
mod trial;

use foldhash::HashMap;
use stepcheck_check::{Binding, Code, Level, Options, Policy, Report, Scope};
use stepcheck_p21::{Exchange, SchemaName};

use super::chosen::{ChosenSchema, CompiledSchema};
use super::errata;
use super::fit::{ErrorCounts, Fit};
use super::hints::Hints;
use super::lookup::{Candidates, MissingSchema, SchemaOption};
use super::resolver::{Resolver, SchemaReport};
use super::search_path::SearchPath;

/// A trial is a pass over the whole file, so a file of very many schemas gets only so many.
const MAX_SCHEMAS_TRIED: usize = 4;

/// Of one list of schema names. Each is looked for, and compared with the header's.
const MAX_NAMES_CONSIDERED: usize = 16;

/// Up to this size, a file that breaks rules of the edition that it names is tried against the rules of
/// the others. For a larger one that remark is not worth the time, and only the structure is compared.
const MAX_BYTES_FOR_RULE_REMARKS: usize = 1 << 20;

/// The schemas of one file.
pub struct FileSchemas<'a> {
    resolver: &'a Resolver,
    option: &'a SchemaOption,
    search_path: &'a SearchPath,
    exchange: &'a Exchange,
    level: Level,
    /// One for each distinct list of schema names.
    choices: Vec<Result<ChosenSchema, MissingSchema>>,
    /// For each section, its place in `choices`.
    sections: Vec<usize>,
}

impl<'a> FileSchemas<'a> {
    pub fn new(
        resolver: &'a Resolver,
        option: &'a SchemaOption,
        search_path: &'a SearchPath,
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
        let mut this = FileSchemas {
            resolver,
            option,
            search_path,
            exchange,
            level,
            choices: Vec::new(),
            sections: Vec::new(),
        };
        let mut places: HashMap<&[SchemaName], usize> = HashMap::default();
        for names in lists {
            let place = *places.entry(names).or_insert(this.choices.len());
            if place == this.choices.len() {
                let names: Vec<_> = names.iter().map(|name| with_identifier(name, header)).collect();
                this.choices.push(
                    option
                        .candidates(search_path, &names)
                        .and_then(|candidates| this.first_choice(candidates)),
                );
            }
            this.sections.push(place);
        }
        this
    }

    pub fn check(mut self, options: &Options, policy: &mut dyn Policy) -> SchemaReport {
        let tried = self.choices.len().min(MAX_SCHEMAS_TRIED);
        let mut settled = None;
        for place in 0..tried {
            let policy = Some(&mut *policy).filter(|policy| policy.keeps_no_state());
            settled = self.settle_edition(place, options, policy).or(settled);
        }
        let mut fit = settled
            .filter(|fit| fit.report.is_some())
            .unwrap_or_else(|| Fit::of(self.exchange, &self.bindings(), options, Scope::All, Some(policy)));
        let mut report = fit.report.take().unwrap_or_default();

        // What the policy has suppressed needs no remark.
        let mut reported = ErrorCounts::default();
        report.counts.keys().for_each(|&code| _ = reported.count(code));
        let mut notes: Vec<String> =
            self.chosen().flat_map(|choice| choice.notes(reported.is_some())).collect();
        if self.exchange.text().len() > MAX_BYTES_FOR_RULE_REMARKS {
            reported.rules = 0;
        }
        if reported.is_some() {
            let level = if reported.rules > 0 { Level::Rules } else { Level::Structure };
            notes.extend((0..tried).filter_map(|place| self.better_edition_note(place, &fit, level)));
        }
        let used: Vec<CompiledSchema> = self.chosen().map(|choice| choice.current.clone()).collect();
        if options.level >= Level::Rules {
            notes.extend(
                used.iter().flat_map(|compiled| compiled.checker.schema().notes()).map(str::to_owned),
            );
        }
        if let [only] = used.as_slice()
            && let Some(edition) = only.candidate.edition()
        {
            errata::add_notes(&mut report.findings, edition, self.search_path.as_published);
        }
        Hints::new(self.resolver, self.search_path, &used, self.option.path()).add_to(&mut report.findings);
        self.explain_missing(&mut report);
        SchemaReport {
            report,
            schema: joined(used.iter().map(|compiled| compiled.checker.schema().name())),
            edition: joined(
                used.iter().filter_map(|compiled| Some(compiled.candidate.edition()?.id.as_str())),
            ),
            notes: distinct(notes),
        }
    }

    fn chosen(&self) -> impl Iterator<Item = &ChosenSchema> {
        self.choices.iter().flatten()
    }

    fn first_choice(&self, candidates: Candidates) -> Result<ChosenSchema, MissingSchema> {
        let mut failures = Vec::new();
        let current = candidates.iter().find_map(|candidate| {
            match self.resolver.checker(&candidate, self.search_path, self.level) {
                Ok(checker) => Some(CompiledSchema { candidate, checker }),
                Err(failure) => {
                    failures.push(failure);
                    None
                }
            }
        });
        match current {
            Some(current) => Ok(ChosenSchema {
                candidates,
                current,
                passed_over: failures.iter().map(ToString::to_string).collect(),
            }),
            None => Err(MissingSchema::of_failure(failures.swap_remove(0))),
        }
    }

    fn bindings(&self) -> Vec<Option<Binding<'_>>> {
        self.bindings_with(None)
    }

    fn bindings_with<'b>(&'b self, other: Option<(usize, &'b CompiledSchema)>) -> Vec<Option<Binding<'b>>> {
        let bind = |&place: &usize| {
            let choice = self.choices[place].as_ref().ok()?;
            let compiled =
                other.filter(|&(at, _)| at == place).map_or(&choice.current, |(_, compiled)| compiled);
            let binding = Binding::new(&compiled.checker);
            Some(match choice.approximation(&compiled.candidate) {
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
        finding.advice.clone_from(&missing.advice);
        finding
            .notes
            .extend(all.take(MAX_SCHEMAS_TRIED).map(|other| format!("{}; {}", other.message, other.help)));
        if missing.is_limit {
            finding.code = Code::LimitExceeded;
            let groups = report.groups.iter_mut().filter(|group| group.code == Code::SchemaUnavailable);
            groups.for_each(|group| group.code = Code::LimitExceeded);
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
