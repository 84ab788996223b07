//! How long an evaluation will take on the CPU and on a GPU, which is what `auto` chooses by.
//!
//! It comes from the plans of one tile and the backends' fixed costs, so every shard of a batch chooses alike.

use super::Method;
use super::cpu::COSTS;
use super::plan::{Costs, Plan, Work};
use super::points::Points;
use super::problem::Problem;
use crate::grid::{Region, Tiling};

/// Loading a driver and compiling the kernels, in seconds, with the quickest of compilers.
pub const GPU_START: f64 = 0.3;
/// The round trips of the smallest evaluation.
const GPU_LATENCY: f64 = 1e-3;
/// Uploading the coordinates of a point that has its own, in nanoseconds.
const LISTING: f64 = 15.0;
/// Tiles that a GPU has under way, each prepared by one thread.
const FEEDERS: usize = 4;

pub struct Forecast<'a> {
    pub problem: &'a Problem<'a>,
    pub method: Method,
    pub threads: usize,
}

impl Forecast<'_> {
    /// In seconds, as are the next.
    pub fn on_cpu(&self) -> f64 {
        let (work, _, points) = self.of_all_tiles(&COSTS);
        1e-9 * (work.cost + points * self.problem.width() as f64 * COSTS.float) / self.threads as f64
    }

    /// No GPU takes less.
    pub fn least_on_gpu(&self, costs: &Costs) -> f64 {
        GPU_LATENCY + 1e-9 * self.problem.grid.point_count() as f64 * self.problem.width() as f64 * costs.float
    }

    /// The device and the host work at the same time, unless there is only one tile.
    pub fn on_gpu(&self, costs: &Costs) -> f64 {
        let (work, is_listed, points) = self.of_all_tiles(costs);
        let tiles = Tiling::new(self.problem.grid.shape()).count();
        let of_points = self.problem.width() as f64 * COSTS.float + if is_listed { LISTING } else { 0.0 };
        let host = 1e-9 * (work.host + points * of_points) / self.threads.min(FEEDERS).min(tiles) as f64;
        let device = 1e-9 * (work.cost - work.host) + self.least_on_gpu(costs);
        host.max(device) + host.min(device) / tiles as f64
    }

    /// The costs of the middle tile, scaled to the grid; whether its points are listed; and the grid's points.
    fn of_all_tiles(&self, costs: &Costs) -> (Work, bool, f64) {
        let (tiling, points) = (Tiling::new(self.problem.grid.shape()), self.problem.grid.point_count() as f64);
        let middle =
            Region { start: [0; 3], shape: tiling.counts() }.offset(tiling.counts().map(|count| (count - 1) / 2));
        let plan = Plan::new(self.problem, tiling.region(middle), self.method, costs);
        let (work, tiles) = (plan.tree.work, points / plan.tile.points() as f64);
        (
            Work { cost: tiles * work.cost, host: tiles * work.host, ..work },
            !matches!(plan.points, Points::Cartesian(_)),
            points,
        )
    }
}
