//! Compiles the user's own schemas and puts them into the store.

use std::collections::HashSet;
use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use stepcheck_express::words::grouped;
use stepcheck_schemas::BuiltIn;

use super::candidate::SchemaCandidate;
use super::download::sha256;
use super::file::{SchemaError, SchemaFile};
use super::folder::Folder;
use super::published::PublishedFile;
use super::search_path::SearchPath;
use super::store::Store;
use crate::error::Error;
use crate::paths;

/// A schema that [`Store::add`] has stored. It displays as a line that says so.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct AddedSchema {
    /// The schema's name, or its id if the catalogue knows the file.
    pub id: String,
    /// Its file in the store.
    pub path: PathBuf,
    message: String,
}

impl fmt::Display for AddedSchema {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl Store {
    /// Compiles the schemas in these EXPRESS files and folders, and stores each with the modules that it
    /// needs. One of the same name is replaced. Tables of short entity names are stored too.
    ///
    /// # Errors
    /// If the store cannot be written, or a file does not compile. In that case none is stored.
    pub fn add(&self, paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<Vec<AddedSchema>, Error> {
        let paths: Vec<_> = paths.into_iter().map(|path| path.as_ref().to_owned()).collect();
        let put = |Addition { schema, content }| self.put(&schema.path, &content).map(|()| schema);
        additions(&paths, self)?.into_iter().map(put).collect()
    }
}

/// One file for the store.
struct Addition {
    schema: AddedSchema,
    content: Vec<u8>,
}

fn additions(paths: &[PathBuf], store: &Store) -> Result<Vec<Addition>, Error> {
    store.exists()?;
    let (files, mut search_path) = gather(paths)?;
    search_path.folders.push(Arc::new(Folder::of_store(store)));

    let (tables, files): (Vec<_>, Vec<_>) = files.into_iter().partition(|file| file.is_table());
    let mut interfaced = HashSet::new();
    for file in files.iter().filter(|file| file.edition().is_none()) {
        interfaced.extend(file.library()?.missing_names().into_iter().map(str::to_ascii_uppercase));
    }
    let mut additions: Vec<Addition> = Vec::new();
    for file in &files {
        if let Some(edition) = file.edition() {
            additions.push(published(&PublishedFile::of_edition(edition), file, store)?);
            continue;
        }
        let library = file.library()?;
        if library.schema_names().next().is_none() {
            return Err(Error::malformed(&file.path, "it holds no EXPRESS schema"));
        }
        for root in
            library.root_names().into_iter().filter(|root| !interfaced.contains(&root.to_ascii_uppercase()))
        {
            let addition = bundle(root, file, &search_path, store)?;
            if additions.iter().any(|earlier| {
                earlier.schema.path == addition.schema.path && earlier.content != addition.content
            }) {
                return Err(Error::usage(format!(
                    "two of the files declare {root}; add the one that you mean"
                )));
            }
            additions.push(addition);
        }
    }
    // Schemas that all interface one another have no root, and any of them brings the rest.
    if let Some(file) = files.first().filter(|_| additions.is_empty()) {
        let first = file.library()?.schema_names().next().unwrap_or_default();
        additions.push(bundle(first, file, &search_path, store)?);
    }
    for file in &tables {
        additions.push(table(file, store)?);
    }
    Ok(additions)
}

fn published(entry: &PublishedFile<'_>, file: &SchemaFile, store: &Store) -> Result<Addition, Error> {
    let message = format!("installed {} ({})", entry.id, entry.title);
    let schema = AddedSchema { id: entry.id.to_owned(), path: store.path_of(entry), message };
    Ok(Addition { schema, content: file.bytes()? })
}

fn table(file: &SchemaFile, store: &Store) -> Result<Addition, Error> {
    if let Some(table) = file.published_table() {
        return published(&PublishedFile::of_table(table), file, store);
    }
    let content = file.bytes()?;
    let path = store.added_table_path(&sha256(&content));
    let id = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
    let message = format!("added {id} (a table of short entity names)");
    Ok(Addition { schema: AddedSchema { id, path, message }, content })
}

/// The files to add, and the folders in which to look for the modules that they need.
fn gather(paths: &[PathBuf]) -> Result<(Vec<Arc<SchemaFile>>, SearchPath), Error> {
    let (mut files, mut folders) = (Vec::new(), Vec::<Arc<Folder>>::new());
    for path in paths {
        let metadata = path.metadata().map_err(Error::file("read", path))?;
        let folder = Folder::new(if metadata.is_dir() { path.clone() } else { paths::folder_of(path) });
        if metadata.is_dir() {
            let before = files.len();
            let useful =
                folder.files().iter().filter(|file| file.first_schema().is_some() || file.is_table());
            files.extend(useful.cloned());
            if files.len() == before {
                return Err(Error::malformed(path, folder.problem().unwrap_or("it holds no EXPRESS schema")));
            }
        } else {
            files.push(Arc::new(SchemaFile::new(path.clone(), metadata.len())));
        }
        if !folders.iter().any(|earlier| earlier.path == folder.path) {
            folders.push(Arc::new(folder));
        }
    }
    Ok((files, SearchPath::new(folders)))
}

/// The schema with the modules that it needs as one file, so that one rename adds or replaces it.
fn bundle(
    root: &str,
    file: &Arc<SchemaFile>,
    search_path: &SearchPath,
    store: &Store,
) -> Result<Addition, Error> {
    let schema = search_path.compile(&SchemaCandidate::Own(root.to_owned(), Arc::clone(file)))?;
    let mut content = String::new();
    for part in search_path.needs_of(file)?.0 {
        content += part.source()?.text();
        content.push('\n');
    }
    let path = store.added_path(root);
    let verb = if path.exists() { "replaced" } else { "added" };
    let entities = schema.entities().count();
    let noun = if entities == 1 { "entity" } else { "entities" };
    let mut message = format!("{verb} {root} ({} {noun})", grouped(entities as u64));
    if BuiltIn::find(root).is_some() {
        message +=
            &format!("; a header of that name gets the built-in schema, so pass --schema {}", path.display());
    }
    Ok(Addition { schema: AddedSchema { id: root.to_owned(), path, message }, content: content.into_bytes() })
}

impl From<SchemaError> for Error {
    fn from(failure: SchemaError) -> Error {
        Error::schema(failure.message)
    }
}
