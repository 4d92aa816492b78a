//! Follows a file that was renamed or moved. As git does, it goes by likeness: here of the findings,
//! which outlast a new export and a change of line ends.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::{Path, PathBuf};

use super::entry::Accepted;
use crate::checksum::Checksum;

/// By name and by findings, each. One exporter's files share findings, and all may have moved at once.
const MAX_COMPARED: usize = 64;

/// The entries of a baseline whose files are no longer there.
#[derive(Debug, Default)]
pub struct GoneFiles {
    keys: Vec<String>,
    by_last_name: HashMap<String, Vec<usize>>,
    by_fingerprint: HashMap<Checksum, Vec<usize>>,
}

impl GoneFiles {
    pub fn of(files: &BTreeMap<String, Accepted>, folder: &Path) -> GoneFiles {
        let mut gone = GoneFiles::default();
        for (place, (key, accepted)) in files.iter().filter(|(key, _)| is_gone(key, folder)).enumerate() {
            gone.keys.push(key.clone());
            gone.by_last_name.entry(last_name(key).to_owned()).or_default().push(place);
            accepted.fingerprints().for_each(|it| gone.by_fingerprint.entry(it).or_default().push(place));
        }
        gone
    }

    pub fn is_empty(&self) -> bool {
        self.keys.is_empty()
    }

    /// The one of `files` that the file `key` most likely was. At least half of its findings are `found`.
    pub fn former_key(
        &self,
        key: &str,
        found: &Accepted,
        files: &BTreeMap<String, Accepted>,
    ) -> Option<&str> {
        let is_left = |place: &&usize| files.contains_key(&self.keys[**place]);
        let mut sharers: Vec<_> =
            found.fingerprints().filter_map(|it| self.by_fingerprint.get(&it)).collect();
        sharers.sort_by_key(|places| places.len());
        let namesakes = self.by_last_name.get(last_name(key)).into_iter().flatten();
        let mut places: BTreeSet<_> = namesakes.filter(is_left).take(MAX_COMPARED).collect();
        places.extend(sharers.into_iter().flatten().filter(is_left).take(MAX_COMPARED));

        let ranked = places.into_iter().filter_map(|&place| {
            let former = self.keys[place].as_str();
            let accepted = files.get(former)?;
            let shared = accepted.shared_with(found);
            let lost = accepted.total() - shared;
            let is_namesake = last_name(former) == last_name(key);
            (shared >= lost.max(1)).then_some((Reverse(shared), !is_namesake, lost, former))
        });
        ranked.min().map(|(.., former)| former)
    }
}

/// Whether neither the file is there nor, for `parts.zip!a.stp`, its archive.
pub fn is_gone(key: &str, folder: &Path) -> bool {
    // Standard input never was on disk, and a name that is no Unicode is stored only in part.
    last_name(key) != "-" && !key.contains(char::REPLACEMENT_CHARACTER) && file_of(key, folder).is_none()
}

/// The file or archive on disk. One in a folder that is closed to us may well be there.
pub fn file_of(key: &str, folder: &Path) -> Option<PathBuf> {
    let names = key.match_indices('!').map(|(at, _)| &key[..at]).chain([key]);
    names.map(|name| crate::paths::absolute(&folder.join(name))).find(|path| match path.metadata() {
        Ok(metadata) => !metadata.is_dir(),
        Err(error) => error.kind() == std::io::ErrorKind::PermissionDenied,
    })
}

fn last_name(key: &str) -> &str {
    key.rsplit(['/', '!']).next().unwrap_or(key)
}
