//! Checks one model, under the settings that apply to it.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use stepcheck_check::{Candidate, Options, Policy, Severity, other_files};
use stepcheck_p21::{Buffer, Exchange};
use stepcheck_schemas::Edition;

use crate::baseline::{self, Baseline, Baselines, Check, Entry, Role};
use crate::checksum::Checksum;
use crate::config::{Finder, Layer, Settings};
use crate::error::Error;
use crate::fix::Changes;
use crate::input::{Input, Unpacked};
use crate::other_files::View;
use crate::report::{FileReport, Level};
use crate::schemas::{Resolver, SchemaSettings};
use crate::{memory, panics, paths};

const LARGE_FILE_BYTES: usize = 1 << 20;
/// The fixed text, and the one that is checked again or compared with the disk.
const COPIES_FOR_FIXING: u64 = 2;
const HEADER_BYTES: usize = 8 << 10;
const MAX_EXPORTER_CHARACTERS: usize = 200;
const TRAILING_BYTES: &str = "the gzip data is whole, but other bytes follow it, which were not read";

/// What all files of a validator share.
pub struct Context {
    /// From the builder. They win over any configuration.
    pub options: Layer,
    /// Whether the builder was given a schema or a schema folder.
    pub names_schemas: bool,
    pub max_findings: usize,
    pub baseline: Option<Arc<Baseline>>,
    /// `None` if the `baseline` of a configuration does not count.
    pub configured_baselines: Option<Baselines>,
    /// Each call works with a copy, and so sees a `stepcheck.toml` that has changed since the last.
    pub configs: Finder,
    pub resolver: Resolver,
}

pub struct Outcome {
    pub report: FileReport,
    /// For the baseline that is being written.
    pub accepted: Option<Entry>,
}

impl Context {
    /// Refuses schema options that no file could be checked with. The schema may be in a folder that
    /// only the configuration of the `first` path names.
    pub fn require_schemas(&self, first: &Path) -> Result<(), Error> {
        if self.options.level == Some(Level::Syntax) || !self.names_schemas {
            return Ok(());
        }
        let dirs = self.schema_dirs_in(&paths::absolute(first))?;
        self.resolver.require_usable(self.schema_settings(&dirs))
    }

    /// What the builder says on schemas, with these folders.
    pub fn schema_settings<'a>(&'a self, dirs: &'a [PathBuf]) -> SchemaSettings<'a> {
        let as_published = self.options.as_published.unwrap_or_default();
        SchemaSettings {
            schema: self.options.schema.as_deref(),
            dirs,
            as_published,
            ..SchemaSettings::default()
        }
    }

    /// The schema folders that apply at the absolute `path`.
    pub fn schema_dirs_in(&self, path: &Path) -> Result<Vec<PathBuf>, Error> {
        Ok(self.configs.clone().in_folder(path)?.settings(path, &self.options).schema_dirs())
    }

    pub fn settings<'a>(&'a self, input: &'a Input, members: &[String]) -> Settings<'a> {
        input.config.settings(&input.location_of(members), &self.options)
    }

    /// With the folder of a `new_baseline`, every finding is accepted and recorded for it.
    pub fn check(
        &self,
        input: &Input,
        unpacked: Unpacked,
        new_baseline: Option<&Path>,
    ) -> Result<Outcome, Error> {
        self.check_with(input, unpacked, new_baseline, None)
    }

    /// Also gives what fixes the findings, shown or not.
    pub fn check_for_fixes(&self, input: &Input, unpacked: Unpacked) -> Result<(FileReport, Changes), Error> {
        let mut changes = Changes::None;
        Ok((self.check_with(input, unpacked, None, Some(&mut changes))?.report, changes))
    }

    fn check_with(
        &self,
        input: &Input,
        unpacked: Unpacked,
        new_baseline: Option<&Path>,
        changes: Option<&mut Changes>,
    ) -> Result<Outcome, Error> {
        let name = input.name() + &unpacked.suffix();
        let settings = self.settings(input, &unpacked.members);

        let key = |folder| baseline::key(folder, input, &unpacked.members);
        let mut accepted = new_baseline.map(|folder| Entry::new(key(folder)));
        let baseline = if accepted.is_some() { None } else { self.baseline(&settings)? };
        let role = match (&mut accepted, &baseline) {
            (Some(entry), _) => Role::Record(entry),
            (None, Some(baseline)) => Role::accept(baseline, input, &unpacked),
            (None, None) => Role::None,
        };

        let checksum = unpacked.content.as_deref().ok().map(Checksum::of);
        let view = View::new(input, &unpacked.members);
        let outcome = unpacked.content.and_then(|bytes| {
            let copies = if changes.is_some() { COPIES_FOR_FIXING } else { 0 };
            memory::require_for_check(&bytes, settings.level(), copies)?;
            panics::contain(|| self.examine(&name, bytes, &view, &settings, role, changes))
        });
        let mut report = outcome.unwrap_or_else(|refusal| FileReport::new(name, refusal.into_report()));
        report.profile = settings.profile();
        report.archive = unpacked.is_in_archive.then(|| input.name());
        report.archive_continues = unpacked.has_successor;
        report.checksum = checksum;
        report.notes.extend(unpacked.has_trailing_bytes.then(|| TRAILING_BYTES.to_owned()));
        Ok(Outcome { report, accepted })
    }

    fn baseline(&self, settings: &Settings<'_>) -> Result<Option<Arc<Baseline>>, Error> {
        match (&self.baseline, &self.configured_baselines, settings.baseline()) {
            (None, Some(baselines), Some(path)) => baselines.get(path).map(Some),
            (given, ..) => Ok(given.clone()),
        }
    }

    fn examine(
        &self,
        name: &str,
        bytes: Buffer,
        view: &View<'_>,
        settings: &Settings<'_>,
        role: Role<'_>,
        changes: Option<&mut Changes>,
    ) -> FileReport {
        let mut options = Options::default()
            .with_level(settings.level().for_checker())
            .with_max_findings(self.max_findings);
        options.collect_edits = changes.is_some();
        let schemas = SchemaSettings {
            schema: settings.schema(),
            dirs: &settings.schema_dirs(),
            as_published: settings.as_published(),
            rules: &settings.rules(),
            pinned: None,
        };
        let mut exchange = if bytes.len() < LARGE_FILE_BYTES {
            Exchange::read(bytes)
        } else {
            // One thread compiles the schema while the others index the file.
            let start = Exchange::read(&bytes[..HEADER_BYTES]);
            rayon::join(|| self.resolver.prepare(&start, schemas, options.level), || Exchange::read(bytes)).1
        };
        let readiness = self.resolver.make_ready(&mut exchange, schemas, options.level);
        let has_baseline = !matches!(role, Role::None);
        let run = |pinned: Option<&'static Edition>, accept: &mut dyn FnMut(&Candidate<'_>) -> bool| {
            let mut policy = FilePolicy { settings, accept, has_baseline };
            let mut checked = self.resolver.check(
                &exchange,
                &readiness,
                SchemaSettings { pinned, ..schemas },
                &options,
                &mut policy,
            );
            if !checked.report.needs.is_empty() {
                checked.report = other_files::follow(&exchange, checked.report, view, &options, &mut policy);
            }
            FileReport {
                schema: checked.schema,
                edition: checked.edition,
                notes: checked.notes,
                exporter: exporter(&exchange),
                ..FileReport::new(name.to_owned(), checked.report)
            }
            .with_rule_notes()
        };
        let is_at_hand = |edition| self.resolver.open(schemas).1.edition(edition).is_some();
        let mut report =
            role.check(&Check { header: &exchange.header().schemas, is_at_hand: &is_at_hand, run: &run });
        if let Some(changes) = changes {
            *changes = Changes::of(&exchange, std::mem::take(&mut report.edits));
        }
        report
    }
}

/// The severities of the settings, less what a baseline accepts.
struct FilePolicy<'a> {
    settings: &'a Settings<'a>,
    accept: &'a mut dyn FnMut(&Candidate<'_>) -> bool,
    has_baseline: bool,
}

impl Policy for FilePolicy<'_> {
    fn severity(&mut self, finding: &Candidate<'_>) -> Option<Severity> {
        self.settings.severity(finding).filter(|_| !(self.accept)(finding))
    }

    fn keeps_no_state(&self) -> bool {
        !self.has_baseline
    }
}

/// The system that made the model or, where the header names none, the one that wrote the file.
fn exporter(exchange: &Exchange) -> Option<String> {
    let header = exchange.header();
    let name = [&header.originating_system, &header.preprocessor_version]
        .into_iter()
        .find(|name| !["", "unknown"].iter().any(|blank| name.trim().eq_ignore_ascii_case(blank)))?;
    let name: String = name.chars().take(MAX_EXPORTER_CHARACTERS).collect();
    Some(name.split_whitespace().collect::<Vec<_>>().join(" "))
}
