//! A scene's `[[image]]` and `[[pattern]]` tables to staged files.

mod plane;
mod signal;

mod lines;
mod sample;
mod scenery;
mod wording;

mod files;
mod heatmap;
mod image;
mod pattern;

pub use crate::figure::Survey;

use self::image::Image;
use crate::error::{Error, Place, Result};
use crate::export::Staged;
use crate::scene::Scene;
use crate::solve::{Report, Solver};
use pattern::Pattern;
use sample::Sampler;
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
    subject: Subject,
}

enum Subject {
    Image(Box<Image>),
    Pattern(Pattern),
}

/// Checks a scene's images and then its patterns, and computes nothing.
pub fn plan(scene: &Scene) -> Result<Vec<Picture>> {
    let images = scene.images.iter().map(|spec| {
        let image = Image::plan(spec, scene.grid.as_ref()).map_err(|error| error.at(spec.place.clone()))?;
        let (files, bytes, points) = (image.files(), image.bytes(), image.points());
        Ok(Picture { files, bytes, points, place: spec.place.clone(), subject: Subject::Image(Box::new(image)) })
    });
    let patterns = scene.patterns.iter().map(|spec| {
        let pattern = Pattern::plan(spec, &scene.model).map_err(|error| error.at(spec.place.clone()))?;
        let (files, bytes) = (vec![spec.file.clone()], pattern.bytes());
        Ok(Picture { files, bytes, points: 0, place: spec.place.clone(), subject: Subject::Pattern(pattern) })
    });
    images.chain(patterns).collect()
}

impl Picture {
    /// Whether the frames of a sweep should merge their surveys of this picture.
    pub fn shares_range(&self) -> bool {
        match &self.subject {
            Subject::Image(image) => image.shares_range(),
            Subject::Pattern(pattern) => pattern.shares_range(),
        }
    }

    /// Looks at a few thousand points. `scene` is the one that this was planned from.
    pub fn survey(&self, scene: &Scene, solver: &Solver) -> Result<Survey> {
        match &self.subject {
            Subject::Image(image) => {
                Sampler::new(&scene.model, solver, &mut |_| ()).survey(&image.plane, &image.signal)
            }
            Subject::Pattern(_) => Pattern::survey(&scene.model, solver).map_err(|error| error.at(self.place.clone())),
        }
    }

    /// Writes the files under `folder`. `progress` is told of each further batch of points.
    pub fn render(
        &self,
        scene: &Scene,
        solver: &Solver,
        shared: Option<Survey>,
        folder: &Path,
        progress: &mut dyn FnMut(u64),
    ) -> Result<(Vec<Staged>, Report)> {
        let paths: Vec<_> = self.files.iter().map(|file| folder.join(file)).collect();
        let mut sampler = Sampler::new(&scene.model, solver, progress);
        let staged = match &self.subject {
            Subject::Image(image) => heatmap::render(image, scene, &mut sampler, shared, &paths)?,
            Subject::Pattern(pattern) => {
                vec![pattern.render(scene, &mut sampler, shared, &paths[0]).map_err(|error| match error.kind() {
                    crate::ErrorKind::Input => error.at(self.place.clone()),
                    _ => error,
                })?]
            }
        };
        Ok((staged, sampler.report))
    }
}

/// Refuses a `range` that does not rise, or that lies beyond what f32 holds.
fn check_range(range: Option<[f64; 2]>, decibels: bool) -> Result<()> {
    let (reach, unit) = if decibels { (750.0, " dB") } else { (1e38, "") };
    match range {
        Some([low, high]) if !(low.abs() <= reach && high.abs() <= reach) => {
            Err(Error::input(format!("`range` must lie within ±{reach:e}{unit}, but is [{low:e}, {high:e}]"))
                .remedy("a range is in dB on a dB scale; for SI units, set scale = \"linear\""))
        }
        Some([low, high]) if high - low <= (1e-6 * low.abs().max(high.abs())).max(1e-38) => {
            Err(Error::input(format!("`range` must rise by at least a millionth, but is [{low}, {high}]"))
                .remedy("put the lower end first; to reverse the colours, add `_r` to the colormap's name"))
        }
        _ => Ok(()),
    }
}
