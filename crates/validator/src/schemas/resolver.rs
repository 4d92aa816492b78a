//! What a validator knows about schemas: each folder listed once, and each schema compiled once.

use std::path::{Path, PathBuf};
use std::sync::{Arc, PoisonError, RwLock};

use stepcheck_check::{Checker, Level, Options, Policy, Report};
use stepcheck_express::Library;
use stepcheck_express::own_rules::RuleFile;
use stepcheck_p21::Exchange;
use stepcheck_schemas::{Catalogue, Edition};

use super::bundle;
use super::cache::Cache;
use super::candidate::{CandidateId, SchemaCandidate};
use super::declared_names::DeclaredNames;
use super::editions::FileSchemas;
use super::file::{SchemaError, SchemaFile};
use super::folder::Folder;
use super::install::Installer;
use super::lookup::{self, Candidates, MissingSchema, SchemaOption, is_path};
use super::on_demand::{Consent, Need, OnDemand};
use super::once_map::OnceMap;
use super::other_releases;
use super::readiness::Readiness;
use super::search_path::{SearchPath, distinct};
use super::store::Store;
use crate::error::{Error, ErrorKind};
use crate::text;

/// The settings of one file that decide on its schema.
#[derive(Clone, Copy, Default)]
pub struct SchemaSettings<'a> {
    pub schema: Option<&'a Path>,
    pub dirs: &'a [PathBuf],
    pub as_published: bool,
    pub rules: &'a [Arc<RuleFile>],
    /// As [`SearchPath::pinned`].
    pub pinned: Option<&'static Edition>,
}

/// A report, and what it was made with.
pub struct SchemaReport {
    pub report: Report,
    /// The names of the schemas used, as declared.
    pub schema: Option<String>,
    /// Their ids in the catalogue.
    pub edition: Option<String>,
    /// Remarks on the whole file.
    pub notes: Vec<String>,
}

/// Shared by all files. Nothing that it does under a lock uses rayon, so tasks may wait for it.
pub struct Resolver {
    /// With its folder as last listed.
    store: Option<(Store, RwLock<Arc<Folder>>)>,
    bundle: Option<Arc<Folder>>,
    on_demand: Option<OnDemand>,
    cache: Option<Cache>,
    /// By the id of an edition.
    declared: OnceMap<&'static str, Option<Arc<DeclaredNames>>>,
    folders: OnceMap<PathBuf, Arc<Folder>>,
    files: OnceMap<PathBuf, Arc<SchemaFile>>,
    checkers: OnceMap<CheckerKey, Result<Arc<Checker>, SchemaError>>,
}

#[derive(PartialEq, Eq, Hash)]
struct CheckerKey {
    schema: CandidateId,
    as_published: bool,
    rules: Vec<Arc<RuleFile>>,
}

impl Resolver {
    pub fn new(store: Option<Store>, cache: Option<Cache>) -> Resolver {
        let listed = |store: &Store| Arc::new(Folder::of_store(store).with_cache(cache.clone()));
        Resolver {
            store: store.map(|store| (store.clone(), RwLock::new(listed(&store)))),
            bundle: (!bundle::FILES.is_empty()).then(|| Arc::new(Folder::of_bundle(bundle::FILES))),
            on_demand: None,
            cache,
            declared: OnceMap::default(),
            folders: OnceMap::default(),
            files: OnceMap::default(),
            checkers: OnceMap::default(),
        }
    }

    /// Lets it install what a file lacks.
    pub fn with_consent(self, consent: Option<Consent>) -> Resolver {
        let installer = self.store.as_ref().map(|(store, _)| Installer::new(store.clone()));
        Resolver { on_demand: installer.zip(consent).map(|(it, consent)| OnDemand::new(it, consent)), ..self }
    }

    /// Installs what `need` gives, if there is consent. Gives a remark if that fails.
    pub fn provide(&self, need: impl Fn() -> Option<Need>) -> Option<String> {
        let (store, folder) = self.store.as_ref()?;
        let reopen = || {
            *folder.write().unwrap_or_else(PoisonError::into_inner) =
                Arc::new(Folder::of_store(store).with_cache(self.cache.clone()))
        };
        self.on_demand.as_ref()?.provide(need, reopen)
    }

    pub fn store_folder(&self) -> Option<&Path> {
        self.store.as_ref().map(|(store, _)| store.folder())
    }

    /// Refuses settings that no file could be checked with.
    pub fn require_usable(&self, settings: SchemaSettings<'_>) -> Result<(), Error> {
        for dir in settings.dirs {
            dir.read_dir().map_err(Error::file("read the schema folder", dir))?;
        }
        if let Some(failure) = self.provide(|| self.need(&[], settings).filter(|need| need.is_required)) {
            return Err(Error::new(ErrorKind::Install, failure));
        }
        let (option, search_path) = self.open(settings);
        match (&option, settings.schema) {
            (SchemaOption::Name(name), Some(value)) => match option.candidates(&search_path, &[]) {
                Ok(_) => Ok(()),
                Err(missing) if SchemaOption::is_known_name(value) => Err(unavailable(&missing)),
                Err(_) => Err(unknown_name(name)),
            },
            (SchemaOption::File(file), _) if file.edition().is_some() => Ok(()),
            // Past a limit the files are still checked for syntax, and get `limit-exceeded`.
            (SchemaOption::File(file), _) => match self.only_checker(file, &search_path) {
                Some(Err(failure)) if !failure.is_limit => Err(Error::schema(failure.message)),
                _ => Ok(()),
            },
            _ => Ok(()),
        }
    }

    /// Checks each DATA section against the schema that fits it.
    pub fn check(
        &self,
        exchange: &Exchange,
        readiness: &Readiness,
        settings: SchemaSettings<'_>,
        options: &Options,
        policy: &mut dyn Policy,
    ) -> SchemaReport {
        let mut checked = if options.level == Level::Syntax || !exchange.is_step() || !readiness.is_ready() {
            let report = stepcheck_check::check(exchange, &[], options, policy);
            SchemaReport { report, schema: None, edition: None, notes: Vec::new() }
        } else {
            let (option, search_path) = self.open(settings);
            let mut checked =
                FileSchemas::new(self, &option, &search_path, exchange, options.level).check(options, policy);
            other_releases::add_notes(&mut checked, exchange, self, &search_path);
            checked
        };
        readiness.explain(&mut checked);
        checked
    }

    /// Compiles the schema that a file which starts like `start` will probably need.
    pub fn prepare(&self, start: &Exchange, settings: SchemaSettings<'_>, level: Level) {
        if level > Level::Syntax && start.is_step() {
            let (option, search_path) = self.open(settings);
            FileSchemas::new(self, &option, &search_path, start, level);
        }
    }

    /// The schemas that `--schema` allows when there is no header to go by, the preferred first.
    pub fn candidates(
        &self,
        option: &SchemaOption,
        search_path: &SearchPath,
    ) -> Result<Vec<SchemaCandidate>, Error> {
        match option.candidates(search_path, &[]).map_err(|missing| unavailable(&missing))? {
            Candidates::Fixed(candidate) => Ok(vec![candidate]),
            Candidates::Open { search_path, request, .. } => Ok(search_path.candidates(&request).collect()),
        }
    }

    /// What `--schema` means, and where schemas are looked for.
    pub fn open(&self, settings: SchemaSettings<'_>) -> (SchemaOption, SearchPath) {
        let option = settings.schema.map_or(SchemaOption::Header, |value| self.option(value));
        let mut folders = Vec::new();
        if let SchemaOption::Folder(folder) = &option {
            folders.push(Arc::clone(folder));
        }
        folders.extend(settings.dirs.iter().map(|dir| self.folder(dir)));
        let store = self
            .store
            .iter()
            .map(|(_, folder)| folder.read().unwrap_or_else(PoisonError::into_inner).clone());
        folders.extend(store.chain(self.bundle.clone()));
        let SchemaSettings { as_published, pinned, rules, .. } = settings;
        (option, SearchPath { folders, as_published, rules: rules.to_vec(), pinned })
    }

    /// A checker that can go as deep as `level`.
    pub fn checker(
        &self,
        candidate: &SchemaCandidate,
        search_path: &SearchPath,
        level: Level,
    ) -> Result<Arc<Checker>, SchemaError> {
        let plain = self.plain_checker(candidate, search_path)?;
        let SearchPath { as_published, rules, .. } = search_path;
        if rules.is_empty() || level < Level::Rules {
            return Ok(plain);
        }
        let key = CheckerKey { schema: candidate.id(), as_published: *as_published, rules: rules.clone() };
        self.checkers.get_or_work(key, || Ok(Arc::new(Checker::new(plain.schema().with_rules(rules)?))))
    }

    /// Without the user's own rules.
    fn plain_checker(
        &self,
        candidate: &SchemaCandidate,
        search_path: &SearchPath,
    ) -> Result<Arc<Checker>, SchemaError> {
        let as_published = search_path.as_published;
        let key = CheckerKey { schema: candidate.id(), as_published, rules: Vec::new() };
        self.checkers.get_or_work(key, || {
            if let (SchemaCandidate::Published(edition, file), Some(cache)) = (candidate, &self.cache) {
                return cache.checker(edition, file, as_published).map(Arc::new);
            }
            let mut search_path = search_path.clone();
            // A short form's modules are looked for beside it first.
            if let SchemaCandidate::Own(_, file) = candidate
                && !file.is_bundled()
            {
                search_path.folders.insert(0, self.folder(&crate::paths::folder_of(&file.path)));
            }
            search_path.compile(candidate).map(|schema| Arc::new(Checker::new(schema)))
        })
    }

    /// The schemas, other than built-in ones, that seem to declare an entity, type or rule `name`:
    /// the `preferred` editions, the catalogue's others, then the user's own.
    pub fn declaring<'a>(
        &'a self,
        search_path: &'a SearchPath,
        name: &'a str,
        preferred: Vec<&'static Edition>,
    ) -> impl Iterator<Item = SchemaCandidate> + 'a {
        let editions = preferred.into_iter().chain(&Catalogue::get().editions);
        let published = editions.filter(|edition| self.may_declare(search_path, edition, name));
        let published = published.filter_map(|edition| search_path.edition(edition));
        let files = search_path.folders.iter().flat_map(|folder| folder.files());
        let own = files
            .filter(|file| !file.looks_published() && file.may_declare(name) && file.edition().is_none());
        let own = own.flat_map(|file| {
            let roots = file.library().map(Library::root_names).unwrap_or_default();
            roots.into_iter().map(|root| SchemaCandidate::Own(root.to_owned(), Arc::clone(file)))
        });
        distinct(published.chain(own))
    }

    /// With the cache, this needs no look at the edition's file.
    fn may_declare(&self, search_path: &SearchPath, edition: &'static Edition, name: &str) -> bool {
        let in_file = || match search_path.edition(edition)? {
            SchemaCandidate::Published(_, file) => Some(file),
            _ => None,
        };
        let cached = || self.cache.as_ref()?.names(edition, || Some(in_file()?.declared_names().clone()));
        match self.declared.get(&edition.id, || cached().map(Arc::new)) {
            Some(names) => names.has(name),
            None => in_file().is_some_and(|file| file.may_declare(name)),
        }
    }

    /// The checkers that files have needed so far, by the names of their schemas.
    pub fn checkers(&self) -> Vec<Arc<Checker>> {
        let mut checkers: Vec<_> = self.checkers.values().into_iter().flatten().collect();
        checkers.sort_by(|a, b| a.schema().name().cmp(b.schema().name()));
        checkers
    }

    /// The checker of a file that leaves the header nothing to choose.
    fn only_checker(
        &self,
        file: &Arc<SchemaFile>,
        search_path: &SearchPath,
    ) -> Option<Result<Arc<Checker>, SchemaError>> {
        match file.library().map(|library| library.schema_names().collect::<Vec<_>>()).as_deref() {
            Ok([]) => {
                let message = format!("{} holds no EXPRESS schema", file.path.display());
                Some(Err(SchemaError { message, is_limit: false }))
            }
            Ok([only]) => {
                Some(self.checker(&SchemaCandidate::of_file(only, file), search_path, Level::Rules))
            }
            Ok(_) => None,
            Err(failure) => Some(Err(failure.clone())),
        }
    }

    fn option(&self, value: &Path) -> SchemaOption {
        let metadata = if SchemaOption::is_known_name(value) { None } else { value.metadata().ok() };
        match metadata {
            Some(metadata) if metadata.is_dir() => SchemaOption::Folder(self.folder(value)),
            None if !is_path(value) => SchemaOption::Name(value.to_string_lossy().into_owned()),
            // If the file is not there, reading it will say so.
            _ => {
                let size = metadata.map_or(0, |metadata| metadata.len());
                let file =
                    || Arc::new(SchemaFile::new(value.to_owned(), size).with_cache(self.cache.clone()));
                SchemaOption::File(self.files.get(value.to_owned(), file))
            }
        }
    }

    fn folder(&self, path: &Path) -> Arc<Folder> {
        self.folders
            .get(path.to_owned(), || Arc::new(Folder::new(path.to_owned()).with_cache(self.cache.clone())))
    }
}

fn unavailable(missing: &MissingSchema) -> Error {
    Error::schema(format!("{}; {}", missing.message, missing.help))
}

pub fn unknown_name(name: &str) -> Error {
    let hint = text::meant(name, lookup::known_names())
        .map(|known| format!("did you mean {known}? "))
        .unwrap_or_default();
    Error::schema(format!("there is no schema `{name}`; {hint}`stepcheck schema list` shows all"))
}
