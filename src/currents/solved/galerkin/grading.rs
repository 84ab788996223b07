//! The size function of the mesh, and the division of a straight run by it.
//!
//! Elements are short at each singularity of the charge, and grow geometrically away from it. Nodes move continuously
//! with the geometry, and a new element starts as a sliver, so that results do not jump as a dimension changes.

use crate::limits;
use crate::physics::vector::{Real3, add, distance, scale, subtract};

/// How many steps trace the size function along one element.
const STEPS_PER_ELEMENT: f64 = 4.0;
/// An element that would be shorter than this fraction of the local size is left out.
const SLIVER: f64 = 0.02;

/// A point near which the charge changes fast.
#[derive(Clone, Copy)]
pub struct Singularity {
    pub position: Real3,
    /// The size of an element there, in m.
    pub size: f64,
    /// How much that size grows with each metre of distance.
    pub growth: f64,
}

impl Singularity {
    pub fn size_at(&self, point: Real3) -> f64 {
        self.size + self.growth * distance(self.position, point)
    }
}

/// The size function, integrated along a straight run.
pub struct Spacing([HalfRun; 2]);

impl Spacing {
    /// `size` gives the length that an element should have at a point.
    pub fn new(ends: [Real3; 2], size: impl Fn(Real3) -> f64) -> Self {
        Self([ends, [ends[1], ends[0]]].map(|ends| HalfRun::new(ends, &size)))
    }

    /// How many elements fit in, as a real number.
    pub fn elements(&self) -> f64 {
        self.0[0].elements + self.0[1].elements
    }

    /// Where elements start and end, as rising fractions of the run's length, if all sizes are divided by `fineness`.
    ///
    /// The division is symmetric: whole elements are laid from both ends and one in the middle, and the two beside that
    /// one take up the rest.
    pub fn cuts(&self, fineness: f64) -> Vec<f64> {
        let ([first, second], side) = (&self.0, 0.5 * (fineness * self.elements() - 1.0));
        let whole = (1..).map(f64::from).take_while(|&station| station < side - SLIVER);
        let stations = Vec::from_iter(whole.chain((side > SLIVER).then_some(side)).map(|station| station / fineness));
        let fraction = |own: &HalfRun, other: &HalfRun, station: f64| match station <= own.elements {
            true => own.fraction(station),
            false => 1.0 - other.fraction(self.elements() - station),
        };
        let from_start = stations.iter().map(|&station| fraction(first, second, station));
        let from_end = stations.iter().rev().map(|&station| 1.0 - fraction(second, first, station));
        [0.0].into_iter().chain(from_start).chain(from_end).chain([1.0]).collect()
    }
}

/// The size function, integrated from one end of a run to its middle.
struct HalfRun {
    /// The fraction of the run at which each step starts, and at which the last ends. The last step passes the middle.
    fractions: Vec<f64>,
    /// How many elements fit in, as a real number.
    elements: f64,
}

impl HalfRun {
    fn new([from, to]: [Real3; 2], size: &impl Fn(Real3) -> f64) -> Self {
        let (way, unit) = (subtract(to, from), STEPS_PER_ELEMENT * distance(from, to));
        let step = |fraction: f64| size(add(from, scale(way, fraction.min(0.5)))) / unit;
        let (mut fractions, mut before, mut at) = (vec![0.0], 0.0, 0.0);
        // A run of more elements than the limit is refused by its count, so it need not be traced to the end.
        while at < 0.5 && fractions.len() < STEPS_PER_ELEMENT as usize * limits::SOLVED_SEGMENTS {
            (before, at) = (at, at + step(at + 0.5 * step(at)));
            fractions.push(at);
        }
        let steps = fractions.len() as f64 - 2.0 + ((0.5 - before) / (at - before)).min(1.0);
        Self { fractions, elements: steps / STEPS_PER_ELEMENT }
    }

    /// The fraction of the run that this many `elements` cover.
    fn fraction(&self, elements: f64) -> f64 {
        let steps = elements * STEPS_PER_ELEMENT;
        let whole = (steps as usize).min(self.fractions.len() - 2);
        self.fractions[whole] + (steps - whole as f64) * (self.fractions[whole + 1] - self.fractions[whole])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nodes_move_continuously_as_a_run_grows_and_stay_symmetric() {
        let nodes = |length: f64| {
            let tips = [0.0, length].map(|x| Singularity { position: [x, 0.0, 0.0], size: 0.05, growth: 1.2 });
            let size = |point| tips.iter().map(|tip| tip.size_at(point)).fold(1.0, f64::min);
            Vec::from_iter(
                Spacing::new(tips.map(|tip| tip.position), size)
                    .cuts(1.0)
                    .into_iter()
                    .map(|fraction| fraction * length),
            )
        };
        for length in (1..2000).map(|step| 0.005 * f64::from(step)) {
            let (before, after) = (nodes(length), nodes(length + 0.005));
            assert!(before.is_sorted() && before.windows(2).all(|pair| pair[1] - pair[0] < 1.0 + 2.0 * SLIVER + 1e-3));
            assert!(before.iter().zip(before.iter().rev()).all(|(a, b)| (a + b - length).abs() < 1e-12));
            assert!(after.iter().all(|new| before.iter().any(|old| (new - old).abs() < 0.03)), "{length}");
        }
        assert!(nodes(10.0)[1] < 0.11 && nodes(10.0).len() < 18);
    }
}
