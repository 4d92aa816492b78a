//! Downloads an edition over HTTP. Nothing else uses the network.

use std::io::{self, Read};
use std::sync::Arc;
use std::time::Duration;

use stepcheck_schemas::Edition;
use ureq::tls::{RootCerts, TlsConfig};
use ureq::{Agent, Proxy};

use super::download::{DownloadError, verified};

/// Room for a proxy that changes line ends, which is then told apart from an endless answer.
const SIZE_CAP_FACTOR: u64 = 2;
/// The time for a whole download, in time-outs. It ends one that trickles for ever.
const TIMEOUTS_PER_DOWNLOAD: u32 = 20;

/// The site that publishes the catalogue's files, or a mirror of it.
pub struct Site {
    agent: Agent,
    base: String,
    is_mirror: bool,
}

impl Site {
    pub fn new(mirror: Option<&str>, timeout: Duration, proxy: Option<Proxy>) -> Site {
        let base = mirror.unwrap_or(Edition::SITE).trim_end_matches('/').to_owned();
        Site { agent: agent(timeout, proxy), base, is_mirror: mirror.is_some() }
    }

    pub fn get(&self, edition: &Edition, progress: &mut dyn FnMut(u64)) -> Result<Vec<u8>, DownloadError> {
        let mut get = |path: &str| fetch(&self.agent, &format!("{}/{path}", self.base), edition, progress);
        // A mirror is a copy of a store, or a proxy for the site.
        match self.is_mirror.then(|| get(&format!("{}.exp", edition.id))) {
            None => get(&edition.location()),
            Some(Err(first @ DownloadError::Refused { .. })) => get(&edition.location()).map_err(|second| {
                if matches!(second, DownloadError::Refused { .. }) { first } else { second }
            }),
            Some(outcome) => outcome,
        }
    }
}

/// Tells after each read how many bytes have come.
struct Reporting<'a, R> {
    reader: R,
    received: u64,
    progress: &'a mut dyn FnMut(u64),
}

impl<R: Read> Read for Reporting<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.reader.read(buffer)?;
        self.received += length as u64;
        (self.progress)(self.received);
        Ok(length)
    }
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

fn fetch(
    agent: &Agent,
    url: &str,
    edition: &Edition,
    progress: &mut dyn FnMut(u64),
) -> Result<Vec<u8>, DownloadError> {
    let address = without_password(url);
    let response = match agent.get(url).call() {
        Ok(response) => response,
        Err(ureq::Error::StatusCode(status)) => {
            return Err(DownloadError::Refused { address, status, advice: advice_on(status, edition) });
        }
        Err(error) => return Err(unreachable(address, &error)),
    };
    let cap = edition.bytes * SIZE_CAP_FACTOR;
    let mut bytes = Vec::new();
    let body = Reporting { reader: response.into_body().into_reader(), received: 0, progress };
    let outcome = body.take(cap + 1).read_to_end(&mut bytes);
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

/// Messages end up in CI logs.
fn without_password(url: &str) -> String {
    let Some((scheme, rest)) = url.split_once("://") else { return url.to_owned() };
    let authority = rest.split('/').next().unwrap_or(rest);
    authority.rfind('@').map_or_else(|| url.to_owned(), |at| format!("{scheme}://{}", &rest[at + 1..]))
}
