//! Cuts a schedule into submissions of about a given size, which the host's threads write side by side.

use super::division::SUBMISSION_SOURCES;
use super::job::{Adds, Job};
use super::layout::Task;
use super::profile::Profile;
use super::schedule::Schedule;
use super::shader::Steps;
use super::task::Describer;
use super::upload::{Upload, Writer};
use crate::fields::amplitudes::Anchored;
use crate::fields::amplitudes::extended::SEGMENT_LOAD;
use crate::fields::targets::Evaluation;
use crate::message::Result;
use crate::parallel::locked;
use bytemuck::Zeroable;
use rayon::prelude::*;
use std::sync::Mutex;

/// A submission takes no further task once it holds this many bytes, or this many dispatches.
const MOST_BYTES: usize = SUBMISSION_SOURCES * size_of::<Anchored>();
const MOST_DISPATCHES: usize = 256;
/// Tasks under way may take a submission far past `MOST_BYTES`. Beyond this size it might outgrow a binding.
const OVERSIZE_BYTES: usize = 32 << 20;
const MOST_GROUPS: usize = 65_535;
/// More threads would each write too little of one submission to repay their waking.
const MOST_WRITERS: usize = 16;
/// An invocation takes more than one row only while it has no more than this many sources and nodes in all.
const DEEP_ROUNDS: usize = 256;
/// A point's fixed work, in pairs.
const POINT_PAIRS: usize = 4;

/// The dispatches of one submission.
#[derive(Default)]
pub struct Submission {
    pub tasks: Vec<Task>,
    pub launches: Vec<Launch>,
    /// The work, as if all of it were pairs.
    pub pairs: u64,
    /// The task of each workgroup, until they join the tables.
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

pub struct Feeder<'a> {
    describer: Describer<'a>,
    schedule: &'a Schedule<'a>,
    profile: &'a Profile,
    next: Position,
}

/// A place among the schedule's tasks.
#[derive(Clone, Copy, Default)]
struct Position {
    task: usize,
    /// Workgroups of that task that went in earlier submissions.
    groups_done: usize,
}

/// A submission while threads fill it.
struct Filling {
    submission: Submission,
    next: Position,
}

impl<'a> Feeder<'a> {
    pub fn new(evaluation: &'a Evaluation<'a>, schedule: &'a Schedule<'a>, profile: &'a Profile) -> Self {
        let describer = Describer { evaluation, lanes: profile.lanes, first_sum: schedule.result_floats };
        Self { describer, schedule, profile, next: Position::default() }
    }

    pub fn is_done(&self) -> bool {
        self.next.task == self.schedule.tasks.len()
    }

    /// The next tasks, up to about `pairs` of work. Refills `upload` for them, on the current rayon pool.
    pub fn feed(&mut self, pairs: u64, upload: &mut Upload) -> Result<Submission> {
        let threads = rayon::current_num_threads().min(MOST_WRITERS).min(self.schedule.tasks.len() - self.next.task);
        let (mut filled, bytes) = self.fill(pairs, upload.writers(threads))?;
        if bytes > OVERSIZE_BYTES && threads > 1 {
            filled = self.fill(pairs, upload.writers(1))?.0;
        }
        self.next = filled.next;
        Ok(filled.submission)
    }

    /// Fills one submission with these `writers`. Gives the submission, and the bytes of its upload.
    fn fill(&self, pairs: u64, mut writers: Vec<Writer<'_>>) -> Result<(Filling, usize)> {
        let filling = Mutex::new(Filling { submission: Submission::default(), next: self.next });
        let write = |writer: &mut Writer<'_>| loop {
            let bytes = writer.bytes();
            let Some((place, job, number)) = self.take_task(&mut locked(&filling), pairs, bytes) else { return Ok(()) };
            let described = self.describer.task(job, number, writer)?;
            let task = &mut locked(&filling).submission.tasks[place];
            *task = Task { first_group: task.first_group, depth: task.depth, ..described };
        };
        writers.par_iter_mut().with_max_len(1).try_for_each::<_, Result<()>>(write)?;

        let mut filling = filling.into_inner().expect("a writer's panic has come through already");
        let Submission { launches, group_tasks, .. } = &mut filling.submission;
        let start = writers[0].table(|tables| tables.append(group_tasks));
        launches.iter_mut().for_each(|launch| launch.group_tasks += start as usize);
        Ok((filling, writers[0].bytes()))
    }

    /// Launches as many workgroups of the next task as fit in the submission's `pairs`. Gives the task's place in the
    /// submission, its job and its number in the job; or None if the submission is full.
    fn take_task(&self, filling: &mut Filling, pairs: u64, uploaded_bytes: usize) -> Option<(usize, &Job<'a>, usize)> {
        let (Filling { submission, next }, Profile { lanes, group, .. }) = (filling, *self.profile);
        let Submission { tasks, launches, group_tasks, .. } = submission;
        let bytes = uploaded_bytes + size_of_val(&tasks[..]) + size_of_val(&group_tasks[..]);
        if submission.pairs >= pairs || bytes >= MOST_BYTES || launches.len() >= MOST_DISPATCHES {
            return None;
        }
        let (job, number) = *self.schedule.tasks.get(next.task)?;
        let (job, number) = (&self.schedule.jobs[job as usize], number as usize);
        let (rounds, stage) = (self.rounds(job, number), job.stage_of(number));
        let depth = (DEEP_ROUNDS / rounds.max(1)).clamp(1, self.profile.depth).min(job.sums.rows);
        let invocations = job.sums.rows.div_ceil(depth) * job.sums.pitch / lanes;
        let group_pairs = (group.min(invocations) * depth * lanes * (rounds + POINT_PAIRS)) as u64;

        let fits = |last: &Launch| (last.stage, last.steps) == (stage, job.steps) && last.groups < MOST_GROUPS;
        if !launches.last().is_some_and(fits) {
            launches.push(Launch { steps: job.steps, stage, group_tasks: group_tasks.len(), groups: 0 });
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
            true => Position { task: next.task + 1, groups_done: 0 },
            false => Position { groups_done: next.groups_done + groups, ..*next },
        };
        Some((tasks.len() - 1, job, number))
    }

    /// The work of one of a job's tasks at one point, in pairs.
    fn rounds(&self, job: &Job<'_>, number: usize) -> usize {
        let (wanted, costs) = (job.sources_of(number), &self.profile.costs);
        let of_terms = match &job.adds {
            Adds::Nothing | Adds::Carrier(_) => 0,
            Adds::PartialSums(count) => *count,
            Adds::Ground(_) => (costs.ground_pair / costs.pair) as usize * wanted.len(),
            Adds::Sources(load) => {
                let expansions = &load.summands.expansions[load.expansions(&wanted)];
                let of_expansions: usize = expansions.iter().map(|&(_, degree)| costs.expansion(degree).pairs).sum();
                let others = wanted.end.saturating_sub(wanted.start.max(load.first_dipole()));
                others + of_expansions + SEGMENT_LOAD * load.segments
            }
        };
        of_terms + job.parent.as_ref().map_or(0, |parent| parent.pass.nodes)
    }
}
