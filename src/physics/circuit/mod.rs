//! Circuits: the impedances in a wire, the networks between its gaps, and what a port sees.

mod impedance;
mod load;
mod port;
mod two_port;

pub use impedance::{Coat, Impedance, LAPLACE_TERMS, Rlc, Topology};
pub use load::LoadState;
pub use port::{PortState, USUAL_REFERENCE, standing_wave_ratio};
pub use two_port::{LineLoss, TwoPort};
