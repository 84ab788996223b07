//! The settings of each kind of picture. None stands for a key that was left out.

use crate::grid::Grid;
use crate::message::{Error, Result};
use crate::physics::radiation::PatternQuantity;
use crate::physics::{Quantity, Vector};
use derive_setters::Setters;
use num_complex::Complex64;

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
    /// The unit of the lengths along the axes.
    pub axis_unit: AxisLength,
}

impl Heatmap {
    /// A figure of `quantity`, with axes and a colour bar.
    pub fn new(quantity: Quantity) -> Self {
        let (slice, part, scale, range, resolution, bare, frames, colormap, title, contours, lines) =
            Default::default();
        let axis_unit = AxisLength::Metres;
        Self {
            quantity,
            slice,
            part,
            scale,
            range,
            resolution,
            bare,
            frames,
            colormap,
            title,
            contours,
            lines,
            axis_unit,
        }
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

impl Part {
    /// This part of `phasor`. A phase is in degrees.
    pub(crate) fn of(self, phasor: Complex64) -> f64 {
        match self {
            Self::Abs => phasor.norm(),
            Self::Real => phasor.re,
            Self::Imag => phasor.im,
            Self::Phase => phasor.arg().to_degrees(),
        }
    }
}

/// How values map to colours, or to heights in a plot.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scale {
    /// In dB re 1 SI unit.
    Db,
    /// In SI units.
    Linear,
    /// In SI units on a logarithmic axis, for a [`Plot`].
    Log,
}

/// The unit of the lengths along a figure's axes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum AxisLength {
    /// Metres, with an SI prefix: "m" in a scene.
    #[default]
    Metres,
    /// Wavelengths in the medium: "lambda" in a scene.
    Wavelengths,
    /// Radians of phase, which is the length times the wavenumber: "kr" in a scene.
    Radians,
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

/// A figure or a table of the far field, as a scene's `[[pattern]]` describes it. The default maps the whole sphere.
#[derive(Clone, Debug, Default, PartialEq, Setters)]
#[setters(into, strip_option)]
pub struct Pattern {
    /// Draws a polar plot of this circle of directions.
    pub(crate) cut: Option<Cut>,
    /// Replaces the cut's angle by that of the strongest direction, as "peak" does in a scene.
    pub(crate) through_peak: bool,
    /// Draws the pattern as a surface in 3D, seen from here.
    pub(crate) view: Option<Viewpoint>,
    /// The columns of a table, the curves of a cut, or the one quantity of any other figure. By default it is the
    /// directivity, or in a figure under a plane wave the radar cross-section.
    pub(crate) quantities: Vec<PatternQuantity>,
    /// The ends of the scale, in the quantities' unit.
    pub(crate) range: Option<[f64; 2]>,
    /// The title, in place of the quantity's name. It is also the antenna's name in an MSI file.
    pub(crate) title: Option<String>,
}

/// Where a figure in 3D is seen from.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Viewpoint {
    /// From a little above, and from a side that shows the subject well.
    #[default]
    Suitable,
    /// From a direction, in degrees.
    From {
        /// The angle from the z axis.
        theta: f64,
        /// The angle from the x axis.
        phi: f64,
    },
}

impl Viewpoint {
    pub(crate) fn check(self) -> Result<()> {
        match self {
            Self::From { theta, phi } if !((0.0..=180.0).contains(&theta) && phi.is_finite()) => {
                Err(Error::input(format!("a view needs a theta from 0 to 180 and a finite phi, not {theta} and {phi}"))
                    .help("theta is measured from the z axis, so 90 looks along the ground"))
            }
            _ => Ok(()),
        }
    }

    /// θ and φ in degrees, unless they are left to the figure.
    pub(crate) fn angles(self) -> Option<[f64; 2]> {
        if let Self::From { theta, phi } = self { Some([theta, phi]) } else { None }
    }
}

/// A figure of the wires in 3D with their currents, ports and loads, as a scene's `[[currents]]` describes it.
#[derive(Clone, Debug, Default, PartialEq, Setters)]
#[setters(into, strip_option)]
pub struct CurrentsFigure {
    /// Where the antenna is seen from.
    pub(crate) view: Viewpoint,
    /// Which part of the current the colours show. By default, its magnitude.
    pub(crate) part: Option<Part>,
    /// The ends of the colour bar, in A or degrees.
    pub(crate) range: Option<[f64; 2]>,
    /// The title, in place of "Current".
    pub(crate) title: Option<String>,
}

/// Curves of quantities along a line, as a scene's `[[plot]]` describes them.
#[derive(Clone, Debug, PartialEq, Setters)]
#[setters(into, strip_option)]
pub struct Plot {
    #[setters(skip)]
    pub(crate) line: Grid,
    #[setters(skip)]
    pub(crate) quantities: Vec<Quantity>,
    /// Which part of each complex quantity is shown. By default, its magnitude.
    pub(crate) part: Option<Part>,
    /// The vertical scale. By default it is linear, or logarithmic for magnitudes along a logarithmic axis.
    pub(crate) scale: Option<Scale>,
    /// The ends of the vertical axis, in dB re 1 SI unit or in SI units, as the scale is.
    pub(crate) range: Option<[f64; 2]>,
    /// The unit of the lengths along the horizontal axis.
    pub(crate) axis_unit: AxisLength,
    /// The title, in place of the quantity's name.
    pub(crate) title: Option<String>,
}

impl Plot {
    /// A plot of `quantities` along the one axis of `line` that has several points. If its coordinates rise in equal
    /// ratios, as those of [`Grid::spherical_at`] can, the horizontal axis is logarithmic.
    pub fn new(line: Grid, quantities: &[Quantity]) -> Self {
        let (part, scale, range, axis_unit, title) = Default::default();
        Self { line, quantities: quantities.into(), part, scale, range, axis_unit, title }
    }
}

/// The kind of chart that shows the ports across a band.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ImpedanceChart {
    /// The standing-wave ratio, the resistance and the reactance against the frequency.
    #[default]
    Swr,
    /// The impedance on a Smith chart.
    Smith,
    /// The scattering matrix against the frequency, in dB: the coupling between the ports, and their reflections.
    Coupling,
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
