//! Keeps what is costly to work out about published editions from one run to the next.
//!
//! An entry starts with a hash of its content and of what that was made from. One that is stale, damaged or
//! cannot be written so costs only time, and is no error.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use stepcheck_check::{CODE_FORMAT, Checker};
use stepcheck_express::limits::MAX_TEXT_BYTES;
use stepcheck_express::{Library, Schema, Source};
use stepcheck_schemas::Edition;
use twox_hash::XxHash3_64;

use super::code_cache::CachedCode;
use super::declared_names::DeclaredNames;
use super::file::SchemaError;
use crate::paths;

const OVERRIDE: &str = "STEPCHECK_CACHE_DIR";
pub(super) const HASH_BYTES: usize = 8;

/// Each build has a folder of its own, since a hook and a terminal often run different ones.
const FOLDER_PREFIX: &str = "schemas-";

/// After this time without a new entry, another build's folder is removed.
const KEPT_FOR: Duration = Duration::from_secs(30 * 24 * 3600);

/// The tag by which backup programs pass over a folder (bford.info/cachedir).
const TAG: (&str, &str) = ("CACHEDIR.TAG", "Signature: 8a477f597d28d172789f06886806bc55\n");

/// A folder of compiled schemas, with which a short run takes half the time. Any number of processes may
/// share it, and it may be deleted at any time.
#[derive(Debug, Clone)]
pub struct Cache {
    /// That of this build.
    folder: PathBuf,
}

impl Cache {
    /// The user's cache: in `STEPCHECK_CACHE_DIR`, or else in the platform's folder for caches, if it has one.
    pub fn locate() -> Option<Cache> {
        paths::user_folder(OVERRIDE, dirs::cache_dir).map(Cache::in_dir)
    }

    /// The cache that `STEPCHECK_CACHE_DIR` would give with this value. It is made when first written to.
    pub fn in_dir(folder: impl AsRef<Path>) -> Cache {
        Cache {
            folder: folder.as_ref().join(format!("{FOLDER_PREFIX}{}-{CODE_FORMAT}", Schema::STORED_FORMAT)),
        }
    }

    /// The checker of `edition`, whose text `source` gives.
    pub(super) fn checker(
        &self,
        edition: &Edition,
        as_published: bool,
        source: impl Fn() -> Result<Source, SchemaError>,
    ) -> Result<Checker, SchemaError> {
        let stem = format!("{}{}", edition.id, if as_published { "-as-published" } else { "" });
        let (name, text) = (format!("{stem}.schema"), source()?);
        let origin = XxHash3_64::oneshot(text.text().as_bytes());
        let schema = match self.read(&name, origin) {
            Some(bytes) => {
                Schema::from_stored(text, &bytes).map_or_else(|| compile(edition, source()?), Ok)?
            }
            None => compile(edition, text).inspect(|it| _ = self.write(&name, origin, || it.to_stored()))?,
        };
        Ok(Checker::with_store(
            schema,
            Box::new(CachedCode::new(self.clone(), format!("{stem}.rules"), origin)),
        ))
    }

    /// The names that `edition` declares, which `find` gives if it is at hand.
    pub(super) fn names(
        &self,
        edition: &Edition,
        find: impl FnOnce() -> Option<DeclaredNames>,
    ) -> Option<DeclaredNames> {
        let (name, origin) =
            (format!("{}.names", edition.id), XxHash3_64::oneshot(edition.sha256.as_bytes()));
        self.read(&name, origin)
            .map(DeclaredNames)
            .or_else(|| find().inspect(|names| _ = self.write(&name, origin, || names.0.clone())))
    }

    pub(super) fn path(&self, name: &str) -> PathBuf {
        self.folder.join(name)
    }

    /// An entry and its size.
    pub(super) fn open(&self, name: &str) -> Option<(File, u64)> {
        let path = self.path(name);
        // Opening a pipe would wait for ever.
        let size = path.metadata().ok().filter(|it| it.is_file() && it.len() <= MAX_TEXT_BYTES as u64)?.len();
        Some((File::open(path).ok()?, size))
    }

    fn read(&self, name: &str, origin: u64) -> Option<Vec<u8>> {
        let (mut file, size) = self.open(name)?;
        let (mut hash, mut content) = ([0; HASH_BYTES], Vec::with_capacity(size as usize));
        file.read_exact(&mut hash).and_then(|()| file.read_to_end(&mut content)).ok()?;
        (hash == hash_of(origin, &content)).then_some(content)
    }

    fn write(&self, name: &str, origin: u64, content: impl FnOnce() -> Vec<u8>) -> io::Result<()> {
        self.write_as_is(name, || {
            let content = content();
            [&hash_of(origin, &content)[..], &content].concat()
        })
    }

    /// `content` is not asked for if the folder is closed.
    pub(super) fn write_as_is(&self, name: &str, content: impl FnOnce() -> Vec<u8>) -> io::Result<()> {
        if !self.folder.is_dir() {
            fs::create_dir_all(&self.folder)?;
            fs::write(self.folder.join(TAG.0), TAG.1)?;
            fs::write(self.folder.join(".gitignore"), "*\n")?;
            _ = self.remove_old_folders();
        }
        // The hash finds what a power cut leaves half written, so there is no need to wait for the disk.
        let mut file = tempfile::Builder::new().make_in(&self.folder, |name| File::create_new(name))?;
        file.write_all(&content())?;
        file.persist(self.path(name))?;
        Ok(())
    }

    fn remove_old_folders(&self) -> io::Result<()> {
        for entry in self.folder.parent().unwrap_or(&self.folder).read_dir()? {
            let entry = entry?;
            let is_ours = entry.file_name().to_string_lossy().starts_with(FOLDER_PREFIX)
                && fs::read(entry.path().join(TAG.0)).is_ok_and(|tag| tag == TAG.1.as_bytes());
            if is_ours && entry.metadata()?.modified()?.elapsed().is_ok_and(|age| age > KEPT_FOR) {
                fs::remove_dir_all(entry.path())?;
            }
        }
        Ok(())
    }
}

pub(super) fn compile(edition: &Edition, source: Source) -> Result<Schema, SchemaError> {
    Ok(Library::parse([source])?.resolve(&edition.schema)?)
}

pub(super) fn hash_of(origin: u64, content: &[u8]) -> [u8; HASH_BYTES] {
    XxHash3_64::oneshot_with_seed(origin, content).to_le_bytes()
}

#[cfg(all(test, unix))]
mod tests {
    use std::time::SystemTime;

    use super::*;

    #[test]
    fn only_old_folders_of_other_builds_are_removed() {
        let root = tempfile::tempdir().unwrap();
        let folder = |name: &str| root.path().join(name);
        for name in ["schemas-old", "schemas-recent"] {
            Cache { folder: folder(name) }.write("entry", 0, Vec::new).unwrap();
        }
        fs::create_dir(folder("schemas-of-the-user")).unwrap();
        for name in ["schemas-old", "schemas-of-the-user"] {
            File::open(folder(name)).unwrap().set_modified(SystemTime::now() - 2 * KEPT_FOR).unwrap();
        }
        Cache::in_dir(root.path()).write("entry", 0, Vec::new).unwrap();
        let left = ["schemas-old", "schemas-recent", "schemas-of-the-user"].map(|name| folder(name).exists());
        assert_eq!(left, [false, true, true]);
    }
}
