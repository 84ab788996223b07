//! Who may use the server: whoever has its token, and no page of another site.

use constant_time_eq::constant_time_eq;
use hertzian::{Error, ErrorKind, Result};
use hyper::Request;
use hyper::header::{HOST, HeaderName, ORIGIN};
use std::sync::Mutex;

/// With any port, since a tunnel may have another at the user's end.
const LOOPBACK_NAMES: [&str; 3] = ["127.0.0.1", "localhost", "[::1]"];

pub struct Access {
    port: u16,
    token: String,
    /// A token that is exchanged once for the real one.
    invitation: Mutex<Option<String>>,
}

pub enum Verdict<'a> {
    /// With the name that follows the token.
    Admit(&'a str),
    Redirect(String),
    Refuse(&'static str),
}

impl Access {
    pub fn new(port: u16) -> Result<Self> {
        Ok(Self { port, token: secret()?, invitation: Mutex::default() })
    }

    pub fn url(&self) -> String {
        self.url_with(&self.token)
    }

    /// An address that works once. Other users can read the arguments of a browser, so it is started with this.
    pub fn invite(&self) -> Result<String> {
        let token = secret()?;
        *super::locked(&self.invitation) = Some(token.clone());
        Ok(self.url_with(&token))
    }

    fn url_with(&self, token: &str) -> String {
        format!("http://127.0.0.1:{}/{token}/", self.port)
    }

    pub fn judge<'a, B>(&self, request: &'a Request<B>) -> Verdict<'a> {
        let all = |name: HeaderName| request.headers().get_all(name).iter().map(|value| value.to_str().unwrap_or(""));
        // A site can point its own name at 127.0.0.1, but the browser still sends that name.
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
        let takes_invitation = || super::locked(&self.invitation).take_if(|token| is_given(token)).is_some();
        match name {
            Some(name) if is_given(&self.token) => Verdict::Admit(name),
            _ if is_given(&self.token) || takes_invitation() => Verdict::Redirect(format!("/{}/", self.token)),
            _ => Verdict::Refuse("open the whole address that `hertzian view` printed; each run has a new one"),
        }
    }
}

fn is_loopback(host: &str) -> bool {
    let name = host.rsplit_once(':').filter(|(_, port)| port.parse::<u16>().is_ok()).map_or(host, |(name, _)| name);
    LOOPBACK_NAMES.iter().any(|loopback| loopback.eq_ignore_ascii_case(name))
}

/// 128 random bits.
fn secret() -> Result<String> {
    let mut bytes = [0; 16];
    getrandom::fill(&mut bytes)
        .map_err(|error| Error::new(ErrorKind::Device, format!("the system gives no random numbers: {error}")))?;
    Ok(format!("{:032x}", u128::from_le_bytes(bytes)))
}
