//! The paths and addresses that files give.

use percent_encoding::percent_decode_str;
use stepcheck_check::other_files::Obstacle;

/// `people.stp#rossi`, with its percent escapes decoded.
pub struct Address {
    /// Empty for the file that has the address.
    pub path: String,
    pub anchor: Option<String>,
}

impl Address {
    pub fn parse(address: &str) -> Address {
        let (path, anchor) = address.split_once('#').unwrap_or((address, ""));
        Address { path: decoded(path), anchor: (!anchor.is_empty()).then(|| decoded(anchor)) }
    }

    /// `old.stp#12` is the instance `#12`, since files before edition 3 have no anchors.
    pub fn number(&self) -> Option<u64> {
        self.anchor.as_ref().filter(|anchor| anchor.bytes().all(|byte| byte.is_ascii_digit()))?.parse().ok()
    }

    /// Whether it is a UUID alone, which may be an anchor of any file.
    pub fn is_uuid(&self) -> bool {
        let is_uuid = |anchor: &String| anchor.split('-').map(str::len).eq([8, 4, 4, 4, 12]);
        self.path.is_empty() && self.anchor.as_ref().is_some_and(is_uuid)
    }
}

pub fn decoded(text: &str) -> String {
    percent_decode_str(text).decode_utf8_lossy().into_owned()
}

/// `path` with `/` between its names, if it starts from the folder of the file that gives it.
pub fn relative(path: &str) -> Result<String, Obstacle> {
    let path = path.replace('\\', "/");
    let is_scheme = |start: &&str| {
        start.starts_with(|first: char| first.is_ascii_alphabetic())
            && start.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"+-.".contains(&byte))
    };
    match path.split_once(':').map(|(start, _)| start).filter(is_scheme) {
        Some(start) if start.len() == 1 || start.eq_ignore_ascii_case("file") => Err(Obstacle::AbsolutePath),
        Some(_) => Err(Obstacle::Url),
        None if path.starts_with('/') => Err(Obstacle::AbsolutePath),
        None => Ok(path),
    }
}

/// The names and the `..` of a relative path.
pub fn steps(path: &str) -> impl Iterator<Item = &str> {
    path.split('/').filter(|step| !["", "."].contains(step))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_path_from_the_own_folder_is_followed() {
        assert_eq!(relative("..\\parts\\rev 1:2.stp").as_deref(), Ok("../parts/rev 1:2.stp"));
        for path in ["/parts/a.stp", "C:\\a.stp", "c:a.stp", "\\\\server\\a.stp", "FILE:///a.stp"] {
            assert_eq!(relative(path), Err(Obstacle::AbsolutePath), "{path}");
        }
        for path in ["https://example.invalid/a.stp", "urn:uuid:1"] {
            assert_eq!(relative(path), Err(Obstacle::Url), "{path}");
        }
    }
}
