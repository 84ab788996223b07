//! One saved version of the scene, and a cache of its solutions at the frequencies that the page asks for.

use super::lock::locked;
use super::protocol::RequestBody;
use hertzian::batch::{Batch, Settings};
use hertzian::{Keys, Result, SceneFile, Solution, Solver};
use serde::Deserialize;
use serde_json::Value;
use std::path::Path;
use std::sync::{Arc, Mutex};

/// The requests under way seldom ask for more than the present frequency and the one before it.
const CACHED_SOLUTIONS: usize = 2;
/// The scene's keys for points and outputs, which the viewer replaces with its own view.
const POINTS_AND_OUTPUTS: [&str; 8] = ["grid", "points", "image", "data", "pattern", "plot", "currents", "impedance"];

pub struct Revision {
    pub file: SceneFile,
    /// The name of the scene's file, without its folder.
    pub name: String,
    /// The name of a saved figure or scene, without its extension.
    pub saved_name: String,
    /// Ordered from the least recently used to the most recently used.
    cache: Mutex<Vec<Arc<SolvedFrame>>>,
}

/// The frame and the frequency that the page is tuned to. Together they select one solution.
#[derive(Clone, Copy, Default, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Tuning {
    /// The index of a frame of the scene's sweep.
    pub frame: usize,
    /// In Hz. None stands for the frame's own frequency.
    pub frequency: Option<f64>,
}

impl RequestBody for Tuning {}

pub struct SolvedFrame {
    tuning: Tuning,
    pub solution: Solution,
    /// The frame's swept keys and their values.
    pub swept: Vec<(String, Value)>,
}

impl Revision {
    pub fn new(file: SceneFile, path: &Path) -> Self {
        let name = path.file_name().filter(|name| *name != "-").map_or("scene".into(), |name| name.to_string_lossy());
        let stem = name.rsplit_once('.').map_or(&*name, |(stem, _)| stem);
        let safe_stem: String =
            stem.chars().take(50).map(|c| if c.is_alphanumeric() || c == '-' { c } else { '_' }).collect();
        Self { file, saved_name: safe_stem + "_view", name: name.into(), cache: Mutex::default() }
    }

    /// Checks the first frame's `[[image]]` tables. The page takes its first settings from one of them, and an error
    /// that only showed in the page's request would have lost its line in the file.
    pub fn check_images(&self) -> Result<()> {
        let (file, mut outcome) = (without(&self.file, &["data", "pattern", "plot", "currents", "impedance"]), Ok(()));
        Batch::plan(vec![file], &Settings::default(), |error| outcome = Err(error))?;
        outcome
    }

    /// The solution for `tuning`, from the cache if it is there. `solver` can cancel and watch the solve.
    ///
    /// The cache stays locked during a solve. So one solve runs at a time, and requests for the same one share it.
    pub fn solve(&self, tuning: Tuning, solver: &Solver) -> Result<Arc<SolvedFrame>> {
        let mut cache = locked(&self.cache);
        let solved = match cache.iter().position(|solved| solved.tuning == tuning) {
            Some(index) => cache.remove(index),
            None => {
                let swept = self.file.frame(tuning.frame)?.swept().into();
                let solution = self.antenna_scene(tuning)?.frame(0)?.excite_on(solver)?;
                Arc::new(SolvedFrame { tuning, solution, swept })
            }
        };
        if cache.len() == CACHED_SOLUTIONS {
            cache.remove(0);
        }
        cache.push(solved.clone());
        Ok(solved)
    }

    /// A scene of one frame with only the antenna, at the frequency of `tuning`. An antenna that is given in
    /// wavelengths keeps its size, as it does across the band of an `[[impedance]]`.
    pub fn antenna_scene(&self, Tuning { frame, frequency }: Tuning) -> Result<SceneFile> {
        let frequency = frequency.map_or_else(|| self.file.frame(frame).map(|frame| frame.frequency()), Ok)?;
        without(&self.file.at_frequency(frame, frequency)?, &POINTS_AND_OUTPUTS)
    }
}

/// The first frame of `file` without the given keys.
fn without(file: &SceneFile, keys: &[&str]) -> Result<SceneFile> {
    file.changed(0, &Keys::from_iter(keys.iter().map(|&key| (key.to_owned(), Value::Null))))
}
