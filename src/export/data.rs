//! A scene's `[[data]]` tables to files: the choice of a format.

use super::dataset::{Dataset, Size, Writer};
use super::{csv, npy, sidecar, vti, zarr};
use crate::fields::Solver;
use crate::grid::Layout;
use crate::message::{Error, Place, Result};
use crate::physics::Quantity;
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
                .help("write spherical grids and lists of points as .zarr, .npy or .csv")),
        }
    }

    /// Starts a new output at `path`. Long work between tiles runs on `solver`'s threads, and stops when it does.
    pub fn writer<'a>(self, path: &Path, dataset: Dataset<'a>, solver: &'a Solver) -> Result<Box<dyn Writer + 'a>> {
        Ok(match self {
            Self::Npy => Box::new(npy::Npy::create(path, dataset)?),
            Self::Zarr => Box::new(zarr::Whole::create(path, dataset)?),
            Self::Vti => Box::new(vti::Vti::create(path, dataset, &solver.cancel)?),
            Self::Csv => Box::new(csv::Csv::create(path, dataset, solver)?),
        })
    }
}
