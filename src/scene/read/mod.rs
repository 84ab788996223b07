//! The tree of one frame to typed values.

mod antenna;
mod conductors;
mod files;
mod grid;
mod outputs;

pub use antenna::{antenna, frequency, has_sources, sources};
pub use grid::{grid, points};
pub use outputs::{data, heatmap, heatmap_settings, impedance, pattern, pattern_settings};
