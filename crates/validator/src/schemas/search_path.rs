//! The places where schemas are looked for, in their order.

use std::collections::HashSet;
use std::sync::Arc;

use stepcheck_express::own_rules::RuleFile;
use stepcheck_express::{Library, Schema, Source};
use stepcheck_schemas::{BuiltIn, Catalogue, Edition, Level, ShortNameTable};

use super::candidate::SchemaCandidate;
use super::file::{SchemaError, SchemaFile, compile};
use super::folder::Folder;
use super::request::Request;

#[derive(Clone)]
pub struct SearchPath {
    pub folders: Vec<Arc<Folder>>,
    /// Whether the editions in them are compiled without their errata.
    pub as_published: bool,
    /// The user's own, which are laid over each schema.
    pub rules: Vec<Arc<RuleFile>>,
    /// The edition that a baseline was written against. Where it would do, no other is tried.
    pub pinned: Option<&'static Edition>,
}

impl SearchPath {
    pub fn new(folders: Vec<Arc<Folder>>) -> SearchPath {
        SearchPath { folders, as_published: false, rules: Vec::new(), pinned: None }
    }

    /// What can serve the request, the best first. Each step reads only what it must.
    pub fn candidates<'a>(&'a self, request: &'a Request) -> impl Iterator<Item = SchemaCandidate> + 'a {
        let named = request.named.into_iter().filter_map(|edition| self.edition(edition));
        let folders = if request.built_in.is_some() { &[] } else { self.folders.as_slice() };
        let others = folders.iter().flat_map(move |folder| {
            let published = request.editions.iter().filter_map(|edition| published_in(folder, edition));
            let names = request.editions.iter().map(|edition| edition.schema.as_str());
            let names = [request.name.as_str()].into_iter().chain(names).filter(|_| request.takes_own_files);
            published.chain(names.flat_map(|name| own_in(folder, name)))
        });
        // A schema after the first of its file is costly to find, and rare.
        let inner = folders.iter().filter(|_| !request.is_known()).filter_map(|folder| {
            folder.declaring(&request.name).map(|file| SchemaCandidate::of_file(&request.name, file))
        });
        let pinned = self.pinned_for(request);
        let limit = if pinned.is_some() { 1 } else { usize::MAX };
        let all = request
            .built_in
            .map(SchemaCandidate::BuiltIn)
            .into_iter()
            .chain(pinned)
            .chain(named)
            .chain(others)
            .chain(inner);
        distinct(all).take(limit)
    }

    /// The pinned edition, if it is at hand and can serve the request.
    pub fn pinned_for(&self, request: &Request) -> Option<SchemaCandidate> {
        self.edition(self.pinned.filter(|pinned| request.editions.iter().any(|it| it.id == pinned.id))?)
    }

    /// The request without its substitute, if the user has the schema itself; or for its fallback, if
    /// only that is at hand.
    pub fn refine(&self, request: Request) -> Request {
        if let Some(fallback) = request.of_fallback()
            && !self.serves(&request)
            && self.serves(&fallback)
        {
            return fallback;
        }
        let has_itself = request.substitute.is_some()
            && Catalogue::get().editions_of(&request.name).is_empty()
            && self.folders.iter().any(|folder| own_in(folder, &request.name).next().is_some());
        if has_itself { Request { editions: Vec::new(), substitute: None, ..request } } else { request }
    }

    pub fn serves(&self, request: &Request) -> bool {
        self.candidates(request).next().is_some()
    }

    /// What the tables at hand give for a short entity name.
    pub fn long_name(&self, short: &str) -> Option<&str> {
        self.folders.iter().find_map(|folder| folder.short_names().long_name(short))
    }

    pub fn has_table(&self, table: &ShortNameTable) -> bool {
        self.folders.iter().any(|folder| folder.table(table).is_some())
    }

    pub fn edition(&self, edition: &'static Edition) -> Option<SchemaCandidate> {
        self.folders.iter().find_map(|folder| published_in(folder, edition))
    }

    /// Why a folder could not be searched.
    pub fn problem(&self) -> Option<&str> {
        self.folders.iter().find_map(|folder| folder.problem())
    }

    pub fn compile(&self, candidate: &SchemaCandidate) -> Result<Arc<Schema>, SchemaError> {
        let schema = match candidate {
            SchemaCandidate::BuiltIn(built_in) => return Ok(Arc::clone(built_in.schema())),
            SchemaCandidate::Published(edition, file) => {
                return compile(edition, file.source_to_compile(self.as_published)?).map(Arc::new);
            }
            SchemaCandidate::Own(name, file) if file.library()?.missing_names().is_empty() => {
                file.library()?.resolve(name)
            }
            SchemaCandidate::Own(name, file) => {
                let (files, levels) = self.needs_of(file)?;
                let mut sources: Vec<Source> = files
                    .iter()
                    .map(|file| file.source_to_compile(self.as_published))
                    .collect::<Result<_, _>>()?;
                sources.extend(levels.into_iter().flat_map(Level::sources));
                Library::parse(sources)?.resolve(name)
            }
        };
        Ok(Arc::new(schema?))
    }

    /// The files that a short form draws on, itself first, and the built-in modules that it extends.
    /// A schema that is nowhere is left for the compiler to report, with its position.
    pub fn needs_of(
        &self,
        root: &Arc<SchemaFile>,
    ) -> Result<(Vec<Arc<SchemaFile>>, Vec<Level>), SchemaError> {
        let (mut files, mut levels) = (vec![Arc::clone(root)], Vec::new());
        let mut met: HashSet<String> = root.library()?.schema_names().map(str::to_ascii_uppercase).collect();
        let mut next = 0;
        while let Some(file) = files.get(next).cloned() {
            next += 1;
            for name in file.library()?.missing_names() {
                if !met.insert(name.to_ascii_uppercase()) {
                    continue;
                }
                if let Some(giver) = self.folders.iter().find_map(|folder| folder.declaring(name)) {
                    met.extend(giver.library()?.schema_names().map(str::to_ascii_uppercase));
                    files.push(Arc::clone(giver));
                } else if let Some(level) = built_in_level(name) {
                    met.extend(level.library().schema_names().map(str::to_ascii_uppercase));
                    levels.push(level);
                }
            }
        }
        Ok((files, levels))
    }
}

/// Nearly always only the first is asked for, which costs no hashing here.
pub fn distinct(candidates: impl Iterator<Item = SchemaCandidate>) -> impl Iterator<Item = SchemaCandidate> {
    let (mut first, mut others) = (None, HashSet::new());
    candidates.filter(move |candidate| match &first {
        None => first.replace(candidate.id()).is_none(),
        Some(first) => *first != candidate.id() && others.insert(candidate.id()),
    })
}

fn published_in(folder: &Folder, edition: &'static Edition) -> Option<SchemaCandidate> {
    folder.edition(edition).map(|file| SchemaCandidate::Published(edition, Arc::clone(file)))
}

fn own_in(folder: &Folder, name: &str) -> impl Iterator<Item = SchemaCandidate> {
    let mut files: Vec<_> = folder.starting_with(name).collect();
    // A long form and its short form may both be there.
    files.sort_by_key(|file| !file.first_schema().is_some_and(|first| first.eq_ignore_ascii_case(name)));
    let own = files.into_iter().filter(|file| file.edition().is_none());
    own.filter_map(|file| Some(SchemaCandidate::Own(file.first_schema()?.to_owned(), Arc::clone(file))))
}

fn built_in_level(module: &str) -> Option<Level> {
    let levels = BuiltIn::all().iter().map(|built_in| built_in.level);
    levels
        .into_iter()
        .find(|level| level.library().schema_names().any(|name| name.eq_ignore_ascii_case(module)))
}
