//! Replaces a file in one step.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

/// Fills a temporary file beside `path` and renames it. Readers never see half a file, and a failure
/// leaves the old one whole. A link at `path` is replaced, not followed.
pub fn write(path: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    // The dot hides it from a check that lists the folder meanwhile. `File::create_new` gives the
    // usual permissions, where a temporary file would be private.
    let temporary = tempfile::Builder::new()
        .prefix(".stepcheck")
        .make_in(path.parent().unwrap_or(path), |name| File::create_new(name))?;
    let mut out = BufWriter::new(temporary.as_file());
    fill(&mut out)?;
    out.into_inner()?.sync_all()?;
    temporary.persist(path)?;
    Ok(())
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
