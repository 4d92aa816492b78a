//! Path patterns, written as in `.gitignore`.

use std::path::Path;

use ignore::gitignore::{Gitignore, GitignoreBuilder};

use crate::paths;

#[derive(Debug, Default)]
pub struct Patterns(Option<Gitignore>);

impl Patterns {
    pub fn new(patterns: &[String]) -> Result<Patterns, String> {
        if patterns.is_empty() {
            return Ok(Patterns(None));
        }
        let mut builder = GitignoreBuilder::new(".");
        builder.allow_unclosed_class(false);
        for pattern in patterns {
            // Shells complete paths with `./` and, on Windows, with `\`.
            let pattern = pattern.replace(std::path::MAIN_SEPARATOR, "/");
            let pattern = pattern.strip_prefix('.').filter(|rest| rest.starts_with('/')).unwrap_or(&pattern);
            builder.add_line(None, pattern).map_err(|error| error.to_string())?;
        }
        let patterns = builder.build().map_err(|error| error.to_string())?;
        Ok(Patterns(Some(patterns)))
    }

    /// Whether `path`, or a folder between `base` and it, matches. Both are absolute.
    ///
    /// Of a path outside `base` only the last name counts: `tmp` must not match all of `/tmp/parts`.
    pub fn covers(&self, path: &Path, base: &Path, is_folder: bool) -> bool {
        let Some(patterns) = &self.0 else {
            return false;
        };
        let last_name = Path::new(path.file_name().unwrap_or_default());
        let below = paths::names(path.strip_prefix(base).unwrap_or(last_name));
        !below.as_os_str().is_empty() && patterns.matched_path_or_any_parents(below, is_folder).is_ignore()
    }
}
