//! Blocked right-looking LU factorisation with partial pivoting, built on faer's kernels.
//!
//! The matrix is factored one panel at a time, so that the work can be watched and cancelled, and so that the bits of
//! the result do not depend on the number of threads.
//!
//! The matrix is stored row-major, so faer sees its transpose and pivots among the unknowns. Rows and columns in this
//! file are those of the transpose.

use crate::control::Watch;
use crate::memory::Scratch;
use crate::message::Result;
use bytemuck::Pod;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::lu::partial_pivoting::factor::{lu_in_place, lu_in_place_scratch};
use faer::linalg::matmul::matmul;
use faer::linalg::triangular_solve::{
    solve_lower_triangular_in_place, solve_unit_lower_triangular_in_place, solve_unit_upper_triangular_in_place,
};
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::traits::ComplexField;
use faer::traits::math_utils::from_f64;
use faer::{Accum, MatMut, MatRef, Par};
use rayon::prelude::*;

/// The columns in a panel. Wider panels multiply faster, and narrower ones divide better among threads.
const PANEL: usize = 128;
/// The complex multiplications that take as long as one point of a field map.
pub const MULTIPLICATIONS_PER_POINT: usize = 160;

/// The rows that a panel's pivoting moves, each as its destination and its origin.
type Permutation = Vec<(usize, usize)>;

/// The L and U factors in the place of the matrix, and the permutation of each panel.
pub struct Lu<T> {
    factors: Scratch<T>,
    size: usize,
    permutations: Vec<Permutation>,
}

impl<T: ComplexField + Pod> Lu<T> {
    /// Factors the row-major `matrix` in place, on the current rayon pool.
    pub fn new(mut matrix: Scratch<T>, size: usize, watch: Watch<'_>) -> Result<Self> {
        let rows = matrix.values();
        let mut permutations = vec![factor_panel(&mut rows[..PANEL.min(size) * size], size, 0)];
        for start in (PANEL..size).step_by(PANEL) {
            let (done, rest) = rows.split_at_mut(start * size);
            let top = start - PANEL;
            let panel = MatRef::from_column_major_slice(&done[top * size..], size, PANEL).get(top.., ..);
            let (next, later) = rest.split_at_mut(PANEL.min(size - start) * size);
            let update = |block: &mut [T]| {
                eliminate(panel, &permutations[permutations.len() - 1], block, size);
                watch.step(((size - start) * PANEL * (block.len() / size) / MULTIPLICATIONS_PER_POINT) as u64)
            };
            // Look-ahead: the next panel is factored while the other threads apply this one to the rest.
            let (next, later) = rayon::join(
                || update(next).map(|()| factor_panel(next, size, start)),
                || later.par_chunks_mut(PANEL * size).with_max_len(1).try_for_each(update),
            );
            permutations.push(later.and(next)?);
        }
        Ok(Self { factors: matrix, size, permutations })
    }

    /// Replaces each right-hand side in `rhs` by its solution, by forward and back substitution.
    pub fn solve(&self, rhs: &mut [T]) {
        let (size, factors) = (self.size, MatRef::from_column_major_slice(&self.factors, self.size, self.size));
        let count = rhs.len() / size;
        solve_lower_triangular_in_place(
            factors.transpose(),
            MatMut::from_column_major_slice_mut(rhs, size, count),
            Par::Seq,
        );
        for (number, moves) in self.permutations.iter().enumerate().rev() {
            let (top, width) = (number * PANEL, PANEL.min(size - number * PANEL));
            let (square, below) = factors.get(top.., top..top + width).split_at_row(width);
            let all = MatMut::from_column_major_slice_mut(rhs, size, count);
            let (mut own, later) = all.get_mut(top.., ..).split_at_row_mut(width);
            matmul(own.rb_mut(), Accum::Add, below.transpose(), later.rb(), from_f64::<T>(-1.0), Par::Seq);
            solve_unit_upper_triangular_in_place(square.transpose(), own, Par::Seq);
            permute(rhs, size, moves.iter().map(|&(to, from)| (from, to)));
        }
    }
}

/// Factors the columns of `block` from the row `top` down.
fn factor_panel<T: ComplexField>(block: &mut [T], size: usize, top: usize) -> Permutation {
    let (height, width) = (size - top, block.len() / size);
    let (mut order, mut inverse) = (vec![0_usize; height], vec![0_usize; height]);
    let mut scratch = MemBuffer::new(lu_in_place_scratch::<usize, T>(height, width, Par::Seq, Default::default()));
    let panel = MatMut::from_column_major_slice_mut(block, size, width).get_mut(top.., ..);
    lu_in_place(panel, &mut order, &mut inverse, Par::Seq, MemStack::new(&mut scratch), Default::default());
    order.into_iter().enumerate().filter(|(to, from)| to != from).map(|(to, from)| (top + to, top + from)).collect()
}

/// Applies a factored `panel` to the columns of a `block` to its right: the trailing update.
fn eliminate<T: ComplexField + Copy>(panel: MatRef<'_, T>, moves: &Permutation, block: &mut [T], size: usize) {
    permute(block, size, moves.iter().copied());
    let (width, (square, below)) = (block.len() / size, panel.split_at_row(PANEL));
    let columns = MatMut::from_column_major_slice_mut(block, size, width);
    let (mut upper, lower) = columns.get_mut(size - panel.nrows().., ..).split_at_row_mut(PANEL);
    solve_unit_lower_triangular_in_place(square, upper.rb_mut(), Par::Seq);
    matmul(lower, Accum::Add, below, upper.rb(), from_f64::<T>(-1.0), Par::Seq);
}

fn permute<T: Copy>(columns: &mut [T], size: usize, moves: impl Iterator<Item = (usize, usize)> + Clone) {
    let mut taken = Vec::new();
    for column in columns.chunks_exact_mut(size) {
        taken.extend(moves.clone().map(|(_, from)| column[from]));
        moves.clone().zip(taken.drain(..)).for_each(|((to, _), value)| column[to] = value);
    }
}
