//! A mixed-precision direct solver: LU or LDLᵀ factors in f32, whose solutions are refined against the matrix in f64.
//!
//! If the matrix is too ill-conditioned for that to converge, it is factored again in f64.

use super::admission::{fits_now, peak_bytes};
use super::layout::Layout;
use super::ldlt::Ldlt;
use super::lu::{self, Lu};
use super::operator::{Operator, compute, layout, multiply};
use super::refinement::{Solved, norm, refine};
use crate::control::Watch;
use crate::memory::{Bytes, Scratch};
use crate::message::{Error, Result};
use crate::parallel::with_threads;
use bytemuck::Pod;
use faer::traits::ComplexField;
use num_complex::{Complex32, Complex64};
use rayon::prelude::*;
use std::ops::Range;

/// If refinement with the f32 factors stalls above this relative residual, the matrix is factored in f64.
const ACCEPTABLE_RESIDUAL: f64 = 1e-9;

/// The factors of a matrix, in one precision.
enum Factors<T> {
    General(Lu<T>),
    Symmetric(Ldlt<T>),
}

impl<T: ComplexField + Pod> Factors<T> {
    fn new(matrix: Scratch<T>, layout: Layout, watch: Watch<'_>) -> Result<Self> {
        match layout.is_symmetric {
            true => Ldlt::new(matrix, layout, watch).map(Self::Symmetric),
            false => Lu::new(matrix, layout.size, watch).map(Self::General),
        }
    }

    fn solve(&self, rhs: &mut [T]) {
        match self {
            Self::General(factors) => factors.solve(rhs),
            Self::Symmetric(factors) => factors.solve(rhs),
        }
    }
}

/// The estimated cost of factoring a matrix of `size` rows.
pub fn cost(size: usize, is_symmetric: bool) -> u64 {
    (size as u64).pow(3) / (if is_symmetric { 6 } else { 3 } * lu::MULTIPLICATIONS_PER_POINT as u64)
}

/// The factors of an operator's matrix. Each further right-hand side costs O(N²), where the factors cost O(N³).
pub struct Factorization {
    /// The factors in f32, unless they had to make room for those in f64.
    single: Option<Factors<Complex32>>,
    /// The factors in f64, once those in f32 have proved too coarse.
    double: Option<Factors<Complex64>>,
    /// The matrix in f64, if storing it beside the f32 factors is worthwhile and fits.
    stored: Option<Scratch<Complex64>>,
}

impl Factorization {
    /// Computes the matrix and factors it in f32. `will_be_kept` says that many solves are to follow.
    pub fn new(operator: &impl Operator, will_be_kept: bool, watch: Watch<'_>) -> Result<Self> {
        let layout @ Layout { size, is_symmetric, .. } = layout(operator);
        // Refinement reads the rows about three times. In a large system, recomputing them costs little beside factoring.
        let is_worth_storing = will_be_kept || 20 * size as u64 * operator.row_cost() > cost(size, is_symmetric);
        let fits = || fits_now(peak_bytes(size) * layout.entries() as f64 / (size * size) as f64);
        let mut stored = (is_worth_storing && fits()).then(|| Scratch::new(layout.entries())).flatten();
        let single = with_threads(|| factor_in_f32(operator, stored.as_mut().map(Scratch::values), watch))?;
        Ok(Self { single: Some(single), double: None, stored })
    }

    /// Solves for each right-hand side in `rhs`. `operator` must have the matrix that was factored. If the solve needs
    /// factors in f64, they are kept for later calls.
    pub fn solve(&mut self, operator: &impl Operator, rhs: &[Complex64], watch: Watch<'_>) -> Result<Solved> {
        let (Self { single, double, stored }, size) = (self, operator.size());
        with_threads(|| {
            if let Some(factors) = single {
                let product = |x: &[Complex64]| multiply(operator, stored.as_deref(), x, watch);
                let solved = refine(rhs, size, product, |rhs| solve_in_f32(factors, rhs, size))?;
                if solved.residual <= ACCEPTABLE_RESIDUAL {
                    return Ok(solved);
                }
            }
            // The f32 factors stay if there is room for both, so that a solution does not depend on the earlier ones.
            if double.is_none() && stored.is_none() && !fits_now(bytes_in_f64(layout(operator))) {
                *single = None;
            }
            let factors = match double {
                Some(factors) => factors,
                None => double.insert(factor_in_f64(operator, stored.take(), watch)?),
            };
            refine(rhs, size, |x| multiply(operator, None, x, watch), |rhs| factors.solve(rhs))
        })
    }
}

/// Also writes the matrix in f64 to `stored`, if that is given.
fn factor_in_f32(
    operator: &impl Operator,
    stored: Option<&mut [Complex64]>,
    watch: Watch<'_>,
) -> Result<Factors<Complex32>> {
    let (layout, mut matrix) = (layout(operator), zero_matrix::<Complex32>(operator)?);
    let fill_both = |(rows, rounded): (Range<usize>, &mut [Complex32]), entries: &mut [Complex64]| {
        fill(operator, rows, entries, watch)
            .map(|()| rounded.iter_mut().zip(entries).for_each(|(rounded, entry)| *rounded = to_f32(*entry)))
    };
    let tasks = layout.tasks(matrix.values()).into_par_iter().with_max_len(1);
    match stored {
        Some(stored) => {
            tasks.zip(layout.tasks(stored)).try_for_each(|(task, (_, entries))| fill_both(task, entries))?
        }
        None => tasks.try_for_each(|task| {
            let mut entries = vec![Complex64::ZERO; task.1.len()];
            fill_both(task, &mut entries)
        })?,
    }
    Factors::new(matrix, layout, watch)
}

/// Factors the `stored` matrix in place, or else computes the matrix first.
fn factor_in_f64(
    operator: &impl Operator,
    stored: Option<Scratch<Complex64>>,
    watch: Watch<'_>,
) -> Result<Factors<Complex64>> {
    let matrix = match stored {
        Some(matrix) => matrix,
        None => {
            check_room_for_f64(layout(operator))?;
            let mut matrix = zero_matrix(operator)?;
            let tasks = layout(operator).tasks(matrix.values()).into_par_iter().with_max_len(1);
            tasks.try_for_each(|(rows, entries)| fill(operator, rows, entries, watch))?;
            matrix
        }
    };
    Factors::new(matrix, layout(operator), watch)
}

fn bytes_in_f64(layout: Layout) -> f64 {
    (layout.entries() * size_of::<Complex64>()) as f64
}

/// Fails if factors in f64 do not fit in memory, which can happen since a solve is admitted for its f32 factors.
fn check_room_for_f64(layout: Layout) -> Result<()> {
    let (size, bytes) = (layout.size, bytes_in_f64(layout));
    if fits_now(bytes) {
        return Ok(());
    }
    let needed = Bytes(bytes as u64);
    Err(Error::input(format!("{size} unknowns are too ill-conditioned for f32, and f64 needs {needed} of free memory"))
        .help("use fewer and longer segments, or free some memory"))
}

/// Replaces each right-hand side by its solution. Each is normalised first, to bring it into the range of f32.
fn solve_in_f32(factors: &Factors<Complex32>, rhs: &mut [Complex64], size: usize) {
    let scales = Vec::from_iter(rhs.chunks(size).map(|b| norm(b).max(1e-300)));
    let mut scaled = Vec::from_iter(rhs.iter().enumerate().map(|(index, value)| to_f32(value / scales[index / size])));
    factors.solve(&mut scaled);
    for (index, (value, solution)) in rhs.iter_mut().zip(scaled).enumerate() {
        *value = Complex64::new(solution.re.into(), solution.im.into()) * scales[index / size];
    }
}

fn to_f32(value: Complex64) -> Complex32 {
    Complex32::new(value.re as f32, value.im as f32)
}

fn zero_matrix<T: Pod>(operator: &impl Operator) -> Result<Scratch<T>> {
    Scratch::new(layout(operator).entries()).ok_or_else(|| operator.out_of_memory())
}

/// Computes rows, and counts them as progress.
fn fill(operator: &impl Operator, rows: Range<usize>, entries: &mut [Complex64], watch: Watch<'_>) -> Result<()> {
    compute(operator, rows.clone(), entries)?;
    watch.step(operator.row_cost() * rows.len() as u64)
}
