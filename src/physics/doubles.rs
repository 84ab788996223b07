//! Complex arithmetic, sines, cosines and exponentials on SIMD vectors of f64, by polynomial approximation.

use fearless_simd::prelude::*;
use num_complex::Complex64;
use std::f64::consts::{LN_2, PI};

/// Adding this to a number rounds it to an integer, since the sum has no bits left for a fraction.
const ROUNDER: f64 = (3_u64 << 51) as f64;

/// Eight lanes of f64 on any machine. Where they fill two or more registers, the independent instructions hide the
/// latency of a long chain of steps.
pub type Doubles<S> = fearless_simd::f64x8<S>;
/// The number of lanes in [`Doubles`].
pub const LANES: usize = 8;

/// A complex number in each lane: the real parts, and the imaginary parts.
#[derive(Clone, Copy)]
pub struct Phasor<V>(pub V, pub V);

impl<S: Simd, V: ExtractToken<S = S> + SimdFloat<S, Element = f64>> Phasor<V> {
    #[inline(always)]
    pub fn splat(simd: S, re: f64, im: f64) -> Self {
        Self(V::splat(simd, re), V::splat(simd, im))
    }

    #[inline(always)]
    pub fn of(simd: S, value: Complex64) -> Self {
        Self::splat(simd, value.re, value.im)
    }

    /// `self * factor + sum`.
    #[inline(always)]
    pub fn scaled_add(self, factor: V, sum: Self) -> Self {
        Self(self.0.mul_add(factor, sum.0), self.1.mul_add(factor, sum.1))
    }

    #[inline(always)]
    pub fn scaled(self, factor: V) -> Self {
        Self(self.0 * factor, self.1 * factor)
    }

    #[inline(always)]
    pub fn plus(self, other: Self) -> Self {
        Self(self.0 + other.0, self.1 + other.1)
    }

    #[inline(always)]
    pub fn minus(self, other: Self) -> Self {
        Self(self.0 - other.0, self.1 - other.1)
    }

    /// The number in one lane.
    #[inline(always)]
    pub fn lane(&self, lane: usize) -> Complex64 {
        Complex64::new(self.0.as_slice()[lane], self.1.as_slice()[lane])
    }

    #[inline(always)]
    pub fn times(self, other: Self) -> Self {
        Self(-self.1, self.0).scaled_add(other.1, self.scaled(other.0))
    }

    /// `self * other + sum`.
    #[inline(always)]
    pub fn times_add(self, other: Self, sum: Self) -> Self {
        Self(-self.1, self.0).scaled_add(other.1, self.scaled_add(other.0, sum))
    }
}

/// exp(-2πj·turns), from polynomials in half the angle: to 1e-9 with 6 `TERMS`, and to 1e-14 with 8.
#[inline(always)]
pub fn lagging<S: Simd, V: SimdFloat<S, Element = f64>, const TERMS: usize>(turns: V) -> Phasor<V> {
    let (sin, cos) = half_angle::<S, V, TERMS>(turns);
    let minus_twice = sin * -2.0;
    Phasor(minus_twice.mul_add(sin, 1.0), minus_twice * cos)
}

/// [`lagging`] less 1, which keeps its digits where the angle is small.
#[inline(always)]
pub fn lagging_less_one<S: Simd, V: SimdFloat<S, Element = f64>, const TERMS: usize>(turns: V) -> Phasor<V> {
    let (sin, cos) = half_angle::<S, V, TERMS>(turns);
    Phasor(sin, cos).scaled(sin * -2.0)
}

/// The sine and cosine of π × `turns`, after the nearest whole number of turns is taken away.
#[inline(always)]
fn half_angle<S: Simd, V: SimdFloat<S, Element = f64>, const TERMS: usize>(turns: V) -> (V, V) {
    let half = (turns - (turns + ROUNDER - ROUNDER)) * PI;
    let (square, [sin, cos]) = (half * half, const { [economised::<TERMS>(1), economised::<TERMS>(0)] });
    (polynomial(&sin, square) * half, polynomial(&cos, square))
}

/// A polynomial's value by Estrin's scheme, which has a shorter chain of dependent steps than Horner's.
#[inline(always)]
fn polynomial<S: Simd, V: SimdFloat<S, Element = f64>, const TERMS: usize>(coefficients: &[f64; TERMS], x: V) -> V {
    const { assert!(TERMS == 6 || TERMS == 8) };
    let mut pairs = [x; 4];
    for i in 0..TERMS / 2 {
        pairs[i] = x.mul_add(coefficients[2 * i + 1], coefficients[2 * i]);
    }
    let square = x * x;
    let high = if TERMS == 8 { pairs[3].mul_add(square, pairs[2]) } else { pairs[2] };
    high.mul_add(square * square, pairs[1].mul_add(square, pairs[0]))
}

/// The coefficients of cos x for a `parity` of 0, or of sin x / x for 1, in powers of x² and for x up to π/2. They come
/// from the Taylor series by Lanczos's economisation: each term beyond `TERMS` is removed with the Chebyshev polynomial
/// of its degree.
const fn economised<const TERMS: usize>(parity: usize) -> [f64; TERMS] {
    let (mut series, mut degree) = ([0.0; 11], 0);
    while degree < series.len() {
        series[degree] = INVERSE_FACTORIALS[2 * degree + parity] * if degree % 2 == 0 { 1.0 } else { -1.0 };
        degree += 1;
    }
    while degree > TERMS {
        degree -= 1;
        let (mut term, mut power) = (series[degree], degree);
        while power > 0 {
            let ratio = (2 * power * (2 * power - 1)) as f64 / ((degree + power - 1) * (degree - power + 1)) as f64;
            term *= -ratio * PI * PI / 16.0;
            power -= 1;
            series[power] -= term;
        }
    }
    *series.first_chunk().unwrap()
}

/// 2 to the power of `x`, which must be within ±1000: to 1e-8 with 8 `TERMS`, and to 1e-14 with 12.
#[inline(always)]
pub fn exp2<S: Simd, V: SimdFloat<S, Element = f64>, const TERMS: usize>(x: V) -> V {
    let whole = x + ROUNDER;
    let rest = (x - (whole - ROUNDER)) * LN_2;
    let mut power = V::splat(x.token(), 0.0);
    for i in (0..TERMS).rev() {
        power = power.mul_add(rest, INVERSE_FACTORIALS[i]);
    }
    V::from_bits(power.to_bits() + (whole.to_bits() << 52))
}

const INVERSE_FACTORIALS: [f64; 22] = {
    let mut table = [1.0; 22];
    let mut n = 1;
    while n < table.len() {
        table[n] = table[n - 1] / n as f64;
        n += 1;
    }
    table
};

#[cfg(test)]
mod tests {
    use super::*;
    use fearless_simd::{Level, dispatch};

    #[test]
    fn the_polynomials_keep_their_bounds() {
        for turns in (-600..=600).map(|step| f64::from(step) / 1000.0) {
            let [coarse, fine] = dispatch!(Level::new(), simd => {
                let turns = Doubles::splat(simd, turns);
                [lagging::<_, _, 6>(turns).lane(0), lagging::<_, _, 8>(turns).lane(0)]
            });
            let exact = Complex64::cis(-2.0 * PI * turns);
            assert!((coarse - exact).norm() < 1e-9 && (fine - exact).norm() < 1e-14, "{turns}: {coarse}, {fine}");
        }
    }
}
