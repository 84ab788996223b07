//! A model and a grid to a stream of verified tiles.
//!
//! Each tile is planned, computed by a backend, finished where it touches a source, and verified.

mod options;
mod report;
mod tile;

mod block;
mod computed;
mod conversion;
mod emitter;
mod node_counts;
mod parts;
mod segment;
mod source_index;
mod view;

mod plan;
mod problem;

mod ground;

mod cpu;
mod gpu;
mod reference;

mod finish;
mod singular;
mod verify;

mod field;
mod solution;
mod solver;
mod stream;

#[cfg(test)]
mod tests;

pub use field::Field;
pub use gpu::Adapter;
pub use options::{Backend, Method, Options, Verify};
pub use problem::Request;
pub use report::{GpuSeconds, Report};
pub use solver::Solver;
pub use tile::{Tile, Values};
