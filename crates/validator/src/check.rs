//! Checks one model, under the settings that apply to it.

use std::path::{Path, PathBuf};

use stepcheck_check::{Candidate, Options};
use stepcheck_p21::{Buffer, Exchange};

use super::panics;
use crate::args::CheckArgs;
use crate::baseline::{self, Accepted, Baseline};
use crate::config::{Finder, Layer, Settings};
use crate::error::Error;
use crate::input::{Input, Selection, Unpacked};
use crate::paths;
use crate::report::{FileReport, Level};
use crate::schemas::{self, Resolver};

const LARGE_FILE_BYTES: usize = 1 << 20;
const HEADER_BYTES: usize = 8 << 10;
const MAX_EXPORTER_CHARACTERS: usize = 200;

/// What all files of a run share.
pub struct Context {
    pub selection: Selection,
    command_line: Layer,
    max_findings: usize,
    resolver: Resolver,
    baseline: BaselineUse,
}

enum BaselineUse {
    None,
    Apply(Baseline),
    /// Accept every finding, for a baseline in this folder.
    Record(PathBuf),
}

pub struct Outcome {
    pub report: FileReport,
    /// The file's name in the baseline that is being written, and its findings.
    pub accepted: Option<(String, Accepted)>,
    /// Whether the destination holds this report already.
    pub is_written: bool,
}

impl From<FileReport> for Outcome {
    fn from(report: FileReport) -> Outcome {
        Outcome { report, accepted: None, is_written: false }
    }
}

impl Context {
    pub fn new(args: &'static CheckArgs) -> Result<Context, Error> {
        let baseline = match (&args.severity.baseline, &args.severity.write_baseline) {
            (Some(path), _) => BaselineUse::Apply(Baseline::load(path)?),
            (_, Some(path)) => BaselineUse::Record(paths::folder_of(path)),
            _ => BaselineUse::None,
        };
        let resolver = Resolver::default();
        let command_line = Layer::of_command_line(args);
        if args.level != Some(Level::Syntax) && (args.schema.is_some() || !args.schema_dir.is_empty()) {
            // The schema may be in a folder that only the configuration names.
            let first = paths::absolute(args.paths.first().map_or(Path::new("."), PathBuf::as_path));
            let config = Finder::new(args)?.in_folder(&first)?;
            let dirs = &config.settings(&first, &command_line).schema_dirs();
            resolver.validate(schemas::SchemaSettings { schema: args.schema.as_deref(), dirs })?;
        }
        Ok(Context {
            selection: Selection::new(args)?,
            command_line,
            max_findings: args.max_findings,
            resolver,
            baseline,
        })
    }

    /// The level that this run asks for the file that an earlier run reported on.
    pub fn level_of(&self, input: &Input, report: &FileReport) -> Level {
        let members = report.file.strip_prefix(report.input()).unwrap_or_default();
        let members: Vec<_> = members.split('!').skip(1).map(str::to_owned).collect();
        self.settings(input, &members).level()
    }

    fn settings<'a>(&'a self, input: &'a Input, members: &[String]) -> Settings<'a> {
        input.config.settings(&input.location_of(members), &self.command_line)
    }

    pub fn check(&self, input: &Input, unpacked: Unpacked) -> Outcome {
        let members: String = unpacked.members.iter().flat_map(|member| ["!", member]).collect();
        let name = input.name() + &members;
        let key = |folder| baseline::key(folder, &input.absolute, &members);
        let settings = self.settings(input, &unpacked.members);

        let mut allowance = match &self.baseline {
            BaselineUse::Apply(baseline) => Some(baseline.allowance(&key(baseline.folder()))),
            _ => None,
        };
        let mut accepted = match &self.baseline {
            BaselineUse::Record(folder) => Some((key(folder), Accepted::default())),
            _ => None,
        };
        let mut policy = |finding: &Candidate<'_>| {
            let severity = settings.severity(finding)?;
            if let Some((_, accepted)) = &mut accepted {
                accepted.add(finding.code, finding.fingerprint());
                return None;
            }
            let is_known =
                allowance.as_mut().is_some_and(|left| left.take(finding.code, || finding.fingerprint()));
            (!is_known).then_some(severity)
        };

        let outcome = unpacked
            .content
            .and_then(|bytes| panics::contain(|| self.examine(&name, bytes, &settings, &mut policy)));
        let mut report = outcome.unwrap_or_else(|refusal| FileReport::new(name, refusal.into_report()));
        report.archive = unpacked.is_in_archive.then(|| input.name());
        report.archive_continues = unpacked.has_successor;
        Outcome { accepted, ..Outcome::from(report) }
    }

    fn examine(
        &self,
        name: &str,
        bytes: Buffer,
        settings: &Settings<'_>,
        policy: &mut dyn stepcheck_check::Policy,
    ) -> FileReport {
        let options =
            Options::default().with_level(settings.level().level()).with_max_findings(self.max_findings);
        let selection = schemas::SchemaSettings { schema: settings.schema(), dirs: &settings.schema_dirs() };
        let exchange = if bytes.len() < LARGE_FILE_BYTES {
            Exchange::read(bytes)
        } else {
            // One thread compiles the schema while the others index the file.
            let start = Exchange::read(&bytes[..HEADER_BYTES]);
            rayon::join(|| self.resolver.prepare(&start, selection, options.level), || Exchange::read(bytes))
                .1
        };
        let checked = self.resolver.check(&exchange, selection, &options, policy);
        FileReport {
            schema: checked.schema,
            edition: checked.edition,
            notes: checked.notes,
            exporter: exporter(&exchange),
            ..FileReport::new(name.to_owned(), checked.report)
        }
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
