//! Where a file's schema comes from: its header, or one of the forms of `--schema`.

use std::collections::HashSet;
use std::path::Path;
use std::sync::Arc;

use stepcheck_express::Library;
use stepcheck_p21::SchemaName;
use stepcheck_schemas::{BuiltIn, Catalogue, same_schema};

use super::file::{Failure, SchemaFile};
use super::folder::Folder;
use super::offer::Offer;
use super::request::Request;
use super::shelf::Shelf;

pub enum SchemaSource {
    Header,
    Name(String),
    File(Arc<SchemaFile>),
    Folder(Arc<Folder>),
}

/// Why a section has no schema.
#[derive(Debug, Clone)]
pub struct Missing {
    pub message: String,
    /// Free of the file's name, so that a batch shows it once.
    pub help: String,
    pub is_limit: bool,
}

impl Missing {
    pub fn new(message: String, help: impl Into<String>) -> Missing {
        Missing { message, help: help.into(), is_limit: false }
    }

    pub fn of_failure(failure: Failure) -> Missing {
        let message = format!("the schema cannot be used: {failure}");
        Missing {
            is_limit: failure.is_limit,
            ..Missing::new(message, "mend the schema, or name another with --schema")
        }
    }
}

/// What a section is to be checked against.
pub enum Target {
    Fixed(Offer),
    Open {
        shelf: Shelf,
        request: Request,
        /// The header's further names.
        others: Vec<String>,
    },
}

impl SchemaSource {
    /// Whether `--schema` with this value means a name even if a file or folder is called so.
    pub fn is_known_name(value: &Path) -> bool {
        !is_path(value) && value.to_str().is_some_and(|name| Request::of_option(name, &[]).is_known())
    }

    pub fn path(&self) -> Option<&Path> {
        match self {
            SchemaSource::Header | SchemaSource::Name(_) => None,
            SchemaSource::File(file) => Some(&file.path),
            SchemaSource::Folder(folder) => Some(&folder.path),
        }
    }

    pub fn target(&self, shelf: &Shelf, header: &[SchemaName]) -> Result<Target, Missing> {
        match self {
            SchemaSource::Header => by_header(shelf, header, Request::of),
            SchemaSource::Name(name) => open(shelf, Request::of_option(name, header), Vec::new()),
            SchemaSource::File(file) => in_file(file, header).map(Target::Fixed),
            SchemaSource::Folder(folder) => {
                let alone = Shelf { folders: vec![Arc::clone(folder)] };
                by_header(&alone, header, Request::of_files)
                    .or_else(|_| only_root(folder, header).map(Target::Fixed))
            }
        }
    }
}

/// No schema's name has a dot or a slash.
pub fn is_path(value: &Path) -> bool {
    value.to_string_lossy().contains(['.', '/', '\\'])
}

/// The first name that is known or at hand decides.
fn by_header(
    shelf: &Shelf,
    header: &[SchemaName],
    ask: fn(&SchemaName) -> Request,
) -> Result<Target, Missing> {
    let is_usable = |request: &Request| request.is_known() || shelf.offers(request).next().is_some();
    let Some(request) = header.iter().map(ask).find(is_usable).or_else(|| header.first().map(ask)) else {
        return Err(Missing::new("the header names no schema".to_owned(), "name one with --schema"));
    };
    let others =
        header.iter().map(|other| other.name.clone()).filter(|other| *other != request.name).collect();
    open(shelf, request, others)
}

fn open(shelf: &Shelf, request: Request, others: Vec<String>) -> Result<Target, Missing> {
    let request = shelf.refine(request);
    if shelf.offers(&request).next().is_some() {
        return Ok(Target::Open { shelf: shelf.clone(), request, others });
    }
    let name = &request.name;
    let (message, help) = match request.install_command() {
        Some(command) => (format!("the schema {name} is not installed"), format!("run `{command}`")),
        None => (
            format!("the schema {name} is not available"),
            format!(
                "{name} is not in the catalogue: get its EXPRESS file, then run `stepcheck schema add FILE` \
                 or pass `--schema FILE`"
            ),
        ),
    };
    Err(Missing::new(message, shelf.problem().map_or(help, str::to_owned)))
}

fn in_file(file: &Arc<SchemaFile>, header: &[SchemaName]) -> Result<Offer, Missing> {
    // Recognising leaves the text for the parser, so in this order the file is read once.
    if let Some(edition) = file.edition() {
        return Ok(Offer::Published(edition, Arc::clone(file)));
    }
    let library = file.library().map_err(Missing::of_failure)?;
    let is_named = |name: &&str| header.iter().any(|wanted| same_schema(&wanted.name, name));
    match (library.schema_names().find(is_named), library.root_names().as_slice()) {
        (Some(name), _) | (None, &[name]) => Ok(Offer::of_file(name, file)),
        _ => Err(none_fits(&file.path, library.schema_names().count(), header)),
    }
}

/// The one schema of a folder that no other there builds on.
fn only_root(folder: &Folder, header: &[SchemaName]) -> Result<Offer, Missing> {
    let files: Vec<_> = folder.files().iter().filter(|file| file.first_schema().is_some()).collect();
    if files.iter().filter(|file| file.looks_published()).count() < 2 {
        let libraries: Vec<&Library> =
            files.iter().map(|file| file.library()).collect::<Result<_, _>>().map_err(Missing::of_failure)?;
        let interfaced: HashSet<String> = libraries
            .iter()
            .flat_map(|library| library.missing_names())
            .map(str::to_ascii_uppercase)
            .collect();
        let mut roots = files.iter().zip(libraries).flat_map(|(file, library)| {
            let roots = library.root_names().into_iter();
            roots
                .filter(|root| !interfaced.contains(&root.to_ascii_uppercase()))
                .map(move |root| (root, file))
        });
        if let (Some((root, file)), None) = (roots.next(), roots.next()) {
            return Ok(Offer::of_file(root, file));
        }
    }
    let mut missing = none_fits(&folder.path, files.len(), header);
    if let Some(command) = header.iter().find_map(|name| Request::of_files(name).install_command()) {
        missing.help = format!("run `{command}`, and give the folder as --schema-dir in place of --schema");
    }
    Err(missing)
}

fn none_fits(path: &Path, schemas: usize, header: &[SchemaName]) -> Missing {
    let path = path.display();
    let message = match header.first() {
        _ if schemas == 0 => format!("{path} holds no EXPRESS schema"),
        Some(wanted) => format!("{path} holds several schemas, but not {}", wanted.name),
        None => format!("{path} holds several schemas, and none is named"),
    };
    Missing::new(message, "give --schema a file with one schema, or a name and --schema-dir")
}

/// The names that `--schema` takes whatever is installed, to suggest one for a misspelling.
pub fn known_names() -> impl Iterator<Item = &'static str> {
    let editions = Catalogue::get().editions.iter();
    let listed = editions.flat_map(|edition| [&edition.family, &edition.id, &edition.schema]);
    BuiltIn::all().iter().map(|built_in| built_in.name).chain(listed.map(String::as_str))
}
