//! Solutions to pictures: heatmaps, patterns and impedances, as rows of pixels for any [`Target`].

mod spec;

pub mod figure;

mod plane;
mod signal;
mod target;

mod geometry;
mod labels;
mod lines;
mod sample;

mod heatmap;
mod heatmap_plan;
mod impedance;
mod map;
mod pattern;
mod picture;

pub use heatmap_plan::HeatmapPlan;
pub use impedance::render_band;
pub use map::Map;
pub use pattern::Directivities;
pub use picture::Picture;
pub use sample::Sampler;
pub use spec::{Cut, Heatmap, Level, Lines, Part, Pattern, Scale, Slice};
pub use target::{Context, Encoder, Notes, Target};
