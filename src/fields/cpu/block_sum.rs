//! One block, a strip at a time: inherit the parent's field, add sources, then keep or finish the sums.

use super::lanes::{Lanes, WIDEST};
use super::rays::needs_cells;
use super::resample::{Approach, NodeValues, gather};
use super::series::AnchoredSeries;
use super::single::Single;
use super::store::RowWriter;
use super::strip::{Form, STRIP, Strip, Tables};
use super::{beams, dipoles, ground, quantities, segments, series};
use crate::fields::amplitudes::Anchored;
use crate::fields::amplitudes::extended::{AnchoredSegment, Floors, Stage};
use crate::fields::geometry::Block;
use crate::fields::plan::{Dipoles, Summands, divide, positions};
use crate::fields::results::View;
use crate::fields::targets::{PLANES, Problem};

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
    pub problem: &'a Problem<'a>,
    pub block: &'a Block,
    pub summands: Summands<'a>,
    pub above: Above<'a>,
}

/// The fields that larger boxes have left at their nodes.
#[derive(Clone, Copy, Default)]
pub struct Above<'a> {
    pub parent: Option<&'a Nodes>,
    /// By their numbers, each with its centre.
    pub beams: &'a [(Real3, &'a Nodes)],
}

/// A field at nodes, and the floors of the wires in it.
pub struct Nodes {
    pub block: Block,
    pub values: NodeValues,
    pub floors: Floors,
}

/// The sources that all strips of a block share, but those in the [`Scratch`].
struct Shared<'a> {
    problem: &'a Problem<'a>,
    block: &'a Block,
    tables: &'a Tables,
    dipoles: &'a Dipoles,
    series: Vec<AnchoredSeries<'a>>,
    beams: Vec<(Anchored, Approach<'a>)>,
    /// That of the beam that the block is the nodes of.
    carrier: Option<Anchored>,
}

/// What is known of a block's results.
pub struct Summed {
    /// Whether all that was stored on a view is finite.
    pub is_finite: bool,
    /// With those that it inherited.
    pub floors: Floors,
    /// The numbers of its weak points.
    pub weak: Vec<usize>,
}

/// Where a block's results go.
pub enum Target<'a, 'b> {
    /// The sums, unfinished. For a beam, with its centre.
    Nodes(&'a mut NodeValues, Option<Real3>),
    /// The block's own points.
    View(&'a mut View<'b>),
}

/// One thread's working memory.
pub struct Scratch {
    pub strip: Box<Strip>,
    totals: Vec<[f64; STRIP]>,
    anchored: Vec<(Anchored, Kind)>,
    lumps: Vec<Anchored>,
    segments: Vec<AnchoredSegment>,
}

impl Scratch {
    pub fn new() -> Self {
        Self {
            strip: Box::new(bytemuck::Zeroable::zeroed()),
            totals: vec![[0.0; STRIP]; 3 * PLANES],
            anchored: Vec::new(),
            lumps: Vec::new(),
            segments: Vec::new(),
        }
    }
}

impl BlockSum<'_> {
    #[inline(always)]
    pub fn run<S: Simd>(self, simd: S, scratch: &mut Scratch, target: Target<'_, '_>) -> Result<Summed> {
        let Self { problem, block, summands, above } = self;
        let (Problem { wires, wave, .. }, tables) = (problem, &Tables::new(block));
        let length = tables.row_length();
        let all_rows = block.points() / length;
        let (mut nodes, centre, mut writer) = match target {
            Target::Nodes(values, centre) => (Some(values), centre, None),
            Target::View(view) => (None, None, Some(RowWriter::new(simd, view, block.row_axis))),
        };
        if above.parent.is_none()
            && let Some(single) = Single::new(problem, block, &summands, tables)
            && let Some(mut writer) = writer.take()
        {
            single.run(simd, &mut scratch.strip, &mut writer);
            return Ok(Summed { is_finite: writer.finish(), floors: Floors::default(), weak: Vec::new() });
        }

        let inherited = above.parent.map(|parent| Approach::new(simd, &parent.block, &parent.values, block));
        let (summands, images) = divide(problem, summands, block);
        let images = images.map(|images| (images, positions(block)));

        let parts = wires.parts(&summands.pieces, &block.bounds, Stage::of(block, nodes.is_some()), wave);
        scratch.anchored.clear();
        scratch.lumps.clear();
        parts.anchor_lumps(wires, wave, block, 0..parts.lumps, &mut scratch.lumps);
        scratch.segments = parts.anchor_segments(wires, wave, block);
        let beams = summands.beams.iter().map(|&number| above.beams[number]);
        let floors =
            beams.clone().map(|beam| beam.1).chain(above.parent).fold(parts.floors, |all, one| all.and(one.floors));

        let series = summands.series.iter().map(|&(cluster, degree)| {
            let centre = cluster.series().anchor(wave, block);
            Ok(AnchoredSeries { centre, degree, coefficients: problem.coefficients(cluster)? })
        });
        let beams = beams.map(|(centre, beam)| {
            (wave.anchor_carrier(centre, block), Approach::new(simd, &beam.block, &beam.values, block))
        });
        let shared = Shared {
            problem,
            block,
            tables,
            dipoles: &summands.dipoles,
            series: series.collect::<Result<_>>()?,
            beams: beams.collect(),
            carrier: centre.map(|centre| wave.anchor_carrier(centre, block)),
        };
        let (floored, mut weak) = (!problem.wires.is_empty() && writer.is_some(), Vec::new());
        for first in (0..all_rows).step_by(STRIP / length) {
            let rows = first..all_rows.min(first + STRIP / length);
            let points = rows.start * length..rows.end * length;
            for (slot, vector) in problem.vectors().enumerate() {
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
            for (plane, floor) in scratch.strip.floors.iter_mut().zip(floors.narrow()).filter(|_| floored) {
                for at in (0..points.len()).step_by(Lanes::<S>::LEN) {
                    plane.set(at, Lanes::splat(simd, floor));
                }
            }
            if !summands.is_empty() {
                shared.add_sources(simd, rows.clone(), scratch)?;
            }
            if let Some((images, positions)) = &images {
                ground::add(simd.level(), problem, images, &positions[points.clone()], &mut scratch.strip)?;
            }

            let strip = &mut *scratch.strip;
            if let Some(writer) = &mut writer {
                if floored {
                    segments::find_weak(simd, problem, strip, points.start, points.len(), &mut weak);
                }
                if problem.spherical {
                    tables.spread(simd, Form::Position, rows, &mut strip.points.position);
                }
                quantities::finish_strip(simd, problem, strip, points.start, points.len(), writer);
            } else if let Some(values) = &mut nodes {
                for (slot, vector) in problem.vectors().enumerate() {
                    gather(
                        strip.sums[vector].each_ref().map(|plane| &plane.0[..]),
                        &mut values.0[slot][points.clone()],
                    );
                }
            }
        }
        Ok(Summed { is_finite: writer.is_none_or(RowWriter::finish), floors, weak })
    }
}

impl Shared<'_> {
    #[inline(always)]
    fn add_sources<S: Simd>(&self, simd: S, rows: Range<usize>, scratch: &mut Scratch) -> Result<()> {
        let Self { problem, block, tables, dipoles: sources, .. } = *self;
        let Scratch { strip, totals, anchored, lumps, segments } = scratch;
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
                    move_to_totals(problem, strip, totals, count, has_totals);
                    (has_totals, in_run) = (true, 0);
                }
                in_run += 1;
            };
        }
        let mut emitters = sources.numbers().map(|number| &problem.clusters.emitters[number]);
        for _ in (0..sources.len()).step_by(BATCH) {
            problem.check_cancelled()?;
            if anchored.is_empty() || sources.len() > BATCH {
                anchored.clear();
                for emitter in emitters.by_ref().take(BATCH) {
                    anchored.push((problem.wave.anchor(emitter, block), emitter.kind));
                }
            }
            for (source, kind) in anchored.iter() {
                if source.moment_re == [0.0; 3] {
                    continue;
                }
                prepare_for_source!(needs_cells(source, block));
                dipoles::add(simd, problem, block, source, *kind, strip, count);
            }
        }
        for one in &self.series {
            problem.check_cancelled()?;
            prepare_for_source!(needs_cells(&one.centre, block));
            series::add(simd, problem, block, one, strip, count);
        }
        for beam in &self.beams {
            prepare_for_source!(needs_cells(&beam.0, block));
            beams::add(simd, problem, block, beam, strip, rows.clone());
        }
        for lumps in lumps.chunks(BATCH) {
            problem.check_cancelled()?;
            for lump in lumps {
                prepare_for_source!(needs_cells(lump, block));
                segments::add_lump(simd, problem, block, lump, strip, count);
            }
        }
        for segment in segments.iter() {
            prepare_for_source!(true);
            segments::add_segment(simd, problem, segment, strip, count);
        }
        if has_totals {
            for vector in problem.vectors() {
                for (plane, totals) in strip.sums[vector].iter_mut().zip(&totals[vector * PLANES..]) {
                    for (sum, total) in plane.0[..count].iter_mut().zip(totals) {
                        *sum = (total + f64::from(*sum)) as f32;
                    }
                }
            }
        }
        if let Some(centre) = &self.carrier {
            tables.spread_cells(simd, rows, &mut strip.points);
            beams::remove_carrier(simd, problem, block, centre, strip, count);
        }
        Ok(())
    }
}

#[inline(always)]
fn move_to_totals(problem: &Problem<'_>, strip: &mut Strip, totals: &mut [[f64; STRIP]], count: usize, add: bool) {
    for vector in problem.vectors() {
        for (plane, totals) in strip.sums[vector].iter_mut().zip(&mut totals[vector * PLANES..]) {
            for (sum, total) in plane.0[..count.next_multiple_of(WIDEST)].iter_mut().zip(totals) {
                *total = f64::from(std::mem::take(sum)) + if add { *total } else { 0.0 };
            }
        }
    }
}
