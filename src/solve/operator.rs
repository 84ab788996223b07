//! A square complex matrix that computes its rows on demand, and its products with vectors.

use super::layout::{Layout, TASK_ROWS};
use crate::control::Watch;
use crate::message::{Error, Result};
use faer::linalg::matmul::matmul;
use faer::reborrow::ReborrowMut;
use faer::{Accum, MatMut, MatRef, Par};
use num_complex::Complex64;
use rayon::prelude::*;
use std::ops::Range;

/// The most threads that share a product. The number is fixed, since each adds up a part of every sum.
const MOST_PRODUCT_PARTS: usize = 16;
/// The fewest rows that are worth a thread in a product.
const FEWEST_ROWS_IN_PART: usize = 256;

/// The matrix A of a linear system. It need not be stored, so its rows may be asked for more than once.
pub trait Operator: Sync {
    /// The number of rows, and of columns.
    fn size(&self) -> usize;

    /// Whether A equals its transpose. Only its lower triangle is then read.
    fn is_symmetric(&self) -> bool;

    /// Writes rows, from number `first` on, into `rows`, which holds zeros. Each has room for `width` entries: the whole
    /// row, or for a symmetric matrix at least its part up to the diagonal.
    fn rows(&self, first: usize, width: usize, rows: &mut [Complex64]) -> Result<()>;

    /// The estimated cost of computing one row.
    fn row_cost(&self) -> u64;

    /// The error to give if the matrix does not fit in memory, in terms of the problem that it comes from.
    fn out_of_memory(&self) -> Error;
}

/// How the matrix of `operator` is stored.
pub fn layout(operator: &impl Operator) -> Layout {
    Layout::new(operator.size(), operator.is_symmetric())
}

/// Computes one task's `rows` into `entries`, which holds zeros. Those of a symmetric matrix are then right as far as
/// the column `rows.end`.
pub fn compute(operator: &impl Operator, rows: Range<usize>, entries: &mut [Complex64]) -> Result<()> {
    let width = entries.len() / rows.len();
    operator.rows(rows.start, width, entries)?;
    for row in (0..rows.len()).filter(|_| operator.is_symmetric()) {
        (0..row)
            .for_each(|above| entries[above * width + rows.start + row] = entries[row * width + rows.start + above]);
    }
    Ok(())
}

/// A x for each x in `vectors`. The rows are read from the `stored` matrix, or else computed again.
pub fn multiply(
    operator: &impl Operator,
    stored: Option<&[Complex64]>,
    vectors: &[Complex64],
    watch: Watch<'_>,
) -> Result<Vec<Complex64>> {
    let (layout, count) = (layout(operator), vectors.len() / operator.size());
    let columns = MatRef::from_column_major_slice(vectors, layout.size, count);
    let parts = (layout.size / FEWEST_ROWS_IN_PART).clamp(1, MOST_PRODUCT_PARTS);
    let part_of_product = |part: usize| {
        let (mut sums, mut computed) = (vec![Complex64::ZERO; vectors.len()], Vec::new());
        let mut products = MatMut::from_column_major_slice_mut(&mut sums, layout.size, count);
        for rows in layout.ranges(TASK_ROWS).skip(part).step_by(parts) {
            let span = layout.start(rows.start)..layout.start(rows.end);
            let entries = match stored {
                Some(matrix) => &matrix[span],
                None => {
                    computed.clear();
                    computed.resize(span.len(), Complex64::ZERO);
                    compute(operator, rows.clone(), &mut computed)?;
                    &computed
                }
            };
            let entries = MatRef::from_row_major_slice(entries, rows.len(), layout.width(rows.start));
            let mut add = |to: Range<usize>, block: MatRef<'_, Complex64>, from: Range<usize>| {
                let sums = products.rb_mut().get_mut(to, ..);
                matmul(sums, Accum::Add, block, columns.get(from, ..), Complex64::ONE, Par::Seq);
            };
            let end = if layout.is_symmetric { rows.end } else { layout.size };
            add(rows.clone(), entries.get(.., ..end), 0..end);
            if layout.is_symmetric {
                add(0..rows.start, entries.get(.., ..rows.start).transpose(), rows);
            }
            watch.step(0)?;
        }
        Ok(sums)
    };
    let parts: Vec<Vec<Complex64>> = (0..parts).into_par_iter().map(part_of_product).collect::<Result<_>>()?;
    Ok((0..vectors.len()).map(|index| parts.iter().map(|part| part[index]).sum()).collect())
}
