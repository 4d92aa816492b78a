//! A folder of schemas, used in place.

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use stepcheck_schemas::{Catalogue, Edition, ShortNameTable, same_schema};

use super::bundle::{self, BundledFile};
use super::cache::Cache;
use super::file::SchemaFile;
use super::short_name_table::ShortNames;
use super::store::Store;

/// Keeps a mistaken `--schema-dir /` from searching the whole disk.
const MAX_FILES: usize = 100_000;

pub struct Folder {
    pub path: PathBuf,
    pub is_store: bool,
    cache: Option<Cache>,
    files: OnceLock<Result<Vec<Arc<SchemaFile>>, String>>,
    /// The file of each edition of the catalogue.
    editions: OnceLock<Vec<OnceLock<Option<Arc<SchemaFile>>>>>,
    short_names: OnceLock<ShortNames>,
}

impl Folder {
    /// Nothing is read until a schema is looked for.
    pub fn new(path: PathBuf) -> Folder {
        Folder {
            path,
            is_store: false,
            cache: None,
            files: OnceLock::new(),
            editions: OnceLock::new(),
            short_names: OnceLock::new(),
        }
    }

    pub fn with_cache(self, cache: Option<Cache>) -> Folder {
        Folder { cache, ..self }
    }

    pub fn of_store(store: &Store) -> Folder {
        Folder { is_store: true, ..Folder::new(store.folder().to_owned()) }
    }

    pub fn of_bundle(files: &'static [BundledFile]) -> Folder {
        let files: Vec<_> = files.iter().map(|file| Arc::new(SchemaFile::of_bundle(file))).collect();
        Folder { files: Ok(files).into(), ..Folder::new(bundle::FOLDER.into()) }
    }

    /// Every file in it and below it, whatever its name, in a stable order.
    pub fn files(&self) -> &[Arc<SchemaFile>] {
        self.listing().as_deref().unwrap_or_default()
    }

    /// Why it yields no files, if that is not because it has none.
    pub fn problem(&self) -> Option<&str> {
        self.listing().as_ref().err().map(String::as_str)
    }

    /// The file that holds this edition. Files of the right size are tried first, so the usual case
    /// opens no other.
    pub fn edition(&self, edition: &Edition) -> Option<&Arc<SchemaFile>> {
        let find = || {
            let of_its_size = self.files().iter().filter(|file| edition.may_have_size(file.size));
            let mut likely = of_its_size.chain(self.starting_with(&edition.schema));
            likely.find(|file| file.edition().is_some_and(|found| found.id == edition.id))
        };
        let all = &Catalogue::get().editions;
        let cells = self.editions.get_or_init(|| all.iter().map(|_| OnceLock::new()).collect());
        match all.element_offset(edition) {
            Some(place) => cells[place].get_or_init(|| find().cloned()).as_ref(),
            None => find(),
        }
    }

    /// The file that holds this table.
    pub fn table(&self, table: &ShortNameTable) -> Option<&Arc<SchemaFile>> {
        self.files().iter().find(|file| file.published_table().is_some_and(|found| found.id == table.id))
    }

    /// The rows of all its tables.
    pub fn short_names(&self) -> &ShortNames {
        self.short_names.get_or_init(|| {
            let tables = self.files().iter().filter(|file| file.is_table());
            ShortNames::of_tables(tables.filter_map(|file| file.source().ok()))
        })
    }

    /// The files whose first schema has this name.
    pub fn starting_with<'a>(&'a self, name: &str) -> impl Iterator<Item = &'a Arc<SchemaFile>> {
        self.files()
            .iter()
            .filter(move |file| file.first_schema().is_some_and(|first| same_schema(first, name)))
    }

    /// A file that declares a schema of exactly this name, first or after others.
    pub fn declaring(&self, name: &str) -> Option<&Arc<SchemaFile>> {
        let is_it = |other: &str| other.eq_ignore_ascii_case(name);
        let as_first = self.files().iter().find(|file| file.first_schema().is_some_and(is_it));
        as_first.or_else(|| {
            self.files().iter().find(|file| {
                !file.looks_published()
                    && file.may_declare(name)
                    && file.library().is_ok_and(|library| library.schema_names().any(is_it))
            })
        })
    }

    fn listing(&self) -> &Result<Vec<Arc<SchemaFile>>, String> {
        self.files.get_or_init(|| {
            if self.is_store && !Store::at(self.path.clone()).exists().map_err(|error| error.to_string())? {
                return Ok(Vec::new());
            }
            list(&self.path, self.cache.as_ref())
        })
    }
}

fn list(folder: &Path, cache: Option<&Cache>) -> Result<Vec<Arc<SchemaFile>>, String> {
    let mut walk = ignore::WalkBuilder::new(folder);
    walk.standard_filters(false).hidden(true).follow_links(true).sort_by_file_name(Ord::cmp);
    let mut files = Vec::new();
    for entry in walk.build() {
        let entry = match entry {
            Ok(entry) => entry,
            // A broken link or a closed subfolder must not hide the rest.
            Err(_) if folder.read_dir().is_ok() => continue,
            Err(error) => return Err(format!("cannot read the schema folder {error}")),
        };
        if let Some(metadata) = entry.metadata().ok().filter(|metadata| metadata.is_file()) {
            files.push(Arc::new(
                SchemaFile::new(entry.into_path(), metadata.len()).with_cache(cache.cloned()),
            ));
        }
        if files.len() > MAX_FILES {
            let folder = folder.display();
            return Err(format!(
                "{folder} has over {MAX_FILES} files; name the folder that holds the schemas"
            ));
        }
    }
    Ok(files)
}
