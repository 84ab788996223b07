//! What the page can ask for. These names and their JSON are private to the page, which ships with the server.

use super::watch::Watched;
use super::{antenna, maps};
use hertzian::{Cancel, Error, ErrorKind, Result, Solver, parse_number};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

pub struct Viewer {
    pub scene: Watched,
    pub solver: Solver,
}

pub struct Reply {
    /// Its media type.
    pub kind: &'static str,
    pub bytes: Vec<u8>,
}

/// A request that has been read and held to its limits, which is quick. Its work is still to do.
pub type Job = Box<dyn FnOnce(&Viewer, &Cancel) -> Result<Reply> + Send>;

type Reader = fn(&[u8]) -> Result<Job>;

pub const TASKS: [(&str, Reader); 9] = [
    ("status", |body| job(body, status)),
    ("number", |body| job(body, number)),
    ("antenna", |body| job(body, antenna::describe)),
    ("radiation", |body| job(body, antenna::radiation)),
    ("band", |body| job(body, antenna::band)),
    ("probe", |body| job(body, antenna::probe)),
    ("map", |body| job(body, maps::map)),
    ("figure", |body| job(body, maps::figure)),
    ("scene", |body| job(body, maps::scene)),
];

/// The body of a request.
pub trait Asked: DeserializeOwned + Send + 'static {
    /// Refuses what is too large.
    fn check(&self) -> Result<()> {
        Ok(())
    }
}

fn job<T: Asked>(body: &[u8], work: fn(&Viewer, T, &Cancel) -> Result<Reply>) -> Result<Job> {
    let asked: T = serde_json::from_slice(body).map_err(|error| refuse(error, "load the page again"))?;
    asked.check()?;
    Ok(Box::new(move |viewer, cancel| work(viewer, asked, cancel)))
}

pub fn refuse(cause: impl ToString, remedy: &str) -> Error {
    Error::new(ErrorKind::Input, cause.to_string()).help(remedy)
}

impl From<Value> for Reply {
    fn from(json: Value) -> Self {
        Self { kind: "application/json", bytes: json.to_string().into() }
    }
}

/// The revision of the scene that the page has.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Known {
    revision: u64,
}

impl Asked for Known {}

fn status(viewer: &Viewer, known: Known, _: &Cancel) -> Result<Reply> {
    Ok(viewer.scene.status(known.revision).into())
}

/// What the user has typed, to be read as a scene's numbers are.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Typed {
    text: String,
    unit: String,
    wavelength: Option<f64>,
}

impl Asked for Typed {}

fn number(_: &Viewer, Typed { text, unit, wavelength }: Typed, _: &Cancel) -> Result<Reply> {
    Ok(Value::from(parse_number(&text, &unit, wavelength)?).into())
}
