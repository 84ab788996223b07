//! Block LDLᵀ factorisation of a complex symmetric matrix, which takes half the work and memory of LU.
//!
//! D is block diagonal, and each of its blocks is factored by LU with partial pivoting. There is no pivoting between
//! blocks, so the leading principal submatrices must not be singular. Refinement shows whether the factors are good.
//! Golub and Van Loan, *Matrix Computations*, "Block LU" and "The LDLᵀ factorization".

use super::layout::Layout;
use super::lu::MULTIPLICATIONS_PER_POINT;
use crate::control::Watch;
use crate::memory::Scratch;
use crate::message::Result;
use bytemuck::Pod;
use faer::linalg::matmul::matmul;
use faer::linalg::solvers::{PartialPivLu, Solve};
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::traits::ComplexField;
use faer::traits::math_utils::from_f64;
use faer::{Accum, Mat, MatMut, MatRef, Par};
use rayon::prelude::*;
use std::ops::Range;

/// A smaller matrix is factored on one thread, since waking others would take longer.
const FEWEST_ROWS_FOR_THREADS: usize = 400;

/// L in the place of the matrix, and the factors of each block of D.
pub struct Ldlt<T> {
    lower: Scratch<T>,
    layout: Layout,
    pivots: Vec<PartialPivLu<T>>,
}

impl<T: ComplexField + Pod> Ldlt<T> {
    /// Factors the lower triangle of `matrix` in place, on the current rayon pool.
    pub fn new(mut matrix: Scratch<T>, layout: Layout, watch: Watch<'_>) -> Result<Self> {
        // A row-major panel is a column-major block column of the upper triangle, which is how faer is given it.
        let as_columns =
            |(rows, entries): (Range<usize>, _)| MatMut::from_column_major_slice_mut(entries, rows.end, rows.len());
        let mut panels = Vec::from_iter(layout.panels(matrix.values()).into_iter().map(as_columns));
        let mut multipliers = Mat::<T>::zeros(layout.size, panels[0].ncols());
        let least_in_task = if layout.size < FEWEST_ROWS_FOR_THREADS { panels.len() } else { 1 };
        let mut pivots = Vec::new();
        for (number, pivot_rows) in layout.panel_ranges().enumerate() {
            let (done, later) = panels.split_at_mut(number + 1);
            let block = done[number].rb().get(pivot_rows.clone(), ..);
            let pivot = Mat::from_fn(block.nrows(), block.ncols(), |i, j| block[(i.min(j), i.max(j))]).partial_piv_lu();

            let blocks = multipliers.get_mut(pivot_rows.end.., ..).transpose_mut();
            let blocks = Vec::from_iter(later.iter().scan(Some(blocks), |rest, panel| {
                let (own, others) = rest.take()?.split_at_col_mut(panel.ncols());
                *rest = Some(others);
                Some((own, panel.rb().get(pivot_rows.clone(), ..)))
            }));
            blocks.into_par_iter().with_min_len(least_in_task).for_each(|(mut own, entries)| {
                own.copy_from(entries);
                pivot.solve_in_place(own);
            });

            let update = |panel: &mut MatMut<'_, T>| {
                let (end, width) = (panel.nrows(), panel.ncols());
                let (above, trailing) = panel.rb_mut().split_at_row_mut(pivot_rows.end);
                let (mut entries, left) =
                    (above.get_mut(pivot_rows.start.., ..), multipliers.get(pivot_rows.end..end, ..));
                matmul(trailing, Accum::Add, left, entries.rb(), from_f64::<T>(-1.0), Par::Seq);
                entries.copy_from(multipliers.get(end - width..end, ..).transpose());
                watch.step((left.nrows() * left.ncols() * width / MULTIPLICATIONS_PER_POINT) as u64)
            };
            // The longest panels go first, so that the threads finish together.
            later.par_iter_mut().rev().with_max_len(1).with_min_len(least_in_task).try_for_each(update)?;
            pivots.push(pivot);
        }
        Ok(Self { lower: matrix, layout, pivots })
    }

    /// Replaces each right-hand side in `rhs` by its solution, by forward and back substitution.
    pub fn solve(&self, rhs: &mut [T]) {
        let (count, minus_one) = (rhs.len() / self.layout.size, from_f64::<T>(-1.0));
        let mut all = MatMut::from_column_major_slice_mut(rhs, self.layout.size, count);
        let left_of_diagonal = |rows: &Range<usize>| {
            let entries = &self.lower[self.layout.start(rows.start)..self.layout.start(rows.end)];
            MatRef::from_row_major_slice(entries, rows.len(), rows.end).get(.., ..rows.start)
        };
        for rows in self.layout.panel_ranges() {
            let (earlier, own) = all.rb_mut().get_mut(..rows.end, ..).split_at_row_mut(rows.start);
            matmul(own, Accum::Add, left_of_diagonal(&rows), earlier.rb(), minus_one, Par::Seq);
        }
        for (rows, pivot) in self.layout.panel_ranges().zip(&self.pivots) {
            pivot.solve_in_place(all.rb_mut().get_mut(rows, ..));
        }
        for rows in self.layout.panel_ranges().rev() {
            let (earlier, own) = all.rb_mut().get_mut(..rows.end, ..).split_at_row_mut(rows.start);
            matmul(earlier, Accum::Add, left_of_diagonal(&rows).transpose(), own.rb(), minus_one, Par::Seq);
        }
    }
}
