//! Reloading the scene whenever it, or a file that it names, is saved.
//!
//! The files' modification times and sizes are polled. The system's change notifications would miss what other machines
//! write to a cluster's shared disks.

use super::lock::locked;
use super::revision::{Revision, Tuning};
use super::{overview, wording};
use crate::cli::flags::Overrides;
use crate::cli::progress::Bar;
use crate::cli::terminal;
use hertzian::{Cancel, Example, Result, SceneFile, Solver};
use serde_json::{Value, json};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant, SystemTime};

const POLL_INTERVAL: Duration = Duration::from_millis(100);
/// The input files of a sweep's later frames are not watched.
const WATCHED_FRAMES: usize = 100;

/// The scene, which a background thread keeps up to date with its files. Clones share one state.
#[derive(Clone)]
pub struct WatchedScene(Arc<Mutex<WatchState>>);

struct WatchState {
    /// The latest revision that could be read and solved.
    revision: Arc<Revision>,
    overview: Value,
    /// The number of that revision, counted from 1.
    number: u64,
    /// The error of a later save, if that could not be read or solved.
    error: Option<String>,
    is_reading: bool,
}

/// Files, each with its modification time and size, or with None if it was missing.
#[derive(Clone, Default, PartialEq)]
struct FileVersions(Vec<(PathBuf, Option<(SystemTime, u64)>)>);

impl WatchedScene {
    /// Reads and solves the scene, and starts watching it. An error here ends the command, since there is no earlier
    /// revision to show.
    pub fn start(path: Option<PathBuf>, overrides: Overrides, solver: &Solver) -> Result<Self> {
        let (bar, mut versions) = (Bar::new(), FileVersions::default());
        let name = path.clone().unwrap_or(Example::ALL[0].name.into());
        let file = match &path {
            Some(path) => open(path, &overrides, &mut versions),
            None => overrides.with_default("image.0.quantity=E_rms").open_example(),
        };
        let first = file.and_then(|file| load(file, &name, &solver.with_progress(bar.watcher())));
        bar.clear();
        let (revision, overview) = first?;
        let scene =
            Self(Mutex::new(WatchState { revision, overview, number: 1, error: None, is_reading: false }).into());
        // Only a regular file is watched, since a pipe cannot be read twice.
        if let Some(path) = path.filter(|path| path.is_file()) {
            let (scene, solver) = (scene.clone(), solver.clone());
            std::thread::Builder::new().spawn(move || scene.reload_on_change(&path, &overrides, &solver, versions))?;
        }
        Ok(scene)
    }

    pub fn revision(&self) -> Arc<Revision> {
        locked(&self.0).revision.clone()
    }

    /// The reply to the page's poll. It includes the overview unless `number` is that of the latest revision.
    pub fn status(&self, number: u64) -> Value {
        let state = locked(&self.0);
        let overview = (state.number != number).then_some(&state.overview);
        json!({"revision": state.number, "error": state.error, "reading": state.is_reading, "overview": overview})
    }

    fn reload_on_change(&self, path: &Path, overrides: &Overrides, solver: &Solver, mut versions: FileVersions) {
        let mut was_cancelled = false;
        loop {
            // A solve is cancelled only by a newer save, which is then read at once.
            if !was_cancelled {
                versions.wait_for_change();
            }
            locked(&self.0).is_reading = true;
            let file = open(path, overrides, &mut versions);
            let cancel = Cancel::default();
            let outcome = file.and_then(|file| load(file, path, &cancelled_by_change(solver, &cancel, &versions)));
            let mut state = locked(&self.0);
            (state.is_reading, was_cancelled) = (false, cancel.check().is_err());
            match outcome {
                Ok((revision, overview)) => {
                    *state = WatchState { revision, overview, number: state.number + 1, error: None, is_reading: false }
                }
                Err(_) if was_cancelled => {}
                Err(error) => {
                    state.error = Some(error.worded(wording::feature_name));
                    drop(state);
                    terminal::print_error(&error);
                }
            }
        }
    }
}

/// A solver that polls the files while it works, and trips `cancel` once they differ from `versions`.
fn cancelled_by_change(solver: &Solver, cancel: &Cancel, versions: &FileVersions) -> Solver {
    let (solver, cancel, versions) = (solver.with_cancel(cancel), cancel.clone(), versions.clone());
    let last_poll = Mutex::new(Instant::now());
    solver.with_progress(move |_| {
        let mut last_poll = locked(&last_poll);
        if last_poll.elapsed() > POLL_INTERVAL {
            *last_poll = Instant::now();
            if versions.current() != versions {
                cancel.cancel();
            }
        }
    })
}

/// Opens the scene, and records the versions of it and of its input files. Each version is taken before its file is
/// read, so that no save is missed.
fn open(path: &Path, overrides: &Overrides, versions: &mut FileVersions) -> Result<SceneFile> {
    *versions = FileVersions::default();
    versions.add(path.into());
    let file = overrides.open(path)?;
    for index in 0..file.frame_count().min(WATCHED_FRAMES) {
        file.inputs(index).into_iter().flatten().for_each(|(_, input)| versions.add(input));
    }
    Ok(file)
}

/// Checks the scene and solves its first frame. Returns the revision and its overview.
fn load(file: SceneFile, name: &Path, solver: &Solver) -> Result<(Arc<Revision>, Value)> {
    let revision = Revision::new(file, name);
    revision.check_images()?;
    let overview = overview::of(&revision, &revision.solve(Tuning::default(), solver)?.solution)?;
    Ok((revision.into(), overview))
}

impl FileVersions {
    fn add(&mut self, path: PathBuf) {
        if self.0.iter().all(|(known, _)| *known != path) {
            let version = path.metadata().ok().and_then(|file| Some((file.modified().ok()?, file.len())));
            self.0.push((path, version));
        }
    }

    /// The same files as they are on the disk now.
    fn current(&self) -> Self {
        let mut now = Self::default();
        self.0.iter().for_each(|(path, _)| now.add(path.clone()));
        now
    }

    /// Blocks until a file has changed and two polls in a row agree, which shows that the writing has stopped.
    fn wait_for_change(&self) {
        let mut before = self.current();
        loop {
            std::thread::sleep(if before == *self { POLL_INTERVAL } else { POLL_INTERVAL / 3 });
            let now = self.current();
            if now != *self && now == before {
                return;
            }
            before = now;
        }
    }
}
