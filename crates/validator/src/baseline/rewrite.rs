//! `--write-baseline`: brings a baseline up to date with the files of one run.

use std::path::{Path, PathBuf};

use super::{Baseline, Entry, renames};
use crate::error::Error;
use crate::{atomic, paths};

pub struct Rewrite {
    path: PathBuf,
    baseline: Baseline,
    /// The absolute paths that the run was given.
    covered: Vec<PathBuf>,
    /// Whether a file without an entry went unchecked. Any that is gone may be that one.
    may_have_missed_a_rename: bool,
}

impl Rewrite {
    /// Any file at `path` that is no baseline is refused, and so never overwritten.
    pub fn start(path: &Path, covered: &[PathBuf]) -> Result<Rewrite, Error> {
        let baseline = match path.metadata() {
            Ok(metadata) if !metadata.is_file() => {
                let why = "it is no file; write --write-baseline FILE, then the paths to check";
                return Err(Error::malformed(path, why));
            }
            Ok(metadata) if metadata.len() > 0 => Baseline::load(path)?,
            _ => Baseline::empty(path),
        };
        let covered = covered.iter().map(|path| paths::absolute(path)).collect();
        Ok(Rewrite { path: path.to_owned(), baseline, covered, may_have_missed_a_rename: false })
    }

    pub fn folder(&self) -> &Path {
        &self.baseline.folder
    }

    /// Replaces what is accepted for a file. One that was only partly checked loses nothing.
    pub fn update(&mut self, Entry { key, mut findings, edition }: Entry, is_complete: bool) {
        let baseline = &mut self.baseline;
        let former = if let Some(known) = baseline.known_as(&key) {
            Some(known.to_owned())
        } else {
            self.may_have_missed_a_rename |= !is_complete;
            baseline.gone().former_key(&key, &findings, &baseline.stored.files).map(str::to_owned)
        };
        let (stored, earlier_key) = (&mut baseline.stored, former.as_ref().unwrap_or(&key));
        let earlier = stored.files.remove(earlier_key).filter(|_| !is_complete);
        let earlier_edition = stored.editions.remove(earlier_key).filter(|_| !is_complete);
        findings.keep_other_codes(earlier.unwrap_or_default());
        stored.editions.extend(earlier_edition.or(edition).map(|edition| (key.clone(), edition)));
        if !findings.is_empty() {
            stored.files.insert(key, findings);
        }
    }

    /// A failure leaves the old baseline whole.
    pub fn save(mut self) -> Result<(), Error> {
        if !self.may_have_missed_a_rename {
            self.forget_deleted_files();
        }
        let target = self.path.canonicalize().unwrap_or_else(|_| paths::absolute(&self.path));
        let written = atomic::write(&target, |out| {
            serde_json::to_writer_pretty(&mut *out, &self.baseline.stored)?;
            out.write_all(b"\n")
        });
        written.map_err(Error::file("write", &self.path))
    }

    /// Only below the folders of this run: another checkout may well have the rest.
    fn forget_deleted_files(&mut self) {
        let Baseline { folder, stored, .. } = &mut self.baseline;
        self.covered.retain(|path| path.is_dir());
        let is_deleted = |key: &str| {
            let path = paths::absolute(&folder.join(key));
            self.covered.iter().any(|root| path.starts_with(root)) && renames::is_gone(key, folder)
        };
        stored.files.retain(|key, _| !is_deleted(key));
        stored.editions.retain(|key, _| !is_deleted(key));
    }
}
