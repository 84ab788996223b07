//! Pictures of a solution: heatmaps of the near field, far-field patterns and impedance charts.
//!
//! This module decides what to evaluate and what to show, and [`figure`] draws it. The result is rows of pixels, handed
//! to a [`RenderTarget`] such as a PNG encoder.

mod spec;

pub mod figure;

mod plane;
mod plotted;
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
pub use target::{Encoder, PictureContext, RenderTarget, TextChunks};
