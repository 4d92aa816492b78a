//! From the paths that the user gave to the inputs of this run, in a stable order.

use std::path::{Path, PathBuf};

use super::list::List;
use super::walk::{self, Found};
use super::{Input, InputKind};
use crate::args::CheckArgs;
use crate::config::{Finder, Patterns};
use crate::error::Error;
use crate::paths;

pub struct Selection {
    args: &'static CheckArgs,
    exclude: Patterns,
}

/// The files that were met and deliberately left out.
#[derive(Debug, Default)]
pub struct LeftOut {
    pub in_other_shards: u64,
    pub excluded_by_force: u64,
}

/// The state of one pass over the paths.
struct Pass<'a> {
    selection: &'a Selection,
    configs: Finder,
    left_out: LeftOut,
    visit: &'a mut dyn FnMut(Input) -> Result<(), Error>,
}

impl Selection {
    pub fn new(args: &'static CheckArgs) -> Result<Selection, Error> {
        let readers = args.paths.iter().chain(&args.files.files_from).chain(&args.resume);
        if readers.filter(|path| is_stdin(path)).count() > 1 {
            return Err(Error::Usage("standard input can be read only once, but - is given twice".into()));
        }
        let exclude = Patterns::new(&args.files.exclude);
        let exclude = exclude.map_err(|why| Error::Usage(format!("--exclude: {why}")))?;
        Ok(Selection { args, exclude })
    }

    pub fn for_each(&self, visit: &mut dyn FnMut(Input) -> Result<(), Error>) -> Result<LeftOut, Error> {
        let mut pass =
            Pass { selection: self, configs: Finder::new(self.args)?, left_out: LeftOut::default(), visit };
        for path in &self.args.paths {
            pass.named(path.clone())?;
        }
        if let Some(path) = &self.args.files.files_from {
            let mut list = List::open(path).map_err(Error::file("read", path))?;
            while let Some(listed) = list.next_path().map_err(Error::file("read", path))? {
                pass.named(listed)?;
            }
        }
        Ok(pass.left_out)
    }

    /// The number of inputs, unless finding it out would use up a pipe.
    pub fn count(&self) -> Option<u64> {
        if self.args.files.files_from.as_ref().is_some_and(|list| is_stdin(list) || !list.is_file()) {
            return None;
        }
        let mut count = 0;
        let mut tally = |_| {
            count += 1;
            Ok(())
        };
        self.for_each(&mut tally).ok()?;
        Some(count)
    }

    pub fn excludes_member(&self, archive: &Input, members: &[String]) -> bool {
        let location = archive.location_of(members);
        // An archive that the configuration excludes is open only because it was named.
        self.excludes(&location, &archive.absolute, false)
            || (archive.config.excludes(&location, false)
                && !archive.config.excludes(&archive.absolute, false))
    }

    /// `--exclude` matches from the working folder, and from the folder or archive `root`.
    fn excludes(&self, path: &Path, root: &Path, is_folder: bool) -> bool {
        [root, paths::working_folder()].iter().any(|base| self.exclude.covers(path, base, is_folder))
    }
}

fn is_stdin(path: &Path) -> bool {
    path.as_os_str() == "-"
}

impl Pass<'_> {
    fn named(&mut self, path: PathBuf) -> Result<(), Error> {
        let kind = if is_stdin(&path) {
            InputKind::Stdin
        } else {
            match path.metadata() {
                Ok(metadata) if metadata.is_dir() => return self.folder(&path),
                Ok(metadata) if metadata.is_file() => InputKind::File { size: metadata.len() },
                Ok(_) => InputKind::Stream,
                Err(error) => InputKind::Inaccessible(error),
            }
        };
        let absolute = paths::absolute(&path);
        let config = self.configs.in_folder(absolute.parent().unwrap_or(&absolute))?;
        let is_forced = self.selection.args.files.force_exclude;
        if self.selection.excludes(&absolute, paths::working_folder(), false)
            || (is_forced && config.excludes(&absolute, false))
        {
            self.left_out.excluded_by_force += u64::from(is_forced);
            return Ok(());
        }
        if !self.is_in_shard(&path) {
            return Ok(());
        }
        (self.visit)(Input { path, absolute, kind, is_named: true, config })
    }

    fn folder(&mut self, root: &Path) -> Result<(), Error> {
        let absolute_root = paths::absolute(root);
        let mut walk = walk::Walk::new(root, !self.selection.args.files.no_ignore);
        while let Some(Found { below, kind }) = walk.next_entry() {
            let absolute = absolute_root.join(&below);
            let config = self.configs.in_folder(absolute.parent().unwrap_or(&absolute))?;
            let is_folder = kind.is_none();
            if self.selection.excludes(&absolute, &absolute_root, is_folder)
                || config.excludes(&absolute, is_folder)
            {
                continue;
            }
            match kind {
                None => walk.enter(),
                // Machines may have the folder mounted in different places.
                Some(kind) if self.is_in_shard(&below) => {
                    (self.visit)(Input { path: root.join(below), absolute, kind, is_named: false, config })?
                }
                Some(_) => {}
            }
        }
        Ok(())
    }

    fn is_in_shard(&mut self, path: &Path) -> bool {
        let is_ours = self.selection.args.files.shard.is_none_or(|shard| shard.holds(path));
        self.left_out.in_other_shards += u64::from(!is_ours);
        is_ours
    }
}
