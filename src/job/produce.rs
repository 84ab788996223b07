//! Making one frame: everything is staged, and published only when all of it has verified.

use super::output::{Content, Output, Share};
use super::ranges;
use super::series::{Ranges, Series};
use crate::control::Watch;
use crate::currents::Band;
use crate::export::zarr::{Shared, Store};
use crate::export::{ImpedanceSpec, Staged, Writer};
use crate::fields::{Report, Request, Solver};
use crate::message::{ErrorKind, Result};
use crate::parallel::locked;
use crate::physics::Channel;
use crate::render::Sampler;
use crate::scene::Frame;
use crate::solution::Solution;
use crate::system::folder_of;
use std::collections::hash_map::{Entry, HashMap};
use std::path::PathBuf;
use std::sync::Mutex;
use std::time::Instant;

/// The release whose wires were strings of dipoles.
const OLDER_WIRES: &str = "0.1.0";

/// What was made of one frame.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Written {
    /// The data files, and then the pictures and the impedances: those that this shard has a part in, whether
    /// written or skipped.
    pub files: Vec<PathBuf>,
    /// What was computed for them, and how well it agreed with the reference.
    ///
    /// Its counts are those of the data, or else those of the pictures, so no grid point counts twice.
    pub report: Report,
    /// Whether there was nothing left to do.
    pub skipped: bool,
    /// The number of point dipoles and segments. None if the antenna was not excited, since nothing was to be written.
    pub sources: Option<usize>,
    /// As [`Frame::swept`].
    pub swept: Vec<(String, serde_json::Value)>,
    /// Reading, exciting, and finding shared colour ranges.
    pub setup_seconds: f64,
    /// All of the frame.
    pub total_seconds: f64,
}

/// An output that is not on disk yet.
struct Task<'a> {
    output: &'a Output<'a>,
    /// For a Zarr store that is filled under its final name, the tiles to put there, in rising order.
    tiles: Option<Vec<usize>>,
}

struct Work<'a> {
    frame: &'a Frame,
    solution: &'a Solution,
    solver: &'a Solver,
    tasks: &'a [Task<'a>],
    ranges: Ranges,
}

/// Each task's staged files.
type Results = Vec<Vec<Staged>>;

pub fn frame(series: &Series, index: usize, solver: &Solver, progress: &(dyn Fn(u64) + Sync)) -> Result<Written> {
    let (start, frame) = (Instant::now(), &*series.frame(index)?);
    let share = series.share(series.outputs(frame)?, index);
    let tasks = &Vec::from_iter(share.outputs.iter().filter_map(|output| task(output, &share, series.settings.resume)));
    let mut written = Written {
        files: share.outputs.iter().flat_map(|output| output.paths.clone()).collect(),
        report: solver.empty_report(),
        skipped: tasks.is_empty() && !share.outputs.is_empty(),
        swept: frame.swept.clone(),
        setup_seconds: start.elapsed().as_secs_f64(),
        ..Written::default()
    };
    // Progress moves by this frame's share exactly, whatever is skipped or done twice.
    let unreported = Mutex::new(share.work(frame));
    let advance = |points: u64| {
        let mut unreported = locked(&unreported);
        progress(points.min(*unreported));
        *unreported = unreported.saturating_sub(points);
    };
    let watch = Watch { cancel: Some(&solver.cancel), advance: &advance };
    let mut make = || {
        let needs_ranges = series.is_sweep() && tasks.iter().any(|task| task.output.content.shares_range());
        let ranges = if needs_ranges { ranges::shared(series, solver)? } else { Ranges::new() };
        let solution = &*series.excite(frame, watch)?;
        written.sources = Some(solution.currents.model.source_count());
        written.setup_seconds = start.elapsed().as_secs_f64();
        let work = Work { frame, solution, solver, tasks, ranges };
        let (results, report) = solver.retrying(|| work.stage(watch))?;
        written.report = report;
        written.report.extend(solution.typed_warnings().iter().filter(|_| frame.antenna.has_solved_wires()).cloned());
        publish(tasks, results)
    };
    let made = if tasks.is_empty() { Ok(()) } else { make() };
    let is_replaced = |output| tasks.iter().any(|task| std::ptr::eq(task.output, output) && task.tiles.is_none());
    let mut kept = share.outputs.iter().filter(|&output| frame.antenna.has_wires() && !is_replaced(output));
    if kept.any(|output| output.release().is_some_and(|release| release == OLDER_WIRES)) {
        written.report.warn(format!(
            "the frames that release {OLDER_WIRES} left in this folder are kept, but came from its older wire model, \
             which was wrong close to a wire and around closed circuits; to make them again, use a new folder"
        ));
    }
    advance(u64::MAX);
    // The plan spared the leftovers of shared stores, which other shards might have been starting from.
    for output in share.outputs.iter().filter(|_| share.divides_chunks()) {
        output.store().filter(Store::is_current).inspect(|store| store.clear_starts_in(folder_of(&output.paths[0])));
    }
    made.map(|()| Written { total_seconds: start.elapsed().as_secs_f64(), ..written })
}

fn task<'a>(output: &'a Output<'a>, share: &Share<'_>, resume: bool) -> Option<Task<'a>> {
    // Filling in place would cost an older store its life, so only shards, which must, do that.
    let in_place = |store: &Store<'_>| share.divides_chunks() || (resume && !store.is_stale());
    match output.store().filter(in_place) {
        Some(store) => {
            let (own, current) = (share.tiles(store.tiling()), store.is_current());
            if current {
                store.clear_starts_in(&output.paths[0]);
                store.clear_leftovers(own.clone());
            }
            let tiles: Vec<usize> = own.filter(|&tile| !(resume && current && store.has_tile(tile))).collect();
            (!tiles.is_empty()).then_some(Task { output, tiles: Some(tiles) })
        }
        None if resume && output.stamp().holds() => None,
        None => Some(Task { output, tiles: None }),
    }
}

impl Work<'_> {
    fn stage(&self, watch: Watch<'_>) -> Result<(Results, Report)> {
        let progress = &mut |points| (watch.advance)(points);
        let (mut results, data) = self.stage_data(progress)?;
        let mut report = Report::default();
        for Task { output, .. } in self.tasks {
            let Content::Picture(number, plan) = &output.content else { continue };
            self.solver.cancel.check()?;
            let mut sampler = Sampler::new(self.frame.context(self.solution, &plan.spec.file), self.solver, progress);
            results.push(plan.write(&mut sampler, self.ranges.get(number).copied(), &output.paths)?);
            report.merge(if data.is_some() { sampler.report.uncounted() } else { sampler.report });
        }
        data.into_iter().for_each(|data| report.merge(data));
        self.stage_impedances(watch, &mut results, &mut report)?;
        Ok((results, report))
    }

    /// Files of one band share its solutions.
    fn stage_impedances(&self, watch: Watch<'_>, results: &mut Results, report: &mut Report) -> Result<()> {
        let mut bands = HashMap::<Option<usize>, Band>::new();
        for Task { output, .. } in self.tasks {
            let Content::Impedance(spec, _) = output.content else { continue };
            let is_alike = |other: &ImpedanceSpec| other.frequencies == spec.frequencies;
            let band = match bands.entry(self.frame.impedances.iter().position(is_alike)) {
                Entry::Occupied(known) => known.into_mut(),
                Entry::Vacant(new) => {
                    let responses =
                        self.frame.impedances.iter().any(|other| is_alike(other) && other.needs_responses());
                    new.insert(self.frame.antenna.band(&spec.frequencies, responses, self.solver.threads(), watch)?)
                }
            };
            let mut idle = |_| ();
            let mut sampler = Sampler::new(self.frame.context(self.solution, &spec.file), self.solver, &mut idle);
            results.push(spec.write(band, &mut sampler, &output.paths)?);
            report.extend(band.warnings.iter().chain(sampler.report.typed_warnings()).cloned());
        }
        Ok(())
    }

    /// Writes all the data from one evaluation. The results are those of the first tasks.
    fn stage_data(&self, progress: &mut dyn FnMut(u64)) -> Result<(Results, Option<Report>)> {
        enum Sink<'a> {
            Staged(Box<dyn Writer + 'a>),
            InPlace(Box<Shared<'a>>, &'a [usize]),
        }
        let mut sinks = Vec::new();
        for Task { output, tiles } in self.tasks {
            let Content::Data(format, dataset) = output.content else { break };
            sinks.push(match (output.store(), tiles) {
                (Some(store), Some(tiles)) => Sink::InPlace(Box::new(Shared::new(store)), tiles),
                _ => Sink::Staged(format.writer(&output.paths[0], dataset, self.solver)?),
            });
        }
        let Some(grid) = self.frame.grid().filter(|_| !sinks.is_empty()) else {
            return Ok((Vec::new(), None));
        };

        let tiles = self.tasks[..sinks.len()].iter().map(|task| task.tiles.clone()).collect::<Option<Vec<_>>>();
        let tiles = tiles.map(|lists| {
            let mut tiles = lists.concat();
            tiles.sort_unstable();
            tiles.dedup();
            tiles
        });
        let request = Request {
            model: &self.solution.currents.model,
            grid,
            channels: &channels(self.frame),
            tiles: tiles.as_deref(),
        };
        let report = self.solver.run(request, &mut |tile| {
            self.solver.cancel.check()?;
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
}

fn publish(tasks: &[Task<'_>], results: Results) -> Result<()> {
    // The stamps are staged first, so that a full disk fails before anything is replaced.
    let stamped = tasks.iter().zip(&results).filter(|(task, _)| task.output.store().is_none());
    let stamps: Vec<Staged> = stamped.map(|(task, files)| task.output.stamp().stage(files)).collect::<Result<_>>()?;
    // A kill between the renames must not leave an old stamp to vouch for new files.
    let take =
        |path: &std::path::Path| Some((path.to_owned(), std::fs::read(path).ok()?, std::fs::remove_file(path).ok()?));
    let old_stamps = Vec::from_iter(stamps.iter().filter_map(|stamp| take(stamp.path())));
    Staged::publish_all(results.into_iter().flatten().chain(stamps).collect())
        .inspect_err(|_| old_stamps.iter().for_each(|(path, text, ())| drop(std::fs::write(path, text))))
}

/// Those of all the frame's data, whichever files are wanted now: the last bit of a value may depend on the list.
fn channels(frame: &Frame) -> Vec<Channel> {
    let mut channels = Vec::new();
    for channel in frame.data.iter().flat_map(|spec| &spec.quantities).map(|&quantity| Channel::from(quantity)) {
        if !channels.contains(&channel) {
            channels.push(channel);
        }
    }
    channels
}
