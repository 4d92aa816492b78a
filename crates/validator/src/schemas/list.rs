//! What is built in, what is at hand, and what can be installed.

use std::fmt;
use std::sync::Arc;

use serde::Serialize;
use stepcheck_schemas::{BuiltIn, Catalogue, Edition, Level, ShortNameTable};

use super::file::SchemaFile;
use super::folder::Folder;
use super::published::PublishedFile;
use super::resolver::{Resolver, SchemaSettings};
use super::search_path::SearchPath;
use crate::error::Error;
use crate::report::escape;

/// The schemas that a validator knows of.
///
/// It displays as the table of `stepcheck schema list`, escaped for a terminal, and serialises to its JSON.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct SchemaList {
    version: u32,
    /// The folder of the store, if there is one.
    pub store: Option<String>,
    /// The built-in schemas, the catalogue, then the user's own.
    pub schemas: Vec<SchemaEntry>,
    /// The catalogue's tables of short entity names. Their ids are for installing only.
    pub short_names: Vec<SchemaEntry>,
}

/// One schema of a [`SchemaList`].
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct SchemaEntry {
    /// What [`Builder::schema`](crate::Builder::schema) takes.
    pub id: String,
    /// Where it is.
    pub status: SchemaStatus,
    /// Its name in a file's header.
    pub schema: String,
    /// The standard and its edition, in words.
    pub title: Option<String>,
    /// The name for all editions of its standard, such as `ap214`.
    pub family: Option<String>,
    /// Its file, if it is at hand and not built in.
    pub path: Option<String>,
    /// Where it is published.
    pub url: Option<String>,
    /// The hash of the published file.
    pub sha256: Option<String>,
    /// What the owner of the published file allows.
    pub terms: Option<String>,
}

/// Where a schema is.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum SchemaStatus {
    /// Part of this library.
    BuiltIn,
    /// An edition of the catalogue, in the store.
    Installed,
    /// One of the user's own, in the store.
    Added,
    /// In a schema folder.
    InFolder,
    /// Put inside this program when it was built.
    Bundled,
    /// In a file that does not parse.
    Damaged,
    /// In the catalogue, and not at hand.
    Available,
}

impl SchemaEntry {
    fn new(id: &str, status: SchemaStatus) -> SchemaEntry {
        let (id, schema) = (id.to_owned(), id.to_ascii_uppercase());
        SchemaEntry {
            id,
            status,
            schema,
            title: None,
            family: None,
            path: None,
            url: None,
            sha256: None,
            terms: None,
        }
    }
}

pub fn list(resolver: &Resolver, settings: SchemaSettings<'_>) -> Result<SchemaList, Error> {
    resolver.require_usable(settings)?;
    let (_, search_path) = resolver.open(settings);
    if let Some(problem) = search_path.problem() {
        return Err(Error::schema(problem));
    }
    let mut schemas: Vec<SchemaEntry> = BuiltIn::all().iter().map(built_in_entry).collect();
    schemas.extend(Catalogue::get().editions.iter().map(|edition| edition_entry(edition, &search_path)));
    for folder in &search_path.folders {
        let own =
            folder.files().iter().filter(|file| file.first_schema().is_some() && file.edition().is_none());
        schemas.extend(own.flat_map(|file| own_entries(file, folder)));
    }
    let store = resolver.store_folder().map(|folder| folder.display().to_string());
    let tables = Catalogue::get().short_name_tables.iter();
    let short_names = tables.map(|table| table_entry(table, &search_path)).collect();
    Ok(SchemaList { version: 1, store, schemas, short_names })
}

fn built_in_entry(built_in: &BuiltIn) -> SchemaEntry {
    let level = if built_in.level == Level::Arm { "ARM" } else { "MIM" };
    SchemaEntry {
        title: Some(format!("ISO 10303-{}, {level}", built_in.part)),
        ..SchemaEntry::new(built_in.name, SchemaStatus::BuiltIn)
    }
}

fn edition_entry(edition: &'static Edition, search_path: &SearchPath) -> SchemaEntry {
    let found = search_path.folders.iter().find_map(|folder| Some((folder, folder.edition(edition)?)));
    published_entry(&PublishedFile::of_edition(edition), &edition.schema, &edition.family, found)
}

fn table_entry(table: &ShortNameTable, search_path: &SearchPath) -> SchemaEntry {
    let found = search_path.folders.iter().find_map(|folder| Some((folder, folder.table(table)?)));
    published_entry(&PublishedFile::of_table(table), &table.schema, ShortNameTable::FAMILY, found)
}

fn published_entry(
    published: &PublishedFile<'_>,
    schema: &str,
    family: &str,
    found: Option<(&Arc<Folder>, &Arc<SchemaFile>)>,
) -> SchemaEntry {
    SchemaEntry {
        id: published.id.to_owned(),
        status: match found {
            Some((_, file)) if file.is_bundled() => SchemaStatus::Bundled,
            Some((folder, _)) if folder.is_store => SchemaStatus::Installed,
            Some(_) => SchemaStatus::InFolder,
            None => SchemaStatus::Available,
        },
        schema: schema.to_owned(),
        title: Some(published.title.to_owned()),
        family: Some(family.to_owned()),
        path: found.map(|(_, file)| file.path.display().to_string()),
        url: Some(published.url()),
        sha256: Some(published.sha256.to_owned()),
        terms: Some(published.terms.text.clone()),
    }
}

fn own_entries(file: &SchemaFile, folder: &Folder) -> Vec<SchemaEntry> {
    let (names, status) = match file.library() {
        Ok(library) if library.root_names().is_empty() => (Vec::from_iter(file.first_schema()), None),
        Ok(library) => (library.root_names(), None),
        Err(_) => (Vec::from_iter(file.first_schema()), Some(SchemaStatus::Damaged)),
    };
    let status = status.unwrap_or(match (file.is_bundled(), folder.is_store) {
        (true, _) => SchemaStatus::Bundled,
        (_, true) => SchemaStatus::Added,
        _ => SchemaStatus::InFolder,
    });
    let row = |name: &str| SchemaEntry {
        path: Some(file.path.display().to_string()),
        ..SchemaEntry::new(name, status)
    };
    names.into_iter().map(row).collect()
}

impl fmt::Display for SchemaList {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const GROUPS: [(SchemaStatus, &str); 7] = [
            (SchemaStatus::BuiltIn, "Built in"),
            (
                SchemaStatus::Bundled,
                "Bundled with this program (`stepcheck schema notices` gives their terms)",
            ),
            (SchemaStatus::Installed, "Installed"),
            (SchemaStatus::Added, "Added"),
            (SchemaStatus::InFolder, "In the schema folders"),
            (SchemaStatus::Damaged, "Damaged (`stepcheck schema add FILE` says where)"),
            (
                SchemaStatus::Available,
                "Available (`stepcheck schema install NAME`; a family such as ap214 installs all its editions)",
            ),
        ];
        for (status, heading) in GROUPS {
            let rows: Vec<&SchemaEntry> =
                self.schemas.iter().chain(&self.short_names).filter(|row| row.status == status).collect();
            let Some(width) = rows.iter().map(|row| row.id.len()).max() else { continue };
            writeln!(f, "{heading}")?;
            for row in rows {
                let path = row
                    .path
                    .as_deref()
                    .filter(|_| !matches!(status, SchemaStatus::Installed | SchemaStatus::Bundled));
                let details: Vec<&str> = row.title.as_deref().into_iter().chain(path).collect();
                let line = format!("  {:width$}  {}", row.id, escape::terminal(&details.join(": ")));
                writeln!(f, "{}", line.trim_end())?;
            }
            writeln!(f)?;
        }
        let store = self.store.as_deref().unwrap_or("not set; set STEPCHECK_DATA_DIR");
        write!(f, "The store is {}", escape::terminal(store))
    }
}
