//! The direct sum in f64, on a grid and at a single point.

mod backend;
mod probe;

pub use backend::compute;
