//! Frames of pixels to staged PNG and GIF files.

use crate::error::Result;
use crate::export::Staged;
use crate::figure::{Canvas, Deflated, GifFrame, GifWriter, Layers, Playback, PngWriter, deflate};
use std::fs::File;
use std::io::BufWriter;
use std::ops::Range;
use std::path::Path;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Format {
    Png,
    Gif,
}

/// The ending of a file's name, in lower case.
pub fn extension(file: &str) -> String {
    Path::new(file).extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// Compressed rows: for a GIF, always a whole frame.
pub enum Encoded {
    Png(Vec<Deflated>),
    Gif(GifFrame),
}

impl Format {
    /// Works on the current thread pool.
    pub fn encode(self, canvas: &Canvas, rows: Range<usize>, layers: Layers<'_>) -> Encoded {
        match self {
            Self::Png => Encoded::Png(deflate(canvas, rows, layers)),
            Self::Gif => Encoded::Gif(GifFrame::new(canvas, layers)),
        }
    }
}

enum Writer {
    Png(PngWriter<BufWriter<File>>),
    Gif(GifWriter<BufWriter<File>>),
}

pub struct PictureFile {
    /// First, so that the file is closed before a dropped `staged` removes it.
    writer: Writer,
    staged: Staged,
}

impl PictureFile {
    pub fn create(
        path: &Path,
        format: Format,
        canvas: &Canvas,
        playback: Option<Playback>,
        notes: &[(&str, String)],
    ) -> Result<Self> {
        let (staged, file) = Staged::create(path)?;
        let file = BufWriter::with_capacity(1 << 18, file);
        let writer = match format {
            Format::Png => PngWriter::new(file, canvas, playback, notes).map(Writer::Png),
            Format::Gif => GifWriter::new(file, canvas, playback).map(Writer::Gif),
        };
        Ok(Self { writer: writer.map_err(|error| staged.failure(&error))?, staged })
    }

    pub fn write(&mut self, encoded: Encoded) -> Result<()> {
        let written = match (&mut self.writer, encoded) {
            (Writer::Png(writer), Encoded::Png(strips)) => writer.write(&strips),
            (Writer::Gif(writer), Encoded::Gif(frame)) => writer.write(frame),
            _ => unreachable!("a picture has one format"),
        };
        written.map_err(|error| self.staged.failure(&error))
    }

    pub fn finish(self) -> Result<Staged> {
        let finished = match self.writer {
            Writer::Png(writer) => writer.finish(),
            Writer::Gif(writer) => writer.finish(),
        };
        finished.map_err(|error| self.staged.failure(&error))?;
        Ok(self.staged)
    }
}
