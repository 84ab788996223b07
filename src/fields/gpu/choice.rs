//! Chooses an adapter, from the options, the environment and a scheduler's allocation.

use super::adapter::{FoundAdapter, enumerate, with_gl};
use super::allocation::{Allocation, allocation, slurm_denial};
use super::device_files::{hardware_is_possible, missing_driver};
use super::speed::Speed;
use crate::fields::{Backend, Options};
use crate::message::{Error, Feature, Remedy, Result, Warning, WarningKind};
use wgpu::Backends;

/// The adapter for `options`, with any warnings about that choice. None if `auto` should use the CPU. After an error
/// `auto` also uses the CPU, and shows the error's message as a warning.
pub fn choose(options: &Options) -> Result<Option<(FoundAdapter, Vec<Warning>)>> {
    if let Some(text) = name(options) {
        return Ok(Some((named(&text)?, Vec::new())));
    }
    // Loading a driver takes longer than many whole runs, so only drivers that might be chosen are loaded.
    let (is_auto, mut found) = (options.backend == Backend::Auto, Vec::new());
    if !is_auto || is_a_choice(options) {
        found = enumerate(Backends::PRIMARY);
        if found.first().is_none_or(|(best, _)| best.software && hardware_is_possible()) {
            found = with_gl(found);
        }
    }
    found.retain(|(adapter, _)| !is_auto || Speed::of(adapter).is_some());
    let adapters = Vec::from_iter(found.iter().map(|(adapter, _)| adapter));
    let may_use_vulkan = Backends::from_env().is_none_or(|backends| backends.contains(Backends::VULKAN));
    let missing = missing_driver(&adapters).filter(|_| may_use_vulkan);
    let (number, uncertainty, missing) = match allocation(&adapters, variable) {
        Allocation::Adapter(number) => (number, None, missing),
        Allocation::NoGpu(_) if is_auto => return Ok(None),
        Allocation::NoGpu(why) => (0, Some(why).filter(|_| adapters.iter().any(|adapter| !adapter.software)), None),
        Allocation::Unclear(why) if is_auto => return Err(missing.map_or(Error::device(why), as_error)),
        Allocation::Unclear(why) => (0, Some(why), missing),
    };
    let Some(chosen) = found.into_iter().nth(number) else {
        return match missing {
            Some(missing) if is_auto => Err(as_error(missing)),
            Some(missing) => Err(no_adapter().help(missing.to_string())),
            None if is_auto => Ok(None),
            None => Err(no_adapter()),
        };
    };
    let uncertainty = uncertainty.map(|why| {
        Warning::new(WarningKind::Device, format!("{why}; {} is used", chosen.0.name))
            .help(Remedy::from(Feature::Adapter) + " picks another")
    });
    Ok(Some((chosen, uncertainty.into_iter().chain(missing).collect())))
}

fn as_error(missing_driver: Warning) -> Error {
    let to_skip = Remedy::from("to skip the GPU, use ") + Feature::CpuBackend;
    let remedy = missing_driver.remedy().map_or(to_skip.clone(), |remedy| remedy.clone() + "; or " + to_skip);
    Error::device(missing_driver.message()).help(remedy)
}

/// Whether `options` let hertzian decide between a GPU and the CPU.
pub fn is_left_to_us(options: &Options) -> bool {
    options.backend == Backend::Auto && name(options).is_none()
}

/// Whether `options` let hertzian decide, and this job may have a GPU.
pub fn is_a_choice(options: &Options) -> bool {
    is_left_to_us(options) && hardware_is_possible() && slurm_denial(variable).is_none()
}

/// The scheduler's reason for keeping `auto` off the machine's GPUs, if it has one.
pub fn denial(options: &Options) -> Option<String> {
    slurm_denial(variable).filter(|_| is_left_to_us(options) && hardware_is_possible())
}

fn variable(name: &str) -> Option<String> {
    std::env::var(name).ok()
}

fn name(options: &Options) -> Option<String> {
    options.adapter.clone().or(std::env::var("WGPU_ADAPTER_NAME").ok().filter(|name| !name.is_empty()))
}

/// The adapter that `text` selects: by its index, by part of its name, or by its API.
fn named(text: &str) -> Result<FoundAdapter> {
    // A longer number is part of a name, as in "RTX 4090".
    let number = text.parse::<usize>().ok().filter(|_| text.len() <= 2);
    let fits = |(adapter, _): &&FoundAdapter| {
        adapter.name.to_lowercase().contains(&text.to_lowercase()) || adapter.api.eq_ignore_ascii_case(text)
    };
    let primary = enumerate(Backends::PRIMARY);
    if let Some(found) = primary.iter().find(fits).filter(|_| number.is_none()) {
        return Ok(found.clone());
    }
    let all = with_gl(primary);
    number.map_or_else(|| all.iter().find(fits), |number| all.get(number)).cloned().ok_or_else(|| {
        let describe =
            |(number, (adapter, _)): (usize, &FoundAdapter)| format!("{number}: {} on {}", adapter.name, adapter.api);
        match all.iter().enumerate().map(describe).collect::<Vec<_>>().join("; ") {
            choices if choices.is_empty() => no_adapter(),
            choices => Error::device(format!("no adapter matches `{text}`")).help(
                Remedy::from("give ")
                    + Feature::Adapter
                    + " or WGPU_ADAPTER_NAME the number or part of the name of one of these: "
                    + choices,
            ),
        }
    })
}

fn no_adapter() -> Error {
    let restriction = std::env::var("WGPU_BACKEND").map(|api| format!(" with WGPU_BACKEND={api}")).unwrap_or_default();
    let install = "install your GPU's driver or a software one (on Debian, mesa-vulkan-drivers), or use ";
    Error::device(format!("no GPU adapter was found{restriction}")).help(Remedy::from(install) + Feature::CpuBackend)
}
