//! From what is wanted to the files to fetch.

use std::collections::{BTreeSet, HashMap};
use std::path::PathBuf;

use stepcheck_check::Level;
use stepcheck_p21::{Exchange, SchemaName};
use stepcheck_schemas::{Catalogue, Edition, ShortNameTable};

use super::{InstallEvent, Wanted};
use crate::config::Finder;
use crate::error::{Error, ErrorKind};
use crate::input::{self, Inputs, Selection};
use crate::schemas::published::PublishedFile;
use crate::schemas::request::Request;
use crate::schemas::resolver::{self, Resolver, SchemaSettings};
use crate::schemas::short_names::{self, ShortKeywords};
use crate::schemas::store::Store;

/// The [short](short_names::short) keywords of the files that have these schema names.
type KeywordsByHeader = HashMap<Vec<SchemaName>, BTreeSet<String>>;

/// What is to be installed, and what cannot be.
pub struct InstallPlan<'a> {
    pub files: Vec<PublishedFile<'static>>,
    pub problems: Vec<String>,
    pub short_keywords: KeywordsByHeader,
    on_event: &'a mut dyn FnMut(InstallEvent<'_>),
}

impl<'a> InstallPlan<'a> {
    pub fn new(on_event: &'a mut dyn FnMut(InstallEvent<'_>)) -> InstallPlan<'a> {
        InstallPlan { files: Vec::new(), problems: Vec::new(), short_keywords: HashMap::new(), on_event }
    }

    pub fn add(&mut self, wanted: &Wanted, store: &Store) -> Result<(), Error> {
        match wanted {
            Wanted::All => {
                self.add_editions(&Catalogue::get().editions);
                self.add_files(PublishedFile::tables());
            }
            Wanted::Named(name) if tables_named(name).next().is_some() => self.add_files(tables_named(name)),
            Wanted::Named(name) => {
                let request = Request::of_option(name, &[]);
                if !request.is_known() {
                    return Err(resolver::unknown_name(name));
                }
                self.add_request(&request);
            }
            Wanted::NeededBy(paths) => self.add_for(paths, store)?,
        }
        Ok(())
    }

    fn add_request(&mut self, request: &Request) {
        if let Some(built_in) = request.built_in {
            (self.on_event)(InstallEvent::BuiltIn { name: built_in.name });
        }
        self.add_editions(request.editions.iter().copied());
    }

    fn add_editions(&mut self, editions: impl IntoIterator<Item = &'static Edition>) {
        self.add_files(editions.into_iter().map(PublishedFile::of_edition));
    }

    fn add_files(&mut self, files: impl Iterator<Item = PublishedFile<'static>>) {
        for file in files {
            if !self.files.iter().any(|earlier| earlier.id == file.id) {
                self.files.push(file);
            }
        }
    }

    /// All editions of each schema, since exporters often name one and write another.
    fn add_for(&mut self, paths: &[PathBuf], store: &Store) -> Result<(), Error> {
        let (_, search_path) = Resolver::new(Some(store.clone()), None).open(SchemaSettings::default());
        let is_added = |request: &&Request| search_path.serves(request);
        for (file, names) in self.headers(paths)? {
            let requests: Vec<Request> = names.iter().map(Request::of).collect();
            if let Some(known) = requests.iter().find(|request| request.is_known()) {
                self.add_request(known);
            } else if let Some(added) = requests.iter().find(is_added) {
                (self.on_event)(InstallEvent::AlreadyAdded { name: &added.name });
            } else if let Some(nearest) = names.iter().find_map(Request::of_nearest) {
                self.add_request(&nearest);
            } else {
                self.problems.push(match names.first() {
                    Some(SchemaName { name, .. }) => format!(
                        "{file} needs {name}, which is not in the catalogue; get its EXPRESS file and run \
                         `stepcheck schema add FILE`"
                    ),
                    None => format!("{file} names no schema"),
                });
            }
        }
        Ok(())
    }

    /// Each distinct list of schema names in the files that a check of `paths` would cover, with the
    /// first file that has it.
    fn headers(&mut self, paths: &[PathBuf]) -> Result<Vec<(String, Vec<SchemaName>)>, Error> {
        let inputs = Inputs::new(Selection::of(paths), Finder::default())?;
        let exclusions = inputs.exclusions();
        let mut headers: Vec<(String, Vec<SchemaName>)> = Vec::new();
        for input in inputs {
            let input = input?;
            input::for_each_file(&input, input::open(&input), &exclusions, &mut |unpacked| {
                let file = [input.name()].into_iter().chain(unpacked.members).collect::<Vec<_>>().join("!");
                match unpacked.content {
                    Ok(bytes) => {
                        let exchange = Exchange::read(bytes);
                        add_headers(&mut headers, &file, &exchange);
                        let keywords =
                            self.short_keywords.entry(exchange.header().schemas.clone()).or_default();
                        keywords.extend(short_names::short(&exchange).map(str::to_owned));
                    }
                    Err(refusal) => self.problems.push(format!("{file}: {}", refusal.message())),
                }
                Ok(())
            });
        }
        if headers.is_empty() && self.problems.is_empty() {
            return Err(Error::new(ErrorKind::NoFiles, "--for found no STEP or IFC file"));
        }
        Ok(headers)
    }
}

/// Whether some of these keywords are short names that no table in the store lists.
pub fn lack_tables(keywords: &KeywordsByHeader, store: &Store) -> bool {
    let (resolver, settings) = (Resolver::new(Some(store.clone()), None), SchemaSettings::default());
    keywords.iter().any(|(names, keywords)| {
        let schemas = || resolver.first_checkers([names.as_slice()].into_iter(), settings, Level::Structure);
        ShortKeywords::among(keywords.iter().map(String::as_str), schemas)
            .is_some_and(|short| !short.unlisted(&resolver.open(settings).1).is_empty())
    })
}

fn tables_named(name: &str) -> impl Iterator<Item = PublishedFile<'static>> {
    PublishedFile::tables().filter(move |table| {
        [ShortNameTable::FAMILY, table.id].iter().any(|known| known.eq_ignore_ascii_case(name))
    })
}

fn add_headers(headers: &mut Vec<(String, Vec<SchemaName>)>, file: &str, exchange: &Exchange) {
    let own = exchange.sections().iter().map(|section| &section.schemas).filter(|own| !own.is_empty());
    for names in [&exchange.header().schemas].into_iter().chain(own) {
        if !headers.iter().any(|(_, earlier)| earlier == names) {
            headers.push((file.to_owned(), names.clone()));
        }
    }
}
