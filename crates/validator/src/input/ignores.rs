//! Ignore files. Only those in the tree count, not a user's own, so that all machines agree.

use std::path::Path;

use ignore::Match;
use ignore::gitignore::{Gitignore, GitignoreBuilder};

/// A later one wins.
pub const FILE_NAMES: [&str; 3] = [".gitignore", ".ignore", ".stepcheckignore"];

/// The ignore files of the absolute `folder`.
pub fn of_folder(folder: &Path) -> Gitignore {
    let mut builder = GitignoreBuilder::new(folder);
    for name in FILE_NAMES {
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
    let top = root.ancestors().position(|folder| folder.join(".git").exists());
    root.ancestors().skip(1).take(top.unwrap_or(0)).map(of_folder).collect()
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
