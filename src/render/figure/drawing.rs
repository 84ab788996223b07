//! A display list of rectangles, polygons, lines and text, which can be rasterised one strip of rows at a time.

use super::{Palette, Text};
use std::ops::Range;
use tiny_skia::{FillRule, LineJoin, Mask, Path, PathBuilder, Stroke, Transform};

/// A point on the page, to the right and down. It is in pixels, with the first pixel's centre at 0.5, unless it is said
/// to be in fractions of a map's sides.
pub type PagePoint = [f32; 2];
pub type Polyline = Vec<PagePoint>;

pub fn lerp(a: PagePoint, b: PagePoint, fraction: f32) -> PagePoint {
    [a[0] + fraction * (b[0] - a[0]), a[1] + fraction * (b[1] - a[1])]
}

pub fn distance_between(a: PagePoint, b: PagePoint) -> f32 {
    ((b[0] - a[0]).powi(2) + (b[1] - a[1]).powi(2)).sqrt()
}

/// A rectangle of whole pixels.
#[derive(Clone, Debug, PartialEq)]
pub struct PixelRect {
    pub columns: Range<usize>,
    pub rows: Range<usize>,
}

impl PixelRect {
    pub const EVERYWHERE: Self = Self { columns: 0..1 << 24, rows: 0..1 << 24 };

    /// The rectangle between two corners, with its edges rounded to the nearest pixel boundaries.
    pub fn new([left, top]: PagePoint, [right, bottom]: PagePoint) -> Self {
        let span = |a: f32, b: f32| a.min(b).round() as usize..a.max(b).round() as usize;
        Self { columns: span(left, right), rows: span(top, bottom) }
    }

    /// The rectangle of all pixels within `margin` of the bounding box of two points.
    pub fn around(a: PagePoint, b: PagePoint, margin: f32) -> Self {
        let span = |i: usize| (a[i].min(b[i]) - margin) as usize..(a[i].max(b[i]) + margin + 1.0) as usize;
        Self { columns: span(0), rows: span(1) }
    }

    /// The left, top, right and bottom edges.
    pub fn edges(&self) -> [f32; 4] {
        [self.columns.start, self.rows.start, self.columns.end, self.rows.end].map(|edge| edge as f32)
    }

    /// The intersection of two rectangles, unless it is empty.
    pub fn within(&self, other: &Self) -> Option<Self> {
        let common = |a: &Range<usize>, b: &Range<usize>| a.start.max(b.start)..a.end.min(b.end);
        let area = Self { columns: common(&self.columns, &other.columns), rows: common(&self.rows, &other.rows) };
        (!area.columns.is_empty() && !area.rows.is_empty()).then_some(area)
    }

    /// The point at these fractions of the way from the first pixel's centre to the last one's.
    pub fn point(&self, [across, down]: PagePoint) -> PagePoint {
        let [left, top, right, bottom] = self.edges();
        [left + 0.5 + across * (right - left - 1.0), top + 0.5 + down * (bottom - top - 1.0)]
    }
}

/// A colour of the palette, and its opacity.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ink {
    /// The colour's index in the palette.
    pub index: u8,
    pub opacity: u8,
}

impl Ink {
    pub const BLACK: Self = Self::grey(8);
    pub const QUIET: Self = Self::grey(74);
    pub const WHITE: Self = Self::grey(255);
    /// The colours of curves on [a page of drawings](super::Page::for_drawings): dark blue, red, light blue, orange and
    /// two greys.
    pub const CURVES: [Self; 6] =
        [Self::solid(16), Self::solid(196), Self::solid(56), Self::solid(160), Self::grey(40), Self::grey(150)];

    pub const fn solid(index: u8) -> Self {
        Self { index, opacity: 255 }
    }

    pub const fn grey(brightness: u8) -> Self {
        Self::solid(Palette::grey(brightness))
    }

    pub const fn faded(self, opacity: f32) -> Self {
        Self { opacity: (self.opacity as f32 * opacity) as u8, ..self }
    }
}

/// How a line of text is set.
#[derive(Clone, Copy, Debug)]
pub struct TextStyle {
    pub size: f32,
    pub ink: Ink,
    /// Which point of the text goes at the given position, as fractions: from its left end to its right, and from the
    /// top of its capitals down to the baseline.
    pub anchor: PagePoint,
    /// The rotation, clockwise in degrees.
    pub angle: f32,
    pub halo: Option<Ink>,
}

impl TextStyle {
    pub fn new(size: f32, anchor: PagePoint) -> Self {
        Self { size, ink: Ink::BLACK, anchor, angle: 0.0, halo: None }
    }
}

#[derive(Clone, Debug)]
enum Primitive {
    Block,
    Filled(Path),
    Stroked {
        pieces: Vec<[PagePoint; 2]>,
        radius: f32,
    },
    /// The coverage of each pixel of `area`, row after row.
    Stencil {
        area: PixelRect,
        coverage: Vec<u8>,
    },
}

/// Primitives from the bottom up, each with the rectangle that it may touch.
#[derive(Clone, Debug)]
pub struct Drawing {
    primitives: Vec<(Primitive, Ink, PixelRect)>,
    clip: PixelRect,
}

impl Default for Drawing {
    fn default() -> Self {
        Self::new()
    }
}

impl Drawing {
    pub fn new() -> Self {
        Self::clipped(PixelRect::EVERYWHERE)
    }

    pub fn clipped(clip: PixelRect) -> Self {
        Self { primitives: Vec::new(), clip }
    }

    fn push(&mut self, primitive: Primitive, ink: Ink, area: PixelRect) {
        self.primitives.extend(area.within(&self.clip).map(|area| (primitive, ink, area)));
    }

    /// The bounding boxes of the text and of other filled outlines.
    #[cfg(test)]
    pub fn filled_areas(&self) -> Vec<&PixelRect> {
        self.primitives
            .iter()
            .filter(|(primitive, ..)| matches!(primitive, Primitive::Filled(_)))
            .map(|(.., area)| area)
            .collect()
    }

    pub fn append(&mut self, above: Self) {
        self.primitives.extend(above.primitives);
    }

    /// Draws a rectangle with crisp edges.
    pub fn block(&mut self, corner: PagePoint, opposite: PagePoint, ink: Ink) {
        self.push(Primitive::Block, ink, PixelRect::new(corner, opposite));
    }

    /// Lays `ink` on each pixel of `area` with that pixel's own `coverage`, which is given row after row.
    pub fn stencil(&mut self, area: &PixelRect, coverage: Vec<u8>, ink: Ink) {
        self.push(Primitive::Stencil { area: area.clone(), coverage }, ink, area.clone());
    }

    /// Draws a filled circle.
    pub fn dot(&mut self, centre: PagePoint, radius: f32, ink: Ink) {
        self.lines(&[vec![centre; 2]], 2.0 * radius, ink);
    }

    fn fill(&mut self, path: Path, ink: Ink) {
        let bounds = path.bounds();
        let area = PixelRect::around([bounds.left(), bounds.top()], [bounds.right(), bounds.bottom()], 0.0);
        self.push(Primitive::Filled(path), ink, area);
    }

    /// Draws a black frame of this `width` just outside `area`.
    pub fn frame(&mut self, area: &PixelRect, width: f32) {
        let [left, top, right, bottom] = area.edges();
        self.block([left - width, top - width], [right + width, top], Ink::BLACK);
        self.block([left - width, bottom], [right + width, bottom + width], Ink::BLACK);
        self.block([left - width, top], [left, bottom], Ink::BLACK);
        self.block([right, top], [right + width, bottom], Ink::BLACK);
    }

    pub fn polygon(&mut self, corners: &[PagePoint], ink: Ink) {
        let mut path = PathBuilder::new();
        for (n, &[x, y]) in corners.iter().enumerate() {
            if n == 0 { path.move_to(x, y) } else { path.line_to(x, y) }
        }
        path.close();
        if let Some(path) = path.finish() {
            self.fill(path, ink);
        }
    }

    /// Draws lines with round ends and joins, which are no darker where they overlap.
    pub fn lines(&mut self, lines: &[Polyline], width: f32, ink: Ink) {
        let mut pieces = Vec::new();
        let (mut least, mut most) = ([f32::MAX; 2], [f32::MIN; 2]);
        for pair in lines.iter().flat_map(|line| line.windows(2)) {
            // Cut long lines up, since every pixel in a piece's bounding box is visited, and a long diagonal has a
            // large box.
            let count = (distance_between(pair[0], pair[1]) / (8.0 * width)) as usize + 1;
            let at = |n: usize| lerp(pair[0], pair[1], n as f32 / count as f32);
            pieces.extend((0..count).map(|n| [at(n), at(n + 1)]));
            least = [0, 1].map(|i| least[i].min(pair[0][i]).min(pair[1][i]));
            most = [0, 1].map(|i| most[i].max(pair[0][i]).max(pair[1][i]));
        }
        if !pieces.is_empty() {
            self.push(
                Primitive::Stroked { pieces, radius: width / 2.0 },
                ink,
                PixelRect::around(least, most, width / 2.0),
            );
        }
    }

    pub fn text(&mut self, text: &Text, [x, y]: PagePoint, text_style: TextStyle) {
        let TextStyle { size, ink, anchor, angle, halo } = text_style;
        let start = [-anchor[0] * text.width(size), (1.0 - anchor[1]) * Text::CAP_HEIGHT * size];
        let mut transform = Transform::from_rotate(angle).pre_translate(start[0], start[1]).post_translate(x, y);
        if angle % 90.0 == 0.0 {
            // Upright text is sharpest with its baseline on a pixel boundary.
            (transform.tx, transform.ty) = (transform.tx.round(), transform.ty.round());
        }
        let Some(path) = text.outline(transform.pre_scale(size, size)) else {
            return;
        };
        let stroke = Stroke { width: 0.22 * size, line_join: LineJoin::Round, ..Stroke::default() };
        if let Some((halo, outline)) = halo.and_then(|halo| Some((halo, path.stroke(&stroke, 1.0)?))) {
            self.fill(outline, halo);
        }
        self.fill(path, ink);
    }

    /// Calls `paint` for each primitive that touches `strip`, with its ink, the rectangle that it touches, and its
    /// coverage of each pixel there. The coverage is None if every pixel is wholly covered.
    pub fn rasterise(&self, strip: &PixelRect, mut paint: impl FnMut(Ink, &PixelRect, Option<&[u8]>)) {
        for (primitive, ink, area) in &self.primitives {
            let Some(area) = area.within(strip) else {
                continue;
            };
            let mask = || Mask::new(area.columns.len() as u32, area.rows.len() as u32).expect("the area is not empty");
            let coverage = match primitive {
                Primitive::Block => None,
                Primitive::Filled(path) => {
                    let ([left, top, ..], mut mask) = (area.edges(), mask());
                    mask.fill_path(path, FillRule::Winding, true, Transform::from_translate(-left, -top));
                    Some(mask)
                }
                Primitive::Stroked { pieces, radius } => {
                    let mut mask = mask();
                    pieces.iter().for_each(|&piece| add_segment_coverage(piece, *radius, &area, mask.data_mut()));
                    Some(mask)
                }
                Primitive::Stencil { area: whole, coverage } => {
                    let (mut mask, left) = (mask(), area.columns.start - whole.columns.start);
                    let rows = coverage.chunks(whole.columns.len()).skip(area.rows.start - whole.rows.start);
                    for (to, from) in mask.data_mut().chunks_mut(area.columns.len()).zip(rows) {
                        to.copy_from_slice(&from[left..][..area.columns.len()]);
                    }
                    Some(mask)
                }
            };
            paint(*ink, &area, coverage.as_ref().map(Mask::data));
        }
    }
}

/// Adds an antialiased line segment to the `coverage` of `area`, from each pixel's distance to the segment.
fn add_segment_coverage([a, b]: [PagePoint; 2], radius: f32, area: &PixelRect, coverage: &mut [u8]) {
    let Some(near) = PixelRect::around(a, b, radius).within(area) else {
        return;
    };
    let along = [b[0] - a[0], b[1] - a[1]];
    let inverse_square = 1.0 / (along[0] * along[0] + along[1] * along[1]).max(1e-12);
    for row in near.rows {
        let start = (row - area.rows.start) * area.columns.len() + near.columns.start - area.columns.start;
        let (mut x, y) = (near.columns.start as f32 + 0.5 - a[0], row as f32 + 0.5 - a[1]);
        for pixel in &mut coverage[start..][..near.columns.len()] {
            let fraction = ((x * along[0] + y * along[1]) * inverse_square).clamp(0.0, 1.0);
            let distance = distance_between([x, y], [fraction * along[0], fraction * along[1]]);
            *pixel = (*pixel).max((255.0 * (radius + 0.5 - distance)) as u8);
            x += 1.0;
        }
    }
}
