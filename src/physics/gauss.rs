//! Gauss-Legendre quadrature on [-1, 1].

use std::f64::consts::PI;
use std::sync::OnceLock;

/// The most nodes in one rule. Longer ranges are divided into panels.
pub const MOST_NODES: usize = 128;

/// The nodes of the `count`-point rule in rising order, each with its weight.
pub fn rule(count: usize) -> &'static [(f64, f64)] {
    static RULES: [OnceLock<Vec<(f64, f64)>>; MOST_NODES + 1] = [const { OnceLock::new() }; MOST_NODES + 1];
    RULES[count].get_or_init(|| {
        let mut nodes = vec![(0.0, 0.0); count];
        for index in 0..count.div_ceil(2) {
            let (x, weight) = node(index, count);
            nodes[index] = (-x, weight);
            nodes[count - 1 - index] = (x, weight);
        }
        nodes
    })
}

/// The Legendre polynomials at `x`, from degree 0 up.
/// Trefethen, *Approximation Theory and Approximation Practice*, equation 17.6.
pub fn legendre(x: f64) -> impl Iterator<Item = f64> {
    let (mut below, mut value, mut degree) = (0.0, 1.0, 0.0);
    std::iter::repeat_with(move || {
        let ratio = degree / (degree + 1.0);
        (below, value) = (value, (1.0 + ratio) * x * value - ratio * below);
        degree += 1.0;
        below
    })
}

/// The root of a Legendre polynomial that is number `index` from the top, by Newton's method, and its weight.
/// The first guess and the weight are those of Chebfun's `legpts`, without its correction to the guess.
pub fn node(index: usize, count: usize) -> (f64, f64) {
    let n = count as f64;
    let mut x = (PI * (n - 1.0 - 2.0 * index as f64) / (2.0 * n + 1.0)).sin();
    let mut slope = 1.0;
    for _ in 0..5 {
        let (below, value) = legendre(x).take(count + 1).fold((0.0, 0.0), |(_, last), next| (last, next));
        slope = n * (below - x * value) / (1.0 - x * x);
        x -= value / slope;
    }
    (x, 2.0 / ((1.0 - x * x) * slope * slope))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_rule_integrates_its_highest_even_power() {
        for count in 1..=MOST_NODES {
            let power = 2 * count as i32 - 2;
            let sum: f64 = rule(count).iter().map(|(x, weight)| weight * x.powi(power)).sum();
            assert!((sum * f64::from(power + 1) / 2.0 - 1.0).abs() < 1e-11, "{count} nodes give {sum}");
        }
    }
}
