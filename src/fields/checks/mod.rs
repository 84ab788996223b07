//! What follows the fast sum of a tile: points that f32 cannot serve are summed in f64, points on a source become NaN,
//! and a sample is compared with the f64 reference.

pub mod finish;
pub mod sample;
mod singular;
pub mod total;
pub mod verify;

pub use singular::Singular;
