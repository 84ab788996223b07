//! Reading and writing boxes of a C-order array of f32 that lies in a file.

use crate::grid::Region;
use crate::system::folder_of;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::Path;
use tempfile::SpooledTempFile;

const _: () = assert!(cfg!(target_endian = "little"), "floats go to disk as they lie in memory");

/// Where a C-order array lies in a file.
#[derive(Clone, Copy)]
pub struct StoredArray {
    /// The position of the array's first byte in the file.
    pub offset: u64,
    pub shape: [usize; 3],
    /// The number of floats at each point.
    pub width: usize,
}

impl StoredArray {
    /// The array that follows `count` arrays of this shape in the file, counting from this one.
    pub fn after(self, count: usize) -> Self {
        let points: u64 = self.shape.iter().map(|&points| points as u64).product();
        Self { offset: self.offset + count as u64 * points * 4 * self.width as u64, ..self }
    }

    /// Writes a box of values, in as few pieces as the layout allows and with no copy.
    pub fn write(&self, file: &mut (impl Write + Seek), region: Region, values: &[f32]) -> io::Result<()> {
        let spans = |axis: usize| region.shape[axis] == self.shape[axis];
        let first_axis_of_run = if !spans(2) { 2 } else { usize::from(!spans(1)) };
        let run: usize = region.shape[first_axis_of_run..].iter().product();
        for (number, values) in values.chunks_exact(run * self.width).enumerate() {
            let index = region.index(number * run);
            let point = (0..3).fold(0, |point, axis| point * self.shape[axis] as u64 + index[axis] as u64);
            write_at(file, self.offset + point * 4 * self.width as u64, values)?;
        }
        Ok(())
    }
}

pub fn write_at(file: &mut (impl Write + Seek), offset: u64, values: &[f32]) -> io::Result<()> {
    file.seek(SeekFrom::Start(offset))?;
    file.write_all(bytemuck::cast_slice(values))
}

pub fn read_at(file: &mut (impl Read + Seek), offset: u64, values: &mut [f32]) -> io::Result<()> {
    file.seek(SeekFrom::Start(offset))?;
    file.read_exact(bytemuck::cast_slice_mut(values))
}

/// Claims a file's space at once. A full disk then shows before the work, and the writes are quicker.
pub fn reserve(file: &File, bytes: u64) -> io::Result<()> {
    use io::ErrorKind::{FileTooLarge, QuotaExceeded, StorageFull};
    match fs4::FileExt::allocate(file, bytes) {
        Err(error) if matches!(error.kind(), StorageFull | QuotaExceeded | FileTooLarge) => Err(error),
        // Not every file system can reserve space, and the writes work without it.
        _ => Ok(()),
    }
}

/// Scratch space for reordering values: in memory while they are few, and then in a nameless file beside `path`.
pub fn scratch_beside(path: &Path) -> SpooledTempFile {
    tempfile::spooled_tempfile_in(8 << 20, folder_of(path))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_box_lands_in_its_place() {
        let shape = [3, 4, 5];
        let whole = Region { start: [0; 3], shape };
        let boxes = [([0, 0, 0], shape), ([1, 0, 0], [2, 4, 5]), ([1, 1, 0], [2, 2, 5]), ([0, 0, 2], [3, 4, 2])];
        for region in boxes.map(|(start, shape)| Region { start, shape }) {
            let places: Vec<usize> = (0..region.points()).map(|point| whole.offset(region.index(point))).collect();
            let values: Vec<f32> = places.iter().flat_map(|&place| [place as f32, 0.5]).collect();
            let mut file = io::Cursor::new(vec![0; 8 + 2 * 480]);
            StoredArray { offset: 8, shape, width: 2 }.after(1).write(&mut file, region, &values).unwrap();

            let mut stored = [0.0; 120];
            read_at(&mut file, 488, &mut stored).unwrap();
            for (place, pair) in stored.chunks(2).enumerate() {
                assert_eq!(pair, if places.contains(&place) { [place as f32, 0.5] } else { [0.0; 2] });
            }
        }
    }
}
