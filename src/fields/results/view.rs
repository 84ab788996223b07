//! A writable box of results, which splits so that threads can fill its parts in place.
//!
//! Safe slices cannot be split along an inner axis. Filling blocks separately and copying them in would write every
//! result twice, which takes four times as long on the benchmark's `single` workload.

use crate::grid::Region;
use crate::physics::Channel;
use num_complex::{Complex32, Complex64};
use std::marker::PhantomData;
use std::ops::Range;

/// Sole access to the points of `region` in an array that holds, channel after channel, the points of `whole`.
pub struct TileView<'a> {
    data: *mut f32,
    channels: &'a [Channel],
    whole: Region,
    region: Region,
    borrow: PhantomData<&'a mut [f32]>,
}

// SAFETY: a view is a `&mut` to its own points, which no other view can reach.
unsafe impl Send for TileView<'_> {}

/// A view as rows of points that are neighbours in memory, one row at a time.
pub struct Rows<'a> {
    /// For each channel, its number of floats a point and the address of the region's first point.
    channels: Vec<(usize, *mut f32)>,
    count: usize,
    length: usize,
    /// `across` is the number of rows with the same x. `strides` are the points from one x to the next, and from one y
    /// to the next.
    across: u32,
    strides: [usize; 2],
    /// The offset in points from the first row to the current one.
    current: usize,
    borrow: PhantomData<&'a mut [f32]>,
}

/// Channel numbers, no two of them the same.
pub struct Distinct<const N: usize>([usize; N]);

impl<const N: usize> Distinct<N> {
    pub fn new(channels: [Option<usize>; N]) -> Self {
        assert!((0..N).all(|i| channels[i].is_none() || !channels[..i].contains(&channels[i])));
        Self(channels.map(|channel| channel.unwrap_or(usize::MAX)))
    }
}

impl<'a> TileView<'a> {
    pub fn new(data: &'a mut [f32], channels: &'a [Channel], whole: Region) -> Self {
        assert_eq!(data.len(), whole.points() * channels.iter().map(|channel| channel.width()).sum::<usize>());
        Self { data: data.as_mut_ptr(), channels, whole, region: whole, borrow: PhantomData }
    }

    pub fn region(&self) -> Region {
        self.region
    }

    pub fn reborrow(&mut self) -> TileView<'_> {
        TileView { ..*self }
    }

    /// Splits the view into the first `at` points along `axis`, and the rest.
    pub fn split(self, axis: usize, at: usize) -> [Self; 2] {
        assert!(at <= self.region.shape[axis]);
        self.region.split(axis, at).map(|region| Self { region, ..self })
    }

    /// Cuts the view every `step` points along `axis`.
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

    /// The view as rows along `row_axis`. Every later axis must have one point.
    pub fn rows(&mut self, row_axis: usize) -> Rows<'_> {
        let ([_, ny, nz], shape) = (self.whole.shape, self.region.shape);
        assert!(self.region.points() > 0 && self.whole.shape[row_axis + 1..].iter().all(|&points| points == 1));
        let locate = |channel: usize| (self.channels[channel].width(), self.pointer(channel, self.region.start));
        Rows {
            channels: (0..self.channels.len()).map(locate).collect(),
            count: shape[..row_axis].iter().product(),
            length: shape[row_axis],
            across: if row_axis == 2 { shape[1] as u32 } else { 1 },
            strides: [ny * nz, nz],
            current: 0,
            borrow: PhantomData,
        }
    }

    fn pointer(&self, channel: usize, index: [usize; 3]) -> *mut f32 {
        let before: usize = self.channels[..channel].iter().map(|channel| channel.width()).sum();
        self.data.wrapping_add(before * self.whole.points() + self.channels[channel].width() * self.whole.offset(index))
    }

    /// The floats of one channel at the region's point number `offset`.
    pub fn at(&mut self, channel: usize, offset: usize) -> &mut [f32] {
        assert!(offset < self.region.points());
        let first = self.pointer(channel, self.region.index(offset));
        // SAFETY: the point lies in the view's region, and so in the array that `new` measured.
        // Regions from `split` do not overlap, and the slice borrows this one's view mutably.
        unsafe { std::slice::from_raw_parts_mut(first, self.channels[channel].width()) }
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
        let mut rows = self.rows(row_axis);
        for row in 0..rows.count() {
            rows.select(row);
            (0..rows.channels.len()).for_each(|channel| rows.floats(channel, 0..rows.length()).fill(value));
        }
    }
}

/// Stores `value` in one point's `floats`, or its real part if the channel is real.
pub fn store(floats: &mut [f32], value: Complex64) {
    floats.iter_mut().zip([value.re, value.im]).for_each(|(float, part)| *float = part as f32);
}

impl Rows<'_> {
    #[inline(always)]
    pub fn count(&self) -> usize {
        self.count
    }

    /// Points in a row.
    #[inline(always)]
    pub fn length(&self) -> usize {
        self.length
    }

    #[inline(always)]
    pub fn select(&mut self, row: usize) {
        assert!(row < self.count);
        let (x, y) = (row as u32 / self.across, row as u32 % self.across);
        self.current = x as usize * self.strides[0] + y as usize * self.strides[1];
    }

    /// Selects the row of the region's point number `offset`, and gives its column.
    #[inline(always)]
    pub fn select_point(&mut self, offset: u32) -> usize {
        self.select((offset / self.length as u32) as usize);
        (offset % self.length as u32) as usize
    }

    /// The current row of each of `channels`. A channel that was given as None has an empty row.
    #[inline(always)]
    pub fn several<const N: usize>(&mut self, channels: &Distinct<N>) -> [&mut [f32]; N] {
        let mut rows: [&mut [f32]; N] = std::array::from_fn(|_| Default::default());
        for (row, channel) in rows.iter_mut().zip(&channels.0) {
            if let Some(&(width, first)) = self.channels.get(*channel) {
                // SAFETY: as in `floats`, and different channels do not overlap.
                *row = unsafe { std::slice::from_raw_parts_mut(first.add(width * self.current), width * self.length) };
            }
        }
        rows
    }

    /// One channel at some `columns` of the current row, with real and imaginary parts interleaved.
    #[inline(always)]
    pub fn floats(&mut self, channel: usize, columns: Range<usize>) -> &mut [f32] {
        assert!(columns.start <= columns.end && columns.end <= self.length);
        let (width, first) = self.channels[channel];
        // SAFETY: as in `TileView::at`. The row was checked when it was selected, and the columns just now.
        unsafe {
            std::slice::from_raw_parts_mut(first.add(width * (self.current + columns.start)), width * columns.len())
        }
    }
}
