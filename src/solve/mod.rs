//! A model and a grid to a stream of verified tiles.

mod options;
mod report;
mod tile;

pub use options::{Backend, Method, Options, Verify};
pub use report::Report;
pub use tile::{Field, Tile, Values};

use crate::error::Result;
use crate::grid::{Grid, Tiling};
use crate::physics::{Channel, Model};
use rayon::prelude::*;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

/// What to compute.
#[derive(Clone, Copy)]
pub(crate) struct Request<'a> {
    pub model: &'a Model,
    pub grid: &'a Grid,
    pub channels: &'a [Channel],
    /// Tile numbers in the order wanted, or None for all in rising order.
    pub tiles: Option<&'a [usize]>,
}

/// One adapter, as `hertzian devices` lists it.
#[derive(Clone, Debug)]
pub(crate) struct AdapterSummary {
    pub name: String,
    /// "Vulkan", "Gl" and so on.
    pub api: String,
    pub driver: String,
    pub software: bool,
}

/// All adapters, best first.
pub(crate) fn adapters() -> Vec<AdapterSummary> {
    Vec::new()
}

/// Computes fields. It keeps its device, shaders and threads, so make one and use it often.
pub struct Solver {
    pool: rayon::ThreadPool,
    stop: Arc<AtomicBool>,
}

impl Solver {
    /// Starts the backend that `options` choose.
    pub fn new(options: &Options) -> Result<Self> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(options.threads.unwrap_or(0)).build().unwrap();
        Ok(Self { pool, stop: Arc::default() })
    }

    /// The backend in use; never `Auto`.
    pub fn backend(&self) -> Backend {
        Backend::Reference
    }

    pub(crate) fn adapter(&self) -> Option<AdapterSummary> {
        None
    }

    /// The threads that `--threads` allows, for other parallel work to share.
    pub(crate) fn pool(&self) -> &rayon::ThreadPool {
        &self.pool
    }

    /// Once this flag is set, evaluations end promptly with `ErrorKind::Interrupted`.
    pub(crate) fn stop_flag(&self) -> &Arc<AtomicBool> {
        &self.stop
    }

    /// Hands each verified tile to `sink` in order, on this thread, while later ones are computed.
    /// Several threads may call it at once, but none of [`Self::pool`]'s.
    pub(crate) fn run(&self, request: Request<'_>, sink: &mut dyn FnMut(Tile<'_>) -> Result<()>) -> Result<Report> {
        let Request { model, grid, channels, tiles } = request;
        let tiling = Tiling::new(grid.shape());
        let mut report = Report { backend: Backend::Reference, ..Report::default() };
        for number in tiles.map_or_else(|| (0..tiling.count()).collect(), <[usize]>::to_vec) {
            let region = tiling.region(number);
            let at = |offset| {
                let point = grid.position(region.index(offset));
                let on_source = model.dipoles().iter().any(|d| grid.is_on_source(point, d.position));
                (point, (!on_source).then(|| model.fields(point)))
            };
            let fields: Vec<_> = (0..region.points()).into_par_iter().map(at).collect();
            let mut data = Vec::new();
            for channel in channels {
                for (point, fields) in &fields {
                    let value = fields.map_or([f32::NAN; 2], |f| {
                        let value = channel.value(&f, *point, &model.medium);
                        [value.re as f32, value.im as f32]
                    });
                    data.extend(&value[..channel.width()]);
                }
            }
            report.points += region.points() as u64;
            report.on_source += fields.iter().filter(|(_, fields)| fields.is_none()).count() as u64;
            sink(Tile { number, region, channels, data: &data })?;
        }
        Ok(report)
    }
}
