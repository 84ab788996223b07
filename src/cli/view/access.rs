//! Access control: a request needs the server's token in its path, and must not come from another site's page.

use super::lock::locked;
use constant_time_eq::constant_time_eq;
use hertzian::{Error, ErrorKind, Result};
use hyper::Request;
use hyper::header::{HOST, HeaderName, ORIGIN};
use std::sync::Mutex;

/// The names that `Host` may give. Any port is accepted, since an SSH tunnel may use another at the user's end.
const LOOPBACK_NAMES: [&str; 3] = ["127.0.0.1", "localhost", "[::1]"];

pub struct Access {
    port: u16,
    token: String,
    /// A token that is exchanged once for the real one.
    one_time_token: Mutex<Option<String>>,
}

pub enum Verdict<'a> {
    /// The request is allowed. This holds the rest of its path, after the token.
    Admit(&'a str),
    Redirect(String),
    Refuse(&'static str),
}

impl Access {
    pub fn new(port: u16) -> Result<Self> {
        Ok(Self { port, token: random_token()?, one_time_token: Mutex::default() })
    }

    pub fn url(&self) -> String {
        self.url_with(&self.token)
    }

    /// An address that works once. The browser is started with this, since other users can read its arguments.
    pub fn one_time_url(&self) -> Result<String> {
        let token = random_token()?;
        *locked(&self.one_time_token) = Some(token.clone());
        Ok(self.url_with(&token))
    }

    fn url_with(&self, token: &str) -> String {
        format!("http://127.0.0.1:{}/{token}/", self.port)
    }

    pub fn check<'a, B>(&self, request: &'a Request<B>) -> Verdict<'a> {
        let all = |name: HeaderName| request.headers().get_all(name).iter().map(|value| value.to_str().unwrap_or(""));
        // This guards against DNS rebinding: a site can point its own name at 127.0.0.1, but `Host` still has that
        // name.
        let host = match Vec::from_iter(all(HOST))[..] {
            [host] if is_loopback(host) && request.uri().authority().is_none() => host,
            _ => return Verdict::Refuse("the viewer answers only at 127.0.0.1 or localhost"),
        };
        if all(ORIGIN).any(|origin| origin.strip_prefix("http://") != Some(host)) {
            return Verdict::Refuse("the viewer answers only its own page");
        }
        let path = request.uri().path().strip_prefix('/').unwrap_or("");
        let (given, name) = path.split_once('/').map_or((path, None), |(given, name)| (given, Some(name)));
        let is_given = |token: &str| constant_time_eq(given.as_bytes(), token.as_bytes());
        let uses_one_time_token = || locked(&self.one_time_token).take_if(|token| is_given(token)).is_some();
        match name {
            Some(name) if is_given(&self.token) => Verdict::Admit(name),
            _ if is_given(&self.token) || uses_one_time_token() => Verdict::Redirect(format!("/{}/", self.token)),
            _ => Verdict::Refuse("open the whole address that `hertzian view` printed; each run has a new one"),
        }
    }
}

fn is_loopback(host: &str) -> bool {
    let name = host.rsplit_once(':').filter(|(_, port)| port.parse::<u16>().is_ok()).map_or(host, |(name, _)| name);
    LOOPBACK_NAMES.iter().any(|loopback| loopback.eq_ignore_ascii_case(name))
}

/// A token of 128 random bits, in hexadecimal.
fn random_token() -> Result<String> {
    let mut bytes = [0; 16];
    getrandom::fill(&mut bytes)
        .map_err(|error| Error::new(ErrorKind::Device, format!("the system gives no random numbers: {error}")))?;
    Ok(format!("{:032x}", u128::from_le_bytes(bytes)))
}
