//! The `gpu` backend: carries out a plan with the compute shaders in `shaders/`, through wgpu.
//!
//! A tile's plan becomes a [`schedule`] of tasks, which is cut into queue [`submission`]s. Each tile in progress has a
//! [`slot`] of buffers and a thread, so one tile is read back while the next is computed. The host's work on each tile
//! is spread over the whole thread pool.

mod adapter;
mod allocation;
mod block_work;
mod budget;
mod cache;
mod choice;
mod compiler;
mod device;
mod device_files;
mod failure;
mod ground;
mod layout;
mod partition;
mod pipelines;
mod preprocessor;
mod profile;
mod readback;
mod schedule;
mod shader;
mod slot;
mod speed;
mod submission;
mod task;
mod task_set;
#[cfg(test)]
mod tests;
mod upload;

pub use adapter::Adapter;
pub use cache::cache_folder;
pub use choice::{denial, is_a_choice, is_left_to_us};
pub use compiler::Compiler;
pub use profile::Profile;
pub use speed::{LARGE_CARD, Speed};

use crate::fields::checks::sample::with_worst_cases;
use crate::fields::cpu::Cpu;
use crate::fields::plan::{Costs, Plan, Work};
use crate::fields::results::{Computed, TileView};
use crate::fields::targets::Evaluation;
use crate::fields::{Method, Options, Report, Verify};
use crate::message::{Error, Feature, Remedy, Result, Warning, WarningKind};
use crate::parallel::locked;
use budget::SubmissionBudget;
use device::Device;
use failure::{Failure, catching};
use profile::SOFTWARE;
use rayon::prelude::*;
use readback::ReadBack;
use schedule::Schedule;
use slot::Slot;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::time::Instant;

/// A region that needs more floats than this is halved. Even with a buffer's spare capacity, this many stay under the
/// 128 MiB limit of a binding.
const MOST_FLOATS: usize = 20 << 20;
/// A device that lacks the memory for this many points is treated as failed.
const FEWEST_POINTS: usize = 256;

pub struct Gpu {
    slots: Mutex<Vec<Slot>>,
    slot_freed: Condvar,
    slot_count: usize,
    device: Device,
    budget: SubmissionBudget,
    /// The most points in one region. This is lowered when the device runs out of memory.
    most_points: AtomicUsize,
    /// Warnings that this may not be the GPU that a scheduler gave the job, or that another GPU has no driver.
    pub warnings: Vec<Warning>,
    /// How long it took to load the drivers and to open the device.
    pub load_seconds: f64,
}

/// The threads and the options for the host's share of a tile's work.
#[derive(Clone, Copy)]
pub struct Host<'a> {
    pub pool: &'a rayon::ThreadPool,
    pub cpu: Cpu,
    pub method: Method,
    pub verify: Verify,
    pub trial: Option<Trial>,
}

/// How the self-test drives a device. A trial plans with a software driver's costs, which choose every fast method even
/// for small cases.
#[derive(Clone, Copy)]
pub struct Trial {
    pub submission_pairs: u64,
}

impl Gpu {
    /// Opens the GPU that `options` select. None if they let hertzian decide and there is no hardware GPU.
    pub fn open(options: &Options) -> Result<Option<Arc<Self>>> {
        let began = Instant::now();
        let open = || {
            let Some(((adapter, handle), warnings)) = choice::choose(options)? else { return Ok(None) };
            let device = Device::open(adapter, &handle, options)?;
            // GL has one context, which threads would only queue for.
            let slot_count = if device.adapter.api == "Gl" { 1 } else { device.profile.slots };
            Ok(Some(Arc::new(Self {
                slots: Mutex::new((0..slot_count).map(|_| Slot::default()).collect()),
                slot_freed: Condvar::new(),
                slot_count,
                budget: SubmissionBudget::new(device.profile.first_submission),
                device,
                most_points: AtomicUsize::new(usize::MAX),
                warnings,
                load_seconds: began.elapsed().as_secs_f64(),
            })))
        };
        let crashed = |why| {
            Error::device(format!("the GPU driver failed to start: {why}"))
                .help(Remedy::from("use ") + Feature::CpuBackend)
        };
        catching(open).map_err(crashed)?
    }

    pub fn adapter(&self) -> &Adapter {
        &self.device.adapter
    }

    pub fn costs(&self) -> &Costs {
        &self.device.profile.costs
    }

    /// An estimate of the time that a job's kernels take to compile.
    pub fn compile_seconds(&self) -> f64 {
        self.adapter().compiler.seconds()
    }

    pub fn works(&self) -> bool {
        self.device.check().is_ok()
    }

    pub fn failure(&self) -> &Failure {
        &self.device.failure
    }

    /// How many tiles can be in progress at once.
    pub fn slot_count(&self) -> usize {
        self.slot_count
    }

    /// Fills `view`, in halves if it needs too much memory. Returns the work done, and what is left for the checks.
    pub fn compute(
        &self,
        evaluation: &Evaluation<'_>,
        host: Host<'_>,
        mut view: TileView<'_>,
        report: &mut Report,
    ) -> Result<(Work, Computed)> {
        let region = view.region();
        if region.points() <= self.most_points.load(Relaxed)
            && let Some(done) = self.compute_whole(evaluation, host, view.reborrow(), report)?
        {
            return Ok(done);
        }
        if region.points() <= FEWEST_POINTS {
            return Err(self.device.fail("it is out of memory, even for the smallest tiles"));
        }
        let axis = (0..3).rev().max_by_key(|&a| region.shape[a]).unwrap_or(0);
        let [first, second] = view.split(axis, region.shape[axis] / 2);
        let (first, second) =
            (self.compute(evaluation, host, first, report)?, self.compute(evaluation, host, second, report)?);
        Ok((first.0 + second.0, first.1.and(second.1)))
    }

    /// Fills `view` without splitting it. None if the region needs too much memory.
    fn compute_whole(
        &self,
        evaluation: &Evaluation<'_>,
        host: Host<'_>,
        mut view: TileView<'_>,
        report: &mut Report,
    ) -> Result<Option<(Work, Computed)>> {
        let (began, region, profile) = (Instant::now(), view.region(), &self.device.profile);
        let (plan, schedule) = host.pool.install(|| {
            let plan =
                Plan::new(evaluation, region, host.method, &host.trial.map_or(profile.costs, |_| SOFTWARE.costs));
            let schedule = Schedule::new(evaluation, &plan, profile);
            schedule.expansions().par_iter().try_for_each(|cluster| evaluation.coefficients(cluster).map(drop))?;
            Ok::<_, Error>((plan, schedule))
        })?;
        report.gpu_seconds.prepare += began.elapsed().as_secs_f64();
        if schedule.floats() > MOST_FLOATS {
            return Ok(None);
        }

        let mut store = |floats: &[f32]| {
            let read_back = ReadBack { evaluation, plan: &plan, cpu: host.cpu, floats, results: &schedule.results };
            host.pool.install(|| read_back.store(view.reborrow()))
        };
        let fixed_budget = host.trial.map(|trial| SubmissionBudget::fixed(trial.submission_pairs));
        let budget = fixed_budget.as_ref().unwrap_or(&self.budget);
        let stored = match schedule.task_sets.is_empty() {
            true => Some(store(&[])),
            false => self
                .with_slot(|slot| slot.run((&self.device, budget, host.pool), evaluation, &schedule, report, store))?,
        };
        let Some(computed) = stored else {
            self.most_points.fetch_min(region.points() - 1, Relaxed);
            let cause = format!("{} ran out of memory, so it works on smaller tiles", self.adapter().name);
            report.extend([Warning::new(WarningKind::Device, cause).help("close other programs that use it")]);
            return Ok(None);
        };

        Ok(Some(with_worst_cases(evaluation, &plan, host.verify, computed)))
    }

    fn with_slot<T>(&self, work: impl FnOnce(&mut Slot) -> Result<Option<T>>) -> Result<Option<T>> {
        let slots = locked(&self.slots);
        let free = self.slot_freed.wait_while(slots, |slots| slots.is_empty());
        let mut slot = free.unwrap_or_else(PoisonError::into_inner).pop().unwrap_or_default();
        let outcome = self.device.guarded(|| self.device.check().and_then(|()| work(&mut slot)));
        if !matches!(outcome, Ok(Some(_))) {
            // Drop the slot's buffers: they may still be in use, or hold the memory that the device lacks.
            slot = Slot::default();
        }
        locked(&self.slots).push(slot);
        self.slot_freed.notify_one();
        outcome
    }
}
