//! Data files, one format a file. Each consumes tiles as they come.

mod array;
mod csv;
mod dataset;
mod leftovers;
mod npy;
mod sidecar;
mod staged;
mod vti;
pub mod zarr;

pub use dataset::Dataset;
pub use leftovers::Leftovers;
pub use staged::{Staged, folder_of};

use crate::error::{Error, Place, Result};
use crate::grid::Layout;
use crate::physics::Quantity;
use crate::solve::Tile;
use std::path::Path;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Npy,
    Zarr,
    Vti,
    Csv,
}

/// A `[[data]]`.
#[derive(Clone, Debug, PartialEq)]
pub struct DataSpec {
    pub file: String,
    pub format: Format,
    pub quantities: Vec<Quantity>,
    pub place: Place,
}

/// A file in the making. It must be given every tile of the grid, in rising order.
pub trait Writer {
    fn write(&mut self, tile: &Tile<'_>) -> Result<()>;

    fn finish(self: Box<Self>) -> Result<Vec<Staged>>;
}

/// The disk space that an output takes, in bytes.
#[derive(Clone, Copy, Debug)]
pub struct Size {
    pub kept: u64,
    /// Needed besides, while it is written.
    pub scratch: u64,
}

impl DataSpec {
    /// The names of its files, the main one first.
    pub fn files(&self) -> Vec<String> {
        let has_sidecar = matches!(self.format, Format::Npy | Format::Csv);
        let description = has_sidecar.then(|| format!("{}{}", self.file, sidecar::SUFFIX));
        [self.file.clone()].into_iter().chain(description).collect()
    }
}

impl Format {
    /// Fails if this format cannot hold the dataset.
    pub fn size(self, dataset: &Dataset<'_>) -> Result<Size> {
        match self {
            Self::Npy => Ok(npy::size(dataset)),
            Self::Zarr => Ok(zarr::size(dataset)),
            Self::Csv => Ok(csv::size(dataset)),
            Self::Vti if matches!(dataset.grid.layout(), Layout::Cartesian(_)) => Ok(vti::size(dataset)),
            Self::Vti => Err(Error::input("a .vti holds only a grid in x, y and z")
                .remedy("write spherical grids and lists of points as .zarr, .npy or .csv")),
        }
    }

    /// Starts a new output at `path`. Long work between tiles runs on `pool`, and ends once `stop` fails.
    pub fn writer<'a>(
        self,
        path: &Path,
        dataset: Dataset<'a>,
        pool: &'a rayon::ThreadPool,
        stop: &'a dyn Fn() -> Result<()>,
    ) -> Result<Box<dyn Writer + 'a>> {
        Ok(match self {
            Self::Npy => Box::new(npy::Npy::create(path, dataset)?),
            Self::Zarr => Box::new(zarr::Whole::create(path, dataset)?),
            Self::Vti => Box::new(vti::Vti::create(path, dataset, stop)?),
            Self::Csv => Box::new(csv::Csv::create(path, dataset, pool, stop)?),
        })
    }
}
