//! One block, a strip at a time: inherit the parent's field, add sources, then keep or finish the sums.

use super::lanes::{Lanes, WIDEST};
use super::multipole::AnchoredExpansion;
use super::rays::needs_cells;
use super::resample::{Approach, NodeValues, gather};
use super::single::Single;
use super::store::RowWriter;
use super::strip::{Form, STRIP, Strip, Tables};
use super::{dipoles, directional, ground, multipole, quantities, segments};
use crate::fields::amplitudes::Anchored;
use crate::fields::amplitudes::extended::{AnchoredSegment, Stage, Thresholds};
use crate::fields::geometry::Block;
use crate::fields::plan::{BlockSources, Dipoles, divide, positions};
use crate::fields::results::TileView;
use crate::fields::targets::{Evaluation, PLANES};

use crate::message::Result;
use crate::physics::Kind;
use crate::physics::vector::Real3;
use fearless_simd::prelude::*;
use std::ops::Range;

/// Sources summed in f32 before their sum joins the f64 total.
const RUN: usize = 64;
/// Sources anchored at a time. With no more than this, a block's strips share their anchors.
const BATCH: usize = 4096;

/// A block, its sources, and the fields that it inherits.
pub struct BlockSum<'a> {
    pub evaluation: &'a Evaluation<'a>,
    pub block: &'a Block,
    pub summands: BlockSources<'a>,
    pub above: Above<'a>,
}

/// The fields that larger boxes have left at their nodes.
#[derive(Clone, Copy, Default)]
pub struct Above<'a> {
    pub parent: Option<&'a Nodes>,
    /// By their numbers, each with its centre.
    pub interpolants: &'a [(Real3, &'a Nodes)],
}

/// A field at nodes, and the floors of the wires in it.
pub struct Nodes {
    pub block: Block,
    pub values: NodeValues,
    pub thresholds: Thresholds,
}

/// The sources that all strips of a block share, but those in the [`Scratch`].
struct Shared<'a> {
    evaluation: &'a Evaluation<'a>,
    block: &'a Block,
    tables: &'a Tables,
    dipoles: &'a Dipoles,
    expansions: Vec<AnchoredExpansion<'a>>,
    interpolants: Vec<(Anchored, Approach<'a>)>,
    /// That of the beam that the block is the nodes of.
    carrier: Option<Anchored>,
}

/// What is known of a block's results.
pub struct Summed {
    /// Whether all that was stored on a view is finite.
    pub is_finite: bool,
    /// With those that it inherited.
    pub thresholds: Thresholds,
    /// The numbers of its weak points.
    pub cancelling: Vec<usize>,
}

/// Where a block's results go.
pub enum Target<'a, 'b> {
    /// The sums, unfinished. For a beam, with its centre.
    Nodes(&'a mut NodeValues, Option<Real3>),
    /// The block's own points.
    TileView(&'a mut TileView<'b>),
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
    pub fn run<S: Simd>(self, simd: S, scratch: &mut Scratch, target: Target<'_, '_>) -> Result<Summed> {
        let Self { evaluation, block, summands, above } = self;
        let (Evaluation { wires, wave, .. }, tables) = (evaluation, &Tables::new(block));
        let length = tables.row_length();
        let all_rows = block.points() / length;
        let (mut nodes, centre, mut writer) = match target {
            Target::Nodes(values, centre) => (Some(values), centre, None),
            Target::TileView(view) => (None, None, Some(RowWriter::new(simd, view, block.row_axis))),
        };
        if above.parent.is_none()
            && let Some(single) = Single::new(evaluation, block, &summands, tables)
            && let Some(mut writer) = writer.take()
        {
            single.run(simd, &mut scratch.strip, &mut writer);
            return Ok(Summed {
                is_finite: writer.finish(),
                thresholds: Thresholds::default(),
                cancelling: Vec::new(),
            });
        }

        let inherited = above.parent.map(|parent| Approach::new(simd, &parent.block, &parent.values, block));
        let (summands, images) = divide(evaluation, summands, block);
        let images = images.map(|images| (images, positions(block)));

        let parts = wires.parts(&summands.pieces, &block.bounds, Stage::of(block, nodes.is_some()), wave);
        scratch.anchored.clear();
        scratch.quadrature_nodes.clear();
        parts.anchor_quadrature_nodes(wires, wave, block, 0..parts.quadrature_nodes, &mut scratch.quadrature_nodes);
        scratch.segments = parts.anchor_segments(wires, wave, block);
        let interpolants = summands.interpolants.iter().map(|&number| above.interpolants[number]);
        let thresholds = interpolants
            .clone()
            .map(|interpolant| interpolant.1)
            .chain(above.parent)
            .fold(parts.thresholds, |all, one| all.and(one.thresholds));

        let expansions = summands.expansions.iter().map(|&(cluster, degree)| {
            let centre = cluster.expansion().anchor(wave, block);
            Ok(AnchoredExpansion { centre, degree, coefficients: evaluation.coefficients(cluster)? })
        });
        let interpolants = interpolants.map(|(centre, interpolant)| {
            (wave.anchor_carrier(centre, block), Approach::new(simd, &interpolant.block, &interpolant.values, block))
        });
        let shared = Shared {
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
                    inherited.arrive(simd, slot, rows.clone(), sums);
                } else {
                    for plane in sums {
                        for at in (0..points.len()).step_by(Lanes::<S>::LEN) {
                            plane.set(at, Lanes::splat(simd, 0.0));
                        }
                    }
                }
            }
            for (plane, floor) in
                scratch.strip.thresholds.iter_mut().zip(thresholds.to_f32()).filter(|_| has_thresholds)
            {
                for at in (0..points.len()).step_by(Lanes::<S>::LEN) {
                    plane.set(at, Lanes::splat(simd, floor));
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
                    tables.spread(simd, Form::Position, rows, &mut strip.points.position);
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
        Ok(Summed { is_finite: writer.is_none_or(RowWriter::finish), thresholds, cancelling })
    }
}

impl Shared<'_> {
    #[inline(always)]
    fn add_sources<S: Simd>(&self, simd: S, rows: Range<usize>, scratch: &mut Scratch) -> Result<()> {
        let Self { evaluation, block, tables, dipoles: sources, .. } = *self;
        let Scratch { strip, totals, anchored, quadrature_nodes, segments } = scratch;
        let count = rows.len() * tables.row_length();
        let points = &mut strip.points;
        tables.spread(simd, Form::Offset, rows.clone(), &mut points.offset);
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
                if in_run == RUN {
                    move_to_totals(evaluation, strip, totals, count, has_totals);
                    (has_totals, in_run) = (true, 0);
                }
                in_run += 1;
            };
        }
        let mut dipoles = sources.numbers().map(|number| &evaluation.clusters.dipoles[number]);
        for _ in (0..sources.len()).step_by(BATCH) {
            evaluation.check_cancelled()?;
            if anchored.is_empty() || sources.len() > BATCH {
                anchored.clear();
                for dipole in dipoles.by_ref().take(BATCH) {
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
        for one in &self.expansions {
            evaluation.check_cancelled()?;
            prepare_for_source!(needs_cells(&one.centre, block));
            multipole::add(simd, evaluation, block, one, strip, count);
        }
        for interpolant in &self.interpolants {
            prepare_for_source!(needs_cells(&interpolant.0, block));
            directional::add(simd, evaluation, block, interpolant, strip, rows.clone());
        }
        for quadrature_nodes in quadrature_nodes.chunks(BATCH) {
            evaluation.check_cancelled()?;
            for quadrature_node in quadrature_nodes {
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
            for (sum, total) in plane.0[..count.next_multiple_of(WIDEST)].iter_mut().zip(totals) {
                *total = f64::from(std::mem::take(sum)) + if add { *total } else { 0.0 };
            }
        }
    }
}
