//! A mixed-precision direct solver: LU factors in f32, whose solutions are refined against the matrix in f64.
//!
//! If the matrix is too ill-conditioned for that to converge, it is factored again in f64.

use super::admission::{fits_now, matrix_bytes, peak_bytes};
use super::lu::{self, Lu};
use super::operator::{Operator, TASK_ROWS, multiply};
use super::refinement::{Solved, norm, refine};
use crate::control::Watch;
use crate::memory::{Bytes, Scratch};
use crate::message::{Error, Result};
use crate::parallel::with_threads;
use bytemuck::Pod;
use num_complex::{Complex32, Complex64};
use rayon::prelude::*;

/// If refinement with the f32 factors stalls above this relative residual, the matrix is factored in f64.
const ACCEPTABLE_RESIDUAL: f64 = 1e-9;

/// An operator with its LU factors. Each further right-hand side costs O(N²), where the factors cost O(N³).
pub struct Factorization<A> {
    operator: A,
    /// The factors in f32, until they prove too coarse.
    single: Option<Lu<Complex32>>,
    /// The factors in f64, which replace those in f32.
    double: Option<Lu<Complex64>>,
    /// The row-major matrix in f64, if storing it beside the f32 factors is worthwhile and fits.
    stored: Option<Scratch<Complex64>>,
}

impl<A: Operator> Factorization<A> {
    /// Computes the matrix and factors it in f32.
    pub fn new(operator: A, watch: Watch<'_>) -> Result<Self> {
        let size = operator.size();
        // Refinement reads the rows about three times. In a large system, recomputing them costs little beside the LU.
        let is_worth_storing = 20 * size as u64 * operator.row_cost() > lu::cost(size);
        let mut stored = (is_worth_storing && fits_now(peak_bytes(size))).then(|| Scratch::new(size * size)).flatten();
        let single = with_threads(|| factor_in_f32(&operator, stored.as_mut().map(Scratch::values), watch))?;
        Ok(Self { operator, single: Some(single), double: None, stored })
    }

    /// Solves for each right-hand side in `rhs`. If that needs factors in f64, they are kept for later calls.
    pub fn solve(&mut self, rhs: &[Complex64], watch: Watch<'_>) -> Result<Solved> {
        let Self { operator, single, double, stored } = self;
        let (operator, size) = (&*operator, operator.size());
        with_threads(|| {
            if let Some(lu) = single {
                let product = |x: &[Complex64]| multiply(operator, stored.as_deref(), x, watch);
                let solved = refine(rhs, size, product, |rhs| solve_in_f32(lu, rhs, size))?;
                if solved.residual <= ACCEPTABLE_RESIDUAL {
                    return Ok(solved);
                }
            }
            // The f32 factors are freed first, since there may be no room for both.
            *single = None;
            let lu = match double {
                Some(lu) => lu,
                None => double.insert(factor_in_f64(operator, stored.take(), watch)?),
            };
            refine(rhs, size, |x| multiply(operator, None, x, watch), |rhs| lu.solve(rhs))
        })
    }
}

/// Also writes the matrix in f64 to `stored`, if that is given.
fn factor_in_f32(
    operator: &impl Operator,
    stored: Option<&mut [Complex64]>,
    watch: Watch<'_>,
) -> Result<Lu<Complex32>> {
    let (size, mut matrix) = (operator.size(), zero_matrix::<Complex32>(operator)?);
    let fill_both = |(first, rounded): (usize, &mut [Complex32]), rows: &mut [Complex64]| {
        fill(operator, first, rows, watch)
            .map(|()| rounded.iter_mut().zip(rows).for_each(|(rounded, entry)| *rounded = to_f32(*entry)))
    };
    let tasks = row_tasks(matrix.values(), size);
    match stored {
        Some(stored) => tasks.zip(row_tasks(stored, size)).try_for_each(|(task, (_, rows))| fill_both(task, rows))?,
        None => tasks.try_for_each(|task| {
            let mut rows = vec![Complex64::ZERO; task.1.len()];
            fill_both(task, &mut rows)
        })?,
    }
    Lu::new(matrix, size, watch)
}

/// Factors the `stored` matrix in place, or else computes the matrix first.
fn factor_in_f64(
    operator: &impl Operator,
    stored: Option<Scratch<Complex64>>,
    watch: Watch<'_>,
) -> Result<Lu<Complex64>> {
    let matrix = match stored {
        Some(matrix) => matrix,
        None => {
            check_room_for_f64(operator.size())?;
            let mut matrix = zero_matrix(operator)?;
            row_tasks(matrix.values(), operator.size())
                .try_for_each(|(first, rows)| fill(operator, first, rows, watch))?;
            matrix
        }
    };
    Lu::new(matrix, operator.size(), watch)
}

/// Fails if factors in f64 do not fit in memory, which can happen since a solve is admitted for its f32 factors.
fn check_room_for_f64(size: usize) -> Result<()> {
    let bytes = matrix_bytes(size as f64);
    if fits_now(bytes) {
        return Ok(());
    }
    let needed = Bytes(bytes as u64);
    Err(Error::input(format!("{size} unknowns are too ill-conditioned for f32, and f64 needs {needed} of free memory"))
        .help("use fewer and longer segments, or free some memory"))
}

/// Replaces each right-hand side by its solution. Each is normalised first, to bring it into the range of f32.
fn solve_in_f32(lu: &Lu<Complex32>, rhs: &mut [Complex64], size: usize) {
    let scales = Vec::from_iter(rhs.chunks(size).map(|b| norm(b).max(1e-300)));
    let mut scaled = Vec::from_iter(rhs.iter().enumerate().map(|(index, value)| to_f32(value / scales[index / size])));
    lu.solve(&mut scaled);
    for (index, (value, solution)) in rhs.iter_mut().zip(scaled).enumerate() {
        *value = Complex64::new(solution.re.into(), solution.im.into()) * scales[index / size];
    }
}

fn to_f32(value: Complex64) -> Complex32 {
    Complex32::new(value.re as f32, value.im as f32)
}

fn zero_matrix<T: Pod>(operator: &impl Operator) -> Result<Scratch<T>> {
    Scratch::new(operator.size().pow(2)).ok_or_else(|| operator.out_of_memory())
}

/// Divides a row-major matrix among threads. Each task gets the number of its first row, and its rows.
fn row_tasks<T: Send>(matrix: &mut [T], size: usize) -> impl IndexedParallelIterator<Item = (usize, &mut [T])> {
    (0..size).into_par_iter().step_by(TASK_ROWS).zip(matrix.par_chunks_mut(TASK_ROWS * size))
}

/// Computes rows, and counts them as progress.
fn fill(operator: &impl Operator, first: usize, rows: &mut [Complex64], watch: Watch<'_>) -> Result<()> {
    operator.rows(first, rows)?;
    watch.step(operator.row_cost() * (rows.len() / operator.size()) as u64)
}
