//! Large arrays mapped straight from the operating system, the memory that is left, and sizes for messages.

mod available;

pub use available::available;

use crate::message::{Error, Feature, Remedy, Result};
use bytemuck::Pod;
use memmap2::MmapMut;
use std::fmt;
use std::ops::{Deref, DerefMut};

const HUGE_PAGE: usize = 2 << 20;

/// An array of f32 that starts as zeros. Huge pages, where there are any, make the first touch several times quicker.
#[derive(Debug)]
pub struct Floats {
    map: MmapMut,
    /// The offset in bytes at which the aligned values start.
    start: usize,
    len: usize,
}

impl Floats {
    pub fn new(len: usize) -> Result<Self> {
        let refusal = || {
            Error::input(format!("there is not enough memory for {:.1} GB of results", len as f64 * 4e-9))
                .help(Remedy::from("ask for fewer points or quantities, or ") + Feature::Streaming)
        };
        let bytes = len.checked_mul(4).filter(|&bytes| bytes < isize::MAX as usize / 2).ok_or_else(refusal)?;
        let alignment = if bytes >= HUGE_PAGE / 4 { HUGE_PAGE } else { 64 };
        let map = MmapMut::map_anon(bytes.next_multiple_of(alignment) + alignment).map_err(|_| refusal())?;
        #[cfg(target_os = "linux")]
        if alignment == HUGE_PAGE {
            // Huge pages are only a hint: if it is refused, the memory works all the same.
            let _ = map.advise(memmap2::Advice::HugePage);
        }
        Ok(Self { start: map.as_ptr().align_offset(alignment), map, len })
    }
}

impl Deref for Floats {
    type Target = [f32];

    fn deref(&self) -> &[f32] {
        bytemuck::cast_slice(&self.map[self.start..][..4 * self.len])
    }
}

impl DerefMut for Floats {
    fn deref_mut(&mut self) -> &mut [f32] {
        bytemuck::cast_slice_mut(&mut self.map[self.start..][..4 * self.len])
    }
}

/// A working array that starts as zeros. A small one comes from the allocator, which reuses memory and so has no new
/// pages to clear.
#[derive(Debug)]
pub enum Scratch<T> {
    Small(Vec<T>),
    Large(Floats),
}

impl<T: Pod> Scratch<T> {
    pub fn new(len: usize) -> Option<Self> {
        match len.checked_mul(size_of::<T>())? {
            bytes if bytes < 4 * HUGE_PAGE => Some(Self::Small(vec![T::zeroed(); len])),
            bytes => Floats::new(bytes / 4).ok().map(Self::Large),
        }
    }

    pub fn values(&mut self) -> &mut [T] {
        match self {
            Self::Small(values) => values,
            Self::Large(floats) => bytemuck::cast_slice_mut(floats),
        }
    }
}

impl<T: Pod> Deref for Scratch<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        match self {
            Self::Small(values) => values,
            Self::Large(floats) => bytemuck::cast_slice(floats),
        }
    }
}

impl<T: Pod + PartialEq> PartialEq for Scratch<T> {
    fn eq(&self, other: &Self) -> bool {
        **self == **other
    }
}

/// A size that prints to three digits, such as `201 MB`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bytes(pub u64);

impl fmt::Display for Bytes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut size = self.0 as f64;
        for unit in ["B", "kB", "MB", "GB", "TB", "PB"] {
            if size < 999.5 {
                let decimals = if unit == "B" { 0 } else { usize::from(size < 99.95) + usize::from(size < 9.995) };
                return f.pad(&format!("{size:.decimals$} {unit}"));
            }
            size /= 1000.0;
        }
        f.pad(&format!("{}{size:.2} EB", if self.0 == u64::MAX { "over " } else { "" }))
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn sizes_have_three_digits() {
        let sizes =
            [0, 999, 1000, 12_345, 201_326_720, 999_600_000, u64::MAX].map(|size| super::Bytes(size).to_string());
        assert_eq!(sizes, ["0 B", "999 B", "1.00 kB", "12.3 kB", "201 MB", "1.00 GB", "over 18.45 EB"]);
    }
}
