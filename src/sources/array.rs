//! Lattices of dipoles, with steering, focusing and tapers.

use super::element::Element;
use super::gathered::Gathered;
use super::{ArraySpec, Beam, Taper};
use crate::error::{Error, Result};
use crate::physics::Dipole;
use crate::physics::vector::{self, Real3, direction, distance, dot, length, subtract};
use num_complex::Complex64;
use rustfft::FftPlanner;
use std::array::from_fn;
use std::f64::consts::{PI, TAU};

/// Side lobes lower than this many dB are lost in the rounding of f64.
const LOWEST_SIDE_LOBES: f64 = 200.0;

/// Adds an `[[array]]`. It has one current only if it has one element.
pub fn add(spec: &ArraySpec, gathered: &mut Gathered) -> Result<Option<f64>> {
    check(spec)?;
    let element = Element::of(&spec.element);
    let moment = element.moment(&spec.element.place, gathered)?;
    let centre = spec.element.position.unwrap_or_default();
    let wavenumber = gathered.medium.wavenumber().re;
    let [along_x, along_y, along_z] = spec.count.map(|count| weights(spec.taper, count));
    for (i, x_weight) in along_x.iter().enumerate() {
        for (j, y_weight) in along_y.iter().enumerate() {
            for (k, z_weight) in along_z.iter().enumerate() {
                let offset: Real3 =
                    from_fn(|axis| ([i, j, k][axis] as f64 - (spec.count[axis] - 1) as f64 / 2.0) * spec.spacing[axis]);
                let phase = wavenumber * extra_path(spec.beam, centre, offset);
                let weight = Complex64::from_polar(x_weight * y_weight * z_weight, phase);
                let mut position = vector::add(centre, offset);
                // A row meant to stand on the ground must not round to below it.
                if position[2].abs() < 4.0 * f64::EPSILON * centre[2].abs() {
                    position[2] = 0.0;
                }
                gathered.add_point(Dipole { position, moment: moment.map(|m| m * weight), kind: element.kind })?;
            }
        }
    }
    Ok(element.reference_current().filter(|_| spec.count == [1; 3]))
}

fn check(spec: &ArraySpec) -> Result<()> {
    for ((count, spacing), axis) in spec.count.into_iter().zip(spec.spacing).zip(["x", "y", "z"]) {
        if count == 0 {
            return Err(Error::input(format!("the count along {axis} is 0"))
                .remedy("give 1 for an axis that the array does not extend along"));
        }
        if count > 1 && spacing <= 0.0 {
            return Err(Error::input(format!(
                "the {count} elements along {axis} need a spacing above 0, but it is {spacing} m"
            ))
            .remedy("give a spacing such as \"0.5 lambda\""));
        }
    }
    match spec.taper {
        Taper::Chebyshev(level) if !(level > 0.0 && level <= LOWEST_SIDE_LOBES) => Err(Error::input(format!(
            "the Chebyshev level must be above 0 and at most {LOWEST_SIDE_LOBES} dB, but is {level}"
        ))
        .remedy("give how far the side lobes lie below the beam, as in { chebyshev = 30 }")),
        _ => Ok(()),
    }
}

/// How much farther the beam's target is from the element at `offset` than from the `centre`, in m.
fn extra_path(beam: Beam, centre: Real3, offset: Real3) -> f64 {
    match beam {
        Beam::InPhase => 0.0,
        Beam::Steer { theta, phi } => -dot(direction(theta, phi), offset),
        Beam::Focus(focus) => {
            let focus = subtract(focus, centre);
            // The difference of the squares keeps its digits when the focus is far away.
            (dot(offset, offset) - 2.0 * dot(focus, offset))
                / (distance(focus, offset) + length(focus)).max(f64::MIN_POSITIVE)
        }
    }
}

/// The taper along one axis.
fn weights(taper: Taper, count: usize) -> Vec<f64> {
    match taper {
        Taper::Hamming if count > 1 => {
            (0..count).map(|index| 0.54 - 0.46 * (TAU * index as f64 / (count - 1) as f64).cos()).collect()
        }
        Taper::Chebyshev(level) if count > 2 => chebyshev(count, level),
        _ => vec![1.0; count],
    }
}

/// Dolph's weights, of which the largest is 1: the Fourier transform of the array factor that they are to give.
fn chebyshev(count: usize, level: f64) -> Vec<f64> {
    let order = (count - 1) as f64;
    let beam = 10_f64.powf(level / 20.0).acosh() / order;
    let sample = |index: usize| {
        let half_phase = PI * index as f64 / count as f64;
        let folded = half_phase.min(PI - half_phase);
        // The polynomial's argument is cosh(beam) cos(folded) = 1 + 2 excess. Long arrays need the excess itself.
        let excess = (beam / 2.0).sinh().powi(2) * folded.cos() - (folded / 2.0).sin().powi(2);
        let value = match excess >= 0.0 {
            true => (2.0 * order * excess.sqrt().asinh()).cosh(),
            false => (2.0 * order * (-excess).sqrt().asin()).cos(),
        };
        let sign = if folded < half_phase && count.is_multiple_of(2) { -1.0 } else { 1.0 };
        Complex64::from_polar(sign * value, order * half_phase)
    };
    let mut samples: Vec<Complex64> = (0..count).map(sample).collect();
    FftPlanner::new().plan_fft_forward(count).process(&mut samples);
    let largest = samples.iter().map(|sample| sample.re).fold(0.0, f64::max);
    samples.iter().map(|sample| sample.re / largest).collect()
}
