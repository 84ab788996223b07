//! Asking the solver for planes of values.

use super::figure::{Raster, Shading, ValueRange, turn_upright};
use super::plane::{Plane, span};
use super::signal::Signal;
use super::spec::Part;
use super::target::Context;
use crate::fields::{PreparedModel, Report, Request, Solver, Tile};
use crate::grid::{Axis, Grid, Region, Tiling};
use crate::message::Result;
use crate::physics::ground::Integrals;
use crate::physics::vector::{Real3, direction, length, scale};
use crate::physics::{Channel, Exact, Filament, Measure};
use rayon::prelude::*;
use std::ops::Range;

/// A value this small beside the whole field is lost in the rounding of f32.
pub const NOISE: f64 = 2e-7;
/// Above this many sources, the f64 reference is worth sharing out among threads.
const MANY_SOURCES: usize = 4096;

/// Whether an evaluation is of the map itself. Only that counts in the report's points and in the progress.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Map,
    Aid,
}

pub struct Sampler<'a> {
    pub context: Context<'a>,
    pub model: &'a PreparedModel<'a>,
    pub solver: &'a Solver,
    pub report: Report,
    progress: &'a mut dyn FnMut(u64),
}

impl<'a> Sampler<'a> {
    pub fn new(context: Context<'a>, solver: &'a Solver, progress: &'a mut dyn FnMut(u64)) -> Self {
        Self { context, model: &context.currents.model, solver, report: solver.empty_report(), progress }
    }

    fn run(
        &mut self,
        grid: &Grid,
        channels: &[Channel],
        tiles: Option<&[usize]>,
        purpose: Purpose,
        sink: &mut dyn FnMut(Tile<'_>) -> Result<()>,
    ) -> Result<()> {
        let report = self.solver.run(Request { model: self.model, grid, channels, tiles }, &mut |tile| {
            sink(tile)?;
            if purpose == Purpose::Map {
                (self.progress)(tile.region.points() as u64);
            }
            Ok(())
        })?;
        self.report.merge(if purpose == Purpose::Aid { report.uncounted() } else { report });
        Ok(())
    }

    /// A raster for each float of `channels`, on the slice at `position`.
    pub fn rasters(
        &mut self,
        plane: &Plane,
        position: f64,
        points: [usize; 2],
        channels: &[Channel],
        purpose: Purpose,
    ) -> Result<Vec<Raster>> {
        let floats =
            channels.iter().enumerate().flat_map(|(n, c)| (0..c.width()).map(move |part| (n, part, c.width())));
        let mut rasters: Vec<Raster> = floats.clone().map(|_| Raster::zeros(points)).collect();
        self.run(&plane.grid_of(points, Axis::at(position)?)?, channels, None, purpose, &mut |tile| {
            let ([left, bottom], [width, height]) = on_plane(plane, tile.region);
            for (raster, (channel, part, stride)) in rasters.iter_mut().zip(floats.clone()) {
                let values = &tile.floats(channel)[part..];
                // A few columns at a time, so that both sides of the copy stay in the cache.
                for first in (0..width).step_by(8) {
                    for up in 0..height {
                        let row = &mut raster.values[(points[1] - 1 - bottom - up) * points[0] + left..][..width];
                        for column in first..width.min(first + 8) {
                            row[column] = values[(column * height + up) * stride];
                        }
                    }
                }
            }
            Ok(())
        })?;
        Ok(rasters)
    }

    /// Computes a point for each pixel, and hands `band` the palette indices of some rows at a time, from the top.
    pub fn bands(
        &mut self,
        plane: &Plane,
        position: f64,
        signal: &Signal,
        (shading, levels): (Shading, u8),
        band: &mut impl FnMut(Range<usize>, &[u8]) -> Result<()>,
    ) -> Result<()> {
        let [map_width, map_height] = plane.pixels;
        let grid = plane.grid_of(plane.pixels, Axis::at(position)?)?;
        let tiling = Tiling::new(grid.shape());
        let mut order: Vec<usize> = (0..tiling.count()).collect();
        order.sort_by_key(|&number| std::cmp::Reverse(tiling.place(number)[plane.axes[1]]));
        let mut rows = vec![0; map_width * tiling.tile_shape()[plane.axes[1]]];
        let (mut columns, pool) = (Vec::new(), self.solver.pool());
        self.run(&grid, &signal.channels(), Some(&order), Purpose::Map, &mut |tile| {
            let ([left, bottom], [width, height]) = on_plane(plane, tile.region);
            columns.resize(width * height, 0);
            if signal.is_direct() {
                shading.apply(levels, tile.floats(0), &mut columns);
            } else {
                // Phases are slow enough to be worth sharing out.
                let pieces = tile.floats(0).par_chunks(2 << 14).zip(columns.par_chunks_mut(1 << 14));
                pool.install(|| {
                    pieces.for_each(|(floats, indices)| {
                        let parts = [0, 1].map(|part| floats[part..].iter().step_by(2).copied().collect());
                        shading.apply(levels, &signal.values(parts.into(), 0.0), indices);
                    });
                });
            }
            turn_upright(&columns, [width, height], &mut rows[left..], map_width);
            if left + width == map_width {
                band(map_height - bottom - height..map_height - bottom, &rows)?;
            }
            Ok(())
        })
    }

    /// The range over all of a picture's slices, from a coarse grid, whose size follows from the picture's.
    pub fn value_range(&mut self, plane: &Plane, signal: &Signal) -> Result<ValueRange> {
        if let Some(range) = self.range_without_values(plane, signal) {
            return Ok(range);
        }
        let (points, slices) = (plane.points(), plane.positions);
        let stride = ((points[0] * points[1]) as f64 / 2048.0).sqrt().clamp(1.0, 16.0);
        // Odd counts have a point in the middle, where beams and foci tend to be.
        let coarse = points.map(|side| (((side as f64 / stride) as usize).clamp(17, 257) | 1).min(side));
        let grid = plane.grid_of(coarse, Axis::new(slices.first(), slices.last(), slices.points().min(33))?)?;
        let mut values = Vec::new();
        self.run(&grid, &[signal.ranged()], None, Purpose::Aid, &mut |tile| {
            values.extend(tile.floats(0));
            Ok(())
        })?;
        let range = ValueRange::of(&values, self.is_singular(plane, signal), signal.decibels);
        Ok(if signal.animated { range.swinging() } else { range })
    }

    /// The range of the `values` of a direct signal, which are already known.
    pub fn range_of(&self, plane: &Plane, signal: &Signal, values: &[f32]) -> ValueRange {
        self.range_without_values(plane, signal)
            .unwrap_or_else(|| ValueRange::of(values, self.is_singular(plane, signal), signal.decibels))
    }

    /// The range of a phase, or of a quantity that the f64 reference shows to be only rounding noise.
    fn range_without_values(&self, plane: &Plane, signal: &Signal) -> Option<ValueRange> {
        // Only a vector's parts can cancel to noise beside the rest of it.
        let is_part = !matches!(signal.quantity.0, Measure::Energy(_) | Measure::Impedance);
        let local_scale = |exact: &Exact| if is_part { exact.local_scale(signal.quantity) } else { 0.0 };
        // The plain reference runs on one thread, which is slow for many sources. The parallel one rounds differently, so
        // it decides only the usual case: a signal that is well above the noise at the first probe.
        let is_clearly_there = self.model.source_count() > MANY_SOURCES && {
            let first = Vec::from_iter(probes(plane, plane.positions).take(1));
            let exact = self.solver.pool().install(|| self.model.references(&first));
            exact.is_ok_and(|exact| exact[0].channel(signal.ranged()).norm() > 2.0 * NOISE * local_scale(&exact[0]))
        };
        let mut surroundings = Vec::new();
        let vanishes = !is_clearly_there
            && probes(plane, plane.positions).all(|point| {
                let Ok(exact) = self.model.reference(point, Integrals::Tabulated) else { return false };
                let whole = local_scale(&exact);
                surroundings.extend((whole > 0.0).then_some(whole));
                // Inside a conductor the scale is NaN.
                whole.is_nan() || exact.channel(signal.ranged()).norm() <= NOISE * whole
            });
        match surroundings.into_iter().reduce(f64::max) {
            Some(surroundings) if vanishes => Some(ValueRange::vanishing(surroundings)),
            _ => (signal.part == Part::Phase).then(|| ValueRange::of(&[-180.0, 180.0], false, None)),
        }
    }

    /// Whether the signal grows without bound in the picture or close to it.
    fn is_singular(&self, plane: &Plane, signal: &Signal) -> bool {
        let margin = plane.extent() * if signal.decibels.is_some() { 0.04 } else { 0.08 };
        let axes = plane.in_grid_order(plane.sides, plane.positions);
        let near = |axis: Axis, coordinate: f64| (axis.first() - margin..=axis.last() + margin).contains(&coordinate);
        let is_near = |position: Real3| match plane.is_spherical() {
            true => near(axes[0], length(position)),
            false => (0..3).all(|a| near(axes[a], position[a])),
        };
        // The part of a wire within reach of the picture, at steps of about the margin.
        let along = |wire: &'a Filament| {
            let middle =
                if plane.is_spherical() { [0.0; 3] } else { axes.map(|axis| axis.first().midpoint(axis.last())) };
            let reach = if plane.is_spherical() { axes[0].last() } else { 0.5 * length(axes.map(span)) } + margin;
            let nearest = wire.nearest(middle).0;
            let [from, to] = [nearest - reach, nearest + reach].map(|place| place.clamp(0.0, wire.length));
            let steps = ((to - from) / margin).ceil().clamp(1.0, 256.0);
            (0..=steps as u32).map(move |step| wire.point(from + (to - from) * f64::from(step) / steps))
        };
        let dipoles = self.model.points().iter().map(|dipole| dipole.position);
        signal.quantity.0 == Measure::Impedance || dipoles.chain(self.model.wires().iter().flat_map(along)).any(is_near)
    }
}

/// The first column and row of a tile, counted from the bottom left, and its width and height.
fn on_plane(plane: &Plane, region: Region) -> ([usize; 2], [usize; 2]) {
    (plane.axes.map(|axis| region.start[axis]), plane.axes.map(|axis| region.shape[axis]))
}

/// A few points spread over the slices at `positions`, on no line of symmetry.
pub fn probes(plane: &Plane, positions: Axis) -> impl Iterator<Item = Real3> {
    let axes = plane.in_grid_order(plane.sides, positions);
    (1..=12).map(move |n| {
        let fractions = [0.819_172_5, 0.671_043_6, 0.549_700_5].map(|step| (0.5 + f64::from(n) * step).fract());
        let [a, b, c] = [0, 1, 2].map(|i| axes[i].first() + fractions[i] * span(axes[i]));
        if plane.is_spherical() { scale(direction(b, c), a) } else { [a, b, c] }
    })
}
