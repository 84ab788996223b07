//! GIF files.

use super::png::{Canvas, Playback};
use crate::render::figure::{Layers, Page};
use rayon::prelude::*;
use std::io::{self, Write};

/// One compressed frame.
pub struct GifFrame(gif::Frame<'static>);

impl GifFrame {
    /// Paints and compresses a frame on the current thread pool. The page must be of palette indices, not true colour.
    pub fn new(page: &Page, layers: Layers<'_>) -> Self {
        let strips: Vec<_> =
            page.strips(0..page.size[1]).into_par_iter().map(|rows| page.paint(rows, layers)).collect();
        Self::of_indices(page.size, strips.concat(), None)
    }

    /// Compresses a frame whose indices refer to its own `palette`, or else to the file's.
    pub fn of_indices([width, height]: [usize; 2], indices: Vec<u8>, palette: Option<Vec<u8>>) -> Self {
        let mut frame = gif::Frame::from_indexed_pixels(width as u16, height as u16, indices, None);
        frame.palette = palette;
        frame.make_lzw_pre_encoded();
        Self(frame)
    }
}

pub struct GifWriter<W: Write> {
    encoder: gif::Encoder<W>,
    delay: u16,
}

impl<W: Write> GifWriter<W> {
    pub fn new(file: W, canvas: &Canvas, playback: Option<Playback>) -> io::Result<Self> {
        let [width, height] = canvas.size.map(|side| side as u16);
        let mut encoder =
            gif::Encoder::new(file, width, height, canvas.palette.as_deref().unwrap_or_default()).map_err(cause)?;
        if playback.is_some() {
            encoder.set_repeat(gif::Repeat::Infinite).map_err(cause)?;
        }
        Ok(Self { encoder, delay: playback.map_or(0, |playback| playback.delay) })
    }

    pub fn write(&mut self, GifFrame(mut frame): GifFrame) -> io::Result<()> {
        frame.delay = self.delay;
        self.encoder.write_lzw_pre_encoded_frame(&frame).map_err(cause)
    }

    pub fn finish(self) -> io::Result<()> {
        self.encoder.into_inner().map_err(cause)?.flush()
    }
}

/// Unwraps an I/O error, so that the kind of a failed write, such as a full disk, is kept.
fn cause(error: gif::EncodingError) -> io::Error {
    match error {
        gif::EncodingError::Io(error) => error,
        other => io::Error::other(other),
    }
}
