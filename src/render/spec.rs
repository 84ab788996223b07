//! The settings of a heatmap and of a pattern. None stands for a key that was left out.

use crate::message::{Error, Result};
use crate::physics::{Quantity, Vector};
use derive_setters::Setters;

/// A colour map of one plane of a grid, as a scene's `[[image]]` describes it.
///
/// Each field has a method of the same name that sets it. None leaves a setting at its default.
#[derive(Clone, Debug, PartialEq, Setters)]
#[setters(into, strip_option)]
#[non_exhaustive]
pub struct Heatmap {
    /// What is shown.
    #[setters(skip)]
    pub quantity: Quantity,
    /// Where a volume is cut. By default, across the axis that has one point.
    #[setters(skip)]
    pub slice: Option<Slice>,
    /// Which part of a complex quantity is shown. By default its magnitude, or in a film its real part.
    pub part: Option<Part>,
    /// How values map to colours. By default, dB for a magnitude and linear for the other parts.
    pub scale: Option<Scale>,
    /// The ends of the colour bar, in dB re 1 SI unit or in SI units, as the scale is.
    pub range: Option<[f64; 2]>,
    /// Evaluates the plane afresh, with so many points on its longer side.
    #[setters(into = false)]
    pub resolution: Option<usize>,
    /// Draws the map alone, one pixel a point.
    pub bare: bool,
    /// Makes a film of one period, with so many frames.
    #[setters(into = false)]
    pub frames: Option<usize>,
    /// The colour map: a name such as "inferno" or "viridis", with `_r` after it to reverse the colours.
    pub colormap: Option<String>,
    /// The title, in place of the quantity's name.
    pub title: Option<String>,
    /// The levels at which contours are drawn.
    pub contours: Vec<Level>,
    /// The vector whose field lines are drawn.
    pub lines: Option<Lines>,
}

impl Heatmap {
    /// A figure of `quantity`, with axes and a colour bar.
    pub fn new(quantity: Quantity) -> Self {
        let (slice, part, scale, range, resolution, bare, frames, colormap, title, contours, lines) =
            Default::default();
        Self { quantity, slice, part, scale, range, resolution, bare, frames, colormap, title, contours, lines }
    }

    /// Cuts the grid across its axis number `axis`, from 0 to 2, at `position`. A volume needs this or a stack.
    pub fn slice(self, axis: usize, position: f64) -> Self {
        Self { slice: Some(Slice { axis, position: Some(position) }), ..self }
    }

    /// Makes a picture at each point of the grid's axis number `axis`, from 0 to 2. All share one colour range.
    pub fn stack(self, axis: usize) -> Self {
        Self { slice: Some(Slice { axis, position: None }), ..self }
    }
}

/// Where a [`Heatmap`] cuts its grid.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Slice {
    /// The number of the axis that the plane lies across, from 0 to 2.
    pub axis: usize,
    /// The coordinate on that axis, in m or degrees. None for a stack, which has a picture at each of the axis's points.
    pub position: Option<f64>,
}

/// Which real number a heatmap shows of a phasor.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Part {
    /// The magnitude.
    Abs,
    /// The real part, which is the field at ωt = 0.
    Real,
    /// The imaginary part, which is the field at ωt = −90°.
    Imag,
    /// The phase, in degrees.
    Phase,
}

/// How values map to colours.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scale {
    /// In dB re 1 SI unit.
    Db,
    /// In SI units.
    Linear,
}

/// The value along which a contour runs.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Level {
    /// In the quantity's SI unit, or in degrees for a phase.
    Si(f64),
    /// In dB re 1 SI unit.
    Db(f64),
}

/// The vector whose field lines are drawn over a map.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Lines {
    /// Whichever vector suits the quantity and the plane.
    Suitable,
    /// The given vector.
    Of(Vector),
}

/// A picture of the directivity, as a scene's `[[pattern]]` describes it. The default shows the whole sphere.
#[derive(Clone, Debug, Default, PartialEq, Setters)]
#[setters(into, strip_option)]
pub struct Pattern {
    /// Draws a polar plot of this circle of directions.
    pub(crate) cut: Option<Cut>,
    /// Replaces the cut's angle by that of the strongest direction, as "peak" does in a scene.
    pub(crate) through_peak: bool,
    /// The ends of the scale, in dBi.
    pub(crate) range: Option<[f64; 2]>,
    /// The title, in place of "Directivity".
    pub(crate) title: Option<String>,
}

/// A circle of directions, in degrees.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Cut {
    /// The great circle through the z axis at this φ.
    Phi(f64),
    /// The cone at this θ.
    Theta(f64),
}

/// Refuses a colour `range` that does not rise, or that lies beyond what f32 holds.
pub fn check_range(range: Option<[f64; 2]>, decibels: bool) -> Result<()> {
    let (reach, unit) = if decibels { (750.0, " dB") } else { (1e38, "") };
    match range {
        Some([low, high]) if !(low.abs() <= reach && high.abs() <= reach) => {
            Err(Error::input(format!("`range` must lie within ±{reach:e}{unit}, but is [{low:e}, {high:e}]"))
                .help("a range is in dB on a dB scale; for SI units, set scale = \"linear\""))
        }
        Some([low, high]) if high - low <= (1e-6 * low.abs().max(high.abs())).max(1e-38) => {
            Err(Error::input(format!("`range` must rise by at least a millionth, but is [{low}, {high}]"))
                .help("put the lower end first; to reverse the colours, add `_r` to the colormap's name"))
        }
        _ => Ok(()),
    }
}
