//! The folder of installed and added schemas.
//!
//! Version 1: `schemas/` in the data folder holds `version`, an `ID.exp` for each installed edition,
//! and in `added/` a `NAME.exp` for each added schema, with all the modules that it needs. Tables of
//! short names lie beside them as `.txt`. Every file is put in place by a rename, so readers and
//! other writers never see half of one.

use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use super::published::PublishedFile;
use crate::error::Error;
use crate::paths;
use crate::{atomic, text};

const VERSION: u32 = 1;
const OVERRIDE: &str = "STEPCHECK_DATA_DIR";

/// The folder of installed and added schemas, in which a [`Validator`](crate::Validator) looks last.
/// Any number of processes may read and fill it at once.
#[derive(Debug, Clone)]
pub struct Store {
    folder: PathBuf,
}

impl Store {
    /// The user's store: in `STEPCHECK_DATA_DIR`, or else in the platform's folder for local data.
    ///
    /// # Errors
    /// If there is neither.
    pub fn locate() -> Result<Store, Error> {
        let data = paths::user_folder(OVERRIDE, dirs::data_local_dir)
            .ok_or_else(|| Error::usage(format!("this user has no data folder; set {OVERRIDE}")))?;
        Ok(Store::in_data_dir(data))
    }

    /// The store that `STEPCHECK_DATA_DIR` would give with this value. It is made when first written to.
    pub fn in_data_dir(folder: impl AsRef<Path>) -> Store {
        Store::at(folder.as_ref().join("schemas"))
    }

    pub(crate) fn at(folder: PathBuf) -> Store {
        Store { folder }
    }

    /// Where its schemas are.
    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// An error if a later release made it.
    pub(crate) fn exists(&self) -> Result<bool, Error> {
        let path = self.folder.join("version");
        match std::fs::read_to_string(&path) {
            Ok(content) => {
                let version = content.trim().parse();
                let version =
                    version.map_err(|_| Error::malformed(&path, "it holds no version number; delete it"))?;
                text::require_version(version, VERSION).map_err(|why| Error::malformed(&self.folder, why))?;
                Ok(true)
            }
            // A folder that was filled by hand.
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(self.folder.is_dir()),
            Err(error) => Err(Error::file("read", &path)(error)),
        }
    }

    pub(super) fn path_of(&self, file: &PublishedFile<'_>) -> PathBuf {
        self.folder.join(file.file_name())
    }

    /// A table has no name of its own, so it gets one from its content.
    pub(super) fn added_table_path(&self, sha256: &str) -> PathBuf {
        self.folder.join("added").join(format!("short-names-{sha256:.8}.txt"))
    }

    /// `schema` is an EXPRESS name, so it is safe in a path.
    pub(crate) fn added_path(&self, schema: &str) -> PathBuf {
        self.folder.join("added").join(format!("{}.exp", schema.to_ascii_lowercase()))
    }

    pub(crate) fn put(&self, path: &Path, content: &[u8]) -> Result<(), Error> {
        self.exists()?;
        let write = || {
            let version = self.folder.join("version");
            if !version.exists() {
                write_whole(&version, format!("{VERSION}\n").as_bytes())?;
            }
            write_whole(path, content)
        };
        let advice = format!("set {OVERRIDE} to a folder that can be written");
        write().map_err(|error| Error::file("write", path)(error).with_advice(&advice))
    }
}

fn write_whole(path: &Path, content: &[u8]) -> io::Result<()> {
    std::fs::create_dir_all(path.parent().unwrap_or(path))?;
    match atomic::write(path, |out| out.write_all(content)) {
        // Windows refuses to replace a file that another install has just put there and is reading.
        Err(_) if std::fs::read(path).is_ok_and(|there| there == content) => Ok(()),
        outcome => outcome,
    }
}
