//! An `[[image]]`, checked and with its defaults filled in.

use super::check_range;
use super::files::{Format, extension};
use super::plane::Plane;
use super::signal::Signal;
use crate::error::{Error, Result};
use crate::figure::{Colormap, ImageSpec, Part, Playback, number};
use crate::grid::Grid;
use crate::limits;
use crate::physics::Model;
use crate::physics::vector::distance;

const MOST_FRAMES: usize = 10_000;
const MOST_CONTOURS: usize = 100;
/// A still with more points than this is streamed, and never held as floats.
const HELD_POINTS: usize = 1 << 21;
/// The most floats that an animation or a GIF may hold, and the longest side of its map.
const HELD_FLOATS: usize = 1 << 26;
const HELD_SIDE: usize = 8192;

pub struct Image {
    pub spec: ImageSpec,
    pub plane: Plane,
    pub signal: Signal,
    pub colormap: Colormap,
    pub format: Format,
    /// Those of the contours, in the signal's own unit.
    pub levels: Vec<f64>,
}

impl Image {
    pub fn plan(spec: &ImageSpec, grid: Option<&Grid>) -> Result<Self> {
        let format = match extension(&spec.file).as_str() {
            "png" | "apng" => Format::Png,
            "gif" => Format::Gif,
            _ => {
                return Err(Error::input(format!("cannot tell what kind of picture `{}` is", spec.file))
                    .remedy("end its name with .png, .apng or .gif"));
            }
        };
        let (plane, signal) = (Plane::new(spec, grid)?, Signal::new(spec)?);
        let colormap = spec.colormap.as_deref().map_or(Ok(signal.default_colormap()), Colormap::named)?;
        check_range(spec.range, signal.decibels.is_some())?;
        if spec.contours.len() > MOST_CONTOURS {
            return Err(Error::input(format!("`contours` takes {MOST_CONTOURS} levels, not {}", spec.contours.len()))
                .remedy("give fewer"));
        }
        let levels = spec.contours.iter().map(|&level| signal.level(level)).collect::<Result<_>>()?;
        let image = Self { spec: spec.clone(), plane, signal, colormap, format, levels };
        image.check_sizes()?;
        image.check_name()?;
        Ok(image)
    }

    fn check_sizes(&self) -> Result<()> {
        let (frames, slices) = (self.frames(), self.plane.positions.points());
        let floats: usize = self.signal.channels().iter().map(|channel| channel.width()).sum();
        let ([columns, rows], [width, height]) = (self.plane.points(), self.plane.pixels);
        let (cause, remedy) = if !(1..=MOST_FRAMES).contains(&frames) {
            (format!("`frames` takes 1 to {MOST_FRAMES}, not {frames}"), "36 make a smooth film")
        } else if frames as u64 * slices as u64 > limits::FRAMES as u64 {
            (format!("{slices} slices of {frames} frames are more than {}", limits::FRAMES), "ask for fewer of either")
        } else if self.is_held_whole() && (columns * rows > HELD_FLOATS / floats || width.max(height) > HELD_SIDE) {
            (
                format!("{columns} × {rows} points are too many for an animation or a GIF, which is held in memory"),
                "set `resolution` to 3000 or less",
            )
        } else {
            return Ok(());
        };
        Err(Error::input(cause).remedy(remedy))
    }

    fn check_name(&self) -> Result<()> {
        let file = &self.spec.file;
        let is_stack = self.spec.slice.is_some_and(|slice| slice.position.is_none());
        let (cause, remedy) = match (is_stack, file.contains("{slice}")) {
            (true, false) => ("would be the name of every slice", "put {slice} in it"),
            (false, true) => ("has {slice}, but there is one slice", "ask for a stack, as in slice = { z = \"all\" }"),
            _ if file.contains("{frame}") && !self.signal.animated => {
                ("has {frame}, but there is one frame", "add frames = 36, or take {frame} out")
            }
            _ => return Ok(()),
        };
        Err(Error::input(format!("`{file}` {cause}")).remedy(remedy))
    }

    /// A warning if the picture shows waves whose phase turns by more than half a period from point to point.
    pub fn aliasing(&self, model: &Model) -> Option<String> {
        let Self { plane, signal, .. } = self;
        let is_power = signal.quantity.is_power();
        let grid = plane
            .grid_of(self.sampled(), plane.positions)
            .ok()
            .filter(|_| !is_power && (signal.is_signed() || signal.animated))?;
        let [right, top] = self.sampled().map(|points| points - 1);
        let steps = [(0, 1), (right, right - 1)].into_iter().flat_map(|(x, inner_x)| {
            [(0, 1), (top, top - 1)]
                .into_iter()
                .flat_map(move |(y, inner_y)| [[[x, y], [inner_x, y]], [[x, y], [x, inner_y]]])
        });
        let sources = || model.dipoles().iter().step_by(model.dipoles().len() / 64 + 1);
        let turns = steps.flat_map(|step| {
            let [a, b] = step.map(|index| grid.position(plane.in_grid_order(index, 0)));
            sources().map(move |dipole| (distance(a, dipole.position) - distance(b, dipole.position)).abs())
        });
        let worst = turns.fold(0.0, f64::max) / model.medium.wavelength();
        (worst > 0.5).then(|| {
            format!(
                "{}: points are up to {} wavelengths apart along the waves, so the fringes drawn are false; raise `resolution`",
                self.spec.file,
                number(worst, 2)
            )
        })
    }

    /// The points computed along each side of a slice.
    pub fn sampled(&self) -> [usize; 2] {
        if self.is_streamed() { self.plane.pixels } else { self.plane.points() }
    }

    pub fn frames(&self) -> usize {
        self.spec.frames.unwrap_or(1)
    }

    /// None if each frame has a file of its own. A period takes about a second and a half.
    pub fn playback(&self) -> Option<Playback> {
        let frames = self.spec.frames.filter(|_| !self.spec.file.contains("{frame}"))?;
        Some(Playback { frames, delay: (150 / frames).clamp(2, 50) as u16 })
    }

    pub fn is_streamed(&self) -> bool {
        let [columns, rows] = self.plane.points();
        !self.is_held_whole() && columns * rows > HELD_POINTS
    }

    fn is_held_whole(&self) -> bool {
        self.format == Format::Gif || self.signal.animated
    }

    /// Whether lines are drawn across the map.
    pub fn has_overlay(&self) -> bool {
        self.spec.lines.is_some() || !self.levels.is_empty()
    }

    pub fn shares_range(&self) -> bool {
        self.spec.shared_range && self.spec.range.is_none() && self.signal.part != Part::Phase
    }

    /// Slice after slice, each with all its frames.
    pub fn files(&self) -> Vec<String> {
        let frames = if self.playback().is_some() { 1 } else { self.frames() };
        let slices = numbered(&self.spec.file, "{slice}", self.plane.positions.points());
        slices.iter().flat_map(|name| numbered(name, "{frame}", frames)).collect()
    }

    pub fn points(&self) -> u64 {
        let [columns, rows] = self.sampled();
        (columns * rows) as u64 * self.plane.positions.points() as u64
    }

    /// Smooth maps compress well, and large ones best, since their colours change less from pixel to pixel.
    pub fn bytes(&self) -> u64 {
        let pixels = (self.plane.pixels[0] * self.plane.pixels[1]) as f64;
        let per_pixel = (150.0 / pixels.sqrt()).min(1.0) * if self.has_overlay() { 4.0 } else { 1.0 };
        let frame = pixels * per_pixel + if self.spec.bare { 2e3 } else { 2e4 };
        frame as u64 * (self.frames() * self.plane.positions.points()) as u64
    }
}

/// `name` with each number up to `count` in place of `token`, padded so that the names sort.
fn numbered(name: &str, token: &str, count: usize) -> Vec<String> {
    let width = (count - 1).to_string().len().max(4);
    (0..count).map(|number| name.replace(token, &format!("{number:0width$}"))).collect()
}
