//! TOML, JSON, tables and NEC files to antennas, grids and outputs. Reading computes nothing.

mod keys;
mod shape;
mod tree;

mod syntax;

mod inputs;
mod item;
mod path;

mod overrides;
mod sweep;

mod model;
mod read;

mod examples;
mod file;
mod frame;
#[cfg(any(test, fuzzing))]
pub mod fuzz;
mod given;
mod output_keys;
mod schema;

pub use examples::Example;
pub use file::{OUTPUTS, SceneFile};
pub use frame::Frame;
pub use given::Keys;
