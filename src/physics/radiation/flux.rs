//! The complex power through a sphere, by quadrature of the Poynting vector on it.

use super::far_field::radiators;
use super::power::MOST_COST;
use super::radiated_power;
use super::sphere::SphereQuadrature;
use crate::control::Watch;
use crate::message::{Error, Result};
use crate::parallel::with_threads;
use crate::physics::vector::{Complex3, Real3, cross, length, project, scale};
use crate::physics::{Model, Terms};
use num_complex::Complex64;
use rayon::prelude::*;

/// The estimated nanoseconds for one source at one point in f64.
const PAIR_COST: f64 = 80.0;
const MOST_POINTS: f64 = 3e7;
const POINTS_AT_ONCE: usize = 1 << 20;

/// The complex power in W out through the sphere of `radius` about the origin.
///
/// Where f64 would be slow, `quick_fields` is asked for E and H at lists of points.
/// It integrates ½ E × H*, whose real part is the mean flux: Tidy3D's FAQ, "What does the FluxMonitor record?".
pub fn complex_power(
    model: &Model,
    radius: f64,
    watch: Watch<'_>,
    mut quick_fields: impl FnMut(Vec<Real3>) -> Result<Vec<(Complex3, Complex3)>>,
) -> Result<Complex64> {
    if model.ground.is_real() {
        return Err(Error::input("the power through a sphere is not computed over a real ground").help(
            "leave the radius out: the figures give the power that reaches the sky, and that enters the ground",
        ));
    }
    let sphere = rule(model, radius)?;
    let is_slow = PAIR_COST * sphere.size() * model.exact_cost() as f64 > 2e9;
    // The images' field is mirrored below ground, so half of the whole sphere's power passes above it.
    let share = 0.5 / model.ground.copies() as f64 * radius * radius;
    let mut power = Complex64::ZERO;
    let mut nodes: Vec<(Real3, f64)> = Vec::new();
    for index in 0..sphere.ring_count() {
        let (directions, weight) = sphere.ring(index);
        nodes.extend(directions.map(|[x, y, z]| ([x, y, model.ground.fold(z)], weight)));
        if nodes.len() < POINTS_AT_ONCE && index + 1 < sphere.ring_count() {
            continue;
        }
        let points: Vec<Real3> = nodes.iter().map(|&(direction, _)| scale(direction, radius)).collect();
        let fields = match is_slow {
            true => quick_fields(points)?,
            false => with_threads(|| {
                points.par_iter().map(|&point| watch.check().map(|()| model.field_at(point))).collect()
            })?,
        };
        for ((direction, weight), (e, h)) in nodes.drain(..).zip(fields) {
            power += project(cross(e, h.map(|x| x.conj())), direction) * weight * share;
        }
    }
    if !power.is_finite() {
        return Err(Error::input(format!("the power through a sphere of radius {radius:e} m is too large to compute"))
            .help("check the radius and the currents"));
    }
    // Deep in the near field, the real part is lost in the rounding of the imaginary part. Since energy is conserved,
    // the radiated power can replace it.
    let is_lost = power.re.abs() < power.im.abs() * if is_slow { 1e-1 } else { 1e-4 };
    let encloses_all = distance_ranges(model).all(|[_, farthest]| farthest < radius);
    if is_lost && encloses_all && !model.medium.is_lossy() && model.terms == Terms::ALL {
        power.re = radiated_power(model, watch)?;
    }
    Ok(power)
}

/// The least and the greatest distance of each source from the origin.
fn distance_ranges(model: &Model) -> impl Iterator<Item = [f64; 2]> {
    let wires =
        model.wires().iter().map(|wire| [wire.distance([0.0; 3]), length(wire.ends[0]).max(length(wire.ends[1]))]);
    model.points().iter().map(|dipole| [length(dipole.position); 2]).chain(wires)
}

/// A quadrature rule that resolves the field on the sphere. Fails if that would need too many points.
fn rule(model: &Model, radius: f64) -> Result<SphereQuadrature> {
    if !(1e-18..1e18).contains(&radius) {
        return Err(Error::input(format!("the radius must be between 1e-18 and 1e18 m, but is {radius}"))
            .help("give the radius of a sphere about the origin"));
    }
    let closest = || distance_ranges(model).map(|[nearest, farthest]| radius.min(farthest).max(nearest));
    // A source's harmonics on the sphere fall off as the powers of this ratio.
    let ratio = closest().map(|reach| (reach / radius).min(radius / reach)).fold(0.0, f64::max);
    let farthest = distance_ranges(model).map(|[_, farthest]| farthest).fold(0.0, f64::max);
    let phase = model.medium.wavenumber().norm() * farthest.min(radius);
    let margin = 26.0 / ratio.ln().abs();
    let sphere = SphereQuadrature::new([[0.0, 0.0, 1.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]], phase, phase, margin);
    if margin > 3e3 {
        let gap = closest().map(|reach| (reach - radius).abs()).fold(f64::INFINITY, f64::min);
        return Err(Error::input(format!("a sphere of radius {radius} m passes within {gap:.1e} m of a source"))
            .help(format!("keep it 1% of its radius clear; {:.3e} m encloses every source", 1.1 * farthest)));
    }
    if sphere.size() > MOST_POINTS || sphere.size() * radiators(model).count_with_images() as f64 > MOST_COST {
        return Err(Error::input(format!(
            "the sphere is about the origin, and with sources {farthest:.3e} m from there it needs {:.0e} points",
            sphere.size()
        ))
        .help("move the sources nearer to the origin, or leave the radius out"));
    }
    Ok(sphere)
}
