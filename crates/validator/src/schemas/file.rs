//! A file that may hold schemas. Each fact about it is found out when first needed, and once.

use std::cell::OnceCell;
use std::fs::File;
use std::io::{self, Read};
use std::path::PathBuf;
use std::sync::{Mutex, OnceLock, PoisonError};

use stepcheck_express::limits::MAX_TEXT_BYTES;
use stepcheck_express::{self as express, ErrorKind, Library, Opening, Schema, Source};
use stepcheck_schemas::{Catalogue, Edition, ShortNameTable};

use super::bundle::{self, BundledFile};
use super::cache::Cache;
use super::declared_names::DeclaredNames;
use super::download::with_sha256;
use super::short_name_table::starts_a_table;
use crate::text;

const FIRST_READ_BYTES: usize = 4 << 10;

/// So that correcting a text need not copy it.
const ROOM_FOR_ERRATA: usize = 4 << 10;

/// Why a schema cannot be used.
#[derive(Debug, Clone, thiserror::Error)]
#[error("{message}")]
pub struct SchemaError {
    pub message: String,
    pub is_limit: bool,
}

impl From<express::Error> for SchemaError {
    fn from(error: express::Error) -> SchemaError {
        SchemaError { message: error.to_string(), is_limit: error.kind == ErrorKind::Limit }
    }
}

#[derive(Default)]
pub struct SchemaFile {
    pub path: PathBuf,
    pub size: u64,
    /// Set if it lies inside the program.
    bundled: Option<&'static BundledFile>,
    /// Where the hash of its text may be known.
    cache: Option<Cache>,
    /// The text, between being recognised and being parsed.
    unparsed: Mutex<Option<Source>>,
    first_schema: OnceLock<Option<String>>,
    /// With the hash of the text that was recognised.
    edition: OnceLock<Option<(&'static Edition, u64)>>,
    published_table: OnceLock<Option<&'static ShortNameTable>>,
    declared: OnceLock<DeclaredNames>,
    library: OnceLock<Result<Library, SchemaError>>,
}

impl SchemaFile {
    pub fn new(path: PathBuf, size: u64) -> SchemaFile {
        SchemaFile { path, size, ..SchemaFile::default() }
    }

    pub fn with_cache(self, cache: Option<Cache>) -> SchemaFile {
        SchemaFile { cache, ..self }
    }

    pub fn of_bundle(file: &'static BundledFile) -> SchemaFile {
        SchemaFile {
            bundled: Some(file),
            ..SchemaFile::new(format!("{}/{}", bundle::FOLDER, file.name).into(), file.size)
        }
    }

    pub fn is_bundled(&self) -> bool {
        self.bundled.is_some()
    }

    /// The name of its first schema, from the start of the file. `None` if it is not EXPRESS.
    pub fn first_schema(&self) -> Option<&str> {
        let find = || {
            let mut limit = FIRST_READ_BYTES;
            loop {
                let start = self.read_up_to(limit).ok()?;
                let is_whole = start.len() < limit || limit > MAX_TEXT_BYTES;
                match Source::new("", start).opening() {
                    Opening::Schema(name) => return Some(name.to_owned()),
                    Opening::Undecided if !is_whole => limit *= 8,
                    _ => return None,
                }
            }
        };
        self.first_schema.get_or_init(find).as_deref()
    }

    /// The catalogue's entry for its content.
    pub fn edition(&self) -> Option<&'static Edition> {
        self.recognised().map(|(edition, _)| edition)
    }

    /// Of the text of its [edition](Self::edition).
    pub fn text_hash(&self) -> u64 {
        self.recognised().map_or(0, |(_, hash)| hash)
    }

    fn recognised(&self) -> Option<(&'static Edition, u64)> {
        *self.edition.get_or_init(|| {
            let (catalogue, read) = (Catalogue::get(), OnceCell::new());
            let text = || read.get_or_init(|| self.source().ok()).as_ref();
            let hash = || text().map(Edition::hash_of_text);
            let is_likely = catalogue.editions.iter().any(|edition| edition.may_have_size(self.size));
            let cache = self.cache.as_ref().filter(|_| is_likely);
            let hash = cache.map_or_else(hash, |cache| cache.text_hash(&self.path, hash))?;
            let edition = catalogue.with_text_hash(hash).or_else(|| catalogue.recognise(text()?));
            *self.unparsed.lock().unwrap_or_else(PoisonError::into_inner) = read.into_inner().flatten();
            Some((edition?, hash))
        })
    }

    /// Frees what was read to recognise it.
    pub fn forget_text(&self) {
        self.unparsed.lock().unwrap_or_else(PoisonError::into_inner).take();
    }

    /// Whether it is a table of short entity names.
    pub fn is_table(&self) -> bool {
        self.read_up_to(FIRST_READ_BYTES).is_ok_and(|start| starts_a_table(Source::new("", start).text()))
    }

    /// The catalogue's entry, if it is one of its tables.
    pub fn published_table(&self) -> Option<&'static ShortNameTable> {
        let is_it = |table: &&ShortNameTable| {
            // Other line ends add less than a byte for each byte.
            (table.bytes..2 * table.bytes).contains(&self.size)
                && self.is_table()
                && self.bytes().is_ok_and(|bytes| with_sha256(bytes, &table.sha256).is_ok())
        };
        *self.published_table.get_or_init(|| Catalogue::get().short_name_tables.iter().find(is_it))
    }

    /// Whether its size and its first schema are those of an edition, which needs no full read.
    pub fn looks_published(&self) -> bool {
        Catalogue::get().editions.iter().any(|edition| {
            edition.may_have_size(self.size)
                && self.first_schema().is_some_and(|name| name.eq_ignore_ascii_case(&edition.schema))
        })
    }

    pub fn may_declare(&self, name: &str) -> bool {
        self.first_schema().is_some() && self.declared_names().has(name)
    }

    pub fn declared_names(&self) -> &DeclaredNames {
        let scan = || self.source().map(|source| DeclaredNames::of(source.text())).unwrap_or_default();
        self.declared.get_or_init(scan)
    }

    pub fn library(&self) -> Result<&Library, SchemaError> {
        let parse = || Ok(Library::parse([self.source()?])?);
        self.library.get_or_init(parse).as_ref().map_err(SchemaError::clone)
    }

    /// The text to compile: that of a published edition has its errata applied, unless it is wanted
    /// `as_published`. It is never to be stored, since it would not be recognised again.
    pub fn source_to_compile(&self, as_published: bool) -> Result<Source, SchemaError> {
        let edition = self.edition().filter(|_| !as_published);
        let mut source = self.source()?;
        if self.recognised().is_some_and(|(_, hash)| hash != Edition::hash_of_text(&source)) {
            let message = format!("{} has changed since it was first read", self.path.display());
            return Err(SchemaError { message, is_limit: false });
        }
        edition.map_or(Ok(()), |edition| edition.correct(&mut source)).map_err(|mismatch| SchemaError {
            message: format!("{}: {mismatch}", self.path.display()),
            is_limit: false,
        })?;
        Ok(source)
    }

    pub fn source(&self) -> Result<Source, SchemaError> {
        if let Some(source) = self.unparsed.lock().unwrap_or_else(PoisonError::into_inner).take() {
            return Ok(source);
        }
        Ok(Source::new(self.path.to_string_lossy(), self.bytes()?))
    }

    pub fn bytes(&self) -> Result<Vec<u8>, SchemaError> {
        let path = self.path.display();
        let too_large = || {
            let limit = text::size(MAX_TEXT_BYTES as u64);
            SchemaError { message: format!("{path}: a schema may have at most {limit}"), is_limit: true }
        };
        if self.size > MAX_TEXT_BYTES as u64 {
            return Err(too_large());
        }
        match self.read_up_to(MAX_TEXT_BYTES + 1) {
            Ok(bytes) if bytes.len() > MAX_TEXT_BYTES => Err(too_large()),
            Ok(bytes) => Ok(bytes),
            Err(error) => {
                Err(SchemaError { message: format!("cannot read {path}: {error}"), is_limit: false })
            }
        }
    }

    fn read_up_to(&self, limit: usize) -> io::Result<Vec<u8>> {
        if let Some(bundled) = self.bundled {
            return bundled.read_up_to(limit);
        }
        let mut bytes = Vec::with_capacity(self.size.min(limit as u64) as usize + ROOM_FOR_ERRATA);
        File::open(&self.path)?.take(limit as u64).read_to_end(&mut bytes)?;
        Ok(bytes)
    }
}

pub fn compile(edition: &Edition, source: Source) -> Result<Schema, SchemaError> {
    Ok(Library::parse([source])?.resolve(&edition.schema)?)
}
