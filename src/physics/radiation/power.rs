//! Radiated power: by quadrature of the far field over all directions, or as the closed-form sum over pairs of dipoles
//! that mutual resistances give.
//!
//! Every sum runs in a fixed order, so that the result does not depend on the threads.

use super::amplitude::{Amplitude, AmplitudePlan, Radiators};
use super::extent::Extent;
use super::sites::SiteSum;
use super::sphere::SphereQuadrature;
use crate::control::Watch;
use crate::message::{Error, Result};
use crate::parallel::with_threads;
use crate::physics::vector::{Complex3, cross, length, project, scale, subtract};
use crate::physics::{Dipole, Ground, Kind};
use num_complex::Complex64;
use rayon::prelude::*;
use std::f64::consts::PI;

/// The estimated nanoseconds for one pair.
const PAIR_COST: f64 = 40.0;
/// Work that would take one core longer than this many nanoseconds is refused.
pub const MOST_COST: f64 = 1e12;
/// Work of fewer nanoseconds than this is not worth a search for a quicker way.
const NOTICEABLE_COST: f64 = 1e8;
/// Sources that reach more radians than this from a real ground's surface are refused, as too slow.
const MOST_SKY_RADIUS: f64 = 5e6;

/// ∮|F|² dΩ over the directions that are above any ground. `ready` is an amplitude that is already built, with its cost
/// for one direction. It is used if that is cheaper than the sum over pairs.
pub fn total_intensity(
    radiators: Radiators,
    extent: &Extent,
    ready: Option<(&Amplitude, f64)>,
    watch: Watch<'_>,
) -> Result<f64> {
    let real = radiators.uneven_ground.map_or(radiators.half_space, |uneven| uneven.outermost());
    let sphere = match real {
        Some(_) if extent.radius > MOST_SKY_RADIUS => return Err(too_slow(radiators, extent)),
        Some(ground) if radiators.uneven_ground.is_some() => {
            SphereQuadrature::sky(extent.radius, extent.radius, ground)
        }
        Some(ground) => SphereQuadrature::sky(extent.radius, radiators.source_extent().radius, ground),
        None => SphereQuadrature::new(extent.axes, extent.radius, extent.cylinder_radius, 0.0),
    };
    let pairs_cost = PAIR_COST * radiators.sources.len() as f64 * radiators.count_with_images() as f64 / 2.0;
    let is_by_images = real.is_none() && radiators.uneven_ground.is_none();
    // Where currents all but cancel, as in a small loop of wire, pairs lose twice as many digits.
    let pairs_cost = if extent.radius < 10.0 || !is_by_images { f64::INFINITY } else { pairs_cost };
    let share = if radiators.ground == Ground::Perfect && real.is_none() { 0.5 } else { 1.0 };
    if let Some(ground) = real.filter(|_| radiators.uneven_ground.is_none())
        && let direction_cost = AmplitudePlan::new(radiators, sphere.size()).cost
        && direction_cost > NOTICEABLE_COST
        && let Some(sites) = SiteSum::new(radiators, extent.radius, ground)
        && sites.cost < direction_cost.min(MOST_COST)
    {
        return sites.total_intensity(watch);
    }
    if let Some((amplitude, _)) = ready.filter(|(_, each)| each * sphere.size() < pairs_cost.min(MOST_COST)) {
        return Ok(share * by_directions(amplitude, &sphere, watch)?);
    }
    let method = AmplitudePlan::new(radiators, sphere.size());
    if method.cost.min(pairs_cost) > MOST_COST {
        return Err(too_slow(radiators, extent));
    }
    match method.cost < pairs_cost {
        true => Ok(share * by_directions(&method.build(watch)?, &sphere, watch)?),
        false => by_pairs(radiators, watch),
    }
}

/// The rule for the directions in a clear ground. None if the far field in the ground is not wanted.
pub fn underground_rule(radiators: Radiators, extent: &Extent) -> Option<SphereQuadrature> {
    let ground = radiators.half_space.filter(|_| radiators.ground_index.is_some())?;
    Some(SphereQuadrature::underground(extent.radius, radiators.source_extent().radius, ground))
}

fn too_slow(radiators: Radiators, extent: &Extent) -> Error {
    Error::input(format!(
        "the radiated power of {} sources spread over {:.0} wavelengths would take too long to compute",
        radiators.sources.len(),
        extent.radius / PI
    ))
    .help("use fewer sources, or a part of the scene at a time")
}

/// ∮|F|² dΩ by quadrature over `sphere`.
pub fn by_directions(amplitude: &Amplitude, sphere: &SphereQuadrature, watch: Watch<'_>) -> Result<f64> {
    ordered_sum(sphere.ring_count(), watch, |index| {
        let (directions, weight) = sphere.ring(index);
        weight
            * directions
                .take_while(|_| watch.check().is_ok())
                .map(|direction| amplitude.intensity(direction))
                .sum::<f64>()
    })
}

/// ∮|F|² dΩ above any perfect ground, as a sum over pairs of dipoles.
pub fn by_pairs(radiators: Radiators, watch: Watch<'_>) -> Result<f64> {
    let (sources, images) = (radiators.sources, Vec::from_iter(radiators.ground.images(radiators.sources)));
    ordered_sum(sources.len(), watch, |index| {
        let with = |other: &Dipole| mutual(&radiators, &sources[index], other);
        // Each pair stands for its reverse too.
        let with_all = |others: &[Dipole]| with(&others[index]) + 2.0 * others[..index].iter().map(with).sum::<f64>();
        if images.is_empty() { with_all(sources) } else { with_all(sources) + with_all(&images) }
    })
}

/// Sums `count` terms, which are computed in parallel and added in order. A `term` may end early once `watch` fails.
pub fn ordered_sum(count: usize, watch: Watch<'_>, term: impl Fn(usize) -> f64 + Sync) -> Result<f64> {
    let watched = |index| watch.check().map(|()| term(index));
    // Short runs let threads share terms of unequal cost.
    let terms: Vec<f64> = with_threads(|| (0..count).into_par_iter().with_max_len(16).map(watched).collect())?;
    watch.check().map(|()| terms.iter().sum())
}

/// Re ∮ F_a · F_b* dΩ.
/// For like dipoles it is the collective decay F of CollectiveSpins.jl, `interaction.jl`. The term between a current
/// and a loop is our own, and the tests compare it with the integral.
fn mutual(radiators: &Radiators, a: &Dipole, b: &Dipole) -> f64 {
    let apart = scale(subtract(a.position, b.position), radiators.wavenumber);
    let [j0, j1_over_x, j2_over_x2] = bessel_ratios(length(apart));
    let (p, q): (Complex3, Complex3) = (radiators.moment(a), radiators.moment(b).map(|x| x.conj()));
    let value = if a.kind == b.kind {
        let parallel: Complex64 = p.iter().zip(&q).map(|(p, q)| p * q).sum();
        parallel.re * (j0 - j1_over_x) + (project(p, apart) * project(q, apart)).re * j2_over_x2
    } else {
        let sign = if a.kind == Kind::Electric { -1.0 } else { 1.0 };
        sign * project(cross(p, q), apart).im * j1_over_x
    };
    4.0 * PI * value
}

/// The spherical Bessel functions j0(x), j1(x) / x and j2(x) / x². NIST DLMF 10.53.1 and 10.51.1.
fn bessel_ratios(x: f64) -> [f64; 3] {
    if x < 0.5 {
        return [(1.0, 1.0), (3.0, 3.0), (5.0, 15.0)].map(|(odd, first)| {
            let series =
                (1..8).rev().map(f64::from).fold(1.0, |sum, n| 1.0 - sum * x * x / (2.0 * n * (2.0 * n + odd)));
            series / first
        });
    }
    let ((sin, cos), inverse) = (x.sin_cos(), x.recip());
    let j0 = sin * inverse;
    let j1_over_x = (j0 - cos) * inverse * inverse;
    [j0, j1_over_x, (3.0 * j1_over_x - j0) * inverse * inverse]
}
