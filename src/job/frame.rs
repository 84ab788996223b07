//! One frame's outputs: their names and sizes, who writes them, and whether they are on disk.

use super::pictures::{self, Picture};
use super::stamp::Stamp;
use super::{Series, Settings, Shard};
use crate::error::{Error, Place, Result};
use crate::export::zarr::Store;
use crate::export::{Dataset, Format, Size};
use crate::grid::Tiling;
use crate::scene::Scene;
use std::path::PathBuf;

/// One `[[data]]`, `[[image]]` or `[[pattern]]` of one frame.
pub struct Output<'a> {
    pub content: Content<'a>,
    /// Relative to the output folder.
    pub names: Vec<String>,
    pub paths: Vec<PathBuf>,
    pub size: Size,
    pub place: Place,
}

pub enum Content<'a> {
    Data(Format, Dataset<'a>),
    /// With its number among the frame's pictures.
    Picture(usize, Picture),
}

/// How much of an output is on disk.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum State {
    Complete,
    Missing,
    /// From another scene or other input files, or changed since.
    Stale,
    /// A Zarr store that lacks chunks.
    Partial {
        missing: usize,
        chunks: usize,
    },
}

/// The part of one frame that falls to this process.
pub struct Share<'a> {
    pub outputs: Vec<Output<'a>>,
    /// Divides a Zarr store's chunks; [`Shard::ALL`] where whole frames are divided.
    chunks: Shard,
    lead: usize,
}

/// Checks a frame's outputs, data first, and computes nothing.
pub fn outputs<'a>(scene: &'a Scene, settings: &Settings) -> Result<Vec<Output<'a>>> {
    let output = |content, names: Vec<String>, size, place| {
        let paths = names.iter().map(|name| settings.folder.join(name)).collect();
        Output { content, names, paths, size, place }
    };
    let mut outputs = Vec::new();
    for spec in &scene.data {
        let no_grid = || Error::input("[[data]] needs points").remedy("add [grid] or [points]").at(spec.place.clone());
        let dataset = Dataset {
            grid: scene.grid.as_ref().ok_or_else(no_grid)?,
            medium: &scene.model.medium,
            quantities: &spec.quantities,
            scene: &scene.text,
            fingerprint: scene.fingerprint,
        };
        let size = spec.format.size(&dataset).map_err(|error| error.at(spec.place.clone()))?;
        outputs.push(output(Content::Data(spec.format, dataset), spec.files(), size, spec.place.clone()));
    }
    for (number, picture) in pictures::plan(scene)?.into_iter().enumerate() {
        let (names, size, place) =
            (picture.files.clone(), Size { kept: picture.bytes, scratch: 0 }, picture.place.clone());
        outputs.push(output(Content::Picture(number, picture), names, size, place));
    }
    Ok(outputs)
}

impl<'a> Output<'a> {
    /// None unless it is a Zarr store.
    pub fn store(&self) -> Option<Store<'a>> {
        match self.content {
            Content::Data(Format::Zarr, dataset) => Some(Store::new(&self.paths[0], dataset)),
            _ => None,
        }
    }

    pub fn shares_range(&self) -> bool {
        matches!(&self.content, Content::Picture(_, picture) if picture.shares_range())
    }

    /// `sweep` is the hash of all frames, which a picture with a shared colour range depends on.
    pub fn stamp(&self, scene: &Scene, sweep: blake3::Hash, settings: &Settings) -> Stamp<'_> {
        let mut origin = blake3::Hasher::new();
        origin.update(scene.fingerprint.as_bytes());
        if self.shares_range() {
            origin.update(sweep.as_bytes());
        }
        Stamp::new(&settings.folder, &self.names, &self.paths, origin.finalize())
    }

    pub fn state(&self, scene: &Scene, sweep: blake3::Hash, settings: &Settings) -> State {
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
            None if self.stamp(scene, sweep, settings).holds() => State::Complete,
            _ => State::Stale,
        }
    }
}

impl<'a> Share<'a> {
    /// The frames of a sweep go to the shards in turn. So do the chunks of a lone frame's Zarr
    /// stores, while its other outputs go to one shard.
    pub fn new(mut outputs: Vec<Output<'a>>, series: &Series, index: usize, shard: Shard) -> Self {
        let alone = series.frame_count() == 1;
        let owner = shard.owns(series.position, index);
        let has_chunks = |store: Store<'_>| shard.pieces(series.position, store.tiling().count()).len() > 0;
        outputs.retain(|output| owner || (alone && output.store().is_some_and(has_chunks)));
        Self { outputs, chunks: if alone { shard } else { Shard::ALL }, lead: series.position }
    }

    pub fn divides_chunks(&self) -> bool {
        self.chunks != Shard::ALL
    }

    /// The tiles that this process puts in a Zarr store.
    pub fn tiles(&self, tiling: Tiling) -> impl ExactSizeIterator<Item = usize> + Clone + use<> {
        self.chunks.pieces(self.lead, tiling.count())
    }

    /// The points that it computes, for the progress bar.
    pub fn points(&self) -> u64 {
        let (mut data, mut pictures) = (0, 0);
        for output in &self.outputs {
            match &output.content {
                Content::Data(_, dataset) => data = data.max(self.part(output, dataset.grid.point_count())),
                Content::Picture(_, picture) => pictures = picture.points.saturating_add(pictures),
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
