//! One block, a strip at a time: inherit the parent's field, add sources, then keep or finish the sums.

use super::lanes::{Lanes, WIDEST};
use super::resample::{NodeValues, gather, resample};
use super::single::Single;
use super::store::RowWriter;
use super::strip::{Form, STRIP, Strip, Tables};
use super::{dipoles, ground, quantities, segments};
use crate::error::Result;
use crate::fields::block::Block;
use crate::fields::emitter::Anchored;
use crate::fields::ground::{positions, without_ground};
use crate::fields::parts::{Floors, Stage};
use crate::fields::plan::{Sources, passes};
use crate::fields::problem::{PLANES, Problem};
use crate::fields::segment::AnchoredSegment;
use crate::fields::view::View;
use crate::physics::Kind;
use fearless_simd::prelude::*;
use std::ops::Range;

/// Sources summed in f32 before their sum joins the f64 total.
const RUN: usize = 64;
/// Sources anchored at a time. With no more than this, a block's strips share their anchors.
const BATCH: usize = 4096;

/// A block, its sources, and the field that it inherits.
#[derive(Clone, Copy)]
pub struct BlockSum<'a> {
    pub problem: &'a Problem<'a>,
    pub block: &'a Block,
    pub sources: &'a Sources,
    pub parent: Option<Parent<'a>>,
}

/// A field at nodes, and the floors of the wires in it.
#[derive(Clone, Copy)]
pub struct Parent<'a> {
    pub block: &'a Block,
    pub values: &'a NodeValues,
    pub floors: Floors,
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
    /// The sums, unfinished.
    Nodes(&'a mut NodeValues),
    /// The block's own points; for a list, a view of shape (n, 1, 1).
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
        let Self { problem, block, .. } = self;
        let tables = Tables::new(block, problem.row_axis);
        let length = tables.row_length();
        let all_rows = block.points() / length;
        let (mut nodes, mut writer) = match target {
            Target::Nodes(values) => (Some(values), None),
            Target::View(view) => {
                (None, Some(RowWriter::new(simd, view, if block.listed { 0 } else { problem.row_axis })))
            }
        };
        if self.parent.is_none()
            && let Some(single) = Single::new(problem, block, self.sources, &tables)
            && let Some(mut writer) = writer.take()
        {
            single.run(simd, &mut scratch.strip, &mut writer);
            return Ok(Summed { is_finite: writer.finish(), floors: Floors::default(), weak: Vec::new() });
        }

        // All passes but the last are small. That one is done strip by strip.
        let mut partial = None;
        let mut last_pass = None;
        if let Some(Parent { block: parent, values, .. }) = self.parent {
            let mut passes = passes(parent, block, problem.row_axis, WIDEST);
            last_pass = passes.pop();
            for pass in &passes {
                partial = Some(partial.as_ref().unwrap_or(values).resampled(simd, pass));
            }
        }
        let inherited = last_pass.as_ref().zip(partial.as_ref().or(self.parent.map(|parent| parent.values)));

        let positions = (problem.model.ground.is_real() && !self.sources.is_empty()).then(|| positions(block));
        let uniform = positions.as_ref().map(|_| without_ground(problem, self.sources, block));
        let uniform = BlockSum { sources: uniform.as_ref().unwrap_or(self.sources), ..self };
        scratch.anchored.clear();
        let floors = uniform.anchor_wires(if nodes.is_some() { Stage::Nodes } else { Stage::Points }, scratch);
        let (floored, mut weak) = (!problem.wires.is_empty() && writer.is_some(), Vec::new());
        for first in (0..all_rows).step_by(STRIP / length) {
            let rows = first..all_rows.min(first + STRIP / length);
            let points = rows.start * length..rows.end * length;
            for (slot, vector) in problem.vectors().enumerate() {
                let sums = &mut scratch.strip.sums[vector];
                if let Some((pass, values)) = inherited {
                    resample(
                        simd,
                        pass,
                        &values.0[slot],
                        rows.clone(),
                        &mut sums.each_mut().map(|plane| &mut plane.0[..]),
                    );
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
            if !uniform.sources.is_empty() {
                uniform.add_sources(simd, &tables, rows.clone(), scratch)?;
            }
            if let Some(positions) = &positions {
                ground::add(simd.level(), problem, self.sources, &positions[points.clone()], &mut scratch.strip)?;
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

    /// Gives the block's floors.
    fn anchor_wires(self, stage: Stage, scratch: &mut Scratch) -> Floors {
        let Self { problem: Problem { wires, wave, .. }, block, sources, parent } = self;
        let parts = wires.parts(&sources.pieces, &block.bounds, stage, wave);
        scratch.lumps.clear();
        parts.anchor_lumps(wires, wave, block, 0..parts.lumps, &mut scratch.lumps);
        scratch.segments = parts.anchor_segments(wires, wave, block);
        parent.map_or(parts.floors, |parent| parent.floors.and(parts.floors))
    }

    #[inline(always)]
    fn add_sources<S: Simd>(self, simd: S, tables: &Tables, rows: Range<usize>, scratch: &mut Scratch) -> Result<()> {
        let Self { problem, block, sources: Sources { dipoles: sources, .. }, .. } = self;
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
                    tables.spread(simd, Form::Cells, rows.clone(), &mut strip.points.cells);
                    tables.spread(simd, Form::Fraction, rows.clone(), &mut strip.points.fraction);
                }
                if in_run == RUN {
                    move_to_totals(problem, strip, totals, count, has_totals);
                    (has_totals, in_run) = (true, 0);
                }
                in_run += 1;
            };
        }
        for first in (0..sources.len()).step_by(BATCH) {
            problem.check_cancelled()?;
            if anchored.is_empty() || sources.len() > BATCH {
                anchored.clear();
                let emitters = problem.emitters();
                for index in first..sources.len().min(first + BATCH) {
                    let emitter = sources.get(index, emitters);
                    anchored.push((problem.wave.anchor(emitter, block), emitter.kind));
                }
            }
            for (source, kind) in anchored.iter() {
                if source.moment_re == [0.0; 3] {
                    continue;
                }
                prepare_for_source!(dipoles::is_near(source));
                dipoles::add(simd, problem, block.cell, source, *kind, strip, count);
            }
        }
        for lumps in lumps.chunks(BATCH) {
            problem.check_cancelled()?;
            for lump in lumps {
                prepare_for_source!(dipoles::is_near(lump));
                segments::add_lump(simd, problem, block.cell, lump, strip, count);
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
