//! The default colour range, from percentiles of a sample of the values.

use super::ColourScale;
use super::ticks::round_step;
use crate::text::number::significant;

/// The statistics of a sample of a field that decide its colour range, in SI units.
///
/// A sweep's resume records store this, so the names of its fields must not change.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct ValueRange {
    /// The smallest and largest magnitudes that the colour bar should cover. `high` is 0 if the field is zero.
    low: f64,
    high: f64,
    /// The least and the greatest value, with their signs.
    least: f64,
    most: f64,
    /// For a component that vanishes, the size of the field that it is part of.
    surroundings: f64,
}

impl ValueRange {
    /// Percentiles come from at most this many values.
    const SAMPLES: usize = 4096;
    const WIDEST_DB: f64 = 120.0;

    /// The range of a field that is zero, or is only rounding noise beside a field of size `surroundings`.
    pub fn vanishing(surroundings: f64) -> Self {
        Self { low: f64::MAX, high: 0.0, least: 0.0, most: 0.0, surroundings }
    }

    /// The range that holds 0, and all values from the `least` to the `most`.
    pub fn spanning(least: f64, most: f64) -> Self {
        Self { low: 0.0, high: most.max(-least), least, most, surroundings: 0.0 }
    }

    /// The range of `values`. The smallest are left out, since they may lie on nulls. So are the largest if the field
    /// is `singular`, since it then has no bound.
    pub fn of(values: &[f32], singular: bool, decibels: Option<f64>) -> Self {
        let widen =
            |(least, most): (f32, f32), &x: &f32| (if x < least { x } else { least }, if x > most { x } else { most });
        let (least, most) = values.iter().fold((f32::INFINITY, f32::NEG_INFINITY), widen);
        let largest = f64::from(most.max(-least));
        if largest <= 0.0 {
            return Self::vanishing(0.0);
        }
        let mut sizes: Vec<f32> = subsample(values, Self::SAMPLES).map(f32::abs).filter(|&size| size > 0.0).collect();
        let mut percentile = |percent: f64| match sizes.len() {
            0 => largest,
            count => {
                let rank = (percent / 100.0 * (count - 1) as f64) as usize;
                f64::from(*sizes.select_nth_unstable_by(rank, f32::total_cmp).1)
            }
        };
        let high = match (singular, decibels) {
            (false, Some(_)) => largest,
            (false, None) => largest.min(10.0 * percentile(96.0)),
            (true, Some(_)) => percentile(99.5),
            (true, None) => percentile(97.0),
        };
        Self { low: percentile(4.0), high, least: least.into(), most: most.into(), surroundings: 0.0 }
    }

    /// Turns the range of phasors' amplitudes into that of their instantaneous values over one period.
    pub fn over_period(self) -> Self {
        Self { low: self.low / 3.0, least: -self.most, ..self }
    }

    /// The range that covers both. The order of merging does not matter.
    pub fn merge(self, other: Self) -> Self {
        Self {
            low: self.low.min(other.low),
            high: self.high.max(other.high),
            least: self.least.min(other.least),
            most: self.most.max(other.most),
            surroundings: self.surroundings.max(other.surroundings),
        }
    }

    /// The largest magnitude that the colour bar should cover.
    pub fn high(&self) -> f64 {
        self.high
    }

    pub fn vanishes(&self) -> bool {
        self.high == 0.0
    }

    /// Round ends for the colour bar, centred on zero for `signed` values on a linear scale.
    pub fn ends(&self, decibels: Option<f64>, signed: bool) -> [f64; 2] {
        let (low, high) = match (self.vanishes(), self.surroundings > 0.0) {
            (false, _) => (self.low, self.high),
            (true, true) => (1e-2 * self.surroundings, self.surroundings),
            (true, false) => (1e-2, 1.0),
        };
        match decibels {
            Some(decibels) => {
                let high = decibels * high.log10();
                let low = (decibels * low.log10()).max(high - Self::WIDEST_DB);
                rounded(low.min(high - 0.5), high)
            }
            None if signed => rounded(-high, high),
            None if low > 0.5 * high => rounded(low.min(0.99 * high), high),
            None => rounded(0.0, high),
        }
    }

    /// Whether some values lie below and above the range of `colour_scale`.
    pub fn overflows(&self, colour_scale: &ColourScale, signed: bool) -> [bool; 2] {
        let (least, most) = match (colour_scale.decibels, signed && self.least < 0.0) {
            (None, _) if signed => (self.least, self.most),
            (_, true) => (0.0, self.most.max(-self.least)),
            _ => (self.least.max(0.0), self.most.max(-self.least)),
        };
        [colour_scale.scaled(least) < colour_scale.range[0], colour_scale.scaled(most) > colour_scale.range[1]]
    }
}

/// Widens a range to multiples of a round step. An end that passes a multiple only by the rounding of f32 stays on it.
fn rounded(low: f64, high: f64) -> [f64; 2] {
    let step = round_step((high - low) / 16.0);
    let tidy = |steps: f64| significant(steps * step + 0.0, 13);
    [tidy((low / step + 1e-3).floor()), tidy((high / step - 1e-3).ceil())]
}

/// All the values, or `count` of them at golden-ratio steps, which cannot alias with any row length.
fn subsample(values: &[f32], count: usize) -> impl Iterator<Item = f32> {
    (0..values.len().min(count)).map(move |n| match values.len() <= count {
        true => values[n],
        false => values[((n as f64 * 0.618_033_988_749_895).fract() * values.len() as f64) as usize],
    })
}
