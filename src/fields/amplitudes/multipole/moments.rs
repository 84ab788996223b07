//! A cluster's multipole moments: the sums, in f64, of each dipole's moment times each regular spherical wave at its
//! position.

use super::Multipole;
use crate::fields::amplitudes::scaled_dipole::ScaledDipole;
use crate::fields::amplitudes::wave::Wave;
use crate::physics::vector::{Complex3, Real3, dot, scale, subtract};
use fearless_simd::{Level, dispatch, prelude::*};
use num_complex::Complex64;
use std::array::from_fn;
use std::f64::consts::TAU;

/// E holds two derivatives of the potential, so the potential is expanded to two degrees more than E.
pub const EXTRA_DEGREES: usize = 2;
/// The number of dipoles that share one pass over the sums.
const BATCH: usize = 16;
/// The most f64 lanes in a SIMD vector. Rows are padded by this many, so that a whole vector can always be loaded.
const ROW_PADDING: usize = 8;
const LONGEST_ROW: usize = super::MOST_DEGREE + EXTRA_DEGREES + 1 + ROW_PADDING;

/// The moments, in rows indexed by l - m and then by float. Each row runs along m, as the SIMD lanes do.
pub struct Moments {
    sums: Vec<f64>,
    pub degree: usize,
}

/// One dipole's contribution, in units of its cluster's radius and size. In a lossy medium a dipole takes two terms:
/// one for the real and one for the imaginary part of its Bessel functions.
struct DipoleTerm {
    z: f64,
    square: f64,
    moment: [f64; 6],
    /// One part of the [`reduced_bessels`], by degree l.
    bessels: [f64; LONGEST_ROW],
    /// The real and imaginary parts of (x + iy)^m, by m.
    powers: [[f64; LONGEST_ROW]; 2],
}

impl Moments {
    pub fn new(multipole: &Multipole, dipoles: &[ScaledDipole], wave: &Wave) -> Self {
        let degree = multipole.most_degree + EXTRA_DEGREES;
        let mut moments = Self { sums: vec![0.0; (degree + 1) * 12 * (degree + ROW_PADDING)], degree };
        // The factors of Legendre's recurrence from the degrees l - 1 and l - 2 to l, indexed by l - m and then by m.
        let factors = |n: usize| {
            let over = |m: usize| 1.0 / (n + 2 * m).max(1) as f64;
            [from_fn(|m| (2.0 * (n + m) as f64 - 1.0) * over(m)), from_fn(|m| (1.0 - n as f64) * over(m))]
        };
        let (factors, mut terms) = (Vec::from_iter((1..=degree + 1).map(factors)), Vec::new());
        dispatch!(Level::new(), simd => for batch in dipoles.chunks(BATCH) {
            fill_terms(multipole, batch, wave, degree, &mut terms);
            for terms in terms.chunks(BATCH) {
                moments.add(simd, terms, &factors);
            }
        });
        moments
    }

    pub fn plus(mut self, other: &Self) -> Self {
        self.sums.iter_mut().zip(&other.sums).for_each(|(sum, other)| *sum += other);
        self
    }

    /// The moments of degree `l` and order `m`: the one with the real part of (x + iy)^m, and the one with its
    /// imaginary part.
    pub fn get(&self, l: usize, m: usize) -> [Complex3; 2] {
        let sum = |float: usize| self.sums[self.row(l - m, float) + m];
        from_fn(|part| from_fn(|axis| Complex64::new(sum(6 * part + 2 * axis), sum(6 * part + 2 * axis + 1))))
    }

    #[inline(always)]
    fn row(&self, l_less_m: usize, float: usize) -> usize {
        (12 * l_less_m + float) * (self.degree + ROW_PADDING)
    }

    #[inline(always)]
    fn add<S: Simd>(&mut self, simd: S, terms: &[DipoleTerm], factors: &[[[f64; LONGEST_ROW]; 2]]) {
        let (lanes, zero) = (S::f64s::LEN, S::f64s::splat(simd, 0.0));
        let mut turned_moments = [[zero; 12]; BATCH];
        for m in (0..=self.degree).step_by(lanes) {
            // A solid harmonic is (x + iy)^m times a real polynomial. With the power taken into the moment, the
            // loop below fits AVX2's sixteen registers.
            for (term, turned) in terms.iter().zip(&mut turned_moments) {
                for (part, powers) in term.powers.iter().enumerate() {
                    for float in 0..6 {
                        turned[6 * part + float] = load(simd, powers, m) * term.moment[float];
                    }
                }
            }
            // Each dipole's polynomials of the current degree and of the one before.
            let mut polynomials = [[zero + 1.0, zero]; BATCH];
            for (n, [of_last, of_earlier]) in factors[..=self.degree - m].iter().enumerate() {
                let (of_last, of_earlier, mut sums) = (load(simd, of_last, m), load(simd, of_earlier, m), [zero; 12]);
                for ((term, turned), [now, before]) in terms.iter().zip(&turned_moments).zip(&mut polynomials) {
                    let wave = *now * load(simd, &term.bessels, m + n);
                    (*now, *before) = (now.mul_add(of_last * term.z, *before * (of_earlier * term.square)), *now);
                    for float in 0..12 {
                        sums[float] = wave.mul_add(turned[float], sums[float]);
                    }
                }
                for (float, sum) in sums.into_iter().enumerate() {
                    let at = self.row(n, float) + m;
                    (load(simd, &self.sums, at) + sum).store_slice(&mut self.sums[at..at + lanes]);
                }
            }
        }
    }
}

#[inline(always)]
fn load<S: Simd>(simd: S, floats: &[f64], at: usize) -> S::f64s {
    S::f64s::from_slice(simd, &floats[at..at + S::f64s::LEN])
}

#[inline(always)]
fn fill_terms(multipole: &Multipole, batch: &[ScaledDipole], wave: &Wave, degree: usize, terms: &mut Vec<DipoleTerm>) {
    let offset = |dipole: &ScaledDipole| scale(subtract(dipole.position, multipole.centre), multipole.radius.recip());
    let offsets: [Real3; BATCH] = from_fn(|index| batch.get(index).map_or([0.0; 3], offset));
    let squared_phase = (wave.k * multipole.radius).powi(2);
    let bessels = reduced_bessels(offsets.map(|offset| squared_phase * dot(offset, offset)), degree);
    let mut powers = [[[1.0; BATCH], [0.0; BATCH]]; LONGEST_ROW];
    for m in 0..degree {
        for (i, [x, y, _]) in offsets.into_iter().enumerate() {
            let (re, im) = (powers[m][0][i], powers[m][1][i]);
            (powers[m + 1][0][i], powers[m + 1][1][i]) = (re * x - im * y, re * y + im * x);
        }
    }
    let (parts, row) = (if wave.k.im == 0.0 { 1 } else { 2 }, [0.0; LONGEST_ROW]);
    let blank = || DipoleTerm { z: 0.0, square: 0.0, moment: [0.0; 6], bessels: row, powers: [row; 2] };
    terms.resize_with(parts * batch.len(), blank);
    for (i, (dipole, terms)) in batch.iter().zip(terms.chunks_exact_mut(parts)).enumerate() {
        let mut factor = Complex64::from_polar(dipole.size / multipole.size, -TAU * f64::from(dipole.lag));
        for (part, term) in terms.iter_mut().enumerate() {
            let moment = |a: usize| factor * Complex64::new(dipole.shape[a].into(), dipole.shape[a + 3].into());
            term.moment = bytemuck::cast([moment(0), moment(1), moment(2)]);
            (term.z, term.square) = (offsets[i][2], dot(offsets[i], offsets[i]));
            for (l, (bessels, powers)) in bessels.iter().zip(&powers).enumerate() {
                (term.bessels[l], term.powers[0][l], term.powers[1][l]) =
                    (bessels[part][i], powers[0][i], powers[1][i]);
            }
            factor *= Complex64::I;
        }
    }
}

/// The real and imaginary parts of j_l(z) (2l + 1)!! / z^l up to `degree`, for each of the `squares` of z. The power
/// series gives the two highest degrees, and the downward recurrence, which is stable, gives the rest.
#[inline(always)]
pub fn reduced_bessels<const N: usize>(squares: [Complex64; N], degree: usize) -> Vec<[[f64; N]; 2]> {
    let (re, im) = (squares.map(|square| square.re), squares.map(|square| square.im));
    // Computes `sum` - `factor` z² (a + jb), the step of both the power series and the recurrence.
    let step = |sum: &[[f64; N]; 2], [a, b]: &[[f64; N]; 2], factor: f64| {
        let mut next = *sum;
        for i in 0..N {
            next[0][i] -= factor * (a[i] * re[i] - b[i] * im[i]);
            next[1][i] -= factor * (a[i] * im[i] + b[i] * re[i]);
        }
        next
    };
    let (one, largest) = ([[1.0; N], [0.0; N]], squares.iter().map(Complex64::l1_norm).fold(0.0, f64::max));
    let ratio = |l: usize, power: usize| 1.0 / (2 * power * (2 * l + 2 * power + 1)) as f64;
    let (mut powers, mut last_term) = (0, 1.0);
    while last_term > 1e-17 {
        powers += 1;
        last_term *= largest * ratio(degree, powers);
    }
    let mut bessels = vec![one; degree + 2];
    for l in [degree, degree + 1] {
        for power in (1..=powers).rev() {
            bessels[l] = step(&one, &bessels[l], ratio(l, power));
        }
    }
    for l in (1..=degree).rev() {
        bessels[l - 1] = step(&bessels[l], &bessels[l + 1], 1.0 / ((2 * l + 1) * (2 * l + 3)) as f64);
    }
    bessels.truncate(degree + 1);
    bessels
}
