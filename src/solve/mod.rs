//! A model and a grid to a stream of verified tiles.
//!
//! Each tile is planned, computed by a backend, settled where it touches a source, and verified.

mod options;
mod report;
mod tile;

mod block;
mod canvas;
mod emitter;
mod plan;
mod problem;

mod cpu;
mod gpu;
mod reference;

mod contact;
mod fault;
mod settle;
mod verify;

mod field;
mod memory;
mod solver;
mod stream;

#[cfg(test)]
mod tests;

pub use field::Field;
#[cfg(feature = "cli")]
pub use gpu::{AdapterSummary, adapters, quietly};
pub use options::{Backend, Method, Options, Verify};
pub use problem::Request;
pub use report::Report;
pub use solver::Solver;
pub use tile::{Tile, Values};
