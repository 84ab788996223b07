//! faer's LU, a panel at a time, so that it can be watched and stopped and gives the same bits on any threads.
//!
//! The matrix lies row after row, so faer sees its transpose, and pivots among the unknowns.

use crate::control::Watch;
use crate::message::Result;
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

/// Wider panels multiply faster, and narrower ones share better among threads.
const PANEL: usize = 128;
/// Complex multiplications in the time of one point of a map.
const POINT: usize = 160;

/// The rows that a panel's pivots move: where each goes, and where it comes from.
type Moves = Vec<(usize, usize)>;

pub struct Lu<'a, T> {
    factors: MatRef<'a, T>,
    moves: Vec<Moves>,
}

/// About the points that a matrix of this `size` takes as long as.
pub fn effort(size: usize) -> u64 {
    (size as u64).pow(3) / (3 * POINT as u64)
}

impl<'a, T: ComplexField + Copy> Lu<'a, T> {
    pub fn new(rows: &'a mut [T], size: usize, watch: Watch<'_>) -> Result<Self> {
        let mut moves = vec![factor(&mut rows[..PANEL.min(size) * size], size, 0)];
        for start in (PANEL..size).step_by(PANEL) {
            let (done, rest) = rows.split_at_mut(start * size);
            let top = start - PANEL;
            let panel = MatRef::from_column_major_slice(&done[top * size..], size, PANEL).get(top.., ..);
            let (next, later) = rest.split_at_mut(PANEL.min(size - start) * size);
            let update = |block: &mut [T]| {
                eliminate(panel, &moves[moves.len() - 1], block, size);
                watch.step(((size - start) * PANEL * (block.len() / size) / POINT) as u64)
            };
            // The next panel is factored while the other threads go on with this one.
            let (next, later) = rayon::join(
                || update(next).map(|()| factor(next, size, start)),
                || later.par_chunks_mut(PANEL * size).with_max_len(1).try_for_each(update),
            );
            moves.push(later.and(next)?);
        }
        Ok(Self { factors: MatRef::from_column_major_slice(rows, size, size), moves })
    }

    /// Turns each of the right sides, which follow each other in `sides`, into its solution.
    pub fn solve(&self, sides: &mut [T]) {
        let size = self.factors.nrows();
        let count = sides.len() / size;
        solve_lower_triangular_in_place(
            self.factors.transpose(),
            MatMut::from_column_major_slice_mut(sides, size, count),
            Par::Seq,
        );
        for (number, moves) in self.moves.iter().enumerate().rev() {
            let (top, width) = (number * PANEL, PANEL.min(size - number * PANEL));
            let (square, below) = self.factors.get(top.., top..top + width).split_at_row(width);
            let all = MatMut::from_column_major_slice_mut(sides, size, count);
            let (mut own, later) = all.get_mut(top.., ..).split_at_row_mut(width);
            matmul(own.rb_mut(), Accum::Add, below.transpose(), later.rb(), from_f64::<T>(-1.0), Par::Seq);
            solve_unit_upper_triangular_in_place(square.transpose(), own, Par::Seq);
            permute(sides, size, moves.iter().map(|&(to, from)| (from, to)));
        }
    }
}

/// Factors the columns of `block` from the row `top` down.
fn factor<T: ComplexField>(block: &mut [T], size: usize, top: usize) -> Moves {
    let (height, width) = (size - top, block.len() / size);
    let (mut order, mut inverse) = (vec![0_usize; height], vec![0_usize; height]);
    let mut scratch = MemBuffer::new(lu_in_place_scratch::<usize, T>(height, width, Par::Seq, Default::default()));
    let panel = MatMut::from_column_major_slice_mut(block, size, width).get_mut(top.., ..);
    lu_in_place(panel, &mut order, &mut inverse, Par::Seq, MemStack::new(&mut scratch), Default::default());
    order.into_iter().enumerate().filter(|(to, from)| to != from).map(|(to, from)| (top + to, top + from)).collect()
}

/// Applies a factored `panel` to the columns of a `block` to its right.
fn eliminate<T: ComplexField + Copy>(panel: MatRef<'_, T>, moves: &Moves, block: &mut [T], size: usize) {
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
