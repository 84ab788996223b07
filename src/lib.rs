//! Exact electromagnetic fields of Hertzian dipoles, and of antennas made of them.
#![allow(dead_code, unused_imports)]

mod error;
mod limits;
mod text;

mod physics;

mod grid;

mod sources;

mod solve;

mod figure;

mod export;

mod scene;

mod job;

#[cfg(feature = "cli")]
mod bench;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;

pub use error::{Error, ErrorKind, Result};
pub use grid::{Axis, Grid};
pub use num_complex::{Complex32, Complex64};
pub use physics::{Dipole, Medium, Model, Quantity};
pub use solve::{Backend, Field, Method, Options, Report, Solver, Tile, Values, Verify};

pub use scene::Scene;
#[cfg(fuzzing)]
pub use scene::fuzz;
