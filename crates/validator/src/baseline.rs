//! Baselines: the findings that a team has accepted.

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use stepcheck_check::Code;

use crate::checksum::Checksum;
use crate::error::Error;
use crate::input::{self, Input, Unpacked};
use crate::{atomic, paths, text};

const VERSION: u32 = 1;

/// How many findings of one file are accepted, by code and fingerprint.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Accepted(BTreeMap<String, BTreeMap<Checksum, u64>>);

impl Accepted {
    pub fn add(&mut self, code: Code, fingerprint: u64) {
        let counts = self.0.entry(code.name().to_owned()).or_default();
        *counts.entry(Checksum(fingerprint)).or_default() += 1;
    }
}

/// What is left of a file's accepted findings while it is checked.
#[derive(Debug, Default)]
pub struct Allowance(HashMap<Code, BTreeMap<Checksum, u64>>);

impl Allowance {
    /// Uses up one accepted finding, if there is one. A fingerprint is made only if it may match.
    pub fn take(&mut self, code: Code, fingerprint: impl FnOnce() -> u64) -> bool {
        let counts = self.0.get_mut(&code);
        match counts.and_then(|counts| counts.get_mut(&Checksum(fingerprint()))) {
            Some(left @ 1..) => {
                *left -= 1;
                true
            }
            _ => false,
        }
    }
}

#[derive(Debug, Serialize, Deserialize)]
struct Stored {
    version: u32,
    files: BTreeMap<String, Accepted>,
}

/// A baseline file. It names files from its own folder, so that it works from any other.
#[derive(Debug)]
pub struct Baseline {
    path: PathBuf,
    folder: PathBuf,
    stored: Stored,
}

impl Baseline {
    pub fn load(path: &Path) -> Result<Baseline, Error> {
        #[derive(Deserialize)]
        struct Versioned {
            version: u64,
        }
        let text = text::read(path)?;
        let malformed = |error| {
            let advice = "a baseline is written by --write-baseline FILE";
            Error::malformed(path, format!("it is no baseline ({error}); {advice}"))
        };
        let Versioned { version } = serde_json::from_str(&text).map_err(malformed)?;
        text::require_version(version, VERSION).map_err(|why| Error::malformed(path, why))?;
        let mut baseline = Baseline::empty(path);
        baseline.stored = serde_json::from_str(&text).map_err(malformed)?;
        Ok(baseline)
    }

    /// The baseline to update. Any other file at `path` is refused, and so never overwritten.
    pub fn load_or_start(path: &Path) -> Result<Baseline, Error> {
        match path.metadata() {
            Ok(metadata) if !metadata.is_file() => Err(Error::malformed(
                path,
                "it is no file; write --write-baseline FILE, then the paths to check",
            )),
            Ok(metadata) if metadata.len() > 0 => Baseline::load(path),
            _ => Ok(Baseline::empty(path)),
        }
    }

    fn empty(path: &Path) -> Baseline {
        let stored = Stored { version: VERSION, files: BTreeMap::new() };
        Baseline { path: path.to_owned(), folder: paths::folder_of(path), stored }
    }

    pub fn folder(&self) -> &Path {
        &self.folder
    }

    pub fn allowance(&self, input: &Input, file: &Unpacked) -> Allowance {
        let entry =
            |members| self.stored.files.get(&key(&self.folder, &input.absolute, &input::suffix(members)));
        let codes =
            entry(&file.members).or_else(|| entry(&file.members_in_release_1)).into_iter().flat_map(|a| &a.0);
        let known = codes.filter_map(|(code, counts)| Some((Code::from_name(code)?, counts.clone())));
        Allowance(known.collect())
    }

    /// Replaces what is accepted for a file. One that was only partly checked loses nothing.
    pub fn update(&mut self, key: String, mut accepted: Accepted, is_complete: bool) {
        if let Some(earlier) = self.stored.files.remove(&key).filter(|_| !is_complete) {
            for (code, counts) in earlier.0 {
                accepted.0.entry(code).or_insert(counts);
            }
        }
        if !accepted.0.is_empty() {
            self.stored.files.insert(key, accepted);
        }
    }

    /// A failure leaves the old baseline whole.
    pub fn save(&self) -> Result<(), Error> {
        let target = self.path.canonicalize().unwrap_or_else(|_| paths::absolute(&self.path));
        let written = atomic::write(&target, |out| {
            serde_json::to_writer_pretty(&mut *out, &self.stored)?;
            out.write_all(b"\n")
        });
        written.map_err(Error::file("write", &self.path))
    }
}

/// The name in a baseline of the file at the absolute `path`, or of the `members` within it.
pub fn key(folder: &Path, path: &Path, members: &str) -> String {
    paths::portable(&paths::relative(path, folder)) + members
}
