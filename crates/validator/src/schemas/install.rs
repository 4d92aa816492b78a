//! `stepcheck schema install`, the one command that uses the network.

use std::path::PathBuf;
use std::time::Duration;

use clap::{ArgGroup, Args};
use stepcheck_p21::{Exchange, SchemaName};
use stepcheck_schemas::{Catalogue, Edition};

use super::command::{check_args, print_text};
use super::download::{DownloadError, Origin};
use super::file::SchemaFile;
use super::request::Request;
use super::resolver::{self, Resolver, SchemaSettings};
use super::store::Store;
use crate::error::{Error, Exit};
use crate::input;

#[derive(Debug, Args)]
#[command(
    group = ArgGroup::new("what").required(true).multiple(true),
    after_help = "Examples:\n  stepcheck schema install ap214 ifc4\n  stepcheck schema install --for delivery.zip"
)]
pub struct InstallArgs {
    /// A family such as ap214, an edition such as ap214e3, or a schema's name
    #[arg(value_name = "NAME", group = "what")]
    names: Vec<String>,
    /// Install the whole catalogue
    #[arg(long, group = "what")]
    all: bool,
    /// Install what these files, folders and archives need
    #[arg(long = "for", value_name = "FILE", num_args = 1.., group = "what")]
    files: Vec<PathBuf>,
    /// Fetch from this base URL or folder
    #[arg(long, value_name = "URL|DIR", env = "STEPCHECK_MIRROR", hide_env_values = true)]
    mirror: Option<String>,
    /// How long to wait for a server that says nothing
    #[arg(long, value_name = "SECONDS", default_value_t = 30, value_parser = clap::value_parser!(u64).range(1..=3600))]
    timeout: u64,
}

/// What is to be installed, and what cannot be.
#[derive(Default)]
struct InstallPlan {
    editions: Vec<&'static Edition>,
    problems: Vec<String>,
}

pub fn run(args: &InstallArgs) -> Result<Exit, Error> {
    let store = Store::locate()?;
    store.exists()?;
    let mut plan = InstallPlan::default();
    if args.all {
        plan.editions.extend(&Catalogue::get().editions);
    }
    for name in &args.names {
        let request = Request::of_option(name, &[]);
        if !request.is_known() {
            return Err(resolver::unknown_name(name));
        }
        plan.add(&request)?;
    }
    if !args.files.is_empty() {
        plan.add_for(&args.files)?;
    }

    let mirror = args.mirror.as_deref().filter(|mirror| !mirror.is_empty());
    let origin = Origin::new(mirror, Duration::from_secs(args.timeout), ureq::Proxy::try_from_env());
    for edition in plan.editions {
        match install(edition, &origin, &store)? {
            Ok(true) => print_text(&format!("installed {} ({})", edition.id, edition.title))?,
            Ok(false) => print_text(&format!("{} is installed already", edition.id))?,
            Err(failure) => {
                plan.problems.push(format!("{} was not installed: {failure}", edition.id));
                // The others would each wait as long, to fail alike.
                if matches!(failure, DownloadError::Unreachable { .. }) {
                    break;
                }
            }
        }
    }
    if plan.problems.is_empty() { Ok(Exit::Clean) } else { Err(Error::Usage(plan.problems.join("\n"))) }
}

/// Whether it had to be fetched. The store is touched only once the whole file is verified.
fn install(edition: &Edition, origin: &Origin, store: &Store) -> Result<Result<bool, DownloadError>, Error> {
    let path = store.edition_path(edition);
    let present = SchemaFile::new(path.clone(), 0).source();
    if present.is_ok_and(|source| stepcheck_schemas::Fingerprint::of(&source) == edition.fingerprint) {
        return Ok(Ok(false));
    }
    match origin.get(edition) {
        Ok(bytes) => store.put(&path, &bytes).map(|()| Ok(true)),
        Err(failure) => Ok(Err(failure)),
    }
}

impl InstallPlan {
    fn add(&mut self, request: &Request) -> Result<(), Error> {
        if let Some(built_in) = request.built_in {
            print_text(&format!("{} is built in", built_in.name))?;
        }
        for &edition in &request.editions {
            if !self.editions.iter().any(|earlier| earlier.id == edition.id) {
                self.editions.push(edition);
            }
        }
        Ok(())
    }

    /// All editions of each schema, since exporters often name one and write another.
    fn add_for(&mut self, paths: &[PathBuf]) -> Result<(), Error> {
        let (_, search_path) = Resolver::default().open(SchemaSettings { schema: None, dirs: &[] });
        for (file, names) in self.headers(paths)? {
            let requests: Vec<Request> = names.iter().map(Request::of).collect();
            if let Some(known) = requests.iter().find(|request| request.is_known()) {
                self.add(known)?;
            } else if let Some(added) =
                requests.iter().find(|request| search_path.candidates(request).next().is_some())
            {
                print_text(&format!("{} has been added already", added.name))?;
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
        let selection = input::Selection::new(Box::leak(Box::new(check_args(paths)?)))?;
        let mut headers: Vec<(String, Vec<SchemaName>)> = Vec::new();
        selection.for_each(&mut |input| {
            input::unpack(&input, &selection, &mut |unpacked| {
                let file = [input.name()].into_iter().chain(unpacked.members).collect::<Vec<_>>().join("!");
                let exchange = match unpacked.content {
                    Ok(bytes) => Exchange::read(bytes),
                    Err(refusal) => {
                        let findings = refusal.into_report().findings;
                        self.problems
                            .extend(findings.iter().map(|finding| format!("{file}: {}", finding.message)));
                        return Ok(());
                    }
                };
                let own =
                    exchange.sections().iter().map(|section| &section.schemas).filter(|own| !own.is_empty());
                for names in [&exchange.header().schemas].into_iter().chain(own) {
                    if !headers.iter().any(|(_, earlier)| earlier == names) {
                        headers.push((file.clone(), names.clone()));
                    }
                }
                Ok(())
            })
        })?;
        if headers.is_empty() && self.problems.is_empty() {
            return Err(Error::Usage("--for found no STEP or IFC file".to_owned()));
        }
        Ok(headers)
    }
}

#[cfg(test)]
mod tests;
