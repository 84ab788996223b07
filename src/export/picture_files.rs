//! Rows of pixels to PNG and GIF files.

use super::destination::Destination;
use super::gif::{GifFrame, GifWriter};
use super::png::{Canvas, Deflated, Playback, PngWriter, deflate};
use crate::message::Result;
use crate::render::figure::Page;
use crate::render::{Encoder, RenderTarget, TextChunks};
use std::io::{self, Write};

/// Compressed rows of a picture. For a GIF they are always the whole picture.
pub enum EncodedRows {
    Png(Vec<Deflated>),
    Gif(GifFrame),
}

enum PictureWriter<'a> {
    Png(PngWriter<Box<dyn Write + 'a>>),
    Gif(GifWriter<Box<dyn Write + 'a>>),
}

/// Encodes the pictures of one output, starting a new file for each still or each animation.
pub struct PictureFiles<'a, 'files> {
    destination: &'a mut Destination<'files>,
    is_gif: bool,
    /// None if each picture has a file of its own.
    playback: Option<Playback>,
    pictures_begun: usize,
    writer: Option<PictureWriter<'files>>,
}

impl<'a, 'files> PictureFiles<'a, 'files> {
    pub fn new(destination: &'a mut Destination<'files>, is_gif: bool, playback: Option<Playback>) -> Self {
        Self { destination, is_gif, playback, pictures_begun: 0, writer: None }
    }

    /// Starts the next picture, and a new file if it needs one.
    pub fn begin_on(&mut self, canvas: &Canvas, text_chunks: &[(&str, String)]) -> Result<()> {
        if self.pictures_begun.is_multiple_of(self.playback.map_or(1, |playback| playback.frames)) {
            self.close()?;
            let file = self.destination.next_file()?;
            self.writer = Some(self.of_last_file(match self.is_gif {
                true => GifWriter::new(file, canvas, self.playback).map(PictureWriter::Gif),
                false => PngWriter::new(file, canvas, self.playback, text_chunks).map(PictureWriter::Png),
            })?);
        }
        self.pictures_begun += 1;
        Ok(())
    }

    /// Ends the current file. The last file is not whole until this is called.
    pub fn close(&mut self) -> Result<()> {
        let closed = match self.writer.take() {
            Some(PictureWriter::Png(writer)) => writer.finish(),
            Some(PictureWriter::Gif(writer)) => writer.finish(),
            None => Ok(()),
        };
        self.of_last_file(closed)
    }

    fn of_last_file<T>(&self, result: io::Result<T>) -> Result<T> {
        result.map_err(|error| self.destination.failure(error))
    }
}

impl RenderTarget for PictureFiles<'_, '_> {
    type Rows = EncodedRows;

    fn encoder(&self) -> Encoder<EncodedRows> {
        match self.is_gif {
            true => |page, _, layers| EncodedRows::Gif(GifFrame::new(&page.indexed(), layers)),
            false => |page, rows, layers| EncodedRows::Png(deflate(page, rows, layers)),
        }
    }

    fn begin(&mut self, page: &Page, text_chunks: &TextChunks) -> Result<()> {
        self.begin_on(&if self.is_gif { Canvas::of(&page.indexed()) } else { Canvas::of(page) }, text_chunks)
    }

    fn write(&mut self, rows: EncodedRows) -> Result<()> {
        let written = match (&mut self.writer, rows) {
            (Some(PictureWriter::Png(writer)), EncodedRows::Png(strips)) => writer.write(&strips),
            (Some(PictureWriter::Gif(writer)), EncodedRows::Gif(frame)) => writer.write(frame),
            _ => unreachable!("a picture begins first, and has one format"),
        };
        self.of_last_file(written)
    }
}
