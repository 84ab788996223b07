//! Reads scenes, in TOML or JSON or as NEC files, into antennas, grids and outputs. Reading computes no field.
//!
//! `syntax` parses the text into a `tree` of values that know their lines. `overrides` and a `sweep` change that tree.
//! `read` then turns the tree of one frame into typed values, through `item`, which checks each value against the
//! tables in `keys`.

mod keys;
mod tree;
mod value_type;

mod syntax;

mod inputs;
mod item;
mod path;

mod overrides;
mod sweep;

mod nec_scene;
mod read;

mod convert;
mod examples;
mod file;
mod frame;
#[cfg(any(test, fuzzing))]
pub mod fuzz;
mod in_memory;
mod output_keys;
mod schema;
mod whole_sweep;

pub use convert::Converted;
pub use examples::Example;
pub use file::{OUTPUTS, SceneFile};
pub use frame::Frame;
pub use in_memory::Keys;
