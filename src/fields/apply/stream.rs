//! Evaluation as a stream of tiles in order, with later tiles computed while the caller consumes each.

use crate::fields::gpu::Gpu;
use crate::fields::results::TileView;
use crate::fields::targets::Request;
use crate::fields::{PreparedModel, Report, Solver, Tile};
use crate::grid::{Grid, Tiling};
use crate::memory::Floats;
use crate::message::{Error, Result};
use crate::parallel::{in_order, locked};
use crate::physics::{Channel, Model, Quantity};
use std::time::Instant;

/// The tiles that are under way at once take no more than this many bytes, unless a single tile is larger.
const BYTES_IN_FLIGHT: usize = 96 << 20;

impl Solver {
    /// Hands `sink` the `quantities` on `grid`, a verified tile at a time, in the same order on every backend.
    ///
    /// `sink` runs on this thread while later tiles are computed, and memory does not grow with the grid.
    /// An error from it ends the stream and is returned.
    pub fn stream(
        &self,
        model: &Model,
        grid: &Grid,
        quantities: &[Quantity],
        sink: impl FnMut(Tile<'_>) -> Result<()>,
    ) -> Result<Report> {
        self.stream_prepared(&PreparedModel::borrowing(model), grid, quantities, sink)
    }

    pub(crate) fn stream_prepared(
        &self,
        model: &PreparedModel<'_>,
        grid: &Grid,
        quantities: &[Quantity],
        mut sink: impl FnMut(Tile<'_>) -> Result<()>,
    ) -> Result<Report> {
        let channels = channels(quantities)?;
        let request = Request { model, grid, channels: &channels, tiles: None };
        // Tiles cannot be taken back from the caller, so after a GPU fails the CPU goes on from the next tile.
        let (mut report, mut delivered, advance) = (Report::default(), 0, self.progress(grid.point_count()));
        self.retrying(|| {
            self.run_from(request, delivered, &mut report, &mut |tile| {
                delivered += 1;
                sink(tile).map(|()| advance(tile.region.points() as u64))
            })
        })?;
        Ok(report)
    }

    /// As [`Self::stream`], but a GPU's failure is an error: see [`Self::retrying`]. Several threads may call this at
    /// once, but not those of [`Self::pool`].
    pub(crate) fn run(&self, request: Request<'_>, sink: &mut dyn FnMut(Tile<'_>) -> Result<()>) -> Result<Report> {
        let mut report = Report::default();
        self.run_from(request, 0, &mut report, sink)?;
        Ok(report)
    }

    fn run_from(
        &self,
        request: Request<'_>,
        skipped: usize,
        report: &mut Report,
        sink: &mut dyn FnMut(Tile<'_>) -> Result<()>,
    ) -> Result<()> {
        let began = Instant::now();
        let (evaluation, tiling) = (self.evaluation(request)?, Tiling::new(request.grid.shape()));
        let (gpu, opening) = self.choose(&evaluation);
        let count = request.tiles.map_or(tiling.count(), <[usize]>::len) - skipped;
        let width: usize = request.channels.iter().map(|channel| channel.width()).sum();
        let tile_floats = tiling.tile_shape().iter().product::<usize>() * width;
        let compute = |index: usize| {
            evaluation.check_cancelled()?;
            let number = request.tiles.map_or(skipped + index, |tiles| tiles[skipped + index]);
            let (region, mut buffer) = (tiling.region(number), self.buffer(tile_floats)?);
            let view = TileView::new(&mut buffer[..region.points() * width], request.channels, region);
            Ok((self.tile(&evaluation, gpu, view)?, number, buffer))
        };

        report.merge(opening);
        let (mut sink_seconds, abandon) = (0.0, || evaluation.abandon.cancel());
        let outcome = in_order(
            0..count,
            (self.tiles_in_flight(gpu, tile_floats), 0),
            abandon,
            compute,
            |(of_tile, number, buffer)| {
                let (region, began) = (tiling.region(number), Instant::now());
                let data = &buffer[..region.points() * width];
                sink(Tile { number, region, channels: request.channels, data })?;
                sink_seconds += began.elapsed().as_secs_f64();
                report.merge(of_tile);
                locked(&self.spare).push(buffer);
                Ok(())
            },
        );
        report.evaluate_seconds += began.elapsed().as_secs_f64() - sink_seconds;
        outcome
    }

    /// How many tiles to compute at once. Each tile is parallel in itself, so a few suffice.
    pub(in crate::fields) fn tiles_in_flight(&self, gpu: Option<&Gpu>, tile_floats: usize) -> usize {
        let wanted = match gpu {
            Some(gpu) => gpu.slot_count(),
            None => (self.threads() / 4).clamp(2, 8),
        };
        wanted.min(BYTES_IN_FLIGHT / (4 * tile_floats).max(1)).max(1)
    }

    pub(super) fn buffer(&self, floats: usize) -> Result<Floats> {
        let mut spare = locked(&self.spare);
        match spare.iter().rposition(|buffer| buffer.len() >= floats) {
            Some(index) => Ok(spare.remove(index)),
            None => {
                // Drop a spare that is too small, so that the spares never outnumber the buffers that were once in use
                // together.
                spare.pop();
                Floats::new(floats)
            }
        }
    }
}

pub fn channels(quantities: &[Quantity]) -> Result<Vec<Channel>> {
    if quantities.is_empty() {
        return Err(Error::input("no quantity was asked for").help("name at least one, such as E"));
    }
    Ok(quantities.iter().map(|&quantity| quantity.into()).collect())
}
