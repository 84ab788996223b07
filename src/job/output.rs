//! One frame's outputs: their names and sizes, who writes them, and whether they are on disk.

use super::Shard;
use super::stamp::Stamp;
use crate::export::zarr::Store;
use crate::export::{Dataset, Format, ImpedanceSpec, PicturePlan, Size};
use crate::grid::Tiling;
use crate::message::{Error, Locate, Place, Result};
use crate::scene::Frame;
use std::path::{Path, PathBuf};

/// Where the outputs go, and which of them this process makes. Start from `Settings::default()`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Settings {
    /// By default, the current one.
    pub folder: PathBuf,
    /// Divides the frames of a sweep, or the chunks of a single frame's Zarr stores.
    pub shard: Shard,
    /// Skips what is complete and came from the same scene and input files.
    pub resume: bool,
    /// Files that no output may replace, besides the inputs of the scenes that could be read.
    pub protected: Vec<PathBuf>,
}

/// One `[[data]]`, `[[image]]`, `[[pattern]]` or `[[impedance]]` of one frame.
pub struct Output<'a> {
    pub content: Content<'a>,
    /// Relative to the output folder.
    pub names: Vec<String>,
    pub paths: Vec<PathBuf>,
    pub size: Size,
    pub place: &'a Place,
    folder: &'a Path,
    /// A hash of everything that decides its files.
    origin: blake3::Hash,
}

pub enum Content<'a> {
    Data(Format, Dataset<'a>),
    /// With its number among the frame's pictures.
    Picture(usize, PicturePlan<'a>),
    /// With about the points that take as long as its band, unless an earlier one has that band too.
    Impedance(&'a ImpedanceSpec, u64),
}

/// How much of an output is on disk.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum State {
    /// All of it, as this scene gives it.
    Complete,
    /// A file of it is not there.
    Missing,
    /// From another scene or other input files, or changed since.
    Stale,
    /// A Zarr store that lacks chunks.
    Partial {
        /// How many it lacks.
        missing: usize,
        /// How many it should have.
        chunks: usize,
    },
}

/// The part of one frame that falls to this process.
pub struct Share<'a> {
    pub outputs: Vec<Output<'a>>,
    /// Divides a Zarr store's chunks; [`Shard::ALL`] where whole frames are divided.
    pub chunks: Shard,
    /// The shard that takes the first chunk.
    pub lead: usize,
}

/// Checks a frame's outputs, data first, and computes nothing.
/// `sweep` is the hash of all frames, which a picture with a shared colour range depends on.
pub fn outputs<'a>(frame: &'a Frame, sweep: blake3::Hash, folder: &'a Path) -> Result<Vec<Output<'a>>> {
    let output = |content: Content<'a>, names: Vec<String>, size, place| {
        let mut origin = blake3::Hasher::new();
        origin.update(frame.fingerprint.as_bytes());
        if content.shares_range() {
            origin.update(sweep.as_bytes());
        }
        let paths = names.iter().map(|name| folder.join(name)).collect();
        Output { content, names, paths, size, place, folder, origin: origin.finalize() }
    };
    let mut outputs = Vec::new();
    for spec in &frame.data {
        let no_grid = || Error::input("[[data]] needs points").help("add [grid] or [points]").at(spec.place.clone());
        let dataset = Dataset {
            grid: frame.grid().ok_or_else(no_grid)?,
            medium: &frame.medium,
            quantities: &spec.quantities,
            scene: &frame.text,
            fingerprint: frame.fingerprint,
        };
        let size = spec.format.size(&dataset).at(&spec.place)?;
        outputs.push(output(Content::Data(spec.format, dataset), spec.files(), size, &spec.place));
    }
    for (number, spec) in frame.pictures.iter().enumerate() {
        let plan = PicturePlan::new(spec, frame.grid(), &frame.medium).at(&spec.place)?;
        let (names, size) = (plan.files(), Size { kept: plan.bytes(), scratch: 0 });
        outputs.push(output(Content::Picture(number, plan), names, size, &spec.place));
    }
    for (number, spec) in frame.impedances.iter().enumerate() {
        let (kept, effort) = spec.check(&frame.antenna).at(&spec.place)?;
        let is_new = frame.impedances[..number].iter().all(|earlier| earlier.frequencies != spec.frequencies);
        let content = Content::Impedance(spec, if is_new { effort } else { 0 });
        outputs.push(output(content, vec![spec.file.clone()], Size { kept, scratch: 0 }, &spec.place));
    }
    Ok(outputs)
}

impl Content<'_> {
    pub fn shares_range(&self) -> bool {
        matches!(self, Self::Picture(_, plan) if plan.shares_range())
    }
}

impl<'a> Output<'a> {
    /// None unless it is a Zarr store.
    pub fn store(&self) -> Option<Store<'a>> {
        match self.content {
            Content::Data(Format::Zarr, dataset) => Some(Store::new(&self.paths[0], dataset)),
            _ => None,
        }
    }

    pub fn stamp(&self) -> Stamp<'_> {
        Stamp::new(self.folder, &self.names, &self.paths, self.origin)
    }

    /// The release that wrote what is on disk.
    pub fn release(&self) -> Option<String> {
        self.store().map_or_else(|| self.stamp().release(), |store| store.release())
    }

    pub fn state(&self) -> State {
        if !self.paths.iter().all(|path| path.exists()) {
            return State::Missing;
        }
        match self.store() {
            Some(store) if store.is_current() => {
                let chunks = store.tiling().count();
                match (0..chunks).filter(|&tile| !store.has_tile(tile)).count() {
                    0 => State::Complete,
                    missing => State::Partial { missing, chunks },
                }
            }
            None if self.stamp().holds() => State::Complete,
            _ => State::Stale,
        }
    }
}

impl Share<'_> {
    pub fn divides_chunks(&self) -> bool {
        self.chunks != Shard::ALL
    }

    /// The tiles that this process puts in a Zarr store.
    pub fn tiles(&self, tiling: Tiling) -> impl ExactSizeIterator<Item = usize> + Clone + use<> {
        self.chunks.pieces(self.lead, tiling.count())
    }

    /// Its points, and those that solving the currents of `frame` counts as, for the progress bar.
    pub fn work(&self, frame: &Frame) -> u64 {
        let solving = if self.outputs.is_empty() { 0 } else { frame.antenna.effort(frame.frequency()) };
        let band = |output: &Output<'_>| if let Content::Impedance(_, effort) = output.content { effort } else { 0 };
        self.outputs.iter().map(band).chain([solving]).fold(self.points(), u64::saturating_add)
    }

    /// The points that it computes.
    pub fn points(&self) -> u64 {
        let (mut data, mut pictures) = (0, 0);
        for output in &self.outputs {
            match &output.content {
                Content::Data(_, dataset) => data = data.max(self.part(output, dataset.grid.point_count())),
                Content::Picture(_, plan) => pictures = plan.points().saturating_add(pictures),
                Content::Impedance(..) => {}
            }
        }
        data.saturating_add(pictures)
    }

    /// About this process's part of an `amount` that belongs to the whole of `output`.
    pub fn part(&self, output: &Output<'_>, amount: u64) -> u64 {
        match output.store().map(|store| store.tiling()) {
            Some(tiling) => (amount as u128 * self.tiles(tiling).len() as u128 / tiling.count() as u128) as u64,
            None => amount,
        }
    }
}
