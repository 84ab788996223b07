//! The choice of a backend, and the steps that every tile goes through.

use super::canvas::Canvas;
use super::contact::Contacts;
use super::cpu::{self, Cpu};
use super::fault::Fault;
use super::gpu::{AdapterSummary, Gpu};
use super::memory::Floats;
use super::plan::{Plan, Work};
use super::problem::{Problem, Request};
use super::{Backend, Options, Report, reference, settle, verify};
use crate::error::{Error, ErrorKind, Result};
use crate::limits;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex, OnceLock};
use std::time::Instant;

/// Computes fields. It keeps its device, shaders and threads, so make one and use it often.
///
/// It can be shared between threads.
pub struct Solver {
    options: Options,
    pool: rayon::ThreadPool,
    stop: Arc<AtomicBool>,
    pub(super) cpu: Cpu,
    gpu: Option<Gpu>,
    /// Why `auto` does not use its GPU, once it does not.
    hand_over: OnceLock<String>,
    fault: Option<Fault>,
    /// Tile buffers that no stream is using.
    pub(super) spare: Mutex<Vec<Floats>>,
}

// A caller's `catch_unwind` may hold a solver: a panic leaves nothing in it half changed.
impl std::panic::RefUnwindSafe for Solver {}
impl std::panic::UnwindSafe for Solver {}

impl std::fmt::Debug for Solver {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Solver").field("backend", &self.backend()).finish_non_exhaustive()
    }
}

impl Solver {
    /// Starts the backend that `options` choose.
    pub fn new(options: &Options) -> Result<Self> {
        if let Some(threads) = options.threads.filter(|threads| !(1..=limits::THREADS).contains(threads)) {
            return Err(Error::input(format!("the number of threads must be 1 to {}, not {threads}", limits::THREADS))
                .remedy("leave it out to use every core"));
        }
        let pool =
            rayon::ThreadPoolBuilder::new().num_threads(options.threads.unwrap_or(0)).build().map_err(|error| {
                Error::device(format!("cannot start the threads: {error}")).remedy("ask for fewer with --threads")
            })?;
        let (fault, hand_over) = (Fault::injected(), OnceLock::new());
        let gpu = match options.backend {
            Backend::Cpu | Backend::Reference => None,
            Backend::Gpu => Gpu::open(options, fault)?,
            Backend::Auto => match Gpu::open(options, fault) {
                // An adapter that was asked for by name is the user's choice, not ours to overrule.
                Err(error) if options.adapter.is_none() => {
                    hand_over.get_or_init(|| hand_over_warning(&error));
                    None
                }
                opened => opened?,
            },
        };
        let (stop, spare) = Default::default();
        Ok(Self { options: options.clone(), pool, stop, cpu: Cpu::new(), gpu, hand_over, fault, spare })
    }

    /// The backend in use; never `Auto`.
    pub fn backend(&self) -> Backend {
        match (self.gpu(), self.options.backend) {
            (Some(_), _) => Backend::Gpu,
            (None, Backend::Reference) => Backend::Reference,
            (None, _) => Backend::Cpu,
        }
    }

    pub(crate) fn adapter(&self) -> Option<AdapterSummary> {
        self.gpu().map(|gpu| gpu.summary().clone())
    }

    /// The threads that `--threads` allows, for other parallel work to share.
    pub(crate) fn pool(&self) -> &rayon::ThreadPool {
        &self.pool
    }

    /// Once this flag is set, evaluations end promptly with `ErrorKind::Interrupted`.
    pub(crate) fn stop_flag(&self) -> &Arc<AtomicBool> {
        &self.stop
    }

    /// Does `work`, and does it again from the start if it failed because the GPU of `auto` gave up meanwhile.
    /// Every use of [`Self::run`] belongs inside this.
    pub(crate) fn retrying<T>(&self, mut work: impl FnMut() -> Result<T>) -> Result<T> {
        let began_on_gpu = self.gpu().is_some();
        match work() {
            Err(error) if began_on_gpu && self.gpu().is_none() && is_backend_fault(&error) => work(),
            outcome => outcome,
        }
    }

    pub(super) fn gpu(&self) -> Option<&Gpu> {
        self.gpu.as_ref().filter(|_| self.hand_over.get().is_none())
    }

    pub(super) fn problem<'a>(&'a self, request: Request<'a>) -> Problem<'a> {
        let mut problem = Problem::new(request, &self.stop);
        if self.fault == Some(Fault::WrongKernel) && self.gpu.is_none() {
            problem.wave.factors[1] *= -1.0;
            problem.wave.plain = false;
        }
        problem
    }

    /// The report of an evaluation on `gpu`, or on the host, before its first tile.
    pub(super) fn report(&self, gpu: Option<&Gpu>) -> Report {
        Report {
            backend: if gpu.is_some() { Backend::Gpu } else { self.backend() },
            adapter: gpu.map(|gpu| gpu.summary().name.clone()),
            warnings: self.hand_over.get().cloned().into_iter().collect(),
            ..Report::default()
        }
    }

    /// Fills `canvas` with verified values. With a `gpu`, this must not run on the pool, which it would block.
    pub(super) fn tile(&self, problem: &Problem<'_>, gpu: Option<&Gpu>, canvas: Canvas<'_>) -> Result<Report> {
        let Some(gpu) = gpu else { return self.pool.install(|| self.tile_on_host(problem, canvas)) };
        self.tile_on_gpu(problem, gpu, canvas).inspect_err(|error| {
            if self.options.backend == Backend::Auto && is_backend_fault(error) {
                self.hand_over.get_or_init(|| hand_over_warning(error));
            }
        })
    }

    fn tile_on_host(&self, problem: &Problem<'_>, mut canvas: Canvas<'_>) -> Result<Report> {
        let (region, mut report) = (canvas.region(), self.report(None));
        if self.options.backend == Backend::Reference {
            reference::compute(problem, &mut canvas)?;
            let contacts = Contacts::find(problem, region);
            settle::mark(problem, &contacts, false, &mut canvas)?;
            report.pairs_summed = region.points() as u64 * problem.model.radiators.len() as u64;
            (report.points, report.on_source) = (region.points() as u64, contacts.on_source.len() as u64);
            return Ok(report);
        }
        let plan = Plan::new(problem, region, self.options.method, &cpu::COSTS);
        let finite = self.cpu.compute(problem, &plan, canvas.reborrow())?;
        if matches!(plan, Plan::Scatter(_)) {
            settle::bury(problem, &mut canvas);
        }
        let work = plan.work().with_output(region.points() * problem.width(), &cpu::COSTS);
        self.conclude(problem, work, finite, &mut canvas, &mut report)?;
        Ok(report)
    }

    fn tile_on_gpu(&self, problem: &Problem<'_>, gpu: &Gpu, mut canvas: Canvas<'_>) -> Result<Report> {
        let mut report = self.report(Some(gpu));
        let host = super::gpu::Host { pool: &self.pool, cpu: self.cpu, method: self.options.method };
        let (work, finite) = gpu.compute(problem, host, canvas.reborrow(), &mut report)?;
        let began = Instant::now();
        self.pool.install(|| self.conclude(problem, work, finite, &mut canvas, &mut report))?;
        report.gpu_seconds.verify += began.elapsed().as_secs_f64();
        Ok(report)
    }

    /// Settles and verifies a tile that a fast backend has computed.
    fn conclude(
        &self,
        problem: &Problem<'_>,
        work: Work,
        finite: bool,
        canvas: &mut Canvas<'_>,
        report: &mut Report,
    ) -> Result<()> {
        let region = canvas.region();
        let device = report.adapter.as_deref().unwrap_or("the cpu backend");
        let blame = |error| verify::blame(error, device);
        let contacts = Contacts::find(problem, region);
        let finite = settle::graze(problem, self.cpu, &contacts, canvas)? && finite;
        settle::mark(problem, &contacts, finite, canvas).map_err(blame)?;
        let offsets = verify::choose(problem, self.options.verify, region, work.cost, &contacts.on_source);
        report.worst_error = verify::compare(problem, canvas, &offsets).map_err(blame)?;

        report.points = region.points() as u64;
        report.on_source = contacts.on_source.len() as u64;
        report.verified_points = offsets.len() as u64;
        report.pairs_summed = work.pairs;
        if report.backend == Backend::Gpu {
            report.points_on_host = report.points.min(report.points_on_host + contacts.grazing.len() as u64);
        }
        Ok(())
    }
}

fn is_backend_fault(error: &Error) -> bool {
    matches!(error.kind(), ErrorKind::Device | ErrorKind::Verification)
}

fn hand_over_warning(error: &Error) -> String {
    format!("the cpu backend takes over from the GPU: {}. To skip the GPU, pass --backend cpu", error.cause())
}
