//! Replaces a file in one step.

use std::fs::{File, Metadata};
use std::io::{self, BufWriter, Seek, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

/// Fills a temporary file beside `path` and renames it. Readers never see half a file, and a failure
/// leaves the old one whole. A link at `path` is replaced, not followed.
pub fn write(path: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    Prepared::new(path, None, fill)?.commit()
}

/// A whole file on disk that is to take the place of another. Dropping it removes it.
pub struct Prepared<'a> {
    path: &'a Path,
    temporary: NamedTempFile,
}

impl<'a> Prepared<'a> {
    /// With the permissions of the file at `path`, and its owner where the system lets us.
    pub fn like(path: &'a Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<Self> {
        Prepared::new(path, Some(path.metadata()?), fill)
    }

    fn new(
        path: &'a Path,
        old: Option<Metadata>,
        fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> io::Result<Self> {
        // The dot hides it from a check that lists the folder meanwhile. `File::create_new` gives the
        // usual permissions, where a temporary file would be private.
        let temporary = tempfile::Builder::new()
            .prefix(".stepcheck")
            .make_in(path.parent().unwrap_or(path), |name| File::create_new(name))?;
        // Some file systems have neither owners nor permissions.
        if let Some(old) = old {
            #[cfg(unix)]
            {
                use std::os::unix::fs::{MetadataExt, fchown};
                let _ = fchown(temporary.as_file(), None, Some(old.gid()));
                let _ = fchown(temporary.as_file(), Some(old.uid()), None);
            }
            let _ = temporary.as_file().set_permissions(old.permissions());
        }
        let mut out = BufWriter::new(temporary.as_file());
        fill(&mut out)?;
        out.into_inner()?.sync_all()?;
        Ok(Prepared { path, temporary })
    }

    pub fn commit(self) -> io::Result<()> {
        self.temporary.persist(self.path)?;
        Ok(())
    }
}

/// The next content of a file. It is gathered in a file without a name, so a process that is killed
/// leaves the old content and nothing else.
#[derive(Debug)]
pub struct Replacement {
    path: PathBuf,
    content: File,
}

impl Replacement {
    /// For the file at `path`, or that it links to, which must be writable.
    pub fn start(path: &Path) -> io::Result<Replacement> {
        File::options().write(true).open(path)?;
        let path = path.canonicalize()?;
        let content =
            tempfile::tempfile_in(path.parent().unwrap_or(&path)).or_else(|_| tempfile::tempfile())?;
        Ok(Replacement { path, content })
    }

    /// Where to write the content.
    pub fn file(&self) -> io::Result<File> {
        self.content.try_clone()
    }

    /// Puts it in place, with the old file's permissions.
    pub fn commit(mut self) -> io::Result<()> {
        use io::ErrorKind::{PermissionDenied, ReadOnlyFilesystem, ResourceBusy};
        let old = self.path.metadata().ok();
        let mut copy =
            |out: &mut dyn Write| self.content.rewind().and(io::copy(&mut self.content, out)).map(drop);
        match Prepared::new(&self.path, old, &mut copy).and_then(Prepared::commit) {
            // The folder is closed to us, or the file is mounted into a container.
            Err(error) if matches!(error.kind(), PermissionDenied | ReadOnlyFilesystem | ResourceBusy) => {
                copy(&mut File::create(&self.path)?)
            }
            outcome => outcome,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failure_leaves_the_old_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("kept");
        write(&path, |out| out.write_all(b"old")).unwrap();
        let fail = |out: &mut dyn Write| out.write_all(b"new").and(Err(io::ErrorKind::StorageFull.into()));
        assert_eq!(write(&path, fail).unwrap_err().kind(), io::ErrorKind::StorageFull);
        assert_eq!(std::fs::read(&path).unwrap(), b"old");
        assert_eq!(folder.path().read_dir().unwrap().count(), 1);
    }
}
