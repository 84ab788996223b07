//! VTK's XML image data, with raw appended arrays.
//!
//! In VTK x runs fastest, and in a tile z does, so writing a tile directly would scatter it in pieces of a few floats.
//! Instead each tile is transposed into a scratch file, and whole rows along x are put together at the end.

use super::array::{StoredArray, read_at, reserve, scratch_beside, write_at};
use super::dataset::{Column, TIME_CONVENTION, floats, width};
use super::{DataWriter, Dataset, DiskSize, Staged};
use crate::control::Cancel;
use crate::fields::Tile;
use crate::grid::{Region, Tiling};
use crate::message::Result;
use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};
use std::path::Path;
use tempfile::SpooledTempFile;

/// The most floats that are put together at once.
const BLOCK_FLOATS: usize = 1 << 21;
const FOOTER: &str = "\n  </AppendedData>\n</VTKFile>\n";

pub struct Vti<'a> {
    shape: [usize; 3],
    columns: Vec<Column>,
    file: File,
    staged: Staged,
    header_bytes: u64,
    /// The transposed tiles in order. Each holds column after column, with x running fastest.
    scratch: SpooledTempFile,
    /// Where each tile starts in `scratch`, in floats.
    tile_starts: Vec<u64>,
    cancel: &'a Cancel,
}

pub fn size(dataset: &Dataset<'_>) -> DiskSize {
    let values = dataset.grid.point_count().saturating_mul(dataset.point_bytes());
    let frame = header(dataset).len() + 8 * dataset.columns().len() + FOOTER.len();
    DiskSize { kept: values.saturating_add(frame as u64), scratch: values }
}

impl<'a> Vti<'a> {
    pub fn create(path: &Path, dataset: Dataset<'_>, cancel: &'a Cancel) -> Result<Self> {
        let (staged, mut file) = Staged::create(path)?;
        let (header, columns) = (header(&dataset), dataset.columns());
        let mut write_frame = || {
            reserve(&file, size(&dataset).kept)?;
            file.write_all(header.as_bytes())?;
            let array_bytes = 4 * dataset.grid.point_count();
            for _ in &columns {
                file.write_all(&array_bytes.to_le_bytes())?;
                file.seek(SeekFrom::Current(array_bytes as i64))?;
            }
            file.write_all(FOOTER.as_bytes())
        };
        write_frame().map_err(|error| staged.failure(&error))?;
        let (shape, header_bytes) = (dataset.grid.shape(), header.len() as u64);
        Ok(Self {
            shape,
            columns,
            file,
            staged,
            header_bytes,
            scratch: scratch_beside(path),
            tile_starts: vec![0],
            cancel,
        })
    }

    /// Writes one column's values in `block`. The block spans all of x, and lies within the row of tiles along x that
    /// starts at `first_tile`.
    fn write_block(&mut self, column: usize, first_tile: usize, block: Region, rows: &mut Vec<f32>) -> io::Result<()> {
        let tiling = Tiling::new(self.shape);
        let [_, tiles_y, tiles_z] = tiling.counts();
        let nx = self.shape[0];
        rows.resize(block.points(), 0.0);
        let mut piece = Vec::new();
        for number in (first_tile..tiling.count()).step_by(tiles_y * tiles_z) {
            let tile = tiling.region(number);
            let before =
                column * tile.points() + reversed(tile).offset([block.start[2], block.start[1], tile.start[0]]);
            piece.resize(block.points() / nx * tile.shape[0], 0.0);
            read_at(&mut self.scratch, 4 * (self.tile_starts[number] + before as u64), &mut piece)?;
            for (row, part) in rows.chunks_exact_mut(nx).zip(piece.chunks_exact(tile.shape[0])) {
                row[tile.start[0]..][..part.len()].copy_from_slice(part);
            }
        }
        // In the file, each array comes after its length in bytes, as a u64.
        let offset = self.header_bytes + 8 * (column as u64 + 1);
        let shape = reversed(Region { start: [0; 3], shape: self.shape }).shape;
        StoredArray { offset, shape, width: 1 }.after(column).write(&mut self.file, reversed(block), rows)
    }
}

impl DataWriter for Vti<'_> {
    fn write(&mut self, tile: &Tile<'_>) -> Result<()> {
        let [tx, ty, tz] = tile.region.shape;
        let mut start = self.tile_starts[tile.number];
        let mut transposed = vec![0.0; tile.region.points()];
        for column in &self.columns {
            let (values, width) = (&floats(tile, column.quantity)[column.part..], width(column.quantity));
            // Transpose in runs along z of one cache line, so that the source and the destination both use whole lines.
            for first_k in (0..tz).step_by(16) {
                for (j, i) in (0..ty).flat_map(|j| (0..tx).map(move |i| (j, i))) {
                    for k in first_k..tz.min(first_k + 16) {
                        transposed[(k * ty + j) * tx + i] = values[((i * ty + j) * tz + k) * width];
                    }
                }
            }
            write_at(&mut self.scratch, 4 * start, &transposed).map_err(|error| self.staged.failure(&error))?;
            start += transposed.len() as u64;
        }
        self.tile_starts.push(start);
        Ok(())
    }

    fn finish(mut self: Box<Self>) -> Result<Vec<Staged>> {
        let tiling = Tiling::new(self.shape);
        let [_, tiles_y, tiles_z] = tiling.counts();
        let mut rows = Vec::new();
        for column in 0..self.columns.len() {
            for first_tile in 0..tiles_y * tiles_z {
                for block in blocks(tiling.region(first_tile), self.shape[0]) {
                    self.cancel.check()?;
                    self.write_block(column, first_tile, block, &mut rows)
                        .map_err(|error| self.staged.failure(&error))?;
                }
            }
        }
        Ok(vec![self.staged])
    }
}

/// Cuts the row of tiles along x that starts at `tile` into boxes that fit in memory. A box has either all of the
/// tile's y or a single z, so that its part of each transposed tile is contiguous.
fn blocks(tile: Region, nx: usize) -> impl Iterator<Item = Region> {
    let ([_, j0, k0], [_, ty, tz]) = (tile.start, tile.shape);
    let rows = (BLOCK_FLOATS / nx).max(1);
    let (step_y, step_z) = (rows.min(ty), (rows / ty).max(1));
    (0..tz).step_by(step_z).flat_map(move |k| {
        let block =
            move |j: usize| Region { start: [0, j0 + j, k0 + k], shape: [nx, step_y.min(ty - j), step_z.min(tz - k)] };
        (0..ty).step_by(step_y).map(block)
    })
}

/// A box with its indices turned to the order z, y, x.
fn reversed(Region { start: [i, j, k], shape: [nx, ny, nz] }: Region) -> Region {
    Region { start: [k, j, i], shape: [nz, ny, nx] }
}

fn header(dataset: &Dataset<'_>) -> String {
    let axes = dataset.grid.axes().expect("other grids were refused");
    let extent = axes.map(|axis| format!("0 {}", axis.points() - 1)).join(" ");
    let origin = axes.map(|axis| format!("{:?}", axis.first())).join(" ");
    // An axis of one point has no step, but VTK needs one.
    let any_step = axes.iter().map(|axis| axis.step()).find(|&step| step > 0.0).unwrap_or(1.0);
    let spacing = axes.map(|axis| format!("{:?}", if axis.points() > 1 { axis.step() } else { any_step })).join(" ");
    let frequency = dataset.medium.frequency();

    let texts = [("time_convention", TIME_CONVENTION), ("length_unit", "m"), ("scene", dataset.scene)];
    let texts = texts.map(|(name, text)| {
        let codes: String = text.bytes().map(|byte| format!("{} ", byte as i8)).collect();
        format!(r#"      <Array type="String" Name="{name}" NumberOfTuples="1" format="ascii">{codes}0</Array>"#)
    });
    let texts = texts.join("\n");

    let columns = dataset.columns();
    let array = |(number, column): (usize, &Column)| {
        let offset = (4 * dataset.grid.point_count() + 8).saturating_mul(number as u64);
        let (name, unit) = (&column.name, column.quantity.unit());
        format!(
            r#"        <DataArray type="Float32" Name="{name}" format="appended" offset="{offset}">
          <InformationKey name="UNITS_LABEL" location="vtkDataArray">{unit}</InformationKey>
        </DataArray>"#
        )
    };
    let arrays = columns.iter().enumerate().map(array).collect::<Vec<_>>().join("\n");
    let scalars = columns.first().map_or("", |column| &column.name);
    format!(
        r#"<?xml version="1.0"?>
<VTKFile type="ImageData" version="1.0" byte_order="LittleEndian" header_type="UInt64">
  <ImageData WholeExtent="{extent}" Origin="{origin}" Spacing="{spacing}">
    <FieldData>
      <DataArray type="Float64" Name="frequency" NumberOfTuples="1" format="ascii">{frequency:?}</DataArray>
{texts}
    </FieldData>
    <Piece Extent="{extent}">
      <PointData Scalars="{scalars}">
{arrays}
      </PointData>
    </Piece>
  </ImageData>
  <AppendedData encoding="raw">
   _"#
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn blocks_cover_their_tiles_once_and_fit_in_memory() {
        for shape in [[800, 800, 800], [1_000_000, 2048, 1], [70_000, 33, 100], [1, 1, 1]] {
            let tile = Tiling::new(shape).region(0);
            let mut rows = Vec::new();
            for block in blocks(tile, shape[0]) {
                assert!(block.points() <= BLOCK_FLOATS);
                let block = reversed(block);
                rows.extend(
                    (0..block.points()).step_by(shape[0]).map(|point| reversed(tile).offset(block.index(point))),
                );
            }
            assert!(rows.into_iter().eq((0..tile.points()).step_by(tile.shape[0])), "{shape:?}");
        }
    }
}
