//! A scene's `[[image]]` and `[[pattern]]` tables to staged files.

use crate::error::{Error, Place, Result};
use crate::export::Staged;
use crate::scene::Scene;
use crate::solve::{Report, Solver};
use std::path::Path;

/// One checked `[[image]]` or `[[pattern]]`.
pub struct Picture {
    /// Relative to the output folder, with `{slice}` and `{frame}` filled in.
    pub files: Vec<String>,
    /// An estimate for all the files together.
    pub bytes: u64,
    /// What the counts given to `progress` add up to.
    pub points: u64,
    pub place: Place,
}

/// What a first look at a field says about its colour range.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Survey {}

impl Survey {
    /// A survey that covers both. The order of merging does not matter.
    pub fn merge(self, _other: Self) -> Self {
        self
    }
}

/// Checks a scene's images and then its patterns, and computes nothing.
pub fn plan(scene: &Scene) -> Result<Vec<Picture>> {
    let images = scene.images.iter().map(|spec| (&spec.file, &spec.place));
    let patterns = scene.patterns.iter().map(|spec| (&spec.file, &spec.place));
    let picture = |(file, place): (&String, &Place)| Picture {
        files: vec![file.clone()],
        bytes: 0,
        points: 0,
        place: place.clone(),
    };
    Ok(images.chain(patterns).map(picture).collect())
}

impl Picture {
    /// Whether the frames of a sweep should merge their surveys of this picture.
    pub fn shares_range(&self) -> bool {
        false
    }

    /// Looks at a few thousand points. `scene` is the one that this was planned from.
    pub fn survey(&self, _scene: &Scene, _solver: &Solver) -> Result<Survey> {
        Ok(Survey {})
    }

    /// Writes the files under `folder`. `progress` is told of each further batch of points.
    pub fn render(
        &self,
        _scene: &Scene,
        _solver: &Solver,
        _shared: Option<Survey>,
        folder: &Path,
        _progress: &mut dyn FnMut(u64),
    ) -> Result<(Vec<Staged>, Report)> {
        let staged = self.files.iter().map(|file| Staged::with_bytes(&folder.join(file), &[]));
        Ok((staged.collect::<Result<_>>()?, Report::default()))
    }
}
