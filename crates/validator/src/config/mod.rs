//! `stepcheck.toml`, and the settings that it and the command line give each file.

mod file;
mod finder;
mod patterns;
mod severity;

use std::path::{Path, PathBuf};

use stepcheck_check::{Candidate, Severity};

use crate::args::CheckArgs;
use crate::report::Level;

pub use finder::Finder;
pub use patterns::Patterns;
pub use severity::Selector;
use severity::{Action, Severities};

/// The settings from one source: the top of a configuration, an override, or the command line.
#[derive(Debug, Default)]
pub struct Layer {
    level: Option<Level>,
    schema: Option<PathBuf>,
    schema_dirs: Vec<PathBuf>,
    deny_warnings: Option<bool>,
    severities: Severities,
}

impl Layer {
    pub fn of_command_line(args: &CheckArgs) -> Layer {
        let severity = &args.severity;
        let variable = std::env::var_os("STEPCHECK_SCHEMA_DIR").unwrap_or_default();
        let from_environment = std::env::split_paths(&variable).filter(|dir| !dir.as_os_str().is_empty());
        Layer {
            level: args.level,
            schema: args.schema.clone(),
            schema_dirs: args.schema_dir.iter().cloned().chain(from_environment).collect(),
            deny_warnings: severity.deny_warnings.then_some(true),
            severities: Severities::new(&severity.allow, &severity.warn, &severity.deny),
        }
    }
}

/// One `stepcheck.toml`. The default stands for none.
#[derive(Debug, Default)]
pub struct Config {
    /// Absolute. Patterns start from here.
    folder: PathBuf,
    exclude: Patterns,
    base: Layer,
    overrides: Vec<(Patterns, Layer)>,
}

impl Config {
    /// Whether the configuration excludes the absolute `path` or a folder above it.
    pub fn excludes(&self, path: &Path, is_folder: bool) -> bool {
        self.exclude.covers(path, &self.folder, is_folder)
    }

    /// The settings of the file at the absolute `path`.
    pub fn settings<'a>(&'a self, path: &Path, command_line: &'a Layer) -> Settings<'a> {
        let overrides = self.overrides.iter().rev();
        let matching = overrides.filter(|(paths, _)| paths.covers(path, &self.folder, false));
        let mut layers = vec![command_line];
        layers.extend(matching.map(|(_, layer)| layer));
        layers.push(&self.base);
        Settings { layers }
    }
}

/// The settings of one file.
pub struct Settings<'a> {
    /// The strongest first.
    layers: Vec<&'a Layer>,
}

impl Settings<'_> {
    pub fn level(&self) -> Level {
        let level = self.layers.iter().find_map(|layer| layer.level);
        level.unwrap_or(Level::Rules)
    }

    pub fn schema(&self) -> Option<&Path> {
        self.layers.iter().find_map(|layer| layer.schema.as_deref())
    }

    pub fn schema_dirs(&self) -> Vec<PathBuf> {
        let dirs = self.layers.iter().flat_map(|layer| &layer.schema_dirs);
        dirs.cloned().collect()
    }

    /// The severity to report a finding with, or `None` to suppress it.
    pub fn severity(&self, finding: &Candidate<'_>) -> Option<Severity> {
        let action = self
            .layers
            .iter()
            .find_map(|layer| layer.severities.action(finding.code, finding.rule, finding.entity));
        let severity = match action {
            Some(Action::Allow) => return None,
            Some(Action::Warn) => Severity::Warning,
            Some(Action::Deny) => Severity::Error,
            None => finding.code.severity(),
        };
        match self.layers.iter().find_map(|layer| layer.deny_warnings) {
            Some(true) => Some(Severity::Error),
            _ => Some(severity),
        }
    }
}
