//! Values on the points of a plane, in the order of a picture's pixels.

use super::PagePoint;
use fearless_simd::{Level, dispatch};

/// A plane of values, row after row from the top. Both sides have at least two points.
#[derive(Clone, Debug)]
pub struct Raster {
    pub size: [usize; 2],
    pub values: Vec<f32>,
}

impl Raster {
    pub fn zeros(size: [usize; 2]) -> Self {
        Self { size, values: vec![0.0; size[0] * size[1]] }
    }

    pub fn row(&self, row: usize) -> &[f32] {
        &self.values[row * self.size[0]..][..self.size[0]]
    }

    /// The value at these fractions of the way across and down, by bilinear interpolation.
    pub fn at(&self, fractions: PagePoint) -> f32 {
        let [(column, across), (row, down)] =
            [0, 1].map(|i| cell(fractions[i] * (self.size[i] - 1) as f32, self.size[i]));
        let on = |row: &[f32]| row[column] + across * (row[column + 1] - row[column]);
        let (above, below) = (on(self.row(row)), on(self.row(row + 1)));
        above + down * (below - above)
    }
}

/// The index of the point before `position`, and the fraction of the way from that point to the next.
fn cell(position: f32, points: usize) -> (usize, f32) {
    let before = (position as usize).min(points - 2);
    (before, position - before as f32)
}

/// Bilinear interpolation from the points of a raster to the pixels of a map.
pub struct Upsampler {
    columns: Vec<(usize, f32)>,
    rows: Vec<(usize, f32)>,
}

impl Upsampler {
    pub fn new(points: [usize; 2], pixels: [usize; 2]) -> Self {
        let [columns, rows] = [0, 1].map(|i| {
            let position = |pixel: usize| (pixel * (points[i] - 1)) as f64 / (pixels[i] - 1) as f64;
            (0..pixels[i]).map(|pixel| cell(position(pixel) as f32, points[i])).collect()
        });
        Self { columns, rows }
    }

    /// The raster interpolated along its rows alone, to a point for each column of pixels. [`Self::row`] is far quicker
    /// on such a raster. None if it would be large, or no wider.
    pub fn widened(&self, raster: &Raster) -> Option<Raster> {
        let size = [self.columns.len(), raster.size[1]];
        (size != raster.size && size[0] * size[1] <= 1 << 21).then(|| {
            let mut values = Vec::with_capacity(size[0] * size[1]);
            (0..size[1]).for_each(|row| values.extend(self.across(raster.row(row))));
            Raster { size, values }
        })
    }

    /// One row of pixels. A pixel is NaN only if its nearest point is, so that a point on a source does not spread.
    pub fn row(&self, raster: &Raster, row: usize) -> Vec<f32> {
        let (above, down) = self.rows[row];
        let is_between = raster.size[1] != self.rows.len();
        let mut line = raster.row(if is_between { above } else { row }).to_vec();
        if is_between {
            let pairs = line.iter_mut().zip(raster.row(above + 1));
            dispatch!(Level::new(), _ => for (value, &below) in pairs {
                *value = interpolate(*value, below, down);
            });
        }
        if line.len() == self.columns.len() { line } else { self.across(&line).collect() }
    }

    fn across(&self, line: &[f32]) -> impl Iterator<Item = f32> {
        self.columns.iter().map(|&(left, across)| interpolate(line[left], line[left + 1], across))
    }
}

#[inline(always)]
fn interpolate(a: f32, b: f32, fraction: f32) -> f32 {
    let (between, nearest) = (a * (1.0 - fraction) + b * fraction, if fraction < 0.5 { a } else { b });
    if between.is_nan() { nearest } else { between }
}

/// Transposes a tile's bytes, which come in columns from the bottom up, into rows from the top down.
///
/// `rows` starts at the tile's top left corner, and its rows are `stride` apart.
pub fn transpose_to_rows(columns: &[u8], [width, height]: [usize; 2], rows: &mut [u8], stride: usize) {
    let (whole_width, whole_height) = (width / 8 * 8, height / 8 * 8);
    for up in (0..whole_height).step_by(8) {
        for left in (0..whole_width).step_by(8) {
            let eight = |n: usize| columns[(left + n) * height + up..][..8].try_into().expect("eight bytes");
            let block = transpose(std::array::from_fn(|n| u64::from_le_bytes(eight(n))));
            for (n, bytes) in block.into_iter().enumerate() {
                rows[(height - 1 - up - n) * stride + left..][..8].copy_from_slice(&bytes.to_le_bytes());
            }
        }
    }
    for column in 0..width {
        for up in if column < whole_width { whole_height } else { 0 }..height {
            rows[(height - 1 - up) * stride + column] = columns[column * height + up];
        }
    }
}

/// Transposes 8 × 8 bytes by swapping ever larger squares across the diagonal.
#[inline(always)]
fn transpose(mut words: [u64; 8]) -> [u64; 8] {
    for (side, mask) in [(1, 0x00ff_00ff_00ff_00ff), (2, 0x0000_ffff_0000_ffff), (4, 0x0000_0000_ffff_ffff_u64)] {
        for pair in 0..4 {
            let first = pair / side * 2 * side + pair % side;
            let differing = ((words[first] >> (8 * side)) ^ words[first + side]) & mask;
            words[first] ^= differing << (8 * side);
            words[first + side] ^= differing;
        }
    }
    words
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tiles_of_any_size_are_transposed_to_rows() {
        for (width, height) in [(1, 1), (8, 8), (19, 13), (7, 32)] {
            let columns: Vec<u8> = (0..width * height).map(|n| n as u8).collect();
            let mut rows = vec![0; 40 * height];
            transpose_to_rows(&columns, [width, height], &mut rows, 40);
            for (n, &value) in columns.iter().enumerate() {
                assert_eq!(rows[(height - 1 - n % height) * 40 + n / height], value);
            }
        }
    }
}
