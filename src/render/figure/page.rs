//! Compositing a map and the drawings over it into rows of pixels.

use super::{Colormap, Drawing, Ink, Palette, PixelRect};
use image::{ImageBuffer, Luma, Pixel, Rgb};
use std::collections::HashMap;
use std::ops::Range;

/// The size and the colours of a picture, which all its slices and instants share.
#[derive(Clone, Debug)]
pub struct Page {
    pub size: [usize; 2],
    /// Where the map lies. The rest is white.
    pub map: PixelRect,
    pub palette: Palette,
    /// Whether pixels are RGB, which makes lines over the map smooth. Otherwise they are palette indices, which are
    /// quicker and smaller.
    pub true_colour: bool,
    /// The size of the text, as a multiple of that on the smallest figure. None for a bare map, which has no text.
    pub zoom: Option<f32>,
}

/// What a page shows of one slice at one instant.
#[derive(Clone, Copy)]
pub struct Layers<'a> {
    /// Writes the palette indices of one row of the map, counted from its top.
    pub map: &'a (dyn Fn(usize, &mut [u8]) + Sync),
    /// The drawings over the map, from the bottom up.
    pub drawings: &'a [&'a Drawing],
}

impl<'a> Layers<'a> {
    /// The layers of a page that has no map.
    pub fn of_drawings(drawings: &'a [&'a Drawing]) -> Self {
        Self { map: &|_, indices| indices.fill(Ink::WHITE.index), drawings }
    }
}

impl Page {
    /// A page of at least `size` with no map, on which only drawings lie. Their inks are from the diverging colour map.
    pub fn for_drawings(size: [f32; 2]) -> Self {
        // Video encoders need even sides.
        let size = size.map(|side| (side.ceil() as usize).next_multiple_of(2));
        let (map, palette) = (PixelRect { columns: 0..0, rows: 0..0 }, Palette::new(Colormap::DIVERGING, true));
        Self { size, map, palette, true_colour: true, zoom: Some(1.0) }
    }

    /// A copy of this page that is painted in palette indices, since a GIF has no true colour.
    pub fn indexed(&self) -> Self {
        Self { true_colour: false, ..self.clone() }
    }

    /// Cuts `rows` into pieces for threads to share, in the same way for any number of threads.
    pub fn strips(&self, rows: Range<usize>) -> Vec<Range<usize>> {
        let height = ((1 << 18) / self.size[0]).max(32);
        rows.clone().step_by(height).map(|start| start..rows.end.min(start + height)).collect()
    }

    /// Paints some rows, and returns their pixels.
    pub fn paint(&self, rows: Range<usize>, layers: Layers<'_>) -> Vec<u8> {
        let width = self.size[0];
        let strip = PixelRect { columns: 0..width, rows };
        let mut indices = vec![Ink::WHITE.index; width * strip.rows.len()];
        for (row, pixels) in strip.rows.clone().zip(indices.chunks_exact_mut(width)) {
            if self.map.rows.contains(&row) {
                (layers.map)(row - self.map.rows.start, &mut pixels[self.map.columns.clone()]);
            }
        }
        let palette = &self.palette;
        if self.true_colour {
            let colours: Vec<[u8; 3]> = indices.iter().map(|&index| palette.colour(index).0).collect();
            let blend =
                |under: Rgb<u8>, ink: u8, opacity: u8| mix(under, palette.colour(ink), quantise_opacity(opacity));
            return draw(colours.into_flattened(), &strip, layers.drawings, |ink| palette.colour(ink), blend);
        }
        let mut nearest = HashMap::new();
        let blend = |Luma([under]): Luma<u8>, ink: u8, opacity: u8| {
            let mixed = |opacity| mix(palette.colour(under), palette.colour(ink), opacity);
            Luma([match quantise_opacity(opacity) {
                _ if Palette::is_grey(under) && Palette::is_grey(ink) => Palette::grey(mixed(opacity)[0]),
                0 => under,
                opacity => *nearest.entry((under, ink, opacity)).or_insert_with(|| palette.nearest(mixed(opacity))),
            }])
        };
        draw(indices, &strip, layers.drawings, |ink| Luma([ink]), blend)
    }
}

/// Paints `drawings` over the `pixels` of a strip.
fn draw<P: Pixel<Subpixel = u8>>(
    pixels: Vec<u8>,
    strip: &PixelRect,
    drawings: &[&Drawing],
    solid: impl Fn(u8) -> P,
    mut blend: impl FnMut(P, u8, u8) -> P,
) -> Vec<u8> {
    let mut image = ImageBuffer::<P, _>::from_raw(strip.columns.len() as u32, strip.rows.len() as u32, pixels)
        .expect("the pixels fill the strip");
    let mut paint = |ink: Ink, area: &PixelRect, coverage: Option<&[u8]>| {
        let whole = vec![255; if coverage.is_none() { area.columns.len() } else { 0 }];
        for (n, row) in area.rows.clone().enumerate() {
            let coverage = coverage.map_or(&whole[..], |all| &all[n * area.columns.len()..][..area.columns.len()]);
            // Most of a coverage mask is empty, so skip its empty runs of 16 pixels.
            let runs = coverage.chunks(16).enumerate().filter(|(_, run)| run.iter().fold(0, |any, x| any | x) != 0);
            for (run_number, run) in runs {
                for (column, &covered) in (area.columns.start + 16 * run_number..).zip(run) {
                    let pixel = image.get_pixel_mut(column as u32, (row - strip.rows.start) as u32);
                    match (u16::from(covered) * u16::from(ink.opacity) / 255) as u8 {
                        0 => {}
                        255 => *pixel = solid(ink.index),
                        opacity => *pixel = blend(*pixel, ink.index, opacity),
                    }
                }
            }
        }
    };
    drawings.iter().for_each(|drawing| drawing.rasterise(strip, &mut paint));
    image.into_raw()
}

/// Rounds an opacity to one of 16 steps, which look as smooth as 256 and make far fewer colours to compress.
fn quantise_opacity(opacity: u8) -> u8 {
    opacity / 16 * 17
}

fn mix(under: Rgb<u8>, over: Rgb<u8>, opacity: u8) -> Rgb<u8> {
    let opacity = u32::from(opacity);
    under
        .map2(&over, |under, over| ((u32::from(under) * (255 - opacity) + u32::from(over) * opacity + 127) / 255) as u8)
}
