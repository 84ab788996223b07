//! Tensor-product Chebyshev interpolation from one block's samples to another's, one axis at a time, by the barycentric
//! formula.

use crate::fields::geometry::{Block, chebyshev_nodes};

/// One axis of an interpolation: `output[row][k] = Σ input[n][row] · weights[n][k]`.
///
/// A pass moves its axis from first to last, so after all of them the values are in C order again.
pub struct Pass {
    pub nodes: usize,
    pub rows: usize,
    pub columns: usize,
    /// The number of weights for each node, of which those past `columns` are 0.
    pub stride: usize,
    pub axis: usize,
}

/// The passes that interpolate from `parent` to `child`; the last runs along the rows. Strides are multiples of
/// `lanes`.
#[inline(always)]
pub fn passes(parent: &Block, child: &Block, lanes: usize) -> Vec<Pass> {
    let (mut values, row_axis) = (parent.points(), child.row_axis);
    let mut passes = Vec::with_capacity(3);
    for axis in 0..=row_axis {
        let (nodes, columns) = (parent.counts()[axis], child.counts()[axis]);
        if nodes > 1 || axis == row_axis {
            let (rows, stride) = (values / nodes, columns.next_multiple_of(lanes));
            passes.push(Pass { nodes, rows, columns, stride, axis });
            values = rows * columns;
        }
    }
    passes
}

/// The interpolation matrix of one pass. The barycentric formula is Theorem 5.1 of Trefethen, *Approximation Theory and
/// Approximation Practice*, with the weights of Chebfun's `chebtech1.barywts`.
#[inline(always)]
pub fn weights(parent: &Block, child: &Block, &Pass { axis, stride, .. }: &Pass) -> Vec<f32> {
    let (from, to) = (&parent.samples[axis], &child.samples[axis]);
    let (nodes, columns) = (from.offsets.len(), to.offsets.len());
    let mut weights = vec![0.0; nodes * stride];
    if let Some(parent_first) = from.first_index {
        let skipped = to.first_index.expect("the planner keeps grid points below grid points") - parent_first;
        for column in 0..columns {
            weights[(skipped + column) * stride + column] = 1.0;
        }
        return weights;
    }

    // The barycentric formula. A point exactly on a node is moved off it by far less than rounding.
    let shift = to.middle - from.middle;
    let nudge = from.offsets[0].abs() * 1e-30;
    let mut terms = vec![0.0; nodes * columns];
    let mut sums = vec![0.0; columns];
    for (node, terms) in terms.chunks_exact_mut(columns).enumerate() {
        let weight = chebyshev_nodes(nodes)[node].0 * if node % 2 == 0 { 1.0 } else { -1.0 };
        for ((term, sum), offset) in terms.iter_mut().zip(&mut sums).zip(&to.offsets) {
            *term = weight / (offset + shift - from.offsets[node] + nudge);
            *sum += *term;
        }
    }
    sums.iter_mut().for_each(|sum| *sum = 1.0 / *sum);
    for (weights, terms) in weights.chunks_exact_mut(stride).zip(terms.chunks_exact(columns)) {
        for ((weight, term), per_sum) in weights.iter_mut().zip(terms).zip(&sums) {
            let share = term * per_sum;
            *weight = if share.abs() < 1e-12 { 0.0 } else { share as f32 };
        }
    }
    weights
}
