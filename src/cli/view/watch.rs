//! Reading the scene again whenever it, or a file that it names, is saved.
//!
//! It looks at the files' dates. A system's notices miss what other machines write to a cluster's disks.

use super::revision::Revision;
use super::{locked, overview};
use crate::cli::flags::Overrides;
use crate::cli::progress::Bar;
use crate::cli::terminal;
use hertzian::{Cancel, Example, Progress, Result, SceneFile};
use serde_json::{Value, json};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant, SystemTime};

const INTERVAL: Duration = Duration::from_millis(100);
/// The input files of a sweep's later frames are not watched.
const WATCHED_FRAMES: usize = 100;

#[derive(Clone)]
pub struct Watched(Arc<Mutex<State>>);

struct State {
    /// The last that could be read and solved.
    revision: Arc<Revision>,
    overview: Value,
    /// Counts from 1.
    number: u64,
    /// Why a later one could not.
    error: Option<String>,
    is_reading: bool,
}

/// Files, each with its date and size unless it was missing.
#[derive(Default, PartialEq)]
struct Dates(Vec<(PathBuf, Option<(SystemTime, u64)>)>);

impl Watched {
    /// Fails if the scene is wrong from the start, since there is nothing to show then.
    pub fn start(path: Option<PathBuf>, overrides: Overrides) -> Result<Self> {
        let (bar, mut dates) = (Bar::new(), Dates::default());
        let name = path.clone().unwrap_or(Example::ALL[0].name.into());
        let file = match &path {
            Some(path) => open(path, &overrides, &mut dates),
            None => overrides.after("image.0.quantity=E_rms").open_example(),
        };
        let first = file.and_then(|file| read(file, &name, &Cancel::default(), |now| bar.show(now)));
        bar.clear();
        let (revision, overview) = first?;
        let watched = Self(Mutex::new(State { revision, overview, number: 1, error: None, is_reading: false }).into());
        // A pipe cannot be read twice.
        if let Some(path) = path.filter(|path| path.is_file()) {
            let watched = watched.clone();
            std::thread::Builder::new().spawn(move || watched.follow(&path, &overrides, dates))?;
        }
        Ok(watched)
    }

    pub fn revision(&self) -> Arc<Revision> {
        locked(&self.0).revision.clone()
    }

    /// With the overview, unless the page has the revision with this `number` already.
    pub fn status(&self, number: u64) -> Value {
        let state = locked(&self.0);
        let overview = (state.number != number).then_some(&state.overview);
        json!({"revision": state.number, "error": state.error, "reading": state.is_reading, "overview": overview})
    }

    fn follow(&self, path: &Path, overrides: &Overrides, mut dates: Dates) {
        let mut has_given_up = false;
        loop {
            if !has_given_up {
                dates.wait_for_change();
            }
            locked(&self.0).is_reading = true;
            let file = open(path, overrides, &mut dates);
            let (cancel, looked) = (Cancel::default(), Mutex::new(Instant::now()));
            let give_up_if_saved_again = |_| {
                let mut looked = locked(&looked);
                if looked.elapsed() > INTERVAL {
                    *looked = Instant::now();
                    if dates.now() != dates {
                        cancel.cancel();
                    }
                }
            };
            let outcome = file.and_then(|file| read(file, path, &cancel, give_up_if_saved_again));
            let mut state = locked(&self.0);
            (state.is_reading, has_given_up) = (false, cancel.check().is_err());
            match outcome {
                Ok((revision, overview)) => {
                    *state = State { revision, overview, number: state.number + 1, error: None, is_reading: false }
                }
                Err(_) if has_given_up => {}
                Err(error) => {
                    state.error = Some(terminal::in_own_words(&error));
                    drop(state);
                    terminal::note(format_args!("error: {error}"));
                }
            }
        }
    }
}

/// Takes each file's date before it is read, so that no save is missed.
fn open(path: &Path, overrides: &Overrides, dates: &mut Dates) -> Result<SceneFile> {
    *dates = Dates::default();
    dates.add(path.into());
    let file = overrides.open(path)?;
    for index in 0..file.frame_count().min(WATCHED_FRAMES) {
        file.inputs(index).into_iter().flatten().for_each(|(_, input)| dates.add(input));
    }
    Ok(file)
}

fn read(
    file: SceneFile,
    name: &Path,
    cancel: &Cancel,
    progress: impl Fn(Progress) + Sync,
) -> Result<(Arc<Revision>, Value)> {
    let revision = Revision::new(file, name);
    revision.check_images()?;
    let overview = overview::of(&revision, &revision.excite_with(Default::default(), cancel, progress)?.scene)?;
    Ok((revision.into(), overview))
}

impl Dates {
    fn add(&mut self, path: PathBuf) {
        if self.0.iter().all(|(known, _)| *known != path) {
            let date = path.metadata().ok().and_then(|file| Some((file.modified().ok()?, file.len())));
            self.0.push((path, date));
        }
    }

    fn now(&self) -> Self {
        let mut now = Self::default();
        self.0.iter().for_each(|(path, _)| now.add(path.clone()));
        now
    }

    /// And then until the writing has stopped.
    fn wait_for_change(&self) {
        let mut before = self.now();
        loop {
            std::thread::sleep(if before == *self { INTERVAL } else { INTERVAL / 3 });
            let now = self.now();
            if now != *self && now == before {
                return;
            }
            before = now;
        }
    }
}
