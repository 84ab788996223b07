//! What a data file holds, and the description that all formats share.

use super::compression::Compression;
use super::staged::Staged;
use super::sweep_layout::SweepLayout;
use crate::fields::Tile;
use crate::grid::Grid;
use crate::message::Result;
use crate::physics::{Channel, Medium, Quantity};
use serde_json::{Map, Value, json};

pub const TIME_CONVENTION: &str = "exp(+j*omega*t), peak phasors";
/// The version of the descriptions and layouts that we write.
pub(super) const FORMAT_VERSION: u32 = 1;

/// Some quantities on a grid, and where they came from.
#[derive(Clone, Copy)]
pub struct Dataset<'a> {
    pub grid: &'a Grid,
    pub medium: &'a Medium,
    pub quantities: &'a [Quantity],
    /// The scene as TOML.
    pub scene: &'a str,
    /// A hash of the scene and its input files.
    pub fingerprint: blake3::Hash,
    pub compression: Compression,
    /// For one frame of a store that holds a whole sweep: that store's layout, and the frame's index. The scene and the
    /// fingerprint are then those of the sweep.
    pub sweep: Option<(&'a SweepLayout, usize)>,
}

/// Writes one data file. It must be given every tile of the grid, in rising order.
pub trait DataWriter {
    fn write(&mut self, tile: &Tile<'_>) -> Result<()>;

    fn finish(self: Box<Self>) -> Result<Vec<Staged>>;
}

/// The disk space that an output takes, in bytes.
#[derive(Clone, Copy, Debug)]
pub struct DiskSize {
    pub kept: u64,
    /// The further space that is needed only while the output is written.
    pub scratch: u64,
}

/// One real array, in the formats that split complex quantities in two.
pub(super) struct Column {
    pub name: String,
    pub quantity: Quantity,
    /// 0 for a real quantity or a real part, 1 for an imaginary part.
    pub part: usize,
}

impl Dataset<'_> {
    pub(super) fn description(&self) -> Map<String, Value> {
        let entries = [
            (
                "hertzian",
                json!({
                    "format": FORMAT_VERSION,
                    "version": env!("CARGO_PKG_VERSION"),
                    "fingerprint": self.fingerprint.to_hex().as_str(),
                }),
            ),
            ("time_convention", TIME_CONVENTION.into()),
            ("frequency", self.medium.frequency().into()),
            ("wavelength", self.medium.wavelength().into()),
            ("scene", self.scene.into()),
        ];
        entries.into_iter().map(|(key, value)| (key.to_owned(), value)).collect()
    }

    pub(super) fn columns(&self) -> Vec<Column> {
        let split = |&quantity: &Quantity| {
            let suffixes: &[&str] = if quantity.is_complex() { &["_re", "_im"] } else { &[""] };
            let column = move |(part, suffix)| Column { name: format!("{quantity}{suffix}"), quantity, part };
            suffixes.iter().enumerate().map(column)
        };
        self.quantities.iter().flat_map(split).collect()
    }

    /// The bytes that all quantities take at one point, as f32.
    pub(super) fn point_bytes(&self) -> u64 {
        self.quantities.iter().map(|&quantity| 4 * width(quantity) as u64).sum()
    }
}

impl Column {
    /// The column's values on a tile, in C order.
    pub fn values<'a>(&self, tile: &Tile<'a>) -> impl Iterator<Item = f32> + use<'a> {
        floats(tile, self.quantity)[self.part..].iter().copied().step_by(width(self.quantity))
    }
}

/// The names of the indices of a stored array.
pub(super) fn dimensions(grid: &Grid) -> Vec<&'static str> {
    if grid.axes().is_some() { grid.axis_names().into() } else { vec!["point"] }
}

/// The number of floats that `quantity` has at each point.
pub(super) fn width(quantity: Quantity) -> usize {
    Channel::from(quantity).width()
}

/// A quantity's floats, out of a tile that may hold those of other files too.
pub(super) fn floats<'a>(tile: &Tile<'a>, quantity: Quantity) -> &'a [f32] {
    let channel = tile.channels.iter().position(|&channel| channel == quantity.into());
    tile.floats(channel.expect("the evaluation covers every file's quantities"))
}
