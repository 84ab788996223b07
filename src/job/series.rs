//! The frames of one scene: one, or a sweep.

use super::pictures::{self, Survey};
use crate::error::{ErrorKind, Result};
use crate::scene::{Scene, SceneFile};
use crate::solve::Solver;
use std::borrow::Cow;
use std::collections::BTreeSet;
use std::path::PathBuf;

/// The most frames that are surveyed for a sweep's colour ranges. Every shard surveys the same ones.
const SURVEYED_FRAMES: usize = 64;

/// One scene of a call.
pub struct Series {
    /// As the user gave it.
    pub name: String,
    /// Its place among the call's scenes, bad ones included, so that every shard counts alike.
    pub(super) position: usize,
    /// The first frame's input files and fingerprint.
    pub(super) inputs: Vec<PathBuf>,
    pub(super) fingerprint: blake3::Hash,
    frames: Frames,
}

enum Frames {
    Kept(Box<Scene>),
    /// Each is built when it is needed, so that memory follows neither frames nor scenes.
    Built(Box<SceneFile>),
}

impl Series {
    pub fn new(name: String, position: usize, file: SceneFile) -> Result<Self> {
        let mut series = Self { name, position, ..Self::of_one(file.frame(0)?) };
        if position > 0 || file.frame_count() > 1 {
            series.frames = Frames::Built(file.into());
        }
        Ok(series)
    }

    pub(super) fn of_one(scene: Scene) -> Self {
        let (inputs, fingerprint) = (scene.inputs.clone(), scene.fingerprint);
        Self { name: "the scene".into(), position: 0, inputs, fingerprint, frames: Frames::Kept(scene.into()) }
    }

    pub fn frame_count(&self) -> usize {
        match &self.frames {
            Frames::Kept(_) => 1,
            Frames::Built(file) => file.frame_count(),
        }
    }

    pub fn frame(&self, index: usize) -> Result<Cow<'_, Scene>> {
        match &self.frames {
            Frames::Kept(scene) => Ok(Cow::Borrowed(scene)),
            Frames::Built(file) => file.frame(index).map(Cow::Owned),
        }
    }

    /// For each picture, the survey that all frames share, if they share one.
    pub(super) fn survey(&self, solver: &Solver) -> Result<Vec<Option<Survey>>> {
        let mut shared: Vec<Option<Survey>> = Vec::new();
        for index in surveyed(self.frame_count()) {
            let scene = self.frame(index)?;
            let pictures = pictures::plan(&scene)?;
            shared.resize(shared.len().max(pictures.len()), None);
            for (picture, shared) in pictures.iter().zip(&mut shared).filter(|(picture, _)| picture.shares_range()) {
                let survey = match solver.retrying(|| picture.survey(&scene, solver)) {
                    // This frame will say so in its turn, and must not take the others with it.
                    Err(error) if error.kind() == ErrorKind::Input => continue,
                    survey => survey?,
                };
                *shared = Some(shared.map_or(survey, |earlier| earlier.merge(survey)));
            }
        }
        Ok(shared)
    }
}

/// All frames, or both ends and golden-ratio steps, which cannot keep time with a sweep's inner key.
fn surveyed(frames: usize) -> BTreeSet<usize> {
    if frames <= SURVEYED_FRAMES {
        return (0..frames).collect();
    }
    let golden = |step: usize| ((step as f64 * 0.618_033_988_749_895).fract() * frames as f64) as usize;
    (0..SURVEYED_FRAMES - 1).map(golden).chain([frames - 1]).collect()
}
