//! The text of `stepcheck.toml`.

use std::path::{Path, PathBuf};

use serde::Deserialize;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::base::Base;
use super::{Config, FolderCopy, Layer, Patterns, Selector, Severities};
use crate::error::{Error, ErrorKind};
use crate::report::{Level, Profile};
use crate::{own_rules, paths, text};

const VERSION: u32 = 1;

const SETTINGS: &[&str] = &[
    "schema",
    "schema-dirs",
    "as-published",
    "rules",
    "level",
    "profile",
    "allow",
    "warn",
    "deny",
    "deny-warnings",
    "baseline",
];
const ONLY_AT_THE_TOP: [&str; 3] = ["version", "exclude", "overrides"];
const ONLY_IN_OVERRIDES: [&str; 1] = ["paths"];

/// The top of the file, or one of its `[[overrides]]`.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "kebab-case")]
struct Section {
    schema: Option<String>,
    schema_dirs: Vec<PathBuf>,
    as_published: Option<bool>,
    rules: Option<Spanned<Paths>>,
    level: Option<Level>,
    profile: Option<Profile>,
    allow: Vec<Selector>,
    warn: Vec<Selector>,
    deny: Vec<Selector>,
    deny_warnings: Option<bool>,
    baseline: Option<PathBuf>,
    exclude: Vec<String>,
    paths: Vec<String>,
    overrides: Vec<Spanned<Section>>,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "expected a path, or a list of paths")]
enum Paths {
    One(PathBuf),
    Several(Vec<PathBuf>),
}

/// What is wrong, and at which byte.
struct Fault(usize, String);

impl From<toml::de::Error> for Fault {
    fn from(error: toml::de::Error) -> Fault {
        let start = error.span().map_or(0, |span| span.start);
        Fault(start, error.message().to_owned())
    }
}

pub fn load(path: &Path, copy: Option<&FolderCopy>) -> Result<Config, Error> {
    let text = text::read(path)?;
    parse(&text, path, copy).map_err(|Fault(offset, message)| {
        let line = 1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count();
        let shown = path.strip_prefix(paths::working_folder()).unwrap_or(path);
        Error::new(ErrorKind::Malformed, format!("{}:{line}: {message}", shown.display())).at(path)
    })
}

fn parse(text: &str, path: &Path, copy: Option<&FolderCopy>) -> Result<Config, Fault> {
    let folder = paths::folder_of(path);
    let base = Base { folder: &folder, copy };
    let table = DeTable::parse(text)?;
    // The version comes first: a later format may well have keys that this one lacks.
    check_version(table.get_ref())?;
    check_keys(table.get_ref(), &ONLY_AT_THE_TOP)?;
    let overrides = table.get_ref().get("overrides").and_then(|value| value.get_ref().as_array());
    for section in overrides.into_iter().flatten() {
        if let DeValue::Table(section) = section.get_ref() {
            check_keys(section, &ONLY_IN_OVERRIDES)?;
        }
    }
    let exclude_at = table.get_ref().get("exclude").map_or(0, |value| value.span().start);

    let top = Section::deserialize(toml::Deserializer::from(table))?;
    let overrides = top.overrides.iter().map(|section| {
        let fault = |message| Fault(section.span().start, message);
        let section = section.get_ref();
        if section.paths.is_empty() {
            return Err(fault("an override needs `paths`, such as paths = [\"suppliers/**\"]".into()));
        }
        Ok((Patterns::new(&section.paths).map_err(fault)?, section.layer(&base)?))
    });
    Ok(Config {
        exclude: Patterns::new(&top.exclude).map_err(|message| Fault(exclude_at, message))?,
        base: top.layer(&base)?,
        overrides: overrides.collect::<Result<_, _>>()?,
        path: path.to_owned(),
        folder,
    })
}

fn check_version(table: &DeTable<'_>) -> Result<(), Fault> {
    let Some(value) = table.get("version") else {
        return Ok(());
    };
    let number = value.get_ref().as_integer();
    number
        .and_then(|number| u64::from_str_radix(number.as_str(), number.radix()).ok())
        .ok_or_else(|| format!("`version` is a number: write version = {VERSION}"))
        .and_then(|version| text::require_version(version, VERSION))
        .map_err(|message| Fault(value.span().start, message))
}

fn check_keys(table: &DeTable<'_>, own_keys: &[&'static str]) -> Result<(), Fault> {
    let known = [SETTINGS, own_keys].concat();
    let Some(key) = table.keys().find(|key| !known.contains(&key.get_ref().as_ref())) else {
        return Ok(());
    };
    let name: &str = key.get_ref();
    let message = if ONLY_AT_THE_TOP.contains(&name) {
        format!("`{name}` belongs at the top of the file, above the first [[overrides]]")
    } else if ONLY_IN_OVERRIDES.contains(&name) {
        format!("`{name}` belongs under an [[overrides]] line")
    } else if let Some(meant) = text::meant(name, known.iter().copied()) {
        format!("unknown key `{name}`; did you mean `{meant}`?")
    } else {
        format!("unknown key `{name}`; the keys are {}", known.join(", "))
    };
    Err(Fault(key.span().start, message))
}

impl Section {
    fn layer(&self, folder: &Base<'_>) -> Result<Layer, Fault> {
        let mut rules = Vec::new();
        if let Some(value) = &self.rules {
            let paths = match value.get_ref() {
                Paths::One(path) => std::slice::from_ref(path),
                Paths::Several(paths) => paths,
            };
            let loaded =
                paths.iter().map(|path| own_rules::load(&folder.join(path))).collect::<Result<_, _>>();
            rules = loaded.map_err(|error| Fault(value.span().start, error.to_string()))?;
        }
        Ok(Layer {
            level: self.level,
            profile: self.profile,
            schema: self.schema.as_deref().map(|schema| name_or_path(schema, folder)),
            schema_dirs: self.schema_dirs.iter().map(|dir| folder.join(dir)).collect(),
            as_published: self.as_published,
            rules,
            deny_warnings: self.deny_warnings,
            baseline: self.baseline.as_ref().map(|path| folder.join(path)),
            severities: Severities::of_lists(&self.allow, &self.warn, &self.deny),
        })
    }
}

/// A schema's name has no dot or slash; anything else is a path from the configuration's folder.
fn name_or_path(schema: &str, folder: &Base<'_>) -> PathBuf {
    if schema.contains(['.', '/', '\\']) { folder.join(schema) } else { PathBuf::from(schema) }
}
