//! Baselines: the findings that a team has accepted.

mod apply;
mod cache;
mod entry;
mod renames;
mod rewrite;

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use serde::{Deserialize, Serialize};

use crate::error::Error;
use crate::input::{self, Input};
use crate::{paths, text};
use entry::{Accepted, UsedEdition};
use renames::GoneFiles;

pub use apply::{Check, Role};
pub use cache::Baselines;
pub use entry::Entry;
pub use rewrite::Rewrite;

const VERSION: u32 = 1;

#[derive(Debug, Serialize, Deserialize)]
struct Stored {
    version: u32,
    files: BTreeMap<String, Accepted>,
    /// For the files whose header leaves the edition open. Release 1 wrote none.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    editions: BTreeMap<String, UsedEdition>,
}

/// A baseline file. It names files from its own folder, so that it works from any other.
#[derive(Debug)]
pub struct Baseline {
    folder: PathBuf,
    stored: Stored,
    /// Looked for when the first file without an entry comes.
    gone: OnceLock<GoneFiles>,
    by_lower_case: OnceLock<HashMap<String, String>>,
}

impl Baseline {
    pub fn load(path: &Path) -> Result<Baseline, Error> {
        #[derive(Deserialize)]
        struct Versioned {
            version: u64,
        }
        let text = text::read(path)?;
        let malformed = |error| {
            let advice = "a baseline is written by --write-baseline FILE";
            Error::malformed(path, format!("it is no baseline ({error}); {advice}"))
        };
        let Versioned { version } = serde_json::from_str(&text).map_err(malformed)?;
        text::require_version(version, VERSION).map_err(|why| Error::malformed(path, why))?;
        Ok(Baseline { stored: serde_json::from_str(&text).map_err(malformed)?, ..Baseline::empty(path) })
    }

    fn empty(path: &Path) -> Baseline {
        let stored = Stored { version: VERSION, files: BTreeMap::new(), editions: BTreeMap::new() };
        Baseline {
            folder: paths::folder_of(path),
            stored,
            gone: OnceLock::new(),
            by_lower_case: OnceLock::new(),
        }
    }

    /// The name under which it knows the file `key`. On Windows and macOS that may have another letter case.
    fn known_as(&self, key: &str) -> Option<&str> {
        let (files, editions) = (&self.stored.files, &self.stored.editions);
        let exact = files.get_key_value(key).map(|it| it.0).or(editions.get_key_value(key).map(|it| it.0));
        let in_other_case = || {
            let all =
                || files.keys().chain(editions.keys()).map(|it| (it.to_lowercase(), it.clone())).collect();
            let known = self.by_lower_case.get_or_init(all).get(&key.to_lowercase())?;
            let real = |key: &str| renames::file_of(key, &self.folder)?.canonicalize().ok();
            real(known).is_some_and(|known| Some(known) == real(key)).then_some(known)
        };
        exact.or_else(|| cfg!(any(windows, target_os = "macos")).then(in_other_case)?).map(String::as_str)
    }

    fn gone(&self) -> &GoneFiles {
        self.gone.get_or_init(|| GoneFiles::of(&self.stored.files, &self.folder))
    }
}

/// The name of `input`, or of the `members` within it, in a baseline that lies in `folder`.
pub fn key(folder: &Path, input: &Input, members: &[String]) -> String {
    paths::portable(&paths::relative(&input.absolute, folder)) + &input::suffix(members)
}
