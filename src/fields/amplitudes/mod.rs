//! Step 2, amplitudes: the sources' currents in the kernels' units, and their multipole expansions.

pub mod extended;
mod loaded;
pub mod multipole;
mod prepared;
mod scaled_dipole;
mod wave;

pub use loaded::{Cluster, LoadedTree};
pub use prepared::PreparedModel;
pub use scaled_dipole::{Anchored, ScaledDipole};
pub use wave::{A, E, H, Wave};
