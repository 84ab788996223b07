//! The list that each kind of source adds its dipoles to.

use super::clearance::{Stretch, Wires};
use super::{Assembled, Outline};
use crate::error::{Error, Place, Result};
use crate::grid::Axis;
use crate::limits;
use crate::physics::radiation::diameter;
use crate::physics::vector::{Real3, add, scale, subtract};
use crate::physics::{Dipole, Kind, Medium, Model};
use num_complex::Complex64;
use std::ops::Range;

/// No picture can tell apart more point sources than this, so of more it marks an even sample.
const MOST_MARKS: usize = 1 << 18;

pub struct Gathered {
    pub medium: Medium,
    /// The distance over which a wave turns or decays by 2π, in m. Without loss it is the wavelength.
    pub wave_scale: f64,
    pub ground: bool,
    dipoles: Vec<Dipole>,
    /// The dipoles that are sources in their own right, and not parts of a wire.
    points: Vec<Range<usize>>,
    /// The largest length or diameter of one of those, in m.
    largest_element: f64,
    stretches: Vec<Stretch>,
    warnings: Vec<Warning>,
}

/// The first of some warnings of one kind.
struct Warning {
    kind: &'static str,
    text: String,
    count: usize,
}

pub fn within_limit(count: f64) -> Result<()> {
    if count <= limits::SOURCES as f64 {
        return Ok(());
    }
    let count = if count < 1e15 { count.to_string() } else { format!("{count:.1e}") };
    Err(Error::input(format!("the scene would have {count} or more sources, but the limit is {}", limits::SOURCES))
        .remedy("use fewer elements or rows; a wire takes fewer dipoles with a larger `accurate_from`"))
}

impl Gathered {
    pub fn new(medium: Medium, ground: bool, expected: usize) -> Self {
        let dipoles = Vec::with_capacity(expected << usize::from(ground));
        let (points, stretches, warnings) = Default::default();
        let wave_scale = std::f64::consts::TAU / medium.wavenumber().norm();
        Self { medium, wave_scale, ground, dipoles, points, largest_element: 0.0, stretches, warnings }
    }

    /// Fails if `count` more dipoles would pass the limit.
    pub fn make_room(&mut self, count: f64) -> Result<()> {
        within_limit(self.dipoles.len() as f64 + count)?;
        self.dipoles.reserve(count as usize);
        Ok(())
    }

    pub fn add_point(&mut self, dipole: Dipole) -> Result<()> {
        self.check_position(dipole.position)?;
        let index = self.dipoles.len();
        match self.points.last_mut().filter(|range| range.end == index) {
            Some(range) => range.end += 1,
            None => self.points.push(index..index + 1),
        }
        self.push(dipole)
    }

    /// Notes the length or diameter of a point source.
    pub fn note_element(&mut self, size: f64) {
        self.largest_element = self.largest_element.max(size);
    }

    /// Adds a straight wire. Each of `shares` is how far along it a dipole lies, and that dipole's current
    /// times its share of the length.
    pub fn add_wire(&mut self, stretch: Stretch, shares: impl Iterator<Item = (f64, Complex64)>) -> Result<()> {
        stretch.ends.into_iter().try_for_each(|end| self.check_position(end))?;
        let span = subtract(stretch.ends[1], stretch.ends[0]);
        for (fraction, share) in shares {
            self.push(Dipole::electric(add(stretch.ends[0], scale(span, fraction)), span.map(|x| x * share)))?;
        }
        self.stretches.push(stretch);
        Ok(())
    }

    fn push(&mut self, dipole: Dipole) -> Result<()> {
        if !dipole.moment.iter().all(|moment| moment.is_finite()) {
            return Err(Error::input("the source's moment is too large to compute")
                .remedy("check its current and size, and their units"));
        }
        self.dipoles.push(dipole);
        Ok(())
    }

    fn check_position(&self, position: Real3) -> Result<()> {
        if !position.iter().all(|x| x.abs() < Axis::REACH) {
            return Err(Error::input(format!("the source at {position:?} m is not within ±{:e} m", Axis::REACH))
                .remedy("check its numbers and their units"));
        }
        if self.ground && position[2] < 0.0 {
            return Err(Error::input(format!(
                "the source reaches z = {:?} m, below the ground, which fills z < 0",
                position[2]
            ))
            .remedy("raise it to z >= 0, or set ground = \"none\""));
        }
        Ok(())
    }

    /// Of the warnings of one `kind` only the first is spelt out, and the rest are counted.
    pub fn warn(&mut self, kind: &'static str, text: impl FnOnce() -> String) {
        match self.warnings.iter_mut().find(|warning| warning.kind == kind) {
            Some(warning) => warning.count += 1,
            None => self.warnings.push(Warning { kind, text: text(), count: 1 }),
        }
    }

    /// A warning that is always spelt out.
    pub fn pass_on(&mut self, text: String) {
        self.warnings.push(Warning { kind: "", text, count: 1 });
    }

    pub fn warn_at(&mut self, place: &Place, kind: &'static str, text: &str) {
        self.warn(kind, || format!("{place}: {text}"));
    }

    pub fn finish(self) -> Result<Assembled> {
        let points = self.points.iter().flat_map(|range| &self.dipoles[range.clone()]);
        let marks = points.clone().step_by(self.points.iter().map(Range::len).sum::<usize>() / MOST_MARKS + 1);
        let marks = marks.map(|dipole| match dipole.kind {
            Kind::Electric => Outline::Dipole(dipole.position),
            Kind::Magnetic => Outline::Loop(dipole.position),
        });
        let outlines =
            self.stretches.iter().map(|stretch| Outline::Wire(stretch.ends[0], stretch.ends[1])).chain(marks).collect();

        let corners =
            points.map(|dipole| dipole.position).chain(self.stretches.iter().flat_map(|stretch| stretch.ends));
        let images = corners.clone().filter(|_| self.ground).map(|[x, y, z]| [x, y, -z]);
        let size = diameter(corners.chain(images)).max(self.largest_element);

        let model = Model::new(self.medium, self.dipoles)?;
        let spelt = |Warning { text, count, .. }| {
            if count > 1 { format!("{text} (and {} more like it)", count - 1) } else { text }
        };
        Ok(Assembled {
            model: if self.ground { model.with_ground()? } else { model },
            outlines,
            reference_current: None,
            size,
            wires: Wires::new(self.stretches, self.ground),
            warnings: self.warnings.into_iter().map(spelt).collect(),
        })
    }
}
