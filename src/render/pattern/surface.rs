//! The pattern in 3D: a surface whose distance from the origin, and whose colour, are the level in dB.

use super::{Figure, decibels};
use crate::message::Result;
use crate::physics::vector::{Real3, cross, direction, scale, subtract};
use crate::render::figure::{
    Camera, Chart, Colormap, Drawing, Ink, Layers, LegendKey, Page, Palette, Polyline, ShadedSurface, Text, TextStyle,
    Vertex,
};
use crate::render::sample::Sampler;
use crate::render::spec::Viewpoint;
use crate::render::target::RenderTarget;

const PIXELS: [usize; 2] = [700, 600];
/// The θ that a suitable view looks from, and how far its φ is behind the peak's, so that the beam points to the right.
const VIEW: [f64; 2] = [64.0, -62.0];
/// The degrees between the mesh lines on the surface.
const LINE_STEP: usize = 15;
/// How far the axes reach, where 1 is the top of the scale.
const AXIS_LENGTH: f64 = 1.15;

impl Figure<'_> {
    pub(super) fn draw_surface(
        &self,
        view: Viewpoint,
        sampler: &Sampler<'_>,
        target: &mut impl RenderTarget,
    ) -> Result<()> {
        let palette = Palette::new(Colormap::SEQUENTIAL, true);
        let chart = Chart::new(PIXELS, None, &self.colour_bar(&palette), &self.title);
        let (turn, per_degree, [low, high]) = (self.samples.turn(), self.samples.per_degree, self.range);
        let rows = if self.has_ground { 90 } else { 180 } * per_degree + 1;
        let radius = |n: usize| ((f64::from(self.levels[0][n]) - low) / (high - low)).clamp(0.0, 1.0);
        let on_surface = |n: usize| {
            let [theta, phi] = self.samples.direction(n);
            scale(direction(theta, phi), radius(n))
        };
        let points = Vec::from_iter((0..rows * turn).map(on_surface));
        let tips = [[AXIS_LENGTH, 0.0, 0.0], [0.0, AXIS_LENGTH, 0.0], [0.0, 0.0, AXIS_LENGTH]];
        let horizon = Vec::from_iter((0..=720).map(|step| direction(90.0, f64::from(step) / 2.0)));
        // The φ of a peak near the z axis means little.
        let azimuth = if self.peak.azimuth_cone() == self.peak.theta { self.peak.phi } else { 0.0 };
        let camera = Camera::new(view.angles().unwrap_or([VIEW[0], azimuth + VIEW[1]]));
        let camera = camera.fitted(points.iter().chain(&tips).chain(&horizon).copied(), &chart.map, 26.0);

        let at = |row: usize, column: usize| points[row.min(rows - 1) * turn + column % (turn - 1)];
        let vertex = |row: usize, column: usize| {
            // A pole has no step in φ, so it takes its normal from the next row.
            let ring = row.clamp(1, 180 * per_degree - 1);
            let down = subtract(at(ring + 1, column), at(ring - 1, column));
            let round = subtract(at(ring, column + 1), at(ring, column + turn - 2));
            Vertex { position: at(row, column), normal: cross(down, round), level: radius(row * turn + column) as f32 }
        };
        let (mut surface, is_line) =
            (ShadedSurface::new(camera, &chart.map), |n: usize| n.is_multiple_of(LINE_STEP * per_degree));
        for row in 0..rows - 1 {
            sampler.solver.cancel.check()?;
            for column in 0..turn - 1 {
                let [a, b, c, d] = [(0, 0), (0, 1), (1, 0), (1, 1)].map(|(i, j)| vertex(row + i, column + j));
                surface.add([a, b, c], [false, is_line(column), is_line(row)]);
                surface.add([d, c, b], [false, is_line(column + 1), is_line(row + 1)]);
            }
        }

        let (indices, mut drawing) = surface.finish(palette.levels);
        draw_axes(&surface, camera, tips, &horizon, &mut drawing);
        let unit = self.quantities[0].unit();
        let radii = format!("from {} at the origin to {} at the circle", decibels(low, unit), decibels(high, unit));
        let plane = if self.has_ground { "ground" } else { "xy plane" };
        let legend = [
            (LegendKey::Curve(Ink::grey(150)), Text::new(plane)),
            (LegendKey::Note, Text::new(&radii.replace(".00", ""))),
        ];
        let caption = chart.caption.draw(&self.details(self.extreme_on_sphere()), &legend, chart.size[1] as f32);
        let map = |row: usize, pixels: &mut [u8]| pixels.copy_from_slice(&indices[row * PIXELS[0]..][..PIXELS[0]]);
        let page = Page { size: chart.size, map: chart.map, palette, true_colour: true, zoom: Some(1.0) };
        let layers = Layers { map: &map, drawings: &[&drawing, &chart.axes, &caption] };
        sampler.deliver(&page, layers, &self.text_chunks, target)
    }
}

/// Draws what `surface` does not hide of the axes up to their `tips`, and of the circle of the `horizon`.
fn draw_axes(surface: &ShadedSurface, camera: Camera, tips: [Real3; 3], horizon: &[Real3], drawing: &mut Drawing) {
    let visible = |path: &[Real3]| -> Vec<Polyline> {
        let stretches = path.split(|&point| surface.hides(point));
        stretches.map(|stretch| stretch.iter().map(|&point| camera.project(point)).collect()).collect()
    };
    drawing.lines(&visible(horizon), 1.2, Ink::grey(150));
    for (tip, name) in tips.into_iter().zip(["x", "y", "z"]) {
        let path = Vec::from_iter((0..=400).map(|step| scale(tip, f64::from(step) / 400.0)));
        drawing.lines(&visible(&path), 1.4, Ink::BLACK);
        if !surface.hides(tip) {
            let style = TextStyle { halo: Some(Ink::WHITE), ..TextStyle::new(19.0, [0.5; 2]) };
            drawing.text(&Text::of_symbol(name), camera.project(scale(tip, 1.05)), style);
        }
    }
}
