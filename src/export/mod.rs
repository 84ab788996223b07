//! Data files, one format a file. Each consumes tiles as they come.

mod staged;

pub use staged::Staged;

use crate::error::Place;
use crate::physics::Quantity;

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
