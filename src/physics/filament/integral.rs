//! The field of a filament in f64: the mixed-potential integrals of its current and its charge, by adaptive
//! Gauss-Legendre quadrature.
//!
//! This is the reference that the fast paths are checked against, so they share none of its code.

use super::{Filament, Segment};
use crate::physics::dipole::magnitude;
use crate::physics::vector::{Real3, cross, dot, scale, subtract};
use crate::physics::{Dipole, Fields, Terms, gauss};
use num_complex::Complex64;
use std::array::from_fn;
use std::f64::consts::PI;

const J: Complex64 = Complex64::I;
/// Each panel's error is about exp(-2 × this) of its own field.
const DECAY: f64 = 12.0;
/// [`DECAY`] for a wire that is summed as dipoles. It is larger, since their fields cancel beside the wire.
const DIPOLE_DECAY: f64 = 16.0;

/// A field point in a filament's cylindrical coordinates, with the accuracy wanted there.
struct FieldPoint {
    along: f64,
    squared_distance: f64,
    /// |k| in rad/m.
    wavenumber: f64,
    decay: f64,
}

impl Filament {
    /// The field at a `point` that is not on it, for wavenumber `k` and impedance `eta`.
    ///
    /// With G = exp(-jkR) / 4πR and the charge q = j (dI/ds) / ω, it is E = -jωA - ∇Φ and H = ∇ × A / μ, for the
    /// potentials A = μ ∫ I G ds and Φ = ∫ q G ds / ε. Some of the `terms` alone are defined only for dipoles.
    pub fn fields(&self, point: Real3, k: Complex64, eta: Complex64, terms: Terms) -> Fields {
        let (along, outward) = self.cylindrical(point);
        let target =
            FieldPoint { along, squared_distance: dot(outward, outward), wavenumber: magnitude(k), decay: DECAY };
        if terms != Terms::ALL {
            let (mut fields, offset) = (Fields::default(), subtract(point, self.ends[0]));
            self.integrate(&FieldPoint { decay: DIPOLE_DECAY, ..target }, &mut |place, moment, _| {
                let dipole = Dipole::electric(scale(self.direction, place), self.direction.map(|x| x * moment));
                fields += dipole.fields(offset, k, eta, terms);
            });
            return fields;
        }

        let [mut potential, mut around, mut across, mut lengthwise] = [Complex64::ZERO; 4];
        let [mut potential_size, mut current_size, mut charge_size] = [0.0; 3];
        let mut add = |place: f64, moment: Complex64, step: Complex64| {
            let r = (target.squared_distance + (along - place).powi(2)).sqrt();
            let green = (-J * k * r).exp() / (4.0 * PI * r);
            // -∇G is this times the vector from the source to the point.
            let gradient = green * (1.0 + J * k * r) / (r * r);
            potential += moment * green;
            around += moment * gradient;
            across += step * gradient;
            lengthwise += step * gradient * (along - place);

            let (size, moment) = (magnitude(green), magnitude(moment));
            potential_size += moment * size;
            current_size += moment * size * (target.wavenumber + r.recip());
            charge_size += magnitude(step) * size * (target.wavenumber + r.recip());
        };
        self.integrate(&target, &mut add);
        for (place, step) in [0.0, self.length].into_iter().zip(self.steps).filter(|end| end.1 != Complex64::ZERO) {
            add(place, Complex64::ZERO, step);
        }

        let omega_a = self.direction.map(|x| x * k * eta * potential);
        let omega_a_scale = magnitude(k * eta) * potential_size;
        Fields {
            e: from_fn(|i| J * (eta / k * (across * outward[i] + lengthwise * self.direction[i]) - omega_a[i])),
            h: cross(self.direction, outward).map(|x: f64| x * around),
            omega_a,
            e_scale: omega_a_scale + magnitude(eta / k) * charge_size,
            h_scale: current_size,
            omega_a_scale,
        }
    }

    /// Calls `add` with the place, I ds and dI of each quadrature node.
    fn integrate(&self, target: &FieldPoint, add: &mut impl FnMut(f64, Complex64, Complex64)) {
        self.segments.iter().for_each(|segment| panel(segment, segment.span, target, add));
    }
}

/// Integrates by Gauss's rule, on panels that are halved until each is far from the point and short for the wavelength.
/// The error falls as the size of the Bernstein ellipse to the power of twice the nodes: Trefethen, *Approximation
/// Theory and Approximation Practice*, Theorem 19.3.
fn panel(
    segment: &Segment,
    [from, to]: [f64; 2],
    target: &FieldPoint,
    add: &mut impl FnMut(f64, Complex64, Complex64),
) {
    let (middle, half) = (0.5 * (from + to), 0.5 * (to - from));
    let gap = (target.squared_distance + ((target.along - middle).abs() - half).max(0.0).powi(2)).sqrt();
    let phase = (target.wavenumber + magnitude(segment.current.wavenumber)) * half;
    let ellipse = (2.0 * gap / half).min(8.0 / phase);
    if ellipse < 2.5 && from < middle && middle < to {
        return [[from, middle], [middle, to]].into_iter().for_each(|half| panel(segment, half, target, add));
    }
    for &(x, weight) in gauss::rule(1 + (target.decay / ellipse.max(2.5).ln()).ceil() as usize) {
        let [current, slope] = segment.at(middle + half * x);
        add(middle + half * x, current * (weight * half), slope * (weight * half));
    }
}
