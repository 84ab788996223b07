//! The `gpu` backend: carries out a plan with the shaders in `shaders/`.
//!
//! Several threads each take a tile through a slot, so one tile is read back while the next is computed.

mod adapter;
mod allocation;
mod cache;
mod choice;
mod compiler;
mod device;
mod failure;
mod feeder;
mod ground;
mod job;
mod layout;
mod pace;
mod pipelines;
mod profile;
mod readback;
mod schedule;
mod shader;
mod slot;
#[cfg(test)]
mod tests;
mod upload;

pub use adapter::Adapter;
pub use choice::is_a_choice;
pub use profile::CARD;

use super::computed::Computed;
use super::cpu::Cpu;
use super::plan::{Costs, Plan, Work};
use super::problem::Problem;
use super::sample::with_doubts;
use super::view::View;
use super::{Method, Options, Report, Verify};
use crate::error::{Error, Result};
use crate::parallel::locked;
use device::Device;
use failure::{Failure, catching};
use pace::Pace;
use rayon::prelude::*;
use readback::ReadBack;
use schedule::Schedule;
use slot::Slot;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::time::Instant;

/// A region that needs more memory than this is halved. With room to grow, it stays under the 128 MiB of a binding.
const MOST_FLOATS: usize = 20 << 20;
/// A device without the memory for this many points is no use.
const FEWEST_POINTS: usize = 256;

pub struct Gpu {
    slots: Mutex<Vec<Slot>>,
    slot_freed: Condvar,
    slot_count: usize,
    device: Device,
    pace: Pace,
    /// Lowered when the device runs out of memory.
    most_points: AtomicUsize,
    /// A warning if this may not be the GPU that a scheduler gave the job.
    pub doubt: Option<String>,
}

/// The host's part in a tile.
#[derive(Clone, Copy)]
pub struct Host<'a> {
    pub pool: &'a rayon::ThreadPool,
    pub cpu: Cpu,
    pub method: Method,
    pub verify: Verify,
}

impl Gpu {
    /// None if `options` leave the choice to us and there is no hardware.
    pub fn open(options: &Options) -> Result<Option<Arc<Self>>> {
        let open = || {
            let Some(((adapter, handle), doubt)) = choice::choose(options)? else { return Ok(None) };
            let device = Device::open(adapter, &handle, options)?;
            // GL has one context, which threads would only queue for.
            let slot_count = if device.adapter.api == "Gl" { 1 } else { device.profile.slots };
            Ok(Some(Arc::new(Self {
                slots: Mutex::new((0..slot_count).map(|_| Slot::default()).collect()),
                slot_freed: Condvar::new(),
                slot_count,
                pace: Pace::new(device.profile.first_submission),
                device,
                most_points: AtomicUsize::new(usize::MAX),
                doubt,
            })))
        };
        let crashed = |why| Error::device(format!("the GPU driver failed to start: {why}")).help("use `Backend::Cpu`");
        catching(open).map_err(crashed)?
    }

    pub fn adapter(&self) -> &Adapter {
        &self.device.adapter
    }

    pub fn costs(&self) -> &Costs {
        &self.device.profile.costs
    }

    /// What it is expected to take before it computes anything.
    pub fn start_seconds(&self) -> f64 {
        self.adapter().compiler.start_seconds()
    }

    pub fn failure(&self) -> &Failure {
        &self.device.failure
    }

    /// How many tiles it can have under way.
    pub fn slot_count(&self) -> usize {
        self.slot_count
    }

    /// Fills `view`. Gives the work that it took.
    pub fn compute(
        &self,
        problem: &Problem<'_>,
        host: Host<'_>,
        mut view: View<'_>,
        report: &mut Report,
    ) -> Result<(Work, Computed)> {
        let region = view.region();
        if region.points() <= self.most_points.load(Relaxed)
            && let Some(done) = self.compute_whole(problem, host, view.reborrow(), report)?
        {
            return Ok(done);
        }
        if region.points() <= FEWEST_POINTS {
            return Err(self.device.fail("it is out of memory, even for the smallest tiles"));
        }
        let axis = (0..3).rev().max_by_key(|&a| region.shape[a]).unwrap_or(0);
        let [first, second] = view.split(axis, region.shape[axis] / 2);
        let (first, second) =
            (self.compute(problem, host, first, report)?, self.compute(problem, host, second, report)?);
        Ok((first.0 + second.0, first.1.and(second.1)))
    }

    /// None if the region needs too much memory.
    fn compute_whole(
        &self,
        problem: &Problem<'_>,
        host: Host<'_>,
        mut view: View<'_>,
        report: &mut Report,
    ) -> Result<Option<(Work, Computed)>> {
        let (began, region, profile) = (Instant::now(), view.region(), &self.device.profile);
        let plan = host.pool.install(|| Plan::new(problem, region, host.method, &profile.costs));
        let schedule = Schedule::new(problem, &plan, profile.lanes);
        let series = schedule.series();
        if !series.is_empty() {
            host.pool.install(|| series.par_iter().try_for_each(|cluster| problem.coefficients(cluster).map(drop)))?;
        }
        report.gpu_seconds.prepare += began.elapsed().as_secs_f64();
        if schedule.floats() > MOST_FLOATS {
            return Ok(None);
        }

        let mut store = |floats: &[f32]| {
            ReadBack { problem, plan: &plan, cpu: host.cpu, floats, results: schedule.results.iter() }
                .store(view.reborrow())
        };
        let stored = match schedule.jobs.is_empty() {
            true => Some(store(&[])),
            false => self.with_slot(|slot| {
                slot.run((&self.device, &self.pace, host.pool), problem, &schedule, &mut report.gpu_seconds, store)
            })?,
        };
        let Some(computed) = stored else {
            self.most_points.fetch_min(region.points() - 1, Relaxed);
            let name = &self.adapter().name;
            report.warnings = vec![format!(
                "{name} ran out of memory, so it works on smaller tiles; close other programs that use it"
            )];
            return Ok(None);
        };

        Ok(Some(with_doubts(problem, &plan, host.verify, computed)))
    }

    fn with_slot<T>(&self, work: impl FnOnce(&mut Slot) -> Result<Option<T>>) -> Result<Option<T>> {
        let slots = locked(&self.slots);
        let free = self.slot_freed.wait_while(slots, |slots| slots.is_empty());
        let mut slot = free.unwrap_or_else(PoisonError::into_inner).pop().unwrap_or_default();
        let outcome = self.device.guarded(|| self.device.check().and_then(|()| work(&mut slot)));
        if !matches!(outcome, Ok(Some(_))) {
            // Its buffers may still be in use, or be the memory that is short.
            slot = Slot::default();
        }
        locked(&self.slots).push(slot);
        self.slot_freed.notify_one();
        outcome
    }
}
