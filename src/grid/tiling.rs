//! Cuts a grid into tiles, which are the unit of memory, dispatch, verification and sharding.

use std::array::from_fn;

/// A box of grid indices.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Region {
    pub start: [usize; 3],
    pub shape: [usize; 3],
}

impl Region {
    pub fn points(&self) -> usize {
        self.shape.iter().product()
    }

    /// The grid index of the region's point number `offset`, in C order.
    pub fn index(&self, offset: usize) -> [usize; 3] {
        let local = unflatten(offset, self.shape);
        from_fn(|a| self.start[a] + local[a])
    }

    /// The first `at` points along `axis`, and the rest.
    pub fn split(&self, axis: usize, at: usize) -> [Self; 2] {
        let (mut first, mut second) = (*self, *self);
        first.shape[axis] = at;
        second.start[axis] += at;
        second.shape[axis] -= at;
        [first, second]
    }

    /// The inverse of [`Self::index`].
    pub fn offset(&self, index: [usize; 3]) -> usize {
        (0..3).fold(0, |offset, a| offset * self.shape[a] + index[a] - self.start[a])
    }
}

/// A grid cut into equal boxes, numbered in C order. Those at the far edges may be smaller.
///
/// The tiling depends on the grid's shape alone, so every process of a batch cuts alike. Stored Zarr
/// volumes have these boxes as their chunks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Tiling {
    grid_shape: [usize; 3],
    tile_shape: [usize; 3],
}

impl Tiling {
    /// The most points in a tile.
    pub const POINTS: usize = 1 << 18;

    pub fn new(grid_shape: [usize; 3]) -> Self {
        // Long rows make few, large writes; the other axes share the rest, to keep tiles compact.
        let mut extended: Vec<usize> = (0..3).filter(|&a| grid_shape[a] > 1).collect();
        let mut tile_shape = [1; 3];
        let longest_row = [0, Self::POINTS, 2048, 1024][extended.len()];
        if let Some(row) = extended.pop() {
            let pieces = grid_shape[row].div_ceil(longest_row);
            tile_shape[row] = grid_shape[row].div_ceil(pieces).next_multiple_of(64).min(grid_shape[row]);
        }
        loop {
            let growing = extended.iter().rev().copied().filter(|&a| tile_shape[a] < grid_shape[a]);
            let Some(axis) = growing.min_by_key(|&a| tile_shape[a]) else {
                break;
            };
            let mut larger = tile_shape;
            larger[axis] = (2 * tile_shape[axis]).min(grid_shape[axis]);
            if larger.iter().product::<usize>() > Self::POINTS {
                break;
            }
            tile_shape = larger;
        }
        Self { grid_shape, tile_shape }
    }

    pub fn tile_shape(&self) -> [usize; 3] {
        self.tile_shape
    }

    /// The number of tiles along each axis.
    pub fn counts(&self) -> [usize; 3] {
        from_fn(|a| self.grid_shape[a].div_ceil(self.tile_shape[a]))
    }

    pub fn count(&self) -> usize {
        self.counts().iter().product()
    }

    /// The indices along each axis of the tile `number`.
    pub fn place(&self, number: usize) -> [usize; 3] {
        unflatten(number, self.counts())
    }

    pub fn region(&self, number: usize) -> Region {
        let place = self.place(number);
        let start: [usize; 3] = from_fn(|a| place[a] * self.tile_shape[a]);
        Region { start, shape: from_fn(|a| self.tile_shape[a].min(self.grid_shape[a] - start[a])) }
    }
}

fn unflatten(offset: usize, shape: [usize; 3]) -> [usize; 3] {
    [offset / shape[2] / shape[1], offset / shape[2] % shape[1], offset % shape[2]]
}
