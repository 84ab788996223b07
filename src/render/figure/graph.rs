//! Line plots, on panels that lie above each other and share their horizontal axis.

use super::axis::{AxisLayout, Edge};
use super::{AxisScale, Caption, Drawing, Ink, LegendKey, Page, PagePoint, PixelRect, Text};

const PANEL_WIDTH: f32 = 760.0;
/// The height of the panels together, unless each would then be lower than [`LOWEST_PANEL`].
const PANELS_HEIGHT: f32 = 460.0;
const LOWEST_PANEL: f32 = 190.0;
const GAP: f32 = 24.0;
const MARGIN: f32 = 12.0;
/// A curve of at most this many points gets a dot at each.
const MOST_DOTS: usize = 25;

pub struct Panel {
    pub scale: AxisScale,
    /// The values of each curve at the graph's `abscissae`. A curve is empty if it is in another panel, and has a gap at NaN.
    pub curves: Vec<Vec<f64>>,
    /// A value at which the panel has a darker grid line.
    pub marked: Option<f64>,
}

pub struct Graph<'a> {
    pub across: AxisScale,
    pub abscissae: &'a [f64],
    pub panels: Vec<Panel>,
    /// The names of the curves, which have the same places in every panel.
    pub names: Vec<Text>,
}

fn fraction(scale: &AxisScale, value: f64) -> f32 {
    // A value may lie far outside its panel, or be infinite, so the fraction is bounded.
    scale.fraction(value).clamp(-100.0, 100.0) as f32
}

impl Graph<'_> {
    pub const MOST_CURVES: usize = Ink::CURVES.len();

    pub fn draw(&self, title: &[Text], details: &[Text], note: Option<Text>) -> (Page, Vec<Drawing>) {
        let across = AxisLayout::new(&self.across, Edge::Bottom, PANEL_WIDTH, 1.0);
        let height = (PANELS_HEIGHT / self.panels.len() as f32).max(LOWEST_PANEL).round();
        let axes =
            Vec::from_iter(self.panels.iter().map(|panel| AxisLayout::new(&panel.scale, Edge::Left, height, 1.0)));
        let left = (MARGIN + axes.iter().map(AxisLayout::depth).fold(0.0, f32::max)).round();
        let caption = Caption::new(title, left, PANEL_WIDTH, 1.0);
        let top = |number: usize| caption.head().round() + number as f32 * (height + GAP);
        let size = [left + PANEL_WIDTH + 3.0 * MARGIN, top(axes.len()) - GAP + across.depth() + Caption::FOOT];

        let (mut frames, mut drawings) = (Drawing::new(), Vec::new());
        for (number, (panel, up)) in self.panels.iter().zip(&axes).enumerate() {
            let area = PixelRect::new([left, top(number)], [left + PANEL_WIDTH, top(number) + height]);
            drawings.push(self.draw_panel(panel, &area, [&across, up]));
            frames.frame(&area, 1.0);
            up.draw(&area, size, &mut frames);
            if number + 1 == axes.len() {
                across.draw(&area, size, &mut frames);
            }
        }
        let keys = Ink::CURVES.map(LegendKey::Curve).into_iter().zip(self.names.iter().cloned());
        let legend = Vec::from_iter(keys.chain(note.map(|note| (LegendKey::Note, note))));
        drawings.extend([frames, caption.draw(details, &legend, size[1])]);
        (Page::for_drawings(size), drawings)
    }

    fn draw_panel(&self, panel: &Panel, area: &PixelRect, [across, up]: [&AxisLayout; 2]) -> Drawing {
        let mut drawing = Drawing::clipped(area.clone());
        let point = |right: f32, up: f32| -> PagePoint { area.point([right, 1.0 - up]) };
        let mut rule = |[x, y]: PagePoint, [far_x, far_y]: PagePoint, grey: u8| {
            drawing.block([x - 0.5, y + 0.5], [far_x + 0.5, far_y - 0.5], Ink::grey(grey));
        };
        across.fractions().for_each(|at| rule(point(at, 0.0), point(at, 1.0), 228));
        up.fractions().for_each(|at| rule(point(0.0, at), point(1.0, at), 228));
        panel
            .marked
            .map(|value| fraction(&panel.scale, value))
            .into_iter()
            .for_each(|at| rule(point(0.0, at), point(1.0, at), 140));
        for (values, ink) in panel.curves.iter().zip(Ink::CURVES).rev() {
            let points = self.abscissae.iter().zip(values);
            let points = Vec::from_iter(
                points
                    .map(|(&abscissa, &value)| point(fraction(&self.across, abscissa), fraction(&panel.scale, value))),
            );
            for line in points.split(|point| point[1].is_nan()) {
                let has_dots = points.len() <= MOST_DOTS || line.len() == 1;
                line.iter().filter(|_| has_dots).for_each(|&at| drawing.dot(at, 3.0, ink));
                drawing.lines(&[line.into()], 2.2, ink);
            }
        }
        drawing
    }
}
