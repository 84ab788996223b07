//! Cuts a schedule into queue submissions of about a given size. The host's threads write each submission in parallel.

use super::layout::Task;
use super::partition::SUBMISSION_SOURCES;
use super::profile::Profile;
use super::schedule::Schedule;
use super::shader::Steps;
use super::task::TaskEncoder;
use super::task_set::{Addends, TaskSet};
use super::upload::{Upload, Writer};
use crate::fields::amplitudes::Anchored;
use crate::fields::amplitudes::extended::SEGMENT_COST_IN_NODES;
use crate::fields::targets::Evaluation;
use crate::message::Result;
use crate::parallel::locked;
use bytemuck::Zeroable;
use rayon::prelude::*;
use std::sync::Mutex;

/// A submission takes no further task once it holds this many bytes, or this many dispatches.
const MOST_BYTES: usize = SUBMISSION_SOURCES * size_of::<Anchored>();
const MOST_DISPATCHES: usize = 256;
/// Tasks that are being written may take a submission far past `MOST_BYTES`. Beyond this size it might outgrow a
/// binding, so it is written again by one thread.
const OVERSIZE_BYTES: usize = 32 << 20;
const MOST_GROUPS: usize = 65_535;
/// With more threads than this, each would write too little of a submission to be worth waking.
const MOST_WRITERS: usize = 16;
/// An invocation takes several rows only if their sources and interpolation nodes number no more than this in all.
const MOST_PAIRS_PER_LANE: usize = 256;
/// The fixed work at each point, counted in source-point pairs.
const POINT_PAIRS: usize = 4;

/// The dispatches of one submission.
#[derive(Default)]
pub struct Submission {
    pub tasks: Vec<Task>,
    pub launches: Vec<Launch>,
    /// The submission's work, as the equivalent number of source-point pairs.
    pub pairs: u64,
    /// The task of each workgroup. These are appended to the tables once the submission is full.
    group_tasks: Vec<u32>,
}

/// One dispatch.
pub struct Launch {
    pub steps: Steps,
    stage: usize,
    /// The word of the tables at which the task numbers of its workgroups start.
    pub group_tasks: usize,
    pub groups: usize,
}

/// Yields a schedule's submissions one after another.
pub struct SubmissionBuilder<'a> {
    encoder: TaskEncoder<'a>,
    schedule: &'a Schedule<'a>,
    profile: &'a Profile,
    next: TaskCursor,
}

/// How far submissions have got through the schedule's tasks.
#[derive(Clone, Copy, Default)]
struct TaskCursor {
    task: usize,
    /// How many workgroups of `task` went in earlier submissions.
    groups_done: usize,
}

/// A submission while threads fill it.
struct PartialSubmission {
    submission: Submission,
    next: TaskCursor,
}

impl<'a> SubmissionBuilder<'a> {
    pub fn new(evaluation: &'a Evaluation<'a>, schedule: &'a Schedule<'a>, profile: &'a Profile) -> Self {
        let encoder = TaskEncoder { evaluation, lanes: profile.lanes, first_sum: schedule.result_floats };
        Self { encoder, schedule, profile, next: TaskCursor::default() }
    }

    pub fn is_done(&self) -> bool {
        self.next.task == self.schedule.tasks.len()
    }

    /// Builds a submission of the next tasks, up to about `pairs` of work. Refills `upload` for it, on the current
    /// rayon pool.
    pub fn next_submission(&mut self, pairs: u64, upload: &mut Upload) -> Result<Submission> {
        let threads = rayon::current_num_threads().min(MOST_WRITERS).min(self.schedule.tasks.len() - self.next.task);
        let (mut filled, bytes) = self.fill(pairs, upload.writers(threads))?;
        if bytes > OVERSIZE_BYTES && threads > 1 {
            filled = self.fill(pairs, upload.writers(1))?.0;
        }
        self.next = filled.next;
        Ok(filled.submission)
    }

    /// Fills one submission with these `writers`. Returns the submission, and the size of its upload in bytes.
    fn fill(&self, pairs: u64, mut writers: Vec<Writer<'_>>) -> Result<(PartialSubmission, usize)> {
        let partial = Mutex::new(PartialSubmission { submission: Submission::default(), next: self.next });
        let write = |writer: &mut Writer<'_>| loop {
            let bytes = writer.bytes();
            let Some((place, task_set, number)) = self.take_task(&mut locked(&partial), pairs, bytes) else {
                return Ok(());
            };
            let encoded = self.encoder.task(task_set, number, writer)?;
            let task = &mut locked(&partial).submission.tasks[place];
            *task = Task { first_group: task.first_group, depth: task.depth, ..encoded };
        };
        writers.par_iter_mut().with_max_len(1).try_for_each::<_, Result<()>>(write)?;

        let mut partial = partial.into_inner().expect("a writer's panic has come through already");
        let Submission { launches, group_tasks, .. } = &mut partial.submission;
        let start = writers[0].table(|tables| tables.append(group_tasks));
        launches.iter_mut().for_each(|launch| launch.group_tasks += start as usize);
        Ok((partial, writers[0].bytes()))
    }

    /// Adds as many workgroups of the next task as fit in the submission's `pairs`. Returns the task's index in the
    /// submission, its task set and its number in that set; or None if the submission is full.
    fn take_task(
        &self,
        partial: &mut PartialSubmission,
        pairs: u64,
        uploaded_bytes: usize,
    ) -> Option<(usize, &TaskSet<'a>, usize)> {
        let (PartialSubmission { submission, next }, Profile { lanes, group, .. }) = (partial, *self.profile);
        let Submission { tasks, launches, group_tasks, .. } = submission;
        let bytes = uploaded_bytes + size_of_val(&tasks[..]) + size_of_val(&group_tasks[..]);
        if submission.pairs >= pairs || bytes >= MOST_BYTES || launches.len() >= MOST_DISPATCHES {
            return None;
        }
        let (task_set, number) = *self.schedule.tasks.get(next.task)?;
        let (task_set, number) = (&self.schedule.task_sets[task_set as usize], number as usize);
        let (pairs_per_point, stage) = (self.pairs_per_point(task_set, number), task_set.stage_of(number));
        let depth = (MOST_PAIRS_PER_LANE / pairs_per_point.max(1)).clamp(1, self.profile.depth).min(task_set.sums.rows);
        let invocations = task_set.sums.rows.div_ceil(depth) * task_set.sums.pitch / lanes;
        let group_pairs = (group.min(invocations) * depth * lanes * (pairs_per_point + POINT_PAIRS)) as u64;

        let fits = |last: &Launch| (last.stage, last.steps) == (stage, task_set.steps) && last.groups < MOST_GROUPS;
        if !launches.last().is_some_and(fits) {
            launches.push(Launch { steps: task_set.steps, stage, group_tasks: group_tasks.len(), groups: 0 });
        }
        let launch = launches.last_mut().expect("one was just pushed");
        let left = invocations.div_ceil(group) - next.groups_done;
        let affordable = (pairs - submission.pairs).div_ceil(group_pairs);
        let groups = (left.min(MOST_GROUPS - launch.groups) as u64).min(affordable) as usize;
        let first_group = (launch.groups as u32).wrapping_sub(next.groups_done as u32);
        launch.groups += groups;
        group_tasks.extend(std::iter::repeat_n(tasks.len() as u32, groups));
        tasks.push(Task { first_group, depth: depth as u32, ..Task::zeroed() });
        submission.pairs += groups as u64 * group_pairs;
        *next = match groups == left {
            true => TaskCursor { task: next.task + 1, groups_done: 0 },
            false => TaskCursor { groups_done: next.groups_done + groups, ..*next },
        };
        Some((tasks.len() - 1, task_set, number))
    }

    /// The work that task `number` of a set does at one point, counted in source-point pairs.
    fn pairs_per_point(&self, task_set: &TaskSet<'_>, number: usize) -> usize {
        let (wanted, costs) = (task_set.sources_of(number), &self.profile.costs);
        let of_terms = match &task_set.addends {
            Addends::Nothing | Addends::Carrier(_) => 0,
            Addends::PartialSums(count) => *count,
            Addends::Ground(_) => (costs.ground_pair / costs.pair) as usize * wanted.len(),
            Addends::Sources(medium_sources) => {
                let expansions = &medium_sources.summands.expansions[medium_sources.expansions(&wanted)];
                let of_expansions: usize = expansions.iter().map(|&(_, degree)| costs.expansion(degree).pairs).sum();
                let others = wanted.end.saturating_sub(wanted.start.max(medium_sources.first_dipole()));
                others + of_expansions + SEGMENT_COST_IN_NODES * medium_sources.segments
            }
        };
        of_terms + task_set.parent.as_ref().map_or(0, |parent| parent.pass.nodes)
    }
}
