//! Many scenes at once: checked as a whole before any work, then run frame by frame.

use super::frames::SceneFrames;
use super::joined::Joined;
use super::output::{Output, Settings, State};
use super::produce;
use super::shard::Shard;
use super::space::SpaceEstimate;
use crate::export::{DataFormat, Leftovers, Owner, PathRegistry, Staged};
use crate::fields::Solver;
use crate::message::{Error, ErrorKind, Feature, Remedy, Result, Warning};
use crate::parallel::in_order;
use crate::scene::SceneFile;
use crate::solution::Written;
use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Instant;

/// Frames of up to this many points are small enough for every core to work on one.
const SMALL_FRAME: u64 = 1 << 21;
/// The most frames that are made at once. More would only queue at the file system.
const MOST_WORKERS: usize = 64;
/// How many finished frames a worker may have waiting for their turn to be delivered.
const MOST_WAITING_FRAMES: usize = 4;
/// Frames after the first add no warnings beyond this many, since a sweep may warn of the same thing in every frame,
/// with other numbers.
const MOST_WARNINGS: usize = 8;

/// Scenes whose outputs go to one folder: planned, prepared and then run.
#[derive(Default)]
pub struct Batch {
    scenes: Vec<Planned>,
    leftovers: Leftovers,
}

/// A scene of a batch that was not refused.
pub struct Planned {
    /// How many files the scene writes, over all frames and shards.
    pub files: u64,
    /// An estimate of the size of all those files.
    pub bytes: u64,
    /// The texts of [`typed_warnings`](Self::typed_warnings).
    #[deprecated(since = "0.3.0", note = "use `typed_warnings`")]
    pub warnings: Vec<String>,
    typed_warnings: Vec<Warning>,
    scene: SceneFrames,
    space: SpaceEstimate,
    /// The points that this shard computes in all, and in its largest frame.
    points: u64,
    largest_frame: u64,
    /// A file in each folder that this shard's first frame writes to.
    trial_files: Vec<PathBuf>,
}

/// One output of one frame, or a store or a film that holds all the frames of a sweep.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Finding {
    /// The output's files, the main one first.
    pub paths: Vec<PathBuf>,
    /// An estimate of the size of those files.
    pub bytes: u64,
    /// How much of the output is on disk. None unless [`Planned::inspect`] was told to look.
    pub state: Option<State>,
}

impl Batch {
    /// Reads every frame and checks this shard's antennas. It touches nothing, and solves nothing.
    ///
    /// A bad scene is left out, and its error goes to `refuse`. Scenes that could not be read keep their places, so
    /// that all shards divide the others alike. Fails if two scenes would write one file.
    pub fn plan(scenes: Vec<Result<SceneFile>>, settings: &Settings, mut refuse: impl FnMut(Error)) -> Result<Self> {
        let settings = Arc::new(settings.clone());
        let open = |(position, file): (usize, Result<SceneFile>)| {
            Ok(SceneFrames::new(file?.into(), position, settings.clone()))
        };
        let all = scenes.into_iter().enumerate().filter_map(|scene| open(scene).map_err(&mut refuse).ok()).collect();
        Self::of_scenes(all, &settings, refuse)
    }

    pub(super) fn of_scenes(
        mut all: Vec<SceneFrames>,
        settings: &Settings,
        mut refuse: impl FnMut(Error),
    ) -> Result<Self> {
        let (mut batch, mut names) = (Self::default(), PathRegistry::default());
        settings.protected.iter().try_for_each(|input| names.add_input(input))?;
        // Register every scene's inputs first, so that no scene can replace those of a later one. A scene that cannot
        // be read is refused below.
        for scene in &mut all {
            let Ok(first) = scene.frame(0) else { continue };
            first.outputs.inputs.iter().try_for_each(|input| names.add_input(input))?;
            scene.first = (scene.position == 0).then_some(first);
        }
        for scene in all {
            let position = scene.position as u32;
            match batch.plan_scene(scene, &mut names) {
                Ok(planned) => batch.scenes.push(planned),
                Err(error) if names.between_scenes => return Err(error),
                Err(error) => {
                    names.forget(position);
                    refuse(error);
                }
            }
        }
        Ok(batch)
    }

    fn plan_scene(&mut self, scene: SceneFrames, names: &mut PathRegistry) -> Result<Planned> {
        let (mut planned, mut hasher) = (Planned::new(scene), blake3::Hasher::new());
        for index in 0..planned.scene.file.frame_count() {
            let scene = &planned.scene;
            let frame = scene.frame(index)?;
            hasher.update(frame.outputs.fingerprint().as_bytes());
            frame.outputs.inputs.iter().try_for_each(|input| names.add_input(input))?;
            let has_chunks = !scene.is_sweep()
                && frame.outputs.data.iter().any(|data| matches!(DataFormat::of(&data.file), Ok(DataFormat::Zarr)));
            let warnings = match scene.settings.shard.owns(scene.position, index) || has_chunks {
                true => frame.check()?,
                false => Vec::new(),
            };
            for warning in warnings {
                if index == 0 || planned.typed_warnings.len() < MOST_WARNINGS {
                    planned.warn(warning);
                }
            }

            let scene = &mut planned.scene;
            let plans = scene.plans(&frame)?;
            if index == 0 {
                scene.joined = Joined::find(&scene.file, &plans, &scene.settings)?;
            }
            if let Some(joined) = &mut scene.joined {
                joined.admit(index, &frame, &plans).map_err(|error| scene.file.in_frame(index, error))?;
            }

            let (scene, mut outputs) = (&planned.scene, Vec::<Output<'_>>::new());
            for plan in plans {
                // The first frame claims the name of a joined output, and each later frame may use that name once.
                let number = scene.joined.as_ref().and_then(|joined| joined.number_of(&plan));
                if index == 0 || number.is_none() || outputs.iter().any(|earlier| earlier.joined == number) {
                    names.add_output(&plan, Owner { scene: scene.position as u32, frame: index as u32 })?;
                    planned.files += plan.paths.len() as u64;
                }
                let output = scene.output(plan, &frame, index);
                planned.bytes = planned.bytes.saturating_add(output.size.kept);
                outputs.push(output);
            }

            let share = scene.share(outputs, index);
            if planned.trial_files.is_empty() {
                let own = share.outputs.iter().filter(|output| output.joined.is_none()).map(|output| &output.paths[0]);
                let joined = scene.joined.iter().filter(|_| !share.outputs.is_empty()).flat_map(Joined::paths);
                planned.trial_files.extend(own.chain(joined).cloned());
                planned.trial_files.dedup_by(|a, b| a.parent() == b.parent());
            }
            // Another shard may be setting up a store that it shares with this one.
            for output in share.outputs.iter().filter(|output| !share.shares_store(output)) {
                let record = output.resume_record();
                let range = output.content.shares_range().then(|| record.range_path());
                output.paths.iter().chain(&range).chain([&record.path]).for_each(|path| self.leftovers.add(path));
            }
            planned.space.add(&share);
            planned.points = planned.points.saturating_add(share.work(&frame));
            planned.largest_frame = planned.largest_frame.max(share.points());
        }
        planned.scene.hash = hasher.finalize();
        planned.scene.joined.iter_mut().for_each(|joined| joined.seal(planned.scene.hash));
        planned.scene.look().map(|()| planned)
    }

    /// The scenes that were not refused.
    pub fn scenes(&self) -> &[Planned] {
        &self.scenes
    }

    /// Clears what killed runs left, and refuses the scenes that do not fit or whose folder cannot be written.
    pub fn prepare_disk(&mut self, mut refuse: impl FnMut(Error)) {
        std::mem::take(&mut self.leftovers).clear();
        let mut promised = 0_u64;
        self.scenes.retain_mut(|planned| {
            if let Some(warning) = planned.space.warning_for_shards(planned.scene.file.name(), planned.bytes) {
                planned.warn(warning);
            }
            let mut check = || {
                promised += planned.space.required(&planned.scene, planned.own_frames(), promised)?;
                planned.trial_files.iter().try_for_each(|file| Staged::create(file).map(drop))
            };
            check().map_err(&mut refuse).is_ok()
        });
    }

    /// Makes this shard's frames, and gives each to `deliver` in order, with its scene and its index.
    ///
    /// A frame's files appear only once all of them are whole and verified. A frame that fails leaves older files as
    /// they were, and the others go on. This fails only if it was cancelled or could not start.
    ///
    /// A store that holds a whole sweep fills as the frames are made. A film of a whole sweep is written with the
    /// shard's last frame, if all frames have been drawn by then.
    pub fn run<'a>(&'a self, solver: &Solver, mut deliver: impl FnMut(&Planned, usize, Result<Written>)) -> Result<()> {
        self.scenes.iter().try_for_each(|planned| planned.scene.look())?;
        let given_up = Vec::from_iter(self.scenes.iter().map(|_| AtomicBool::new(false)));
        let scenes = self.scenes.iter().zip(&given_up);
        let frames = scenes.flat_map(|(planned, flag)| planned.own_frames().map(move |index| (planned, index, flag)));
        let small = self.scenes.iter().all(|planned| planned.largest_frame <= SMALL_FRAME);
        let workers = if small { MOST_WORKERS.min(solver.threads() + 1) } else { 2 };
        let progress = solver.progress(self.scenes.iter().fold(0, |sum, planned| planned.points.saturating_add(sum)));

        let make = |(planned, index, given_up): (&'a Planned, usize, &AtomicBool)| {
            let written = (!given_up.load(Relaxed)).then(|| produce::frame(&planned.scene, index, solver, &progress));
            // After a failure of the disk or the device, the scene's other frames would fail too, so they are given up
            // and only one failure is reported.
            let kind = written.as_ref().and_then(|written| written.as_ref().err()).map(Error::kind);
            let is_repeat = matches!(kind, Some(ErrorKind::File | ErrorKind::Device)) && given_up.swap(true, Relaxed);
            Ok((kind != Some(ErrorKind::Interrupted)).then_some((planned, index, written.filter(|_| !is_repeat))))
        };
        let mut finished = 0;
        in_order(
            frames.clone().take_while(|_| solver.cancel.check().is_ok()),
            (workers, MOST_WAITING_FRAMES),
            || (),
            make,
            |made| {
                let Some((planned, index, written)) = made else { return Ok(()) };
                match written.map(|written| planned.finish_after(index, written, solver)) {
                    Some(Err(error)) if error.kind() == ErrorKind::Interrupted => return Ok(()),
                    written => written.into_iter().for_each(|written| deliver(planned, index, written)),
                }
                finished += 1;
                Ok(())
            },
        )?;
        match solver.cancel.check() {
            Err(error) if finished < frames.count() => {
                let kept = Remedy::from("what was finished is kept, and ");
                Err(error.help(kept + Feature::Resume + " goes on from there"))
            }
            _ => Ok(()),
        }
    }
}

impl Planned {
    #[expect(deprecated, reason = "the deprecated field is kept filled")]
    fn new(scene: SceneFrames) -> Self {
        let (files, bytes, warnings, typed_warnings, space, points, largest_frame, trial_files) = Default::default();
        Self { files, bytes, warnings, typed_warnings, scene, space, points, largest_frame, trial_files }
    }

    #[expect(deprecated, reason = "the deprecated field is kept filled")]
    fn warn(&mut self, warning: Warning) {
        if !self.typed_warnings.contains(&warning) {
            self.warnings.push(warning.to_string());
            self.typed_warnings.push(warning);
        }
    }

    /// What is doubtful in the scene. A warning that only solving its currents can show comes with that frame's report.
    pub fn typed_warnings(&self) -> &[Warning] {
        &self.typed_warnings
    }

    /// The scene's index among those that the batch was given.
    pub fn position(&self) -> usize {
        self.scene.position
    }

    /// The scene itself.
    pub fn file(&self) -> &SceneFile {
        &self.scene.file
    }

    /// Fails if this shard's outputs would not fit on the disk.
    pub fn check_space(&self) -> Result<()> {
        self.space.required(&self.scene, self.own_frames(), 0).map(drop)
    }

    /// Goes through the outputs of all frames, and looks for each on disk if `look` is set. The stores and films that
    /// hold all the frames come last.
    pub fn inspect(&self, look: bool, mut found: impl FnMut(Finding)) -> Result<()> {
        let mut joined_bytes = BTreeMap::<usize, u64>::new();
        for index in 0..self.file().frame_count() {
            for output in self.scene.outputs(&*self.scene.frame(index)?, index)? {
                let bytes = output.size.kept;
                match output.joined.map(|number| joined_bytes.entry(number).or_default()) {
                    Some(sum) => *sum = sum.saturating_add(bytes),
                    None => found(Finding { state: look.then(|| output.state()), bytes, paths: output.paths.clone() }),
                }
            }
        }
        self.scene.with_joined(|joined, first| {
            for (number, bytes) in joined_bytes {
                let (paths, state) = joined.inspect(number, first, look);
                found(Finding { paths, bytes, state });
            }
            Ok(())
        })
    }

    /// Completes the joined outputs if the frame at `index` is this shard's last, and adds that to its `outcome`.
    fn finish_after(&self, index: usize, outcome: Result<Written>, solver: &Solver) -> Result<Written> {
        let scene = &self.scene;
        if scene.joined.is_none() || scene.own_frames().next_back() != Some(index) {
            return outcome;
        }
        let (start, mut written) = (Instant::now(), outcome.clone().unwrap_or_default());
        // After a cancellation earlier frames may be missing, which is no fault to warn of.
        let finished = solver.cancel.check().and_then(|()| {
            scene.with_joined(|joined, first| joined.finish(first, &scene.settings, solver, &mut written))
        });
        written.total_seconds += start.elapsed().as_secs_f64();
        // A frame that failed has no report, so its error carries the warnings.
        let with_warnings =
            |error| written.report.typed_warnings().iter().map(Warning::message).fold(error, Error::note);
        outcome.map_err(with_warnings).and(finished).map(|()| written)
    }

    /// The frames that this shard has a part in.
    fn own_frames(&self) -> impl Iterator<Item = usize> + Clone + use<> {
        let has_chunks = !self.scene.is_sweep() && !self.trial_files.is_empty();
        (if has_chunks { Shard::ALL } else { self.scene.settings.shard })
            .pieces(self.position(), self.file().frame_count())
    }
}
