//! Comma-separated text: one header row, then a row a point in C order. The units are in a description beside it.
//!
//! Tiles are boxes and rows run through the whole grid, so the tiles that share a range of the first
//! index (a slab) wait in a scratch file until the last of them has come.

use super::array::{StoredArray, read_at, scratch_beside};
use super::dataset::Column;
use super::sidecar::Sidecar;
use super::{DataWriter, Dataset, DiskSize, Staged};
use crate::fields::{Solver, Tile};
use crate::grid::{Grid, Layout, Region, Tiling};
use crate::message::Result;
use rayon::prelude::*;
use serde_json::json;
use std::fs::File;
use std::io::{self, Write};
use std::path::Path;
use tempfile::SpooledTempFile;

/// The number of rows that are read back from the scratch file at once.
const BLOCK_ROWS: usize = 1 << 15;
/// The number of rows that one thread turns into text at once.
const TASK_ROWS: usize = 1 << 11;

pub struct Csv<'a> {
    grid: &'a Grid,
    columns: Vec<Column>,
    file: File,
    staged: Staged,
    description: Staged,
    slab: SpooledTempFile,
    solver: &'a Solver,
}

/// The disk space of a CSV file. It is an estimate, since numbers differ in length.
pub fn size(dataset: &Dataset<'_>) -> DiskSize {
    let grid = dataset.grid;
    let [nx, ny, nz] = grid.shape();
    let mut sample = Vec::new();
    for step in 0..16 {
        push_coordinates(&mut sample, grid, [nx, ny, nz].map(|points| points * step / 16));
    }
    let row_bytes = sample.len() as u64 / 16 + 12 * dataset.columns().len() as u64;
    let slab_points = Tiling::new([nx, ny, nz]).tile_shape()[0] as u64 * ny as u64 * nz as u64;
    DiskSize {
        kept: grid.point_count().saturating_mul(row_bytes).saturating_add(Sidecar::bytes(dataset)),
        scratch: slab_points.saturating_mul(dataset.point_bytes()),
    }
}

impl<'a> Csv<'a> {
    pub fn create(path: &Path, dataset: Dataset<'a>, solver: &'a Solver) -> Result<Self> {
        let (grid, columns) = (dataset.grid, dataset.columns());
        let mut headings = vec![("x", "m"), ("y", "m"), ("z", "m")];
        if let Layout::Spherical(_) = grid.layout() {
            headings.extend(grid.axis_names().into_iter().zip(grid.axis_units()));
        }
        headings.extend(columns.iter().map(|column| (column.name.as_str(), column.quantity.unit())));
        let (names, units): (Vec<_>, Vec<_>) = headings.into_iter().unzip();
        let layout = [("rows", json!(grid.point_count())), ("columns", json!(names)), ("units", json!(units))];
        let description = Sidecar::new(&dataset, layout).stage_beside(path)?;
        let (staged, mut file) = Staged::create(path)?;
        file.write_all((names.join(",") + "\n").as_bytes()).map_err(|error| staged.failure(&error))?;
        Ok(Self { grid, columns, file, staged, description, slab: scratch_beside(path), solver })
    }

    fn store(&mut self, tile: &Tile<'_>, slab: Region) -> io::Result<()> {
        let [_, j, k] = tile.region.start;
        let within = Region { start: [0, j, k], ..tile.region };
        let first = StoredArray { offset: 0, shape: slab.shape, width: 1 };
        for (number, column) in self.columns.iter().enumerate() {
            first.after(number).write(&mut self.slab, within, &column.values(tile).collect::<Vec<_>>())?;
        }
        Ok(())
    }

    fn write_block(&mut self, slab: Region, first_row: usize) -> io::Result<()> {
        let rows = BLOCK_ROWS.min(slab.points() - first_row);
        let mut values = vec![0.0; rows * self.columns.len()];
        for (number, column) in values.chunks_mut(rows).enumerate() {
            read_at(&mut self.slab, 4 * (number * slab.points() + first_row) as u64, column)?;
        }
        let grid = self.grid;
        let to_text = |start: usize| {
            let mut text = Vec::new();
            for row in start..rows.min(start + TASK_ROWS) {
                push_coordinates(&mut text, grid, slab.index(first_row + row));
                values[row..].iter().step_by(rows).for_each(|&value| push_number(&mut text, value));
                text.pop();
                text.push(b'\n');
            }
            text
        };
        let texts: Vec<_> =
            self.solver.pool().install(|| (0..rows).into_par_iter().step_by(TASK_ROWS).map(to_text).collect());
        texts.iter().try_for_each(|text| self.file.write_all(text))
    }
}

impl DataWriter for Csv<'_> {
    fn write(&mut self, tile: &Tile<'_>) -> Result<()> {
        let [_, ny, nz] = self.grid.shape();
        let Region { start, shape } = tile.region;
        let slab = Region { start: [start[0], 0, 0], shape: [shape[0], ny, nz] };
        self.store(tile, slab).map_err(|error| self.staged.failure(&error))?;
        if start[1] + shape[1] == ny && start[2] + shape[2] == nz {
            for first_row in (0..slab.points()).step_by(BLOCK_ROWS) {
                self.solver.cancel.check()?;
                self.write_block(slab, first_row).map_err(|error| self.staged.failure(&error))?;
            }
        }
        Ok(())
    }

    fn finish(self: Box<Self>) -> Result<Vec<Staged>> {
        Ok(vec![self.staged, self.description])
    }
}

fn push_coordinates(text: &mut Vec<u8>, grid: &Grid, index: [usize; 3]) {
    grid.position(index).into_iter().for_each(|coordinate| push_number(text, coordinate));
    if let Layout::Spherical(axes) = grid.layout() {
        axes.iter().zip(index).for_each(|(axis, index)| push_number(text, axis.coordinate(index)));
    }
}

/// Appends the shortest text that reads back as the same number, and a comma.
fn push_number(text: &mut Vec<u8>, number: impl zmij::Float) {
    text.extend_from_slice(zmij::Buffer::new().format(number).as_bytes());
    text.push(b',');
}
