//! `stepcheck schema list`: what is built in, what is at hand, and what can be installed.

use std::fmt::Write;

use serde::Serialize;
use stepcheck_schemas::{BuiltIn, Catalogue, Edition, Level};

use super::command::{FolderArgs, TextOrJson, print_json, print_text};
use super::file::SchemaFile;
use super::folder::Folder;
use super::resolver::{Resolver, SchemaSettings};
use super::search_path::SearchPath;
use super::store::Store;
use crate::error::{Error, Exit};

#[derive(Serialize)]
struct Listing {
    version: u32,
    store: Option<String>,
    schemas: Vec<Row>,
}

#[derive(Serialize, Default)]
struct Row {
    /// What `--schema` takes.
    id: String,
    status: &'static str,
    schema: String,
    title: Option<String>,
    family: Option<&'static str>,
    path: Option<String>,
    url: Option<String>,
    sha256: Option<&'static str>,
}

pub fn run(folders: &FolderArgs, format: TextOrJson) -> Result<Exit, Error> {
    let resolver = Resolver::default();
    let dirs = folders.dirs()?;
    let settings = SchemaSettings { schema: None, dirs: &dirs };
    resolver.validate(settings)?;
    let (_, search_path) = resolver.open(settings);
    if let Some(problem) = search_path.problem() {
        return Err(Error::Usage(problem.to_owned()));
    }
    let mut schemas: Vec<Row> = BuiltIn::all().iter().map(built_in_row).collect();
    schemas.extend(Catalogue::get().editions.iter().map(|edition| edition_row(edition, &search_path)));
    for folder in &search_path.folders {
        let own =
            folder.files().iter().filter(|file| file.first_schema().is_some() && file.edition().is_none());
        schemas.extend(own.flat_map(|file| own_rows(file, folder)));
    }
    let store = Store::locate().ok().map(|store| store.folder().display().to_string());
    let listing = Listing { version: 1, store, schemas };
    match format {
        TextOrJson::Text => print_text(&table(&listing))?,
        TextOrJson::Json => print_json(&listing)?,
    }
    Ok(Exit::Clean)
}

fn built_in_row(built_in: &BuiltIn) -> Row {
    let level = if built_in.level == Level::Arm { "ARM" } else { "MIM" };
    Row {
        id: built_in.name.to_owned(),
        status: "built-in",
        schema: built_in.name.to_ascii_uppercase(),
        title: Some(format!("ISO 10303-{}, {level}", built_in.part)),
        ..Row::default()
    }
}

fn edition_row(edition: &'static Edition, search_path: &SearchPath) -> Row {
    let found = search_path.folders.iter().find_map(|folder| Some((folder, folder.edition(edition)?)));
    Row {
        id: edition.id.clone(),
        status: match found {
            Some((folder, _)) if folder.is_store => "installed",
            Some(_) => "in-folder",
            None => "available",
        },
        schema: edition.schema.clone(),
        title: Some(edition.title.clone()),
        family: Some(&edition.family),
        path: found.map(|(_, file)| file.path.display().to_string()),
        url: Some(format!("{}/{}", Edition::SITE, edition.location())),
        sha256: Some(&edition.sha256),
    }
}

fn own_rows(file: &SchemaFile, folder: &Folder) -> Vec<Row> {
    let (names, status) = match file.library() {
        Ok(library) if library.root_names().is_empty() => (Vec::from_iter(file.first_schema()), None),
        Ok(library) => (library.root_names(), None),
        Err(_) => (Vec::from_iter(file.first_schema()), Some("damaged")),
    };
    let row = |name: &str| Row {
        id: name.to_owned(),
        status: status.unwrap_or(if folder.is_store { "added" } else { "in-folder" }),
        schema: name.to_ascii_uppercase(),
        path: Some(file.path.display().to_string()),
        ..Row::default()
    };
    names.into_iter().map(row).collect()
}

fn table(listing: &Listing) -> String {
    const GROUPS: [(&str, &str); 6] = [
        ("built-in", "Built in"),
        ("installed", "Installed"),
        ("added", "Added"),
        ("in-folder", "In the schema folders"),
        ("damaged", "Damaged (`stepcheck schema add FILE` says where)"),
        (
            "available",
            "Available (`stepcheck schema install NAME`; a family such as ap214 installs all its editions)",
        ),
    ];
    let mut table = String::new();
    for (status, heading) in GROUPS {
        let rows: Vec<&Row> = listing.schemas.iter().filter(|row| row.status == status).collect();
        let Some(width) = rows.iter().map(|row| row.id.len()).max() else { continue };
        let _ = writeln!(table, "{heading}");
        for row in rows {
            let path = row.path.as_deref().filter(|_| status != "installed");
            let details: Vec<&str> = row.title.as_deref().into_iter().chain(path).collect();
            let _ = writeln!(table, "  {:width$}  {}", row.id, details.join(": "));
        }
        table.push('\n');
    }
    table + &format!("The store is {}", listing.store.as_deref().unwrap_or("not set; set STEPCHECK_DATA_DIR"))
}
