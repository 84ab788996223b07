//! A straight thin wire as a line source: segments, each with a smooth current and the charge that continuity gives it.
//!
//! Where a current flows on into the next segment or wire, it leaves no point charge. Those charges are never formed,
//! so they need not cancel numerically. That keeps the field accurate beside a wire, and around a closed circuit.

mod integral;
mod junctions;
mod piece;
mod surface;
#[cfg(test)]
mod tests;

pub use junctions::join;
pub use piece::{Goal, MOST_PIECE_NODES, Piece, QuadratureNode};

use super::vector::{Real3, distance, dot, length, scale, subtract};
use num_complex::Complex64;
use piece::Projections;

/// A point within this fraction of a filament's length from its axis counts as on it, since f64 cannot resolve the gap.
const RELATIVE_RESOLUTION: f64 = 1e-11;

/// I(s) = value + slope × sin(βs) / β + bend × (1 - cos βs) / β², at the distance s from a segment's start.
///
/// That is NEC-2's constant, sine and cosine, in a form that does not cancel on a short segment. With β = 0 it is a
/// parabola.
#[derive(Clone, Copy, Debug, Default)]
pub struct Current {
    /// I at s = 0, in A.
    pub value: Complex64,
    /// dI/ds at s = 0.
    pub slope: Complex64,
    /// d²I/ds² at s = 0.
    pub bend: Complex64,
    /// β in rad/m.
    pub wavenumber: Complex64,
}

/// A length of a filament with one smooth current.
#[derive(Clone, Copy, Debug)]
pub struct Segment {
    /// Where the segment starts and ends, in m along its filament.
    pub span: [f64; 2],
    pub current: Current,
}

/// A straight wire whose current flows on its axis.
#[derive(Clone, Debug)]
pub struct Filament {
    pub ends: [Real3; 2],
    pub direction: Real3,
    pub length: f64,
    /// The radius of the conductor around the axis, in m.
    pub radius: f64,
    /// The segments in order. The current is continuous from one to the next.
    pub segments: Vec<Segment>,
    /// The least distance from the wire, in m, at which [`Model::dipoles`](super::Model::dipoles) must have its field.
    pub accurate_from: f64,
    /// The step in the current at each end, in A, less what flows on into other wires. It leaves the charge j step / ω.
    steps: [Complex64; 2],
    /// At each end on a real ground's surface: the step in the current that flows on into other wires. It is 0 for a
    /// buried filament, so that each crossing counts once.
    crossing_steps: [Complex64; 2],
    /// Whether another wire meets each end.
    is_joined: [bool; 2],
    projections: Projections,
}

/// The steps in the current at the two ends of a filament of these `segments`, if no current flows on beyond either.
fn free_end_steps(segments: &[Segment], length: f64) -> [Complex64; 2] {
    [segments[0].current.value, -segments[segments.len() - 1].at(length)[0]]
}

impl Current {
    /// I and dI/ds at `s`.
    #[inline]
    pub fn at(&self, s: f64) -> [Complex64; 2] {
        let beta = self.wavenumber;
        if beta.im != 0.0 {
            let (sin, cos) = ((beta * (0.5 * s)).sin(), (beta * (0.5 * s)).cos());
            let chord = 2.0 * sin / beta;
            return self.combine(chord * cos, 0.5 * chord * chord, 1.0 - 2.0 * sin * sin);
        }
        let (sin, cos) = (0.5 * beta.re * s).sin_cos();
        let chord = if beta.re == 0.0 { s } else { 2.0 * sin / beta.re };
        self.combine(chord * cos, 0.5 * chord * chord, 1.0 - 2.0 * sin * sin)
    }

    /// I and dI/ds, from sin(βs) / β, (1 - cos βs) / β² and cos βs.
    #[inline]
    fn combine<T: Copy>(&self, sine: T, versine: T, cosine: T) -> [Complex64; 2]
    where
        Complex64: std::ops::Mul<T, Output = Complex64>,
    {
        [self.value + self.slope * sine + self.bend * versine, self.slope * cosine + self.bend * sine]
    }

    pub fn scaled<T: Copy>(self, factor: T) -> Self
    where
        Complex64: std::ops::Mul<T, Output = Complex64>,
    {
        Self { value: self.value * factor, slope: self.slope * factor, bend: self.bend * factor, ..self }
    }
}

impl Segment {
    /// I and dI/ds at `place`, in m along the filament.
    #[inline]
    pub fn at(&self, place: f64) -> [Complex64; 2] {
        self.current.at(place - self.span[0])
    }
}

impl Filament {
    /// A filament with free `ends`, which must differ. Each of `currents` comes with its segment's length; only the
    /// ratios of those lengths matter.
    pub fn new(ends: [Real3; 2], radius: f64, accurate_from: f64, currents: &[(f64, Current)]) -> Self {
        let length = distance(ends[0], ends[1]);
        let (total, mut done) = (currents.iter().map(|(share, _)| share).sum::<f64>(), 0.0);
        let segment = |&(share, current): &(f64, Current)| {
            let start = done;
            done += share;
            Segment { span: [start, done].map(|part| part / total * length), current }
        };
        let segments: Vec<Segment> = currents.iter().map(segment).collect();
        Self {
            ends,
            direction: scale(subtract(ends[1], ends[0]), length.recip()),
            length,
            radius,
            accurate_from,
            steps: free_end_steps(&segments, length),
            crossing_steps: [Complex64::ZERO; 2],
            is_joined: [false; 2],
            projections: Projections::new(segments.len()),
            segments,
        }
    }

    /// A copy with every current times `factor`.
    pub fn scaled<T: Copy>(&self, factor: T) -> Self
    where
        Complex64: std::ops::Mul<T, Output = Complex64>,
    {
        let scaled = |segment: &Segment| Segment { current: segment.current.scaled(factor), ..*segment };
        Self {
            segments: self.segments.iter().map(scaled).collect(),
            steps: self.steps.map(|step| step * factor),
            crossing_steps: self.crossing_steps.map(|step| step * factor),
            projections: Projections::new(self.segments.len()),
            ..*self
        }
    }

    /// Whether the squares of the currents and charges are finite.
    pub fn is_finite(&self) -> bool {
        let at_ends = self.segments.iter().flat_map(|segment| segment.span.map(|place| segment.at(place)));
        at_ends.flatten().all(|value| (value * self.length.max(1.0)).norm_sqr().is_finite())
    }

    /// How far along the axis `point` lies, and the perpendicular vector from the axis to it.
    #[inline]
    pub fn cylindrical(&self, point: Real3) -> (f64, Real3) {
        let offset = subtract(point, self.ends[0]);
        let along = dot(offset, self.direction);
        (along, subtract(offset, scale(self.direction, along)))
    }

    /// The place on the filament that is nearest to `point`, in m along it, and the vector from there to the point.
    #[inline]
    pub fn nearest(&self, point: Real3) -> (f64, Real3) {
        let offset = subtract(point, self.ends[0]);
        let place = dot(offset, self.direction).clamp(0.0, self.length);
        (place, subtract(offset, scale(self.direction, place)))
    }

    #[inline]
    pub fn distance(&self, point: Real3) -> f64 {
        length(self.nearest(point).1)
    }

    /// The distance from the axis, in m, within which a point counts as on the filament even if that has no radius.
    pub fn resolution(&self) -> f64 {
        RELATIVE_RESOLUTION * self.length + 4.0 * f64::EPSILON * length(self.ends[0])
    }

    /// Whether `point` is inside the conductor, or within `tolerance` of the axis. A free end is cut off square.
    pub fn contains(&self, point: Real3, tolerance: f64) -> bool {
        let (place, offset) = self.nearest(point);
        let is_past_free_end = (place == 0.0 && !self.is_joined[0] || place == self.length && !self.is_joined[1])
            && dot(offset, self.direction).abs() > self.resolution();
        // A point that is meant to lie on the surface must not round to inside it.
        let radius = if is_past_free_end { 0.0 } else { self.radius - self.resolution() };
        length(offset) < radius.max(tolerance).max(self.resolution())
    }
}
