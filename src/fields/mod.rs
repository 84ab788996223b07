//! A model and a grid to a stream of verified tiles.
//!
//! Each tile is planned, computed by a backend, finished where it touches a source, and verified.

mod options;
mod report;
mod tile;

mod block;
mod bounds;
mod clusters;
mod conversion;
mod emitter;
mod multipole;
mod node_counts;
mod parts;
mod points;
mod segment;
mod source_index;
mod view;

mod plan;
mod problem;

mod computed;
mod ground;
mod order;

mod sample;
mod singular;

mod cpu;
mod gpu;
mod reference;

mod finish;
mod verify;

mod devices;
mod forecast;
mod rates;

mod calibration;
mod field;
mod prepared;
mod probe;
mod selftest;
mod solver;
mod stream;

#[cfg(test)]
mod tests;

pub use field::Field;
pub use gpu::Adapter;
pub use options::{Backend, Method, Options, Verify};
pub use prepared::PreparedModel;
pub use problem::Request;
pub use report::{GpuSeconds, Report};
pub use selftest::Check;
pub use solver::Solver;
pub use tile::{Tile, Values};
