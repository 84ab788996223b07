//! Data files: the request for one, and the choice of its format.

use super::compression::Compression;
use super::dataset::{DataWriter, Dataset, DiskSize};
use super::file_name::extension;
use super::{csv, npy, sidecar, vti, zarr};
use crate::fields::Solver;
use crate::grid::Layout;
use crate::message::{Error, Place, Result};
use crate::physics::Quantity;
use crate::text::units::clipped;
use std::path::Path;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DataFormat {
    Npy,
    Zarr,
    Vti,
    Csv,
}

/// A request for one data file.
#[derive(Clone, Debug, PartialEq)]
pub struct DataSpec {
    pub file: String,
    pub quantities: Vec<Quantity>,
    pub compression: Compression,
    pub place: Place,
}

impl DataSpec {
    pub fn new(file: &str, quantities: Vec<Quantity>, place: Place) -> Self {
        // A Zarr store is a folder, and a shell completes the name of one with a slash.
        Self { file: file.trim_end_matches('/').to_owned(), quantities, compression: Compression::None, place }
    }

    /// The file's format. Fails unless there are quantities, each named once.
    pub fn check(&self) -> Result<DataFormat> {
        let Self { file, quantities, .. } = self;
        let format = DataFormat::of(file)?;
        format.check_compression(self.compression)?;
        if quantities.is_empty() {
            return Err(Error::input("a data file needs a quantity").help("name what to write, such as E_z"));
        }
        match quantities.iter().enumerate().find(|&(index, quantity)| quantities[..index].contains(quantity)) {
            Some((_, repeated)) => {
                Err(Error::input(format!("the quantities have {repeated} twice")).help("name it once"))
            }
            None => Ok(format),
        }
    }
}

impl DataFormat {
    /// The format that the ending of a file's name stands for.
    pub fn of(file: &str) -> Result<Self> {
        match extension(file).as_str() {
            "npy" => Ok(Self::Npy),
            "zarr" => Ok(Self::Zarr),
            "vti" => Ok(Self::Vti),
            "csv" => Ok(Self::Csv),
            _ => Err(Error::input(format!("cannot tell what kind of data file `{}` is", clipped(file)))
                .help("end its name with .npy, .zarr, .vti or .csv")),
        }
    }

    /// Fails if this format cannot be compressed in that way.
    pub fn check_compression(self, compression: Compression) -> Result<()> {
        if self != Self::Zarr && compression != Compression::None {
            return Err(Error::input("only a .zarr can be compressed")
                .help("end the file's name with .zarr, or leave `compression` out"));
        }
        Ok(())
    }

    /// The names of the files that make up the output `file`: itself, and then any description beside it.
    pub fn files(self, file: &str) -> Vec<String> {
        let description = matches!(self, Self::Npy | Self::Csv).then(|| format!("{file}{}", sidecar::SUFFIX));
        [file.to_owned()].into_iter().chain(description).collect()
    }

    /// The disk space that `dataset` takes. Fails if this format cannot hold it.
    pub fn size(self, dataset: &Dataset<'_>) -> Result<DiskSize> {
        if dataset.grid.axes().is_none() && !matches!(dataset.grid.layout(), Layout::Listed(_)) {
            return Err(Error::input("a grid with an uneven axis has no data files")
                .help("space each axis evenly, or give the points as a list"));
        }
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
    pub fn writer<'a>(self, path: &Path, dataset: Dataset<'a>, solver: &'a Solver) -> Result<Box<dyn DataWriter + 'a>> {
        Ok(match self {
            Self::Npy => Box::new(npy::Npy::create(path, dataset)?),
            Self::Zarr => Box::new(zarr::StagedStore::create(path, dataset, solver)?),
            Self::Vti => Box::new(vti::Vti::create(path, dataset, &solver.cancel)?),
            Self::Csv => Box::new(csv::Csv::create(path, dataset, solver)?),
        })
    }
}
