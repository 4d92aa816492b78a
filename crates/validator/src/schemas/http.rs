//! Downloads a published file over HTTP. Nothing else uses the network.

use std::io::{self, Read};
use std::sync::Arc;
use std::time::Duration;

use base64::prelude::{BASE64_STANDARD, Engine};
use iri_string::types::{IriReferenceStr, IriStr};
use stepcheck_schemas::Edition;
use ureq::http::{Response, Uri, header};
use ureq::tls::{RootCerts, TlsConfig};
use ureq::{Agent, Body};

use super::download::{DownloadError, around_password, verified, without_password};
use super::proxy::Proxies;
use super::published::PublishedFile;

/// Room for a proxy that changes line ends, which is then told apart from an endless answer.
const SIZE_CAP_FACTOR: u64 = 2;
/// The time for a whole download, in time-outs. It ends one that trickles for ever.
const TIMEOUTS_PER_DOWNLOAD: u32 = 20;
const MAX_REDIRECTS: usize = 10;

/// The site that publishes the catalogue's files, or a mirror of it.
pub struct Site {
    agent: Agent,
    proxies: Proxies,
    base: String,
    is_mirror: bool,
}

impl Site {
    pub fn new(mirror: Option<&str>, timeout: Duration, proxies: Proxies) -> Site {
        let base = mirror.unwrap_or(Edition::SITE).trim_end_matches('/').to_owned();
        Site { agent: agent(timeout), proxies, base, is_mirror: mirror.is_some() }
    }

    pub fn get(
        &self,
        file: &PublishedFile<'_>,
        progress: &mut dyn FnMut(u64),
    ) -> Result<Vec<u8>, DownloadError> {
        let mut get = |path: &str| fetch(self, &format!("{}/{path}", self.base), file, progress);
        // A mirror is a copy of a store, or a proxy for the site.
        match self.is_mirror.then(|| get(&file.file_name())) {
            None => get(&file.location),
            Some(Err(first @ DownloadError::Refused { .. })) => get(&file.location).map_err(|second| {
                if matches!(second, DownloadError::Refused { .. }) { first } else { second }
            }),
            Some(outcome) => outcome,
        }
    }

    /// Follows redirects itself, since each address has its own proxy.
    fn call(&self, url: &str, file: &PublishedFile<'_>) -> Result<Response<Body>, DownloadError> {
        let failure = |error| match error {
            ureq::Error::StatusCode(status) => DownloadError::Refused {
                address: without_password(url),
                status,
                advice: advice_on(status, file),
            },
            error => unreachable(without_password(url), &error),
        };
        let mut next = url.to_owned();
        for _ in 0..=MAX_REDIRECTS {
            let uri =
                without_password(&next).parse::<Uri>().map_err(|it| failure(ureq::Error::Http(it.into())))?;
            let proxy = self.proxies.choose(&uri).map_err(|cause| DownloadError::Unreachable {
                address: without_password(url),
                cause,
                advice: "name an HTTP proxy in HTTPS_PROXY or HTTP_PROXY, or list the host in NO_PROXY",
            })?;
            let mut request = self.agent.get(uri);
            if let Some(credentials) = credentials(&next) {
                request = request.header(header::AUTHORIZATION, credentials);
            }
            let response = request.config().proxy(proxy).build().call().map_err(failure)?;
            let Some(location) =
                response.headers().get(header::LOCATION).filter(|_| response.status().is_redirection())
            else {
                return Ok(response);
            };
            let location = String::from_utf8_lossy(location.as_bytes());
            next = resolved(&next, &location).ok_or_else(|| failure(ureq::Error::RedirectFailed))?;
        }
        Err(failure(ureq::Error::TooManyRedirects))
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

fn agent(timeout: Duration) -> Agent {
    // The files are public and their hash is checked, so the lack of post-quantum key exchange costs
    // nothing, while the other provider makes every build compile a large C library.
    #[allow(deprecated)]
    let provider = rustls::crypto::ring::default_provider();
    let tls = TlsConfig::builder()
        .root_certs(RootCerts::PlatformVerifier)
        .unversioned_rustls_crypto_provider(Arc::new(provider));
    Agent::config_builder()
        .tls_config(tls.build())
        .max_redirects(0)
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
    site: &Site,
    url: &str,
    file: &PublishedFile<'_>,
    progress: &mut dyn FnMut(u64),
) -> Result<Vec<u8>, DownloadError> {
    let address = without_password(url);
    let response = site.call(url, file)?;
    let cap = file.bytes * SIZE_CAP_FACTOR;
    let mut bytes = Vec::new();
    let body = Reporting { reader: response.into_body().into_reader(), received: 0, progress };
    let outcome = body.take(cap + 1).read_to_end(&mut bytes);
    match outcome {
        Err(error) => Err(DownloadError::Interrupted { address, cause: cause_of(&error, bytes.len(), file) }),
        Ok(length) if length as u64 > cap => {
            let difference = format!("it is far longer than {} bytes", file.bytes);
            Err(DownloadError::WrongContent { address, difference })
        }
        Ok(_) => verified(bytes, file, address),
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

fn cause_of(error: &io::Error, received: usize, file: &PublishedFile<'_>) -> String {
    format!("{error}, after {received} of {} bytes", file.bytes)
}

fn advice_on(status: u16, file: &PublishedFile<'_>) -> String {
    match status {
        401 | 403 | 407 => {
            "check the credentials in --mirror or HTTPS_PROXY, or pass another --mirror".to_owned()
        }
        408 | 429 | 500.. => "try again later, or pass another --mirror".to_owned(),
        _ => format!(
            "pass a --mirror that has {}, or get the file elsewhere and run `stepcheck schema add FILE`",
            file.file_name()
        ),
    }
}

fn resolved(base: &str, location: &str) -> Option<String> {
    let base = IriStr::new(base).ok().map(IriStr::to_absolute);
    match (IriReferenceStr::new(location), base) {
        (Ok(location), Some(base)) => Some(location.resolve_against(base).to_string()),
        _ => location.contains("://").then(|| location.to_owned()),
    }
}

/// The value of the Authorization header.
fn credentials(url: &str) -> Option<String> {
    let (_, escaped, _) = around_password(url)?;
    let mut plain: Vec<u8> = percent_encoding::percent_decode_str(escaped).collect();
    plain.extend((!escaped.contains(':')).then_some(b':'));
    Some(format!("Basic {}", BASE64_STANDARD.encode(plain)))
}
