//! Step 5, applying the operator: the solver plans, computes and checks each tile, into memory or into a stream.

mod calibration;
mod field;
mod solver;
mod stream;

pub use field::Field;
pub use solver::Solver;
