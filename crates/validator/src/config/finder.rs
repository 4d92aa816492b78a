//! Finds the nearest `stepcheck.toml` above a file, and reads each one once.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Config, FolderCopy, file};
use crate::error::Error;

pub const FILE_NAME: &str = "stepcheck.toml";

/// Keeps memory bounded over millions of folders. A forgotten one costs a look on disk.
const MAX_FOLDERS_REMEMBERED: usize = 4096;

/// Which configuration the files get.
#[derive(Debug, Clone)]
pub enum ConfigChoice {
    Nearest,
    File(PathBuf),
    None,
}

#[derive(Clone, Default)]
pub struct Finder {
    /// Set if `--config` or `--no-config` leaves nothing to find.
    fixed: Option<Arc<Config>>,
    copy: Option<FolderCopy>,
    by_folder: HashMap<PathBuf, Arc<Config>>,
}

impl Finder {
    pub fn new(choice: &ConfigChoice, copy: Option<FolderCopy>) -> Result<Finder, Error> {
        let fixed = match choice {
            ConfigChoice::Nearest => None,
            ConfigChoice::File(path) => Some(Arc::new(file::load(path, copy.as_ref())?)),
            ConfigChoice::None => Some(Arc::default()),
        };
        Ok(Finder { fixed, copy, by_folder: HashMap::new() })
    }

    /// The configuration of the files in the absolute `folder`.
    pub fn in_folder(&mut self, folder: &Path) -> Result<Arc<Config>, Error> {
        if let Some(config) = self.fixed.as_ref().or_else(|| self.by_folder.get(folder)) {
            return Ok(Arc::clone(config));
        }
        let candidate = folder.join(FILE_NAME);
        let config = match folder.parent() {
            _ if candidate.is_file() => Arc::new(file::load(&candidate, self.copy.as_ref())?),
            Some(parent) => self.in_folder(parent)?,
            None => Arc::default(),
        };
        if self.by_folder.len() >= MAX_FOLDERS_REMEMBERED {
            self.by_folder.retain(|known, _| folder.starts_with(known));
        }
        self.by_folder.insert(folder.to_owned(), Arc::clone(&config));
        Ok(config)
    }
}
