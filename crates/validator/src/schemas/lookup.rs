//! Where a file's schema comes from: its header, or one of the forms of `--schema`.

use std::collections::HashSet;
use std::path::Path;
use std::sync::Arc;

use stepcheck_check::{Advice, Finding};
use stepcheck_express::Library;
use stepcheck_p21::SchemaName;
use stepcheck_schemas::{BuiltIn, Catalogue, same_schema};

use super::candidate::SchemaCandidate;
use super::file::{SchemaError, SchemaFile};
use super::folder::Folder;
use super::request::Request;
use super::search_path::SearchPath;
use super::suggestion;

pub enum SchemaOption {
    Header,
    Name(String),
    File(Arc<SchemaFile>),
    Folder(Arc<Folder>),
}

/// Why a section has no schema.
#[derive(Debug, Clone)]
pub struct MissingSchema {
    pub message: String,
    /// Free of the file's name, so that a batch shows it once.
    pub help: String,
    pub advice: Option<Advice>,
    pub is_limit: bool,
}

impl MissingSchema {
    pub fn new(message: String, help: impl Into<String>) -> MissingSchema {
        MissingSchema { message, help: help.into(), advice: None, is_limit: false }
    }

    pub fn to_install(message: String, advice: Advice) -> MissingSchema {
        MissingSchema { advice: Some(advice.clone()), ..MissingSchema::new(message, advice.to_string()) }
    }

    /// Puts the cause into the checker's `schema-unavailable`.
    pub fn explain(&self, finding: &mut Finding, consequence: &str) {
        finding.message = format!("{}, so {consequence}", self.message);
        finding.help = Some(self.help.clone());
        finding.advice.clone_from(&self.advice);
    }

    pub fn of_failure(failure: SchemaError) -> MissingSchema {
        let message = format!("the schema cannot be used: {failure}");
        MissingSchema {
            is_limit: failure.is_limit,
            ..MissingSchema::new(message, "mend the schema, or name another with --schema")
        }
    }
}

/// What a section is to be checked against.
pub enum Candidates {
    Fixed(SchemaCandidate),
    Open {
        search_path: SearchPath,
        request: Request,
        /// The header's further names.
        others: Vec<String>,
    },
}

impl SchemaOption {
    /// Whether `--schema` with this value means a name even if a file or folder is called so.
    pub fn is_known_name(value: &Path) -> bool {
        !is_path(value) && value.to_str().is_some_and(|name| Request::of_option(name, &[]).is_known())
    }

    pub fn path(&self) -> Option<&Path> {
        match self {
            SchemaOption::Header | SchemaOption::Name(_) => None,
            SchemaOption::File(file) => Some(&file.path),
            SchemaOption::Folder(folder) => Some(&folder.path),
        }
    }

    pub fn candidates(
        &self,
        search_path: &SearchPath,
        header: &[SchemaName],
    ) -> Result<Candidates, MissingSchema> {
        match self {
            SchemaOption::Header => by_header(search_path, header, Request::of)
                .or_else(|missing| by_nearest(search_path, header).unwrap_or(Err(missing))),
            SchemaOption::Name(name) => open(search_path, Request::of_option(name, header), Vec::new()),
            SchemaOption::File(file) => in_file(file, header).map(Candidates::Fixed),
            SchemaOption::Folder(folder) => {
                let alone =
                    SearchPath { pinned: search_path.pinned, ..SearchPath::new(vec![Arc::clone(folder)]) };
                by_header(&alone, header, Request::of_files)
                    .or_else(|_| only_root(folder, header).map(Candidates::Fixed))
                    .or_else(|missing| by_nearest(&alone, header).and_then(Result::ok).ok_or(missing))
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
    search_path: &SearchPath,
    header: &[SchemaName],
    ask: fn(&SchemaName) -> Request,
) -> Result<Candidates, MissingSchema> {
    let is_usable = |request: &Request| request.is_known() || search_path.serves(request);
    let Some(request) = header.iter().map(ask).find(is_usable).or_else(|| header.first().map(ask)) else {
        return Err(MissingSchema::new("the header names no schema".to_owned(), "name one with --schema"));
    };
    let (name, is_known) = (request.name.clone(), request.is_known());
    open(search_path, request, names_beside(&name, header)).map_err(|missing| {
        let is_unknown = !is_known && search_path.problem().is_none();
        match is_unknown.then(|| suggestion::for_header(&name, search_path)).flatten() {
            Some(help) => MissingSchema { help, ..missing },
            None => missing,
        }
    })
}

/// For a header none of whose names is at hand. `None` if one is known, or none is near to a known one.
fn by_nearest(search_path: &SearchPath, header: &[SchemaName]) -> Option<Result<Candidates, MissingSchema>> {
    if header.iter().any(|name| Request::of(name).is_known()) {
        return None;
    }
    let request = header.iter().find_map(Request::of_nearest)?;
    let others = names_beside(&request.name, header);
    Some(open(search_path, request, others))
}

fn names_beside(name: &str, header: &[SchemaName]) -> Vec<String> {
    header.iter().map(|other| other.name.clone()).filter(|other| other != name).collect()
}

fn open(
    search_path: &SearchPath,
    request: Request,
    others: Vec<String>,
) -> Result<Candidates, MissingSchema> {
    let request = search_path.refine(request);
    if search_path.serves(&request) {
        return Ok(Candidates::Open { search_path: search_path.clone(), request, others });
    }
    let name = &request.name;
    let advice =
        request.name_to_install().map(|name| Advice::InstallSchemas { names: vec![name.to_owned()] });
    let message =
        format!("the schema {name} is not {}", if advice.is_some() { "installed" } else { "available" });
    Err(match (search_path.problem(), advice) {
        (Some(problem), _) => MissingSchema::new(message, problem),
        (None, Some(advice)) => MissingSchema::to_install(message, advice),
        (None, None) => MissingSchema::new(
            message,
            format!(
                "{name} is not in the catalogue: get its EXPRESS file, then run `stepcheck schema add FILE` \
                 or pass `--schema FILE`"
            ),
        ),
    })
}

fn in_file(file: &Arc<SchemaFile>, header: &[SchemaName]) -> Result<SchemaCandidate, MissingSchema> {
    // Recognising leaves the text for the parser, so in this order the file is read once.
    if let Some(edition) = file.edition() {
        return Ok(SchemaCandidate::Published(edition, Arc::clone(file)));
    }
    let library = file.library().map_err(MissingSchema::of_failure)?;
    let is_named = |name: &&str| header.iter().any(|wanted| same_schema(&wanted.name, name));
    match (library.schema_names().find(is_named), library.root_names().as_slice()) {
        (Some(name), _) | (None, &[name]) => Ok(SchemaCandidate::of_file(name, file)),
        _ => Err(none_fits(&file.path, library.schema_names().count(), header)),
    }
}

/// The one schema of a folder that no other there builds on.
fn only_root(folder: &Folder, header: &[SchemaName]) -> Result<SchemaCandidate, MissingSchema> {
    let files: Vec<_> = folder.files().iter().filter(|file| file.first_schema().is_some()).collect();
    if files.iter().filter(|file| file.looks_published()).count() < 2 {
        let libraries: Vec<&Library> = files
            .iter()
            .map(|file| file.library())
            .collect::<Result<_, _>>()
            .map_err(MissingSchema::of_failure)?;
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
            return Ok(SchemaCandidate::of_file(root, file));
        }
    }
    let mut missing = none_fits(&folder.path, files.len(), header);
    if let Some(command) = header.iter().find_map(|name| Request::of_files(name).install_command()) {
        missing.help = format!("run `{command}`, and give the folder as --schema-dir in place of --schema");
    }
    Err(missing)
}

fn none_fits(path: &Path, schemas: usize, header: &[SchemaName]) -> MissingSchema {
    let path = path.display();
    let message = match header.first() {
        _ if schemas == 0 => format!("{path} holds no EXPRESS schema"),
        Some(wanted) => format!("{path} holds several schemas, but not {}", wanted.name),
        None => format!("{path} holds several schemas, and none is named"),
    };
    MissingSchema::new(message, "give --schema a file with one schema, or a name and --schema-dir")
}

/// The names that `--schema` takes whatever is installed, to suggest one for a misspelling.
pub fn known_names() -> impl Iterator<Item = &'static str> + Clone {
    let editions = Catalogue::get().editions.iter();
    let listed = editions.flat_map(|edition| [&edition.family, &edition.id, &edition.schema]);
    BuiltIn::all().iter().map(|built_in| built_in.name).chain(listed.map(String::as_str))
}
