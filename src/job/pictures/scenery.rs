//! The sources and the ground, as they appear on one slice.

use super::plane::Plane;
use crate::figure::{Area, Drawing, Ink, Key, Mark, Text, draw_ground, draw_marks};
use crate::physics::vector::{Real3, add, length, scale, sin_cos_degrees, subtract};
use crate::scene::Scene;
use crate::sources::Outline;

/// The marks for the slice at `position`, and their entries in the legend.
pub fn scenery(scene: &Scene, plane: &Plane, position: f64, map: &Area, unit: f32) -> (Drawing, Vec<(Key, Text)>) {
    let (on_plane, projected) = marks(&scene.outlines, plane, position);
    let has = |wanted: fn(&Mark) -> bool| on_plane.iter().any(wanted);
    let ground = scene.model.ground.then(|| ground(plane, position, map, unit)).flatten();
    let entries = [
        (has(|mark| matches!(mark, Mark::Dipole(_))), Key::Dipole, "dipole"),
        (has(|mark| matches!(mark, Mark::Loop(_))), Key::Loop, "loop"),
        (has(|mark| matches!(mark, Mark::Wire(..))), Key::Wire, "wire"),
        (!projected.is_empty(), Key::Projected, "source off the plane"),
        (ground.is_some(), Key::Ground, "ground"),
    ];
    let mut drawing = ground.unwrap_or_else(Drawing::new);
    drawing.append(draw_marks(&projected, map, unit, true));
    drawing.append(draw_marks(&on_plane, map, unit, false));
    (drawing, entries.into_iter().filter(|entry| entry.0).map(|(_, key, words)| (key, Text::new(words))).collect())
}

/// The marks of sources in the plane, and of those near enough to be projected on it.
fn marks(outlines: &[Outline], plane: &Plane, position: f64) -> (Vec<Mark>, Vec<Mark>) {
    let (mut on_plane, mut projected) = (Vec::new(), Vec::new());
    let thickness = 0.005 * if plane.is_spherical() && plane.across > 0 { 180.0 } else { plane.extent() };
    let coordinates = |point: Real3| if plane.is_spherical() { spherical(point, plane) } else { point };
    let at = |point: Real3| plane.fractions(coordinates(point));
    let height = |point: Real3| coordinates(point)[plane.across] - position;
    for outline in outlines {
        let (mark, heights) = match *outline {
            // The origin has no angles, and a straight wire is not straight in them.
            Outline::Dipole(point) | Outline::Loop(point) if plane.is_spherical() && length(point) == 0.0 => continue,
            Outline::Wire(..) if plane.is_spherical() => continue,
            Outline::Dipole(point) => (Mark::Dipole(at(point)), [height(point); 2]),
            Outline::Loop(point) => (Mark::Loop(at(point)), [height(point); 2]),
            Outline::Wire(from, to) => (Mark::Wire(at(from), at(to)), [height(from), height(to)]),
        };
        let [first, second] = heights;
        if first.abs().max(second.abs()) <= thickness {
            on_plane.extend(mark.visible());
            continue;
        }
        if let Outline::Wire(from, to) = *outline
            && first * second <= 0.0
        {
            let crossing = at(add(from, scale(subtract(to, from), first / (first - second))));
            on_plane.extend(Mark::Wire(crossing, crossing).visible());
        }
        if !plane.is_spherical() && first.abs().min(second.abs()) <= plane.extent() {
            projected.extend(mark.visible());
        }
    }
    (on_plane, projected)
}

/// r, θ and φ, with φ in the turn that the grid's own φ starts.
fn spherical([x, y, z]: Real3, plane: &Plane) -> Real3 {
    let start = plane.in_grid_order(plane.sides, plane.positions)[2].first() - 1.0;
    [length([x, y, z]), x.hypot(y).atan2(z).to_degrees(), start + (y.atan2(x).to_degrees() - start).rem_euclid(360.0)]
}

/// Hatching where z < 0. If the map ends on the ground, a band of it lies along that edge, outside.
fn ground(plane: &Plane, position: f64, map: &Area, unit: f32) -> Option<Drawing> {
    // The axis that leads underground, and the stretches of it that lie there.
    let (axis, stretches): (usize, &[[f64; 2]]) = match plane.is_spherical() {
        true => (1, &[[-270.0, -90.0], [90.0, 270.0]]),
        false => (2, &[[f64::MIN, 0.0]]),
    };
    let Some(side) = plane.axes.iter().position(|&shown| shown == axis) else {
        let buried = if plane.is_spherical() { sin_cos_degrees(position).1 < 0.0 } else { position < 0.0 };
        return buried.then(|| draw_ground(map, unit));
    };
    let [left, top, right, bottom] = map.edges();
    let mut drawing = None;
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
        let drawing = drawing.get_or_insert_with(Drawing::new);
        let [corner, opposite] = corners(from, to);
        drawing.append(draw_ground(&Area::new(corner, opposite), unit));
        for surface in [first, last].into_iter().filter(|surface| (1e-9..1.0 - 1e-9).contains(surface)) {
            let [corner, opposite] = corners(pixel(surface), pixel(surface) + 1.5 * unit);
            drawing.block(corner, opposite, Ink::BLACK);
        }
    }
    drawing
}
