//! Gets a published file from its site or a mirror, and verifies it.

use std::path::{Path, PathBuf};
use std::time::Duration;

use sha2::{Digest, Sha256};
use stepcheck_schemas::Edition;

use super::folder::Folder;
#[cfg(feature = "network")]
use super::http::Site;
use super::published::PublishedFile;

pub enum Origin {
    #[cfg(feature = "network")]
    Site(Site),
    Folder(Folder),
}

/// Why a file was not got, and what to do next.
#[derive(Debug, thiserror::Error)]
#[cfg_attr(not(feature = "network"), allow(dead_code))]
pub enum DownloadError {
    #[error(
        "cannot reach {address}: {cause}\n{advice}; on a closed network, pass --mirror with a URL or a folder"
    )]
    Unreachable { address: String, cause: String, advice: &'static str },
    #[error("{address} answers with status {status}\n{advice}")]
    Refused { address: String, status: u16, advice: String },
    #[error(
        "the download of {address} broke off: {cause}\nrun the command again; --timeout allows a slow line more time"
    )]
    Interrupted { address: String, cause: String },
    #[error(
        "{address} is not the published file: {difference}\na proxy or a login page may have answered in its \
         place; try again, or pass another --mirror"
    )]
    WrongContent { address: String, difference: String },
    #[error("{problem}\ncopy the file there from {published}")]
    NotInFolder { problem: String, published: String },
}

#[cfg_attr(not(feature = "network"), allow(unused_variables))]
impl Origin {
    /// `None` for a URL in a build without the `network` feature.
    pub fn new(mirror: Option<&str>, timeout: Duration) -> Option<Origin> {
        let base = mirror.unwrap_or(Edition::SITE);
        match base.split_once("://") {
            Some((scheme, path)) if scheme.eq_ignore_ascii_case("file") => {
                Some(Origin::Folder(Folder::new(path_of_url(path))))
            }
            None => Some(Origin::Folder(Folder::new(base.into()))),
            #[cfg(feature = "network")]
            Some(_) => {
                Some(Origin::Site(Site::new(mirror, timeout, super::proxy::Proxies::of_environment())))
            }
            #[cfg(not(feature = "network"))]
            Some(_) => None,
        }
    }

    /// The file's bytes, which have its SHA-256. A download tells `progress` how many have come.
    pub fn get(
        &self,
        file: &PublishedFile<'_>,
        progress: &mut dyn FnMut(u64),
    ) -> Result<Vec<u8>, DownloadError> {
        match self {
            Origin::Folder(folder) => copy(folder, file),
            #[cfg(feature = "network")]
            Origin::Site(site) => site.get(file, progress),
        }
    }
}

/// `/C:/schemas` stands for `C:/schemas`.
fn path_of_url(path: &str) -> PathBuf {
    let path = &*percent_encoding::percent_decode_str(path).decode_utf8_lossy();
    let has_drive = cfg!(windows) && path.as_bytes().get(2) == Some(&b':');
    Path::new(path.strip_prefix('/').filter(|_| has_drive).unwrap_or(path)).to_owned()
}

fn copy(folder: &Folder, wanted: &PublishedFile<'_>) -> Result<Vec<u8>, DownloadError> {
    let name = wanted.file_name();
    let by_content = match wanted.edition {
        Some(edition) => folder.edition(edition),
        None => {
            folder.files().iter().find(|file| file.published_table().is_some_and(|it| it.id == wanted.id))
        }
    };
    let by_name = || folder.files().iter().find(|file| file.path.ends_with(&name));
    let absent = |problem: String| DownloadError::NotInFolder { problem, published: wanted.url() };
    let file = by_content.or_else(by_name).ok_or_else(|| {
        absent(
            folder
                .problem()
                .map_or_else(|| format!("{} has no {name}", folder.path.display()), str::to_owned),
        )
    })?;
    let bytes = file.bytes().map_err(|failure| absent(failure.message))?;
    verified(bytes, wanted, file.path.display().to_string())
}

pub fn verified(bytes: Vec<u8>, file: &PublishedFile<'_>, address: String) -> Result<Vec<u8>, DownloadError> {
    with_sha256(bytes, file.sha256).map_err(|found| {
        let difference = format!("its SHA-256 is {found}, not {}", file.sha256);
        DownloadError::WrongContent { address, difference }
    })
}

/// The bytes if they have this hash, or else theirs. Git and some proxies change line ends, so those are
/// changed back before giving up.
pub fn with_sha256(bytes: Vec<u8>, wanted: &str) -> Result<Vec<u8>, String> {
    let found = sha256(&bytes);
    if found == wanted {
        return Ok(bytes);
    }
    let lines: Vec<&[u8]> =
        bytes.split(|&byte| byte == b'\n').map(|line| line.strip_suffix(b"\r").unwrap_or(line)).collect();
    let mut variants = ["\n", "\r\n"].into_iter().map(|end| lines.join(end.as_bytes()));
    variants.find(|variant| sha256(variant) == wanted).ok_or(found)
}

/// What stands before `USER:PASSWORD@` in a URL, that, and what follows.
pub fn around_password(url: &str) -> Option<(&str, &str, &str)> {
    let (scheme, rest) = url.split_once("://")?;
    let at = rest.split(['/', '?']).next()?.rfind('@')?;
    Some((scheme, &rest[..at], &rest[at + 1..]))
}

/// Messages end up in CI logs.
pub fn without_password(url: &str) -> String {
    around_password(url).map_or_else(|| url.to_owned(), |(scheme, _, rest)| format!("{scheme}://{rest}"))
}

pub fn sha256(bytes: &[u8]) -> String {
    Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect()
}
