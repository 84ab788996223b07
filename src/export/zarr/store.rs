//! A Zarr store on disk: its chunks, and whether we wrote it.

use super::metadata::{self, Group};
use crate::export::dataset::{dimensions, floats, width};
use crate::export::staged::PREFIX;
use crate::export::{DataWriter, Dataset, DiskSize, Leftovers, Staged};
use crate::fields::{Solver, Tile};
use crate::grid::Tiling;
use crate::message::{Error, ErrorKind, Result};
use crate::physics::Quantity;
use crate::system::{folder_of, is_file_manager_metadata};
use std::borrow::Cow;
use std::fs;
use std::io;
use std::path::{Path, PathBuf};

/// A store's place on disk, and what it should hold.
pub struct Store<'a> {
    pub(super) path: PathBuf,
    pub(super) dataset: Dataset<'a>,
    tiling: Tiling,
}

/// A store that one process writes whole, in a hidden folder.
pub struct StagedStore<'a> {
    store: Store<'a>,
    staged: Staged,
    solver: &'a Solver,
}

/// The size of a store that is not compressed, which bounds that of one that is. In a sweep it is one frame's part.
pub fn size(dataset: &Dataset<'_>) -> DiskSize {
    let grid = dataset.grid;
    let tiling = Tiling::new(grid.shape());
    let stored_points = tiling.count() as u64 * tiling.tile_shape().iter().product::<usize>() as u64;
    let coordinates = if grid.axes().is_some() { grid.shape().iter().sum() } else { 3 * grid.shape()[0] };
    let metadata = 8 * coordinates + 1500 * (3 + dataset.quantities.len()) + dataset.scene.len();
    let metadata = dataset.sweep.map_or(metadata, |(layout, frame)| match frame {
        0 => metadata + layout.bytes(),
        _ if layout.moves_grid() => 8 * coordinates,
        _ => 0,
    });
    DiskSize { kept: stored_points.saturating_mul(dataset.point_bytes()).saturating_add(metadata as u64), scratch: 0 }
}

/// Fails if something lies at `path` that we did not write, since a new store would delete it.
pub fn check_replaceable(path: &Path) -> Result<()> {
    // Another shard may replace the store during one look. That happens only once, so a second look is reliable.
    look_at(path).or_else(|_| look_at(path))
}

fn look_at(path: &Path) -> Result<()> {
    let refuse = |why: String| {
        let cause = format!("will not replace {}: {why}", dunce::simplified(path).display());
        Err(Error::new(ErrorKind::File, cause).help("move it away, or give the output another name"))
    };
    let mut names: Vec<String> = match fs::read_dir(path) {
        Ok(entries) => entries.flatten().map(|entry| entry.file_name().to_string_lossy().into_owned()).collect(),
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(()),
        Err(_) if path.is_file() => return refuse("it is a file, and a Zarr store is a folder".into()),
        Err(error) => return Err(Error::io("write", path, &error)),
    };
    names.retain(|name| !is_file_manager_metadata(name));
    let group = Group::read(path);
    if !names.is_empty() && group.is_none() && path.exists() {
        return refuse("it is not a store that hertzian wrote, or another program has changed it".into());
    }
    let is_ours = |name: &str| {
        [metadata::FILE, "x", "y", "z", "r", "theta", "phi"].contains(&name)
            || name.parse::<Quantity>().is_ok()
            || name.starts_with(PREFIX)
            || group.as_ref().is_some_and(|group| group.has_array(name))
    };
    match names.iter().find(|name| !is_ours(name)) {
        Some(name) => refuse(format!("it holds `{name}`, which hertzian did not write")),
        None => Ok(()),
    }
}

impl<'a> Store<'a> {
    pub fn new(path: &Path, dataset: Dataset<'a>) -> Self {
        Self { path: path.to_owned(), dataset, tiling: Tiling::new(dataset.grid.shape()) }
    }

    pub fn tiling(&self) -> Tiling {
        self.tiling
    }

    /// A view of a sweep's store whose chunks are those of the frame at `index`.
    pub fn of_frame(&self, index: usize) -> Self {
        let sweep = self.dataset.sweep.map(|(layout, _)| (layout, index));
        Self::new(&self.path, Dataset { sweep, ..self.dataset })
    }

    /// Whether the store on disk was started from this very scene.
    pub fn is_current(&self) -> bool {
        Group::read(&self.path).is_some_and(|group| group.matches(&self.dataset))
    }

    /// The release that started the store on disk, if that was from this very scene.
    pub fn release(&self) -> Option<String> {
        Group::read(&self.path).filter(|group| group.matches(&self.dataset))?.release()
    }

    /// Whether something other than this scene's store lies at its path.
    pub fn is_stale(&self) -> bool {
        self.path.exists() && !self.is_current()
    }

    /// Whether a current store has the tile's chunk of every quantity.
    pub fn has_tile(&self, number: usize) -> bool {
        self.dataset.quantities.iter().all(|&quantity| {
            let bytes = 4 * width(quantity) * self.tiling.tile_shape().iter().product::<usize>();
            self.dataset.compression.is_whole(&self.path.join(self.key(quantity, number)), bytes)
        })
    }

    /// How many tiles a current store lacks. In a sweep, only one frame's tiles count.
    pub fn missing_tiles(&self) -> usize {
        (0..self.tiling.count()).filter(|&tile| !self.has_tile(tile)).count()
    }

    /// Clears what a killed run left of these tiles' chunks.
    pub fn clear_leftovers(&self, tiles: impl Iterator<Item = usize>) {
        let mut leftovers = Leftovers::default();
        for (done, number) in tiles.enumerate() {
            self.dataset
                .quantities
                .iter()
                .for_each(|&quantity| leftovers.add(&self.path.join(self.key(quantity, number))));
            if done % 4096 == 4095 {
                std::mem::take(&mut leftovers).clear();
            }
        }
        leftovers.clear();
    }

    /// Starts a hidden store that has its metadata and no chunks yet.
    pub(super) fn stage_empty(&self) -> Result<Staged> {
        let staged = Staged::folder(&self.path)?;
        metadata::write(&staged, &self.dataset)?;
        Ok(staged)
    }

    /// Adds a tile's chunks to a store that is still hidden.
    pub(super) fn put(&self, staged: &Staged, tile: &Tile<'_>, solver: &Solver) -> Result<()> {
        for &quantity in self.dataset.quantities {
            let path = staged.hidden().join(self.key(quantity, tile.number));
            fs::create_dir_all(folder_of(&path))
                .and_then(|()| fs::write(&path, self.chunk(tile, quantity, solver)))
                .map_err(|error| staged.failure(&error))?;
        }
        Ok(())
    }

    /// Fails if another run has cleared the hidden store away meanwhile, or if it may not replace what lies at its
    /// final path.
    pub(super) fn check_staged(&self, staged: &Staged) -> Result<()> {
        fs::metadata(staged.hidden().join(metadata::FILE)).map_err(|error| staged.failure(&error))?;
        check_replaceable(&self.path)
    }

    /// A chunk's path within the store.
    pub(super) fn key(&self, quantity: Quantity, tile: usize) -> String {
        let in_sweep = self.dataset.sweep.into_iter().flat_map(|(layout, frame)| layout.indices(frame));
        let in_grid = self.tiling.place(tile).into_iter().take(dimensions(self.dataset.grid).len());
        metadata::chunk_key(&quantity.to_string(), in_sweep.chain(in_grid))
    }

    /// The bytes of a chunk's file.
    pub(super) fn chunk<'t>(&self, tile: &Tile<'t>, quantity: Quantity, solver: &Solver) -> Cow<'t, [u8]> {
        let bytes = match self.padded(tile, quantity) {
            Cow::Borrowed(values) => Cow::Borrowed(bytemuck::cast_slice(values)),
            Cow::Owned(values) => Cow::Owned(bytemuck::cast_slice(&values).to_vec()),
        };
        self.dataset.compression.apply(bytes, 4 * width(quantity), solver)
    }

    /// A tile's values. Zarr stores a chunk at the grid's edge at full size, so such a tile is padded with NaN.
    fn padded<'t>(&self, tile: &Tile<'t>, quantity: Quantity) -> Cow<'t, [f32]> {
        let (values, full, [_, ty, tz]) = (floats(tile, quantity), self.tiling.tile_shape(), tile.region.shape);
        if tile.region.shape == full {
            return values.into();
        }
        let width = width(quantity);
        let mut chunk = vec![f32::NAN; width * full.iter().product::<usize>()];
        for (number, row) in values.chunks_exact(tz * width).enumerate() {
            chunk[(number / ty * full[1] + number % ty) * full[2] * width..][..row.len()].copy_from_slice(row);
        }
        chunk.into()
    }
}

impl<'a> StagedStore<'a> {
    pub fn create(path: &Path, dataset: Dataset<'a>, solver: &'a Solver) -> Result<Self> {
        let store = Store::new(path, dataset);
        Ok(Self { staged: store.stage_empty()?, store, solver })
    }
}

impl DataWriter for StagedStore<'_> {
    fn write(&mut self, tile: &Tile<'_>) -> Result<()> {
        self.store.put(&self.staged, tile, self.solver)
    }

    fn finish(self: Box<Self>) -> Result<Vec<Staged>> {
        self.store.check_staged(&self.staged).map(|()| vec![self.staged])
    }
}
