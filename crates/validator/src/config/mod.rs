//! `stepcheck.toml`, and the settings that it and the builder give each file.

mod base;
mod file;
mod finder;
mod patterns;
mod severity;
mod unknown_names;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use stepcheck_check::{Candidate, Severity};
use stepcheck_express::own_rules::RuleFile;

use crate::report::{Level, Profile};

pub use base::FolderCopy;
pub use finder::{ConfigChoice, FILE_NAME, Finder};
pub use patterns::Patterns;
pub use severity::{Action, Selector, Severities};
pub use unknown_names::UsedConfigs;

/// The settings from one source: the top of a configuration, an override, or the builder.
#[derive(Debug, Default)]
pub struct Layer {
    pub level: Option<Level>,
    pub profile: Option<Profile>,
    pub schema: Option<PathBuf>,
    pub schema_dirs: Vec<PathBuf>,
    pub as_published: Option<bool>,
    pub rules: Vec<Arc<RuleFile>>,
    pub deny_warnings: Option<bool>,
    /// The builder's own is read at once, and so is not here.
    pub baseline: Option<PathBuf>,
    pub severities: Severities,
}

/// One `stepcheck.toml`. The default stands for none.
#[derive(Debug, Default)]
pub struct Config {
    path: PathBuf,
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
    pub fn settings<'a>(&'a self, path: &Path, options: &'a Layer) -> Settings<'a> {
        let overrides = self.overrides.iter().rev();
        let matching = overrides.filter(|(paths, _)| paths.covers(path, &self.folder, false));
        let mut layers = vec![options];
        layers.extend(matching.map(|(_, layer)| layer));
        layers.push(&self.base);
        layers.iter().for_each(|layer| layer.severities.mark_applied());
        Settings { layers }
    }

    fn layers(&self) -> impl Iterator<Item = &Layer> {
        std::iter::once(&self.base).chain(self.overrides.iter().map(|(_, layer)| layer))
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

    pub fn profile(&self) -> Profile {
        self.layers.iter().find_map(|layer| layer.profile).unwrap_or_default()
    }

    pub fn schema(&self) -> Option<&Path> {
        self.layers.iter().find_map(|layer| layer.schema.as_deref())
    }

    pub fn schema_dirs(&self) -> Vec<PathBuf> {
        let dirs = self.layers.iter().flat_map(|layer| &layer.schema_dirs);
        dirs.cloned().collect()
    }

    pub fn as_published(&self) -> bool {
        self.layers.iter().find_map(|layer| layer.as_published).unwrap_or_default()
    }

    /// Those of all layers, each once.
    pub fn rules(&self) -> Vec<Arc<RuleFile>> {
        let mut seen = foldhash::HashSet::default();
        self.layers.iter().flat_map(|layer| &layer.rules).filter(|&file| seen.insert(file)).cloned().collect()
    }

    pub fn baseline(&self) -> Option<&Path> {
        self.layers.iter().find_map(|layer| layer.baseline.as_deref())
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
            None => self.profile().severity(finding),
        };
        match self.layers.iter().find_map(|layer| layer.deny_warnings) {
            Some(true) => Some(Severity::Error),
            _ => Some(severity),
        }
    }
}
