//! Tiles in order, with later ones computed while the caller takes each.

use super::canvas::Canvas;
use super::memory::Floats;
use super::problem::{Problem, Request};
use super::{Report, Solver, Tile};
use crate::error::{Error, ErrorKind, Result};
use crate::grid::{Grid, Tiling};
use crate::physics::{Channel, Model, Quantity};
use std::sync::mpsc::sync_channel;
use std::sync::{Mutex, PoisonError};
use std::time::Instant;

/// The tiles that are under way at once take no more than this many bytes, unless one does.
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
        mut sink: impl FnMut(Tile<'_>) -> Result<()>,
    ) -> Result<Report> {
        let channels = channels(quantities)?;
        let request = Request { model, grid, channels: &channels, tiles: None };
        // Tiles cannot be taken back from the caller, so the CPU goes on from where a GPU gave up.
        let (mut report, mut delivered) = (Report::default(), 0);
        self.retrying(|| {
            self.run_from(request, delivered, &mut report, &mut |tile| {
                delivered += 1;
                sink(tile)
            })
        })?;
        Ok(report)
    }

    /// As [`Self::stream`], but a GPU that gives up is an error: see [`Self::retrying`].
    /// Several threads may call it at once, but none of [`Self::pool`]'s.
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
        let (problem, gpu, tiling) = (self.problem(request), self.gpu(), Tiling::new(request.grid.shape()));
        let count = request.tiles.map_or(tiling.count(), <[usize]>::len) - skipped;
        let tile_floats = tiling.tile_shape().iter().product::<usize>() * problem.width();
        let compute = |index: usize| {
            let number = request.tiles.map_or(skipped + index, |tiles| tiles[skipped + index]);
            let (region, mut buffer) = (tiling.region(number), self.buffer(tile_floats)?);
            let canvas = Canvas::new(&mut buffer[..region.points() * problem.width()], request.channels, region);
            Ok((self.tile(&problem, gpu, canvas)?, number, buffer))
        };

        report.absorb(self.report(gpu));
        let mut sink_seconds = 0.0;
        let outcome = in_order(&problem, count, self.drivers(tile_floats), compute, |(of_tile, number, buffer)| {
            let (region, began) = (tiling.region(number), Instant::now());
            let data = &buffer[..region.points() * problem.width()];
            sink(Tile { number, region, channels: request.channels, data })?;
            sink_seconds += began.elapsed().as_secs_f64();
            report.absorb(of_tile);
            self.recycle(buffer);
            Ok(())
        });
        report.sink_seconds += sink_seconds;
        report.evaluate_seconds += began.elapsed().as_secs_f64() - sink_seconds;
        outcome
    }

    /// How many tiles to have under way. Each is parallel in itself, so a few suffice.
    pub(super) fn drivers(&self, tile_floats: usize) -> usize {
        let wanted = match self.gpu() {
            Some(gpu) => gpu.slot_count(),
            None => (self.pool().current_num_threads() / 4).clamp(2, 8),
        };
        wanted.min(BYTES_IN_FLIGHT / (4 * tile_floats).max(1)).max(1)
    }

    fn buffer(&self, floats: usize) -> Result<Floats> {
        let mut spare = self.spare.lock().unwrap_or_else(PoisonError::into_inner);
        match spare.iter().rposition(|buffer| buffer.len() >= floats) {
            Some(index) => Ok(spare.remove(index)),
            None => {
                // One that is too small goes, so that the spares never outnumber those once in use together.
                spare.pop();
                Floats::new(floats)
            }
        }
    }

    fn recycle(&self, buffer: Floats) {
        self.spare.lock().unwrap_or_else(PoisonError::into_inner).push(buffer);
    }
}

pub fn channels(quantities: &[Quantity]) -> Result<Vec<Channel>> {
    if quantities.is_empty() {
        return Err(Error::input("no quantity was asked for").remedy("name at least one, such as E"));
    }
    Ok(quantities.iter().map(|&quantity| quantity.into()).collect())
}

/// Produces items `0..count` on `drivers` threads, and consumes them in order on this one.
pub fn in_order<T: Send>(
    problem: &Problem<'_>,
    count: usize,
    drivers: usize,
    produce: impl Fn(usize) -> Result<T> + Sync,
    mut consume: impl FnMut(T) -> Result<()>,
) -> Result<()> {
    if count == 1 {
        problem.proceed()?;
        return consume(produce(0)?);
    }
    let (drivers, failure) = (drivers.min(count), Mutex::new(None));
    // The first failure is the cause. Later ones only say that they were abandoned.
    let fail = |error| {
        failure.lock().unwrap_or_else(PoisonError::into_inner).get_or_insert(error);
        problem.abandon();
    };
    std::thread::scope(|scope| {
        let start = |first: usize| {
            let (sender, receiver) = sync_channel(0);
            let (produce, fail) = (&produce, &fail);
            let drive = move || {
                for index in (first..count).step_by(drivers) {
                    match problem.proceed().and_then(|()| produce(index)).map(|item| sender.send(item)) {
                        Ok(Ok(())) => {}
                        Ok(Err(_)) => break,
                        Err(error) => return fail(error),
                    }
                }
            };
            let started = std::thread::Builder::new().spawn_scoped(scope, drive);
            started
                .map(|_| receiver)
                .map_err(|error| Error::new(ErrorKind::File, format!("cannot start a thread: {error}")))
        };
        let consumed = (0..drivers).map(start).collect::<Result<Vec<_>>>().and_then(|receivers| {
            (0..count).map_while(|index| receivers[index % drivers].recv().ok()).try_for_each(&mut consume)
        });
        consumed.unwrap_or_else(fail);
    });
    failure.into_inner().unwrap_or_else(PoisonError::into_inner).map_or(Ok(()), Err)
}
