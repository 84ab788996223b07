//! NEC-2's formulation of the method of moments: the thin-wire electric field integral equation, with a three-term
//! sinusoidal basis and point matching at the centre of each segment.
//!
//! Burke and Poggio, *Numerical Electromagnetics Code*, Part I.

mod junction;
mod limits;

mod basis;
mod kernel;
mod screen;
mod sommerfeld;

mod fill;
#[cfg(test)]
mod tests;

pub use junction::{charge_share, end_cap_factor};
pub use limits::{Limits, imbalance_remedy};

use super::circuit::Circuit;
use super::incident::Incident;
use super::system::System;
use crate::antenna::structure::{Structure, too_large};
use crate::control::Watch;
use crate::currents::mesh::WireMesh;
use crate::message::{Error, Result};
use crate::physics::ground::{Terrain, UnevenGround};
use crate::physics::{Current, Ground, Medium};
use crate::solve::{self, Factorization, Operator, Solved};
use basis::Basis;
use fill::Fill;
use num_complex::Complex64;

/// How many entries of the matrix in free space take as long as one over a real ground.
const REAL_GROUND_COST: usize = 12;

/// The linear system of one structure at one frequency.
pub struct Nec2<'a> {
    basis: Basis<'a>,
    circuit: Circuit,
    medium: &'a Medium,
    ground: Ground,
    screen: Option<UnevenGround>,
    has_extended_kernel: bool,
}

impl<'a> Nec2<'a> {
    pub fn new(structure: &Structure, mesh: &'a WireMesh, medium: &'a Medium, terrain: Terrain) -> Result<Self> {
        let mut basis = Basis::new(mesh, medium.wavenumber());
        let circuit = Circuit::new(structure, mesh, medium, &mut basis);
        let uneven = terrain.uneven(medium)?.filter(|_| terrain.screens_currents());
        let (ground, screen) = (terrain.under_currents(), uneven.map(UnevenGround::without_second_medium));
        Ok(Self { basis, circuit, medium, ground, screen, has_extended_kernel: structure.has_extended_kernel })
    }
}

impl System for Nec2<'_> {
    fn circuit(&self) -> &Circuit {
        &self.circuit
    }

    fn mesh(&self) -> &WireMesh {
        self.basis.mesh
    }

    /// Each is a segment's length times the field at its centre.
    fn incident_voltages(&self, incident: &Incident<'_>, watch: Watch<'_>) -> Result<Vec<Complex64>> {
        let segments = &self.basis.mesh.segments;
        incident.on_each_segment(self.basis.mesh, watch, |index, field_at| {
            Ok(field_at(segments[index].centre())?.total * segments[index].length())
        })
    }

    fn solve(&self, rhs: &[Complex64], kept: Option<&mut Option<Factorization>>, watch: Watch<'_>) -> Result<Solved> {
        let fill = Fill::new(&self.basis, self.medium, self.ground, self.screen, self.has_extended_kernel)?;
        solve::solve(&Matrix { system: self, fill }, rhs, kept, watch)
    }

    fn currents(&self, unknowns: &[Complex64]) -> Vec<(f64, Current)> {
        self.basis.currents(unknowns)
    }

    fn tested_currents(&self, unknowns: &[Complex64]) -> Vec<Complex64> {
        self.currents(unknowns).iter().map(|(length, current)| current.at(0.5 * length)[0]).collect()
    }
}

/// The system's matrix: the impedance matrix of the segments, with the circuit's terms and rows.
struct Matrix<'a> {
    system: &'a Nec2<'a>,
    fill: Fill<'a>,
}

impl Operator for Matrix<'_> {
    fn size(&self) -> usize {
        self.system.circuit.size()
    }

    fn is_symmetric(&self) -> bool {
        false
    }

    fn rows(&self, first: usize, size: usize, rows: &mut [Complex64]) -> Result<()> {
        let count = self.system.basis.shapes.len();
        let in_rows_of_segments = (count.saturating_sub(first) * size).min(rows.len());
        self.fill.rows(first, size, &mut rows[..in_rows_of_segments])?;
        (first..).zip(rows.chunks_mut(size)).for_each(|(number, row)| self.system.circuit.add_to_row(number, row));
        Ok(())
    }

    fn row_cost(&self) -> u64 {
        row_cost(self.system.basis.shapes.len(), self.system.ground)
    }

    fn out_of_memory(&self) -> Error {
        too_large(self.size() as f64)
    }
}

/// The estimated cost of solving this many `segments`, in field evaluations.
pub fn cost(segments: usize, ground: Ground) -> u64 {
    solve::cost(segments, row_cost(segments, ground), false)
}

fn row_cost(segments: usize, ground: Ground) -> u64 {
    (segments * if ground.is_real() { REAL_GROUND_COST } else { ground.copies() }) as u64
}
