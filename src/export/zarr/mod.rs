//! Zarr version 3: a group with an array a quantity, whose chunks are the grid's tiles.

mod coordinates;
mod metadata;
mod shared;
mod store;
mod successor;

pub use shared::SharedStore;
pub use store::{StagedStore, Store, check_replaceable, size};
pub use successor::successor_path;
