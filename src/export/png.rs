//! PNG and APNG files. Strips of rows are deflated in parallel, and joined into one zlib stream.

use crate::render::figure::{Layers, Page};
use png::chunk::{IDAT, acTL, fcTL, fdAT};
use rayon::prelude::*;
use std::io::{self, Write};
use std::ops::Range;
use zlib_rs::adler32::{adler32, adler32_combine};
use zlib_rs::{Deflate, DeflateConfig, DeflateFlush, Strategy};

/// Rows as whole deflate blocks that refer to nothing before them, so that strips can be joined.
pub struct Deflated {
    bytes: Vec<u8>,
    checksum: u32,
    raw_length: u64,
}

/// The size and the colours of all the frames of one file.
#[derive(Clone)]
pub struct Canvas {
    pub size: [usize; 2],
    /// The palette's colours as RGB, or None if the pixels themselves are RGB.
    pub palette: Option<Vec<u8>>,
    pub pixels_per_metre: Option<u32>,
}

impl Canvas {
    pub fn of(page: &Page) -> Self {
        Self {
            size: page.size,
            palette: (!page.true_colour).then(|| page.palette.bytes()),
            // At this density a figure prints about 15 cm wide with 8 pt numbers, however many pixels it has.
            pixels_per_metre: page.zoom.map(|zoom| (150.0 / 0.0254 * zoom).round() as u32),
        }
    }

    /// The bytes in one row of pixels.
    pub fn row_length(&self) -> usize {
        self.size[0] * if self.palette.is_some() { 1 } else { 3 }
    }

    /// Compresses whole rows of pixels.
    pub fn deflate(&self, pixels: &[u8]) -> Deflated {
        // The palette indices of a smooth map barely change from row to row, so their differences suit run-length
        // encoding. RGB pixels repeat a few colours instead, which ordinary matching finds.
        let (differences, level, strategy) =
            if self.palette.is_none() { (false, 4, Strategy::Default) } else { (true, 2, Strategy::Rle) };
        // Negative window bits leave out the zlib header.
        let config = DeflateConfig { level, window_bits: -15, strategy, ..DeflateConfig::default() };
        compress(&filter(pixels, self.row_length(), differences), config)
    }
}

/// Paints and compresses `rows` on the current thread pool.
pub fn deflate(page: &Page, rows: Range<usize>, layers: Layers<'_>) -> Vec<Deflated> {
    let canvas = Canvas::of(page);
    page.strips(rows).into_par_iter().map(|rows| canvas.deflate(&page.paint(rows, layers))).collect()
}

/// Applies PNG's row filters. Each row follows the byte that names its filter, and is either unchanged or, with
/// `differences`, its difference from the row above.
fn filter(pixels: &[u8], row_length: usize, differences: bool) -> Vec<u8> {
    const UNFILTERED: u8 = 0;
    const UP: u8 = 2;
    let mut filtered = Vec::with_capacity(pixels.len() + pixels.len() / row_length);
    let mut above: Option<&[u8]> = None;
    for row in pixels.chunks_exact(row_length) {
        filtered.push(if above.is_some() { UP } else { UNFILTERED });
        match above {
            Some(above) => filtered.extend(row.iter().zip(above).map(|(pixel, above)| pixel.wrapping_sub(*above))),
            None => filtered.extend(row),
        }
        above = differences.then_some(row);
    }
    filtered
}

fn compress(raw: &[u8], config: DeflateConfig) -> Deflated {
    let mut deflate = Deflate::new_with_config(config);
    let mut bytes = Vec::new();
    let mut buffer = [0; 1 << 14];
    loop {
        let (read, written) = (deflate.total_in() as usize, deflate.total_out());
        deflate.compress(&raw[read..], &mut buffer, DeflateFlush::SyncFlush).expect("any bytes can be compressed");
        let fresh = (deflate.total_out() - written) as usize;
        bytes.extend(&buffer[..fresh]);
        if fresh < buffer.len() {
            return Deflated { bytes, checksum: adler32(1, raw), raw_length: raw.len() as u64 };
        }
    }
}

/// The timing of an animation, which loops for ever.
#[derive(Clone, Copy, Debug)]
pub struct Playback {
    pub frames: usize,
    /// How long each frame is shown, in hundredths of a second.
    pub delay: u16,
}

/// Writes one PNG or APNG file. It takes the rows of each frame from the top down.
pub struct PngWriter<W: Write> {
    writer: png::Writer<W>,
    size: [u32; 2],
    playback: Option<Playback>,
    raw_length_of_frame: u64,
    frames_done: usize,
    /// The sequence number of the animation's next chunk.
    sequence: u32,
    /// The Adler-32 checksum of the current frame so far.
    checksum: u32,
    raw_length: u64,
}

impl<W: Write> PngWriter<W> {
    /// Writes the header, with a text chunk for each entry of `text_chunks`.
    pub fn new(
        file: W,
        canvas: &Canvas,
        playback: Option<Playback>,
        text_chunks: &[(&str, String)],
    ) -> io::Result<Self> {
        let size = canvas.size.map(|side| side as u32);
        let mut encoder = png::Encoder::new(file, size[0], size[1]);
        match &canvas.palette {
            None => encoder.set_color(png::ColorType::Rgb),
            Some(palette) => {
                encoder.set_color(png::ColorType::Indexed);
                encoder.set_palette(palette.clone());
            }
        }
        let density = |n| png::PixelDimensions { xppu: n, yppu: n, unit: png::Unit::Meter };
        encoder.set_pixel_dims(canvas.pixels_per_metre.map(density));
        for (key, text) in text_chunks {
            let (key, text) = ((*key).to_owned(), text.replace('\0', " "));
            if text.is_ascii() { encoder.add_text_chunk(key, text) } else { encoder.add_itxt_chunk(key, text) }
                .map_err(cause)?;
        }
        let mut writer = encoder.write_header().map_err(cause)?;
        if let Some(playback) = playback {
            writer
                .write_chunk(acTL, [playback.frames as u32, 0].map(u32::to_be_bytes).as_flattened())
                .map_err(cause)?;
        }
        let raw_length_of_frame = (canvas.row_length() + 1) as u64 * canvas.size[1] as u64;
        Ok(Self {
            writer,
            size,
            playback,
            raw_length_of_frame,
            frames_done: 0,
            sequence: 0,
            checksum: 1,
            raw_length: 0,
        })
    }

    pub fn write(&mut self, strips: &[Deflated]) -> io::Result<()> {
        const ZLIB_HEADER: [u8; 2] = [0x78, 0x01];
        const EMPTY_FINAL_BLOCK: [u8; 2] = [0x03, 0x00];
        for strip in strips {
            let starts_frame = self.raw_length == 0;
            if let Some(playback) = self.playback.filter(|_| starts_frame) {
                let mut control =
                    [self.next_in_sequence(), self.size[0], self.size[1], 0, 0].map(u32::to_be_bytes).concat();
                control.extend([playback.delay, 100, 0].map(u16::to_be_bytes).as_flattened());
                self.writer.write_chunk(fcTL, &control).map_err(cause)?;
            }
            let (kind, mut data) = match self.frames_done {
                0 => (IDAT, Vec::new()),
                _ => (fdAT, self.next_in_sequence().to_be_bytes().to_vec()),
            };
            if starts_frame {
                data.extend(ZLIB_HEADER);
            }
            data.extend(&strip.bytes);
            self.checksum = adler32_combine(self.checksum, strip.checksum, strip.raw_length);
            self.raw_length += strip.raw_length;
            if self.raw_length == self.raw_length_of_frame {
                data.extend(EMPTY_FINAL_BLOCK);
                data.extend(self.checksum.to_be_bytes());
                (self.frames_done, self.checksum, self.raw_length) = (self.frames_done + 1, 1, 0);
            }
            self.writer.write_chunk(kind, &data).map_err(cause)?;
        }
        Ok(())
    }

    fn next_in_sequence(&mut self) -> u32 {
        self.sequence += 1;
        self.sequence - 1
    }

    pub fn finish(self) -> io::Result<()> {
        debug_assert_eq!(self.frames_done, self.playback.map_or(1, |playback| playback.frames));
        self.writer.finish().map_err(cause)
    }
}

/// Unwraps an I/O error, so that the kind of a failed write, such as a full disk, is kept.
fn cause(error: png::EncodingError) -> io::Error {
    match error {
        png::EncodingError::IoError(error) => error,
        other => io::Error::other(other),
    }
}
