//! The baselines that configurations name, each read once for as long as it stays the same.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::SystemTime;

use super::Baseline;
use crate::error::Error;

/// When a file was written, and its size.
type Stamp = (Option<SystemTime>, u64);

#[derive(Default)]
pub struct Baselines(Mutex<HashMap<PathBuf, (Stamp, Arc<Baseline>)>>);

impl Baselines {
    pub fn get(&self, path: &Path) -> Result<Arc<Baseline>, Error> {
        let metadata = path.metadata().map_err(|source| {
            let advice = "stepcheck.toml names it as the baseline, and --write-baseline FILE makes one";
            Error::file("read", path)(source).with_advice(advice)
        })?;
        if !metadata.is_file() {
            return Err(Error::malformed(path, "stepcheck.toml names it as the baseline, but it is no file"));
        }
        let stamp = (metadata.modified().ok(), metadata.len());
        let mut all = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, baseline)) = all.get(path).filter(|(known, _)| *known == stamp) {
            return Ok(Arc::clone(baseline));
        }
        let baseline = Arc::new(Baseline::load(path)?);
        all.insert(path.to_owned(), (stamp, Arc::clone(&baseline)));
        Ok(baseline)
    }
}
