//! The orthographic projection of a view in 3D, with z upright.

use super::overlay::arrowhead;
use super::{Drawing, Ink, PagePoint, PixelRect, Text, TextStyle};
use crate::physics::vector::{Real3, direction, dot, span};

#[derive(Clone, Copy, Debug)]
pub struct Camera {
    /// The unit vectors to the right of the page, up it, and towards the viewer.
    pub axes: [Real3; 3],
    /// Where the origin lies on the page, in pixels. It may be far outside.
    origin: [f64; 2],
    pub pixels_per_unit: f64,
}

impl Camera {
    /// Looks from the direction θ, φ in degrees, at one pixel a unit.
    pub fn new([theta, phi]: [f64; 2]) -> Self {
        let axes = [direction(90.0, phi + 90.0), direction(theta - 90.0, phi), direction(theta, phi)];
        Self { axes, origin: [0.0; 2], pixels_per_unit: 1.0 }
    }

    /// The least and the greatest coordinate of `points`, to the right of the page and up it.
    pub fn spans(&self, points: impl Iterator<Item = Real3> + Clone) -> [[f64; 2]; 2] {
        [0, 1].map(|side| span(points.clone().map(|point| dot(point, self.axes[side]))).unwrap_or_default())
    }

    /// This camera, panned and zoomed so that `points` fill `area` but for a `margin` in pixels.
    pub fn fitted(self, points: impl Iterator<Item = Real3> + Clone, area: &PixelRect, margin: f32) -> Self {
        let ([across, up], [left, top, right, bottom]) = (self.spans(points), area.edges().map(f64::from));
        let fit = |[low, high]: [f64; 2], pixels: f64| (pixels - 2.0 * f64::from(margin)) / (high - low);
        let scale = Some(fit(across, right - left).min(fit(up, bottom - top))).filter(|x| x.is_finite()).unwrap_or(1.0);
        let origin = [
            left.midpoint(right) - scale * across[0].midpoint(across[1]),
            top.midpoint(bottom) + scale * up[0].midpoint(up[1]),
        ];
        Self { origin, pixels_per_unit: scale, ..self }
    }

    pub fn project(&self, point: Real3) -> PagePoint {
        let [right, up] = [0, 1].map(|side| self.pixels_per_unit * dot(point, self.axes[side]));
        [(self.origin[0] + right) as f32, (self.origin[1] - up) as f32]
    }

    /// How far `point` lies towards the viewer.
    pub fn nearness(&self, point: Real3) -> f64 {
        dot(point, self.axes[2])
    }

    /// Draws three arrows from `[x, y]`, along the coordinate axes.
    pub fn draw_triad(&self, [x, y]: PagePoint, drawing: &mut Drawing) {
        for (axis, name) in ["x", "y", "z"].into_iter().enumerate() {
            let [right, up] = [0, 1].map(|side| self.axes[side][axis] as f32);
            let shown = right.hypot(up);
            if shown < 0.25 {
                continue;
            }
            let at = |pixels: f32| [x + pixels * right / shown, y - pixels * up / shown];
            drawing.lines(&[vec![at(0.0), at(38.0 * shown - 4.0)]], 1.4, Ink::QUIET);
            drawing.polygon(&arrowhead(at(38.0 * shown - 9.0), at(38.0 * shown)), Ink::QUIET);
            let style = TextStyle { halo: Some(Ink::WHITE), ..TextStyle::new(17.0, [0.5; 2]) };
            drawing.text(&Text::of_symbol(name), at(38.0 * shown + 11.0), style);
        }
    }
}
