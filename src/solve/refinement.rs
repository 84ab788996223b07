//! Iterative refinement: an approximate solver is applied to the residual b - A x, and its result corrects x.

use super::layout::TASK_ROWS;
use crate::message::Result;
use num_complex::Complex64;
use rayon::prelude::*;

/// Refinement ends at this relative residual.
const TARGET_RESIDUAL: f64 = 1e-10;
/// Refinement has stalled if a step divides the residual by less than this.
const LEAST_IMPROVEMENT: f64 = 8.0;

/// The solutions of a system for some right-hand sides.
pub struct Solved {
    /// One x for each right-hand side b.
    pub solutions: Vec<Complex64>,
    /// The largest relative residual |b - A x| / |b|. It is infinite if any is NaN.
    pub residual: f64,
}

/// The Euclidean norm.
pub fn norm(vector: &[Complex64]) -> f64 {
    vector.iter().map(Complex64::norm_sqr).sum::<f64>().sqrt()
}

/// Refines from x = 0 until the residual is small or stalls. Each vector has `size` elements.
///
/// `multiply` gives A x in full precision. `solve` replaces some right-hand sides by their approximate solutions.
pub fn refine(
    rhs: &[Complex64],
    size: usize,
    multiply: impl Fn(&[Complex64]) -> Result<Vec<Complex64>>,
    solve: impl Fn(&mut [Complex64]) + Sync,
) -> Result<Solved> {
    let (mut solutions, mut residuals, mut previous) = (vec![Complex64::ZERO; rhs.len()], rhs.to_vec(), f64::MAX);
    loop {
        residuals.par_chunks_mut(TASK_ROWS * size).for_each(&solve);
        solutions.iter_mut().zip(residuals).for_each(|(solution, correction)| *solution += correction);
        residuals = rhs.iter().zip(multiply(&solutions)?).map(|(b, product)| b - product).collect();
        let relative = residuals.chunks(size).zip(rhs.chunks(size)).map(|(r, b)| norm(r) / norm(b).max(1e-300));
        let residual = relative.fold(0.0, |worst, one| if one.is_nan() { f64::INFINITY } else { one.max(worst) });
        if residual <= TARGET_RESIDUAL || residual > previous / LEAST_IMPROVEMENT {
            return Ok(Solved { solutions, residual });
        }
        previous = residual;
    }
}
