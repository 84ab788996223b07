//! A polar plot of a cut through a radiation pattern.

use super::drawing::distance_between;
use super::markers::draw_ground;
use super::ticks::{number, ticks};
use super::{Caption, Drawing, Ink, LegendKey, Page, PagePoint, PixelRect, Polyline, Text, TextStyle};
use crate::render::spec::Cut;

const RADIUS: f32 = 270.0;
/// The room around the circle for the labels of its angles.
const RIM: f32 = 52.0;
const MARGIN: f32 = 24.0;

pub struct Curve {
    pub name: Text,
    /// The angle along the cut in degrees, and the value in dB.
    pub points: Vec<[f32; 2]>,
}

pub struct PolarPlot<'a> {
    pub cut: Cut,
    /// The values at the centre and at the rim.
    pub range: [f64; 2],
    pub unit: &'a str,
    /// The first curve is shaded.
    pub curves: &'a [Curve],
    /// Whether the lower half is ground. It is then left out, and the angles are labelled as elevations.
    pub upper_half: bool,
}

impl PolarPlot<'_> {
    pub fn draw(&self, title: &[Text], details: &[Text]) -> (Page, Drawing) {
        let width = 2.0 * (RADIUS + RIM + MARGIN);
        let caption = Caption::new(title, MARGIN, width - 2.0 * MARGIN, 1.0);
        let centre = [width / 2.0 + 0.5, (caption.head() + 0.7 * RIM + RADIUS).round() + 0.5];
        let height = centre[1] + if self.upper_half { 24.0 } else { RADIUS + 0.7 * RIM } + Caption::FOOT;

        let mut drawing = Drawing::new();
        let mut legend: Vec<_> =
            self.curves.iter().zip(Ink::CURVES).map(|(c, ink)| (LegendKey::Curve(ink), c.name.clone())).collect();
        if self.curves.iter().flat_map(|curve| &curve.points).all(|point| f64::from(point[1]) <= self.range[0]) {
            let note = format!("below {} {} all round", number(self.range[0], 6), self.unit);
            legend.push((LegendKey::Note, Text::new(&note)));
        }
        let traces: Vec<_> = self.curves.iter().map(|curve| self.trace(centre, curve)).collect();
        let labels = self.draw_grid(centre, &traces, &mut drawing);
        for (n, (line, ink)) in traces.into_iter().zip(Ink::CURVES).enumerate() {
            if n == 0 {
                drawing.polygon(&line, ink.faded(0.1));
            }
            drawing.lines(&[line], if n == 0 { 2.2 } else { 1.4 }, ink);
        }
        if self.upper_half {
            let below = PixelRect::new([centre[0] - RADIUS, centre[1] + 1.0], [centre[0] + RADIUS, centre[1] + 13.0]);
            drawing.append(draw_ground(&below, 1.0));
            legend.push((LegendKey::Ground, Text::new("ground")));
        }
        drawing.append(labels);
        drawing.append(caption.draw(details, &legend, height));
        (Page::for_drawings([width, height]), drawing)
    }

    /// The point at `angle` and `radius`. θ runs clockwise from the top, and φ anticlockwise from the right.
    fn point(&self, centre: PagePoint, angle: f32, radius: f32) -> PagePoint {
        let (sin, cos) = angle.to_radians().sin_cos();
        let [right, up] = if matches!(self.cut, Cut::Phi(_)) { [sin, cos] } else { [cos, sin] };
        [centre[0] + radius * right, centre[1] - radius * up]
    }

    fn trace(&self, centre: PagePoint, curve: &Curve) -> Polyline {
        let [low, high] = self.range;
        let radius = |value: f32| RADIUS * ((f64::from(value) - low) / (high - low)).clamp(0.0, 1.0) as f32;
        let mut line: Polyline =
            curve.points.iter().map(|&[angle, value]| self.point(centre, angle, radius(value))).collect();
        line.dedup_by(|next, kept| distance_between(*next, *kept) < 0.25);
        line
    }

    /// Draws the rings and spokes, and returns their labels, which go over the curves' `traces`.
    fn draw_grid(&self, centre: PagePoint, traces: &[Polyline], drawing: &mut Drawing) -> Drawing {
        let reach: i32 = if self.upper_half { 90 } else { 180 };
        let angles = |step| (-reach..=reach.min(179)).step_by(step).map(|angle: i32| angle.rem_euclid(360));
        let ring = |radius| (-reach..=reach).map(|angle| self.point(centre, angle as f32, radius)).collect();
        let rings = ticks(self.range, false, RADIUS, 30.0, |_| 24.0);
        let mut grid: Vec<Polyline> = rings.iter().map(|tick| ring(tick.fraction * RADIUS)).collect();
        let spoke = |angle: i32, from: f32, to: f32| [from, to].map(|r| self.point(centre, angle as f32, r)).to_vec();
        grid.extend(angles(30).map(|angle| spoke(angle, 0.0, RADIUS)));
        drawing.lines(&grid, 1.0, Ink::grey(210));
        let mut rim: Vec<Polyline> = vec![ring(RADIUS)];
        rim.extend(angles(10).map(|angle| spoke(angle, RADIUS, RADIUS + if angle % 30 == 0 { 7.0 } else { 4.0 })));
        drawing.lines(&rim, 1.1, Ink::BLACK);

        let mut labels = Drawing::new();
        for angle in angles(30) {
            let text = match (self.cut, angle) {
                (Cut::Phi(_), 0) if self.upper_half => Text::new("elevation 90°"),
                (Cut::Phi(_), _) if self.upper_half => Text::new(&format!("{}°", 90 - angle.min(360 - angle))),
                (Cut::Phi(_), 0) => Text::of_symbol("θ").words(" = 0°"),
                (Cut::Phi(_), _) => Text::new(&format!("{}°", angle.min(360 - angle))),
                (Cut::Theta(_), 0) => Text::of_symbol("φ").words(" = 0°"),
                (Cut::Theta(_), _) => Text::new(&format!("{angle}°")),
            };
            let anchor = self.point([0.5; 2], angle as f32, -0.5);
            labels.text(&text, self.point(centre, angle as f32, RADIUS + 13.0), TextStyle::new(16.0, anchor));
        }
        if let Cut::Phi(phi) = self.cut {
            for (side, phi) in [(1.0, phi), (-1.0, (phi + 180.0).rem_euclid(360.0))] {
                let text = Text::of_symbol("φ").words(&format!(" = {}°", number(phi, 6)));
                let point = [centre[0] + side * (RADIUS + RIM), centre[1] - RADIUS];
                labels.text(&text, point, TextStyle::new(18.0, [0.5 + side / 2.0, 0.5]));
            }
        }
        let text_style =
            TextStyle { ink: Ink::QUIET, halo: Some(Ink::WHITE.faded(0.85)), ..TextStyle::new(14.0, [1.0, 0.0]) };
        for (n, tick) in rings.iter().enumerate().filter(|(_, tick)| tick.fraction > 0.05) {
            let text = Text::new(&if n + 1 == rings.len() {
                format!("{} {}", tick.label, self.unit)
            } else {
                tick.label.clone()
            });
            let [right, top] = [centre[0] - 5.0, centre[1] - tick.fraction * RADIUS + 7.0];
            let [corner, opposite] =
                [[right - text.width(text_style.size) - 2.0, top - 2.0], [right + 2.0, top + 13.0]];
            if traces.iter().flatten().any(|point| (0..2).all(|i| (corner[i]..opposite[i]).contains(&point[i]))) {
                labels.block(corner, opposite, Ink::WHITE.faded(0.85));
            }
            labels.text(&text, [right, top], text_style);
        }
        labels
    }
}
