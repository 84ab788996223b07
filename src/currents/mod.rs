//! An antenna and a frequency to a solution: its currents, as dipoles and wires.

mod budget;
mod loops;

mod assembly;
mod mesh;

mod array;
mod element;
mod nec;
mod solved;
mod wire;

mod band;
mod excite;
mod excited;
mod outline;

pub use assembly::{Assembly, Depth};
pub use band::Band;
pub use excited::Currents;
pub use nec::{Choice, Layout};
pub use outline::Outline;
