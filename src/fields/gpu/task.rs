//! Encodes a task for the shader: anchors its sources, and writes its tables.

use super::block_work::MediumSources;
use super::ground;
use super::layout::{PlaneArray, Task};
use super::task_set::{Addends, InterpolationPass, TaskSet};
use super::upload::{SharedTableKey, Writer};
use crate::fields::amplitudes::multipole::floats;
use crate::fields::geometry::{Block, Samples, partition};
use crate::fields::plan::{GroundSources, Pass, weights};
use crate::fields::targets::Evaluation;
use crate::message::Result;
use crate::physics::Kind;
use bytemuck::{Zeroable, cast_slice};
use std::ops::Range;

pub struct TaskEncoder<'a> {
    pub evaluation: &'a Evaluation<'a>,
    pub lanes: usize,
    /// The float of the memory at which the sums start.
    pub first_sum: usize,
}

impl TaskEncoder<'_> {
    /// Encodes task `number` of a task set, and gives its sources and tables to `writer`.
    pub fn task(&self, task_set: &TaskSet<'_>, number: usize, writer: &mut Writer<'_>) -> Result<Task> {
        let Self { lanes, first_sum, .. } = *self;
        let mut task = Task {
            rows: task_set.sums.rows as u32,
            units: (task_set.sums.pitch / lanes) as u32,
            across: 1,
            sums: ((first_sum + task_set.sums_of(number)) / lanes) as u32,
            resume: (task_set.resumes || task_set.stage_of(number) > task_set.stage).into(),
            results: (task_set.results / lanes) as u32,
            ..Task::zeroed()
        };
        if let Addends::PartialSums(count) = task_set.addends {
            task.partial_sums = count as u32;
        }
        if let Some(block) = &task_set.block {
            self.add_coordinates(block, task_set.sums, &mut task, writer);
            (task.turns, task.doublings) = self.evaluation.wave.over_two_cells(block.cell);
            task.turn_mask = block.wide.map_or(0, |wide| wide.per_turn - 1);
            let wanted = task_set.sources_of(number);
            match &task_set.addends {
                Addends::Nothing | Addends::PartialSums(_) => {}
                Addends::Carrier(centre) => writer.sources().push(self.evaluation.wave.anchor_carrier(*centre, block)),
                Addends::Ground(sources) => self.add_ground_sources((sources, wanted), block, &mut task, writer)?,
                Addends::Sources(medium_sources) => {
                    self.add_sources((medium_sources, wanted.clone()), block, &mut task, writer);
                    self.add_expansions((medium_sources, wanted), block, &mut task, writer)?;
                }
            }
            // So far the task's sources were numbered from its own first.
            task.first_source = writer.place_sources();
            let Task { first_near, first_loop, first_quadrature_node, first_segment, source_end, first_source, .. } =
                &mut task;
            for number in [first_near, first_loop, first_quadrature_node, first_segment, source_end] {
                *number += *first_source;
            }
        }
        if let Some(InterpolationPass { pass, blocks: [from, to], input }) = &task_set.parent {
            let name = SharedTableKey::Weights(pass.axis, [from, to].map(|block| identity(&block.samples[pass.axis])));
            let write = |tables: &mut Vec<u32>| tables.extend_from_slice(cast_slice(&weights(from, to, pass)));
            task.weights = writer.shared_table(name, 0, write) / lanes as u32;
            task.parent = ((first_sum + input.start) / 2) as u32;
            set_strides(&mut task, pass, input, task_set.block.is_some());
        }
        Ok(task)
    }

    fn add_coordinates(&self, block: &Block, shape: PlaneArray, task: &mut Task, writer: &mut Writer<'_>) {
        let (lanes, is_listed) = (self.lanes, block.listed.is_some());
        let [outer, inner] = [[1, 2], [0, 2], [0, 1]][block.row_axis];
        task.across = block.counts()[inner].max(1) as u32;
        // Each coordinate has three forms: cells, fraction and position. Along a row, each form is stored for a whole
        // unit of lanes together. On the other axes, a coordinate's three forms are adjacent.
        let axes = match is_listed {
            true => [0, 1, 2].map(|axis| (axis, lanes)),
            false => [(outer, 1), (inner, 1), (block.row_axis, lanes)],
        };
        let columns = |axis: usize| if is_listed { shape.columns } else { block.offsets(axis).len() };
        let row_words = |(axis, together): (usize, usize)| 3 * columns(axis).next_multiple_of(together);
        let units = axes.map(|one| (block.offsets(one.0).len() / columns(one.0) * row_words(one)).div_ceil(lanes));
        let write = |tables: &mut Vec<u32>| {
            for ((axis, together), units) in axes.into_iter().zip(units) {
                let (start, mut coordinates) = (tables.len(), block.coordinates(axis));
                tables.resize(start + units * lanes, 0);
                for row in tables[start..].chunks_exact_mut(row_words((axis, together))) {
                    for (index, coordinate) in (0..columns(axis)).zip(&mut coordinates) {
                        let at = 3 * (index & !(together - 1)) + (index & (together - 1));
                        row[at] = coordinate.cells as u32;
                        row[at + together] = coordinate.fraction.to_bits();
                        row[at + 2 * together] = coordinate.position.to_bits();
                    }
                }
            }
        };
        let start =
            writer.shared_table(SharedTableKey::Coordinates(std::ptr::from_ref(block).addr()), 0, write) / lanes as u32;
        [task.outer_table, task.inner_table, task.row_table] =
            [0, units[0], units[0] + units[1]].map(|before| start + before as u32);
    }

    fn add_sources(
        &self,
        (medium_sources, wanted): (&MediumSources<'_>, Range<usize>),
        block: &Block,
        task: &mut Task,
        writer: &mut Writer<'_>,
    ) {
        let (Evaluation { wave, wires, clusters, .. }, MediumSources { summands, stage, segments, thresholds, .. }) =
            (self.evaluation, medium_sources);
        let from = |first: usize| wanted.start.saturating_sub(first)..wanted.end.saturating_sub(first);
        let sources = writer.sources();
        let start = sources.len();
        for number in summands.dipoles.some(from(medium_sources.first_dipole())) {
            let dipole = &clusters.dipoles[number];
            task.first_loop += u32::from(dipole.kind == Kind::Electric);
            sources.push(wave.anchor(dipole, block));
        }
        if block.wide.is_none() {
            let currents = &mut sources[start..][..task.first_loop as usize];
            task.first_near = partition(currents, |current| !current.is_near()) as u32;
        }
        task.first_quadrature_node = writer.source_count();
        let parts = wires.subdivide(&summands.pieces, &block.bounds, *stage, wave);
        parts.anchor_quadrature_nodes(
            wires,
            wave,
            block,
            from(medium_sources.first_dipole() + summands.dipoles.len()),
            writer.sources(),
        );
        task.first_segment = writer.source_count();
        if *segments > 0 {
            writer.sources().extend_from_slice(cast_slice(&parts.anchor_segments(wires, wave, block)));
        }
        task.source_end = writer.source_count();
        [task.e_threshold, task.h_threshold, task.a_threshold] = thresholds.to_f32();
    }

    fn add_expansions(
        &self,
        (medium_sources, wanted): (&MediumSources<'_>, Range<usize>),
        block: &Block,
        task: &mut Task,
        writer: &mut Writer<'_>,
    ) -> Result<()> {
        let (expansions, mut headers) =
            (&medium_sources.summands.expansions[medium_sources.expansions(&wanted)], Vec::new());
        for &(cluster, degree) in expansions {
            let (coefficients, needs) = (self.evaluation.coefficients(cluster)?, self.evaluation.needs);
            let write = |tables: &mut Vec<u32>| {
                coefficients.select(degree, needs, |run| tables.extend_from_slice(cast_slice(run)))
            };
            let length = floats(degree, self.evaluation.vectors().count());
            let name = SharedTableKey::Expansion(cluster.dipoles.clone());
            headers.extend([degree as u32, writer.shared_table(name, length, write)]);
            writer.sources().push(cluster.expansion().anchor(&self.evaluation.wave, block));
        }
        (task.expansions, task.headers) = (expansions.len() as u32, writer.table(|tables| tables.extend(headers)));
        Ok(())
    }

    fn add_ground_sources(
        &self,
        (sources, wanted): (&GroundSources, Range<usize>),
        block: &Block,
        task: &mut Task,
        writer: &mut Writer<'_>,
    ) -> Result<()> {
        let (Some(sommerfeld), mut headers) = (&self.evaluation.sommerfeld, Vec::new()) else { return Ok(()) };
        for index in wanted {
            self.evaluation.check_cancelled()?;
            let source = sources.get(index, self.evaluation, sommerfeld);
            let (anchored, header) = ground::anchor(self.evaluation, sommerfeld, &source, block, writer)?;
            writer.sources().push(anchored);
            headers.extend(header);
        }
        (task.source_end, task.headers) = (writer.source_count(), writer.table(|tables| tables.extend(headers)));
        Ok(())
    }
}

/// A key that is equal for equal samples of one axis of a grid.
fn identity(Samples { middle, offsets, first_index }: &Samples) -> [u64; 4] {
    [middle.to_bits(), offsets[0].to_bits(), offsets.len() as u64, first_index.map_or(u64::MAX, |first| first as u64)]
}

/// Sets the strides by which a pass finds node n of row r. That node is value `n * rows + r` of `input`, if its padding
/// is ignored. A task with coordinates has `across` set already.
fn set_strides(task: &mut Task, pass: &Pass, input: &PlaneArray, has_coordinates: bool) {
    if !has_coordinates {
        task.across = input.columns as u32;
    }
    // If the inner index does not run along the input's row, `across` is 1 and the outer index runs along that row.
    let inner_runs_along_input = task.across as usize == input.columns;
    task.outer_stride = if inner_runs_along_input { input.pitch as u32 } else { 1 };
    task.inner_stride = 1;
    // With fewer rows than the input has columns, the nodes themselves run along its row.
    task.node_stride = (pass.rows / input.columns * input.pitch).max(1) as u32;
    task.plane_stride = input.plane() as u32;
    task.nodes = pass.nodes as u32;
}
