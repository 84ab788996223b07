//! Making one frame: everything is staged, and published only when all of it has verified.

use super::batch::{Planned, Settings};
use super::frame::{self, Content, Output, Share};
use super::pictures::Survey;
use super::stamp::RECORDS;
use crate::error::{Error, ErrorKind, Result};
use crate::export::zarr::{self, Shared, Store};
use crate::export::{Staged, Writer};
use crate::physics::Channel;
use crate::scene::Scene;
use crate::solve::{Report, Request, Solver};
use std::path::PathBuf;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

/// What became of one frame.
#[derive(Debug)]
pub struct Outcome {
    /// Those that this shard has a part in, whether written or skipped.
    pub files: Vec<PathBuf>,
    /// Whether there was nothing left to do.
    pub skipped: bool,
    pub sources: usize,
    pub swept: Vec<(String, serde_json::Value)>,
    /// Its counts are those of the data, or else those of the pictures, so no grid point counts twice.
    pub report: Report,
    pub setup_seconds: f64,
    pub total_seconds: f64,
}

/// An output that is not on disk yet.
struct Task<'a> {
    output: &'a Output<'a>,
    /// For a Zarr store that is filled under its final name, the tiles to put there, in rising order.
    tiles: Option<Vec<usize>>,
}

struct Frame<'a> {
    planned: &'a Planned,
    scene: &'a Scene,
    settings: &'a Settings,
    solver: &'a Solver,
    tasks: Vec<Task<'a>>,
}

/// Each task's staged files.
type Results = Vec<Vec<Staged>>;

pub fn interrupted() -> Error {
    Error::new(ErrorKind::Interrupted, "interrupted")
        .remedy("what was finished is kept, and --resume goes on from there")
}

/// Fails once the work has been asked to stop.
pub fn go_on(solver: &Solver) -> Result<()> {
    if solver.stop_flag().load(Relaxed) { Err(interrupted()) } else { Ok(()) }
}

pub fn frame(
    planned: &Planned,
    index: usize,
    settings: &Settings,
    solver: &Solver,
    progress: &dyn Fn(u64),
) -> Result<Outcome> {
    let start = Instant::now();
    let scene = &*planned.series.frame(index)?;
    let share = Share::new(frame::outputs(scene, settings)?, &planned.series, index, settings.shard);
    let mut frame = Frame { planned, scene, settings, solver, tasks: Vec::new() };
    frame.tasks = share.outputs.iter().filter_map(|output| frame.task(output, &share)).collect();
    let surveys = frame.surveys()?;
    let setup_seconds = start.elapsed().as_secs_f64();

    // The bar moves by this frame's share exactly, whatever is skipped or done twice.
    let mut unreported = share.points();
    let mut advance = |points: u64| {
        progress(points.min(unreported));
        unreported = unreported.saturating_sub(points);
    };
    let staged = solver.retrying(|| frame.stage(surveys, &mut advance));
    advance(u64::MAX);
    let (results, report) = staged?;
    frame.publish(results)?;

    Ok(Outcome {
        files: share.outputs.iter().flat_map(|output| output.paths.clone()).collect(),
        skipped: frame.tasks.is_empty() && !share.outputs.is_empty(),
        report,
        setup_seconds,
        total_seconds: start.elapsed().as_secs_f64(),
        ..Outcome::empty(scene, solver)
    })
}

impl Outcome {
    /// A frame that made nothing.
    pub fn empty(scene: &Scene, solver: &Solver) -> Self {
        Self {
            files: Vec::new(),
            skipped: false,
            sources: scene.model.dipoles().len(),
            swept: scene.swept.clone(),
            report: empty_report(solver),
            setup_seconds: 0.0,
            total_seconds: 0.0,
        }
    }
}

fn empty_report(solver: &Solver) -> Report {
    Report { backend: solver.backend(), adapter: solver.adapter().map(|adapter| adapter.name), ..Report::default() }
}

impl<'a> Frame<'a> {
    fn task(&self, output: &'a Output<'a>, share: &Share<'_>) -> Option<Task<'a>> {
        let resume = self.settings.resume;
        // Filling in place would cost an older store its life, so only shards, which must, do that.
        let in_place = |store: &Store<'_>| share.divides_chunks() || (resume && !store.is_stale());
        match output.store().filter(in_place) {
            Some(store) => {
                let (own, current) = (share.tiles(store.tiling()), store.is_current());
                if current {
                    store.clear_leftovers(own.clone());
                }
                let tiles: Vec<usize> = own.filter(|&tile| !(resume && current && store.has_tile(tile))).collect();
                (!tiles.is_empty()).then_some(Task { output, tiles: Some(tiles) })
            }
            None if resume && output.stamp(self.scene, self.planned.hash, self.settings).holds() => None,
            None => Some(Task { output, tiles: None }),
        }
    }

    /// The colour ranges of the whole sweep, by picture. Empty if this frame needs none.
    fn surveys(&self) -> Result<&'a [Option<Survey>]> {
        let series = &self.planned.series;
        if series.frame_count() == 1 || !self.tasks.iter().any(|task| task.output.shares_range()) {
            return Ok(&[]);
        }
        self.planned.surveys.get_or_init(|| series.survey(self.solver)).as_deref().map_err(Error::clone)
    }

    fn stage(&self, surveys: &[Option<Survey>], progress: &mut dyn FnMut(u64)) -> Result<(Results, Report)> {
        let (mut results, data) = self.stage_data(progress)?;
        let mut pictures = empty_report(self.solver);
        for task in &self.tasks {
            if let Content::Picture(number, picture) = &task.output.content {
                go_on(self.solver)?;
                let survey = surveys.get(*number).copied().flatten();
                let (files, report) =
                    picture.render(self.scene, self.solver, survey, &self.settings.folder, progress)?;
                results.push(files);
                pictures.absorb(report);
            }
        }
        let mut report = pictures;
        if let Some(data) = data {
            (report.points, report.on_source, report.points_on_host, report.verified_points) = (0, 0, 0, 0);
            report.absorb(data);
        }
        // A part that computed nothing names no adapter.
        report.absorb(empty_report(self.solver));
        Ok((results, report))
    }

    /// Writes all the data from one evaluation. The results are those of the first tasks.
    fn stage_data(&self, progress: &mut dyn FnMut(u64)) -> Result<(Results, Option<Report>)> {
        enum Sink<'a> {
            Staged(Box<dyn Writer + 'a>),
            InPlace(Box<Shared<'a>>, &'a [usize]),
        }
        let stop = || go_on(self.solver);
        let mut sinks = Vec::new();
        for Task { output, tiles } in &self.tasks {
            let Content::Data(format, dataset) = output.content else { break };
            sinks.push(match (output.store(), tiles) {
                (Some(store), Some(tiles)) => Sink::InPlace(Box::new(Shared::new(store, &self.lock())), tiles),
                _ => Sink::Staged(format.writer(&output.paths[0], dataset, self.solver.pool(), &stop)?),
            });
        }
        let Some(grid) = self.scene.grid.as_ref().filter(|_| !sinks.is_empty()) else {
            return Ok((Vec::new(), None));
        };

        let tiles = self.tasks[..sinks.len()].iter().map(|task| task.tiles.clone()).collect::<Option<Vec<_>>>();
        let tiles = tiles.map(|lists| {
            let mut tiles = lists.concat();
            tiles.sort_unstable();
            tiles.dedup();
            tiles
        });
        let request =
            Request { model: &self.scene.model, grid, channels: &channels(self.scene), tiles: tiles.as_deref() };
        let report = self.solver.run(request, &mut |tile| {
            stop()?;
            for sink in &mut sinks {
                match sink {
                    Sink::Staged(writer) => writer.write(&tile)?,
                    Sink::InPlace(store, tiles) if tiles.binary_search(&tile.number).is_ok() => store.write(&tile)?,
                    Sink::InPlace(..) => {}
                }
            }
            progress(tile.region.points() as u64);
            Ok(())
        });

        let faulty = matches!(&report, Err(error) if error.kind() == ErrorKind::Verification);
        for sink in sinks.iter().filter(|_| faulty) {
            if let Sink::InPlace(store, _) = sink {
                store.withdraw();
            }
        }
        let report = report?;
        let finish = |sink| match sink {
            Sink::Staged(writer) => writer.finish(),
            Sink::InPlace(..) => Ok(Vec::new()),
        };
        Ok((sinks.into_iter().map(finish).collect::<Result<_>>()?, Some(report)))
    }

    fn publish(&self, results: Results) -> Result<()> {
        // The stamps are staged first, so that a full disk fails before anything is replaced.
        let stamp = |(task, files): (&Task<'_>, &Vec<Staged>)| match task.output.store() {
            Some(_) => Ok(None),
            None => task.output.stamp(self.scene, self.planned.hash, self.settings).stage(files).map(Some),
        };
        let stamps: Vec<Option<Staged>> = self.tasks.iter().zip(&results).map(stamp).collect::<Result<_>>()?;
        for (files, stamp) in results.into_iter().zip(stamps).filter(|(files, _)| !files.is_empty()) {
            let _turn = match &stamp {
                // A kill between the renames must not leave the old stamp to vouch for the new files.
                Some(stamp) => std::fs::remove_file(stamp.path()).ok().and(None),
                None => zarr::take_turn(&self.lock())?,
            };
            files.into_iter().chain(stamp).try_for_each(Staged::publish)?;
        }
        Ok(())
    }

    fn lock(&self) -> PathBuf {
        self.settings.folder.join(RECORDS).join("lock")
    }
}

/// Those of all the scene's data, whichever files are wanted now: the last bit of a value may depend on the list.
fn channels(scene: &Scene) -> Vec<Channel> {
    let mut channels = Vec::new();
    for channel in scene.data.iter().flat_map(|spec| &spec.quantities).map(|&quantity| Channel::from(quantity)) {
        if !channels.contains(&channel) {
            channels.push(channel);
        }
    }
    channels
}
