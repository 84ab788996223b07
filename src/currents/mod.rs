//! An antenna and a frequency to a solution: its currents, as dipoles and wires.

mod array;
mod assembly;
mod element;
mod excite;
mod loops;
mod nec;
mod solution;
mod wire;

pub use assembly::{Assembly, Depth};
pub use solution::{Outline, Solution};
