//! The fields of a [`Solution`].

use super::{Backend, Field, Options, Solver};
use crate::control::Cancel;
use crate::currents::Solution;
use crate::error::Result;
use crate::grid::Grid;
use crate::physics::ground::Integrals;
use crate::physics::{Exact, Model, Quantity, radiation};
use num_complex::Complex64;

impl Solution {
    /// Computes and verifies `quantities` on `grid`. The report warns of points within a loop's own size.
    ///
    /// [`Solver::stream`] takes the [`model`](Self::model) through a grid that is too large for memory.
    pub fn fields(&self, solver: &Solver, grid: &Grid, quantities: &[Quantity]) -> Result<Field> {
        let mut field = solver.evaluate(&self.model, grid, quantities)?;
        field.report.warnings.extend(self.warnings_on(grid));
        Ok(field)
    }

    /// The complex power in W out through the sphere of `radius` in m about the origin.
    pub fn complex_power(&self, radius: f64) -> Result<Complex64> {
        self.complex_power_with(radius, &Cancel::default())
    }

    /// As [`complex_power`](Self::complex_power), but it can be stopped.
    pub fn complex_power_with(&self, radius: f64, cancel: &Cancel) -> Result<Complex64> {
        radiation::complex_power(&self.model, radius, cancel.watch(), |points| {
            let (count, solver) = (
                points.len(),
                Solver::new(&Options { backend: Backend::Cpu, ..Options::default() })?.with_cancel(cancel),
            );
            let components = ["E_x", "E_y", "E_z", "H_x", "H_y", "H_z"].into_iter().map(str::parse);
            let field =
                solver.evaluate(&self.model, &Grid::points(points)?, &components.collect::<Result<Vec<_>>>()?)?;
            let vector = |first: usize, point| std::array::from_fn(|axis| field.values(first + axis).at(point));
            Ok((0..count).map(|point| (vector(0, point), vector(3, point))).collect())
        })
    }
}

impl Model {
    /// About how many point dipoles take as long as one [`probe`](Self::probe) does, which is some 100 ns for each.
    pub fn probe_cost(&self) -> usize {
        // It integrates a real ground's share afresh, where verification reads a table.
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
