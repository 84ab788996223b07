//! The far field and what follows from it: radiated power, directivity, beam width and the power through a sphere.

mod amplitude;
mod delivered;
mod direct;
mod extent;
mod far_field;
mod flux;
mod ground_work;
mod nufft;
mod power;
mod quantity;
mod rays;
mod refracted;
mod search;
mod sites;
mod sphere;
mod summary;
#[cfg(test)]
mod tests;

pub use delivered::delivered_power;
pub use extent::diameter;
pub use far_field::{FarField, FarWave, Peak, radiated_power};
pub use flux::complex_power;
pub use quantity::{EXTREME_DB, Normalisation, PatternMeasure, PatternQuantity, axial_ratio_db};
pub use summary::{BeamWidth, Radiation, Refinement};
