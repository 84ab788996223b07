//! The field at one point, summed directly in f64.

use crate::grid::Grid;
use crate::message::Result;
use crate::physics::ground::Integrals;
use crate::physics::{Exact, Model};

impl Model {
    /// The time of one [`probe`](Self::probe), as the number of point dipoles that take about as long. Each takes some
    /// 100 ns.
    pub fn probe_cost(&self) -> usize {
        // A probe evaluates a real ground's Sommerfeld integrals afresh, whereas verification reads them from a table.
        self.exact_cost().saturating_mul(if self.ground.is_real() { 1000 } else { 1 })
    }

    /// The field at `point` in m, summed in f64. None if the point is on a source, or inside a conductor.
    pub fn probe(&self, point: [f64; 3]) -> Result<Option<Exact>> {
        let grid = Grid::points(vec![point])?;
        let is_on_dipole = self.points().iter().any(|dipole| grid.is_on_source(point, dipole.position));
        let is_on_wire = !self.ground.shields(point[2]) && self.wires().iter().any(|wire| grid.is_on_wire(point, wire));
        (!is_on_dipole && !is_on_wire).then(|| self.reference(point, Integrals::Direct)).transpose()
    }
}
