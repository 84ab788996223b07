//! The field engine: a linear operator from the amplitudes of sources to their field at target points.
//!
//! The method is a treecode. Far clusters of dipoles are summed as multipole expansions, and far sources are summed
//! at the Chebyshev nodes of a box of targets and interpolated from there. The folders are the steps, in order:
//!
//! 1. [`geometry`] sorts the sources into a tree, which has no amplitudes in it.
//! 2. [`amplitudes`] loads that tree with currents, and keeps their multipole expansions.
//! 3. [`targets`] adds the points and the quantities of one evaluation.
//! 4. [`plan`] decides how each tile of those points is summed.
//! 5. [`apply`] runs each plan on [`cpu`] or [`gpu`], and passes the tile through [`checks`].
//!
//! A [`PreparedModel`] keeps the first two steps from one evaluation to the next.

mod options;
mod report;

// Each uses only those before it.
mod geometry;

mod amplitudes;

mod targets;

mod plan;

mod results;

mod cpu;
mod reference;

mod checks;

mod gpu;

mod choice;

mod apply;

mod selftest;

#[cfg(test)]
mod tests;

pub use amplitudes::PreparedModel;
pub use apply::{Field, Solver};
pub use gpu::Adapter;
pub use options::{Backend, Method, Options, Verify};
pub use report::{GpuSeconds, Report};
pub use results::{Tile, Values};
pub use selftest::Check;
pub use targets::Request;
