//! Cuts a schedule into submissions of about a given size.

use super::job::{Adds, Job, SERIES_SOURCES};
use super::layout::Task;
use super::profile::Profile;
use super::schedule::Schedule;
use super::upload::{Launch, TaskWriter, Upload};
use crate::error::Result;
use crate::fields::parts::SEGMENT_LOAD;
use crate::fields::problem::Problem;

/// A submission ends once it holds this many bytes, or this many dispatches.
const MOST_BYTES: usize = 4 << 20;
const MOST_DISPATCHES: usize = 256;
const MOST_GROUPS: usize = 65_535;
/// An invocation takes more than one row only while it has no more than this many sources and nodes in all.
const DEEP_ROUNDS: usize = 256;
/// A point's fixed work, in pairs.
const POINT_PAIRS: usize = 4;

pub struct Feeder<'a> {
    writer: TaskWriter<'a>,
    profile: &'a Profile,
    stage: usize,
    /// The jobs with a task at this stage that is not yet uploaded, the next one last.
    waiting: Vec<&'a Job<'a>>,
    /// The jobs whose chains go on to the next stage.
    continuing: Vec<&'a Job<'a>>,
    /// The jobs that start at later stages.
    later: &'a [Job<'a>],
    /// Workgroups of the next task that went in earlier uploads.
    groups_done: usize,
}

impl<'a> Feeder<'a> {
    pub fn new(problem: &'a Problem<'a>, schedule: &'a Schedule<'a>, profile: &'a Profile) -> Self {
        let (waiting, continuing, later) = (Vec::new(), Vec::new(), &schedule.jobs[..]);
        let writer = TaskWriter { problem, lanes: profile.lanes, first_sum: schedule.result_floats };
        let mut feeder = Self { writer, profile, stage: 0, waiting, continuing, later, groups_done: 0 };
        feeder.enter_stage();
        feeder
    }

    pub fn is_done(&self) -> bool {
        self.waiting.is_empty()
    }

    /// Refills `upload` with the next tasks, up to about `pairs` of work.
    pub fn feed(&mut self, pairs: u64, upload: &mut Upload) -> Result<()> {
        upload.clear();
        while let Some(&job) = self.waiting.last() {
            let bytes = size_of_val(&upload.sources[..]) + size_of_val(&upload.tasks[..]) + 4 * upload.tables.len();
            if upload.pairs >= pairs || bytes >= MOST_BYTES || upload.launches.len() >= MOST_DISPATCHES {
                break;
            }
            if self.add_groups(job, pairs - upload.pairs, upload)? {
                self.waiting.pop();
                if self.stage + 1 < job.stage + job.chain {
                    self.continuing.push(job);
                }
                if self.waiting.is_empty() {
                    self.stage += 1;
                    self.enter_stage();
                }
            }
        }
        upload.launches.iter_mut().for_each(|launch| launch.group_tasks += upload.tables.len());
        upload.tables.append(&mut upload.group_tasks);
        upload.end_unit(self.profile.lanes);
        Ok(())
    }

    fn enter_stage(&mut self) {
        let starting;
        (starting, self.later) = self.later.split_at(self.later.partition_point(|job| job.stage <= self.stage));
        self.waiting.extend(self.continuing.drain(..).chain(starting));
        self.waiting.sort_by_key(|job| job.steps);
        self.waiting.reverse();
    }

    /// Adds as many of a task's workgroups as fit in `pairs`. Says whether those were its last.
    fn add_groups(&mut self, job: &Job<'_>, pairs: u64, upload: &mut Upload) -> Result<bool> {
        let Profile { lanes, group, costs, .. } = *self.profile;
        let wanted = job.sources_at(self.stage);
        let sources = match &job.adds {
            Adds::Nothing | Adds::Carrier(_) => 0,
            Adds::Ground(_) => (costs.ground_pair / costs.pair) as usize * wanted.len(),
            Adds::Sources(load) => {
                let series = &load.summands.series[load.series(&wanted)];
                let of_series: usize = series.iter().map(|&(_, degree)| costs.series(degree).pairs).sum();
                wanted.len() - SERIES_SOURCES * series.len() + of_series + SEGMENT_LOAD * load.segments
            }
        };
        let rounds = sources + job.parent.as_ref().map_or(0, |parent| parent.pass.nodes);
        let depth = (DEEP_ROUNDS / rounds.max(1)).clamp(1, self.profile.depth).min(job.sums.rows);
        let invocations = job.sums.rows.div_ceil(depth) * job.sums.pitch / lanes;
        let group_pairs = (group.min(invocations) * depth * lanes * (rounds + POINT_PAIRS)) as u64;

        let fits = |last: &Launch| (last.stage, last.steps) == (self.stage, job.steps) && last.groups < MOST_GROUPS;
        if !upload.launches.last().is_some_and(fits) {
            let (stage, group_tasks) = (self.stage, upload.group_tasks.len());
            upload.launches.push(Launch { steps: job.steps, stage, group_tasks, groups: 0 });
        }
        let task = self.writer.task(job, self.stage, upload)?;
        let launch = upload.launches.last_mut().expect("one was just pushed");
        let left = invocations.div_ceil(group) - self.groups_done;
        let groups = (left.min(MOST_GROUPS - launch.groups) as u64).min(pairs.div_ceil(group_pairs)) as usize;
        let first_group = (launch.groups as u32).wrapping_sub(self.groups_done as u32);
        launch.groups += groups;
        upload.group_tasks.extend(std::iter::repeat_n(upload.tasks.len() as u32, groups));
        upload.tasks.push(Task { first_group, depth: depth as u32, ..task });
        upload.pairs += groups as u64 * group_pairs;
        self.groups_done = if groups == left { 0 } else { self.groups_done + groups };
        Ok(groups == left)
    }
}
