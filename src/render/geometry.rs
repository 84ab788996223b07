//! The sources and the ground, as they appear on one slice.

use super::figure::{Area, Drawing, Ink, Key, Mark, Marks, Shape, Text, draw_ground, draw_marks};
use super::plane::Plane;
use crate::currents::{Currents, Outline};
use crate::physics::Ground;
use crate::physics::vector::{Real3, add, length, scale, subtract};

/// With more sources than this, labels do not avoid them.
const FEW: usize = 256;
const SURFACE: Ink = Ink::grey(130);

#[derive(Default)]
pub struct Geometry {
    pub drawing: Drawing,
    pub legend: Vec<(Key, Text)>,
    /// What the drawing would hide a label under.
    pub obstacles: Vec<Area>,
}

impl Geometry {
    /// For the slice at `position`.
    pub fn new(currents: &Currents, plane: &Plane, position: f64, map: &Area, unit: f32) -> Self {
        let mut geometry = Self::default();
        let ground = currents.model.ground;
        let surfaces =
            if ground == Ground::None { Vec::new() } else { geometry.add_ground(ground, plane, position, map, unit) };
        let [on_plane, projected] = marks(currents, plane, position, [(); 2].map(|()| Marks::new(map, unit)));
        for (marks, is_projected) in [(&on_plane, false), (&projected, true)] {
            let shapes = [(Shape::Dipole, "dipole"), (Shape::Loop, "loop"), (Shape::Wire, "wire")];
            for (shape, name) in shapes.into_iter().filter(|entry| marks.iter().any(|mark| mark.shape == entry.0)) {
                let words = Text::new(name).words(if is_projected { " off the plane" } else { "" });
                geometry.legend.push((Key::Source(shape, is_projected), words));
            }
        }
        if !surfaces.is_empty() {
            geometry.legend.push((Key::Curve(SURFACE), Text::new("surface of the ground")));
        } else if !geometry.obstacles.is_empty() {
            geometry.legend.push((Key::Ground, Text::new("ground")));
        }
        geometry.obstacles.extend(surfaces);
        geometry.drawing.append(draw_marks(&projected, map, unit, true));
        geometry.drawing.append(draw_marks(&on_plane, map, unit, false));
        geometry.obstacles.extend(on_plane.iter().chain(&projected).take(FEW).map(|mark| {
            let [a, b] = mark.ends.map(|end| map.spot(end.map(|x| x as f32)));
            Area::around(a, b, 2.0 * unit)
        }));
        geometry
    }

    /// Hatching where z < 0. If the map ends on the ground, a band of it lies along that edge, outside.
    /// A real ground has a field to show, so on the map it gets only the line of its surface. Gives where that lies.
    fn add_ground(&mut self, ground: Ground, plane: &Plane, position: f64, map: &Area, unit: f32) -> Vec<Area> {
        let mut hatch = |area: Area, drawing: &mut Drawing| {
            drawing.append(draw_ground(&area, unit));
            self.obstacles.push(area);
        };
        let Some(side) = plane.side_towards_ground() else {
            if plane.is_buried(position) && !ground.is_real() {
                hatch(map.clone(), &mut self.drawing);
            }
            return Vec::new();
        };
        let stretches: Vec<[f64; 2]> = match plane.is_spherical() {
            true => {
                let turn = |theta: f64| ((theta - 90.0) / 360.0).floor() as i64;
                let turns = turn(plane.sides[side].first())..=turn(plane.sides[side].last());
                turns
                    .take(map.rows.len().max(map.columns.len()))
                    .map(|turn| [90.0, 270.0].map(|theta| theta + 360.0 * turn as f64))
                    .collect()
            }
            false => vec![[f64::MIN, 0.0]],
        };
        let [left, top, right, bottom] = map.edges();
        let mut surfaces = Vec::new();
        for stretch in stretches {
            let ends = stretch.map(|end| plane.fractions([end; 3])[side]);
            let (first, last) = (ends[0].min(ends[1]), ends[0].max(ends[1]));
            if first > 1.0 + 1e-9 || last < -1e-9 {
                continue;
            }
            let pixel = |fraction: f64| map.spot([fraction.clamp(0.0, 1.0) as f32; 2])[side];
            let (start, end) = ([left, top][side], [right, bottom][side]);
            let (from, to) = match (first > 1.0 - 1e-9, last < 1e-9) {
                (true, _) => (end, end + 7.0 * unit),
                (_, true) => (start - 7.0 * unit, start),
                _ => (if first <= 0.0 { start } else { pixel(first) }, if last >= 1.0 { end } else { pixel(last) }),
            };
            let corners = |from, to| if side == 0 { [[from, top], [to, bottom]] } else { [[left, from], [right, to]] };
            let [corner, opposite] = corners(from, to);
            if !ground.is_real() || first > 1.0 - 1e-9 || last < 1e-9 {
                hatch(Area::new(corner, opposite), &mut self.drawing);
            }
            for surface in [first, last].into_iter().filter(|surface| (1e-9..1.0 - 1e-9).contains(surface)) {
                let [corner, opposite] = corners(pixel(surface), pixel(surface) + 1.5 * unit);
                if ground.is_real() {
                    let [corner, opposite] = corners(pixel(surface) - 0.75 * unit, pixel(surface) + 2.25 * unit);
                    self.drawing.block(corner, opposite, Ink::WHITE);
                    surfaces.push(Area::new(corner, opposite));
                }
                self.drawing.block(corner, opposite, if ground.is_real() { SURFACE } else { Ink::BLACK });
            }
        }
        surfaces
    }
}

/// The marks of sources in the plane, and of those near enough to be projected on it.
fn marks(
    currents: &Currents,
    plane: &Plane,
    position: f64,
    [mut on_plane, mut projected]: [Marks; 2],
) -> [Vec<Mark>; 2] {
    let has_directions = !plane.is_spherical() && !plane.stretched;
    let thickness = 0.005 * if plane.is_spherical() && plane.across > 0 { 180.0 } else { plane.extent() };
    let coordinates = |point: Real3| if plane.is_spherical() { spherical(point, plane) } else { point };
    let at = |point: Real3| plane.fractions(coordinates(point));
    let height = |point: Real3| coordinates(point)[plane.across] - position;
    for outline in &currents.outlines {
        let (shape, ends, direction) = match *outline {
            Outline::Dipole { position, direction } => (Shape::Dipole, [position; 2], direction),
            Outline::Loop { position } => (Shape::Loop, [position; 2], None),
            Outline::Wire { ends, .. } => (Shape::Wire, ends, None),
        };
        // The origin has no angles, and a straight wire is not straight in them.
        if plane.is_spherical() && (shape == Shape::Wire || length(ends[0]) == 0.0) {
            continue;
        }
        let along_plane = direction.filter(|along| has_directions && along[plane.across].abs() < 0.5);
        let direction = along_plane.map(|along| [along[plane.axes[0]] as f32, -along[plane.axes[1]] as f32]);
        let mark = Mark { shape, ends: ends.map(at), direction };
        let ([first, second], [from, to]) = (ends.map(height), ends);
        if first.abs().max(second.abs()) <= thickness {
            on_plane.add(mark);
            continue;
        }
        if first * second <= 0.0 {
            let crossing = at(add(from, scale(subtract(to, from), first / (first - second))));
            on_plane.add(Mark { ends: [crossing; 2], ..mark });
        }
        if !plane.is_spherical() && first.abs().min(second.abs()) <= plane.extent() {
            projected.add(mark);
        }
    }
    [on_plane.kept, projected.kept]
}

/// r, θ and φ, with φ in the turn that the grid's own φ starts.
fn spherical([x, y, z]: Real3, plane: &Plane) -> Real3 {
    let start = plane.in_grid_order(plane.sides, plane.positions)[2].first() - 1.0;
    [length([x, y, z]), x.hypot(y).atan2(z).to_degrees(), start + (y.atan2(x).to_degrees() - start).rem_euclid(360.0)]
}
