//! Which file on disk `--fix` may replace, and replacing it.

use std::fs::File;
use std::path::{Path, PathBuf};

use super::{Mode, Obstacle};
use crate::atomic::Prepared;
use crate::input::{self, Input, InputKind, Opened};

/// The file to replace, with its links resolved. `None` for a diff, which writes nothing.
pub fn of(input: &Input, mode: Mode) -> Result<Option<PathBuf>, Obstacle> {
    if !matches!(input.kind, InputKind::File { .. }) {
        return if mode == Mode::Diff { Ok(None) } else { Err(Obstacle::Stream) };
    }
    if matches!(input::open(input), Opened::Packed(_)) {
        return Err(Obstacle::Packed);
    }
    let path = input.path.canonicalize()?;
    if !path.starts_with(input.folder().canonicalize()?) {
        return Err(Obstacle::LinkLeadsOut);
    }
    if mode == Mode::Diff {
        return Ok(None);
    }
    // The folder would let us replace it all the same, but a vault marks so what is not checked out.
    if path.metadata()?.permissions().readonly() {
        return Err(Obstacle::ReadOnly);
    }
    File::options().write(true).open(&path)?;
    Ok(Some(path))
}

/// Puts `fixed` at `path` in one step, if the file there still holds `original`.
pub fn replace(path: &Path, original: &[u8], fixed: &[u8]) -> Result<(), Obstacle> {
    let prepared = Prepared::like(path, |out| out.write_all(fixed))?;
    // The time of a change is too coarse to go by, and programs set it back.
    match std::fs::read(path)? {
        now if now == original => Ok(prepared.commit()?),
        // The run has reached it by another path too.
        now if now == fixed => Ok(()),
        _ => Err(Obstacle::Changed),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_that_changed_or_went_meanwhile_stays_so() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.stp");
        assert!(matches!(replace(&path, b"checked", b"fixed"), Err(Obstacle::Write(_))));
        std::fs::write(&path, "changed").unwrap();
        assert!(matches!(replace(&path, b"checked", b"fixed"), Err(Obstacle::Changed)));
        assert_eq!(std::fs::read(&path).unwrap(), b"changed");
        assert_eq!(folder.path().read_dir().unwrap().count(), 1);
        replace(&path, b"changed", b"fixed").unwrap();
        assert_eq!(std::fs::read(&path).unwrap(), b"fixed");
    }
}
