//! The names in a folder or an archive. Asking these, and not the file system, gives the same answer
//! on one that ignores letter case.

use std::collections::{BTreeMap, BTreeSet};

use crate::input;

#[derive(Default)]
pub struct Listing {
    by_lower_case: BTreeMap<String, BTreeSet<String>>,
}

impl Listing {
    pub fn add(&mut self, name: String) {
        self.by_lower_case.entry(name.to_lowercase()).or_default().insert(name);
    }

    /// `name` itself, or else one that differs in letter case.
    pub fn find(&self, name: &str) -> Option<&str> {
        let alike = self.by_lower_case.get(&name.to_lowercase())?;
        alike.get(name).or(alike.first()).map(String::as_str)
    }

    /// A model with another extension: `wheel.step` for `wheel.stp`.
    pub fn similar(&self, name: &str) -> Option<String> {
        const LOOKED_AT: usize = 16;
        let start = name[..=name.rfind('.').filter(|_| input::is_model(name))?].to_lowercase();
        let following = self.by_lower_case.range(start.clone()..).take(LOOKED_AT);
        let mut alike =
            following.filter(|(other, _)| other.strip_prefix(&start).is_some_and(|it| !it.contains('.')));
        alike.find(|(other, _)| input::is_model(other))?.1.first().cloned()
    }
}
