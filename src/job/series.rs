//! The frames of one scene: one, or a sweep.

use super::Outcome;
use super::pictures::{self, Survey};
use crate::error::{ErrorKind, Result};
use crate::scene::{Scene, SceneFile};
use crate::solve::Solver;
use std::borrow::Cow;
use std::collections::BTreeSet;

/// The most frames that are surveyed for a sweep's colour ranges. Every shard surveys the same ones.
const SURVEYED_FRAMES: usize = 64;

/// One scene of a call.
pub struct Series {
    /// As the user gave it.
    pub name: String,
    /// Its place among the call's scenes, bad ones included, so that every shard counts alike.
    pub(super) position: usize,
    first: Scene,
    /// Later frames are built when needed, and not kept.
    sweep: Option<SceneFile>,
}

impl Series {
    pub fn new(name: String, position: usize, file: SceneFile) -> Result<Self> {
        Ok(Self { name, position, first: file.frame(0)?, sweep: (file.frame_count() > 1).then_some(file) })
    }

    pub(super) fn of_one(scene: Scene) -> Self {
        Self { name: "the scene".into(), position: 0, first: scene, sweep: None }
    }

    pub fn frame_count(&self) -> usize {
        self.sweep.as_ref().map_or(1, SceneFile::frame_count)
    }

    pub fn first(&self) -> &Scene {
        &self.first
    }

    pub(super) fn frame(&self, index: usize) -> Result<Cow<'_, Scene>> {
        match &self.sweep {
            Some(file) if index > 0 => file.frame(index).map(Cow::Owned),
            _ => Ok(Cow::Borrowed(&self.first)),
        }
    }

    /// What there is to say of a frame that failed.
    pub fn nothing_made(&self, index: usize, solver: &Solver) -> Outcome {
        Outcome::empty(&self.frame(index).unwrap_or(Cow::Borrowed(&self.first)), solver)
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
