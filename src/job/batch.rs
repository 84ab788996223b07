//! All the scenes of one call: checked as a whole before any work, then run frame by frame.

use super::frame::{self, Share, State};
use super::names::{Names, Owner};
use super::pictures::Survey;
use super::produce::{self, Outcome};
use super::{Series, Shard, pipeline, space};
use crate::error::{Error, ErrorKind, Result};
use crate::export::{Leftovers, Size, Staged};
use crate::solve::Solver;
use std::path::PathBuf;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// Frames of up to this many points are small enough for one on every core.
const SMALL_FRAME: u64 = 1 << 21;
/// More would only queue at the file system.
const MOST_WORKERS: usize = 64;
/// A sweep may warn of the same thing in every frame, with other numbers.
const MOST_WARNINGS: usize = 8;

/// Where the outputs go, and which of them this process makes.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    pub folder: PathBuf,
    pub shard: Shard,
    pub resume: bool,
}

pub struct Batch {
    /// Those that were not refused.
    pub scenes: Vec<Planned>,
    settings: Settings,
    leftovers: Leftovers,
}

/// A scene whose every frame has been checked.
pub struct Planned {
    pub series: Series,
    /// Over all frames and shards.
    pub files: u64,
    pub bytes: u64,
    pub warnings: Vec<String>,
    /// The points that this shard computes in all.
    pub own_points: u64,
    /// This shard's bytes in all frames, and its scratch space in the worst.
    pub(super) own: Size,
    /// Stands for all the outputs when the free space is looked up. Empty if this shard writes none.
    pub(super) largest_file: PathBuf,
    /// A file in each folder that this shard's first frame writes to.
    trial_files: Vec<PathBuf>,
    largest_frame: u64,
    /// Of all the frames' fingerprints.
    pub(super) hash: blake3::Hash,
    pub(super) surveys: OnceLock<Result<Vec<Option<Survey>>>>,
    abandoned: AtomicBool,
}

/// One output of one frame, as `check` finds it.
pub struct Finding<'a> {
    pub paths: &'a [PathBuf],
    pub bytes: u64,
    /// None unless it was asked for.
    pub state: Option<State>,
}

impl Batch {
    /// Checks every frame of every scene, and touches nothing. A bad scene is left out, and its error
    /// goes to `refusals`. `other_inputs` are files that must survive although no scene here reads them.
    pub fn plan(
        all: Vec<Series>,
        other_inputs: &[PathBuf],
        settings: Settings,
        refusals: &mut Vec<Error>,
    ) -> Result<Self> {
        let mut names = Names::default();
        for input in all.iter().flat_map(|series| &series.inputs).chain(other_inputs) {
            names.add_input(input)?;
        }
        let mut batch = Self { scenes: Vec::new(), settings, leftovers: Leftovers::default() };
        for series in all {
            let position = series.position as u32;
            match batch.plan_scene(series, &mut names) {
                Ok(planned) => batch.scenes.push(planned),
                Err(error) if names.between_scenes => return Err(error),
                Err(error) => {
                    names.forget(position);
                    refusals.push(error);
                }
            }
        }
        Ok(batch)
    }

    fn plan_scene(&mut self, series: Series, names: &mut Names) -> Result<Planned> {
        let mut planned = Planned::empty(series);
        let mut hasher = blake3::Hasher::new();
        let mut largest_bytes = None;
        for index in 0..planned.series.frame_count() {
            let scene = planned.series.frame(index)?;
            hasher.update(scene.fingerprint.as_bytes());
            scene.inputs.iter().try_for_each(|input| names.add_input(input))?;
            for warning in &scene.warnings {
                if (index == 0 || planned.warnings.len() < MOST_WARNINGS) && !planned.warnings.contains(warning) {
                    planned.warnings.push(warning.clone());
                }
            }

            let outputs = frame::outputs(&scene, &self.settings)?;
            for output in &outputs {
                names.add_output(output, Owner { scene: planned.series.position as u32, frame: index as u32 })?;
                planned.files += output.paths.len() as u64;
                planned.bytes = planned.bytes.saturating_add(output.size.kept);
            }

            let share = Share::new(outputs, &planned.series, index, self.settings.shard);
            if planned.trial_files.is_empty() {
                planned.trial_files.extend(share.outputs.iter().map(|output| output.paths[0].clone()));
                planned.trial_files.dedup_by(|a, b| a.parent() == b.parent());
            }
            let mut scratch = 0_u64;
            for output in &share.outputs {
                planned.own.kept = planned.own.kept.saturating_add(share.part(output, output.size.kept));
                scratch = scratch.saturating_add(output.size.scratch);
                if largest_bytes < Some(output.size.kept) {
                    (largest_bytes, planned.largest_file) = (Some(output.size.kept), output.paths[0].clone());
                }
                // Another shard may be setting up a store that it shares with this one.
                if output.store().is_none() || !share.divides_chunks() {
                    output.paths.iter().for_each(|path| self.leftovers.add(path));
                    self.leftovers.add(&output.stamp(&scene, planned.hash, &self.settings).path);
                }
            }
            planned.own.scratch = planned.own.scratch.max(scratch);
            planned.own_points = planned.own_points.saturating_add(share.points());
            planned.largest_frame = planned.largest_frame.max(share.points());
        }
        planned.hash = hasher.finalize();
        Ok(planned)
    }

    /// Clears what killed runs left, and refuses the scenes that do not fit or whose folder cannot be written.
    pub fn prepare_disk(&mut self, refusals: &mut Vec<Error>) {
        std::mem::take(&mut self.leftovers).clear();
        let mut promised = 0_u64;
        self.scenes.retain_mut(|planned| {
            planned.warnings.extend(space::warning_for_shards(planned));
            let mut check = || {
                promised += planned.space_required(&self.settings, promised)?;
                planned.trial_files.iter().try_for_each(|file| Staged::create(file).map(drop))
            };
            planned.trial_files.is_empty() || check().map_err(|error| refusals.push(error)).is_ok()
        });
    }

    /// Why a scene would not fit on the disk, if it would not.
    pub fn shortage(&self, planned: &Planned) -> Option<Error> {
        planned.space_required(&self.settings, 0).err()
    }

    /// Goes through a scene's outputs, and looks for each on disk if `look` is set.
    pub fn inspect(&self, planned: &Planned, look: bool, found: &mut dyn FnMut(Finding<'_>)) -> Result<()> {
        for frame in 0..planned.series.frame_count() {
            let scene = planned.series.frame(frame)?;
            for output in frame::outputs(&scene, &self.settings)? {
                let state = look.then(|| output.state(&scene, planned.hash, &self.settings));
                found(Finding { paths: &output.paths, bytes: output.size.kept, state });
            }
        }
        Ok(())
    }

    /// Makes this shard's frames, and gives each to `deliver` in order, with its scene and its index.
    /// `progress` hears of each further batch of points. Fails only if it was interrupted or could not start.
    pub fn run(
        &self,
        solver: &Solver,
        progress: &(dyn Fn(u64) + Sync),
        deliver: &mut dyn FnMut(&Series, usize, Result<Outcome>),
    ) -> Result<()> {
        let shard = self.settings.shard;
        let frames =
            self.scenes.iter().flat_map(|planned| planned.own_frames(shard).map(move |index| (planned, index)));
        let small = self.scenes.iter().all(|planned| planned.largest_frame <= SMALL_FRAME);
        let workers = if small { MOST_WORKERS.min(solver.pool().current_num_threads() + 1) } else { 2 };

        let work = |(planned, index): (&'_ Planned, usize)| {
            if planned.abandoned.load(Relaxed) {
                return None;
            }
            let outcome = produce::frame(planned, index, &self.settings, solver, progress);
            // The scene's other frames would fail in the same way, and only one of them says so.
            let fatal = matches!(&outcome, Err(error) if matches!(error.kind(), ErrorKind::File | ErrorKind::Device));
            (!(fatal && planned.abandoned.swap(true, Relaxed))).then_some(outcome)
        };
        let mut finished = 0;
        pipeline::run(
            frames.clone(),
            frames.clone().take(workers).count(),
            |frame| produce::go_on(solver).ok().map(|()| (frame, work(frame))),
            |((planned, index), outcome)| match outcome {
                Some(Err(error)) if error.kind() == ErrorKind::Interrupted => {}
                outcome => {
                    finished += 1;
                    outcome.into_iter().for_each(|outcome| deliver(&planned.series, index, outcome));
                }
            },
        )
        .map_err(|error| {
            Error::device(format!("cannot start a thread: {error}")).remedy("ask for fewer with --threads")
        })?;
        if finished == frames.count() { Ok(()) } else { Err(produce::interrupted()) }
    }
}

impl Planned {
    fn empty(series: Series) -> Self {
        Self {
            series,
            files: 0,
            bytes: 0,
            warnings: Vec::new(),
            own_points: 0,
            own: Size { kept: 0, scratch: 0 },
            largest_file: PathBuf::new(),
            trial_files: Vec::new(),
            largest_frame: 0,
            hash: blake3::Hash::from_bytes([0; 32]),
            surveys: OnceLock::new(),
            abandoned: AtomicBool::new(false),
        }
    }

    /// The frames that `shard` has a part in.
    pub(super) fn own_frames(&self, shard: Shard) -> impl Iterator<Item = usize> + Clone + use<> {
        let has_chunks = self.series.frame_count() == 1 && !self.trial_files.is_empty();
        (if has_chunks { Shard::ALL } else { shard }).pieces(self.series.position, self.series.frame_count())
    }

    /// `promised` bytes are already set aside for earlier scenes.
    fn space_required(&self, settings: &Settings, promised: u64) -> Result<u64> {
        match space::available(&self.largest_file) {
            Some(free) => space::required(self, settings, free.saturating_sub(promised)),
            None => Ok(0),
        }
    }
}
