//! The current along the wires, a segment at a time, and where the ports and the loads are.

use crate::physics::Current;
use crate::physics::vector::{Real3, distance, point_at};
use num_complex::Complex64;

/// A wire with a given current is listed in segments of at most this many wavelengths, and in at least
/// [`FEWEST_GIVEN_SEGMENTS`] from each end to its feed.
const GIVEN_SEGMENT_WAVELENGTHS: f64 = 1.0 / 40.0;
const FEWEST_GIVEN_SEGMENTS: usize = 10;

/// A straight segment of wire, and the current at its centre. Lengths are in m.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SegmentCurrent {
    /// Where the segment starts and ends. The current flows from the first end to the second.
    pub ends: [[f64; 3]; 2],
    /// The wire's radius. It is 0 for a wire with a given current.
    pub radius: f64,
    /// The peak current at the centre, in A.
    pub current: Complex64,
    /// The wire that the segment belongs to, counted from 1.
    pub wire: usize,
    /// Whether the wire only terminates a network, far from the antenna, and so is left out of figures.
    pub(crate) is_remote: bool,
}

impl SegmentCurrent {
    /// The point half way between the ends.
    pub fn centre(&self) -> [f64; 3] {
        point_at(self.ends, 0.5)
    }

    /// The distance between the ends.
    pub fn length(&self) -> f64 {
        distance(self.ends[0], self.ends[1])
    }
}

/// The wires of one source, or of one structure that was solved.
#[derive(Clone, Debug)]
pub enum WireGroup {
    /// The segments of a solve. Their wires are counted from 0 within the group.
    Solved(Vec<SegmentCurrent>),
    /// The arms of one wire with a given current, which are divided only when they are listed.
    Given(Vec<Arm>),
}

/// A part of a wire with one smooth current, which flows from the first of its `ends` to the second.
#[derive(Clone, Copy, Debug)]
pub struct Arm {
    pub ends: [Real3; 2],
    pub current: Current,
    /// Whether the wire as a whole runs the other way.
    pub is_reversed: bool,
}

/// An antenna's wires and circuits, for tables and figures.
#[derive(Clone, Debug, Default)]
pub struct Wiring {
    pub groups: Vec<WireGroup>,
    /// The centre of each port's gap, in the order of the ports.
    pub ports: Vec<Real3>,
    /// The centre of each lumped load.
    pub loads: Vec<Real3>,
    /// The two ends of each transmission line or network.
    pub networks: Vec<[Real3; 2]>,
}

impl Wiring {
    /// All segments, wire after wire. `wavelength` in m decides how finely given currents are listed.
    pub fn segments(&self, wavelength: f64) -> Vec<SegmentCurrent> {
        let (mut all, mut first_wire) = (Vec::<SegmentCurrent>::new(), 1);
        for group in &self.groups {
            let start = all.len();
            match group {
                WireGroup::Solved(segments) => all.extend(segments),
                WireGroup::Given(arms) => all.extend(arms.iter().flat_map(|arm| arm.segments(wavelength))),
            }
            all[start..].iter_mut().for_each(|segment| segment.wire += first_wire);
            first_wire = all[start..].iter().map(|segment| segment.wire + 1).max().unwrap_or(first_wire);
        }
        all
    }

    /// Multiplies every current by `factor`.
    pub fn scale(&mut self, factor: f64) {
        for group in &mut self.groups {
            match group {
                WireGroup::Solved(segments) => segments.iter_mut().for_each(|segment| segment.current *= factor),
                WireGroup::Given(arms) => arms.iter_mut().for_each(|arm| arm.current = arm.current.scaled(factor)),
            }
        }
    }
}

impl Arm {
    fn segments(self, wavelength: f64) -> impl Iterator<Item = SegmentCurrent> {
        let length = distance(self.ends[0], self.ends[1]);
        let count = ((length / wavelength / GIVEN_SEGMENT_WAVELENGTHS).ceil() as usize).max(FEWEST_GIVEN_SEGMENTS);
        (0..count).map(move |index| {
            let along = |steps: usize| if self.is_reversed { count - steps } else { steps } as f64 / count as f64;
            let [start, end] = [along(index), along(index + 1)];
            let current = self.current.at(0.5 * (start + end) * length)[0];
            SegmentCurrent {
                ends: [start, end].map(|fraction| point_at(self.ends, fraction)),
                radius: 0.0,
                current: if self.is_reversed { -current } else { current },
                wire: 0,
                is_remote: false,
            }
        })
    }
}
