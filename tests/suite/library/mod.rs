//! The Rust library's typed API.

mod antennas;
mod control;
mod deprecated;
mod files;
mod given;
mod layers;
mod pictures;

use hertzian::{Axis, Backend, Grid, Keys, Options, Solver};

/// The frequency at which the wavelength is 1 m.
const FREQUENCY: f64 = 299_792_458.0;

fn solver(backend: Backend) -> Solver {
    let mut options = Options::default();
    (options.backend, options.threads) = (backend, Some(2));
    Solver::new(&options).unwrap_or_else(|error| panic!("{error}\ntests/run installs a software driver"))
}

fn keys(value: serde_json::Value) -> Keys {
    serde_json::from_value(value).unwrap()
}

/// A square at y = 0.1 about the z axis.
fn square(points: usize) -> Grid {
    let side = Axis::new(-1.0, 1.0, points).unwrap();
    Grid::cartesian(side, Axis::at(0.1).unwrap(), side)
}
