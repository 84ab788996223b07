//! Rows of pixels to staged PNG and GIF files.

use super::gif::{GifFrame, GifWriter};
use super::png::{Deflated, Playback, PngWriter, deflate};
use super::staged::Staged;
use crate::message::Result;
use crate::render::figure::Page;
use crate::render::{Encoder, Notes, Target};
use std::fs::File;
use std::io::{self, BufWriter};
use std::path::PathBuf;

/// Compressed rows: for a GIF, always a whole picture.
pub enum Encoded {
    Png(Vec<Deflated>),
    Gif(GifFrame),
}

enum Writer {
    Png(PngWriter<BufWriter<File>>),
    Gif(GifWriter<BufWriter<File>>),
}

pub struct PictureFiles<'a> {
    paths: &'a [PathBuf],
    is_gif: bool,
    /// None if each instant has a file of its own.
    playback: Option<Playback>,
    begun: usize,
    /// Before `staged`, so that a file is closed before it is removed.
    writer: Option<Writer>,
    staged: Vec<Staged>,
}

impl<'a> PictureFiles<'a> {
    pub fn new(paths: &'a [PathBuf], is_gif: bool, playback: Option<Playback>) -> Self {
        Self { paths, is_gif, playback, begun: 0, writer: None, staged: Vec::new() }
    }

    pub fn finish(mut self) -> Result<Vec<Staged>> {
        self.close().map(|()| self.staged)
    }

    fn close(&mut self) -> Result<()> {
        let closed = match self.writer.take() {
            Some(Writer::Png(writer)) => writer.finish(),
            Some(Writer::Gif(writer)) => writer.finish(),
            None => Ok(()),
        };
        self.of_last_file(closed)
    }

    fn of_last_file<T>(&self, result: io::Result<T>) -> Result<T> {
        result.map_err(|error| self.staged[self.staged.len() - 1].failure(&error))
    }
}

impl Target for PictureFiles<'_> {
    type Rows = Encoded;

    fn encoder(&self) -> Encoder<Encoded> {
        match self.is_gif {
            true => |page, _, layers| Encoded::Gif(GifFrame::new(page, layers)),
            false => |page, rows, layers| Encoded::Png(deflate(page, rows, layers)),
        }
    }

    fn begin(&mut self, page: &Page, notes: &Notes) -> Result<()> {
        if self.begun.is_multiple_of(self.playback.map_or(1, |playback| playback.frames)) {
            self.close()?;
            let (staged, file) = Staged::create(&self.paths[self.staged.len()])?;
            self.staged.push(staged);
            let file = BufWriter::with_capacity(1 << 18, file);
            self.writer = Some(self.of_last_file(match self.is_gif {
                true => GifWriter::new(file, page, self.playback).map(Writer::Gif),
                false => PngWriter::new(file, page, self.playback, notes).map(Writer::Png),
            })?);
        }
        self.begun += 1;
        Ok(())
    }

    fn write(&mut self, rows: Encoded) -> Result<()> {
        let written = match (&mut self.writer, rows) {
            (Some(Writer::Png(writer)), Encoded::Png(strips)) => writer.write(&strips),
            (Some(Writer::Gif(writer)), Encoded::Gif(frame)) => writer.write(frame),
            _ => unreachable!("a picture begins first, and has one format"),
        };
        self.of_last_file(written)
    }
}
