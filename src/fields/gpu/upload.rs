//! What one submission takes to the device: tasks, their anchored sources and their tables.

use super::ground::{self, Uploaded};
use super::job::{Adds, Job, Load, Resampling};
use super::layout::{Array, Task};
use super::shader::Steps;
use crate::error::Result;
use crate::fields::block::Block;
use crate::fields::clusters::partition;
use crate::fields::emitter::Anchored;
use crate::fields::ground::GroundSources;
use crate::fields::multipole::floats;
use crate::fields::plan::{Pass, weights};
use crate::fields::problem::Problem;
use crate::physics::Kind;
use bytemuck::Zeroable;
use std::collections::HashMap;
use std::ops::Range;

/// One dispatch.
pub struct Launch {
    pub steps: Steps,
    pub stage: usize,
    /// The word of the tables at which the task numbers of its workgroups start.
    pub group_tasks: usize,
    pub groups: usize,
}

#[derive(Default)]
pub struct Upload {
    pub tasks: Vec<Task>,
    pub sources: Vec<Anchored>,
    pub tables: Vec<u32>,
    pub launches: Vec<Launch>,
    /// The work, as if all of it were pairs.
    pub pairs: u64,
    /// The task of each workgroup, until they join the tables.
    pub group_tasks: Vec<u32>,
    patches: Uploaded,
    /// By the dipoles of a cluster, the word of the tables at which its series starts, and its degree there.
    series: HashMap<Range<u32>, (u32, usize)>,
}

/// Describes tasks for the shader.
pub struct TaskWriter<'a> {
    pub problem: &'a Problem<'a>,
    pub lanes: usize,
    /// The float of the memory at which the sums start.
    pub first_sum: usize,
}

impl TaskWriter<'_> {
    /// Describes a job's task at `stage`, and adds its sources and tables to `upload`.
    pub fn task(&self, job: &Job<'_>, stage: usize, upload: &mut Upload) -> Result<Task> {
        let Self { lanes, first_sum, .. } = *self;
        let mut task = Task {
            rows: job.sums.rows as u32,
            units: (job.sums.pitch / lanes) as u32,
            across: 1,
            sums: ((first_sum + job.sums.start) / lanes) as u32,
            resume: if stage > job.stage { 2 } else { job.resumes.into() },
            results: (job.results / lanes) as u32,
            ..Task::zeroed()
        };
        if let Some(block) = &job.block {
            self.add_coordinates(block, job.sums, &mut task, upload);
            (task.turns, task.doublings) = self.problem.wave.over_two_cells(block.cell);
            task.turn_mask = block.wide.map_or(0, |wide| wide.per_turn - 1);
            task.first_source = upload.sources.len() as u32;
            let wanted = job.sources_at(stage);
            match &job.adds {
                Adds::Nothing => {}
                Adds::Carrier(centre) => upload.sources.push(self.problem.wave.anchor_carrier(*centre, block)),
                Adds::Ground(sources) => self.add_ground_sources((sources, wanted), block, &mut task, upload)?,
                Adds::Sources(load) => {
                    self.add_sources((load, wanted.clone()), block, &mut task, upload);
                    self.add_series((load, wanted), block, &mut task, upload)?;
                }
            }
        }
        if let Some(Resampling { pass, blocks: [from, to], input }) = &job.parent {
            task.weights = (upload.tables.len() / lanes) as u32;
            upload.tables.extend_from_slice(bytemuck::cast_slice(&weights(from, to, pass)));
            task.parent = ((first_sum + input.start) / 2) as u32;
            set_strides(&mut task, pass, input, job.block.is_some());
        }
        Ok(task)
    }

    fn add_coordinates(&self, block: &Block, shape: Array, task: &mut Task, upload: &mut Upload) {
        let (lanes, is_listed) = (self.lanes, block.listed.is_some());
        let [outer, inner] = [[1, 2], [0, 2], [0, 1]][block.row_axis];
        task.across = block.counts()[inner].max(1) as u32;
        // Lanes of one form lie together along a row. Elsewhere a coordinate's three forms do.
        let mut table = |axis: usize, together: usize| {
            let (start, count, mut coordinates) =
                (upload.tables.len(), block.offsets(axis).len(), block.coordinates(axis));
            let columns = if is_listed { shape.columns } else { count };
            let row_words = 3 * columns.next_multiple_of(together);
            upload.tables.resize(start + count / columns * row_words, 0);
            for row in upload.tables[start..].chunks_exact_mut(row_words) {
                for (index, coordinate) in (0..columns).zip(&mut coordinates) {
                    let at = 3 * (index & !(together - 1)) + (index & (together - 1));
                    row[at] = coordinate.cells as u32;
                    row[at + together] = coordinate.fraction.to_bits();
                    row[at + 2 * together] = coordinate.position.to_bits();
                }
            }
            upload.end_unit(lanes);
            (start / lanes) as u32
        };
        [task.outer_table, task.inner_table, task.row_table] = match is_listed {
            true => [0, 1, 2].map(|axis| table(axis, lanes)),
            false => [table(outer, 1), table(inner, 1), table(block.row_axis, lanes)],
        };
    }

    fn add_sources(
        &self,
        (load, wanted): (&Load<'_>, Range<usize>),
        block: &Block,
        task: &mut Task,
        upload: &mut Upload,
    ) {
        let (Problem { wave, wires, clusters, .. }, Load { summands, stage, segments, floors, .. }) =
            (self.problem, load);
        let from = |first: usize| wanted.start.saturating_sub(first)..wanted.end.saturating_sub(first);
        task.first_loop = task.first_source;
        for number in summands.dipoles.some(from(load.first_dipole())) {
            let emitter = &clusters.emitters[number];
            task.first_loop += u32::from(emitter.kind == Kind::Electric);
            upload.sources.push(wave.anchor(emitter, block));
        }
        let currents = &mut upload.sources[task.first_source as usize..task.first_loop as usize];
        let far = partition(currents, |current| block.wide.is_none() && !current.is_near());
        (task.first_near, task.first_lump) = (task.first_source + far as u32, upload.sources.len() as u32);
        let parts = wires.parts(&summands.pieces, &block.bounds, *stage, wave);
        parts.anchor_lumps(wires, wave, block, from(load.first_dipole() + summands.dipoles.len()), &mut upload.sources);
        task.first_segment = upload.sources.len() as u32;
        if *segments > 0 {
            upload.sources.extend_from_slice(bytemuck::cast_slice(&parts.anchor_segments(wires, wave, block)));
        }
        task.source_end = upload.sources.len() as u32;
        [task.e_floor, task.h_floor, task.a_floor] = floors.narrow();
    }

    fn add_series(
        &self,
        (load, wanted): (&Load<'_>, Range<usize>),
        block: &Block,
        task: &mut Task,
        upload: &mut Upload,
    ) -> Result<()> {
        let (series, mut headers) = (&load.summands.series[load.series(&wanted)], Vec::new());
        for &(cluster, degree) in series {
            let uploaded = upload.series.entry(cluster.emitters.clone()).or_default();
            if uploaded.1 < degree {
                let coefficients =
                    &self.problem.coefficients(cluster)?[..floats(degree, self.problem.vectors().count())];
                upload.tables.resize(upload.tables.len().next_multiple_of(4), 0);
                *uploaded = (upload.tables.len() as u32, degree);
                upload.tables.extend_from_slice(bytemuck::cast_slice(coefficients));
            }
            headers.extend([degree as u32, uploaded.0]);
            upload.sources.push(cluster.series().anchor(&self.problem.wave, block));
        }
        task.series = series.len() as u32;
        upload.add_headers(headers, task, self.lanes);
        Ok(())
    }

    fn add_ground_sources(
        &self,
        (sources, wanted): (&GroundSources, Range<usize>),
        block: &Block,
        task: &mut Task,
        upload: &mut Upload,
    ) -> Result<()> {
        let (Some(response), mut headers) = (&self.problem.model.response, Vec::new()) else { return Ok(()) };
        for index in wanted {
            self.problem.check_cancelled()?;
            let source = sources.get(index, self.problem, response);
            let (anchored, header) =
                ground::anchor(self.problem, response, &source, block, &mut upload.tables, &mut upload.patches)?;
            upload.sources.push(anchored);
            headers.extend(header);
        }
        task.source_end = upload.sources.len() as u32;
        upload.add_headers(headers, task, self.lanes);
        Ok(())
    }
}

/// Says how a pass finds node n of row r, which is value `n * rows + r` of `input` if its padding is ignored.
/// A task with coordinates has `across` set already.
fn set_strides(task: &mut Task, pass: &Pass, input: &Array, has_coordinates: bool) {
    if !has_coordinates {
        task.across = input.columns as u32;
    }
    // Otherwise there is one row across, and the outer index runs along the input's row.
    let inner_runs_along_input = task.across as usize == input.columns;
    task.outer_stride = if inner_runs_along_input { input.pitch as u32 } else { 1 };
    task.inner_stride = 1;
    // With fewer rows than the input has columns, the nodes themselves run along its row.
    task.node_stride = (pass.rows / input.columns * input.pitch).max(1) as u32;
    task.plane_stride = input.plane() as u32;
    task.nodes = pass.nodes as u32;
}

impl Upload {
    pub fn clear(&mut self) {
        self.tasks.clear();
        self.sources.clear();
        self.tables.clear();
        self.launches.clear();
        self.patches.clear();
        self.series.clear();
        self.pairs = 0;
    }

    fn add_headers(&mut self, headers: Vec<u32>, task: &mut Task, lanes: usize) {
        task.headers = self.tables.len() as u32;
        self.tables.extend(headers);
        self.end_unit(lanes);
    }

    pub fn end_unit(&mut self, lanes: usize) {
        self.tables.resize(self.tables.len().next_multiple_of(lanes), 0);
    }
}
