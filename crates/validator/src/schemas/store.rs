//! The folder of installed and added schemas.
//!
//! Version 1: `schemas/` in the data folder holds `version`, an `ID.exp` for each installed edition,
//! and in `added/` a `NAME.exp` for each added schema, with all the modules that it needs. Every file
//! is put in place by a rename, so readers and other writers never see half of one.

use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use stepcheck_schemas::Edition;

use crate::error::Error;
use crate::text;

const VERSION: u32 = 1;
const OVERRIDE: &str = "STEPCHECK_DATA_DIR";

pub struct Store {
    folder: PathBuf,
}

impl Store {
    pub fn locate() -> Result<Store, Error> {
        let chosen = std::env::var_os(OVERRIDE).filter(|value| !value.is_empty()).map(PathBuf::from);
        let data = chosen.or_else(|| Some(dirs::data_local_dir()?.join("stepcheck")));
        let data =
            data.ok_or_else(|| Error::Usage(format!("this user has no data folder; set {OVERRIDE}")))?;
        Ok(Store::at(data.join("schemas")))
    }

    pub fn at(folder: PathBuf) -> Store {
        Store { folder }
    }

    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// An error if a later release made it.
    pub fn exists(&self) -> Result<bool, Error> {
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

    pub fn edition_path(&self, edition: &Edition) -> PathBuf {
        self.folder.join(format!("{}.exp", edition.id))
    }

    /// `schema` is an EXPRESS name, so it is safe in a path.
    pub fn added_path(&self, schema: &str) -> PathBuf {
        self.folder.join("added").join(format!("{}.exp", schema.to_ascii_lowercase()))
    }

    pub fn put(&self, path: &Path, content: &[u8]) -> Result<(), Error> {
        self.exists()?;
        let write = || {
            let version = self.folder.join("version");
            if !version.exists() {
                write_whole(&version, format!("{VERSION}\n").as_bytes())?;
            }
            write_whole(path, content)
        };
        write().map_err(|error| {
            let path = path.display();
            Error::Usage(format!(
                "cannot write {path}: {error}; set {OVERRIDE} to a folder that can be written"
            ))
        })
    }
}

fn write_whole(path: &Path, content: &[u8]) -> std::io::Result<()> {
    let folder = path.parent().unwrap_or(path);
    std::fs::create_dir_all(folder)?;
    // Its name starts with a dot, which hides it from a check that lists the store meanwhile.
    let mut builder = tempfile::Builder::new();
    // A store in a shared image is read by other users.
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    let mut file = builder.tempfile_in(folder)?;
    file.write_all(content)?;
    file.as_file().sync_all()?;
    match file.persist(path) {
        Ok(_) => Ok(()),
        // Windows refuses to replace a file that another install has just put there and is reading.
        Err(_) if std::fs::read(path).is_ok_and(|there| there == content) => Ok(()),
        Err(refusal) => Err(refusal.error),
    }
}
