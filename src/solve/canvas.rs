//! A writable box of results, which splits so that threads can fill its parts in place.

use crate::grid::Region;
use crate::physics::Channel;
use num_complex::Complex32;
use std::marker::PhantomData;

/// Sole access to the points of `region` in an array that holds, channel after channel, the points of `whole`.
pub struct Canvas<'a> {
    data: *mut f32,
    channels: &'a [Channel],
    whole: Region,
    region: Region,
    borrow: PhantomData<&'a mut [f32]>,
}

// SAFETY: a canvas is a `&mut` to its own points, which no other canvas can reach.
unsafe impl Send for Canvas<'_> {}

/// One channel of a canvas.
pub struct Layer<'a> {
    /// The region's first point.
    first: *mut f32,
    /// In floats.
    strides: [usize; 3],
    shape: [usize; 3],
    /// Floats in a row, and the axes before the one that it runs along.
    row_floats: usize,
    row_axis: usize,
    borrow: PhantomData<&'a mut [f32]>,
}

impl<'a> Canvas<'a> {
    pub fn new(data: &'a mut [f32], channels: &'a [Channel], whole: Region) -> Self {
        assert_eq!(data.len(), whole.points() * channels.iter().map(|channel| channel.width()).sum::<usize>());
        Self { data: data.as_mut_ptr(), channels, whole, region: whole, borrow: PhantomData }
    }

    pub fn region(&self) -> Region {
        self.region
    }

    pub fn channel_count(&self) -> usize {
        self.channels.len()
    }

    pub fn reborrow(&mut self) -> Canvas<'_> {
        Canvas { ..*self }
    }

    /// The first `at` points along `axis`, and the rest.
    pub fn split(self, axis: usize, at: usize) -> [Self; 2] {
        assert!(at <= self.region.shape[axis]);
        self.region.split(axis, at).map(|region| Self { region, ..self })
    }

    /// Cuts it every `step` points along `axis`.
    pub fn pieces(self, axis: usize, step: usize) -> impl Iterator<Item = Self> {
        let mut rest = Some(self);
        std::iter::from_fn(move || {
            let whole = rest.take()?;
            if whole.region.shape[axis] <= step {
                return Some(whole);
            }
            let [first, second] = whole.split(axis, step);
            rest = Some(second);
            Some(first)
        })
    }

    /// A channel, in rows along `row_axis`. All later axes must have one point.
    #[inline]
    pub fn layer(&mut self, channel: usize, row_axis: usize) -> Layer<'_> {
        let [_, ny, nz] = self.whole.shape;
        assert!(self.whole.shape[row_axis + 1..].iter().all(|&points| points == 1));
        let before: usize = self.channels[..channel].iter().map(|channel| channel.width()).sum();
        let width = self.channels[channel].width();
        Layer {
            first: self.data.wrapping_add(before * self.whole.points() + width * self.whole.offset(self.region.start)),
            strides: [width * ny * nz, width * nz, width],
            shape: self.region.shape,
            row_floats: width * self.region.shape[row_axis],
            row_axis,
            borrow: PhantomData,
        }
    }

    /// The floats of one channel at the region's point number `offset`.
    pub fn at(&mut self, channel: usize, offset: usize) -> &mut [f32] {
        let (width, row_length) = (self.channels[channel].width(), self.region.shape[2]);
        &mut self.layer(channel, 2).into_row(offset / row_length)[offset % row_length * width..][..width]
    }

    pub fn get(&mut self, channel: usize, offset: usize) -> Complex32 {
        let floats = self.at(channel, offset);
        Complex32::new(floats[0], floats.get(1).copied().unwrap_or(0.0))
    }

    /// Sets every float of the region's point number `offset`.
    pub fn set(&mut self, offset: usize, value: f32) {
        (0..self.channels.len()).for_each(|channel| self.at(channel, offset).fill(value));
    }

    /// Sets every float of the region.
    pub fn fill(&mut self, value: f32, row_axis: usize) {
        for channel in 0..self.channels.len() {
            let mut layer = self.layer(channel, row_axis);
            (0..layer.rows()).for_each(|row| layer.row(row).fill(value));
        }
    }
}

impl<'a> Layer<'a> {
    #[inline(always)]
    pub fn rows(&self) -> usize {
        [1, self.shape[0], self.shape[0] * self.shape[1]][self.row_axis]
    }

    #[inline(always)]
    pub fn row(&mut self, row: usize) -> &mut [f32] {
        Layer { ..*self }.into_row(row)
    }

    #[inline(always)]
    fn into_row(self, row: usize) -> &'a mut [f32] {
        assert!(row < self.rows());
        let offset = match self.row_axis {
            2 => {
                let (row, across) = (row as u32, self.shape[1] as u32);
                (row / across) as usize * self.strides[0] + (row % across) as usize * self.strides[1]
            }
            _ => row * self.strides[0],
        };
        // SAFETY: the row lies in the canvas's region, and so in the array that `Canvas::new` measured.
        // Regions from `split` do not overlap, and the slice borrows this one's canvas mutably.
        unsafe { std::slice::from_raw_parts_mut(self.first.add(offset), self.row_floats) }
    }
}
