//! A coloured surface in 3D, rasterised with a depth buffer and shaded by Lambert's law.

use super::{Camera, Drawing, Ink, PixelRect};
use crate::physics::vector::{Real3, add, dot, length, scale};
use std::array::from_fn;

/// The samples along each side of a pixel, which smooth the outline.
const SAMPLES: usize = 2;
/// How dark the surface is where it turns away from the light, and how much darker its mesh lines are.
const DARKEST_SHADE: f32 = 0.45;
const LINE_SHADE: f32 = 0.3;
/// Bayer's ordered dither, which hides the steps between the few opacities that a page keeps.
const DITHER: [[f32; 4]; 4] =
    [[0.0, 8.0, 2.0, 10.0], [12.0, 4.0, 14.0, 6.0], [3.0, 11.0, 1.0, 9.0], [15.0, 7.0, 13.0, 5.0]];

#[derive(Clone, Copy)]
pub struct Vertex {
    pub position: Real3,
    /// Normal to the surface, on either side and of any length.
    pub normal: Real3,
    /// Where the vertex lies on the colour bar, from 0 to 1.
    pub level: f32,
}

#[derive(Clone, Copy)]
struct Sample {
    nearness: f32,
    level: f32,
    shade: f32,
}

/// A depth buffer over a rectangle of the page, with the colour and the shade of the nearest triangle at each sample.
pub struct ShadedSurface {
    camera: Camera,
    area: PixelRect,
    samples: Vec<Option<Sample>>,
}

impl ShadedSurface {
    pub fn new(camera: Camera, area: &PixelRect) -> Self {
        Self {
            camera,
            area: area.clone(),
            samples: vec![None; SAMPLES * SAMPLES * area.columns.len() * area.rows.len()],
        }
    }

    fn size(&self) -> [usize; 2] {
        [SAMPLES * self.area.columns.len(), SAMPLES * self.area.rows.len()]
    }

    /// The coordinates of `point` in samples: to the right, down, and towards the viewer.
    fn located(&self, point: Real3) -> [f32; 3] {
        let ([x, y], [left, top, ..]) = (self.camera.project(point), self.area.edges());
        let nearness = (self.camera.nearness(point) * self.camera.pixels_per_unit) as f32;
        [x - left, y - top, nearness].map(|pixels| pixels * SAMPLES as f32)
    }

    /// Adds a triangle. A mesh line is drawn along the side opposite each corner that `has_line`.
    pub fn add(&mut self, corners: [Vertex; 3], has_line: [bool; 3]) {
        let ([right, up, forwards], size) = (self.camera.axes, self.size());
        let light = add(add(scale(right, -0.36), scale(up, 0.48)), scale(forwards, 0.8));
        let lit = |corner: Vertex| (dot(corner.normal, light).abs() / length(corner.normal)).min(1.0) as f32;
        let (shades, at) = (
            corners.map(|corner| DARKEST_SHADE * (1.0 - lit(corner))),
            corners.map(|corner| self.located(corner.position)),
        );
        // Twice the area between a point and the side opposite corner `i`.
        let beside = |i: usize, [x, y]: [f32; 2]| {
            let (a, b) = (at[(i + 1) % 3], at[(i + 2) % 3]);
            (a[0] - x) * (b[1] - y) - (a[1] - y) * (b[0] - x)
        };
        let whole = beside(0, [at[0][0], at[0][1]]);
        let heights: [f32; 3] = from_fn(|i| {
            let (a, b) = (at[(i + 1) % 3], at[(i + 2) % 3]);
            whole.abs() / (a[0] - b[0]).hypot(a[1] - b[1])
        });
        let [columns, rows] = [0, 1].map(|side| {
            let [a, b, c] = at.map(|point| point[side]);
            a.min(b).min(c) as usize..(a.max(b).max(c).ceil() as usize).min(size[side])
        });
        for (column, row) in rows.flat_map(|row| columns.clone().map(move |column| (column, row))) {
            let weights: [f32; 3] = from_fn(|i| beside(i, [column as f32 + 0.5, row as f32 + 0.5]) / whole);
            let mixed = |values: [f32; 3]| (0..3).map(|i| weights[i] * values[i]).sum::<f32>();
            let (nearness, sample) = (mixed(at.map(|point| point[2])), &mut self.samples[row * size[0] + column]);
            let is_inside = weights.iter().all(|weight| (-1e-4..1.0001).contains(weight));
            if is_inside && sample.is_none_or(|old| old.nearness < nearness) {
                let on_line = |i: usize| if has_line[i] { 1.2 - weights[i] * heights[i] } else { 0.0 };
                let line = (0..3).map(on_line).fold(0.0, f32::max).min(1.0);
                let level = mixed(corners.map(|corner| corner.level));
                *sample = Some(Sample { nearness, level, shade: mixed(shades) + LINE_SHADE * line });
            }
        }
    }

    /// Whether the surface lies in front of `point`.
    pub fn hides(&self, point: Real3) -> bool {
        let ([x, y, nearness], [width, height]) = (self.located(point), self.size());
        let is_inside = (0.0..width as f32).contains(&x) && (0.0..height as f32).contains(&y);
        is_inside
            && self.samples[y as usize * width + x as usize].is_some_and(|sample| sample.nearness > nearness + 1.0)
    }

    /// The palette index of each pixel, among so many `levels`, and the shading that goes over those colours.
    pub fn finish(&self, levels: u8) -> (Vec<u8>, Drawing) {
        let ([width, height], mut layers) = (self.size(), [(); 3].map(|()| Vec::new()));
        for (column, row) in (0..height / SAMPLES).flat_map(|row| (0..width / SAMPLES).map(move |column| (column, row)))
        {
            let first = SAMPLES * (row * width + column);
            let own = (0..SAMPLES * SAMPLES).filter_map(|n| self.samples[first + n / SAMPLES * width + n % SAMPLES]);
            let [count, level, shade] =
                own.fold([0.0; 3], |[count, level, shade], own| [count + 1.0, level + own.level, shade + own.shade]);
            let pixel = match count > 0.0 {
                true => [
                    ((level / count * f32::from(levels)) as u8).min(levels - 1),
                    (255.0 * shade / count + DITHER[row % 4][column % 4]) as u8,
                    (255.0 * (1.0 - count / (SAMPLES * SAMPLES) as f32)) as u8,
                ],
                false => [Ink::WHITE.index, 0, 0],
            };
            layers.iter_mut().zip(pixel).for_each(|(layer, value)| layer.push(value));
        }
        let ([indices, shades, uncovered], mut drawing) = (layers, Drawing::new());
        drawing.stencil(&self.area, shades, Ink::BLACK);
        drawing.stencil(&self.area, uncovered, Ink::WHITE);
        (indices, drawing)
    }
}
