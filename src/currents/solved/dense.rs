//! Solving a dense system to f64's accuracy: by refining an f32 factorisation, or else by one in f64.

use super::lu::{self, Lu};
use crate::antenna::structure::{fits, matrix_bytes, too_large};
use crate::control::Watch;
use crate::memory::Scratch;
use crate::message::Result;
use crate::parallel::{locked, with_threads};
use bytemuck::Pod;
use faer::linalg::matmul::matmul;
use faer::{Accum, MatMut, MatRef, Par};
use num_complex::{Complex32, Complex64};
use rayon::prelude::*;
use std::sync::Mutex;

/// The rows in one thread's task: whole SIMD vectors on any machine.
const ROWS: usize = 32;
/// Refinement ends at this residual, and has failed if it stalls above the second.
const REFINED: [f64; 2] = [1e-10, 1e-9];
/// A larger system keeps all cores busy, so no two are solved at once, and a sweep needs the memory of one.
const SMALL: usize = 600;
static TURN: Mutex<()> = Mutex::new(());

/// Writes whole rows from the one with the given number on, over zeros.
pub type Rows<'a> = &'a (dyn Fn(usize, &mut [Complex64]) -> Result<()> + Sync);

pub struct System<'a> {
    pub size: usize,
    pub rows: Rows<'a>,
    /// What one row takes, in points of a map.
    pub row_effort: u64,
    pub watch: Watch<'a>,
}

pub fn effort(size: usize, row_effort: u64) -> u64 {
    size as u64 * row_effort + lu::effort(size)
}

fn norm(vector: &[Complex64]) -> f64 {
    vector.iter().map(Complex64::norm_sqr).sum::<f64>().sqrt()
}

fn narrowed(value: Complex64) -> Complex32 {
    Complex32::new(value.re as f32, value.im as f32)
}

/// Each side is scaled into the range of f32.
fn solve_narrowed(lu: &Lu<'_, Complex32>, sides: &mut [Complex64], size: usize) {
    let scales = Vec::from_iter(sides.chunks(size).map(|side| norm(side).max(1e-300)));
    let mut steps =
        Vec::from_iter(sides.iter().enumerate().map(|(index, value)| narrowed(value / scales[index / size])));
    lu.solve(&mut steps);
    for (index, (side, step)) in sides.iter_mut().zip(steps).enumerate() {
        *side = Complex64::new(step.re.into(), step.im.into()) * scales[index / size];
    }
}

impl System<'_> {
    /// The solutions for `sides`, which follow each other, and the largest residual as a part of its side.
    pub fn solve(&self, sides: &[Complex64]) -> Result<(Vec<Complex64>, f64)> {
        // A thread of a pool that waited here could be keeping the turn's holder from its own tasks.
        let _turn = (self.size > SMALL && rayon::current_thread_index().is_none()).then(|| locked(&TURN));
        with_threads(|| self.solve_in_turn(sides))
    }

    fn solve_in_turn(&self, sides: &[Complex64]) -> Result<(Vec<Complex64>, f64)> {
        let size = self.size;
        // Refinement reads the rows about three times. In a large system, making them again costs little beside the LU.
        let is_worth_keeping = 20 * size as u64 * self.row_effort > lu::effort(size);
        let has_room = || fits(1.5 * matrix_bytes(size as f64));
        let mut kept = (is_worth_keeping && has_room()).then(|| Scratch::new(size * size)).flatten();
        let solved = self.solve_in_f32(sides, kept.as_mut().map(Scratch::values))?;
        if solved.1 <= REFINED[1] {
            return Ok(solved);
        }

        // For a very small loop f32 is too coarse.
        let mut matrix = match kept {
            Some(matrix) => matrix,
            None => {
                let mut matrix = self.matrix()?;
                self.tasks(matrix.values()).try_for_each(|(first, rows)| self.fill(first, rows))?;
                matrix
            }
        };
        let lu = Lu::new(matrix.values(), size, self.watch)?;
        self.refine(sides, None, |sides| lu.solve(sides))
    }

    /// Leaves the matrix in `kept`, if there is one.
    fn solve_in_f32(&self, sides: &[Complex64], mut kept: Option<&mut [Complex64]>) -> Result<(Vec<Complex64>, f64)> {
        let mut copy = self.matrix::<Complex32>()?;
        let fill = |(first, copy): (usize, &mut [Complex32]), rows: &mut [Complex64]| {
            self.fill(first, rows)
                .map(|()| copy.iter_mut().zip(rows).for_each(|(copy, entry)| *copy = narrowed(*entry)))
        };
        let tasks = self.tasks(copy.values());
        match &mut kept {
            Some(matrix) => tasks.zip(self.tasks(matrix)).try_for_each(|(task, (_, rows))| fill(task, rows))?,
            None => tasks.try_for_each(|task| {
                let mut rows = vec![Complex64::ZERO; task.1.len()];
                fill(task, &mut rows)
            })?,
        }
        let lu = Lu::new(copy.values(), self.size, self.watch)?;
        self.refine(sides, kept.as_deref(), |sides| solve_narrowed(&lu, sides, self.size))
    }

    fn matrix<T: Pod>(&self) -> Result<Scratch<T>> {
        Scratch::new(self.size * self.size).ok_or_else(|| too_large(self.size as f64))
    }

    /// Each thread's rows, with the number of the first.
    fn tasks<'m, T: Send>(&self, matrix: &'m mut [T]) -> impl IndexedParallelIterator<Item = (usize, &'m mut [T])> {
        (0..self.size).into_par_iter().step_by(ROWS).zip(matrix.par_chunks_mut(ROWS * self.size))
    }

    fn fill(&self, first: usize, rows: &mut [Complex64]) -> Result<()> {
        (self.rows)(first, rows)?;
        self.watch.step(self.row_effort * (rows.len() / self.size) as u64)
    }

    /// Solves for what is left of `sides` again and again, while that helps.
    fn refine(
        &self,
        sides: &[Complex64],
        kept: Option<&[Complex64]>,
        solve: impl Fn(&mut [Complex64]) + Sync,
    ) -> Result<(Vec<Complex64>, f64)> {
        let (mut solutions, mut residuals, mut last) = (vec![Complex64::ZERO; sides.len()], sides.to_vec(), f64::MAX);
        loop {
            residuals.par_chunks_mut(ROWS * self.size).for_each(&solve);
            solutions.iter_mut().zip(residuals).for_each(|(solution, step)| *solution += step);
            residuals = self.residuals(sides, &solutions, kept)?;
            let worst = self.worst(&residuals, sides);
            if worst <= REFINED[0] || worst > last / 8.0 {
                return Ok((solutions, worst));
            }
            last = worst;
        }
    }

    /// Unless the matrix is `kept`, its rows are made again.
    fn residuals(
        &self,
        sides: &[Complex64],
        solutions: &[Complex64],
        kept: Option<&[Complex64]>,
    ) -> Result<Vec<Complex64>> {
        let (size, count) = (self.size, sides.len() / self.size);
        let (solutions, mut products) = (MatRef::from_column_major_slice(solutions, size, count), sides.to_vec());
        products.par_chunks_mut(ROWS * count).enumerate().with_min_len(4).try_for_each(|(task, products)| {
            let (first, height, mut made) = (task * ROWS, products.len() / count, Vec::new());
            let rows = match kept {
                Some(matrix) => &matrix[first * size..][..height * size],
                None => {
                    made.resize(height * size, Complex64::ZERO);
                    (self.rows)(first, &mut made)?;
                    &made
                }
            };
            let rows = MatRef::from_row_major_slice(rows, height, size);
            let products = MatMut::from_row_major_slice_mut(products, height, count);
            matmul(products, Accum::Replace, rows, solutions, Complex64::ONE, Par::Seq);
            self.watch.step(0)
        })?;
        Ok(sides.iter().enumerate().map(|(index, side)| side - products[index % size * count + index / size]).collect())
    }

    /// Infinite if any is NaN.
    fn worst(&self, residuals: &[Complex64], sides: &[Complex64]) -> f64 {
        let shares = residuals
            .chunks(self.size)
            .zip(sides.chunks(self.size))
            .map(|(left, side)| norm(left) / norm(side).max(1e-300));
        shares.fold(0.0, |worst, share| if share.is_nan() { f64::INFINITY } else { share.max(worst) })
    }
}
