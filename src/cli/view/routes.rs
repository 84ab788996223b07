//! The requests that the page can post, by name. The names and their JSON are private to the page, which ships with
//! the server.

use super::protocol::{Reply, RequestBody, bad_request};
use super::watch::WatchedScene;
use super::{antenna, map, saving};
use hertzian::{Result, Solver, parse_number};
use serde::Deserialize;
use serde_json::Value;

/// The work of a request whose body has been parsed and checked. Its solver is cancelled if the page drops the request.
pub type Job = Box<dyn FnOnce(&WatchedScene, &Solver) -> Result<Reply> + Send>;

pub struct Route {
    /// The last part of the request's path.
    pub name: &'static str,
    /// Parses and checks a body, and computes nothing.
    pub parse: fn(&[u8]) -> Result<Job>,
}

pub const ROUTES: [Route; 9] = [
    Route { name: "status", parse: |body| job(body, status) },
    Route { name: "number", parse: |body| job(body, number) },
    Route { name: "antenna", parse: |body| job(body, antenna::describe) },
    Route { name: "radiation", parse: |body| job(body, antenna::radiation) },
    Route { name: "band", parse: |body| job(body, antenna::band) },
    Route { name: "probe", parse: |body| job(body, antenna::probe) },
    Route { name: "map", parse: |body| job(body, map::values) },
    Route { name: "figure", parse: |body| job(body, saving::figure) },
    Route { name: "scene", parse: |body| job(body, saving::scene) },
];

fn job<T: RequestBody>(body: &[u8], handler: fn(&WatchedScene, &Solver, T) -> Result<Reply>) -> Result<Job> {
    let request: T = serde_json::from_slice(body).map_err(|error| bad_request(error, "load the page again"))?;
    request.check()?;
    Ok(Box::new(move |scene, solver| handler(scene, solver, request)))
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct StatusRequest {
    /// The number of the scene's revision that the page already has.
    revision: u64,
}

impl RequestBody for StatusRequest {}

fn status(scene: &WatchedScene, _: &Solver, request: StatusRequest) -> Result<Reply> {
    Ok(scene.status(request.revision).into())
}

/// Text that the user has typed, to be parsed as a scene's numbers are.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct NumberRequest {
    text: String,
    unit: String,
    wavelength: Option<f64>,
}

impl RequestBody for NumberRequest {}

fn number(_: &WatchedScene, _: &Solver, NumberRequest { text, unit, wavelength }: NumberRequest) -> Result<Reply> {
    Ok(Value::from(parse_number(&text, &unit, wavelength)?).into())
}
