//! Keeps what is costly to work out about published editions from one run to the next.
//!
//! An entry that is stale, damaged or cannot be written costs only time, and is no error.

mod edition;
mod entry;

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use stepcheck_check::CODE_FORMAT;
use stepcheck_express::Schema;
use stepcheck_schemas::Edition;
use twox_hash::XxHash3_64;

use self::entry::Entry;
use super::declared_names::DeclaredNames;
use crate::paths;

const OVERRIDE: &str = "STEPCHECK_CACHE_DIR";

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

    /// The names that `edition` declares, which `find` gives if it is at hand.
    pub(super) fn names(
        &self,
        edition: &Edition,
        find: impl FnOnce() -> Option<DeclaredNames>,
    ) -> Option<DeclaredNames> {
        let (name, origin) =
            (format!("{}.names", edition.id), XxHash3_64::oneshot(edition.sha256.as_bytes()));
        let write = |names: &DeclaredNames| _ = self.write(&name, origin, || vec![names.0.clone()]);
        self.read(&name, origin).map(DeclaredNames).or_else(|| find().inspect(write))
    }

    /// The hash of the text of a file that has not changed since `hash` was last asked for it.
    pub(super) fn text_hash(&self, path: &Path, hash: impl FnOnce() -> Option<u64>) -> Option<u64> {
        let Some((name, origin)) = stamp(path) else { return hash() };
        let known = self.read(&name, origin).and_then(|bytes| bytes.try_into().ok()).map(u64::from_le_bytes);
        known.or_else(|| {
            hash().inspect(|hash| _ = self.write(&name, origin, || vec![hash.to_le_bytes().into()]))
        })
    }

    /// `origin` is a hash of what the entry must have been made from.
    fn open(&self, name: &str, origin: u64) -> Option<Entry> {
        Entry::open(self.folder.join(name), origin)
    }

    /// Of an entry that has one piece.
    fn read(&self, name: &str, origin: u64) -> Option<Vec<u8>> {
        self.open(name, origin)?.piece(0)
    }

    /// The pieces are not asked for if the folder is closed.
    fn write(&self, name: &str, origin: u64, pieces: impl FnOnce() -> Vec<Vec<u8>>) -> io::Result<()> {
        if !self.folder.is_dir() {
            fs::create_dir_all(&self.folder)?;
            fs::write(self.folder.join(TAG.0), TAG.1)?;
            fs::write(self.folder.join(".gitignore"), "*\n")?;
            _ = self.remove_old_folders();
        }
        // An entry shows whether it is whole, so there is no need to wait for the disk.
        let mut file = tempfile::Builder::new().make_in(&self.folder, |name| File::create_new(name))?;
        file.write_all(&Entry::content(origin, &pieces()))?;
        file.persist(self.folder.join(name))?;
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

/// The name of a file's entry, and a hash that any change to the file alters: no program can set back its
/// time of last change. A file that changed just now has none, since the clock may not have moved on yet.
#[cfg(unix)]
fn stamp(path: &Path) -> Option<(String, u64)> {
    use std::os::unix::fs::MetadataExt;

    const SETTLED_AFTER: Duration = Duration::from_secs(3);
    let file = path.metadata().ok().filter(fs::Metadata::is_file)?;
    let now = std::time::UNIX_EPOCH.elapsed().ok()?;
    let age = now.checked_sub(Duration::from_secs(file.ctime().try_into().ok()?))?;
    let state = (file.dev(), file.ino(), file.len(), file.mtime(), file.ctime(), file.ctime_nsec());
    let name = XxHash3_64::oneshot(paths::absolute(path).as_os_str().as_encoded_bytes());
    (age > SETTLED_AFTER)
        .then(|| (format!("{name:016x}.hash"), XxHash3_64::oneshot(format!("{state:?}").as_bytes())))
}

#[cfg(not(unix))]
fn stamp(_: &Path) -> Option<(String, u64)> {
    None
}

#[cfg(all(test, unix))]
mod tests {
    use std::time::SystemTime;

    use super::*;

    #[test]
    fn a_hash_is_remembered_until_the_file_changes() {
        let root = tempfile::tempdir().unwrap();
        let (cache, path) = (Cache::in_dir(root.path().join("cache")), root.path().join("a.exp"));
        let hashes = |found: [u64; 2]| found.map(|hash| cache.text_hash(&path, || Some(hash)).unwrap());
        let settle = || std::thread::sleep(Duration::from_millis(3100));
        fs::write(&path, "one").unwrap();
        let modified = path.metadata().unwrap().modified().unwrap();
        settle();
        assert_eq!(hashes([1, 2]), [1, 1]);

        fs::write(&path, "two").unwrap();
        File::open(&path).unwrap().set_modified(modified).unwrap();
        assert_eq!(hashes([3, 4])[0], 3);
        settle();
        assert_ne!(hashes([5, 6])[1], 1);
    }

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
