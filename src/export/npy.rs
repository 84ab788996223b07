//! NumPy's `.npy`, with a JSON description beside it.

use super::array::{StoredArray, reserve};
use super::dataset::{dimensions, floats};
use super::sidecar::Sidecar;
use super::{DataWriter, Dataset, DiskSize, Staged};
use crate::fields::Tile;
use crate::message::Result;
use serde_json::json;
use std::fs::File;
use std::io::Write;
use std::path::Path;

const HEADER_BYTES: usize = 128;

pub struct Npy<'a> {
    dataset: Dataset<'a>,
    file: File,
    staged: Staged,
    /// A real quantity's values, made complex to go beside complex ones.
    widened: Vec<f32>,
}

pub fn size(dataset: &Dataset<'_>) -> DiskSize {
    let listed_bytes = if dataset.grid.axes().is_none() { 64 * dataset.grid.point_count() } else { 0 };
    let description = Sidecar::bytes(dataset) + listed_bytes;
    DiskSize { kept: array_bytes(dataset).saturating_add(description), scratch: 0 }
}

impl<'a> Npy<'a> {
    pub fn create(path: &Path, dataset: Dataset<'a>) -> Result<Self> {
        let (staged, mut file) = Staged::create(path)?;
        reserve(&file, array_bytes(&dataset))
            .and_then(|()| file.write_all(&header(&dataset)))
            .map_err(|error| staged.failure(&error))?;
        Ok(Self { dataset, file, staged, widened: Vec::new() })
    }
}

impl DataWriter for Npy<'_> {
    fn write(&mut self, tile: &Tile<'_>) -> Result<()> {
        let complex = is_complex(&self.dataset);
        let first =
            StoredArray { offset: HEADER_BYTES as u64, shape: self.dataset.grid.shape(), width: 1 + complex as usize };
        for (number, &quantity) in self.dataset.quantities.iter().enumerate() {
            let mut values = floats(tile, quantity);
            if complex && !quantity.is_complex() {
                self.widened.clear();
                self.widened.extend(values.iter().flat_map(|&re| [re, if re.is_nan() { re } else { 0.0 }]));
                values = &self.widened;
            }
            let written = first.after(number).write(&mut self.file, tile.region, values);
            written.map_err(|error| self.staged.failure(&error))?;
        }
        Ok(())
    }

    fn finish(self: Box<Self>) -> Result<Vec<Staged>> {
        let dataset = &self.dataset;
        let layout = [
            ("dtype", json!(if is_complex(dataset) { "complex64" } else { "float32" })),
            ("shape", json!(shape(dataset))),
            ("dimensions", json!([vec!["quantity"], dimensions(dataset.grid)].concat())),
            ("quantities", dataset.quantities.iter().map(ToString::to_string).collect()),
            ("units", dataset.quantities.iter().map(|quantity| quantity.unit()).collect()),
        ];
        let description = Sidecar::new(dataset, layout).with_points(dataset.grid).stage_beside(self.staged.path())?;
        Ok(vec![self.staged, description])
    }
}

fn is_complex(dataset: &Dataset<'_>) -> bool {
    dataset.quantities.iter().any(|quantity| quantity.is_complex())
}

fn array_bytes(dataset: &Dataset<'_>) -> u64 {
    let point_bytes = dataset.quantities.len() as u64 * if is_complex(dataset) { 8 } else { 4 };
    dataset.grid.point_count().saturating_mul(point_bytes).saturating_add(HEADER_BYTES as u64)
}

fn shape(dataset: &Dataset<'_>) -> Vec<usize> {
    let rank = dimensions(dataset.grid).len();
    [&[dataset.quantities.len()], &dataset.grid.shape()[..rank]].concat()
}

fn header(dataset: &Dataset<'_>) -> Vec<u8> {
    let descr = if is_complex(dataset) { "<c8" } else { "<f4" };
    let shape = shape(dataset).iter().map(usize::to_string).collect::<Vec<_>>().join(", ");
    let mut header = b"\x93NUMPY\x01\x00".to_vec();
    header.extend((HEADER_BYTES as u16 - 10).to_le_bytes());
    header.extend(format!("{{'descr': '{descr}', 'fortran_order': False, 'shape': ({shape}), }}").bytes());
    header.resize(HEADER_BYTES - 1, b' ');
    header.push(b'\n');
    header
}
