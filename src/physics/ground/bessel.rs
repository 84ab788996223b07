//! The Bessel functions J₀ and J₁ near the positive real axis: by Taylor series about the nearest integer, and for
//! large arguments by Hankel's asymptotic expansion. A general routine would take ten times as long.

use num_complex::Complex64;
use std::array::from_fn;
use std::f64::consts::{FRAC_2_PI, FRAC_PI_2, FRAC_PI_4, PI};
use std::sync::LazyLock;

/// The last integer that has a Taylor series. Beyond it, Hankel's expansion is accurate to 1e-15.
const LAST_TAYLOR_CENTRE: usize = 24;
/// The number of terms in each Taylor series.
const TAYLOR_TERMS: usize = 19;

/// The Taylor series of J₀ about each whole number, from J₀(x) = ∫ cos(x cos t) dt / π: NIST DLMF 10.9.1.
static TAYLOR_SERIES: LazyLock<[[f64; TAYLOR_TERMS]; LAST_TAYLOR_CENTRE + 1]> = LazyLock::new(|| {
    const SAMPLES: usize = 48;
    let cosines: [f64; SAMPLES] = from_fn(|n| (PI * (n as f64 + 0.5) / SAMPLES as f64).cos());
    from_fn(|centre| {
        let mut factorial = 1.0;
        from_fn(|order| {
            factorial *= order.max(1) as f64;
            let term = |c: &f64| c.powi(order as i32) * (centre as f64 * c + (order % 4) as f64 * FRAC_PI_2).cos();
            let is_zero = centre == 0 && order % 2 == 1;
            if is_zero { 0.0 } else { cosines.iter().map(term).sum::<f64>() / SAMPLES as f64 / factorial }
        })
    })
});

/// The terms of P₀, P₁, xQ₀ and xQ₁ in powers of 1/x², from Hankel's expansion: NIST DLMF 10.17.1 and 10.17.3.
const HANKEL: [[f64; 4]; 8] = {
    let (mut terms, mut factors, mut term) = ([[0.0; 4]; 8], [1.0; 2], 0);
    while term < 16 {
        terms[term / 2][2 * (term % 2)] = factors[0];
        terms[term / 2][2 * (term % 2) + 1] = factors[1];
        term += 1;
        let (odd, step) = ((2 * term - 1) as f64, if term % 2 == 0 { -0.125 } else { 0.125 } / term as f64);
        factors = [factors[0] * -(odd * odd) * step, factors[1] * (4.0 - odd * odd) * step];
    }
    terms
};

/// J₀(x) and J₁(x) for Re x ≥ 0 and |Im x| ≤ 1, to about 1e-15.
#[inline]
pub fn bessel(x: Complex64) -> [Complex64; 2] {
    let centre = (x.re + 0.5) as usize;
    if centre <= LAST_TAYLOR_CENTRE {
        let (offset, mut value, mut slope) = (x - centre as f64, Complex64::ZERO, Complex64::ZERO);
        for coefficient in TAYLOR_SERIES[centre].iter().rev() {
            (value, slope) = (value * offset + coefficient, slope * offset + value);
        }
        return [value, -slope];
    }
    let inverse = x.inv();
    let (square, mut sums) = (inverse * inverse, [Complex64::ZERO; 4]);
    for terms in HANKEL[..if centre < 100 { 8 } else { 4 }].iter().rev() {
        sums = from_fn(|part| sums[part] * square + terms[part]);
    }
    let ((sin, cos), growth) = ((x.re - FRAC_PI_4).sin_cos(), x.im.exp());
    let (cosh, sinh) = (0.5 * (growth + growth.recip()), 0.5 * (growth - growth.recip()));
    let (sin, cos) = (Complex64::new(sin * cosh, cos * sinh), Complex64::new(cos * cosh, -sin * sinh));
    let (size, [p0, p1, q0, q1]) = (upper_root(inverse.conj() * FRAC_2_PI).conj(), sums);
    [size * (p0 * cos - q0 * inverse * sin), size * (p1 * sin + q1 * inverse * cos)]
}

/// The square root in the first quadrant of a number in the upper half-plane. It is quicker than `sqrt`.
#[inline]
pub fn upper_root(z: Complex64) -> Complex64 {
    let larger = (0.5 * (z.norm_sqr().sqrt() + z.re.abs())).sqrt();
    let smaller = 0.5 * z.im.abs() / larger.max(f64::MIN_POSITIVE);
    if z.re >= 0.0 { Complex64::new(larger, smaller) } else { Complex64::new(smaller, larger) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_orders_are_their_integrals() {
        for step in 0..400 {
            let x = Complex64::new(0.37 * f64::from(step), f64::from(step % 5) / 4.0);
            for (order, got) in bessel(x).into_iter().enumerate() {
                let angles = (0..256).map(|n| PI * (f64::from(n) + 0.5) / 256.0);
                let want = angles.map(|t| (x * t.sin() - order as f64 * t).cos()).sum::<Complex64>() / 256.0;
                assert!((got - want).norm() < 2e-14, "order {order} at {x}: {got} for {want}");
            }
        }
    }
}
