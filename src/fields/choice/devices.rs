//! A solver's GPU, if it has one: when it is started, and which evaluations run on it.

use super::forecast::Forecast;
use super::rates::SavedRates;
use crate::fields::gpu::{Compiler, Gpu, LARGE_CARD, Profile, Speed, denial, is_a_choice, is_left_to_us};
use crate::fields::targets::Evaluation;
use crate::fields::{Backend, Method, Options};
use crate::message::{Error, Feature, Remedy, Result, Warning, WarningKind};
use std::sync::{Arc, OnceLock};

/// An estimate of the seconds that loading the drivers and opening a device take.
const LOAD_SECONDS: f64 = 0.2;

/// A caller's wrapper around the start of a GPU. It must call the function that it is given.
pub type Starter = fn(&mut dyn FnMut());

pub struct Devices {
    options: Options,
    /// The GPU, once starting it has been tried. An error if one was found but could not be opened.
    gpu: OnceLock<Result<Option<Arc<Gpu>>>>,
    /// Whether each evaluation runs on whichever of the CPU and the GPU is expected to finish sooner.
    chooses: bool,
    /// The fraction of the GPU's start-up time that is charged to each evaluation.
    start_share: f64,
    /// Why `auto` keeps off the machine's GPUs, if it must.
    denial: Option<String>,
    saved: SavedRates,
    pub starter: Starter,
}

/// Where one evaluation runs.
#[derive(Default)]
pub struct Choice<'a> {
    pub gpu: Option<&'a Gpu>,
    /// The expected times that decided, if there was a choice.
    pub reason: Option<String>,
}

impl Devices {
    /// If the number of `evaluations` is known, `auto` starts its GPU only when they would repay the start-up time.
    pub fn new(options: &Options, evaluations: Option<u64>, starter: Starter) -> Result<Self> {
        let (chooses, start_share) = (is_a_choice(options), evaluations.map_or(0.0, |count| 1.0 / count.max(1) as f64));
        let (denial, saved) =
            (denial(options), if is_left_to_us(options) { SavedRates::load() } else { SavedRates::default() });
        let devices =
            Self { options: options.clone(), gpu: OnceLock::new(), chooses, start_share, denial, saved, starter };
        if !chooses || evaluations.is_none() {
            devices.start();
        }
        // A GPU that the user asked for, by backend or by name, must open: the CPU does not replace it.
        match devices.gpu.get() {
            Some(Err(error)) if options.backend != Backend::Auto || options.adapter.is_some() => Err(error.clone()),
            _ => Ok(devices),
        }
    }

    /// Opens the GPU, unless that has been tried already.
    pub fn start(&self) {
        self.gpu.get_or_init(|| {
            let mut gpu = Ok(None);
            if matches!(self.options.backend, Backend::Auto | Backend::Gpu) {
                (self.starter)(&mut || gpu = Gpu::open(&self.options));
            }
            gpu
        });
    }

    /// The GPU if it was opened, even if it has failed since.
    pub fn opened(&self) -> Option<&Gpu> {
        self.gpu.get()?.as_ref().ok()?.as_deref()
    }

    /// The GPU if it was opened and `auto` has not given it up.
    pub fn gpu(&self) -> Option<&Gpu> {
        self.opened().filter(|_| self.fallback_cause().is_none())
    }

    /// The error that made `auto` fall back from its GPU to the CPU, if it has.
    pub fn fallback_cause(&self) -> Option<Error> {
        match self.gpu.get()? {
            Ok(gpu) => gpu.as_ref().filter(|_| self.options.backend == Backend::Auto)?.failure().cause(),
            Err(error) => Some(error.clone()),
        }
    }

    /// The warnings about the GPU and the saved rates, which every report repeats.
    pub fn warnings(&self) -> Vec<Warning> {
        let fallback = self.fallback_cause().map(|error| {
            // If the GPU never started, its error's remedy may mend it. If it failed during work, it is best skipped.
            let to_start = error.remedy().filter(|_| self.opened().is_none()).cloned();
            Warning::new(WarningKind::Device, format!("the cpu backend takes over from the GPU: {}", error.message()))
                .help(to_start.unwrap_or_else(|| Remedy::from("to skip the GPU, use ") + Feature::CpuBackend))
        });
        let of_gpu =
            self.gpu().map(|gpu| gpu.warnings.iter().cloned().chain(self.saved.rates.warning_for(gpu.adapter())));
        fallback.into_iter().chain(of_gpu.into_iter().flatten()).chain(self.saved.warning.clone()).collect()
    }

    /// Chooses where `evaluation` runs. This must not be called on `pool`, which starting a GPU would block.
    pub fn choose(&self, evaluation: &Evaluation<'_>, method: Method, pool: &rayon::ThreadPool) -> Choice<'_> {
        if !self.chooses || self.gpu.get().is_some() && self.gpu().is_none() {
            return Choice { gpu: self.gpu(), reason: self.denial.clone() };
        }
        let rates = &self.saved.rates;
        let forecast =
            Forecast::new(evaluation, method, pool.current_num_threads(), rates.cpu_pairs_per_second_per_thread);
        let on_cpu = pool.install(|| forecast.on_cpu());
        let reason = |start: f64, work: f64, which: &str, is_measured: bool| {
            let with = if start >= 0.1 * (start + work) { ", with its start" } else { "" };
            let (on_cpu, on_gpu, by) = (
                format_seconds(on_cpu),
                format_seconds(start + work),
                if is_measured { ", by the saved rates" } else { "" },
            );
            Some(format!("expected {on_cpu} on the CPU, and {on_gpu} on {which}{with}{by}"))
        };

        // The machine may have gained a card since its rates were saved, so only a better rate changes the best case.
        let (best, best_costs) =
            (rates.gpus().map(|gpu| gpu.speed).fold(LARGE_CARD, Speed::or_better), Profile::hardware(LARGE_CARD).costs);
        let load_seconds = rates.gpus().map(|gpu| gpu.load_seconds).reduce(f64::min);
        let start = self.start_share * (load_seconds.unwrap_or(LOAD_SECONDS) + Compiler::Driver.seconds());
        let least = forecast.least_on_gpu(best);
        let at_best = if on_cpu <= start + least { least } else { pool.install(|| forecast.on_gpu(&best_costs, best)) };
        if on_cpu <= start + at_best {
            let is_measured = rates.cpu_pairs_per_second_per_thread.is_some();
            return Choice { gpu: None, reason: reason(start, at_best, "a graphics card at best", is_measured) };
        }

        self.start();
        let Some(gpu) = self.gpu() else { return Choice::default() };
        let measured = rates.of(gpu.adapter());
        let speed = measured.map_or(Speed::from(gpu.costs()), |measured| measured.speed);
        let on_gpu = pool.install(|| forecast.on_gpu(gpu.costs(), speed));
        let load_seconds = measured.map_or(LOAD_SECONDS, |measured| measured.load_seconds);
        let start = self.start_share * (load_seconds + gpu.compile_seconds());
        let reason = reason(start, on_gpu, &gpu.adapter().name, measured.is_some());
        Choice { gpu: (start + on_gpu < on_cpu).then_some(gpu), reason }
    }
}

/// Formats a time to two significant figures.
fn format_seconds(seconds: f64) -> String {
    let (value, unit) = if seconds < 1.0 { (1e3 * seconds, "ms") } else { (seconds, "s") };
    let step = 10_f64.powf(value.max(1e-3).log10().floor() - 1.0);
    format!("{:.*} {unit}", (-step.log10()).round().max(0.0) as usize, (value / step).round() * step)
}
