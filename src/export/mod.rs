//! Tiles and pictures to files, one format a file. Each consumes its input as it comes, and is published by renaming.

mod leftovers;
mod staged;

mod array;
mod csv;
mod data;
mod dataset;
mod npy;
mod sidecar;
mod vti;
pub mod zarr;

mod gif;
mod impedance;
mod picture_files;
mod pictures;
mod png;

pub use data::{DataSpec, Format};
pub use dataset::{Dataset, Size, Writer};
pub use impedance::ImpedanceSpec;
pub use leftovers::Leftovers;
pub use pictures::{PicturePlan, PictureSpec, Subject, extension, numbered};
pub use staged::Staged;
