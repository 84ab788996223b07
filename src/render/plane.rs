//! Which points of a grid a picture shows, and on how many pixels.

use super::figure::{Fractions, Raster, smallest_side};
use super::spec::Heatmap;
use crate::grid::{Axis, Grid, Layout};
use crate::limits;
use crate::message::{Error, Result};
use crate::physics::Ground;
use crate::physics::vector::sin_cos_degrees;

/// The largest aspect ratio of a figure's map. A thinner map is stretched to this.
const LARGEST_ASPECT: f64 = 40.0;

pub struct Plane {
    /// The whole grid.
    pub grid: Grid,
    /// The numbers of the grid's axes that run right and up.
    pub axes: [usize; 2],
    /// The points along the map's horizontal and vertical sides.
    pub sides: [Axis; 2],
    /// The number of the axis that is normal to the plane.
    pub across: usize,
    /// The positions of the slices along the normal axis: one, unless the picture is a stack.
    pub positions: Axis,
    /// The size of the map in pixels, without its axes.
    pub pixels: [usize; 2],
    /// Whether the map is not to scale, because it would be too thin.
    pub stretched: bool,
}

impl Plane {
    pub fn new(spec: &Heatmap, grid: Option<&Grid>) -> Result<Self> {
        let Some(grid) = grid else {
            return Err(Error::input("an [[image]] needs a [grid]").help("add a [grid] with x, y and z"));
        };
        if grid.axes().is_none() && grid.ticks().is_some() {
            return Err(Error::input("a grid with an uneven axis has no pictures").help("space each axis evenly"));
        }
        let Some(all) = grid.axes() else {
            return Err(Error::input("a list of [points] has no pictures")
                .help("use a [grid] for an [[image]], or write the points' values with [[data]]"));
        };
        let names = grid.axis_names();
        let (across, positions) = match (spec.slice, all.iter().position(|axis| axis.points() == 1)) {
            (Some(slice), _) if slice.axis > 2 => {
                return Err(
                    Error::input(format!("a grid has no axis {}", slice.axis)).help("count its axes from 0 to 2")
                );
            }
            (Some(slice), _) => (slice.axis, slice.position.map_or(Ok(all[slice.axis]), Axis::at)?),
            (None, Some(flat)) => (flat, all[flat]),
            (None, None) => {
                return Err(Error::input("a picture of a volume needs a `slice`").help(format!(
                    "add one, such as slice = {{ {} = 0 }}",
                    names[if names[1] == "y" { 1 } else { 2 }]
                )));
            }
        };
        if names[across] == "r" && positions.first() < 0.0 {
            return Err(Error::input(format!("a slice cannot lie at r = {}", positions.first())).help("give r above 0"));
        }
        let axes = [usize::from(across == 0), 2 - usize::from(across == 2)];
        if let Some(&flat) = axes.iter().find(|&&axis| all[axis].points() == 1) {
            let [right, up] = axes.map(|axis| names[axis]);
            return Err(Error::input(format!(
                "this picture shows {right} and {up}, but {} has one point",
                names[flat]
            ))
            .help("give that axis a range, slice across it, or draw the line of points with [[plot]]"));
        }

        let mut sides = axes.map(|axis| all[axis]);
        let units = axes.map(|axis| grid.axis_units()[axis]);
        // A map of a length against an angle has no true aspect ratio, so it gets a usual one.
        let aspect = if units[0] == units[1] { span(sides[0]) / span(sides[1]) } else { 4.0 / 3.0 };
        if let Some(resolution) = spec.resolution {
            if !(2..=limits::PIXELS).contains(&resolution) {
                return Err(Error::input(format!("`resolution` takes 2 to {}, not {resolution}", limits::PIXELS))
                    .help("give the number of points on the picture's longer side"));
            }
            sides = resampled(sides, proportioned(resolution as f64 - 1.0, aspect))?;
        }
        let points = sides.map(|side| side.points());
        if points.iter().any(|&side| side > limits::PIXELS) {
            let [width, height] = points;
            return Err(Error::input(format!(
                "a map has at most {} pixels a side, but this slice has {width} × {height} points",
                limits::PIXELS
            ))
            .help("set `resolution` to draw it with fewer"));
        }
        let shown = aspect.clamp(1.0 / LARGEST_ASPECT, LARGEST_ASPECT);
        let pixels = if spec.bare { points } else { figure_pixels(points, shown) };
        // Evaluate no more points along a side than it has pixels.
        sides = resampled(sides, [0, 1].map(|i| points[i].min(pixels[i])))?;
        Ok(Self { grid: grid.clone(), axes, sides, across, positions, pixels, stretched: shown != aspect })
    }

    pub fn points(&self) -> [usize; 2] {
        self.sides.map(|side| side.points())
    }

    pub fn spans(&self) -> [f64; 2] {
        self.sides.map(span)
    }

    pub fn is_spherical(&self) -> bool {
        matches!(self.grid.layout(), Layout::Spherical(_))
    }

    /// The length of the map's longer side in space, or about that for a spherical grid.
    pub fn extent(&self) -> f64 {
        match self.is_spherical() {
            true => self.in_grid_order(self.sides, self.positions)[0].last(),
            false => self.spans()[0].max(self.spans()[1]),
        }
    }

    /// The number of points on each side, in the picture's proportions, with `longest` on the longer side.
    pub fn points_for(&self, longest: usize) -> [usize; 2] {
        proportioned(longest as f64 - 1.0, (self.pixels[0] - 1) as f64 / (self.pixels[1] - 1) as f64)
    }

    /// Sorts values for the horizontal, the vertical and the normal axis into the order of the grid's axes.
    pub fn in_grid_order<T: Copy>(&self, sides: [T; 2], third: T) -> [T; 3] {
        let mut ordered = [third; 3];
        (ordered[self.axes[0]], ordered[self.axes[1]]) = (sides[0], sides[1]);
        ordered
    }

    /// A grid over the map's rectangle, with so many `points` on its sides and slices at `positions`.
    pub fn grid_of(&self, points: [usize; 2], positions: Axis) -> Result<Grid> {
        Ok(self.grid.with_axes(self.in_grid_order(resampled(self.sides, points)?, positions)))
    }

    /// The side of the map along which z, or θ, changes. None if that coordinate is normal to the plane.
    pub fn side_towards_ground(&self) -> Option<usize> {
        self.axes.iter().position(|&axis| axis == if self.is_spherical() { 1 } else { 2 })
    }

    /// Whether this z, or θ, would be underground.
    pub fn is_buried(&self, coordinate: f64) -> bool {
        if self.is_spherical() { sin_cos_degrees(coordinate).1 < 0.0 } else { coordinate < 0.0 }
    }

    /// Extends the values just above a perfect ground for one step into it, and puts NaN below that.
    ///
    /// The field drops to zero at the surface. Interpolating towards those zeros would darken the map above the ground,
    /// and draw contours and field lines along it.
    pub fn continue_underground(&self, ground: Ground, raster: &mut Raster) {
        let Some(side) = self.side_towards_ground().filter(|_| ground == Ground::Perfect) else {
            return;
        };
        let (count, strides) = (raster.size[side], [1, raster.size[0]]);
        let Ok(axis) = Axis::new(self.sides[side].first(), self.sides[side].last(), count) else {
            return;
        };
        let is_buried = |line: usize| self.is_buried(axis.coordinate(if side == 0 { line } else { count - 1 - line }));
        for line in (0..count).filter(|&line| is_buried(line)) {
            let above = [line.wrapping_sub(1), line + 1].into_iter().find(|&next| next < count && !is_buried(next));
            for start in (0..raster.size[1 - side]).map(|n| n * strides[1 - side]) {
                raster.values[start + line * strides[side]] =
                    above.map_or(f32::NAN, |above| raster.values[start + above * strides[side]]);
            }
        }
    }

    /// How far across and down the map a point with these grid coordinates lies, as fractions of its sides.
    pub fn fractions(&self, coordinates: [f64; 3]) -> Fractions {
        let [right, up] = [0, 1].map(|i| (coordinates[self.axes[i]] - self.sides[i].first()) / span(self.sides[i]));
        [right, 1.0 - up]
    }
}

pub fn span(axis: Axis) -> f64 {
    axis.last() - axis.first()
}

fn resampled(sides: [Axis; 2], points: [usize; 2]) -> Result<[Axis; 2]> {
    let side = |i: usize| Axis::new(sides[i].first(), sides[i].last(), points[i]);
    Ok([side(0)?, side(1)?])
}

/// The number of points on each side of a map with this `aspect` ratio, whose longer side has so many `steps`.
fn proportioned(steps: f64, aspect: f64) -> [usize; 2] {
    [aspect.min(1.0), aspect.recip().min(1.0)].map(|share| ((steps * share).round() as usize).max(1) + 1)
}

/// The size of a figure's map in pixels. That is one pixel a point, unless the map would be too small to read, or its
/// true proportions would mostly repeat the points of a coarse axis.
fn figure_pixels(points: [usize; 2], aspect: f64) -> [usize; 2] {
    let [width, height] = points.map(|side| (side - 1) as f64);
    let (long, short, ratio) = if aspect >= 1.0 { (width, height, aspect) } else { (height, width, aspect.recip()) };
    let for_short_side = (short * ratio).min((4.0 * long * short * ratio).sqrt());
    proportioned(long.max(for_short_side).max(smallest_side(aspect)).min(limits::PIXELS as f64 - 1.0), aspect)
}
