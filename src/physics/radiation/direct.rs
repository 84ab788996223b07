//! The array factor by direct summation: the sum over all sources of weight × exp(j phase · direction).
//!
//! Consecutive sources that lie close together on a line, as those of a wire do, form a *run*. A run takes one
//! exponential, for its middle, times a Taylor series in half_span · direction. Each SIMD lane sums one run.

use crate::physics::doubles::{Doubles, LANES, Phasor, lagging};
use crate::physics::vector::{Real3, add, cross, dot, length, scale, subtract};
use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};
use num_complex::Complex64;
use std::f64::consts::TAU;
use std::ops::Range;

/// The most sources in a run.
const MOST_RUN_SOURCES: usize = 32;
/// The most phase along a run, in radians. Over this much, the Taylor series loses under two digits.
const MOST_RUN_PHASE: f64 = 8.0;
/// Sources form a run only if its series needs at most this many terms for each of them.
const MOST_TERMS_PER_SOURCE: usize = 4;

type Lanes = [f64; LANES];

/// Consecutive sources on a line, or a single source.
struct Run {
    sources: Range<usize>,
    middle: Real3,
    /// The vector from the middle to the last source.
    half_span: Real3,
    terms: usize,
}

/// Up to [`LANES`] runs, one in each lane.
struct RunGroup {
    /// The phases of the runs' middles along each axis, as turns of lag.
    middles: [Lanes; 3],
    half_spans: [Lanes; 3],
    terms: usize,
}

pub struct DirectSum {
    level: Level,
    components: usize,
    groups: Vec<RunGroup>,
    /// The real and imaginary parts of each Taylor coefficient, from the highest down, for each component of each
    /// group.
    series: Vec<[Lanes; 2]>,
}

impl Run {
    /// The run that begins with the source `first`.
    fn starting(first: usize, phases: &[Real3]) -> Self {
        let (mut span, mut count) = ([0.0; 3], 1);
        for &phase in phases[first + 1..].iter().take(MOST_RUN_SOURCES - 1) {
            let next = subtract(phase, phases[first]);
            let is_in_line = dot(next, span) >= dot(span, span) && length(cross(next, span)) <= 1e-11 * dot(next, span);
            if !(is_in_line && dot(next, next) > 0.0 && length(next) <= MOST_RUN_PHASE) {
                break;
            }
            (span, count) = (next, count + 1);
        }
        let (half_span, mut size) = (scale(span, 0.5), 1.0);
        let is_enough = |&terms: &usize| {
            size *= length(half_span) / terms as f64;
            terms > 2 && size < 1e-16
        };
        match (1..=MOST_TERMS_PER_SOURCE * count).find(is_enough).filter(|_| count > 2) {
            Some(terms) => {
                Self { sources: first..first + count, middle: add(phases[first], half_span), half_span, terms }
            }
            None => Self { sources: first..first + 1, middle: phases[first], half_span: [0.0; 3], terms: 1 },
        }
    }

    /// Where `phase` lies along the run, from -1 to 1.
    fn place(&self, phase: Real3) -> f64 {
        dot(subtract(phase, self.middle), self.half_span) / dot(self.half_span, self.half_span).max(f64::MIN_POSITIVE)
    }
}

impl DirectSum {
    /// Each source has its `phases` along three axes, and the same number of `weights`, up to six.
    pub fn new(phases: &[Real3], weights: &[Complex64]) -> Self {
        let components = weights.len() / phases.len().max(1);
        let from = |first: usize| (first < phases.len()).then(|| Run::starting(first, phases));
        let mut runs = Vec::from_iter(std::iter::successors(from(0), |run| from(run.sources.end)));
        runs.sort_by_key(|run| run.terms);
        let (mut groups, mut series) = (Vec::new(), Vec::new());
        for runs in runs.chunks(LANES) {
            let (terms, start) = (runs[runs.len() - 1].terms, series.len());
            let mut group = RunGroup { middles: Default::default(), half_spans: Default::default(), terms };
            series.resize(start + components * terms, [Lanes::default(); 2]);
            for (lane, run) in runs.iter().enumerate() {
                for axis in 0..3 {
                    (group.middles[axis][lane], group.half_spans[axis][lane]) =
                        (-run.middle[axis] / TAU, run.half_span[axis]);
                }
                for source in run.sources.clone() {
                    let step = Complex64::new(0.0, run.place(phases[source]));
                    for (own, &weight) in series[start..].chunks_mut(terms).zip(&weights[source * components..]) {
                        let mut term = weight;
                        for (order, [re, im]) in (1..).zip(own.iter_mut().rev()) {
                            (re[lane], im[lane]) = (re[lane] + term.re, im[lane] + term.im);
                            term *= step / f64::from(order);
                        }
                    }
                }
            }
            groups.push(group);
        }
        Self { level: Level::new(), components, groups, series }
    }

    pub fn sum(&self, direction: Real3) -> [Complex64; 6] {
        dispatch!(self.level, simd => self.sum_with(simd, direction))
    }

    #[inline(always)]
    fn sum_with<S: Simd>(&self, simd: S, direction: Real3) -> [Complex64; 6] {
        let (mut sums, mut series) = ([Phasor::<Doubles<S>>::splat(simd, 0.0, 0.0); 6], &self.series[..]);
        let load = |row: &Lanes| Doubles::from_slice(simd, row);
        for group in &self.groups {
            let turn = lagging::<S, _, 8>(along(simd, &group.middles, direction));
            let lead = along(simd, &group.half_spans, direction);
            for sum in &mut sums[..self.components] {
                let [re, im] = &series[0];
                let mut weight = Phasor(load(re), load(im));
                for [re, im] in &series[1..group.terms] {
                    weight = weight.scaled_add(lead, Phasor(load(re), load(im)));
                }
                (*sum, series) = (weight.times_add(turn, *sum), &series[group.terms..]);
            }
        }
        let mut totals = [Complex64::ZERO; 6];
        for (total, sum) in totals.iter_mut().zip(&sums[..self.components]) {
            *total = Complex64::new(sum.0.reduce_sum(), sum.1.reduce_sum());
        }
        totals
    }
}

#[inline(always)]
fn along<S: Simd>(simd: S, [a, b, c]: &[Lanes; 3], [x, y, z]: Real3) -> Doubles<S> {
    Doubles::from_slice(simd, a).mul_add(x, Doubles::from_slice(simd, b).mul_add(y, Doubles::from_slice(simd, c) * z))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn runs_sum_as_their_sources_do() {
        // Lines of several lengths and spacings, one of them turning back and one a little bent; then twins.
        let line = |count: u32, step: Real3, bend: f64| {
            (0..count).map(f64::from).map(move |n| add([3.0, -1.0, bend * n * n], scale(step, n + 0.3 * n.sin())))
        };
        let mut phases = Vec::from_iter(line(90, [0.1, 0.2, -0.1], 0.0).chain(line(9, [0.0, 0.8, 0.0], 0.0)));
        phases.extend(line(12, [0.3, 0.0, 0.0], 1e-9).chain(line(4, [1e-7; 3], 0.0)).chain(line(5, [3.0; 3], 0.0)));
        phases.extend([0.0, 0.4, 0.2, 0.6, 0.6, 0.6, 0.7].map(|x| [x, 0.0, 0.0]));
        let weights = Vec::from_iter((0..2 * phases.len()).map(|n| Complex64::cis((n * n) as f64)));
        let direct = DirectSum::new(&phases, &weights);
        assert!(direct.groups.len() <= 4);
        for direction in [[0.0, 1.0, 0.0], [0.48, 0.6, -0.64], [-0.6, 0.0, 0.8]] {
            for (own, got) in direct.sum(direction)[..2].iter().enumerate() {
                let terms = phases.iter().zip(weights.chunks(2));
                let want: Complex64 =
                    terms.map(|(&phase, pair)| pair[own] * Complex64::cis(dot(phase, direction))).sum();
                assert!((got / want - 1.0).norm() < 1e-12, "{got} for {want}");
            }
        }
    }
}
