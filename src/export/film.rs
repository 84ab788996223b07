//! Joining GIF or PNG files, still or animated, into one film.
//!
//! The parts are decoded and encoded again, since they may differ in size and in palette. Only a few pictures are in
//! memory at once.

use super::destination::Destination;
use super::file_name::extension;
use super::gif::GifFrame;
use super::picture_files::{EncodedRows, PictureFiles};
use super::pictures::{PictureSpec, Subject};
use super::png::{Canvas, Playback};
use super::staged::Staged;
use crate::fields::Solver;
use crate::grid::Grid;
use crate::message::{Error, Result};
use crate::render::{HeatmapPlan, RenderTarget};
use rayon::prelude::*;
use std::fs::File;
use std::io::{self, BufReader};
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

/// A film of stills lasts this long, in hundredths of a second, if its frames' delay then lies within [`DELAYS`].
const DURATION: usize = 400;
const DELAYS: RangeInclusive<usize> = 4..=50;
/// Pictures are gathered until they have this many bytes, and are then compressed side by side.
const GROUP_BYTES: usize = 1 << 23;
const WHITE: u8 = 255;

/// The size, the timing and the text chunks of one part's file.
struct Header {
    canvas: Canvas,
    /// The number of pictures and their delay, if the part is animated.
    playback: Option<Playback>,
    text_chunks: Vec<(String, String)>,
}

enum Part {
    Gif(Box<gif::Decoder<BufReader<File>>>),
    Png(Box<png::Reader<BufReader<File>>>),
}

impl PictureSpec {
    /// Whether each of the picture's files is a film: a `.gif`, an `.apng`, or a `.png` that holds a period.
    pub fn is_film(&self) -> bool {
        let is_animated = matches!(&self.subject, Subject::Heatmap(heatmap) if heatmap.frames.is_some());
        matches!(extension(&self.file).as_str(), "gif" | "apng") || (is_animated && !self.file.contains("{frame}"))
    }

    /// Refuses a picture that is too large for [`join`], which holds it whole as a GIF is held.
    pub fn check_joinable(&self, grid: Option<&Grid>) -> Result<()> {
        if let Subject::Heatmap(heatmap) = &self.subject {
            HeatmapPlan::new(heatmap, grid, true)?;
        }
        Ok(())
    }
}

/// Stages the film at `path`, which shows all `parts` in turn and has their format. A PNG records `scene`, and the text
/// chunks that all the parts agree on.
pub fn join(
    parts: impl Iterator<Item = PathBuf> + Clone,
    path: &PathBuf,
    scene: &str,
    solver: &Solver,
) -> Result<Vec<Staged>> {
    let is_gif = extension(&path.to_string_lossy()) == "gif";
    let mut whole: Option<Header> = None;
    let (mut pictures, mut delay) = (0, None);
    for part in parts.clone() {
        solver.cancel.check()?;
        let header =
            Part::open(&part, is_gif).and_then(|(part, header)| part.timed(header)).map_err(unreadable(&part))?;
        pictures += header.playback.map_or(1, |playback| playback.frames);
        delay = delay.or(header.playback.map(|playback| playback.delay));
        match &mut whole {
            Some(whole) => whole.merge(&header, is_gif),
            None => whole = Some(header),
        }
    }
    let Some(Header { canvas, text_chunks, .. }) = &whole else { return Ok(Vec::new()) };
    let delay = delay.unwrap_or((DURATION / pictures).clamp(*DELAYS.start(), *DELAYS.end()) as u16);
    let text_chunks = Vec::from_iter(text_chunks.iter().map(|(key, text)| match key.as_str() {
        "scene" => ("scene", scene.to_owned()),
        key => (key, text.clone()),
    }));

    let mut staged = Vec::new();
    let mut destination = Destination::Disk(std::slice::from_ref(path).iter(), &mut staged);
    let mut file = PictureFiles::new(&mut destination, is_gif, Some(Playback { frames: pictures, delay }));
    let mut group: Vec<(Canvas, Vec<u8>)> = Vec::new();
    let mut write = |group: &mut Vec<(Canvas, Vec<u8>)>| {
        solver.cancel.check()?;
        let encode = |(own, pixels): (Canvas, Vec<u8>)| encoded(own, &pixels, canvas, is_gif);
        let all: Vec<_> = solver.pool().install(|| group.par_drain(..).map(encode).collect());
        all.into_iter().try_for_each(|rows| file.begin_on(canvas, &text_chunks).and_then(|()| file.write(rows)))
    };
    for part in parts {
        let (mut reader, header) = Part::open(&part, is_gif).map_err(unreadable(&part))?;
        let mut left = header.playback.map_or(1, |playback| playback.frames);
        while let Some(pixels) = reader.next_picture(&mut left).map_err(unreadable(&part))? {
            group.push((header.canvas.clone(), pixels));
            if group.len() * canvas.row_length() * canvas.size[1] >= GROUP_BYTES {
                write(&mut group)?;
            }
        }
    }
    write(&mut group)?;
    file.close()?;
    drop(file);
    Ok(staged)
}

fn unreadable(part: &Path) -> impl Fn(io::Error) -> Error {
    move |error| Error::io("read", part, &error)
}

/// Compresses the `pixels` of a picture whose canvas is `own`, as a frame of the `film`. A smaller picture lies at the
/// top left, on the colour of its palette that is nearest to white.
fn encoded(own: Canvas, pixels: &[u8], film: &Canvas, is_gif: bool) -> EncodedRows {
    let colours = own.palette.as_deref().unwrap_or_default().as_chunks::<3>().0;
    let brightness = |&index: &usize| colours[index].map(u32::from).iter().sum::<u32>();
    let lightest = (0..colours.len()).max_by_key(brightness).unwrap_or_default() as u8;
    let mut frame = vec![if film.palette.is_some() { lightest } else { WHITE }; film.row_length() * film.size[1]];
    for (row, given) in frame.chunks_exact_mut(film.row_length()).zip(pixels.chunks_exact(own.row_length())) {
        if own.palette.is_some() == film.palette.is_some() {
            row.iter_mut().zip(given).for_each(|(byte, given)| *byte = *given);
        } else {
            let in_rgb = given.iter().map(|&index| colours.get(usize::from(index)).unwrap_or(&[WHITE; 3]));
            row.as_chunks_mut().0.iter_mut().zip(in_rgb).for_each(|(pixel, colour)| *pixel = *colour);
        }
    }
    match is_gif {
        true => {
            let own_palette = own.palette.filter(|palette| Some(palette) != film.palette.as_ref());
            EncodedRows::Gif(GifFrame::of_indices(film.size, frame, own_palette))
        }
        false => EncodedRows::Png(vec![film.deflate(&frame)]),
    }
}

impl Header {
    /// Makes this the header of a film that also shows the `other` part.
    fn merge(&mut self, other: &Self, is_gif: bool) {
        self.canvas.size = [0, 1].map(|side| self.canvas.size[side].max(other.canvas.size[side]));
        // Each frame of a GIF may have a palette of its own, but a PNG has only one.
        if !is_gif && self.canvas.palette != other.canvas.palette {
            self.canvas.palette = None;
        }
        self.text_chunks.retain(|chunk| chunk.0 == "scene" || other.text_chunks.contains(chunk));
    }
}

impl Part {
    /// The header's `playback` is not whole until the part has been [`timed`](Self::timed).
    fn open(path: &Path, is_gif: bool) -> io::Result<(Self, Header)> {
        let file = BufReader::new(File::open(path)?);
        if is_gif {
            let mut options = gif::DecodeOptions::new();
            options.set_memory_limit(gif::MemoryLimit::Unlimited);
            let decoder = options.read_info(file).map_err(io::Error::other)?;
            let (size, palette) = ([decoder.width(), decoder.height()].map(usize::from), decoder.global_palette());
            let canvas = Canvas { size, palette: palette.map(<[u8]>::to_vec), pixels_per_metre: None };
            return Ok((Self::Gif(decoder.into()), Header { canvas, playback: None, text_chunks: Vec::new() }));
        }
        let reader = png::Decoder::new_with_limits(file, png::Limits { bytes: usize::MAX }).read_info()?;
        let info = reader.info();
        let canvas = Canvas {
            size: [info.width, info.height].map(|side| side as usize),
            palette: info.palette.as_deref().map(<[u8]>::to_vec),
            pixels_per_metre: info.pixel_dims.map(|density| density.xppu),
        };
        let timing = info.animation_control.zip(info.frame_control);
        let playback = timing.map(|(all, first)| Playback { frames: all.num_frames as usize, delay: first.delay_num });
        let ascii = info.uncompressed_latin1_text.iter().map(|chunk| Ok((chunk.keyword.clone(), chunk.text.clone())));
        let unicode = info.utf8_text.iter().map(|chunk| Ok((chunk.keyword.clone(), chunk.get_text()?)));
        let text_chunks = ascii.chain(unicode).collect::<io::Result<_>>()?;
        Ok((Self::Png(reader.into()), Header { canvas, playback, text_chunks }))
    }

    /// Completes the `header` of a GIF, which states neither the number of its pictures nor their delay.
    fn timed(self, mut header: Header) -> io::Result<Header> {
        if let Self::Gif(mut decoder) = self {
            while let Some(frame) = decoder.next_frame_info().map_err(io::Error::other)? {
                let frames = header.playback.map_or(1, |playback| playback.frames + 1);
                header.playback = Some(Playback { frames, delay: frame.delay }).filter(|playback| playback.delay > 0);
            }
        }
        Ok(header)
    }

    /// The pixels of the next picture. `left` counts down the pictures of a PNG.
    fn next_picture(&mut self, left: &mut usize) -> io::Result<Option<Vec<u8>>> {
        match self {
            Self::Gif(decoder) => {
                Ok(decoder.read_next_frame().map_err(io::Error::other)?.map(|frame| frame.buffer.to_vec()))
            }
            Self::Png(_) if *left == 0 => Ok(None),
            Self::Png(reader) => {
                *left -= 1;
                let mut pixels = vec![0; reader.output_buffer_size().ok_or(io::ErrorKind::OutOfMemory)?];
                reader.next_frame(&mut pixels)?;
                Ok(Some(pixels))
            }
        }
    }
}
