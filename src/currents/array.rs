//! Phased arrays: rectangular lattices of dipoles or loops, with beam steering, near-field focusing, and Hamming or
//! Dolph-Chebyshev tapers.

use super::assembly::{Assembly, Depth};
use super::element;
use crate::antenna::{Array, Beam, Taper};
use crate::message::{Error, Place, Result};
use crate::physics::Dipole;
use crate::physics::vector::{self, Real3, direction, distance, dot, length, subtract};
use num_complex::Complex64;
use rustfft::FftPlanner;
use std::array::from_fn;
use std::f64::consts::{PI, TAU};

/// Side lobes lower than this many dB are lost in the rounding of f64.
const LOWEST_SIDE_LOBES: f64 = 200.0;

/// Adds an array's elements. Returns the reference current in A, which only an array of one element has.
pub fn add(array: &Array, place: &Place, assembly: &mut Assembly) -> Result<Option<f64>> {
    check(array)?;
    let moment = element::moment(&array.element, &|| place.clone(), assembly)?;
    let centre = array.element.position.unwrap_or_default();
    let wavenumber = assembly.medium.wavenumber().re;
    // If the corner elements are valid then all are, so a check makes only those. Loops are all made, since any of them
    // may be too near a point of the grid.
    let diameter = element::loop_diameter(&array.element);
    let [along_x, along_y, along_z]: [Vec<_>; 3] = array.count.map(|count| match assembly.depth {
        Depth::Currents | Depth::Network => weights(array.taper, count).into_iter().enumerate().collect(),
        _ if diameter.is_some() => (0..count).map(|index| (index, 1.0)).collect(),
        _ => vec![(0, 1.0), (count - 1, 1.0)],
    });
    for &(i, x_weight) in &along_x {
        for &(j, y_weight) in &along_y {
            for &(k, z_weight) in &along_z {
                let offset: Real3 = from_fn(|axis| {
                    ([i, j, k][axis] as f64 - (array.count[axis] - 1) as f64 / 2.0) * array.spacing[axis]
                });
                let phase = wavenumber * extra_path(array.beam, centre, offset);
                let weight = Complex64::from_polar(x_weight * y_weight * z_weight, phase);
                let mut position = vector::add(centre, offset);
                // Rounding must not put a row that is meant to stand on the ground below it.
                if position[2].abs() < 4.0 * f64::EPSILON * centre[2].abs() {
                    position[2] = 0.0;
                }
                let dipole = Dipole { position, moment: moment.map(|m| m * weight), kind: array.element.kind };
                assembly.add_point(dipole, diameter)?;
            }
        }
    }
    Ok(element::reference_current(&array.element).filter(|_| array.count == [1; 3]))
}

fn check(array: &Array) -> Result<()> {
    for ((count, spacing), axis) in array.count.into_iter().zip(array.spacing).zip(["x", "y", "z"]) {
        if count == 0 {
            return Err(Error::input(format!("the count along {axis} is 0"))
                .help("give 1 for an axis that the array does not extend along"));
        }
        if count > 1 && spacing <= 0.0 {
            return Err(Error::input(format!(
                "the {count} elements along {axis} need a spacing above 0, but it is {spacing} m"
            ))
            .help("give a spacing such as \"0.5 lambda\""));
        }
    }
    match array.taper {
        Taper::Chebyshev(level) if !(level > 0.0 && level <= LOWEST_SIDE_LOBES) => Err(Error::input(format!(
            "the Chebyshev level must be above 0 and at most {LOWEST_SIDE_LOBES} dB, but is {level}"
        ))
        .help("give how far the side lobes lie below the beam, as in { chebyshev = 30 }")),
        _ => Ok(()),
    }
}

/// How much farther the beam's target is from the element at `offset` than from the `centre`, in m.
/// Steering is that of `steer.m` in Orfanidis's EWA toolbox. Focusing is the conjugate phase of Pino et al., "An
/// Overview on Synthesis Techniques for Near-Field Focused Antennas".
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

/// The amplitude weights along one axis. The Hamming window is that of NumPy's reference, `numpy.hamming`.
fn weights(taper: Taper, count: usize) -> Vec<f64> {
    match taper {
        Taper::Hamming if count > 1 => {
            (0..count).map(|index| 0.54 - 0.46 * (TAU * index as f64 / (count - 1) as f64).cos()).collect()
        }
        Taper::Chebyshev(level) if count > 2 => chebyshev(count, level),
        _ => vec![1.0; count],
    }
}

/// Dolph-Chebyshev weights for side lobes `level` dB down, normalised to a largest of 1. They are the discrete Fourier
/// transform of the wanted array factor, which is that of `dolph.m` in Orfanidis's EWA toolbox.
fn chebyshev(count: usize, level: f64) -> Vec<f64> {
    let order = (count - 1) as f64;
    let beam = 10_f64.powf(level / 20.0).acosh() / order;
    let sample = |index: usize| {
        let half_phase = PI * index as f64 / count as f64;
        let folded = half_phase.min(PI - half_phase);
        // The Chebyshev polynomial's argument is cosh(beam) cos(folded) = 1 + 2 excess. The excess is computed
        // directly, since in a long array it is too small to survive being added to 1.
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
