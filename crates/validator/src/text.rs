//! Small helpers for the text that users write and read.

use std::borrow::Cow;
use std::path::Path;

use stepcheck_express::words::{counted, nearest};

use crate::error::Error;

/// Reads a text file as editors and PowerShell save it: UTF-8, or UTF-16 with a byte order mark.
pub fn read(path: &Path) -> Result<String, Error> {
    let bytes = std::fs::read(path).map_err(Error::file("read", path))?;
    decode(&bytes)
        .map(Cow::into_owned)
        .ok_or_else(|| Error::malformed(path, "it is not UTF-8 text; save it as UTF-8"))
}

fn decode(bytes: &[u8]) -> Option<Cow<'_, str>> {
    let (encoding, mark) = encoding_rs::Encoding::for_bom(bytes).unwrap_or((encoding_rs::UTF_8, 0));
    encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..])
}

/// Refuses a stored format that a later release wrote.
pub fn require_version(found: u64, known: u32) -> Result<(), String> {
    if (1..=u64::from(known)).contains(&found) {
        Ok(())
    } else if found == 0 {
        Err("there is no format version 0; versions start at 1".to_owned())
    } else {
        Err(format!(
            "it has format version {found}, and this stepcheck reads up to version {known}; \
             install a newer stepcheck"
        ))
    }
}

/// The one of `all` that has this name. `what` they are goes into the error.
pub fn named<T: Copy>(name: &str, what: &str, all: &[T], name_of: fn(T) -> &'static str) -> Result<T, Error> {
    all.iter().copied().find(|&one| name_of(one) == name).ok_or_else(|| {
        let names: Vec<_> = all.iter().copied().map(name_of).collect();
        Error::usage(format!("unknown {what} `{name}`; the {what}s are {}", names.join(", ")))
    })
}

/// The one of our own few names that `word` is a misspelling of, or else the first that it starts.
pub fn meant<'a>(word: &str, mut names: impl Iterator<Item = &'a str> + Clone) -> Option<&'a str> {
    let is_started =
        |name: &&str| name.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word));
    nearest(word, names.clone()).or_else(|| names.find(is_started).filter(|_| word.len() > 2))
}

/// A size in the largest binary unit that it fills.
pub fn size(bytes: u64) -> String {
    match bytes {
        0x4000_0000.. => format!("{} GiB", bytes >> 30),
        0x10_0000.. => format!("{} MiB", bytes >> 20),
        _ => counted(bytes, "byte"),
    }
}
