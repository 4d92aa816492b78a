//! Chooses the proxy for an address from the environment, as curl does.

use std::net::IpAddr;

use ureq::http::Uri;
use ureq::{Proxy, ProxyProtocol};

/// The proxy variables that are set and not empty. The default has none.
#[derive(Default)]
pub struct Proxies {
    /// Each variable's name and value. Of two spellings, the lower case comes first.
    variables: Vec<(String, String)>,
    /// The setting of Windows, which counts only without any variable.
    of_system: Option<Proxy>,
}

impl Proxies {
    pub fn of_environment() -> Proxies {
        let names = ["https_proxy", "http_proxy", "all_proxy", "no_proxy"];
        let names = names.into_iter().flat_map(|name| [name.to_owned(), name.to_uppercase()]);
        let variables: Vec<_> = names
            .filter_map(|name| {
                Some((name.clone(), std::env::var_os(name)?.to_string_lossy().trim().to_owned()))
            })
            .filter(|(_, value)| !value.is_empty())
            .collect();
        let names_none = variables.iter().all(|(name, _)| name.eq_ignore_ascii_case("no_proxy"));
        Proxies { variables, of_system: (cfg!(windows) && names_none).then(Proxy::try_from_env).flatten() }
    }

    fn variable(&self, name: &str) -> Option<&(String, String)> {
        self.variables.iter().find(|(own, _)| own.eq_ignore_ascii_case(name))
    }

    /// `None` for a direct connection. An error never quotes the value, which may hold a password.
    pub fn choose(&self, address: &Uri) -> Result<Option<Proxy>, String> {
        let host = address.host().unwrap_or_default();
        if self.variable("no_proxy").is_some_and(|(_, list)| is_exempt(host, list)) {
            return Ok(None);
        }
        let own = format!("{}_proxy", address.scheme_str().unwrap_or("http"));
        let Some((name, value)) = self.variable(&own).or_else(|| self.variable("all_proxy")) else {
            return Ok(self.of_system.clone());
        };
        let value = if value.contains("://") { value.clone() } else { format!("http://{value}") };
        // An unescaped `/` or `#` in a password would make the user's name the host.
        let is_whole = |proxy: &Proxy| {
            let host =
                proxy.uri().authority().map_or("", |it| it.as_str().rsplit('@').next().unwrap_or_default());
            let has_port = host.len() > proxy.host().len();
            value.rsplit_once('@').is_none_or(|(_, rest)| rest.starts_with(host))
                && has_port == proxy.uri().port_u16().is_some()
        };
        match Proxy::new(&value).ok().filter(is_whole) {
            Some(proxy) if matches!(proxy.protocol(), ProxyProtocol::Http | ProxyProtocol::Https) => {
                Ok(Some(proxy))
            }
            Some(proxy) => {
                Err(format!("{name} names a {} proxy, and only HTTP proxies are supported", proxy.protocol()))
            }
            None => Err(format!(
                "{name} is not of the form http://[USER:PASSWORD@]HOST[:PORT], with percent escapes"
            )),
        }
    }
}

/// A name covers its subdomains, and an address may have a prefix length, as in `10.0.0.0/8`.
fn is_exempt(host: &str, list: &str) -> bool {
    let host = host.trim_matches(['[', ']']).trim_end_matches('.').to_ascii_lowercase();
    let mut entries = list.split([',', ' ', '\t']).filter(|entry| !entry.is_empty());
    entries.any(|entry| match host.parse() {
        _ if entry == "*" => true,
        Ok(address) => is_in_network(address, entry).unwrap_or(false),
        Err(_) => {
            let domain = entry.strip_prefix("*.").unwrap_or(entry).trim_matches('.').to_ascii_lowercase();
            host.strip_suffix(&domain).is_some_and(|start| start.is_empty() || start.ends_with('.'))
        }
    })
}

fn is_in_network(address: IpAddr, entry: &str) -> Option<bool> {
    let (network, length) = entry.split_once('/').map_or((entry, None), |(start, end)| (start, Some(end)));
    let (difference, width) = match (address, network.trim_matches(['[', ']']).parse().ok()?) {
        (IpAddr::V4(a), IpAddr::V4(b)) => (u128::from(a.to_bits() ^ b.to_bits()), 32_u32),
        (IpAddr::V6(a), IpAddr::V6(b)) => (a.to_bits() ^ b.to_bits(), 128),
        _ => return None,
    };
    let free_bits = width.checked_sub(length.map_or(Some(width), |length| length.parse().ok())?)?;
    Some(difference.checked_shr(free_bits).unwrap_or(0) == 0)
}

/// These only choose. Nothing is connected to.
#[cfg(test)]
mod tests {
    use super::*;

    fn chosen(address: &str, variables: &str) -> String {
        let variables = variables.split(' ').filter_map(|it| it.split_once('='));
        let variables = variables.map(|(name, value)| (name.to_owned(), value.to_owned())).collect();
        match (Proxies { variables, of_system: None }).choose(&address.parse().unwrap()) {
            Ok(proxy) => proxy.map_or("direct".to_owned(), |it| format!("{}:{}", it.host(), it.port())),
            Err(why) => why,
        }
    }

    #[test]
    fn the_scheme_chooses_and_all_proxy_comes_last() {
        let all = "HTTPS_PROXY=s.test:1 HTTP_PROXY=http://p.test:2/ ALL_PROXY=socks5://a.test:3";
        assert_eq!(chosen("https://x.test/", all), "s.test:1");
        assert_eq!(chosen("http://x.test/", all), "p.test:2");
        assert_eq!(chosen("https://x.test/", "HTTP_PROXY=p.test:2 ALL_PROXY=a.test:3"), "a.test:3");
        assert_eq!(chosen("https://x.test/", "HTTP_PROXY=p.test:2"), "direct");
    }

    #[test]
    fn what_cannot_be_used_is_refused_without_its_password() {
        for value in [
            "socks5h://a.test",
            "ftp://a.test",
            "http://me:12/secret@a.test",
            "me:s#ecret@a.test:1",
            "a.test:x",
        ] {
            let why = chosen("https://x.test/", &format!("ALL_PROXY={value}"));
            assert!(why.starts_with("ALL_PROXY ") && !why.contains("ecret"), "{value}: {why}");
        }
    }

    #[test]
    fn no_proxy_takes_domains_addresses_and_networks() {
        for (host, list, expected) in [
            ("a.b.test", "x.test, B.test.", true),
            ("b.test", ".b.test", true),
            ("a.b.test.", "x.test *.b.test", true),
            ("ab.test", "b.test", false),
            ("b.test", "a.b.test,.,", false),
            ("b.test", "*", true),
            ("127.0.3.1", "127.0.0.0/8", true),
            ("127.0.3.1", "127.0.0.0/24,3.1,127.0.3.1/33", false),
            ("127.0.3.1", "localhost,127.0.3.1", true),
            ("[::1]", "::1", true),
            ("[::1]", "::/0", true),
        ] {
            assert_eq!(is_exempt(host, list), expected, "{host} in {list}");
        }
    }
}
