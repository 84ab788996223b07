//! The Smith chart: reflection coefficients on a grid of constant resistance and constant reactance.

use super::drawing::distance_between;
use super::{Caption, Drawing, Ink, LegendKey, Page, PagePoint, Polyline, Text, TextStyle, number};
use num_complex::Complex64;
use std::f64::consts::{PI, TAU};

const RADIUS: f32 = 290.0;
/// The room around the circle for the labels of its reactances.
const RIM: f32 = 52.0;
const MARGIN: f32 = 24.0;
/// The resistances and reactances of the grid, over the reference impedance.
const GRID: [f64; 5] = [0.2, 0.5, 1.0, 2.0, 5.0];
/// An active impedance with a negative resistance lies outside the circle, and is drawn up to this many radii out.
const FURTHEST: f64 = 1.1;

/// A curve of at most this many points gets a dot at each.
const MOST_DOTS: usize = 61;

pub struct SmithChart {
    /// The impedance at the centre, in Ω.
    pub reference: f64,
    /// The standing-wave ratio whose circle is drawn.
    pub marked_swr: f64,
    /// For each curve, its name and its impedances in Ω.
    pub curves: Vec<(Text, Vec<Complex64>)>,
    /// The points of the first curve that are labelled, by their indices. The other curves get a dot at the same ones.
    pub labels: Vec<(usize, Text)>,
}

impl SmithChart {
    pub fn draw(&self, title: &[Text], details: &[Text], note: Option<Text>) -> (Page, Drawing) {
        let width = 2.0 * (RADIUS + RIM + MARGIN);
        let caption = Caption::new(title, MARGIN, width - 2.0 * MARGIN, 1.0);
        let centre = [width / 2.0 + 0.5, (caption.head() + 0.6 * RIM + RADIUS).round() + 0.5];
        let height = centre[1] + RADIUS + 0.6 * RIM + Caption::FOOT;

        let (mut drawing, mut taken) = (self.grid(centre), Vec::<PagePoint>::new());
        for (number, ((_, impedances), ink)) in self.curves.iter().zip(Ink::CURVES).enumerate().rev() {
            let points = Vec::from_iter(impedances.iter().map(|z| on_page(centre, reflection(z / self.reference))));
            drawing.lines(&Vec::from_iter(points.split(|point| point[0].is_nan()).map(Vec::from)), 2.2, ink);
            // Dots show where the line is only a chord between two frequencies.
            let solved = points.iter().filter(|point| points.len() <= MOST_DOTS && !point[0].is_nan());
            solved.for_each(|&at| drawing.dot(at, 2.4, ink));
            for (at, label) in self.labels.iter().map(|(index, label)| (points[*index], label)) {
                if at[0].is_nan() {
                    continue;
                }
                drawing.dot(at, 4.0, ink);
                let is_clear =
                    |other: &PagePoint| (other[1] - at[1]).abs() > 18.0 || distance_between(*other, at) > 110.0;
                if number == 0 && taken.iter().all(is_clear) {
                    let side = if at[0] > centre[0] + 0.5 * RADIUS { -1.0 } else { 1.0 };
                    let style =
                        TextStyle { ink, halo: Some(Ink::WHITE), ..TextStyle::new(15.0, [0.5 - side / 2.0, 0.5]) };
                    drawing.text(label, [at[0] + 9.0 * side, at[1]], style);
                    taken.push(at);
                }
            }
        }
        let names = self.curves.iter().zip(Ink::CURVES).map(|((name, _), ink)| (LegendKey::Curve(ink), name.clone()));
        let circle = (LegendKey::Curve(Ink::grey(140)), Text::new(&format!("SWR {}", self.marked_swr)));
        let legend = Vec::from_iter(names.chain([circle]).chain(note.map(|note| (LegendKey::Note, note))));
        drawing.append(caption.draw(details, &legend, height));
        (Page::for_drawings([width, height]), drawing)
    }

    fn grid(&self, centre: PagePoint) -> Drawing {
        // The tangent of an angle runs through all resistances or reactances, in about even steps on the page.
        let line = |from: i32, impedance: &dyn Fn(f64) -> Complex64| -> Polyline {
            (from..=180)
                .map(|step| on_page(centre, reflection(impedance((f64::from(step) * PI / 360.0).tan()))))
                .collect()
        };
        let circle = |radius: f64| -> Polyline {
            (0..=360)
                .map(|step| on_page(centre, Complex64::from_polar(radius, f64::from(step) * TAU / 360.0)))
                .collect()
        };
        let reactances = || GRID.into_iter().flat_map(|x| [x, -x]).chain([0.0]);
        let mut lines = Vec::from_iter(GRID.map(|r| line(-180, &|t| Complex64::new(r, (1.0 + r) * t))));
        lines.extend(reactances().map(|x| line(0, &|t| Complex64::new((1.0 + x.abs()) * t, x))));

        let mut drawing = Drawing::new();
        drawing.lines(&lines, 1.0, Ink::grey(210));
        drawing.lines(&[circle((self.marked_swr - 1.0) / (self.marked_swr + 1.0))], 1.2, Ink::grey(140));
        drawing.lines(&[circle(1.0)], 1.1, Ink::BLACK);
        for resistance in GRID {
            let [x, y] = on_page(centre, reflection(resistance.into()));
            let text =
                Text::new(&number(resistance * self.reference, 3)).words(if resistance == 1.0 { " Ω" } else { "" });
            drawing.text(&text, [x + 3.0, y + 5.0], TextStyle { ink: Ink::QUIET, ..TextStyle::new(14.0, [0.0; 2]) });
        }
        let ohms = |x: f64| match x {
            0.0 => "0".into(),
            _ => format!("{}j{}", if x > 0.0 { '+' } else { '−' }, number(x.abs() * self.reference, 3)),
        };
        let on_rim = reactances().map(|x| (reflection(Complex64::new(0.0, x)), ohms(x)));
        for (at, words) in on_rim.chain([(Complex64::ONE, "∞".into())]) {
            let anchor = [0.5 - 0.5 * at.re as f32, 0.5 + 0.5 * at.im as f32];
            drawing.text(&Text::new(&words), on_page(centre, 1.03 * at), TextStyle::new(16.0, anchor));
        }
        drawing
    }
}

/// The reflection coefficient of an impedance that is given over the reference impedance.
fn reflection(normalised: Complex64) -> Complex64 {
    (normalised - 1.0) / (normalised + 1.0)
}

fn on_page(centre: PagePoint, reflection: Complex64) -> PagePoint {
    let shown = reflection * (FURTHEST / reflection.norm()).min(1.0);
    [centre[0] + RADIUS * shown.re as f32, centre[1] - RADIUS * shown.im as f32]
}
