//! Choosing an adapter.

use super::adapter::{Found, enumerate, with_gl};
use super::allocation::{Allocation, allocation};
use crate::error::{Error, Result};
use crate::fault::Fault;
use crate::fields::{Backend, Options};
use wgpu::Backends;

/// The adapter for `options`, with any doubt that it is this job's. None if `auto` should use the CPU.
pub fn choose(options: &Options) -> Result<Option<(Found, Option<String>)>> {
    let variable = |name: &str| std::env::var(name).ok();
    if let Some(text) = name(options) {
        return Ok(Some((named(&text)?, None)));
    }
    // Loading a driver takes longer than many a whole run, so only those that might be chosen are loaded.
    let (is_auto, hardware_possible) = (options.backend == Backend::Auto, hardware_is_possible());
    let mut found = Vec::new();
    if hardware_possible || !is_auto {
        found = enumerate(Backends::PRIMARY);
        if found.first().is_none_or(|(best, _)| best.software && hardware_possible) {
            found = with_gl(found);
        }
    }
    found.retain(|(adapter, _)| !(is_auto && adapter.software && Fault::as_hardware().is_none()));
    let (number, doubt) = match allocation(&Vec::from_iter(found.iter().map(|(adapter, _)| adapter)), variable) {
        Allocation::Adapter(number) => (number, None),
        Allocation::NoGpu(_) if is_auto => return Ok(None),
        Allocation::Unclear(why) if is_auto && found.is_empty() => return Err(Error::device(why)),
        Allocation::NoGpu(why) | Allocation::Unclear(why) => (0, Some(why)),
    };
    let Some(chosen) = found.into_iter().nth(number) else { return if is_auto { Ok(None) } else { Err(no_adapter()) } };
    let doubt = doubt.map(|why| format!("{why}; {} is used, and `Options::adapter` picks another", chosen.0.name));
    Ok(Some((chosen, doubt)))
}

/// Whether `options` leave it to us to use a GPU or not, and there may be one.
pub fn is_a_choice(options: &Options) -> bool {
    options.backend == Backend::Auto && name(options).is_none() && hardware_is_possible()
}

fn name(options: &Options) -> Option<String> {
    options.adapter.clone().or(std::env::var("WGPU_ADAPTER_NAME").ok().filter(|name| !name.is_empty()))
}

fn named(text: &str) -> Result<Found> {
    // A longer number is part of a name, as in "RTX 4090".
    let number = text.parse::<usize>().ok().filter(|_| text.len() <= 2);
    let fits = |(adapter, _): &&Found| {
        adapter.name.to_lowercase().contains(&text.to_lowercase()) || adapter.api.eq_ignore_ascii_case(text)
    };
    let primary = enumerate(Backends::PRIMARY);
    if let Some(found) = primary.iter().find(fits).filter(|_| number.is_none()) {
        return Ok(found.clone());
    }
    let all = with_gl(primary);
    number.map_or_else(|| all.iter().find(fits), |number| all.get(number)).cloned().ok_or_else(|| {
        let describe =
            |(number, (adapter, _)): (usize, &Found)| format!("{number}: {} on {}", adapter.name, adapter.api);
        match all.iter().enumerate().map(describe).collect::<Vec<_>>().join("; ") {
            choices if choices.is_empty() => no_adapter(),
            choices => Error::device(format!("no adapter matches `{text}`")).help(format!(
                "give `Options::adapter` or WGPU_ADAPTER_NAME the number or part of the name of one of these: {choices}"
            )),
        }
    })
}

fn no_adapter() -> Error {
    let restriction = std::env::var("WGPU_BACKEND").map(|api| format!(" with WGPU_BACKEND={api}")).unwrap_or_default();
    Error::device(format!("no GPU adapter was found{restriction}"))
        .help("install your GPU's driver or a software one (on Debian, mesa-vulkan-drivers), or use `Backend::Cpu`")
}

/// On Linux, every GPU driver works through one of these device files.
fn hardware_is_possible() -> bool {
    let prefixes = ["dri", "nvidia", "nvhost", "nvgpu", "dxg", "kfd", "mali", "kgsl", "galcore", "pvr"];
    let is_gpu =
        |entry: std::fs::DirEntry| prefixes.iter().any(|name| entry.file_name().to_string_lossy().starts_with(name));
    !cfg!(target_os = "linux")
        || Fault::as_hardware().is_some()
        || std::fs::read_dir("/dev").map_or(true, |entries| entries.flatten().any(is_gpu))
}
