//! Exact electromagnetic fields of Hertzian dipoles, and of antennas made of them.
//!
//! A [`Model`] holds the dipoles and their medium, and a [`Grid`] the points. A [`Solver`] computes
//! [`Quantity`]s there on the GPU or the CPU, and checks them against an f64 reference. Units are SI,
//! phasors are peak values, and time runs as exp(+jωt).
//!
//! ```
//! use hertzian::{Axis, Complex64, Dipole, Grid, Medium, Model, Options, Solver, Values};
//!
//! let along_z = [0.0, 0.0, 1.0].map(Complex64::from);
//! let model = Model::new(Medium::vacuum(299_792_458.0)?, vec![Dipole::electric([0.0; 3], along_z)])?;
//! let grid = Grid::cartesian(Axis::new(1.0, 2.0, 101)?, Axis::at(0.0)?, Axis::at(0.0)?);
//!
//! let field = Solver::new(&Options::default())?.evaluate(&model, &grid, &["E_rms".parse()?])?;
//! let Values::Real(volts_per_metre) = field.values(0) else { unreachable!() };
//! assert!((volts_per_metre[0] / 131.54 - 1.0).abs() < 1e-4);
//! # Ok::<(), hertzian::Error>(())
//! ```
//!
//! [`Solver::stream`] hands over a grid of any size tile by tile. [`Scene`] reads the command's scene
//! files, with their wires, arrays and NEC models, and writes their pictures and data.
//!
//! The default `cli` feature builds the command; `default-features = false` leaves it out.

// Batches, radiation figures and the schema can be reached only from the command.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

mod error;
mod limits;

mod export;
mod figure;
mod grid;
mod job;
mod physics;
mod scene;
mod solve;
mod sources;
mod text;

#[cfg(feature = "cli")]
mod bench;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;

pub use error::{Error, ErrorKind, Result};
pub use grid::{Axis, Grid};
pub use job::Written;
pub use num_complex::{Complex32, Complex64};
pub use physics::{Dipole, Medium, Model, Quantity};
pub use scene::Scene;
pub use solve::{Backend, Field, Method, Options, Report, Solver, Tile, Values, Verify};

#[cfg(fuzzing)]
pub use scene::fuzz;
