//! Joined outputs: the Zarr stores and the films that hold all the frames of a sweep.
//!
//! A frame makes its part of one as it makes any output. This module says where that part goes, and completes the
//! output after the last frame.

use super::film::Film;
use super::output::{Output, Settings, State};
use super::shard::Shard;
use crate::export::zarr::{self, Store, successor_path};
use crate::export::{Compression, Content, Dataset, OutputPlan, SweepLayout, SweptScene};
use crate::fields::Solver;
use crate::grid::Grid;
use crate::message::{Error, Feature, Locate, Remedy, Result, Warning, WarningKind};
use crate::physics::Quantity;
use crate::scene::{Frame, SceneFile};
use crate::solution::Written;
use crate::system::System;
use crate::text::units::clipped;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// The joined outputs of one scene.
pub struct Joined {
    outputs: Vec<JoinedOutput>,
    frames: usize,
    layout: SweepLayout,
    /// The scene with its `[sweep]`, as TOML.
    text: String,
    /// A hash of the text and of all the frames.
    origin: blake3::Hash,
}

struct JoinedOutput {
    /// The name in the scene, by which each frame's output is known.
    name: String,
    paths: Vec<PathBuf>,
    kind: Kind,
}

enum Kind {
    Store {
        schema: StoreSchema,
        /// Whether the frames fill a hidden successor, so that an older store stays until the new one is whole.
        has_successor: AtomicBool,
    },
    Film {
        film: Film,
        /// Whether the film was complete when the run began.
        was_complete: AtomicBool,
    },
}

/// The grid's shape, the quantities and the compression, which all the frames of one store must share.
#[derive(PartialEq)]
struct StoreSchema {
    grid: String,
    quantities: Vec<Quantity>,
    compression: Compression,
}

impl Joined {
    /// The joined outputs among the `plans` of the `first` frame. None if there are none.
    pub fn find(file: &Arc<SceneFile>, plans: &[OutputPlan<'_>], settings: &Settings) -> Result<Option<Self>> {
        let frames = file.frame_count();
        if frames == 1 || !plans.iter().any(|plan| joinable_name(plan).is_some()) {
            return Ok(None);
        }
        let (fixed, mut outputs) = (file.fixed_names()?, Vec::new());
        for plan in plans {
            let Some(name) = joinable_name(plan).filter(|name| fixed.iter().any(|fixed| fixed == name)) else {
                continue;
            };
            let kind = match &plan.content {
                Content::Data(_, dataset) => {
                    check_dimensions(file, dataset).at(plan.place)?;
                    Kind::Store { schema: StoreSchema::of(dataset), has_successor: false.into() }
                }
                _ => Kind::Film { film: Film::new(plan, &settings.folder, frames), was_complete: false.into() },
            };
            outputs.push(JoinedOutput { name: name.into(), paths: plan.paths.clone(), kind });
        }
        let (layout, origin) = (SweepLayout::new(file.clone()), [0; 32].into());
        Ok((!outputs.is_empty()).then(|| Self { outputs, frames, layout, text: file.sweep_text(), origin }))
    }

    /// The number of the joined output that `plan` is a part of.
    pub fn number_of(&self, plan: &OutputPlan<'_>) -> Option<usize> {
        let name = joinable_name(plan)?;
        self.outputs.iter().position(|output| output.name == name)
    }

    /// The files of all the joined outputs.
    pub fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        self.outputs.iter().flat_map(|output| &output.paths)
    }

    /// Takes note of the frame at `index`, and fails if one of its `plans` does not fit with the first frame's.
    pub fn admit(&mut self, index: usize, frame: &Frame, plans: &[OutputPlan<'_>]) -> Result<()> {
        let mut grid = None;
        for plan in plans {
            let Some(JoinedOutput { name, kind, .. }) = self.number_of(plan).map(|number| &self.outputs[number]) else {
                continue;
            };
            let difference = match (kind, &plan.content) {
                (Kind::Store { schema, .. }, Content::Data(_, dataset)) => {
                    grid = Some(dataset.grid);
                    schema.difference(&StoreSchema::of(dataset))
                }
                (Kind::Film { film, .. }, Content::Picture(_, picture)) => {
                    picture.spec.check_joinable(frame.grid()).at(plan.place)?;
                    let [first, own] = [&film.names, &plan.names].map(Vec::len);
                    (first != own).then(|| format!("the number of its files changes from {first} to {own}"))
                }
                _ => Some("it is a data file in one frame and a picture in another".into()),
            };
            if let Some(difference) = difference {
                let cause = format!("`{}` cannot hold all the frames, since {difference}", clipped(name));
                return Err(Error::input(cause).help(ONE_FOR_EACH_FRAME)).at(plan.place);
            }
        }
        grid.into_iter().for_each(|grid| self.layout.see(index, grid, &frame.medium));
        Ok(())
    }

    /// Sets the hash of all the frames, once they have been admitted.
    pub fn seal(&mut self, frames: blake3::Hash) {
        self.origin = blake3::Hasher::new().update(frames.as_bytes()).update(self.text.as_bytes()).finalize();
    }

    /// Turns `output` of the frame at `index` into its part of a joined output, if it has one.
    pub fn redirect<'a>(&'a self, output: &mut Output<'a>, index: usize) {
        let Some(number) = self.number_of(output) else { return };
        (output.joined, output.origin) = (Some(number), self.origin);
        let plan = &mut output.plan;
        match (&self.outputs[number].kind, &mut plan.content) {
            (Kind::Store { has_successor, .. }, Content::Data(_, dataset)) => {
                *dataset = self.within(*dataset, index);
                plan.size = zarr::size(dataset);
                if has_successor.load(Relaxed) {
                    plan.paths = vec![successor_path(&plan.paths[0])];
                }
            }
            (Kind::Film { film, was_complete }, _) => {
                (plan.names, plan.paths) = film.part(index);
                (output.records, output.is_joined_already) = (film.parts.clone(), was_complete.load(Relaxed));
            }
            _ => {}
        }
    }

    /// The final path of the store that `output` is a part of. None for any other output.
    pub fn store_path(&self, output: &Output<'_>) -> Option<&PathBuf> {
        output.joined.filter(|_| output.store().is_some()).map(|number| &self.outputs[number].paths[0])
    }

    fn within<'a>(&'a self, dataset: Dataset<'a>, index: usize) -> Dataset<'a> {
        Dataset { scene: &self.text, fingerprint: self.origin, sweep: Some((&self.layout, index)), ..dataset }
    }

    /// The joined store `output` at its final path, as seen from the `first` frame.
    fn store<'a>(&'a self, output: &JoinedOutput, first: &[OutputPlan<'a>]) -> Option<Store<'a>> {
        first.iter().find_map(|plan| match plan.content {
            Content::Data(_, dataset) if plan.paths == output.paths => {
                Some(Store::new(&output.paths[0], self.within(dataset, 0)))
            }
            _ => None,
        })
    }

    /// Looks at what is on disk, which decides where the frames' parts go. It touches nothing. `first` has the plans of
    /// the first frame.
    pub fn look(&self, first: &[OutputPlan<'_>], settings: &Settings) {
        for output in &self.outputs {
            match (&output.kind, self.store(output, first)) {
                (Kind::Store { has_successor, .. }, Some(store)) => {
                    // Shards must fill the store in place, since none of them knows when the others have finished.
                    let is_wanted = store.is_stale() || (!output.paths[0].exists() && store.successor().is_current());
                    has_successor.store(is_wanted && settings.shard == Shard::ALL, Relaxed);
                }
                (Kind::Film { film, was_complete }, _) => was_complete.store(film.is_complete(self.origin), Relaxed),
                _ => {}
            }
        }
    }

    /// The files of the joined output `number`, and how much of it is on disk if `look` is set.
    pub fn inspect(&self, number: usize, first: &[OutputPlan<'_>], look: bool) -> (Vec<PathBuf>, Option<State>) {
        let output = &self.outputs[number];
        let absent = || if output.paths.iter().all(|path| path.exists()) { State::Stale } else { State::Missing };
        let state = || match (&output.kind, self.store(output, first)) {
            (_, Some(store)) if store.is_current() => {
                State::of_store(self.missing_tiles(&store), self.frames * store.tiling().count())
            }
            (Kind::Film { film, .. }, _) if film.is_complete(self.origin) => State::Complete,
            (Kind::Film { film, .. }, _) => match film.missing(self.origin).count() {
                missing if missing < self.frames => State::Unjoined { missing, frames: self.frames },
                _ => absent(),
            },
            _ => absent(),
        };
        (output.paths.clone(), look.then(state))
    }

    fn missing_tiles(&self, store: &Store<'_>) -> usize {
        (0..self.frames).map(|index| store.of_frame(index).missing_tiles()).sum()
    }

    /// Completes what can be completed after this shard's last frame, and adds that to the frame's `report`.
    pub fn finish(
        &self,
        first: &[OutputPlan<'_>],
        settings: &Settings,
        solver: &Solver,
        report: &mut Written,
    ) -> Result<()> {
        let mut outcome = Ok(());
        for output in &self.outputs {
            let finished = match (&output.kind, self.store(output, first)) {
                (Kind::Store { has_successor, .. }, Some(store)) => {
                    self.finish_store(&store, has_successor.load(Relaxed), output, report)
                }
                (Kind::Film { film, .. }, _) => self.finish_film(film, output, settings, solver, report),
                _ => Ok(()),
            };
            outcome = outcome.and(finished);
        }
        outcome
    }

    fn finish_store(
        &self,
        store: &Store<'_>,
        has_successor: bool,
        output: &JoinedOutput,
        report: &mut Written,
    ) -> Result<()> {
        let (successor, path) = (store.successor(), &output.paths[0]);
        if store.is_current() {
            store.clear_starts();
        } else if has_successor && successor.is_current() {
            if !path.exists() || self.missing_tiles(&successor) == 0 {
                report.skipped = false;
                return store.promote_successor();
            }
            let cause = format!("the older {} is kept, since the new one lacks frames", path.display());
            let remedy = Remedy::from("to have the new one as it is, remove the older one and run again with ");
            report.report.warn(Warning::new(WarningKind::File, cause).help(remedy + Feature::Resume));
        }
        Ok(())
    }

    fn finish_film(
        &self,
        film: &Film,
        output: &JoinedOutput,
        settings: &Settings,
        solver: &Solver,
        report: &mut Written,
    ) -> Result<()> {
        if !(settings.resume && film.is_complete(self.origin)) {
            match film.missing(self.origin).next() {
                None => film.join(self.origin, &self.text, solver)?,
                // The part may be another shard's, which will then join the film.
                Some(_) if settings.shard != Shard::ALL => return Ok(()),
                Some(frame) => {
                    let cause = format!("{} is not written, since it lacks frame {frame}", output.paths[0].display());
                    report.report.warn(Warning::new(WarningKind::File, cause).help(ONE_FOR_EACH_FRAME));
                    return Ok(());
                }
            }
            report.skipped = false;
        }
        film.clear_parts(self.origin);
        report.files.extend(output.paths.iter().cloned());
        Ok(())
    }
}

const ONE_FOR_EACH_FRAME: &str = "put {index} in its name, to have a file for each frame";

/// The name of an output whose format can hold all the frames of a sweep.
fn joinable_name<'a>(plan: &'a OutputPlan<'_>) -> Option<&'a str> {
    match &plan.content {
        Content::Data(..) if plan.store().is_some() => Some(&plan.names[0]),
        Content::Picture(_, picture) if picture.spec.is_film() => Some(&picture.spec.file),
        _ => None,
    }
}

/// Refuses a swept key that cannot be the name of an array beside those of `dataset`. Each array is a folder.
fn check_dimensions(file: &SceneFile, dataset: &Dataset<'_>) -> Result<()> {
    for (key, _) in file.dimensions() {
        let why = if key.contains(|c: char| c.is_whitespace() || c.is_control() || "/\\".contains(c)) {
            Some("it holds a space or a slash".into())
        } else if dataset.quantities.iter().any(|quantity| quantity.to_string() == key) {
            Some("a quantity has that name".into())
        } else {
            System::THIS.invalid_path_reason(key)
        };
        if let Some(why) = why {
            let cause = format!("the swept key `{}` cannot name a dimension of a store: {why}", clipped(key));
            let remedy = if key.contains('*') { "write `all` in place of `*`" } else { "write the key in another way" };
            return Err(Error::input(cause).help(format!("{remedy}, or put {{index}} in the store's name")));
        }
    }
    Ok(())
}

impl StoreSchema {
    fn of(dataset: &Dataset<'_>) -> Self {
        Self { grid: describe(dataset.grid), quantities: dataset.quantities.into(), compression: dataset.compression }
    }

    /// How a `later` frame differs, in words.
    fn difference(&self, later: &Self) -> Option<String> {
        match self.grid == later.grid {
            true => (self != later).then(|| "its quantities or its compression change".into()),
            false => Some(format!("the points change from {} to {}", self.grid, later.grid)),
        }
    }
}

/// The kind and the shape of a grid, in words.
fn describe(grid: &Grid) -> String {
    let [a, b, c] = grid.shape();
    match grid.axes() {
        Some(_) => format!("{a} x {b} x {c} in {}", grid.axis_names().join(", ")),
        None => format!("a list of {a}"),
    }
}
