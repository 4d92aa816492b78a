//! Names for the files of a report that are all different. GitLab drops what repeats a name.

use std::collections::HashMap;

use crate::checksum::Checksum;

/// A path can be given twice, and an archive can hold two members of one name.
#[derive(Default)]
pub struct UniqueNames(HashMap<Checksum, u64>);

impl UniqueNames {
    /// `name`, or else `name (2)` and so on.
    pub fn take(&mut self, mut name: String) -> String {
        loop {
            let uses = self.0.entry(Checksum::of(name.as_bytes())).or_default();
            *uses += 1;
            if *uses == 1 {
                return name;
            }
            name = format!("{name} ({uses})");
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_made_up_name_may_be_taken_too() {
        let mut names = UniqueNames::default();
        let taken = ["a", "a (2)", "a", "a", "a (3)"].map(|name| names.take(name.to_owned()));
        assert_eq!(taken, ["a", "a (2)", "a (2) (2)", "a (3)", "a (3) (2)"]);
    }
}
