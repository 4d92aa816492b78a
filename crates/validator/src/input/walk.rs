//! Walks a folder depth first, by name, listing the next few folders in parallel.
//!
//! A walker that is parallel throughout must hold every path to sort them. This one holds a few
//! listings for each level, and gives its first file at once.

use std::collections::{HashSet, VecDeque};
use std::ffi::OsString;
use std::fs::{self, DirEntry};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use ignore::gitignore::Gitignore;
use rayon::prelude::*;

use super::{InputKind, ignores, names};
use crate::paths;

const FOLDERS_LISTED_AT_ONCE: usize = 16;
const FILES_MEASURED_AT_ONCE: usize = 256;

/// Listing waits on the disk or the network, so it does not queue behind the checks. A forked process
/// has the pool without its threads, and lists on its own.
fn listers() -> Option<&'static rayon::ThreadPool> {
    static POOL: LazyLock<(u32, Option<rayon::ThreadPool>)> =
        LazyLock::new(|| (std::process::id(), rayon::ThreadPoolBuilder::new().num_threads(4).build().ok()));
    POOL.1.as_ref().filter(|_| POOL.0 == std::process::id())
}

/// A file that looks like a model or an archive, or, with no `kind`, a folder.
pub struct Found {
    /// The path from the root of the walk.
    pub below: PathBuf,
    pub kind: Option<InputKind>,
}

pub struct Walk {
    root: PathBuf,
    absolute_root: PathBuf,
    /// `None` if ignore files do not count.
    outer_ignores: Option<Vec<Gitignore>>,
    stack: Vec<Frame>,
    /// The folder that `next_entry` gave last.
    offered: Option<Entry>,
    /// Each is followed once, so that a web of links cannot multiply the work.
    link_targets: HashSet<PathBuf>,
}

struct Frame {
    below: PathBuf,
    /// The folder's path with its links resolved.
    real: PathBuf,
    listing: Listing,
}

#[derive(Default)]
struct Listing {
    entries: VecDeque<Entry>,
    ignores: Option<Gitignore>,
}

struct Entry {
    name: OsString,
    kind: EntryKind,
}

enum EntryKind {
    File(InputKind),
    /// A file of a long listing. Its size is asked for when its turn comes, so that checks start early.
    Unmeasured(DirEntry),
    Folder {
        is_link: bool,
        listed: Option<Box<Listing>>,
    },
}

impl Walk {
    pub fn new(root: &Path, honours_ignores: bool) -> Walk {
        let absolute_root = paths::absolute(root);
        let mut walk = Walk {
            root: root.to_owned(),
            outer_ignores: honours_ignores.then(|| ignores::above(&absolute_root)),
            absolute_root,
            stack: Vec::new(),
            offered: None,
            link_targets: HashSet::new(),
        };
        let real = root.canonicalize().unwrap_or_else(|_| walk.absolute_root.clone());
        let listing = walk.list(Path::new(""));
        walk.push(PathBuf::new(), real, listing);
        walk
    }

    pub fn root(&self) -> &Path {
        &self.root
    }

    pub fn absolute_root(&self) -> &Path {
        &self.absolute_root
    }

    /// The next file or folder. A folder is passed over unless [`enter`](Self::enter) follows.
    pub fn next_entry(&mut self) -> Option<Found> {
        loop {
            let frame = self.stack.last_mut()?;
            let Some(entry) = frame.listing.entries.pop_front() else {
                self.stack.pop();
                continue;
            };
            let below = frame.below.join(&entry.name);
            let kind = match entry.kind {
                EntryKind::File(kind) => Some(kind),
                EntryKind::Unmeasured(file) => Some(match file.metadata() {
                    Ok(metadata) => InputKind::File { size: metadata.len() },
                    Err(error) => InputKind::Inaccessible(error),
                }),
                EntryKind::Folder { .. } => {
                    self.offered = Some(entry);
                    None
                }
            };
            return Some(Found { below, kind });
        }
    }

    pub fn enter(&mut self) {
        let (Some(entry), Some(parent)) = (self.offered.take(), self.stack.last()) else {
            return;
        };
        let EntryKind::Folder { is_link, listed } = entry.kind else {
            return;
        };
        let below = parent.below.join(&entry.name);
        let mut real = parent.real.join(&entry.name);
        if is_link {
            real = real.canonicalize().unwrap_or(real);
            let leads_back = self.stack.iter().any(|frame| frame.real.starts_with(&real));
            if leads_back || !self.link_targets.insert(real.clone()) {
                return;
            }
        }
        let listing = listed.map_or_else(|| self.list_with_next_folders(&below), |listing| *listing);
        self.push(below, real, listing);
    }

    fn push(&mut self, below: PathBuf, real: PathBuf, mut listing: Listing) {
        if let Some(outer) = &self.outer_ignores {
            let folder = self.absolute_root.join(&below);
            let inner = self.stack.iter().rev().map(|frame| &frame.listing.ignores);
            let files: Vec<_> =
                std::iter::once(&listing.ignores).chain(inner).flatten().chain(outer).collect();
            listing.entries.retain(|entry| {
                let is_folder = matches!(entry.kind, EntryKind::Folder { .. });
                // The entry without a name says that the folder itself cannot be read.
                entry.name.is_empty()
                    || !ignores::is_ignored(files.iter().copied(), &folder.join(&entry.name), is_folder)
            });
        }
        self.stack.push(Frame { below, real, listing });
    }

    /// Lists the folder at `below`, and beside it the sibling folders that come next.
    fn list_with_next_folders(&mut self, below: &Path) -> Listing {
        let Some(mut parent) = self.stack.pop() else {
            return self.list(below);
        };
        let siblings = parent.listing.entries.iter_mut().filter_map(|entry| match &mut entry.kind {
            EntryKind::Folder { is_link: false, listed } => Some((parent.below.join(&entry.name), listed)),
            _ => None,
        });
        let mut own = None;
        let mut wanted: Vec<_> = siblings.take(FOLDERS_LISTED_AT_ONCE - 1).collect();
        if let Some(pool) = (!wanted.is_empty()).then(listers).flatten() {
            wanted.push((below.to_owned(), &mut own));
            let fill = |(below, listed): (PathBuf, &mut Option<_>)| {
                listed.get_or_insert_with(|| Box::new(self.list(&below)));
            };
            pool.install(|| wanted.into_par_iter().for_each(fill));
        }
        self.stack.push(parent);
        own.map_or_else(|| self.list(below), |listing| *listing)
    }

    fn list(&self, below: &Path) -> Listing {
        let mut entries = Vec::new();
        let mut has_ignore_file = false;
        let mut read = || -> io::Result<()> {
            for entry in fs::read_dir(self.root.join(below))? {
                let entry = entry?;
                let name = entry.file_name();
                has_ignore_file |= ignores::FILE_NAMES.iter().any(|known| name == *known);
                let is_long = entries.len() >= FILES_MEASURED_AT_ONCE;
                entries.extend(
                    kind_of(entry, &name.to_string_lossy(), is_long).map(|kind| Entry { name, kind }),
                );
            }
            Ok(())
        };
        if let Err(error) = read() {
            entries
                .push(Entry { name: OsString::new(), kind: EntryKind::File(InputKind::Inaccessible(error)) });
        }
        entries.sort_unstable_by(|a, b| a.name.cmp(&b.name));
        Listing {
            entries: entries.into(),
            ignores: has_ignore_file.then(|| ignores::of_folder(&self.absolute_root.join(below))),
        }
    }
}

/// `None` for what is of no interest.
fn kind_of(entry: DirEntry, name: &str, is_long_listing: bool) -> Option<EntryKind> {
    let folder = |is_link| Some(EntryKind::Folder { is_link, listed: None });
    let is_candidate = names::is_worth_a_word(name);
    let metadata = match entry.file_type() {
        // The plain hook keeps a copy of every model there.
        _ if name == ".git" => return None,
        Ok(kind) if kind.is_dir() => return folder(false),
        Ok(kind) if kind.is_symlink() => entry.path().metadata(),
        Ok(kind) if kind.is_file() && is_candidate && is_long_listing => {
            return Some(EntryKind::Unmeasured(entry));
        }
        _ if is_candidate => entry.metadata(),
        _ => return None,
    };
    match metadata {
        Ok(metadata) if metadata.is_dir() => folder(true),
        Ok(metadata) if metadata.is_file() && is_candidate => {
            Some(EntryKind::File(InputKind::File { size: metadata.len() }))
        }
        Ok(_) if is_candidate => Some(EntryKind::File(InputKind::Stream)),
        Err(error) if is_candidate => Some(EntryKind::File(InputKind::Inaccessible(error))),
        _ => None,
    }
}
