//! Gets the published file of an edition, from its site or a mirror, and verifies it.

use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use sha2::{Digest, Sha256};
use stepcheck_schemas::Edition;
use ureq::tls::{RootCerts, TlsConfig};
use ureq::{Agent, Proxy};

use super::folder::Folder;

/// Room for a proxy that changes line ends, which is then told apart from an endless answer.
const SIZE_CAP_FACTOR: u64 = 2;
/// The time for a whole download, in time-outs. It ends one that trickles for ever.
const TIMEOUTS_PER_DOWNLOAD: u32 = 20;

pub enum Origin {
    Site { agent: Agent, base: String, is_mirror: bool },
    Folder(Folder),
}

/// Why an edition was not got, and what to do next.
#[derive(Debug, thiserror::Error)]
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

impl Origin {
    pub fn new(mirror: Option<&str>, timeout: Duration, proxy: Option<Proxy>) -> Origin {
        let base = mirror.unwrap_or(Edition::SITE);
        let scheme = base.split_once("://").map(|(scheme, rest)| (scheme.to_ascii_lowercase(), rest));
        match scheme.as_ref().map(|(scheme, rest)| (scheme.as_str(), *rest)) {
            Some(("file", path)) => Origin::Folder(Folder::new(path_of_url(path))),
            None => Origin::Folder(Folder::new(base.into())),
            Some(_) => Origin::Site {
                agent: agent(timeout, proxy),
                base: base.trim_end_matches('/').to_owned(),
                is_mirror: mirror.is_some(),
            },
        }
    }

    /// The edition's bytes, which have its SHA-256.
    pub fn get(&self, edition: &Edition) -> Result<Vec<u8>, DownloadError> {
        let (agent, base, is_mirror) = match self {
            Origin::Folder(folder) => return copy(folder, edition),
            Origin::Site { agent, base, is_mirror } => (agent, base, *is_mirror),
        };
        // A mirror is a copy of a store, or a proxy for the site.
        let by_id = is_mirror.then(|| fetch(agent, &format!("{base}/{}.exp", edition.id), edition));
        let by_location = || fetch(agent, &format!("{base}/{}", edition.location()), edition);
        match by_id {
            None => by_location(),
            Some(Err(first @ DownloadError::Refused { .. })) => by_location().map_err(|second| {
                if matches!(second, DownloadError::Refused { .. }) { first } else { second }
            }),
            Some(outcome) => outcome,
        }
    }
}

/// `/C:/schemas` stands for `C:/schemas`.
fn path_of_url(path: &str) -> PathBuf {
    let has_drive = cfg!(windows) && path.as_bytes().get(2) == Some(&b':');
    Path::new(path.strip_prefix('/').filter(|_| has_drive).unwrap_or(path)).to_owned()
}

fn agent(timeout: Duration, proxy: Option<Proxy>) -> Agent {
    // The files are public and their hash is checked, so the lack of post-quantum key exchange costs
    // nothing, while the other provider makes every build compile a large C library.
    #[allow(deprecated)]
    let provider = rustls::crypto::ring::default_provider();
    let tls = TlsConfig::builder()
        .root_certs(RootCerts::PlatformVerifier)
        .unversioned_rustls_crypto_provider(Arc::new(provider));
    Agent::config_builder()
        .tls_config(tls.build())
        .proxy(proxy)
        .user_agent(concat!("stepcheck/", env!("CARGO_PKG_VERSION")))
        .timeout_resolve(Some(timeout))
        .timeout_connect(Some(timeout))
        .timeout_per_read(Some(timeout))
        .timeout_per_write(Some(timeout))
        .timeout_global(Some(timeout * TIMEOUTS_PER_DOWNLOAD))
        .build()
        .new_agent()
}

fn fetch(agent: &Agent, url: &str, edition: &Edition) -> Result<Vec<u8>, DownloadError> {
    let address = without_password(url);
    let response = match agent.get(url).call() {
        Ok(response) => response,
        Err(ureq::Error::StatusCode(status)) => {
            return Err(DownloadError::Refused { address, status, advice: advice_on(status, edition) });
        }
        Err(error) => return Err(unreachable(address, &error)),
    };
    let style = ProgressStyle::with_template("{msg} {wide_bar} {bytes}/{total_bytes}");
    let bar = ProgressBar::new(edition.bytes).with_message(edition.id.clone());
    bar.set_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
    let cap = edition.bytes * SIZE_CAP_FACTOR;
    let mut bytes = Vec::new();
    let outcome = bar.wrap_read(response.into_body().into_reader()).take(cap + 1).read_to_end(&mut bytes);
    bar.finish_and_clear();
    match outcome {
        Err(error) => {
            Err(DownloadError::Interrupted { address, cause: cause_of(&error, bytes.len(), edition) })
        }
        Ok(length) if length as u64 > cap => {
            let difference = format!("it is far longer than {} bytes", edition.bytes);
            Err(DownloadError::WrongContent { address, difference })
        }
        Ok(_) => verified(bytes, edition, address),
    }
}

fn unreachable(address: String, error: &ureq::Error) -> DownloadError {
    let cause = match error {
        ureq::Error::Timeout(_) => "no answer in time".to_owned(),
        ureq::Error::Io(error) => error.to_string(),
        other => other.to_string(),
    };
    let advice = match error {
        ureq::Error::Timeout(_) => "check the network and HTTPS_PROXY, or raise --timeout",
        _ if cause.contains("certificate") => {
            "add your network's certificate to those that the system trusts"
        }
        _ => "check the network and HTTPS_PROXY",
    };
    DownloadError::Unreachable { address, cause, advice }
}

fn cause_of(error: &io::Error, received: usize, edition: &Edition) -> String {
    format!("{error}, after {received} of {} bytes", edition.bytes)
}

fn advice_on(status: u16, edition: &Edition) -> String {
    match status {
        401 | 403 | 407 => {
            "check the credentials in --mirror or HTTPS_PROXY, or pass another --mirror".to_owned()
        }
        408 | 429 | 500.. => "try again later, or pass another --mirror".to_owned(),
        _ => format!(
            "pass a --mirror that has {}.exp, or get the file elsewhere and run `stepcheck schema add FILE`",
            edition.id
        ),
    }
}

fn copy(folder: &Folder, edition: &Edition) -> Result<Vec<u8>, DownloadError> {
    let name = format!("{}.exp", edition.id);
    let by_name = || folder.files().iter().find(|file| file.path.ends_with(&name));
    let absent = |problem: String| DownloadError::NotInFolder {
        problem,
        published: format!("{}/{}", Edition::SITE, edition.location()),
    };
    let file = folder.edition(edition).or_else(by_name).ok_or_else(|| {
        absent(
            folder
                .problem()
                .map_or_else(|| format!("{} has no {name}", folder.path.display()), str::to_owned),
        )
    })?;
    let bytes = file.bytes().map_err(|failure| absent(failure.message))?;
    verified(bytes, edition, file.path.display().to_string())
}

/// Git and some proxies change line ends, so those are changed back before giving up.
fn verified(bytes: Vec<u8>, edition: &Edition, address: String) -> Result<Vec<u8>, DownloadError> {
    let found = sha256(&bytes);
    if found == edition.sha256 {
        return Ok(bytes);
    }
    let lines: Vec<&[u8]> =
        bytes.split(|&byte| byte == b'\n').map(|line| line.strip_suffix(b"\r").unwrap_or(line)).collect();
    let mut variants = ["\n", "\r\n"].into_iter().map(|end| lines.join(end.as_bytes()));
    variants.find(|variant| sha256(variant) == edition.sha256).ok_or_else(|| {
        let difference = format!("its SHA-256 is {found}, not {}", edition.sha256);
        DownloadError::WrongContent { address, difference }
    })
}

pub fn sha256(bytes: &[u8]) -> String {
    Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect()
}

/// Messages end up in CI logs.
fn without_password(url: &str) -> String {
    let Some((scheme, rest)) = url.split_once("://") else { return url.to_owned() };
    let authority = rest.split('/').next().unwrap_or(rest);
    authority.rfind('@').map_or_else(|| url.to_owned(), |at| format!("{scheme}://{}", &rest[at + 1..]))
}
