//! From the paths that the user gave to the inputs of this run, in a stable order.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::ignores::NamedFileIgnores;
use super::list::List;
use super::passed_over::{self, PassedOver};
use super::walk::{Found, Walk};
use super::{Input, InputKind, Shard, is_stdin};
use crate::config::{self, Finder, Patterns};
use crate::error::Error;
use crate::other_files::Surroundings;
use crate::paths;

/// Which files a run covers. `Batch` describes the fields.
#[derive(Debug, Clone, Default)]
pub struct Selection {
    pub paths: Vec<PathBuf>,
    pub files_from: Option<PathBuf>,
    pub exclude: Vec<String>,
    pub force_exclude: bool,
    pub no_ignore: bool,
    pub shard: Option<Shard>,
}

/// The patterns of `--exclude`.
#[derive(Default)]
pub struct Exclusions {
    patterns: Patterns,
    working_folder: PathBuf,
}

/// The files that were met and deliberately left out.
#[derive(Debug, Default)]
pub struct LeftOut {
    /// The numbers of the other shards that got a file, and whether one of theirs is sure to give a report.
    pub other_shards: BTreeMap<u64, bool>,
    pub passed_over: PassedOver,
    pub excluded_by_force: u64,
}

/// One pass over a selection.
pub struct Inputs {
    selection: Selection,
    exclusions: Arc<Exclusions>,
    configs: Finder,
    ignores: NamedFileIgnores,
    left_out: LeftOut,
    surroundings: Arc<Surroundings>,
    /// Whether a path has come, from the list or not.
    has_paths: bool,
    paths: std::vec::IntoIter<PathBuf>,
    /// Opened once the paths are used up.
    list: Option<List>,
    /// The folder that is being walked.
    walk: Option<Walk>,
}

impl Selection {
    pub fn of(paths: impl IntoIterator<Item = impl Into<PathBuf>>) -> Selection {
        Selection { paths: paths.into_iter().map(Into::into).collect(), ..Selection::default() }
    }

    /// False if a pass over it uses up a pipe.
    pub fn is_repeatable(&self) -> bool {
        self.files_from.as_ref().is_none_or(|list| !is_stdin(list) && list.is_file())
    }
}

impl Exclusions {
    pub fn excludes_member(&self, archive: &Input, members: &[String]) -> bool {
        let location = archive.location_of(members);
        // An archive that the configuration excludes is open only because it was named.
        self.excludes(&location, &archive.absolute, false)
            || (archive.config.excludes(&location, false)
                && !archive.config.excludes(&archive.absolute, false))
    }

    /// `--exclude` matches from the working folder, and from the folder or archive `root`.
    fn excludes(&self, path: &Path, root: &Path, is_folder: bool) -> bool {
        [root, &self.working_folder].iter().any(|base| self.patterns.covers(path, base, is_folder))
    }
}

impl Inputs {
    pub fn new(mut selection: Selection, configs: Finder) -> Result<Inputs, Error> {
        let patterns = Patterns::new(&selection.exclude);
        let patterns = patterns.map_err(|why| Error::usage(format!("--exclude: {why}")))?;
        Ok(Inputs {
            paths: std::mem::take(&mut selection.paths).into_iter(),
            selection,
            exclusions: Arc::new(Exclusions { patterns, working_folder: paths::working_folder() }),
            configs,
            ignores: NamedFileIgnores::default(),
            left_out: LeftOut::default(),
            surroundings: Arc::default(),
            has_paths: false,
            list: None,
            walk: None,
        })
    }

    pub fn exclusions(&self) -> Arc<Exclusions> {
        Arc::clone(&self.exclusions)
    }

    pub fn left_out(&self) -> &LeftOut {
        &self.left_out
    }

    /// The message for a run that has found no file.
    pub fn why_none(&self) -> String {
        if let Some(list) = self.selection.files_from.as_ref().filter(|_| !self.has_paths) {
            let place = if is_stdin(list) { "on standard input".into() } else { list.to_string_lossy() };
            return format!("found no file to check: the list {place} is empty");
        }
        let note = self.left_out.passed_over.note().map(|note| note + "\n").unwrap_or_default();
        format!(
            "found no file to check\n{note}\
             Folders are searched for .stp, .step, .p21, .spf, .210 and .ifc files, and for archives of them.\n\
             Excluded files are left out; so are hidden and ignored ones, unless you add --no-ignore."
        )
    }

    fn next_input(&mut self) -> Result<Option<Input>, Error> {
        loop {
            if let Some(input) = self.next_in_folder()? {
                return Ok(Some(input));
            }
            self.walk = None;
            let Some(path) = self.next_path()? else { return Ok(None) };
            self.has_paths = true;
            let Some(kind) = InputKind::of(&path) else {
                self.walk = Some(Walk::new(&path, !self.selection.no_ignore));
                continue;
            };
            let input = Input::named(path, kind, &mut self.configs)?;
            if self.takes_named(&input) {
                return Ok(Some(input));
            }
        }
    }

    fn next_path(&mut self) -> Result<Option<PathBuf>, Error> {
        if let Some(path) = self.paths.next() {
            return Ok(Some(path));
        }
        let Some(path) = &self.selection.files_from else { return Ok(None) };
        let list = match &mut self.list {
            Some(list) => list,
            closed => closed.insert(List::open(path).map_err(Error::file("read", path))?),
        };
        list.next_path().map_err(Error::file("read", path))
    }

    fn takes_named(&mut self, input: &Input) -> bool {
        let is_forced = self.selection.force_exclude;
        if self.exclusions.excludes(&input.absolute, &self.exclusions.working_folder, false)
            || (is_forced && self.is_no_concern_of_hooks(input))
        {
            self.left_out.excluded_by_force += u64::from(is_forced);
            return false;
        }
        is_in_shard(self.selection.shard, input, &input.path, &mut self.left_out)
    }

    /// A `stepcheck.toml` that is named has been read by now, which is all the check that it needs.
    fn is_no_concern_of_hooks(&mut self, input: &Input) -> bool {
        input.absolute.ends_with(config::FILE_NAME)
            || input.config.excludes(&input.absolute, false)
            || (!self.selection.no_ignore
                && self.ignores.cover(&input.absolute, &self.exclusions.working_folder))
    }

    fn next_in_folder(&mut self) -> Result<Option<Input>, Error> {
        let Some(walk) = &mut self.walk else { return Ok(None) };
        while let Some(Found { below, kind }) = walk.next_entry() {
            let absolute = walk.absolute_root().join(&below);
            let config = self.configs.in_folder(absolute.parent().unwrap_or(&absolute))?;
            let is_folder = kind.is_none();
            if self.exclusions.excludes(&absolute, walk.absolute_root(), is_folder)
                || config.excludes(&absolute, is_folder)
            {
                continue;
            }
            let Some(kind) = kind else {
                walk.enter();
                continue;
            };
            let (path, depth) = (walk.root().join(&below), below.components().count());
            let input = Input { path, absolute, kind, is_named: false, depth, config, surroundings: None };
            if !passed_over::is_opened(&input) {
                self.left_out.passed_over.add(input.name());
            // Machines may have the folder mounted in different places.
            } else if is_in_shard(self.selection.shard, &input, &below, &mut self.left_out) {
                return Ok(Some(input));
            }
        }
        Ok(None)
    }
}

impl Iterator for Inputs {
    type Item = Result<Input, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        let next = self.next_input().transpose();
        let placed = |input| Input { surroundings: Some(Arc::clone(&self.surroundings)), ..input };
        next.map(|input| input.map(placed))
    }
}

fn is_in_shard(shard: Option<Shard>, input: &Input, path: &Path, left_out: &mut LeftOut) -> bool {
    let Some(other) = shard.and_then(|ours| Some(ours.of_file(path)).filter(|&it| it != ours)) else {
        return true;
    };
    *left_out.other_shards.entry(other.number()).or_default() |= input.surely_gives_a_report();
    false
}
