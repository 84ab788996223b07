//! The coefficients of the multipole expansions of E, H and A, from a cluster's multipole moments.
//!
//! The moments give the expansion of the potential P, the sum of m exp(-jkr)/r. With D = ∇/k, the field that has three
//! terms (E, for electric dipoles) is -jk|k| (P + D D·P), and the other is k|k| D × P. A derivative of a spherical wave
//! is a sum of the waves of neighbouring degree and order: Gumerov and Duraiswami, *Fast Multipole Methods for the
//! Helmholtz Equation in Three Dimensions*, 2.2.

use super::moments::Moments;
use super::{Multipole, floats};
use crate::fields::amplitudes::wave::Wave;
use crate::physics::Kind;
use num_complex::Complex64;
use std::array::from_fn;

const J: Complex64 = Complex64::I;

/// The coefficients of q_l √((l - m)! / (l + m)!) P_lm exp(imφ), with Condon and Shortley's sign, stored at [`index`].
type Expansion = Vec<Complex64>;

/// The constants that all expansions of one cluster share.
struct ExpansionConstants {
    degree: usize,
    /// [`Multipole::degree_scale`] for each degree l.
    degree_scales: Vec<f64>,
    /// The square roots of 0, 1, 2 and so on.
    roots: Vec<f64>,
}

fn index(l: usize, m: isize) -> usize {
    (l * (l + 1)).wrapping_add_signed(m)
}

/// Computes the floats of [`Coefficients`](super::Coefficients) for the first `vectors` of E, H and A.
pub fn of_fields(multipole: &Multipole, moments: &Moments, kind: Kind, wave: &Wave, vectors: usize) -> Vec<f32> {
    let degree = moments.degree;
    let constants = ExpansionConstants {
        degree,
        degree_scales: (0..=degree + 1).map(|l| multipole.degree_scale(l, wave)).collect(),
        roots: (0..=2 * degree + 2).map(|number| (number as f64).sqrt()).collect(),
    };
    let phase = wave.k * multipole.radius;
    let potential = constants.potential(moments, phase);
    let slopes = potential.each_ref().map(|component| constants.gradient(component));
    let divergence = (0..potential[0].len()).map(|i| slopes[0][0][i] + slopes[1][1][i] + slopes[2][2][i]);
    let of_charges = constants.gradient(&divergence.collect());
    // The remaining factor of k|k| is part of the anchored amplitude.
    let value = |vector: usize, a: usize, i: usize| {
        let (b, c) = ((a + 1) % 3, (a + 2) % 3);
        let (own, crossed) = (-J * (potential[a][i] + of_charges[a][i]), slopes[c][b][i] - slopes[b][c][i]);
        match kind {
            Kind::Electric => [own, crossed, J * potential[a][i]][vector],
            Kind::Magnetic => [-crossed, own, crossed][vector],
        }
    };

    let mut out = Vec::with_capacity(floats(multipole.most_degree, vectors));
    for (l, degree_scales) in constants.degree_scales.windows(2).enumerate().take(multipole.most_degree + 1) {
        let step = (2 * l + 1) as f64 * degree_scales[1] / phase;
        out.extend([step.re, step.im, degree_scales[1] * degree_scales[0], 0.0].map(|float| float as f32));
        for (m, weight, sign) in constants.orders(l) {
            let weight = phase * if m == 0 { 0.5 } else { weight };
            for vector in 0..vectors {
                let up: [_; 3] = from_fn(|a| weight * sign * value(vector, a, index(l, m)));
                let down: [_; 3] = from_fn(|a| weight * value(vector, a, index(l, -m)));
                let parts: [[_; 3]; 2] = [from_fn(|a| up[a] + down[a]), from_fn(|a| J * (up[a] - down[a]))];
                out.extend(bytemuck::cast::<_, [f64; 12]>(parts).map(|float| float as f32));
            }
        }
    }
    out
}

impl ExpansionConstants {
    /// Each order m from 0 to `l`, with the size and the sign of the ratio of its spherical harmonic to Q_lm (x +
    /// iy)^m.
    fn orders(&self, l: usize) -> impl Iterator<Item = (isize, f64, f64)> {
        (0..=l).scan(1.0, move |weight, m| {
            *weight *= if m == 0 { 1.0 } else { self.roots[l + m] * self.roots[l + 1 - m] / (2 * m) as f64 };
            Some((m as isize, *weight, if m % 2 == 0 { 1.0 } else { -1.0 }))
        })
    }

    fn blank(&self) -> [Expansion; 3] {
        from_fn(|_| vec![Complex64::ZERO; (self.degree + 1).pow(2)])
    }

    fn potential(&self, moments: &Moments, phase: Complex64) -> [Expansion; 3] {
        let (mut potential, mut factor) = (self.blank(), Complex64::ONE);
        for l in 0..=self.degree {
            for (m, weight, sign) in self.orders(l) {
                let [real, imaginary] = moments.get(l, m as usize);
                for (a, expansion) in potential.iter_mut().enumerate() {
                    expansion[index(l, m)] = factor * weight * sign * (real[a] - J * imaginary[a]);
                    expansion[index(l, -m)] = factor * weight * (real[a] + J * imaginary[a]);
                }
            }
            factor *= phase / ((2 * l + 1) as f64 * self.degree_scales[l + 1]);
        }
        potential
    }

    /// Applies D to `expansion`, giving its x, y and z components. The highest degree of the result is incomplete.
    fn gradient(&self, expansion: &Expansion) -> [Expansion; 3] {
        // The derivatives are first taken along x + iy, x - iy and z.
        let mut slopes = self.blank();
        let root = |a: isize, b: isize| self.roots[a as usize] * self.roots[b as usize];
        for l in 0..=self.degree {
            let (n, share) = (l as isize, 1.0 / (2 * l + 1) as f64);
            for m in -n..=n {
                let value = expansion[index(l, m)];
                let (lower, higher) =
                    (value * (share * self.degree_scales[l]), value * (share / self.degree_scales[l + 1]));
                for (slope, side) in slopes.iter_mut().zip([1, -1]) {
                    let (to, turned) = (m + side, side * m);
                    if to.abs() < n {
                        slope[index(l - 1, to)] += lower * (side as f64 * root(n - turned, n - turned - 1));
                    }
                    if l < self.degree {
                        slope[index(l + 1, to)] += higher * (side as f64 * root(n + turned + 1, n + turned + 2));
                    }
                }
                if m.abs() < n {
                    slopes[2][index(l - 1, m)] += lower * root(n - m, n + m);
                }
                if l < self.degree {
                    slopes[2][index(l + 1, m)] -= higher * root(n + 1 - m, n + 1 + m);
                }
            }
        }
        let [plus, minus, _] = &mut slopes;
        for (plus, minus) in plus.iter_mut().zip(minus) {
            (*plus, *minus) = (0.5 * (*plus + *minus), -0.5 * J * (*plus - *minus));
        }
        slopes
    }
}
