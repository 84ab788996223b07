//! Finding adapters, and choosing one.

use crate::error::{Error, Result};
use crate::solve::{Backend, Options};
use wgpu::{Adapter, Backends, DeviceType};

/// One adapter, as `hertzian devices` lists it.
#[derive(Clone, Debug)]
pub struct AdapterSummary {
    pub name: String,
    /// "Vulkan", "Gl" and so on.
    pub api: String,
    pub driver: String,
    pub software: bool,
}

impl AdapterSummary {
    pub(super) fn of(adapter: &Adapter) -> Self {
        let info = adapter.get_info();
        Self {
            api: format!("{:?}", info.backend),
            driver: format!("{} {}", info.driver, info.driver_info).trim().into(),
            software: info.device_type == DeviceType::Cpu,
            name: info.name,
        }
    }

    fn matches(&self, text: &str) -> bool {
        self.name.to_lowercase().contains(&text.to_lowercase()) || self.api.eq_ignore_ascii_case(text)
    }
}

/// All adapters, best first.
pub fn adapters() -> Vec<AdapterSummary> {
    with_gl(enumerate(Backends::PRIMARY)).iter().map(AdapterSummary::of).collect()
}

/// The adapter for `options`. None if they leave the choice to us and there is no hardware.
pub fn choose(options: &Options) -> Result<Option<Adapter>> {
    let from_environment = || std::env::var("WGPU_ADAPTER_NAME").ok().filter(|name| !name.is_empty());
    if let Some(text) = options.adapter.clone().or_else(from_environment) {
        return named(&text).map(Some);
    }
    // Loading a driver takes longer than many a whole run, so only those that might be chosen are loaded.
    let (only_hardware, hardware_possible) = (options.backend == Backend::Auto, hardware_is_possible());
    if only_hardware && !hardware_possible {
        return Ok(None);
    }
    let is_hardware = |adapter: &Adapter| !AdapterSummary::of(adapter).software;
    let mut found = enumerate(Backends::PRIMARY);
    if !found.first().is_some_and(|best| is_hardware(best) || !hardware_possible) {
        found = with_gl(found);
    }
    match found.into_iter().next() {
        Some(best) => Ok(Some(best).filter(|best| is_hardware(best) || !only_hardware)),
        None if only_hardware => Ok(None),
        None => Err(no_adapter()),
    }
}

fn named(text: &str) -> Result<Adapter> {
    // A longer number is part of a name, as in "RTX 4090".
    let number = text.parse::<usize>().ok().filter(|_| text.len() <= 2);
    let find = |found: &[Adapter]| match number {
        Some(number) => found.get(number).cloned(),
        None => found.iter().find(|adapter| AdapterSummary::of(adapter).matches(text)).cloned(),
    };
    let primary = enumerate(Backends::PRIMARY);
    if let Some(adapter) = find(&primary).filter(|_| number.is_none()) {
        return Ok(adapter);
    }
    let all = with_gl(primary);
    find(&all).ok_or_else(|| {
        let describe = |(number, AdapterSummary { name, api, .. })| format!("{number}: {name} on {api}");
        let choices: Vec<String> = all.iter().map(AdapterSummary::of).enumerate().map(describe).collect();
        if choices.is_empty() {
            return no_adapter();
        }
        Error::device(format!("no adapter matches `{text}`")).remedy(format!(
            "give --adapter or WGPU_ADAPTER_NAME the number or part of the name of one of these: {}",
            choices.join("; ")
        ))
    })
}

fn no_adapter() -> Error {
    let restriction = std::env::var("WGPU_BACKEND").map(|api| format!(" with WGPU_BACKEND={api}")).unwrap_or_default();
    Error::device(format!("no GPU adapter was found{restriction}"))
        .remedy("install your GPU's driver or a software one (on Debian, mesa-vulkan-drivers), or pass --backend cpu")
}

/// The adapters of `backends` that can compute and that `WGPU_BACKEND` allows, best first.
fn enumerate(backends: Backends) -> Vec<Adapter> {
    let mut descriptor = wgpu::InstanceDescriptor::new_without_display_handle_from_env();
    descriptor.backends &= backends;
    descriptor.flags = wgpu::InstanceFlags::empty().with_env();
    let allowed = descriptor.backends;
    let mut found = pollster::block_on(wgpu::Instance::new(descriptor).enumerate_adapters(allowed));
    found.retain(|adapter| adapter.get_downlevel_capabilities().flags.contains(wgpu::DownlevelFlags::COMPUTE_SHADERS));
    found.sort_by_key(rank);
    found
}

fn with_gl(mut found: Vec<Adapter>) -> Vec<Adapter> {
    found.extend(enumerate(Backends::GL));
    found.sort_by_key(rank);
    found
}

/// GL shows again the devices that the other APIs show, so it ranks after them.
fn rank(adapter: &Adapter) -> (bool, bool, u8) {
    let info = adapter.get_info();
    let kind = match info.device_type {
        DeviceType::DiscreteGpu => 0,
        DeviceType::IntegratedGpu => 1,
        _ => 2,
    };
    (info.device_type == DeviceType::Cpu, info.backend == wgpu::Backend::Gl, kind)
}

/// On Linux, every GPU driver works through one of these device files.
fn hardware_is_possible() -> bool {
    let prefixes = ["dri", "nvidia", "nvhost", "nvgpu", "dxg", "kfd", "mali", "kgsl", "galcore", "pvr"];
    let is_gpu =
        |entry: std::fs::DirEntry| prefixes.iter().any(|name| entry.file_name().to_string_lossy().starts_with(name));
    !cfg!(target_os = "linux") || std::fs::read_dir("/dev").map_or(true, |entries| entries.flatten().any(is_gpu))
}
