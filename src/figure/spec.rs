//! What a scene asks of a picture.

use crate::error::Place;
use crate::physics::{Quantity, Vector};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    Abs,
    Real,
    Imag,
    Phase,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scale {
    Db,
    Linear,
}

/// The plane that a picture shows, across the grid's axis number `axis`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Slice {
    pub axis: usize,
    /// None for a picture at each of the axis's points.
    pub position: Option<f64>,
}

/// Where a contour runs.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Level {
    /// In the quantity's SI unit, or in degrees for a phase.
    Si(f64),
    /// In dB re 1 SI unit.
    Db(f64),
}

/// Whose lines are drawn over a map.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Lines {
    /// Whichever vector suits the quantity and the plane.
    Suitable,
    Of(Vector),
}

/// An `[[image]]`, with None for each key that was left out.
#[derive(Clone, Debug, PartialEq)]
pub struct ImageSpec {
    /// May hold `{slice}` and `{frame}`.
    pub file: String,
    pub quantity: Quantity,
    pub slice: Option<Slice>,
    pub part: Option<Part>,
    pub scale: Option<Scale>,
    pub range: Option<[f64; 2]>,
    pub resolution: Option<usize>,
    pub bare: bool,
    pub frames: Option<usize>,
    pub colormap: Option<String>,
    pub title: Option<String>,
    pub contours: Vec<Level>,
    pub lines: Option<Lines>,
    /// Whether the frames of a sweep share one colour range when `range` is left out.
    pub shared_range: bool,
    pub place: Place,
}

/// A great circle or a cone of directions, in degrees.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cut {
    Phi(f64),
    Theta(f64),
}

/// A `[[pattern]]`.
#[derive(Clone, Debug, PartialEq)]
pub struct PatternSpec {
    pub file: String,
    /// None for the whole sphere.
    pub cut: Option<Cut>,
    /// In dBi.
    pub range: Option<[f64; 2]>,
    pub title: Option<String>,
    pub place: Place,
}
