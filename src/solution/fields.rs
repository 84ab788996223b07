//! A solution's near field on a grid.

use super::Solution;
use crate::fields::{Field, Report, Solver, Tile};
use crate::grid::Grid;
use crate::message::Result;
use crate::physics::Quantity;

impl Solution {
    /// Computes and verifies `quantities` on `grid`. The report warns of points within a loop's own size.
    pub fn fields(&self, solver: &Solver, grid: &Grid, quantities: &[Quantity]) -> Result<Field> {
        let mut field = Field::default();
        self.fields_into(solver, grid, quantities, &mut field)?;
        Ok(field)
    }

    /// As [`fields`](Self::fields), but in the memory of an earlier `field`, which is quicker. A failure leaves
    /// `field` empty.
    pub fn fields_into(&self, solver: &Solver, grid: &Grid, quantities: &[Quantity], field: &mut Field) -> Result<()> {
        solver.evaluate_prepared(&self.currents.model, grid, quantities, field)?;
        field.report.extend(self.currents.warnings_on(grid));
        Ok(())
    }

    /// As [`fields`](Self::fields), for a grid that is too large for memory: `sink` gets a tile at a time, as from
    /// [`Solver::stream`].
    pub fn stream(
        &self,
        solver: &Solver,
        grid: &Grid,
        quantities: &[Quantity],
        sink: impl FnMut(Tile<'_>) -> Result<()>,
    ) -> Result<Report> {
        let mut report = solver.stream_prepared(&self.currents.model, grid, quantities, sink)?;
        report.extend(self.currents.warnings_on(grid));
        Ok(report)
    }
}
