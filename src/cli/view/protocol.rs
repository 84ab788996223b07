//! What all of the page's requests and their replies have in common.

use hertzian::{Error, ErrorKind, Result};
use serde::de::DeserializeOwned;
use serde_json::Value;

/// The JSON body of a request.
pub trait RequestBody: DeserializeOwned + Send + 'static {
    /// Refuses a request that exceeds a limit. This runs before the request is queued, so it must be quick.
    fn check(&self) -> Result<()> {
        Ok(())
    }
}

pub struct Reply {
    pub media_type: &'static str,
    pub bytes: Vec<u8>,
}

impl From<Value> for Reply {
    fn from(json: Value) -> Self {
        Self { media_type: "application/json", bytes: json.to_string().into() }
    }
}

/// An error in the request, which the server answers with status 400.
pub fn bad_request(cause: impl ToString, remedy: &str) -> Error {
    Error::new(ErrorKind::Input, cause.to_string()).help(remedy)
}
