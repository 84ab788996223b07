//! Text to checked scenes: units, overrides and sweeps.

mod keys;
mod shape;
mod tree;

mod syntax;

mod item;
mod path;

mod overrides;
mod read;
mod sweep;

mod examples;
mod file;
#[cfg(any(test, fuzzing))]
pub mod fuzz;
mod schema;

pub use examples::EXAMPLES;
pub use file::SceneFile;
pub use schema::schema;

use crate::error::{Error, Place, Result};
use crate::export::DataSpec;
use crate::figure::{ImageSpec, PatternSpec};
use crate::grid::Grid;
use crate::physics::Model;
use crate::sources::{Outline, Wires};
use std::path::{Path, PathBuf};

/// A checked scene: its sources, its grid and the outputs that it asks for.
///
/// ```
/// let scene = hertzian::Scene::parse(
///     r#"
///     frequency = "300 MHz"
///     [[dipole]]
///     length = "1 cm"
///     "#,
/// )?;
/// let (e, _h) = scene.model().field_at([1.0, 0.0, 0.0]);
/// assert!((e[2].norm() - 1.86).abs() < 0.01);
/// # Ok::<(), hertzian::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Scene {
    pub(crate) model: Model,
    pub(crate) grid: Option<Grid>,
    pub(crate) outlines: Vec<Outline>,
    /// In A, if the scene has exactly one source and that has one current.
    pub(crate) reference_current: Option<f64>,
    /// The largest dimension of the sources, in m.
    pub(crate) size: f64,
    pub(crate) wires: Wires,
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

impl Scene {
    /// Reads a scene from TOML or JSON. Its input files are relative to the current folder.
    ///
    /// A `[sweep]` of several frames is refused, since each frame is a scene of its own.
    pub fn parse(text: &str) -> Result<Self> {
        let name = Path::new("<scene>");
        Self::only_frame(&SceneFile::from_bytes(name, text.as_bytes(), &[])?, name)
    }

    /// Reads a scene from a file, as [`parse`](Self::parse) does. Its input files are relative to that file.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Self::only_frame(&SceneFile::load(path.as_ref(), &[])?, path.as_ref())
    }

    fn only_frame(file: &SceneFile, name: &Path) -> Result<Self> {
        match file.frame_count() {
            1 => file.frame(0),
            frames => Err(Error::input(format!("the scene's [sweep] makes {frames} scenes, but this takes one"))
                .remedy("leave [sweep] out, or give the scene to `hertzian run`")
                .at(Place::file(name))),
        }
    }

    /// The medium, the ground and every source as point dipoles.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// The points of its `[grid]` or `[points]`, if it has either.
    pub fn grid(&self) -> Option<&Grid> {
        self.grid.as_ref()
    }

    /// What is doubtful in the scene, such as a dipole too long for its current to be uniform.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}
