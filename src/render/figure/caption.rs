//! The words around a figure: its title, the line under that, and the legend at its foot.

use super::markers::{CircuitSymbol, draw_circuit, draw_ground, draw_markers};
use super::overlay::arrowhead;
use super::{Drawing, Ink, Marker, MarkerShape, Palette, PixelRect, Text, TextStyle};

/// The symbol that an entry of the legend shows before its words.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LegendKey {
    /// A source, and whether it lies off the plane.
    Source(MarkerShape, bool),
    Circuit(CircuitSymbol),
    Ground,
    OnSource,
    FieldLine,
    Curve(Ink),
    /// No symbol: the entry is words alone.
    Note,
}

/// The title's lines, and the column of the figure that the caption and the legend may fill.
#[derive(Clone, Debug)]
pub struct Caption {
    left: f32,
    width: f32,
    zoom: f32,
    title_lines: Vec<Text>,
    title_size: f32,
}

impl Caption {
    /// The height that is kept for the legend. Every figure has it, so that all the frames of a film are one size.
    pub const FOOT: f32 = 38.0;
    const MARGIN: f32 = 16.0;
    const TITLE_LINES: usize = 4;
    const LEADING: f32 = 1.3;

    /// Lays out the `title`. A long one is set smaller, then broken into lines, and at last cut short.
    pub fn new(title: &[Text], left: f32, width: f32, zoom: f32) -> Self {
        let fits = |size: &f32| title.iter().all(|paragraph| paragraph.width(*size) <= width);
        let title_size = [22.0 * zoom, 20.0 * zoom].into_iter().find(fits).unwrap_or(18.0 * zoom);
        let mut title_lines = Vec::new();
        for (number, paragraph) in title.iter().enumerate() {
            let mut rest = Some(paragraph.clone());
            while let Some(text) = rest.take().filter(|_| title_lines.len() < Self::TITLE_LINES) {
                let line;
                (line, rest) = match title_lines.len() + 1 < Self::TITLE_LINES {
                    true => text.broken(title_size, width),
                    false if number + 1 < title.len() => (text.words(" …").shortened(title_size, width), None),
                    false => (text.shortened(title_size, width), None),
                };
                title_lines.push(line);
            }
        }
        Self { left, width, zoom, title_lines, title_size }
    }

    fn title_bottom(&self) -> f32 {
        Self::MARGIN * self.zoom + self.title_lines.len() as f32 * Self::LEADING * self.title_size
    }

    /// The height of the title and the line under it.
    pub fn head(&self) -> f32 {
        self.title_bottom() + 32.0 * self.zoom
    }

    /// Draws the title, the line of `details` under it, and the `legend` at the foot of a figure `height` pixels tall.
    pub fn draw(&self, details: &[Text], legend: &[(LegendKey, Text)], height: f32) -> Drawing {
        let mut drawing = Drawing::new();
        for (n, line) in self.title_lines.iter().enumerate() {
            let baseline = Self::MARGIN * self.zoom + (n as f32 * Self::LEADING + 0.9) * self.title_size;
            drawing.text(line, [self.left, baseline], TextStyle::new(self.title_size, [0.0, 1.0]));
        }
        let joined =
            details.iter().cloned().reduce(|line, detail| line.words("  ·  ").then(&detail)).unwrap_or_default();
        let size = (self.width / joined.width(1.001)).clamp(11.5 * self.zoom, 16.0 * self.zoom);
        let text_style = TextStyle { ink: Ink::QUIET, ..TextStyle::new(size, [0.0, 1.0]) };
        drawing.text(
            &joined.shortened(size, self.width),
            [self.left, self.title_bottom() + 16.0 * self.zoom],
            text_style,
        );
        drawing.append(self.legend(legend, height - 0.55 * Self::FOOT * self.zoom));
        drawing
    }

    fn legend(&self, entries: &[(LegendKey, Text)], middle: f32) -> Drawing {
        const SIZE: f32 = 15.0;
        const GAP: f32 = 18.0;
        let key_width = |key: LegendKey| match key {
            LegendKey::Note => 0.0,
            LegendKey::Circuit(_) => 24.0,
            LegendKey::Source(MarkerShape::Dipole | MarkerShape::Loop, _) | LegendKey::OnSource => 20.0,
            LegendKey::Source(MarkerShape::Wire, _)
            | LegendKey::Ground
            | LegendKey::FieldLine
            | LegendKey::Curve(_) => 32.0,
        };
        let needed: f32 = entries.iter().map(|(key, words)| key_width(*key) + words.width(SIZE) + GAP).sum();
        let zoom = (self.width / (needed - 0.9 * GAP).max(1.0)).clamp(0.75 * self.zoom, self.zoom);
        let text_style = TextStyle { ink: Ink::QUIET, ..TextStyle::new(SIZE * zoom, [0.0, 0.5]) };
        let mut drawing = Drawing::new();
        let mut left = self.left;
        for (key, words) in entries {
            let start = left + key_width(*key) * zoom;
            let room = self.left + self.width - start;
            if room < 2.0 * text_style.size {
                break;
            }
            let area = PixelRect::new([left, middle - 6.0 * zoom], [start - 7.0 * zoom, middle + 6.0 * zoom]);
            drawing.append(draw_key(*key, &area, zoom));
            drawing.text(&words.shortened(text_style.size, room), [start, middle], text_style);
            left = start + words.width(text_style.size) + GAP * zoom;
        }
        drawing
    }
}

fn draw_key(key: LegendKey, area: &PixelRect, zoom: f32) -> Drawing {
    let across = [vec![area.point([0.0, 0.5]), area.point([1.0, 0.5])]];
    let mut drawing = Drawing::new();
    match key {
        LegendKey::Source(shape, projected) => {
            let ends = if shape == MarkerShape::Wire { [[0.05, 0.5], [0.95, 0.5]] } else { [[0.5; 2]; 2] };
            return draw_markers(&[Marker { shape, ends, direction: None }], area, zoom, projected);
        }
        LegendKey::Circuit(symbol) => draw_circuit(symbol, area.point([0.5; 2]), &mut drawing),
        LegendKey::Ground => return draw_ground(area, 0.7 * zoom),
        LegendKey::OnSource => {
            drawing.block(area.point([0.1; 2]), area.point([0.9; 2]), Ink::solid(Palette::ON_SOURCE))
        }
        LegendKey::FieldLine => {
            drawing.lines(&across, 1.2 * zoom, Ink::QUIET);
            drawing.polygon(&arrowhead(area.point([0.35, 0.5]), area.point([0.68, 0.5])), Ink::QUIET);
        }
        LegendKey::Curve(ink) => drawing.lines(&across, 2.0 * zoom, ink),
        LegendKey::Note => {}
    }
    drawing
}
