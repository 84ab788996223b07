//! Finds the peak of a pattern, by a scan of directions and then hill climbing, and its half-power width, by bisection.

use super::amplitude::{Amplitude, AmplitudePlan, Radiators};
use super::extent::{Extent, direction_about};
use crate::control::Watch;
use crate::message::Result;
use crate::physics::Dipole;
use crate::physics::vector::{Real3, direction, distance, dot, spherical_basis};
use rayon::prelude::*;
use std::f64::consts::{FRAC_PI_4, PI, TAU};

/// How many of the strongest samples are refined by hill climbing.
const CLIMBED_LOBES: usize = 256;
/// Lobes that differ by less than this fraction count as equal.
const TIE_TOLERANCE: f64 = 1e-6;

/// A direction, in radians about the extent's long axis, with |F|² there.
#[derive(Clone, Copy)]
struct DirectionSample {
    intensity: f64,
    polar: f64,
    azimuth: f64,
}

/// The search over one set of sources.
pub struct PeakSearch<'a> {
    pub amplitude: &'a Amplitude,
    /// The extent of the dipoles with their images.
    pub extent: &'a Extent,
    /// Once the watch fails, every sample is 0, so what is found must be discarded.
    pub watch: Watch<'a>,
}

/// Roughly how many directions a scan takes to land on every lobe.
pub fn scan_size(extent: &Extent) -> f64 {
    ring_count(extent) * ring_size(extent, 0.64)
}

/// Whether a scan of every lobe ends in reasonable time.
pub fn can_scan(radiators: Radiators, extent: &Extent, cost_per_direction: f64) -> bool {
    scan_size(extent) * cost_per_direction < (3e4 * radiators.count_with_images() as f64).max(1e10)
}

/// The number of rings of constant polar angle in a scan. It is twice what determines the pattern, so that each lobe
/// has a sample with at least a quarter of its peak.
fn ring_count(extent: &Extent) -> f64 {
    (2.0 * extent.radius).ceil() + 12.0
}

/// The number of directions on one ring of a scan.
fn ring_size(extent: &Extent, sin_polar: f64) -> f64 {
    (4.0 * extent.cylinder_radius * sin_polar.abs()).round() + 8.0
}

/// The strongest [`CLIMBED_LOBES`] samples, in an order that does not depend on the order given.
fn strongest(mut samples: Vec<DirectionSample>) -> Vec<DirectionSample> {
    samples.sort_unstable_by(|a, b| {
        b.intensity.total_cmp(&a.intensity).then(a.polar.total_cmp(&b.polar)).then(a.azimuth.total_cmp(&b.azimuth))
    });
    samples.truncate(CLIMBED_LOBES);
    samples
}

impl PeakSearch<'_> {
    /// Directions of the tops of the strongest lobes, strongest first, from a scan of every lobe.
    pub fn scan(&self) -> Vec<Real3> {
        let rings = ring_count(self.extent);
        let maxima = (0..rings as usize).into_par_iter().with_max_len(256).fold(Vec::new, |mut maxima, ring| {
            let polar = PI * (ring as f64 + 0.5) / rings;
            let count = ring_size(self.extent, polar.sin()) as usize;
            let ring: Vec<DirectionSample> =
                (0..count).map(|at| self.sample(polar, TAU * at as f64 / count as f64)).collect();
            let beats = |at: usize, other: usize| ring[at].intensity >= ring[other % count].intensity;
            maxima.extend((0..count).filter(|&at| beats(at, at + 1) && beats(at, at + count - 1)).map(|at| ring[at]));
            if maxima.len() > 16 * CLIMBED_LOBES { strongest(maxima) } else { maxima }
        });
        self.climb(maxima.reduce(Vec::new, |a, b| strongest([a, b].concat())))
    }

    /// Replaces [`Self::scan`] where there are too many lobes to visit. It samples all directions coarsely, and finely
    /// around the beams of the innermost quarter of the sources, since a beam of the whole lies within a beam of a
    /// part.
    pub fn sample_lobes(&self, radiators: Radiators, cost_per_direction: f64) -> Result<Vec<Real3>> {
        let count = (5e8 / cost_per_direction).clamp(1e3, 5e5) as usize;
        let mut directions: Vec<Real3> = fibonacci_lattice([0.0, 0.0, 1.0], PI, count).collect();
        let inner = innermost(radiators, self.extent);
        if !inner.is_empty() {
            let radiators = Radiators { sources: &inner, buried: &[], ..radiators };
            let extent = radiators.extent_with_images();
            let method = AmplitudePlan::new(radiators, scan_size(&extent).min(1e7));
            let cost_per_direction = method.cost_per_direction;
            let search = PeakSearch { amplitude: &method.build(self.watch)?, extent: &extent, watch: self.watch };
            let beams = match can_scan(radiators, &extent, 10.0 * cost_per_direction) {
                true => search.scan(),
                false => search.sample_lobes(radiators, cost_per_direction)?,
            };
            let width = PI / ring_count(&extent);
            directions.extend(beams.iter().take(8).flat_map(|&beam| fibonacci_lattice(beam, width, count / 8)));
            directions.extend(beams);
        }
        let samples = directions.par_iter().map(|&direction| {
            let [along, x, y] = self.extent.axes.map(|axis| dot(axis, direction));
            self.sample(x.hypot(y).atan2(along), y.atan2(x))
        });
        Ok(self.climb(samples.collect()))
    }

    fn sample(&self, polar: f64, azimuth: f64) -> DirectionSample {
        let intensity = || self.amplitude.intensity(direction_about(&self.extent.axes, polar, azimuth));
        DirectionSample { intensity: self.watch.check().map_or(0.0, |()| intensity()), polar, azimuth }
    }

    /// Refines all samples together in ever smaller steps, and drops those that can no longer become the strongest.
    fn climb(&self, samples: Vec<DirectionSample>) -> Vec<Real3> {
        let mut samples = strongest(samples);
        let mut step = 1.0_f64;
        // Near the top, the parabolic fit converges fast, so the later steps shrink by more than half.
        for halvings in [1, 2, 3, 4, 7, 10, 13, 17, 21] {
            let least = samples[0].intensity * (1.0 - (3.0 * step * step + TIE_TOLERANCE).min(0.8));
            step = 0.5_f64.powi(halvings);
            samples.retain(|sample| sample.intensity >= least || sample.intensity.is_nan());
            samples = self.distinct(samples, step);
            samples.truncate(if halvings > 4 { 32 } else { CLIMBED_LOBES });
            samples = strongest(samples.par_iter().map(|&sample| self.ascend(sample, step)).collect());
        }
        samples.iter().map(|top| direction_about(&self.extent.axes, top.polar, top.azimuth)).collect()
    }

    /// Drops each sample that is within a `step` of a stronger one, and so would climb the same lobe.
    fn distinct(&self, samples: Vec<DirectionSample>, step: f64) -> Vec<DirectionSample> {
        let (reach, mut kept) = (2.0 * step * PI / ring_count(self.extent), Vec::new());
        let is_new = |sample: &DirectionSample| {
            let direction = direction_about(&self.extent.axes, sample.polar, sample.azimuth);
            let is_new = kept.iter().all(|&other| distance(other, direction) > reach);
            kept.extend(is_new.then_some(direction));
            is_new
        };
        samples.into_iter().filter(is_new).collect()
    }

    /// Moves a sample uphill while it can, by `step` times the spacing of a scan, and then to the top of a fitted
    /// parabola.
    fn ascend(&self, mut best: DirectionSample, step: f64) -> DirectionSample {
        let down = step * PI / ring_count(self.extent);
        for _ in 0..16 {
            let DirectionSample { polar, azimuth, intensity } = best;
            let sin = polar.sin().abs();
            let round = (step * TAU / ring_size(self.extent, sin)).max(down / sin).min(FRAC_PI_4);
            let mut rises = [[0.0; 3]; 3];
            let mut visit = |i: f64, j: f64| {
                let next = self.sample(polar + down * i, azimuth + round * j);
                if next.intensity > best.intensity * (1.0 + 1e-13) {
                    best = next;
                }
                next.intensity - intensity
            };
            for (i, j) in [(0, 1), (2, 1), (1, 0), (1, 2), (0, 0), (0, 2), (2, 0), (2, 2)] {
                rises[i][j] = visit(i as f64 - 1.0, j as f64 - 1.0);
            }
            if rises.as_flattened().iter().all(|&rise| rise <= 1e-13 * intensity) {
                if let Some([i, j]) = quadratic_maximum(rises) {
                    visit(i, j);
                }
                break;
            }
        }
        best
    }

    /// θ and φ in degrees of the strongest of `tops`. Among equals it prefers a coordinate axis, then φ = 0,
    /// then small angles, and it gives no digit that makes no difference.
    pub fn choose(&self, tops: &[Real3]) -> [f64; 2] {
        let intensity = |[theta, phi]: [f64; 2]| self.amplitude.intensity(direction(theta, phi));
        let tidy = |&[x, y, z]: &Real3| {
            let exact = [x.hypot(y).atan2(self.amplitude.opaque_ground().fold(z)), y.atan2(x)].map(f64::to_degrees);
            let top = intensity(exact);
            let rounded = (0..12).map(|digits| exact.map(|x| (x * 10_f64.powi(digits)).round() / 10_f64.powi(digits)));
            let [theta, phi] = rounded.into_iter().find(|&at| intensity(at) >= top * (1.0 - 1e-10)).unwrap_or(exact);
            [
                theta,
                if intensity([theta, 0.0]) >= top * (1.0 - TIE_TOLERANCE) { 0.0 } else { phi.rem_euclid(360.0) + 0.0 },
            ]
        };
        let mut found: Vec<[f64; 2]> = tops.par_iter().map(tidy).collect();
        // Equal lobes at one θ differ in the last digits of θ, so the order ignores those digits.
        let order = |[theta, phi]: [f64; 2]| ((theta * 1e3).round(), phi);
        found.sort_by(|&a, &b| order(a).partial_cmp(&order(b)).unwrap_or(std::cmp::Ordering::Equal));
        let axes = [[0.0, 0.0], [90.0, 0.0], [90.0, 90.0], [90.0, 180.0], [90.0, 270.0]];
        let rated: Vec<([f64; 2], f64)> = axes.into_iter().chain(found).map(|at| (at, intensity(at))).collect();
        let best = rated.iter().map(|&(_, intensity)| intensity).fold(0.0, f64::max);
        rated.iter().find(|&&(_, intensity)| intensity >= best * (1.0 - TIE_TOLERANCE)).map_or([0.0; 2], |&(at, _)| at)
    }

    /// The half-power width in degrees. `circle` gives the direction at an angle in radians from the peak. Wikipedia,
    /// "Beamwidth".
    pub fn beam_width(&self, circle: impl Fn(f64) -> Real3) -> Option<f64> {
        let half = self.amplitude.intensity(circle(0.0)) / 2.0;
        let is_in_beam = |angle: f64| {
            let direction = circle(angle);
            !self.amplitude.opaque_ground().contains(direction[2] + 1e-12)
                && self.amplitude.intensity(direction) >= half
        };
        let least_step = PI / (4.0 * ring_count(self.extent));
        let edge = |sign: f64| {
            let (mut inside, mut outside) = (0.0, least_step);
            while is_in_beam(sign * outside) {
                (inside, outside) = (outside, outside + least_step.max(0.01 * outside));
                if inside > TAU {
                    return None;
                }
            }
            for _ in 0..30 {
                let middle = (inside + outside) / 2.0;
                *(if is_in_beam(sign * middle) { &mut inside } else { &mut outside }) = middle;
            }
            Some(inside)
        };
        Some((edge(1.0)? + edge(-1.0)?).to_degrees())
    }
}

/// The maximum of the quadratic through 3 × 3 samples, in steps from the middle one. `rises` are their heights above
/// that one. None if there is no maximum nearby.
fn quadratic_maximum(rises: [[f64; 3]; 3]) -> Option<[f64; 2]> {
    let [[a, up, b], [left, _, right], [c, down, d]] = rises;
    let (slopes, curvatures, mixed) = ([down - up, right - left], [down + up, right + left], (a + d - b - c) / 4.0);
    let determinant = curvatures[0] * curvatures[1] - mixed * mixed;
    let top = [0, 1].map(|i| 0.5 * (mixed * slopes[1 - i] - curvatures[1 - i] * slopes[i]) / determinant);
    (determinant > 0.0 && top.iter().all(|steps| steps.abs() < 16.0)).then_some(top)
}

/// `count` directions spread evenly within `radius` radians of `centre`.
/// A Fibonacci lattice: extremelearning.com.au, "How to evenly distribute points on a sphere".
fn fibonacci_lattice(centre: Real3, radius: f64, count: usize) -> impl Iterator<Item = Real3> {
    let axes = spherical_basis(centre);
    let golden_angle = PI * (3.0 - 5_f64.sqrt());
    (0..count).map(move |index| {
        let share = (index as f64 + 0.5) / count as f64;
        direction_about(&axes, 2.0 * (share.sqrt() * (radius / 2.0).sin()).asin(), golden_angle * index as f64)
    })
}

/// The quarter of the sources that lie nearest to the most central one.
fn innermost(radiators: Radiators, extent: &Extent) -> Vec<Dipole> {
    let mut dipoles = radiators.sources.to_vec();
    let off_centre = |dipole: &Dipole| distance(extent.locate(dipole.position), [0.0; 3]);
    let Some(central) = dipoles.iter().copied().min_by(|a, b| off_centre(a).total_cmp(&off_centre(b))) else {
        return dipoles;
    };
    dipoles.sort_by(|a, b| distance(a.position, central.position).total_cmp(&distance(b.position, central.position)));
    dipoles.truncate(dipoles.len() / 4);
    dipoles
}
