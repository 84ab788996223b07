//! From a cluster's moments to the series of its fields.
//!
//! The moments give the series of the potential P, the sum of m exp(-jkr)/r. With D = ∇/k, the field that has three
//! terms is -jk|k| (P + D D·P), and the other is k|k| D × P. A derivative of a spherical wave is a sum of its
//! neighbours: Gumerov and Duraiswami, *Fast Multipole Methods for the Helmholtz Equation in Three Dimensions*, 2.2.

use super::moments::Moments;
use super::{Multipole, floats};
use crate::fields::amplitudes::wave::Wave;
use crate::physics::Kind;
use num_complex::Complex64;
use std::array::from_fn;

const J: Complex64 = Complex64::I;

/// Of q_l √((l - m)! / (l + m)!) P_lm exp(imφ), with Condon and Shortley's sign, at [`index`].
type Expansion = Vec<Complex64>;

/// What all series of one cluster share.
struct Basis {
    degree: usize,
    /// By l.
    shrinks: Vec<f64>,
    /// Of the whole numbers.
    roots: Vec<f64>,
}

fn index(l: usize, m: isize) -> usize {
    (l * (l + 1)).wrapping_add_signed(m)
}

/// The floats of [`Coefficients`](super::Coefficients), for the first so many `vectors` of E, H and A.
pub fn of_fields(multipole: &Multipole, moments: &Moments, kind: Kind, wave: &Wave, vectors: usize) -> Vec<f32> {
    let degree = moments.degree;
    let basis = Basis {
        degree,
        shrinks: (0..=degree + 1).map(|l| multipole.shrink(l, wave)).collect(),
        roots: (0..=2 * degree + 2).map(|number| (number as f64).sqrt()).collect(),
    };
    let phase = wave.k * multipole.radius;
    let potential = basis.potential(moments, phase);
    let slopes = potential.each_ref().map(|component| basis.gradient(component));
    let divergence = (0..potential[0].len()).map(|i| slopes[0][0][i] + slopes[1][1][i] + slopes[2][2][i]);
    let of_charges = basis.gradient(&divergence.collect());
    // The rest of k|k| is in the anchored amplitude.
    let value = |vector: usize, a: usize, i: usize| {
        let (b, c) = ((a + 1) % 3, (a + 2) % 3);
        let (own, crossed) = (-J * (potential[a][i] + of_charges[a][i]), slopes[c][b][i] - slopes[b][c][i]);
        match kind {
            Kind::Electric => [own, crossed, J * potential[a][i]][vector],
            Kind::Magnetic => [-crossed, own, crossed][vector],
        }
    };

    let mut out = Vec::with_capacity(floats(multipole.most_degree, vectors));
    for (l, shrinks) in basis.shrinks.windows(2).enumerate().take(multipole.most_degree + 1) {
        let step = (2 * l + 1) as f64 * shrinks[1] / phase;
        out.extend([step.re, step.im, shrinks[1] * shrinks[0], 0.0].map(|float| float as f32));
        for (m, weight, sign) in basis.orders(l) {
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

impl Basis {
    /// Each m from 0 to `l`, with the size and the sign of its harmonic over Q_lm (x + iy)^m.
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
            factor *= phase / ((2 * l + 1) as f64 * self.shrinks[l + 1]);
        }
        potential
    }

    /// D of `expansion`, along x, y and z. Its highest degree is incomplete.
    fn gradient(&self, expansion: &Expansion) -> [Expansion; 3] {
        // Along x + iy, x - iy and z.
        let mut slopes = self.blank();
        let root = |a: isize, b: isize| self.roots[a as usize] * self.roots[b as usize];
        for l in 0..=self.degree {
            let (n, share) = (l as isize, 1.0 / (2 * l + 1) as f64);
            for m in -n..=n {
                let value = expansion[index(l, m)];
                let (lower, higher) = (value * (share * self.shrinks[l]), value * (share / self.shrinks[l + 1]));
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
