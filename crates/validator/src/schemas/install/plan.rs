//! From what is wanted to the editions to fetch.

use std::path::PathBuf;

use stepcheck_p21::{Exchange, SchemaName};
use stepcheck_schemas::{Catalogue, Edition};

use super::{InstallEvent, Wanted};
use crate::config::Finder;
use crate::error::{Error, ErrorKind};
use crate::input::{self, Inputs, Selection};
use crate::schemas::request::Request;
use crate::schemas::resolver::{self, Resolver, SchemaSettings};
use crate::schemas::store::Store;

/// What is to be installed, and what cannot be.
pub struct InstallPlan<'a> {
    pub editions: Vec<&'static Edition>,
    pub problems: Vec<String>,
    pub on_event: &'a mut dyn FnMut(InstallEvent<'_>),
}

impl InstallPlan<'_> {
    pub fn add(&mut self, wanted: &Wanted, store: &Store) -> Result<(), Error> {
        match wanted {
            Wanted::All => self.add_editions(&Catalogue::get().editions),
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
        for edition in editions {
            if !self.editions.iter().any(|earlier| earlier.id == edition.id) {
                self.editions.push(edition);
            }
        }
    }

    /// All editions of each schema, since exporters often name one and write another.
    fn add_for(&mut self, paths: &[PathBuf], store: &Store) -> Result<(), Error> {
        let (_, search_path) = Resolver::new(Some(store.clone())).open(SchemaSettings::default());
        let is_added = |request: &&Request| search_path.candidates(request).next().is_some();
        for (file, names) in self.headers(paths)? {
            let requests: Vec<Request> = names.iter().map(Request::of).collect();
            if let Some(known) = requests.iter().find(|request| request.is_known()) {
                self.add_request(known);
            } else if let Some(added) = requests.iter().find(is_added) {
                (self.on_event)(InstallEvent::AlreadyAdded { name: &added.name });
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
                    Ok(bytes) => add_headers(&mut headers, &file, &Exchange::read(bytes)),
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

fn add_headers(headers: &mut Vec<(String, Vec<SchemaName>)>, file: &str, exchange: &Exchange) {
    let own = exchange.sections().iter().map(|section| &section.schemas).filter(|own| !own.is_empty());
    for names in [&exchange.header().schemas].into_iter().chain(own) {
        if !headers.iter().any(|(_, earlier)| earlier == names) {
            headers.push((file.to_owned(), names.clone()));
        }
    }
}
