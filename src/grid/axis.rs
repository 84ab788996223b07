//! Evenly spaced coordinates.

use crate::limits;
use crate::message::{Error, Result};

/// Evenly spaced coordinates with both ends included: the numbers that `numpy.linspace` gives.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Axis {
    from: f64,
    to: f64,
    points: usize,
}

impl Axis {
    /// `points` coordinates rising from `from` to `to`. One point needs the two to be equal.
    pub fn new(from: f64, to: f64, points: usize) -> Result<Self> {
        let axis = Self { from, to, points };
        let (cause, remedy) = if !(from.abs() < Self::REACH && to.abs() < Self::REACH) {
            (
                format!("an axis must lie within ±{:e}, but runs from {from:e} to {to:e}", Self::REACH),
                "check its ends and their units",
            )
        } else if !(1..=limits::AXIS_POINTS).contains(&points) {
            (format!("an axis takes 1 to {} points, not {points}", limits::AXIS_POINTS), "change `points`")
        } else if points == 1 && from != to {
            (format!("one point cannot run from {from} to {to}"), "give more points, or one number for the axis")
        } else if points > 1 && from >= to {
            (format!("an axis must rise, but runs from {from} to {to}"), "put the smaller end in `from`")
        } else if points > 1 && axis.step() < 4.0 * f64::EPSILON * from.abs().max(to.abs()).max(1e-15) {
            (
                format!("a step of {:e} is lost in rounding at {to:e}", axis.step()),
                "use fewer points, or move the scene nearer the origin",
            )
        } else {
            return Ok(axis);
        };
        Err(Error::input(cause).help(remedy))
    }

    /// An axis of one point.
    pub fn at(coordinate: f64) -> Result<Self> {
        Self::new(coordinate, coordinate, 1)
    }

    pub(super) fn unchecked(from: f64, to: f64, points: usize) -> Self {
        Self { from, to, points }
    }

    /// The largest coordinate, in m or degrees.
    pub(crate) const REACH: f64 = 1e18;

    /// The number of coordinates.
    pub fn points(&self) -> usize {
        self.points
    }

    /// The coordinate at `index`, which counts from 0.
    pub fn coordinate(&self, index: usize) -> f64 {
        if index + 1 == self.points { self.to } else { index as f64 * self.step() + self.from }
    }

    pub(crate) fn first(&self) -> f64 {
        self.from
    }

    pub(crate) fn last(&self) -> f64 {
        self.to
    }

    /// The spacing of the coordinates, or 0 for an axis of one point.
    pub(crate) fn step(&self) -> f64 {
        (self.to - self.from) / (self.points - 1).max(1) as f64
    }

    pub(crate) fn coordinates(&self) -> impl ExactSizeIterator<Item = f64> + DoubleEndedIterator + use<> {
        let axis = *self;
        (0..self.points).map(move |index| axis.coordinate(index))
    }

    /// The index of the coordinate closest to `value`.
    pub(crate) fn nearest(&self, value: f64) -> usize {
        (((value - self.from) / self.step()).round() as usize).min(self.points - 1)
    }
}
