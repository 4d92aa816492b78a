//! Ignore files. Only those in the tree count, not a user's own, so that all machines agree.

use std::path::{Path, PathBuf};

use ignore::Match;
use ignore::gitignore::{Gitignore, GitignoreBuilder};

/// A later one wins.
pub const FILE_NAMES: [&str; 3] = [".gitignore", ".ignore", OUR_FILE_NAME];
const OUR_FILE_NAME: &str = ".stepcheckignore";

/// The ignore files of the absolute `folder`.
pub fn of_folder(folder: &Path) -> Gitignore {
    read(folder, &FILE_NAMES)
}

fn read(folder: &Path, names: &[&str]) -> Gitignore {
    let mut builder = GitignoreBuilder::new(folder);
    for name in names {
        // As in git, a pattern that cannot be read ignores nothing.
        if let Ok(text) = crate::text::read(&folder.join(name)) {
            for line in text.lines() {
                let _ = builder.add_line(None, line);
            }
        }
    }
    builder.build().unwrap_or_else(|_| Gitignore::empty())
}

/// The ignore files above the absolute `root`, up to the top of its git repository; nearest first.
pub fn above(root: &Path) -> Vec<Gitignore> {
    root.ancestors().skip(1).take(steps_to_repository(root).unwrap_or(0)).map(of_folder).collect()
}

/// How many folders above `from` the top of its Git repository is.
pub fn steps_to_repository(from: &Path) -> Option<usize> {
    from.ancestors().position(|folder| folder.join(".git").exists())
}

/// `.stepcheckignore`, for files that are named. `.gitignore` does not count for them: a file that is
/// committed in spite of it is meant to be there.
#[derive(Default)]
pub struct NamedFileIgnores {
    /// That of the latest file.
    folder: PathBuf,
    nearest_first: Vec<Gitignore>,
}

impl NamedFileIgnores {
    /// Whether the file at the absolute `path` is ignored, or a folder above it. The search ends at the
    /// top of the repository, or else at the working folder.
    pub fn cover(&mut self, path: &Path, working_folder: &Path) -> bool {
        let folder = path.parent().unwrap_or(path);
        if self.folder != folder {
            let steps = steps_to_repository(folder)
                .or_else(|| folder.ancestors().position(|it| it == working_folder));
            let folders = folder.ancestors().take(1 + steps.unwrap_or(0));
            self.nearest_first = folders.map(|folder| read(folder, &[OUR_FILE_NAME])).collect();
            self.folder = folder.to_owned();
        }
        path.ancestors().enumerate().any(|(steps, step)| {
            let files = self.nearest_first.iter().skip(steps);
            files
                .map(|file| file.matched(step, steps > 0))
                .find(|it| !it.is_none())
                .is_some_and(|it| it.is_ignore())
        })
    }
}

/// The verdict of the nearest file that has one. Without one, hidden names are ignored.
pub fn is_ignored<'a>(
    nearest_first: impl Iterator<Item = &'a Gitignore>,
    path: &Path,
    is_folder: bool,
) -> bool {
    let mut verdicts = nearest_first.map(|file| file.matched(path, is_folder));
    match verdicts.find(|verdict| !verdict.is_none()) {
        Some(verdict) => matches!(verdict, Match::Ignore(_)),
        None => path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b".")),
    }
}
