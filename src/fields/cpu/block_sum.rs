//! Sums the field at one block of points, a strip at a time. Twin of `shaders/block_sum.wgsl`.
//!
//! Each strip starts from the field interpolated from the parent's nodes, and adds the block's own sources. Its sums
//! are then kept as values at interpolation nodes, or converted to the channels of a tile.

use super::lanes::{Lanes, MOST_LANES};
use super::multipole::AnchoredExpansion;
use super::rays::needs_cells;
use super::resample::{NodeValues, PartialInterpolation, gather};
use super::single::SingleDipole;
use super::store::RowWriter;
use super::strip::{CoordinateForm, CoordinateTables, STRIP, Strip};
use super::{dipoles, directional, ground, multipole, quantities, segments};
use crate::fields::amplitudes::Anchored;
use crate::fields::amplitudes::extended::{AnchoredSegment, SampleKind, Thresholds};
use crate::fields::geometry::Block;
use crate::fields::plan::{BlockSources, Dipoles, ground_side_positions, separate_ground_images};
use crate::fields::results::TileView;
use crate::fields::targets::{Evaluation, PLANES};

use crate::message::Result;
use crate::physics::Kind;
use crate::physics::vector::Real3;
use fearless_simd::prelude::*;
use std::ops::Range;

/// How many sources are summed in f32 before their sum joins the f64 total, so that rounding does not build up.
const SOURCES_PER_RUN: usize = 64;
/// How many sources are anchored at a time. A block with no more than this anchors them once for all its strips.
const ANCHOR_BATCH: usize = 4096;

/// A block, its sources, and the fields that it inherits.
pub struct BlockSum<'a> {
    pub evaluation: &'a Evaluation<'a>,
    pub block: &'a Block,
    pub summands: BlockSources<'a>,
    pub ancestors: Ancestors<'a>,
}

/// The fields at the interpolation nodes of a block's ancestors in the plan's tree.
#[derive(Clone, Copy, Default)]
pub struct Ancestors<'a> {
    pub parent: Option<&'a NodeField>,
    /// The directional interpolants, indexed by their numbers, each with its centre.
    pub interpolants: &'a [(Real3, &'a NodeField)],
}

/// A field at a block's interpolation nodes, with the cancellation thresholds of the wires that it includes.
pub struct NodeField {
    pub block: Block,
    pub values: NodeValues,
    pub thresholds: Thresholds,
}

/// The sources that all strips of a block share. Anchored dipoles and wires are held in the [`Scratch`] instead.
struct SharedSources<'a> {
    evaluation: &'a Evaluation<'a>,
    block: &'a Block,
    tables: &'a CoordinateTables,
    dipoles: &'a Dipoles,
    expansions: Vec<AnchoredExpansion<'a>>,
    interpolants: Vec<(Anchored, PartialInterpolation<'a>)>,
    /// The centre of the carrier phase, if the block's points are the nodes of a directional interpolant.
    carrier: Option<Anchored>,
}

/// What summing a block found out about its results.
pub struct BlockOutcome {
    /// Whether every value that was stored in the tile is finite.
    pub is_finite: bool,
    /// The block's cancellation thresholds, including those that it inherited.
    pub thresholds: Thresholds,
    /// The indices in the block of the points with cancellation.
    pub cancelling: Vec<usize>,
}

/// Where a block's results go.
pub enum Destination<'a, 'b> {
    /// The raw sums at interpolation nodes. For a directional interpolant, its centre is given too.
    AtNodes(&'a mut NodeValues, Option<Real3>),
    /// The finished channels, at the block's points in a tile.
    Tile(&'a mut TileView<'b>),
}

/// One thread's working memory.
pub struct Scratch {
    pub strip: Box<Strip>,
    totals: Vec<[f64; STRIP]>,
    anchored: Vec<(Anchored, Kind)>,
    quadrature_nodes: Vec<Anchored>,
    segments: Vec<AnchoredSegment>,
}

impl Scratch {
    pub fn new() -> Self {
        Self {
            strip: Box::new(bytemuck::Zeroable::zeroed()),
            totals: vec![[0.0; STRIP]; 3 * PLANES],
            anchored: Vec::new(),
            quadrature_nodes: Vec::new(),
            segments: Vec::new(),
        }
    }
}

impl BlockSum<'_> {
    #[inline(always)]
    pub fn run<S: Simd>(
        self,
        simd: S,
        scratch: &mut Scratch,
        destination: Destination<'_, '_>,
    ) -> Result<BlockOutcome> {
        let Self { evaluation, block, summands, ancestors } = self;
        let (Evaluation { wires, wave, .. }, tables) = (evaluation, &CoordinateTables::new(block));
        let length = tables.row_length();
        let all_rows = block.points() / length;
        let (mut nodes, centre, mut writer) = match destination {
            Destination::AtNodes(values, centre) => (Some(values), centre, None),
            Destination::Tile(view) => (None, None, Some(RowWriter::new(simd, view, block.row_axis))),
        };
        if ancestors.parent.is_none()
            && let Some(single) = SingleDipole::new(evaluation, block, &summands, tables)
            && let Some(mut writer) = writer.take()
        {
            single.run(simd, &mut scratch.strip, &mut writer);
            return Ok(BlockOutcome {
                is_finite: writer.finish(),
                thresholds: Thresholds::default(),
                cancelling: Vec::new(),
            });
        }

        let inherited =
            ancestors.parent.map(|parent| PartialInterpolation::new(simd, &parent.block, &parent.values, block));
        let (summands, images) = separate_ground_images(evaluation, summands, block);
        let images = images.map(|images| (images, ground_side_positions(block)));

        let parts = wires.subdivide(&summands.pieces, &block.bounds, SampleKind::of(block, nodes.is_some()), wave);
        scratch.anchored.clear();
        scratch.quadrature_nodes.clear();
        parts.anchor_quadrature_nodes(wires, wave, block, 0..parts.quadrature_nodes, &mut scratch.quadrature_nodes);
        scratch.segments = parts.anchor_segments(wires, wave, block);
        let interpolants = summands.interpolants.iter().map(|&number| ancestors.interpolants[number]);
        let thresholds = interpolants
            .clone()
            .map(|(_, nodes)| nodes)
            .chain(ancestors.parent)
            .fold(parts.thresholds, |all, one| all.and(one.thresholds));

        let expansions = summands.expansions.iter().map(|&(cluster, degree)| {
            let centre = cluster.expansion().anchor(wave, block);
            Ok(AnchoredExpansion { centre, degree, coefficients: evaluation.coefficients(cluster)? })
        });
        let interpolants = interpolants.map(|(centre, interpolant)| {
            (
                wave.anchor_carrier(centre, block),
                PartialInterpolation::new(simd, &interpolant.block, &interpolant.values, block),
            )
        });
        let shared = SharedSources {
            evaluation,
            block,
            tables,
            dipoles: &summands.dipoles,
            expansions: expansions.collect::<Result<_>>()?,
            interpolants: interpolants.collect(),
            carrier: centre.map(|centre| wave.anchor_carrier(centre, block)),
        };
        let (has_thresholds, mut cancelling) = (!evaluation.wires.is_empty() && writer.is_some(), Vec::new());
        for first in (0..all_rows).step_by(STRIP / length) {
            let rows = first..all_rows.min(first + STRIP / length);
            let points = rows.start * length..rows.end * length;
            for (slot, vector) in evaluation.vectors().enumerate() {
                let sums = &mut scratch.strip.sums[vector];
                if let Some(inherited) = &inherited {
                    inherited.last_pass(simd, slot, rows.clone(), sums);
                } else {
                    for plane in sums {
                        for at in (0..points.len()).step_by(Lanes::<S>::LEN) {
                            plane.set(at, Lanes::splat(simd, 0.0));
                        }
                    }
                }
            }
            for (plane, threshold) in
                scratch.strip.thresholds.iter_mut().zip(thresholds.to_f32()).filter(|_| has_thresholds)
            {
                for at in (0..points.len()).step_by(Lanes::<S>::LEN) {
                    plane.set(at, Lanes::splat(simd, threshold));
                }
            }
            if !summands.is_empty() {
                shared.add_sources(simd, rows.clone(), scratch)?;
            }
            if let Some((images, positions)) = &images {
                ground::add(simd.level(), evaluation, images, &positions[points.clone()], &mut scratch.strip)?;
            }

            let strip = &mut *scratch.strip;
            if let Some(writer) = &mut writer {
                if has_thresholds {
                    segments::find_cancellation(simd, evaluation, strip, points.start, points.len(), &mut cancelling);
                }
                if evaluation.spherical {
                    tables.spread(simd, CoordinateForm::Position, rows, &mut strip.points.position);
                }
                quantities::finish_strip(simd, evaluation, strip, points.start, points.len(), writer);
            } else if let Some(values) = &mut nodes {
                for (slot, vector) in evaluation.vectors().enumerate() {
                    gather(
                        strip.sums[vector].each_ref().map(|plane| &plane.0[..]),
                        &mut values.0[slot][points.clone()],
                    );
                }
            }
        }
        Ok(BlockOutcome { is_finite: writer.is_none_or(RowWriter::finish), thresholds, cancelling })
    }
}

impl SharedSources<'_> {
    #[inline(always)]
    fn add_sources<S: Simd>(&self, simd: S, rows: Range<usize>, scratch: &mut Scratch) -> Result<()> {
        let Self { evaluation, block, tables, dipoles: sources, .. } = *self;
        let Scratch { strip, totals, anchored, quadrature_nodes, segments } = scratch;
        let count = rows.len() * tables.row_length();
        let points = &mut strip.points;
        tables.spread(simd, CoordinateForm::Offset, rows.clone(), &mut points.offset);
        for at in (0..count).step_by(Lanes::<S>::LEN) {
            let [x, y, z] =
                [points.offset[0].get(simd, at), points.offset[1].get(simd, at), points.offset[2].get(simd, at)];
            points.half_square.set(at, z.mul_add(z, y.mul_add(y, x * x)) * x.of(0.5));
        }

        let (mut has_cells, mut has_totals, mut in_run) = (false, false, 0);
        // A closure would not be compiled with the instructions of `simd`.
        macro_rules! prepare_for_source {
            ($is_near:expr) => {
                if $is_near && !std::mem::replace(&mut has_cells, true) {
                    tables.spread_cells(simd, rows.clone(), &mut strip.points);
                }
                if in_run == SOURCES_PER_RUN {
                    move_to_totals(evaluation, strip, totals, count, has_totals);
                    (has_totals, in_run) = (true, 0);
                }
                in_run += 1;
            };
        }
        let mut dipoles = sources.numbers().map(|number| &evaluation.clusters.dipoles[number]);
        for _ in (0..sources.len()).step_by(ANCHOR_BATCH) {
            evaluation.check_cancelled()?;
            if anchored.is_empty() || sources.len() > ANCHOR_BATCH {
                anchored.clear();
                for dipole in dipoles.by_ref().take(ANCHOR_BATCH) {
                    anchored.push((evaluation.wave.anchor(dipole, block), dipole.kind));
                }
            }
            for (source, kind) in anchored.iter() {
                if source.moment_re == [0.0; 3] {
                    continue;
                }
                prepare_for_source!(needs_cells(source, block));
                dipoles::add(simd, evaluation, block, source, *kind, strip, count);
            }
        }
        for expansion in &self.expansions {
            evaluation.check_cancelled()?;
            prepare_for_source!(needs_cells(&expansion.centre, block));
            multipole::add(simd, evaluation, block, expansion, strip, count);
        }
        for interpolant in &self.interpolants {
            prepare_for_source!(needs_cells(&interpolant.0, block));
            directional::add(simd, evaluation, block, interpolant, strip, rows.clone());
        }
        for batch in quadrature_nodes.chunks(ANCHOR_BATCH) {
            evaluation.check_cancelled()?;
            for quadrature_node in batch {
                prepare_for_source!(needs_cells(quadrature_node, block));
                segments::add_quadrature_node(simd, evaluation, block, quadrature_node, strip, count);
            }
        }
        for segment in segments.iter() {
            prepare_for_source!(true);
            segments::add_segment(simd, evaluation, segment, strip, count);
        }
        if has_totals {
            for vector in evaluation.vectors() {
                for (plane, totals) in strip.sums[vector].iter_mut().zip(&totals[vector * PLANES..]) {
                    for (sum, total) in plane.0[..count].iter_mut().zip(totals) {
                        *sum = (total + f64::from(*sum)) as f32;
                    }
                }
            }
        }
        if let Some(centre) = &self.carrier {
            tables.spread_cells(simd, rows, &mut strip.points);
            directional::remove_carrier(simd, evaluation, block, centre, strip, count);
        }
        Ok(())
    }
}

/// Moves a strip's f32 sums into the f64 `totals`, and zeroes them. Adds to the totals if `add`, or else replaces them.
#[inline(always)]
fn move_to_totals(
    evaluation: &Evaluation<'_>,
    strip: &mut Strip,
    totals: &mut [[f64; STRIP]],
    count: usize,
    add: bool,
) {
    for vector in evaluation.vectors() {
        for (plane, totals) in strip.sums[vector].iter_mut().zip(&mut totals[vector * PLANES..]) {
            for (sum, total) in plane.0[..count.next_multiple_of(MOST_LANES)].iter_mut().zip(totals) {
                *total = f64::from(std::mem::take(sum)) + if add { *total } else { 0.0 };
            }
        }
    }
}
