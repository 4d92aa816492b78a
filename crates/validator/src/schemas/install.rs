//! Installs published schemas into the store.

mod plan;

use std::fmt;
use std::path::PathBuf;
use std::time::Duration;

use stepcheck_schemas::{Edition, Fingerprint};

use super::download::{DownloadError, Origin, with_sha256, without_password};
use super::file::SchemaFile;
use super::published::PublishedFile;
use super::store::Store;
use crate::error::{Error, ErrorKind};
use plan::InstallPlan;

const MAX_TIMEOUT: Duration = Duration::from_secs(24 * 60 * 60);

/// Fetches published schemas into a [`Store`], and verifies each by its SHA-256.
///
/// ```no_run
/// use stepcheck_validator::{Installer, Store, Wanted};
///
/// let wanted = [Wanted::Named("ap214".into()), Wanted::NeededBy(vec!["model.ifc".into()])];
/// Installer::new(Store::locate()?).install(&wanted, |_| {})?;
/// # Ok::<(), stepcheck_validator::Error>(())
/// ```
#[derive(Clone)]
pub struct Installer {
    store: Store,
    mirror: Option<String>,
    timeout: Duration,
}

/// Some schemas to install.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum Wanted {
    /// The whole catalogue.
    All,
    /// A family such as `ap214`, an edition such as `ap214e3`, a schema's name, or `short-names` for
    /// the tables of short entity names.
    Named(String),
    /// All editions of the schemas that these files, folders and archives name, and the tables of
    /// short names if they have any.
    NeededBy(Vec<PathBuf>),
}

/// A step of an installation. It displays as a line that says so.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub enum InstallEvent<'a> {
    /// A schema that was wanted is built in.
    #[non_exhaustive]
    BuiltIn {
        /// The schema's name.
        name: &'a str,
    },
    /// A schema that a file needs is not in the catalogue, but is in the store.
    #[non_exhaustive]
    AlreadyAdded {
        /// The schema's name.
        name: &'a str,
    },
    /// An edition is in the store, and whole.
    #[non_exhaustive]
    AlreadyInstalled {
        /// Its id in the catalogue.
        id: &'a str,
    },
    /// More of an edition has come. It is sent many times.
    #[non_exhaustive]
    Downloading {
        /// Its id in the catalogue.
        id: &'a str,
        /// The bytes so far.
        received: u64,
        /// The size of the published file.
        total: u64,
    },
    /// An edition has been put into the store.
    #[non_exhaustive]
    Installed {
        /// Its id in the catalogue.
        id: &'a str,
        /// The standard and its edition, in words.
        title: &'a str,
    },
}

impl Installer {
    /// An installer that fetches from `STEPCHECK_MIRROR`, or else from where each schema is published.
    /// It uses the proxy that the environment names.
    pub fn new(store: Store) -> Installer {
        Installer { store, mirror: std::env::var("STEPCHECK_MIRROR").ok(), timeout: Duration::from_secs(30) }
    }

    /// Fetches from this base URL or folder.
    pub fn mirror(&mut self, url_or_folder: impl Into<String>) -> &mut Installer {
        self.mirror = Some(url_or_folder.into());
        self
    }

    /// How long to wait for a server that says nothing: 30 seconds by default, and at most a day.
    pub fn timeout(&mut self, timeout: Duration) -> &mut Installer {
        self.timeout = timeout.min(MAX_TIMEOUT);
        self
    }

    /// Installs what is wanted and not in the store yet, and tells `on_event` of each step.
    ///
    /// # Errors
    /// If a name is unknown, before anything is fetched; if the store cannot be written; or with
    /// [`ErrorKind::Install`], once the others are installed, if some schemas could not be had.
    pub fn install(
        &self,
        wanted: &[Wanted],
        mut on_event: impl FnMut(InstallEvent<'_>),
    ) -> Result<(), Error> {
        self.store.exists()?;
        let mut plan = InstallPlan::new(&mut on_event);
        for wanted in wanted {
            plan.add(wanted, &self.store)?;
        }
        let InstallPlan { files, problems, short_keywords, .. } = plan;
        let outcome = self.fetch(&files, problems, &mut on_event);
        // Only its schema can tell a file's short names from its entities.
        if plan::lack_tables(&short_keywords, &self.store) {
            let tables = PublishedFile::tables().filter(|table| files.iter().all(|file| file.id != table.id));
            return outcome.and(self.fetch(&tables.collect::<Vec<_>>(), Vec::new(), &mut on_event));
        }
        outcome
    }

    pub(super) fn store(&self) -> &Store {
        &self.store
    }

    /// Where it fetches from, to be shown.
    pub(super) fn source(&self) -> String {
        without_password(self.chosen_mirror().unwrap_or(Edition::SITE))
    }

    fn chosen_mirror(&self) -> Option<&str> {
        self.mirror.as_deref().filter(|mirror| !mirror.is_empty())
    }

    /// `problems` are those met so far, which the error will list too.
    pub(super) fn fetch(
        &self,
        files: &[PublishedFile<'_>],
        mut problems: Vec<String>,
        on_event: &mut dyn FnMut(InstallEvent<'_>),
    ) -> Result<(), Error> {
        let origin = Origin::new(self.chosen_mirror(), self.timeout);
        let origin = origin.ok_or_else(|| {
            Error::usage("this program was built without the `network` feature; give a folder as the mirror")
        })?;
        for file in files {
            let (id, total) = (file.id, file.bytes);
            let mut progress = |received| on_event(InstallEvent::Downloading { id, received, total });
            match install(file, &origin, &self.store, &mut progress)? {
                Ok(true) => on_event(InstallEvent::Installed { id, title: file.title }),
                Ok(false) => on_event(InstallEvent::AlreadyInstalled { id }),
                Err(failure) => {
                    problems.push(format!("{id} was not installed: {failure}"));
                    // The others would each wait as long, to fail alike.
                    if matches!(failure, DownloadError::Unreachable { .. }) {
                        break;
                    }
                }
            }
        }
        if problems.is_empty() { Ok(()) } else { Err(Error::new(ErrorKind::Install, problems.join("\n"))) }
    }
}

/// Without the mirror, whose address may hold a password.
impl fmt::Debug for Installer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Installer").field("store", &self.store).finish_non_exhaustive()
    }
}

impl fmt::Display for InstallEvent<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            InstallEvent::BuiltIn { name } => write!(f, "{name} is built in"),
            InstallEvent::AlreadyAdded { name } => write!(f, "{name} has been added already"),
            InstallEvent::AlreadyInstalled { id } => write!(f, "{id} is installed already"),
            InstallEvent::Downloading { id, received, total } => {
                write!(f, "{id}: {received} of {total} bytes")
            }
            InstallEvent::Installed { id, title } => write!(f, "installed {id} ({title})"),
        }
    }
}

/// Whether it had to be fetched. The store is touched only once the whole file is verified.
fn install(
    file: &PublishedFile<'_>,
    origin: &Origin,
    store: &Store,
    progress: &mut dyn FnMut(u64),
) -> Result<Result<bool, DownloadError>, Error> {
    let path = store.path_of(file);
    let present = SchemaFile::new(path.clone(), 0);
    let is_whole = match file.edition {
        Some(edition) => present.source().is_ok_and(|source| Fingerprint::of(&source) == edition.fingerprint),
        None => present.bytes().is_ok_and(|bytes| with_sha256(bytes, file.sha256).is_ok()),
    };
    if is_whole {
        return Ok(Ok(false));
    }
    match origin.get(file, progress) {
        Ok(bytes) => store.put(&path, &bytes).map(|()| Ok(true)),
        Err(failure) => Ok(Err(failure)),
    }
}

#[cfg(all(test, feature = "network"))]
mod tests;
