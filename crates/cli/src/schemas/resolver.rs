//! What a run knows about schemas: each folder listed once, and each schema compiled once.

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use stepcheck_check::{Checker, Level, Options, Policy, Report};
use stepcheck_p21::Exchange;

use super::cache::Cache;
use super::choosing::Choices;
use super::file::{Failure, SchemaFile};
use super::folder::Folder;
use super::offer::{Key, Offer};
use super::shelf::Shelf;
use super::source::{self, Missing, SchemaSource, Target, is_path};
use super::store::Store;
use crate::error::Error;
use crate::text;

/// The `--schema` and `--schema-dir` settings of one file.
#[derive(Clone, Copy)]
pub struct Selection<'a> {
    pub schema: Option<&'a Path>,
    pub dirs: &'a [PathBuf],
}

/// A report, and what it was made with.
pub struct Checked {
    pub report: Report,
    /// The names of the schemas used, as declared.
    pub schema: Option<String>,
    /// Their ids in the catalogue.
    pub edition: Option<String>,
    /// Remarks on the whole file.
    pub notes: Vec<String>,
}

/// Shared by all files. Nothing that it does under a lock uses rayon, so tasks may wait for it.
#[derive(Default)]
pub struct Resolver {
    store: OnceLock<Option<Arc<Folder>>>,
    folders: Cache<PathBuf, Arc<Folder>>,
    files: Cache<PathBuf, Arc<SchemaFile>>,
    /// By the schema, and whether it is only an outline.
    checkers: Cache<(Key, bool), Result<Arc<Checker>, Failure>>,
}

impl Resolver {
    /// Refuses settings that no file could be checked with.
    pub fn validate(&self, selection: Selection<'_>) -> Result<(), Error> {
        for dir in selection.dirs {
            dir.read_dir().map_err(Error::file("read the schema folder", dir))?;
        }
        let (source, shelf) = self.open(selection);
        match (&source, selection.schema) {
            (SchemaSource::Name(name), Some(value)) => match source.target(&shelf, &[]) {
                Ok(_) => Ok(()),
                Err(missing) if SchemaSource::is_known_name(value) => Err(usage(&missing)),
                Err(_) => Err(unknown_name(name)),
            },
            (SchemaSource::File(file), _) if file.edition().is_some() => Ok(()),
            // Past a limit the files are still checked for syntax, and get `limit-exceeded`.
            (SchemaSource::File(file), _) => match self.only_checker(file, &shelf) {
                Some(Err(failure)) if !failure.is_limit => Err(Error::Usage(failure.message)),
                _ => Ok(()),
            },
            _ => Ok(()),
        }
    }

    /// Checks each DATA section against the schema that fits it.
    pub fn check(
        &self,
        exchange: &Exchange,
        selection: Selection<'_>,
        options: &Options,
        policy: &mut dyn Policy,
    ) -> Checked {
        if options.level == Level::Syntax || !exchange.is_step() {
            let report = stepcheck_check::check(exchange, &[], options, policy);
            return Checked { report, schema: None, edition: None, notes: Vec::new() };
        }
        let (source, shelf) = self.open(selection);
        Choices::new(self, &source, &shelf, exchange, options.level).check(options, policy)
    }

    /// Compiles the schema that a file which starts like `start` will probably need.
    pub fn prepare(&self, start: &Exchange, selection: Selection<'_>, level: Level) {
        if level > Level::Syntax && start.is_step() {
            let (source, shelf) = self.open(selection);
            Choices::new(self, &source, &shelf, start, level);
        }
    }

    /// The schemas that `--schema` allows when there is no header to go by, the preferred first.
    pub fn offers(&self, source: &SchemaSource, shelf: &Shelf) -> Result<Vec<Offer>, Error> {
        match source.target(shelf, &[]).map_err(|missing| usage(&missing))? {
            Target::Fixed(offer) => Ok(vec![offer]),
            Target::Open { shelf, request, .. } => Ok(shelf.offers(&request).collect()),
        }
    }

    /// What `--schema` means, and where schemas are looked for.
    pub fn open(&self, selection: Selection<'_>) -> (SchemaSource, Shelf) {
        let source = selection.schema.map_or(SchemaSource::Header, |value| self.source(value));
        let mut folders = Vec::new();
        if let SchemaSource::Folder(folder) = &source {
            folders.push(Arc::clone(folder));
        }
        folders.extend(selection.dirs.iter().map(|dir| self.folder(dir)));
        let store = || Store::locate().ok().map(|store| Arc::new(Folder::of_store(&store)));
        folders.extend(self.store.get_or_init(store).clone());
        (source, Shelf { folders })
    }

    /// A checker that can go as deep as `level`.
    pub fn checker(&self, offer: &Offer, shelf: &Shelf, level: Level) -> Result<Arc<Checker>, Failure> {
        if let Offer::Published(edition, file) = offer
            && level < Level::Rules
        {
            let compile = || Ok(Arc::new(Checker::new(file.outline()?.resolve(&edition.schema)?)));
            return self.checkers.get_or_work((offer.key(), true), compile);
        }
        self.checkers.get_or_work((offer.key(), false), || {
            let mut shelf = shelf.clone();
            // A short form's modules are looked for beside it first.
            if let Offer::Own(_, file) = offer {
                shelf.folders.insert(0, self.folder(&crate::paths::folder_of(&file.path)));
            }
            shelf.compile(offer).map(|schema| Arc::new(Checker::new(schema)))
        })
    }

    /// The checker of a file that leaves the header nothing to choose.
    fn only_checker(&self, file: &Arc<SchemaFile>, shelf: &Shelf) -> Option<Result<Arc<Checker>, Failure>> {
        match file.library().map(|library| library.schema_names().collect::<Vec<_>>()).as_deref() {
            Ok([]) => {
                let message = format!("{} holds no EXPRESS schema", file.path.display());
                Some(Err(Failure { message, is_limit: false }))
            }
            Ok([only]) => Some(self.checker(&Offer::of_file(only, file), shelf, Level::Rules)),
            Ok(_) => None,
            Err(failure) => Some(Err(failure.clone())),
        }
    }

    fn source(&self, value: &Path) -> SchemaSource {
        let metadata = if SchemaSource::is_known_name(value) { None } else { value.metadata().ok() };
        match metadata {
            Some(metadata) if metadata.is_dir() => SchemaSource::Folder(self.folder(value)),
            None if !is_path(value) => SchemaSource::Name(value.to_string_lossy().into_owned()),
            // If the file is not there, reading it will say so.
            _ => {
                let size = metadata.map_or(0, |metadata| metadata.len());
                let file = || Arc::new(SchemaFile::new(value.to_owned(), size));
                SchemaSource::File(self.files.get(value.to_owned(), file))
            }
        }
    }

    fn folder(&self, path: &Path) -> Arc<Folder> {
        self.folders.get(path.to_owned(), || Arc::new(Folder::new(path.to_owned())))
    }
}

fn usage(missing: &Missing) -> Error {
    Error::Usage(format!("{}; {}", missing.message, missing.help))
}

pub fn unknown_name(name: &str) -> Error {
    let names: Vec<(String, &str)> =
        source::known_names().map(|known| (known.to_lowercase().replace('_', "-"), known)).collect();
    let nearest = text::nearest(name, names.iter().map(|(folded, _)| folded.as_str()));
    let hint = match names.iter().find(|(folded, _)| Some(folded.as_str()) == nearest) {
        Some((_, known)) => format!("did you mean {known}? "),
        None => String::new(),
    };
    Error::Usage(format!("there is no schema `{name}`; {hint}`stepcheck schema list` shows all"))
}
