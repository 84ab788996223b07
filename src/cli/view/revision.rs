//! The scene as it was saved once, and its currents at the frequencies that the page asks for.

use super::locked;
use super::requests::{Asked, refuse};
use hertzian::batch::{Batch, Settings};
use hertzian::{Cancel, Frame, Keys, Progress, Result, Scene, SceneFile, parse_number};
use serde::Deserialize;
use serde_json::Value;
use std::path::Path;
use std::sync::{Arc, Mutex};

/// The page's requests are seldom more than one frequency apart.
const KEPT_SOLUTIONS: usize = 2;
/// What the view takes the place of.
const OWN_VIEW: [&str; 6] = ["grid", "points", "image", "data", "pattern", "impedance"];

pub struct Revision {
    pub file: SceneFile,
    /// Of the scene's file, without its folder.
    pub name: String,
    /// What saved files are called, before their endings.
    pub saved_name: String,
    /// The last that was used comes last.
    solved: Mutex<Vec<Arc<Solved>>>,
}

/// Which currents are meant.
#[derive(Clone, Copy, Default, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Tuning {
    /// Of a sweep.
    pub frame: usize,
    /// In Hz. None is the frame's own.
    pub frequency: Option<f64>,
}

impl Asked for Tuning {}

pub struct Solved {
    tuning: Tuning,
    pub scene: Scene,
    pub swept: Vec<(String, Value)>,
}

impl Revision {
    pub fn new(file: SceneFile, path: &Path) -> Self {
        let name = path.file_name().filter(|name| *name != "-").map_or("scene".into(), |name| name.to_string_lossy());
        let stem = name.rsplit_once('.').map_or(&*name, |(stem, _)| stem);
        let plain: String =
            stem.chars().take(50).map(|c| if c.is_alphanumeric() || c == '-' { c } else { '_' }).collect();
        Self { file, saved_name: plain + "_view", name: name.into(), solved: Mutex::default() }
    }

    /// The page takes its first look from one of them, and could not tell the line of a fault in that.
    pub fn check_images(&self) -> Result<()> {
        let others = ["data", "pattern", "impedance"].map(|key| (key.to_owned(), Value::Null));
        let (file, mut outcome) = (self.file.changed(0, &Keys::from_iter(others)), Ok(()));
        Batch::plan(vec![file], &Settings::default(), |error| outcome = Err(error))?;
        outcome
    }

    pub fn excite(&self, tuning: Tuning, cancel: &Cancel) -> Result<Arc<Solved>> {
        self.excite_with(tuning, cancel, |_| ())
    }

    /// One solve runs at a time, and whoever waits for the same one shares it.
    pub fn excite_with(
        &self,
        tuning: Tuning,
        cancel: &Cancel,
        progress: impl Fn(Progress) + Sync,
    ) -> Result<Arc<Solved>> {
        let mut kept = locked(&self.solved);
        let solved = match kept.iter().position(|solved| solved.tuning == tuning) {
            Some(place) => kept.remove(place),
            None => {
                cancel.check()?;
                let frame = self.file.frame(tuning.frame)?;
                let scene = Scene::excite_with(self.tuned(&frame, tuning)?, cancel, progress)?;
                Arc::new(Solved { tuning, scene, swept: frame.swept().into() })
            }
        };
        if kept.len() == KEPT_SOLUTIONS {
            kept.remove(0);
        }
        kept.push(solved.clone());
        Ok(solved)
    }

    /// Lets go of what has been solved, and of the tables of its ground.
    pub fn forget(&self) {
        locked(&self.solved).clear();
    }

    /// The antenna of `frame` alone, at the frequency of `tuning`. It keeps its size, as it does across a band.
    pub fn tuned(&self, frame: &Frame, tuning: Tuning) -> Result<SceneFile> {
        let frequency = tuning.frequency.unwrap_or(frame.frequency());
        let mut keys = Keys::new();
        if frequency != frame.frequency() {
            keys = keys_of(frame)?;
            keys.retain(|_, value| to_metres(value, frame.wavelength()));
        }
        keys.extend(OWN_VIEW.map(|key| (key.to_owned(), Value::Null)));
        keys.insert("frequency".into(), frequency.into());
        self.file.changed(tuning.frame, &keys)
    }
}

pub fn keys_of(frame: &Frame) -> Result<Keys> {
    toml::from_str(frame.text()).map_err(|error| refuse(error, "please report this"))
}

/// Puts a number in SI units for each that is in wavelengths, and says whether there was any.
fn to_metres(value: &mut Value, wavelength: f64) -> bool {
    let all = |values: &mut dyn Iterator<Item = &mut Value>| {
        values.fold(false, |any, value| to_metres(value, wavelength) | any)
    };
    match value {
        Value::String(text) => {
            let in_wavelengths = |unit| {
                parse_number(text, unit, Some(wavelength)).ok().filter(|_| parse_number(text, unit, None).is_err())
            };
            let number = ["m", "m^2", "A*m", "A*m^2", "S/m"].into_iter().find_map(in_wavelengths);
            number.inspect(|&number| *value = number.into()).is_some()
        }
        Value::Array(items) => all(&mut items.iter_mut()),
        Value::Object(table) => {
            let is_name = |key: &str| ["file", "header", "columns"].contains(&key);
            all(&mut table.iter_mut().filter(|(key, _)| !is_name(key)).map(|(_, value)| value))
        }
        _ => false,
    }
}
