//! The [`Solver`], which owns the threads and the device, and takes each tile through planning, summing and checking.

use crate::control::{Cancel, Progress, counting};
use crate::fault::Fault;
use crate::fields::checks::{Singular, finish, sample, total, verify};
use crate::fields::choice::{Choice, Devices, Starter};
use crate::fields::cpu::{self, Cpu};
use crate::fields::geometry::MANY_DIPOLES;
use crate::fields::gpu::{Adapter, Gpu, Trial};
use crate::fields::plan::{Plan, Work};
use crate::fields::results::{Computed, TileView};
use crate::fields::targets::{Evaluation, Request};
use crate::fields::{Backend, Method, Options, Report, Verify, reference};
use crate::grid::Region;
use crate::limits;
use crate::memory::Floats;
use crate::message::{Error, ErrorKind, Result, Warning};
use crate::parallel::{locked, no_thread};
use std::sync::{Arc, Mutex};
use std::time::Instant;

/// Computes fields. A solver keeps its device, shaders and threads, so make one and use it often.
///
/// It can be shared between threads, and its clones share the device, the shaders and the threads.
#[derive(Clone)]
pub struct Solver {
    options: Options,
    pool: Arc<rayon::ThreadPool>,
    pub(in crate::fields) cpu: Cpu,
    pub(in crate::fields) devices: Arc<Devices>,
    trial: Option<Trial>,
    /// Whether a real ground is read from its table even where integrals would be quicker, as tests of the kernels need.
    pub(in crate::fields) always_tabulates: bool,
    /// Tile buffers that no stream is using.
    pub(in crate::fields) spare: Arc<Mutex<Vec<Floats>>>,
    pub(crate) cancel: Cancel,
    watcher: Option<Arc<dyn Fn(Progress) + Send + Sync>>,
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
        Self::start(options, None, |start| start())
    }

    /// A solver for about this many `evaluations`. [`Backend::Auto`] then starts a GPU only at the first evaluation
    /// that would repay its share of the start-up time, and until then reports the backend `Cpu`.
    ///
    /// `starter` must call the function that it is given, which loads the drivers. It can mute their notices meanwhile.
    pub fn for_evaluations(options: &Options, evaluations: u64, starter: fn(&mut dyn FnMut())) -> Result<Self> {
        Self::start(options, Some(evaluations), starter)
    }

    fn start(options: &Options, evaluations: Option<u64>, starter: Starter) -> Result<Self> {
        if let Some(threads) = options.threads.filter(|threads| !(1..=limits::THREADS).contains(threads)) {
            return Err(Error::input(format!("the number of threads must be 1 to {}, not {threads}", limits::THREADS))
                .help("leave it out to use every core"));
        }
        let pool =
            rayon::ThreadPoolBuilder::new().num_threads(options.threads.unwrap_or(0)).build().map_err(no_thread)?;
        let devices = Devices::new(options, evaluations, starter)?.into();
        let (trial, spare, cancel, watcher) = Default::default();
        Ok(Self {
            options: options.clone(),
            pool: pool.into(),
            cpu: Cpu::new(),
            devices,
            trial,
            always_tabulates: false,
            spare,
            cancel,
            watcher,
        })
    }

    /// A clone that computes on `backend`. It shares this solver's device only if the backend is the same and the
    /// device still works.
    pub(in crate::fields) fn on(&self, backend: Backend) -> Result<Self> {
        if self.options.backend == backend && self.gpu().is_none_or(Gpu::works) {
            return Ok(self.clone());
        }
        let options = Options { backend, ..self.options.clone() };
        Ok(Self { devices: Devices::new(&options, None, self.devices.starter)?.into(), options, ..self.clone() })
    }

    /// A clone with another method, amount of verification and self-test trial.
    pub(in crate::fields) fn adjusted(&self, method: Method, verify: Verify, trial: Option<Trial>) -> Self {
        let options = Options { method, verify, ..self.options.clone() };
        Self { options, trial, always_tabulates: trial.is_some(), ..self.clone() }
    }

    /// A clone whose work `cancel` can stop. This solver is not affected.
    pub fn with_cancel(&self, cancel: &Cancel) -> Self {
        Self { cancel: cancel.clone(), ..self.clone() }
    }

    /// A clone that tells `watch` how far each solve, field, picture or batch has come. Any thread may call `watch`,
    /// one at a time.
    pub fn with_progress(&self, watch: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        Self { watcher: Some(Arc::new(watch)), ..self.clone() }
    }

    /// Counts the points of one call for the watcher. The count stops at `total`, even if work is done twice.
    pub(crate) fn progress(&self, total: u64) -> impl Fn(u64) + Sync {
        counting(total, self.watcher())
    }

    pub(crate) fn watcher(&self) -> impl Fn(Progress) + Sync {
        |now| self.watcher.iter().for_each(|watch| watch(now))
    }

    /// The backend in use; never `Auto`. With a GPU, `Auto` still runs an evaluation on the CPU if that would finish
    /// first.
    pub fn backend(&self) -> Backend {
        self.empty_report().backend
    }

    /// The adapter in use, if the backend is the GPU.
    pub fn adapter(&self) -> Option<&Adapter> {
        self.gpu().map(Gpu::adapter)
    }

    /// The warnings that each report will repeat: that `auto` has left its GPU or passed over its saved rates, that a
    /// GPU has no driver, or that the GPU may not be this job's.
    pub fn typed_warnings(&self) -> Vec<Warning> {
        self.devices.warnings()
    }

    /// The texts of [`typed_warnings`](Self::typed_warnings).
    #[deprecated(since = "0.3.0", note = "use `typed_warnings`")]
    pub fn warnings(&self) -> Vec<String> {
        self.typed_warnings().iter().map(Warning::to_string).collect()
    }

    /// The number of CPU threads that the solver uses.
    pub fn threads(&self) -> usize {
        self.pool.current_num_threads()
    }

    /// The solver's thread pool, for other parallel work to share.
    pub(crate) fn pool(&self) -> &rayon::ThreadPool {
        &self.pool
    }

    /// Does `work`, and does it again from the start if it failed because `auto` fell back from its GPU meanwhile.
    /// Every call of [`Self::run`] belongs inside this.
    pub(crate) fn retrying<T>(&self, mut work: impl FnMut() -> Result<T>) -> Result<T> {
        let has_given_up = || self.devices.fallback_cause().is_some();
        let had_given_up = has_given_up();
        match work() {
            Err(error) if !had_given_up && has_given_up() && is_backend_fault(&error) => work(),
            outcome => outcome,
        }
    }

    pub(in crate::fields) fn gpu(&self) -> Option<&Gpu> {
        self.devices.gpu()
    }

    /// The GPU that `evaluation` is to run on, if any, and the report before its first tile.
    pub(in crate::fields) fn choose(&self, evaluation: &Evaluation<'_>) -> (Option<&Gpu>, Report) {
        let Choice { gpu, reason } = self.devices.choose(evaluation, self.options.method, &self.pool);
        let mut report = self.report(gpu);
        report.choice = reason;
        report.gpu_seconds.prepare = gpu.map_or(0.0, |_| evaluation.began.elapsed().as_secs_f64());
        (gpu, report)
    }

    pub(in crate::fields) fn evaluation<'a>(&'a self, request: Request<'a>) -> Result<Evaluation<'a>> {
        let new = || Evaluation::new(request, &self.cancel);
        let mut evaluation = if request.model.points().len() * request.model.ground.copies() < MANY_DIPOLES {
            new()
        } else {
            self.pool.install(new)
        }?;
        if Fault::injected() == Some(Fault::WrongKernel) && self.devices.opened().is_none() {
            evaluation.wave.factors[1] *= -1.0;
            evaluation.wave.plain = false;
        }
        if self.options.backend == Backend::Reference {
            return Ok(evaluation);
        } else if !self.always_tabulates {
            evaluation.choose_integrals();
        }
        match request.model.underground() {
            Some(_) => self.pool.install(|| evaluation.for_fast_backend()),
            None => evaluation.for_fast_backend(),
        }
    }

    /// The report of work that has computed nothing yet.
    pub(crate) fn empty_report(&self) -> Report {
        self.report(self.gpu())
    }

    /// The report of an evaluation on `gpu`, or on the host, before its first tile.
    fn report(&self, gpu: Option<&Gpu>) -> Report {
        let backend = match self.options.backend {
            _ if gpu.is_some() => Backend::Gpu,
            Backend::Reference => Backend::Reference,
            _ => Backend::Cpu,
        };
        let mut report = Report { backend, adapter: gpu.map(|gpu| gpu.adapter().name.clone()), ..Report::default() };
        report.extend(self.devices.warnings());
        report
    }

    /// Fills `view` with verified values. With a `gpu`, this must not run on the pool, which it would block.
    pub(in crate::fields) fn tile(
        &self,
        evaluation: &Evaluation<'_>,
        gpu: Option<&Gpu>,
        view: TileView<'_>,
    ) -> Result<Report> {
        if !evaluation.is_completed_on_host() {
            return self.tile_on_backend(evaluation, gpu, view, None);
        }
        let region = view.region();
        self.with_phasors(evaluation, region, |mut phasors| {
            let report = match &evaluation.underground {
                None => self.tile_on_backend(evaluation, gpu, phasors.reborrow(), None)?,
                Some(underground) => self.with_phasors(underground, region, |mut own| {
                    let mut of_own = self.tile_on_backend(underground, gpu, own.reborrow(), None)?;
                    let mut report = self.tile_on_backend(evaluation, gpu, phasors.reborrow(), Some(own))?;
                    // Both parts cover the same points, which are to be counted once.
                    (of_own.points, of_own.on_source, of_own.verified_points) = (0, 0, 0);
                    report.merge(of_own);
                    report.points_on_host = report.points_on_host.min(report.points);
                    Ok(report)
                })?,
            };
            self.pool.install(|| total::form_quantities(evaluation, phasors, view))?;
            Ok(report)
        })
    }

    /// Lends `work` a buffer for the phasors of `evaluation` on `region`.
    fn with_phasors(
        &self,
        evaluation: &Evaluation<'_>,
        region: Region,
        work: impl FnOnce(TileView<'_>) -> Result<Report>,
    ) -> Result<Report> {
        let floats = region.points() * evaluation.width();
        let mut buffer = self.buffer(floats)?;
        let report = work(TileView::new(&mut buffer[..floats], &evaluation.channels, region))?;
        locked(&self.spare).push(buffer);
        Ok(report)
    }

    /// `underground` holds the phasors of the buried sources' own field, which are added before the tile is verified.
    fn tile_on_backend(
        &self,
        evaluation: &Evaluation<'_>,
        gpu: Option<&Gpu>,
        view: TileView<'_>,
        underground: Option<TileView<'_>>,
    ) -> Result<Report> {
        let Some(gpu) = gpu else { return self.pool.install(|| self.tile_on_host(evaluation, view, underground)) };
        self.tile_on_gpu(evaluation, gpu, view, underground).inspect_err(|error| {
            if self.options.backend == Backend::Auto && is_backend_fault(error) {
                gpu.failure().confirm(error.clone());
            }
        })
    }

    fn tile_on_host(
        &self,
        evaluation: &Evaluation<'_>,
        mut view: TileView<'_>,
        underground: Option<TileView<'_>>,
    ) -> Result<Report> {
        let (region, mut report) = (view.region(), self.report(None));
        if self.options.backend == Backend::Reference {
            reference::compute(evaluation, &mut view)?;
            let singular = Singular::find(evaluation, region, &[], 0.0);
            finish::mark(evaluation, &singular, false, &mut view)?;
            report.pairs_summed =
                region.points() as u64 * (evaluation.model.source_count() * evaluation.model.ground.copies()) as u64;
            (report.points, report.on_source) = (region.points() as u64, singular.on_source.len() as u64);
            return Ok(report);
        }
        let plan = Plan::new(evaluation, region, self.options.method, &cpu::COSTS);
        let computed = self.cpu.compute(evaluation, &plan, view.reborrow())?;
        let (work, computed) = sample::with_worst_cases(evaluation, &plan, self.options.verify, computed);
        self.finish_and_verify(evaluation, work, computed, &mut view, underground, &mut report)?;
        Ok(report)
    }

    fn tile_on_gpu(
        &self,
        evaluation: &Evaluation<'_>,
        gpu: &Gpu,
        mut view: TileView<'_>,
        underground: Option<TileView<'_>>,
    ) -> Result<Report> {
        let mut report = self.report(Some(gpu));
        let host = crate::fields::gpu::Host {
            pool: &self.pool,
            cpu: self.cpu,
            method: self.options.method,
            verify: self.options.verify,
            trial: self.trial,
        };
        let (work, computed) = gpu.compute(evaluation, host, view.reborrow(), &mut report)?;
        let began = Instant::now();
        self.pool
            .install(|| self.finish_and_verify(evaluation, work, computed, &mut view, underground, &mut report))?;
        report.gpu_seconds.verify += began.elapsed().as_secs_f64();
        Ok(report)
    }

    /// Finishes and verifies a tile that a fast backend has computed.
    fn finish_and_verify(
        &self,
        evaluation: &Evaluation<'_>,
        work: Work,
        computed: Computed,
        view: &mut TileView<'_>,
        underground: Option<TileView<'_>>,
        report: &mut Report,
    ) -> Result<()> {
        let region = view.region();
        let device = report.adapter.as_deref().unwrap_or("the cpu backend");
        let blame = |error| verify::blame(error, device);
        finish::zero_underground(evaluation, view);
        let singular = Singular::find(evaluation, region, &computed.cancelling, work.widest_cell);
        let finite = finish::recompute(evaluation, self.cpu, &singular, view)? && !computed.overflowed;
        finish::scale_energy_underground(evaluation, view)?;
        finish::mark(evaluation, &singular, finite, view).map_err(blame)?;
        if !evaluation.model.background.is_empty() {
            total::add_waves(evaluation, view)?;
        }
        underground.into_iter().for_each(|own| total::add_underground(evaluation, own, view));
        let offsets =
            sample::choose(evaluation, self.options.verify, (region, work.cost), &computed.worst_cases, &singular);
        report.worst_error = verify::compare(evaluation, view, &offsets).map_err(blame)?;

        report.points = region.points() as u64;
        report.on_source = singular.on_source.len() as u64;
        report.verified_points = offsets.len() as u64;
        report.pairs_summed = work.pairs;
        if report.backend == Backend::Gpu {
            report.points_on_host = singular.beyond_f32.len() as u64;
        }
        Ok(())
    }
}

fn is_backend_fault(error: &Error) -> bool {
    matches!(error.kind(), ErrorKind::Device | ErrorKind::Verification)
}
