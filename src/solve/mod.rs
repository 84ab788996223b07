//! Dense complex linear systems A x = b, solved by LU or LDLᵀ factorisation with mixed-precision iterative refinement.
//!
//! An [`Operator`] supplies the rows of A. A [`Factorization`] of it can be kept, and solves any number of right-hand
//! sides. [`solve`] factors and solves, after waiting for the cores and the memory that this needs. [`KeptFactors`] holds
//! factors between the frames of a sweep.
//!
//! Several vectors are passed as one slice, in which they follow each other. Costs are in the unit of
//! [`Progress`](crate::Progress): the time that one point of a field map takes.

mod layout;
mod lu;
mod operator;

mod admission;
mod ldlt;
mod refinement;

mod factorization;
mod kept;
#[cfg(test)]
mod tests;

pub use admission::{available_to_one_solve, fits_alone, least_bytes};
pub use factorization::Factorization;
pub use kept::KeptFactors;
pub use operator::Operator;
pub use refinement::Solved;

use crate::control::Watch;
use crate::fault::Fault;
use crate::message::Result;
use num_complex::Complex64;

/// Solves A x = b for each right-hand side b in `rhs`.
///
/// `kept` is a place for the factors of A, which are made if it has none yet. With no place they are freed.
pub fn solve(
    operator: &impl Operator,
    rhs: &[Complex64],
    kept: Option<&mut Option<Factorization>>,
    watch: Watch<'_>,
) -> Result<Solved> {
    if let Some(Some(factors)) = kept {
        return factors.solve(operator, rhs, watch);
    }
    if Fault::injected() == Some(Fault::LoudSolve) {
        eprintln!("solving currents");
    }
    admission::run(operator, watch, || {
        let mut factors = Factorization::new(operator, kept.is_some(), watch)?;
        let solved = factors.solve(operator, rhs, watch)?;
        if let Some(place) = kept {
            *place = Some(factors);
        }
        Ok(solved)
    })
}

/// The estimated cost of filling and factoring a matrix of `size` rows that each take `row_cost`.
pub fn cost(size: usize, row_cost: u64, is_symmetric: bool) -> u64 {
    size as u64 * row_cost + factorization::cost(size, is_symmetric)
}
