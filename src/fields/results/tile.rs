//! The results on one box of a grid.

use crate::grid::Region;
use crate::physics::Channel;
use num_complex::{Complex32, Complex64};

/// One quantity's values in SI units and C order. A point on a source is NaN.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Values<'a> {
    /// A real quantity.
    Real(&'a [f32]),
    /// A phasor.
    Complex(&'a [Complex32]),
}

impl Values<'_> {
    /// The value at the point number `offset`, as a complex number whatever the quantity.
    ///
    /// # Panics
    /// If there is no such point.
    pub fn at(&self, offset: usize) -> Complex64 {
        match self {
            Self::Real(values) => f64::from(values[offset]).into(),
            Self::Complex(values) => Complex64::new(values[offset].re.into(), values[offset].im.into()),
        }
    }
}

/// The results on one box of a grid.
#[derive(Clone, Copy, Debug)]
pub struct Tile<'a> {
    /// The tile's number in the grid's [`Tiling`](crate::grid::Tiling).
    pub(crate) number: usize,
    pub(crate) region: Region,
    pub(crate) channels: &'a [Channel],
    /// The values, channel after channel.
    pub(crate) data: &'a [f32],
}

impl<'a> Tile<'a> {
    /// The grid index of its first point.
    pub fn start(&self) -> [usize; 3] {
        self.region.start
    }

    /// The number of its points along each index.
    pub fn shape(&self) -> [usize; 3] {
        self.region.shape
    }

    /// The values of the quantity that was asked for at position `quantity`.
    ///
    /// # Panics
    /// If fewer quantities were asked for.
    pub fn values(&self, quantity: usize) -> Values<'a> {
        match self.channels[quantity].width() {
            1 => Values::Real(self.floats(quantity)),
            _ => Values::Complex(bytemuck::cast_slice(self.floats(quantity))),
        }
    }

    /// A channel's floats, with real and imaginary parts interleaved if it is complex.
    pub(crate) fn floats(&self, channel: usize) -> &'a [f32] {
        let before: usize = self.channels[..channel].iter().map(|channel| channel.width()).sum();
        let points = self.region.points();
        &self.data[before * points..][..self.channels[channel].width() * points]
    }
}
