//! Text to checked scenes: units, overrides and sweeps.

use crate::export::DataSpec;
use crate::figure::{ImageSpec, PatternSpec};
use crate::grid::Grid;
use crate::physics::Model;
use crate::sources::Outline;
use std::path::PathBuf;

/// A checked scene: its sources, its grid and the outputs that it asks for.
#[derive(Clone, Debug)]
pub struct Scene {
    pub(crate) model: Model,
    pub(crate) grid: Option<Grid>,
    pub(crate) outlines: Vec<Outline>,
    /// In A, if the scene has exactly one source and that has one current.
    pub(crate) reference_current: Option<f64>,
    /// Their file names have `{index}` filled in.
    pub(crate) images: Vec<ImageSpec>,
    pub(crate) data: Vec<DataSpec>,
    pub(crate) patterns: Vec<PatternSpec>,
    /// The scene as TOML that runs by itself, with overrides and this frame's swept values in place.
    pub(crate) text: String,
    /// The swept keys and their values in this frame.
    pub(crate) swept: Vec<(String, serde_json::Value)>,
    /// Every file that was read, the scene's own included.
    pub(crate) inputs: Vec<PathBuf>,
    /// A hash of `text` and of the contents of the other input files.
    pub(crate) fingerprint: blake3::Hash,
    pub(crate) warnings: Vec<String>,
}
