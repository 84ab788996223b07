//! Evaluating the field on a picture's plane, and finding the range of its values.

use super::figure::{ColourScale, Layers, Page, Raster, ValueRange, transpose_to_rows};
use super::plane::{Plane, span};
use super::plotted::PlottedQuantity;
use super::spec::Part;
use super::target::{PictureContext, RenderTarget, TextChunks};
use crate::fields::{PreparedModel, Report, Request, Solver, Tile};
use crate::grid::{Axis, Grid, Region, Tiling};
use crate::message::Result;
use crate::physics::ground::Integrals;
use crate::physics::vector::{Real3, direction, length, scale};
use crate::physics::{Channel, Exact, Filament, Measure, Quantity};
use rayon::prelude::*;
use std::ops::Range;

/// A value below this fraction of the whole field's size is lost in the rounding of f32.
pub const NOISE: f64 = 2e-7;
/// Above this many sources, the f64 reference is worth sharing out among threads.
const MANY_SOURCES: usize = 4096;

/// Whether an evaluation is of the map itself, or is auxiliary: for contours, field lines or the colour range. Only the
/// map counts in the report's points and in the progress.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Map,
    Auxiliary,
}

/// Evaluates a solution's field for one picture, and gathers the reports of those evaluations.
pub struct Sampler<'a> {
    pub context: PictureContext<'a>,
    pub model: &'a PreparedModel<'a>,
    pub solver: &'a Solver,
    pub report: Report,
    progress: &'a mut dyn FnMut(u64),
}

impl<'a> Sampler<'a> {
    pub fn new(context: PictureContext<'a>, solver: &'a Solver, progress: &'a mut dyn FnMut(u64)) -> Self {
        Self { context, model: &context.currents.model, solver, report: solver.empty_report(), progress }
    }

    pub(super) fn run(
        &mut self,
        grid: &Grid,
        channels: &[Channel],
        tiles: Option<&[usize]>,
        purpose: Purpose,
        sink: &mut dyn FnMut(Tile<'_>) -> Result<()>,
    ) -> Result<()> {
        let progress: &mut dyn FnMut(u64) = if purpose == Purpose::Map { self.progress } else { &mut |_| () };
        let request = Request { model: self.model, grid, channels, tiles };
        let report = self.context.station.run(self.solver, request, progress, sink)?;
        self.report.merge(if purpose == Purpose::Auxiliary { report.uncounted() } else { report });
        Ok(())
    }

    /// Sends `target` a picture that is drawn in one piece.
    pub(super) fn deliver(
        &self,
        page: &Page,
        layers: Layers<'_>,
        text_chunks: &TextChunks,
        target: &mut impl RenderTarget,
    ) -> Result<()> {
        target.begin(page, text_chunks)?;
        let encode = target.encoder();
        target.write(self.solver.pool().install(|| encode(page, 0..page.size[1], layers)))
    }

    /// Evaluates the slice at `position` on so many `points`, and returns a raster for each float of `channels`.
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
                // A tile is stored by columns and a raster by rows. Transposing a few columns at a time keeps both in
                // the cache.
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

    /// Evaluates one point for each pixel, and hands `band` the palette indices of some rows at a time, from the top
    /// down.
    pub fn bands(
        &mut self,
        plane: &Plane,
        position: f64,
        plotted: &PlottedQuantity,
        (colour_scale, levels): (ColourScale, u8),
        band: &mut impl FnMut(Range<usize>, &[u8]) -> Result<()>,
    ) -> Result<()> {
        let [map_width, map_height] = plane.pixels;
        let grid = plane.grid_of(plane.pixels, Axis::at(position)?)?;
        let tiling = Tiling::new(grid.shape());
        let mut order: Vec<usize> = (0..tiling.count()).collect();
        order.sort_by_key(|&number| std::cmp::Reverse(tiling.place(number)[plane.axes[1]]));
        let mut rows = vec![0; map_width * tiling.tile_shape()[plane.axes[1]]];
        let (mut columns, pool) = (Vec::new(), self.solver.pool());
        self.run(&grid, &plotted.channels(), Some(&order), Purpose::Map, &mut |tile| {
            let ([left, bottom], [width, height]) = on_plane(plane, tile.region);
            columns.resize(width * height, 0);
            if plotted.is_direct() {
                colour_scale.apply(levels, tile.floats(0), &mut columns);
            } else {
                // A phase needs an arctangent, which is slow enough to be worth sharing out among threads.
                let pieces = tile.floats(0).par_chunks(2 << 14).zip(columns.par_chunks_mut(1 << 14));
                pool.install(|| {
                    pieces.for_each(|(floats, indices)| {
                        let parts = [0, 1].map(|part| floats[part..].iter().step_by(2).copied().collect());
                        colour_scale.apply(levels, &plotted.values(parts.into(), 0.0), indices);
                    });
                });
            }
            transpose_to_rows(&columns, [width, height], &mut rows[left..], map_width);
            if left + width == map_width {
                band(map_height - bottom - height..map_height - bottom, &rows)?;
            }
            Ok(())
        })
    }

    /// The range of values over all of a picture's slices. It comes from a coarse grid, whose size follows from the
    /// picture's.
    pub fn value_range(&mut self, plane: &Plane, plotted: &PlottedQuantity) -> Result<ValueRange> {
        if let Some(range) = self.range_without_values(plane, plotted) {
            return Ok(range);
        }
        let (points, slices) = (plane.points(), plane.positions);
        let stride = ((points[0] * points[1]) as f64 / 2048.0).sqrt().clamp(1.0, 16.0);
        // An odd count has a point in the middle, where a main beam or a focus tends to be.
        let coarse = points.map(|side| (((side as f64 / stride) as usize).clamp(17, 257) | 1).min(side));
        let grid = plane.grid_of(coarse, Axis::new(slices.first(), slices.last(), slices.points().min(33))?)?;
        let mut values = Vec::new();
        self.run(&grid, &[plotted.range_channel()], None, Purpose::Auxiliary, &mut |tile| {
            values.extend(tile.floats(0));
            Ok(())
        })?;
        let range = ValueRange::of(&values, self.is_singular(plane, plotted), plotted.decibels);
        Ok(if plotted.animated { range.over_period() } else { range })
    }

    /// The range of `values` that have been computed already, of a quantity that the solver gives directly.
    pub fn range_of(&self, plane: &Plane, plotted: &PlottedQuantity, values: &[f32]) -> ValueRange {
        self.range_without_values(plane, plotted)
            .unwrap_or_else(|| ValueRange::of(values, self.is_singular(plane, plotted), plotted.decibels))
    }

    /// The range where it does not depend on the map's values: that of a phase, or of a quantity that the f64 reference
    /// shows to be only rounding noise. None otherwise.
    fn range_without_values(&self, plane: &Plane, plotted: &PlottedQuantity) -> Option<ValueRange> {
        if plotted.quantity == Quantity::EXPOSURE {
            return None;
        }
        // Only a component or a norm of a vector can be mere noise beside the rest of the field.
        let is_part = !matches!(plotted.quantity.0, Measure::Energy(_) | Measure::Impedance);
        let local_scale = |exact: &Exact| if is_part { exact.local_scale(plotted.quantity) } else { 0.0 };
        // `reference` runs on one thread, which is slow for many sources. `references` is parallel but rounds
        // differently, so it decides only the usual case: a value that is well above the noise at the first probe.
        let is_clearly_there = self.model.source_count() > MANY_SOURCES && {
            let first = Vec::from_iter(probes(plane, plane.positions).take(1));
            let exact = self.solver.pool().install(|| self.model.references(&first, [Integrals::Tabulated; 2]));
            exact.is_ok_and(|exact| {
                exact[0].channel(plotted.range_channel()).norm() > 2.0 * NOISE * local_scale(&exact[0])
            })
        };
        let mut surroundings = Vec::new();
        let vanishes = !is_clearly_there
            && probes(plane, plane.positions).all(|point| {
                let Ok(exact) = self.model.reference(point, Integrals::Tabulated) else { return false };
                let whole = local_scale(&exact);
                surroundings.extend((whole > 0.0).then_some(whole));
                // Inside a conductor the scale is NaN.
                whole.is_nan() || exact.channel(plotted.range_channel()).norm() <= NOISE * whole
            });
        match surroundings.into_iter().reduce(f64::max) {
            Some(surroundings) if vanishes => Some(ValueRange::vanishing(surroundings)),
            _ => (plotted.part == Part::Phase).then(|| ValueRange::of(&[-180.0, 180.0], false, None)),
        }
    }

    /// Whether the plotted value grows without bound within the picture or close to it, as it does at a source.
    fn is_singular(&self, plane: &Plane, plotted: &PlottedQuantity) -> bool {
        let margin = plane.extent() * if plotted.decibels.is_some() { 0.04 } else { 0.08 };
        let axes = plane.in_grid_order(plane.sides, plane.positions);
        let near = |axis: Axis, coordinate: f64| (axis.first() - margin..=axis.last() + margin).contains(&coordinate);
        let is_near = |position: Real3| match plane.is_spherical() {
            true => near(axes[0], length(position)),
            false => (0..3).all(|a| near(axes[a], position[a])),
        };
        // Points along the part of a wire that could be near the picture, about one margin apart.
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
        plotted.quantity.0 == Measure::Impedance
            || dipoles.chain(self.model.wires().iter().flat_map(along)).any(is_near)
    }
}

/// The first column and row of a tile, counted from the bottom left, and its width and height.
fn on_plane(plane: &Plane, region: Region) -> ([usize; 2], [usize; 2]) {
    (plane.axes.map(|axis| region.start[axis]), plane.axes.map(|axis| region.shape[axis]))
}

/// A few points spread over the slices at `positions`. An additive low-discrepancy sequence keeps them off any line of
/// symmetry, where a component may vanish by chance.
pub fn probes(plane: &Plane, positions: Axis) -> impl Iterator<Item = Real3> {
    let axes = plane.in_grid_order(plane.sides, positions);
    (1..=12).map(move |n| {
        let fractions = [0.819_172_5, 0.671_043_6, 0.549_700_5].map(|step| (0.5 + f64::from(n) * step).fract());
        let [a, b, c] = [0, 1, 2].map(|i| axes[i].first() + fractions[i] * span(axes[i]));
        if plane.is_spherical() { scale(direction(b, c), a) } else { [a, b, c] }
    })
}
