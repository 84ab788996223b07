//! The coordinates along one axis of a grid, whether or not they are evenly spaced.

use super::Axis;
use crate::message::{Error, Result};
use std::sync::Arc;

/// Rising coordinates that no [`Axis`] has.
#[derive(Clone, Debug, PartialEq)]
pub struct Uneven {
    coordinates: Arc<[f64]>,
    /// The least and the greatest step.
    steps: [f64; 2],
}

/// The coordinates along one axis of a grid.
#[derive(Clone, Copy)]
pub struct Ticks<'a> {
    /// The axis. If the coordinates are uneven, only its ends and its count apply.
    pub(super) axis: Axis,
    pub(super) uneven: Option<&'a Uneven>,
}

impl Uneven {
    /// The [`Axis`] with the ends and count of `coordinates`, and the coordinates themselves unless that axis gives
    /// them to the last bit.
    pub(super) fn beside_axis(name: &str, coordinates: &[f64]) -> Result<(Axis, Option<Self>)> {
        let (cause, remedy) = if let Some(stray) = coordinates.iter().find(|x| x.is_nan() || x.abs() >= Axis::REACH) {
            (format!("{name} must lie within ±{:e}, but has {stray:e}", Axis::REACH), "check its numbers and units")
        } else if let Some(pair) = coordinates.windows(2).find(|pair| pair[0] >= pair[1]) {
            (format!("{name} must rise, but {} follows {}", pair[1], pair[0]), "sort it, and give each value once")
        } else if let (Some(&from), Some(&to)) = (coordinates.first(), coordinates.last()) {
            let even = Axis::new(from, to, coordinates.len()).ok();
            if let Some(axis) = even.filter(|axis| axis.coordinates().eq(coordinates.iter().copied())) {
                return Ok((axis, None));
            }
            let steps = coordinates.windows(2).map(|pair| pair[1] - pair[0]);
            let steps = [steps.clone().fold(f64::MAX, f64::min), steps.fold(0.0, f64::max)];
            return Ok((
                Axis::unchecked(from, to, coordinates.len()),
                Some(Self { coordinates: coordinates.into(), steps }),
            ));
        } else {
            (format!("{name} has no coordinates"), "give at least one")
        };
        Err(Error::input(cause).help(remedy))
    }
}

impl Ticks<'_> {
    pub fn points(&self) -> usize {
        self.axis.points()
    }

    pub fn is_even(&self) -> bool {
        self.uneven.is_none()
    }

    #[inline]
    pub fn coordinate(&self, index: usize) -> f64 {
        self.uneven.map_or_else(|| self.axis.coordinate(index), |uneven| uneven.coordinates[index])
    }

    /// The distance from the coordinate at `first` to that at `last`.
    pub fn span(&self, first: usize, last: usize) -> f64 {
        match self.uneven {
            Some(uneven) => uneven.coordinates[last] - uneven.coordinates[first],
            None => (last - first) as f64 * self.axis.step(),
        }
    }

    /// The least and the greatest step, or 0 for one point.
    pub fn steps(&self) -> [f64; 2] {
        self.uneven.map_or([self.axis.step(); 2], |uneven| uneven.steps)
    }

    /// The index of the coordinate closest to `value`.
    pub fn nearest(&self, value: f64) -> usize {
        let Some(Uneven { coordinates, .. }) = self.uneven else { return self.axis.nearest(value) };
        let next = coordinates.partition_point(|&x| x < value).clamp(1, coordinates.len() - 1);
        next - usize::from(value - coordinates[next - 1] < coordinates[next] - value)
    }
}
