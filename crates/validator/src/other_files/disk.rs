//! The files around one on disk.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use stepcheck_check::other_files::{Absence, Obstacle};

use super::address::steps;
use super::anchors::Anchors;
use super::listing::Listing;
use super::memo::Memo;
use crate::input::{self, Exclusions, Input, InputKind, Stop};

const UNREADABLE: Absence = Absence::NotFollowed(Obstacle::Unreadable);
const OUTSIDE: Absence = Absence::NotFollowed(Obstacle::Outside);

/// The links in its folders are resolved, so that no loop of them gives one file endless names.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct DiskFile {
    /// Nothing outside this folder is looked at.
    root: Arc<Path>,
    path: PathBuf,
}

#[derive(Default)]
pub struct Disk {
    listings: Memo<PathBuf, Option<Arc<Listing>>>,
    anchors: Memo<(PathBuf, bool), Option<Arc<Anchors>>>,
}

impl Disk {
    /// Its root is the checked folder or the repository, whichever holds more. A file that is named
    /// outside any repository has its own folder.
    pub fn place_of(&self, input: &Input) -> Result<DiskFile, Absence> {
        let real = |levels| input.absolute.ancestors().nth(levels)?.canonicalize().ok();
        let (folder, name) = real(1).zip(input.absolute.file_name()).ok_or(UNREADABLE)?;
        let repository = input::steps_to_repository(&folder).and_then(|steps| folder.ancestors().nth(steps));
        let checked = real(input.depth).filter(|checked| folder.starts_with(checked));
        let root = repository.into_iter().chain(checked.as_deref()).min_by_key(|root| root.as_os_str().len());
        Ok(DiskFile { root: root.unwrap_or(&folder).into(), path: folder.join(name) })
    }

    pub fn locate(&self, from: &DiskFile, relative: &str) -> Result<DiskFile, Absence> {
        let mut path = from.path.parent().ok_or(UNREADABLE)?.to_owned();
        let (mut real, mut as_found, mut differs) = (path.clone(), Vec::new(), false);
        for step in steps(relative) {
            if !real.is_dir() {
                return Err(Absence::Missing(None));
            }
            if step == ".." {
                real = real.parent().filter(|above| above.starts_with(&from.root)).ok_or(OUTSIDE)?.to_owned();
                as_found.push(step.to_owned());
                continue;
            }
            let name = self.name_in(&real, step)?;
            path = real.join(&name);
            real = match path.is_symlink() {
                true => path.canonicalize().map_err(|_| Absence::Missing(None))?,
                false => path.clone(),
            };
            if !real.starts_with(&from.root) {
                return Err(OUTSIDE);
            }
            differs |= name != step;
            as_found.push(name);
        }
        match (real.is_file(), differs) {
            (false, _) => Err(Absence::Missing(None)),
            (true, true) => Err(Absence::OtherCase(as_found.join("/"))),
            (true, false) => Ok(DiskFile { root: Arc::clone(&from.root), path }),
        }
    }

    /// `name` as the folder spells it.
    fn name_in(&self, folder: &Path, name: &str) -> Result<String, Absence> {
        let list = || {
            let mut listing = Listing::default();
            for entry in folder.read_dir().ok()? {
                listing.add(entry.ok()?.file_name().to_string_lossy().into_owned());
            }
            Some(Arc::new(listing))
        };
        let listing = self.listings.get(folder.to_owned(), list).ok_or(UNREADABLE)?;
        // macOS may list an accent apart from its letter, and finds the name either way.
        let is_composed =
            || !name.is_ascii() && !name.contains(':') && folder.join(name).symlink_metadata().is_ok();
        let found = listing.find(name).or_else(|| is_composed().then_some(name));
        found.map(str::to_owned).ok_or_else(|| Absence::Missing(listing.similar(name)))
    }

    /// `None` if the file cannot be read, or is an archive of several.
    pub fn anchors(&self, referrer: &Input, file: &DiskFile, with_instances: bool) -> Option<Arc<Anchors>> {
        let read = || {
            let kind = InputKind::of(&file.path).filter(|kind| matches!(kind, InputKind::File { .. }))?;
            let (path, config) = (file.path.clone(), Arc::clone(&referrer.config));
            let input = Input {
                absolute: path.clone(),
                path,
                kind,
                is_named: true,
                depth: 1,
                config,
                surroundings: None,
            };
            let mut only = None;
            input::for_each_file(&input, input::open(&input), &Exclusions::default(), &mut |first| {
                only = first.content.ok().filter(|_| !first.has_successor);
                Err(Stop)
            });
            Anchors::read(only?, with_instances)
        };
        self.anchors.get((file.path.clone(), with_instances), read)
    }
}
