//! A solver's GPU, if it has one: when it starts, and which evaluations it gets.

use super::forecast::{Forecast, GPU_START};
use super::gpu::{CARD, Gpu, is_a_choice};
use super::{Backend, Options};
use crate::error::{Error, Result};
use std::sync::{Arc, OnceLock};

/// Runs the work of starting a GPU, which it is given.
pub type Starter = fn(&mut dyn FnMut());

pub struct Devices {
    options: Options,
    /// An error if `auto` could not open the GPU that it found.
    gpu: OnceLock<Result<Option<Arc<Gpu>>>>,
    /// Whether each evaluation goes where it is expected to end sooner.
    chooses: bool,
    /// The part of the GPU's start that each evaluation pays for.
    start_share: f64,
    starter: Starter,
}

/// Where one evaluation runs.
#[derive(Default)]
pub struct Choice<'a> {
    pub gpu: Option<&'a Gpu>,
    /// If there was a choice.
    pub reason: Option<String>,
}

impl Devices {
    /// If it is known how many `evaluations` there will be, `auto` starts its GPU only when they would repay that.
    pub fn new(options: &Options, evaluations: Option<u64>, starter: Starter) -> Result<Self> {
        let (chooses, start_share) = (is_a_choice(options), evaluations.map_or(0.0, |count| 1.0 / count.max(1) as f64));
        let devices = Self { options: options.clone(), gpu: OnceLock::new(), chooses, start_share, starter };
        if !chooses || evaluations.is_none() {
            devices.start();
        }
        // An adapter that was asked for by name is the user's choice, not ours to overrule.
        match devices.gpu.get() {
            Some(Err(error)) if options.backend != Backend::Auto || options.adapter.is_some() => Err(error.clone()),
            _ => Ok(devices),
        }
    }

    fn start(&self) {
        self.gpu.get_or_init(|| {
            let mut gpu = Ok(None);
            if matches!(self.options.backend, Backend::Auto | Backend::Gpu) {
                (self.starter)(&mut || gpu = Gpu::open(&self.options));
            }
            gpu
        });
    }

    /// Even if it has failed since.
    pub fn opened(&self) -> Option<&Gpu> {
        self.gpu.get()?.as_ref().ok()?.as_deref()
    }

    pub fn gpu(&self) -> Option<&Gpu> {
        self.opened().filter(|_| self.hand_over().is_none())
    }

    /// Why `auto` does not use its GPU, once it does not.
    pub fn hand_over(&self) -> Option<Error> {
        match self.gpu.get()? {
            Ok(gpu) => gpu.as_ref().filter(|_| self.options.backend == Backend::Auto)?.failure().cause(),
            Err(error) => Some(error.clone()),
        }
    }

    /// Must not run on `pool`, which starting a GPU would block.
    pub fn choose(&self, forecast: &Forecast<'_>, pool: &rayon::ThreadPool) -> Choice<'_> {
        if !self.chooses || self.gpu.get().is_some() && self.gpu().is_none() {
            return Choice { gpu: self.gpu(), reason: None };
        }
        let on_cpu = pool.install(|| forecast.on_cpu());
        let on = |costs| pool.install(|| forecast.on_gpu(costs));
        let reason = |start: f64, work: f64, which: &str| {
            let with = if start >= 0.1 * (start + work) { ", with its start" } else { "" };
            Some(format!("expected {} on the CPU, and {} on {which}{with}", roughly(on_cpu), roughly(start + work)))
        };
        let (start, least) = (self.start_share * GPU_START, forecast.least_on_gpu(&CARD));
        let on_card = if on_cpu <= start + least { least } else { on(&CARD) };
        if on_cpu <= start + on_card {
            return Choice { gpu: None, reason: reason(start, on_card, "a graphics card at best") };
        }
        self.start();
        let Some(gpu) = self.gpu() else { return Choice::default() };
        let on_gpu = if gpu.costs().pair == CARD.pair { on_card } else { on(gpu.costs()) };
        let start = self.start_share * gpu.start_seconds();
        Choice { gpu: (start + on_gpu < on_cpu).then_some(gpu), reason: reason(start, on_gpu, &gpu.adapter().name) }
    }
}

/// To two figures.
fn roughly(seconds: f64) -> String {
    let (value, unit) = if seconds < 1.0 { (1e3 * seconds, "ms") } else { (seconds, "s") };
    let step = 10_f64.powf(value.max(1e-3).log10().floor() - 1.0);
    format!("{:.*} {unit}", (-step.log10()).round().max(0.0) as usize, (value / step).round() * step)
}
