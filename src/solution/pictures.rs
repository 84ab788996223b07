//! A solution's pictures, in memory.

use super::Solution;
use crate::fields::Solver;
use crate::grid::Grid;
use crate::message::Result;
use crate::render::{Heatmap, HeatmapPlan, Pattern, Picture};

impl Solution {
    /// Draws one plane of `grid`.
    pub fn heatmap(&self, solver: &Solver, grid: &Grid, heatmap: &Heatmap) -> Result<Picture> {
        let plan = HeatmapPlan::new(heatmap, Some(grid), false)?;
        let mut picture = Picture::of_heatmap(&self.currents, solver, &plan)?;
        picture.report.extend(self.currents.warnings_on(grid));
        Ok(picture)
    }

    /// Draws the far field.
    pub fn pattern(&self, solver: &Solver, pattern: &Pattern) -> Result<Picture> {
        Picture::of_pattern(&self.currents, solver, pattern)
    }
}
