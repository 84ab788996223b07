//! The power that reaches the sky from small groups of sources that stand far apart on a real ground, as the two ends of a
//! radio link do.
//!
//! Their pattern has as many lobes in azimuth as there are wavelengths between them. But each group's own amplitude has few
//! harmonics, and by the Jacobi-Anger expansion each harmonic's integral over azimuth is a Bessel function of the distance.

use super::amplitude::{AmplitudePlan, Radiators};
use super::power::ordered_sum;
use super::sphere::SphereQuadrature;
use crate::control::Watch;
use crate::message::Result;
use crate::physics::Dipole;
use crate::physics::ground::{HalfSpace, bessel};
use crate::physics::vector::{Complex3, Real3, span, subtract};
use num_complex::Complex64;
use std::f64::consts::{FRAC_PI_2, PI, TAU};

/// Sources are divided where a strip of this many radians lies empty between them.
const LEAST_GAP: f64 = 100.0;
const MOST_SITES: usize = 64;
/// The estimated nanoseconds for one harmonic in one direction, for one pair of sites.
const HARMONIC_COST: f64 = 3.0;

/// A group of sources, each placed relative to the group's centre on the ground.
struct Site {
    centre: Real3,
    /// The dipoles above the surface, and those below it.
    sides: [Vec<Dipole>; 2],
}

impl Site {
    fn radiators<'a>(&'a self, whole: Radiators<'a>) -> Radiators<'a> {
        Radiators { sources: &self.sides[0], buried: &self.sides[1], ground_index: None, ..whole }
    }
}

/// The integral over the sky, by sites.
pub struct SiteSum<'a> {
    whole: Radiators<'a>,
    sites: Vec<Site>,
    sky: SphereQuadrature,
    /// The estimated nanoseconds.
    pub cost: f64,
}

impl<'a> SiteSum<'a> {
    /// The sources and their images lie within `radius` radians of a centre. None if they are all on one site.
    pub fn new(whole: Radiators<'a>, radius: f64, ground: HalfSpace) -> Option<Self> {
        let (mut sites, mut undivided) = (Vec::new(), vec![[whole.sources, whole.buried].concat()]);
        while let Some(mut dipoles) = undivided.pop() {
            let has_room = sites.len() + undivided.len() + 2 <= MOST_SITES;
            match has_room.then(|| split_at_gap(&mut dipoles, LEAST_GAP / whole.wavenumber)).flatten() {
                Some(rest) => undivided.extend([dipoles, rest]),
                None => sites.push(site(&dipoles)),
            }
        }
        let radii =
            sites.iter().flat_map(|site| site.sides.iter().flatten()).map(|own| own.position[0].hypot(own.position[1]));
        let sky = SphereQuadrature::sky(radius, whole.wavenumber * radii.fold(0.0, f64::max), ground);
        let (harmonics, count) = (sky.harmonics(FRAC_PI_2), sites.len() as f64);
        let amplitudes: f64 = sites.iter().map(|site| AmplitudePlan::new(site.radiators(whole), 1.0).cost).sum();
        let cost =
            sky.ring_count() as f64 * 2.0 * harmonics * (amplitudes + 0.5 * count * count * harmonics * HARMONIC_COST);
        (sites.len() > 1).then_some(Self { whole, sites, sky, cost })
    }

    /// ∮|F|² dΩ above the ground.
    pub fn total_intensity(&self, watch: Watch<'_>) -> Result<f64> {
        let plans = self.sites.iter().map(|site| AmplitudePlan::new(site.radiators(self.whole), 2.0 * self.sky.size()));
        let amplitudes: Vec<_> = plans.map(|plan| plan.build(watch)).collect::<Result<_>>()?;
        ordered_sum(self.sky.ring_count(), watch, |ring| {
            let (polar, weight) = self.sky.latitude(ring);
            let ((sin, cos), harmonics) = (polar.sin_cos(), self.sky.harmonics(polar) as usize);
            let count = 2 * harmonics + 1;
            let azimuths = Vec::from_iter((0..count).map(|at| Complex64::cis(TAU * at as f64 / count as f64)));
            let samples = Vec::from_iter(amplitudes.iter().map(|amplitude| {
                Vec::from_iter(azimuths.iter().map(|turn| amplitude.about_origin([sin * turn.re, sin * turn.im, cos])))
            }));
            let product = |a: &Complex3, b: &Complex3| (0..3).map(|i| a[i] * b[i].conj()).sum::<Complex64>();
            let mut sum: f64 = samples.iter().flatten().map(|own| product(own, own).re).sum();
            for (first, second) in (0..samples.len()).flat_map(|first| (0..first).map(move |second| (first, second))) {
                let [x, y, _] = subtract(self.sites[first].centre, self.sites[second].centre);
                let (distance, bearing) = Complex64::new(x, y).to_polar();
                let orders = bessel_orders(self.whole.wavenumber * distance * sin, harmonics);
                let back = Complex64::cis(-bearing);
                for ((a, b), azimuth) in samples[first].iter().zip(&samples[second]).zip(&azimuths) {
                    sum += 2.0 * (product(a, b) * plane_wave(&orders, (azimuth * back).re)).re;
                }
            }
            sum * weight * TAU / count as f64
        })
    }
}

/// Takes from `dipoles` those beyond the widest empty strip across x or y, if that is at least `least` m wide.
fn split_at_gap(dipoles: &mut Vec<Dipole>, least: f64) -> Option<Vec<Dipole>> {
    let widest = |axis: usize| {
        let mut places = Vec::from_iter(dipoles.iter().map(|dipole| dipole.position[axis]));
        places.sort_by(f64::total_cmp);
        places.windows(2).map(|pair| (pair[1] - pair[0], axis, pair[0])).max_by(|a, b| a.0.total_cmp(&b.0))
    };
    let gaps = [0, 1].into_iter().filter_map(widest).filter(|gap| gap.0 >= least);
    let (_, axis, edge) = gaps.max_by(|a, b| a.0.total_cmp(&b.0))?;
    Some(dipoles.extract_if(.., |dipole| dipole.position[axis] > edge).collect())
}

fn site(dipoles: &[Dipole]) -> Site {
    let middle = |axis: usize| span(dipoles.iter().map(|own| own.position[axis])).map_or(0.0, |[a, b]| a.midpoint(b));
    let centre = [middle(0), middle(1), 0.0];
    let moved = dipoles.iter().map(|dipole| Dipole { position: subtract(dipole.position, centre), ..*dipole });
    let (buried, above) = moved.partition(|dipole| dipole.position[2] < 0.0);
    Site { centre, sides: [above, buried] }
}

/// The Bessel functions of `x` from order 0 to `highest`.
fn bessel_orders(x: f64, highest: usize) -> Vec<f64> {
    // The upward recurrence, NIST DLMF 10.6.1, is stable only below x. Otherwise Bessel's integral, 10.9.2, is short.
    if x <= highest as f64 {
        let count = 2 * highest + 16;
        let angles = (0..count).map(|at| PI * (at as f64 + 0.5) / count as f64);
        let of_order = |order: usize| angles.clone().map(|t| (order as f64 * t - x * t.sin()).cos()).sum::<f64>();
        return (0..=highest).map(|order| of_order(order) / count as f64).collect();
    }
    let mut orders = Vec::from(bessel(x.into()).map(|value| value.re));
    (1..highest).for_each(|order| orders.push(2.0 * order as f64 / x * orders[order] - orders[order - 1]));
    orders
}

/// The first harmonics of exp(jx cos φ), from the Bessel functions of x: NIST DLMF 10.12.3.
fn plane_wave(orders: &[f64], cosine: f64) -> Complex64 {
    let (mut sums, mut before, mut value) = ([0.0; 4], cosine, 1.0);
    for (order, bessel) in orders.iter().enumerate() {
        sums[order % 4] += 2.0 * bessel * value;
        (before, value) = (value, 2.0 * cosine * value - before);
    }
    Complex64::new(sums[0] - sums[2] - orders[0], sums[1] - sums[3])
}
