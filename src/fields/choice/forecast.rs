//! Forecasts how long an evaluation will take on the CPU and on a GPU, so that `auto` can choose between them.
//!
//! A forecast depends only on one tile's plans and the devices' rates, so every shard on one machine makes the same
//! choice.

use crate::fields::Method;
use crate::fields::cpu::COSTS;
use crate::fields::gpu::Speed;
use crate::fields::plan::{Costs, Plan, Work};
use crate::fields::targets::{Evaluation, Points};
use crate::grid::{Region, Tiling};

/// The seconds that the round trips to a GPU take in the smallest evaluation.
const GPU_LATENCY: f64 = 1e-3;
/// The time to upload the coordinates of one point of a list or a spherical grid, in nanoseconds.
const UPLOAD_POINT_COST: f64 = 15.0;

pub struct Forecast<'a> {
    evaluation: &'a Evaluation<'a>,
    method: Method,
    /// The seconds that all of the host's threads take for one nanosecond of a plan's costs.
    host_seconds_per_cost: f64,
}

impl<'a> Forecast<'a> {
    /// `measured` is the rate of one of the `threads` in pairs a second, if it has been measured.
    pub fn new(evaluation: &'a Evaluation<'a>, method: Method, threads: usize, measured: Option<f64>) -> Self {
        let on_one_thread = measured.map_or(1e-9, |pairs_per_second| 1.0 / (pairs_per_second * COSTS.pair));
        Self { evaluation, method, host_seconds_per_cost: on_one_thread / threads as f64 }
    }

    /// The expected seconds on the CPU.
    pub fn on_cpu(&self) -> f64 {
        let (work, _, points) = self.of_all_tiles(&COSTS);
        self.host_seconds_per_cost * (work.cost + points * self.evaluation.width() as f64 * COSTS.float)
    }

    /// The seconds of the round trips and the read-back alone, which no GPU of this `speed` can beat.
    pub fn least_on_gpu(&self, speed: Speed) -> f64 {
        let bytes = self.evaluation.grid.point_count() as f64 * (size_of::<f32>() * self.evaluation.width()) as f64;
        GPU_LATENCY + bytes / speed.bytes_per_second
    }

    /// The expected seconds on a GPU whose plans use `costs`. The GPU and the host overlap, unless there is only one
    /// tile.
    pub fn on_gpu(&self, costs: &Costs, speed: Speed) -> f64 {
        let (work, is_listed, points) = self.of_all_tiles(costs);
        let tiles = Tiling::new(self.evaluation.grid.shape()).count();
        let of_points = self.evaluation.width() as f64 * COSTS.float + if is_listed { UPLOAD_POINT_COST } else { 0.0 };
        let host = self.host_seconds_per_cost * (work.host + points * of_points);
        let device = (work.cost - work.host) / costs.pair / speed.pairs_per_second + self.least_on_gpu(speed);
        host.max(device) + host.min(device) / tiles as f64
    }

    /// Returns the work of the middle tile scaled up to the grid, whether each point has its own coordinates, and the
    /// grid's number of points.
    fn of_all_tiles(&self, costs: &Costs) -> (Work, bool, f64) {
        let (tiling, points) = (Tiling::new(self.evaluation.grid.shape()), self.evaluation.grid.point_count() as f64);
        let middle =
            Region { start: [0; 3], shape: tiling.counts() }.offset(tiling.counts().map(|count| (count - 1) / 2));
        let plan = Plan::new(self.evaluation, tiling.region(middle), self.method, costs);
        let (work, tiles) = (plan.tree.work, points / plan.tile.points() as f64);
        (
            Work { cost: tiles * work.cost, host: tiles * work.host, ..work },
            !matches!(plan.points, Points::Cartesian(_)),
            points,
        )
    }
}
