//! Which file on disk `--fix` may replace, and replacing it.

use std::fs::File;
use std::path::{Path, PathBuf};

use stepcheck_p21::Buffer;

use super::{Mode, Obstacle};
use crate::atomic::Prepared;
use crate::checksum::Checksum;
use crate::input::{self, Input, InputKind, Opened};
use crate::report::FileReport;

/// The bytes that `report` is on.
pub fn read_again(input: &Input, report: &FileReport) -> Result<Buffer, Obstacle> {
    match input.kind {
        _ if report.archive.is_some() => Err(Obstacle::Packed),
        InputKind::File { .. } => match input::open(input) {
            Opened::Plain(Ok(bytes)) if Some(Checksum::of(&bytes)) == report.checksum => Ok(bytes),
            Opened::Plain(_) => Err(Obstacle::Changed),
            Opened::Packed(_) => Err(Obstacle::Packed),
        },
        _ => Err(Obstacle::Stream),
    }
}

/// The file to replace, with its links resolved. `None` for a diff, which writes nothing.
pub fn of(input: &Input, mode: Mode) -> Result<Option<PathBuf>, Obstacle> {
    if !matches!(input.kind, InputKind::File { .. }) {
        return if mode == Mode::Diff { Ok(None) } else { Err(Obstacle::Stream) };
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
    if std::fs::read(path)? != original {
        return Err(Obstacle::Changed);
    }
    Ok(prepared.commit()?)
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
