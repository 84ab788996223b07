//! What a formulation supplies to a solve.

use super::circuit::Circuit;
use super::incident::Incident;
use crate::control::Watch;
use crate::currents::mesh::WireMesh;
use crate::message::Result;
use crate::physics::Current;
use crate::solve::{Factorization, Solved};
use num_complex::Complex64;

/// The linear system of one structure at one frequency.
pub trait System {
    fn circuit(&self) -> &Circuit;

    /// The segments that carry the [`Self::currents`].
    fn mesh(&self) -> &WireMesh;

    /// The voltage that an incident field puts in each row of the wires.
    fn incident_voltages(&self, incident: &Incident<'_>, watch: Watch<'_>) -> Result<Vec<Complex64>>;

    /// The unknowns for each right-hand side in `rhs`. `kept` is as for [`solve`](crate::solve::solve).
    fn solve(&self, rhs: &[Complex64], kept: Option<&mut Option<Factorization>>, watch: Watch<'_>) -> Result<Solved>;

    /// Each segment's length and current.
    fn currents(&self, unknowns: &[Complex64]) -> Vec<(f64, Current)>;

    /// For each row of the wires, the current on which that row's voltage does work.
    fn tested_currents(&self, unknowns: &[Complex64]) -> Vec<Complex64>;
}
