//! What is done to a file before it is checked: what it lacks is installed, and its short entity
//! names are read.

use std::sync::Arc;

use stepcheck_check::{Advice, Checker, Code, Level};
use stepcheck_p21::{Exchange, SchemaName};
use stepcheck_schemas::Catalogue;

use super::candidate::SchemaCandidate;
use super::lookup::{Candidates, MissingSchema};
use super::on_demand::Need;
use super::published::PublishedFile;
use super::resolver::{Resolver, SchemaReport, SchemaSettings};
use super::short_names::{self, ShortKeywords};

/// Of the sections that name schemas of their own, and of the names in one list.
const MAX_NAMES: usize = 16;

/// Whether a file can be checked against its schemas.
#[derive(Default)]
pub struct Readiness {
    missing_table: Option<MissingSchema>,
    /// Why schemas were not installed, though there was consent.
    failures: Vec<String>,
}

impl Readiness {
    pub fn is_ready(&self) -> bool {
        self.missing_table.is_none()
    }

    /// Puts what went wrong into the report.
    pub fn explain(&self, checked: &mut SchemaReport) {
        let mut findings = checked.report.findings.iter_mut();
        let Some(finding) = findings.find(|finding| finding.code == Code::SchemaUnavailable) else {
            return checked.notes.extend_from_slice(&self.failures);
        };
        if let Some(missing) = &self.missing_table {
            missing.explain(finding, "only the syntax was checked");
        }
        // A batch shows a help once, and a note for each file.
        if let Some(advice) = finding.advice.take_if(|_| !self.failures.is_empty()) {
            finding.help = Some(format!("{}. To try again, {advice}", self.failures.join(". ")));
        }
    }
}

impl Resolver {
    pub fn make_ready(
        &self,
        exchange: &mut Exchange,
        settings: SchemaSettings<'_>,
        level: Level,
    ) -> Readiness {
        if level == Level::Syntax || !exchange.is_step() {
            return Readiness::default();
        }
        let provide = |names| self.provide(|| self.need(names, settings));
        let mut failures: Vec<String> = name_lists(exchange).filter_map(provide).collect();
        let schemas = || self.first_checkers(name_lists(exchange), settings, level);
        let missing_table = ShortKeywords::among(short_names::short(exchange), schemas).and_then(|short| {
            failures.extend(self.provide(|| self.need_of_tables(&short, settings)));
            short.expand(exchange, &self.open(settings).1).err()
        });
        failures.dedup();
        Readiness { missing_table, failures }
    }

    /// The editions to install for a section that has these schema names.
    pub fn need(&self, names: &[SchemaName], settings: SchemaSettings<'_>) -> Option<Need> {
        let (option, search_path) = self.open(settings);
        // What is installed would not be looked at.
        if option.path().is_some() {
            return None;
        }
        let (reason, is_required, editions) = match option.candidates(&search_path, names) {
            Err(MissingSchema { message, advice: Some(Advice::InstallSchemas { names }), .. }) => {
                (message, true, names.iter().flat_map(|name| Catalogue::get().named(name)).collect())
            }
            Err(_) | Ok(Candidates::Fixed(_)) => return None,
            Ok(Candidates::Open { request, .. }) => {
                let named =
                    request.absent.or(request.named).filter(|it| search_path.edition(it).is_none())?;
                if search_path.candidates(&request).any(|it| matches!(it, SchemaCandidate::Own(..))) {
                    return None;
                }
                (format!("{} is not installed", named.title), false, vec![named])
            }
        };
        let files: Vec<_> = editions.into_iter().map(PublishedFile::of_edition).collect();
        (!files.is_empty()).then_some(Need { reason, is_required, files })
    }

    fn need_of_tables(&self, short: &ShortKeywords, settings: SchemaSettings<'_>) -> Option<Need> {
        let (_, search_path) = self.open(settings);
        short.unlisted(&search_path).first()?;
        let absent = Catalogue::get().short_name_tables.iter().filter(|table| !search_path.has_table(table));
        let files: Vec<_> = absent.map(PublishedFile::of_table).collect();
        let reason = "the tables of short entity names are not installed".to_owned();
        (!files.is_empty()).then_some(Need { reason, is_required: true, files })
    }

    /// The preferred schema for each list of names. `None` if some list has none.
    pub fn first_checkers<'a>(
        &self,
        lists: impl Iterator<Item = &'a [SchemaName]>,
        settings: SchemaSettings<'_>,
        level: Level,
    ) -> Option<Vec<Arc<Checker>>> {
        let (option, search_path) = self.open(settings);
        let first = |names| {
            let candidates = option.candidates(&search_path, names).ok()?;
            candidates.iter().find_map(|candidate| self.checker(&candidate, &search_path, level).ok())
        };
        lists.map(first).collect()
    }
}

/// The header's schema names, and those of the sections that have their own.
fn name_lists(exchange: &Exchange) -> impl Iterator<Item = &[SchemaName]> {
    let own = exchange.sections().iter().map(|section| &section.schemas).filter(|names| !names.is_empty());
    let lists = [&exchange.header().schemas].into_iter().chain(own.take(MAX_NAMES));
    lists.map(|names| &names[..names.len().min(MAX_NAMES)])
}
