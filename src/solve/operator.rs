//! A square complex matrix that computes its rows on demand, and its products with vectors.

use crate::control::Watch;
use crate::message::{Error, Result};
use faer::linalg::matmul::matmul;
use faer::{Accum, MatMut, MatRef, Par};
use num_complex::Complex64;
use rayon::prelude::*;

/// The rows in one thread's task. This is a whole number of SIMD vectors on any machine.
pub const TASK_ROWS: usize = 32;

/// The matrix A of a linear system. It need not be stored, so its rows may be asked for more than once.
pub trait Operator: Sync {
    /// The number of rows, and of columns.
    fn size(&self) -> usize;

    /// Writes whole rows, from number `first` on, into `rows`, which holds zeros.
    fn rows(&self, first: usize, rows: &mut [Complex64]) -> Result<()>;

    /// The estimated cost of computing one row.
    fn row_cost(&self) -> u64;

    /// The error to give if the matrix does not fit in memory, in terms of the problem that it comes from.
    fn out_of_memory(&self) -> Error;
}

impl<A: Operator> Operator for &A {
    fn size(&self) -> usize {
        (**self).size()
    }

    fn rows(&self, first: usize, rows: &mut [Complex64]) -> Result<()> {
        (**self).rows(first, rows)
    }

    fn row_cost(&self) -> u64 {
        (**self).row_cost()
    }

    fn out_of_memory(&self) -> Error {
        (**self).out_of_memory()
    }
}

/// A x for each x in `vectors`. The rows are read from the row-major `stored` matrix, or else computed again.
pub fn multiply(
    operator: &impl Operator,
    stored: Option<&[Complex64]>,
    vectors: &[Complex64],
    watch: Watch<'_>,
) -> Result<Vec<Complex64>> {
    let (size, count) = (operator.size(), vectors.len() / operator.size());
    let mut row_major = vec![Complex64::ZERO; vectors.len()];
    let columns = MatRef::from_column_major_slice(vectors, size, count);
    row_major.par_chunks_mut(TASK_ROWS * count).enumerate().with_min_len(4).try_for_each(|(task, products)| {
        let (first, height, mut computed) = (task * TASK_ROWS, products.len() / count, Vec::new());
        let rows = match stored {
            Some(matrix) => &matrix[first * size..][..height * size],
            None => {
                computed.resize(height * size, Complex64::ZERO);
                operator.rows(first, &mut computed)?;
                &computed
            }
        };
        let rows = MatRef::from_row_major_slice(rows, height, size);
        let products = MatMut::from_row_major_slice_mut(products, height, count);
        matmul(products, Accum::Replace, rows, columns, Complex64::ONE, Par::Seq);
        watch.step(0)
    })?;
    Ok((0..vectors.len()).map(|index| row_major[index % size * count + index / size]).collect())
}
