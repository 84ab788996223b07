//! Lists the adapters that the installed drivers offer, and ranks them.

use super::compiler::Compiler;
use crate::fault::Fault;
use wgpu::{Backends, DeviceType, Dx12Compiler};

/// PCI vendor IDs.
pub const AMD: u32 = 0x1002;
pub const NVIDIA: u32 = 0x10de;
pub const INTEL: u32 = 0x8086;

/// Software renderers that GL does not mark as such.
const SOFTWARE_NAMES: [&str; 3] = ["softpipe", "software ra", "swrast"];

/// A GPU, or a software driver, as one API shows it. Two cards of one model are not equal.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Adapter {
    /// The device's name.
    pub name: String,
    /// "Vulkan", "Gl" and so on.
    pub api: String,
    /// The driver's name and version.
    pub driver: String,
    /// Whether it runs on the CPU.
    pub software: bool,
    /// The PCI vendor ID.
    pub(super) vendor: u32,
    /// The device's PCI address. Empty if the driver does not report it.
    pub(super) pci_address: String,
    pub(super) kind: DeviceKind,
    /// The adapter's index among those of its API, in the driver's order.
    pub(super) ordinal: usize,
    pub(super) compiler: Compiler,
}

/// The class of a GPU. The variants are in order of preference.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum DeviceKind {
    #[default]
    Card,
    Integrated,
    Unknown,
}

/// An adapter's description, with wgpu's handle for opening it.
pub type FoundAdapter = (Adapter, wgpu::Adapter);

impl Adapter {
    /// Every adapter that can run compute shaders, best first. `WGPU_BACKEND` narrows the APIs. Drivers may print as
    /// they load.
    pub fn all() -> Vec<Self> {
        with_gl(enumerate(Backends::PRIMARY)).into_iter().map(|(adapter, _)| adapter).collect()
    }

    /// Whether this is a desktop GL context older than 4.3. wgpu claims compute shaders for one that has them as an
    /// extension, but cannot translate a shader for it. NVIDIA's driver always gives wgpu such a context.
    fn is_old_gl(&self) -> bool {
        let mut numbers = self.driver.split(['.', ' ']).map(|number| number.parse::<u32>().ok());
        let version = numbers.next().flatten().zip(numbers.next().flatten());
        self.api == "Gl" && version.is_some_and(|version| version < (4, 3))
    }

    /// A sort key that puts the best adapter first. GL lists again the devices that the other APIs list, so it ranks
    /// after them. Direct3D ranks after Vulkan because it is slower to start.
    fn rank(&self) -> (bool, bool, DeviceKind, bool) {
        (self.software, self.api == "Gl", self.kind, self.api == "Dx12")
    }
}

/// The adapters of `backends`, best first.
pub fn enumerate(backends: Backends) -> Vec<FoundAdapter> {
    let compilers = Compiler::for_direct3d(Dx12Compiler::from_env()).into_iter();
    let mut direct3d = compilers.map(|compiler| enumerate_with(backends & Backends::DX12, compiler));
    let direct3d = direct3d.find(|found| !found.is_empty()).unwrap_or_default();
    let is_slow = matches!(Fault::injected(), Some(Fault::SlowCompiler(_)));
    let of_others = (if is_slow { Compiler::Fxc } else { Compiler::Driver }, Dx12Compiler::default());
    ranked([enumerate_with(backends - Backends::DX12, of_others), direct3d].concat())
}

/// The adapters of `backends`, in the driver's order. Direct3D lists none if its `compiler` does not load.
fn enumerate_with(backends: Backends, (compiler, setting): (Compiler, Dx12Compiler)) -> Vec<FoundAdapter> {
    let mut descriptor = wgpu::InstanceDescriptor::new_without_display_handle_from_env();
    descriptor.backend_options.dx12.shader_compiler = setting;
    descriptor.backends &= backends;
    descriptor.flags = wgpu::InstanceFlags::empty().with_env();
    let allowed = descriptor.backends;
    let describe = |(ordinal, handle): (usize, wgpu::Adapter)| {
        let info = handle.get_info();
        let adapter = Adapter {
            api: format!("{:?}", info.backend),
            driver: format!("{} {}", info.driver, info.driver_info).trim().to_owned() + compiler.mention(),
            software: info.device_type == DeviceType::Cpu
                || SOFTWARE_NAMES.iter().any(|name| info.name.to_lowercase().contains(name)),
            name: info.name,
            vendor: info.vendor,
            pci_address: info.device_pci_bus_id,
            kind: match info.device_type {
                DeviceType::DiscreteGpu => DeviceKind::Card,
                DeviceType::IntegratedGpu => DeviceKind::Integrated,
                _ => DeviceKind::Unknown,
            },
            ordinal,
            compiler,
        };
        let computes = handle.get_downlevel_capabilities().flags.contains(wgpu::DownlevelFlags::COMPUTE_SHADERS);
        (computes && !adapter.is_old_gl()).then_some((adapter, handle))
    };
    let handles = pollster::block_on(wgpu::Instance::new(descriptor).enumerate_adapters(allowed));
    handles.into_iter().enumerate().filter_map(describe).collect()
}

/// Adds GL's adapters to `found`, and ranks them all.
pub fn with_gl(found: Vec<FoundAdapter>) -> Vec<FoundAdapter> {
    ranked([found, enumerate(Backends::GL)].concat())
}

fn ranked(mut found: Vec<FoundAdapter>) -> Vec<FoundAdapter> {
    found.sort_by_key(|(adapter, _)| adapter.rank());
    found
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn desktop_gl_needs_version_4_3() {
        for (api, driver, is_old) in [
            ("Gl", "3.3.0 NVIDIA 580.178.04", true),
            ("Gl", "4.2 (Core Profile) Mesa 22.3.6", true),
            ("Gl", "4.5 (Core Profile) Mesa 22.3.6", false),
            ("Gl", "OpenGL ES 3.2 Mesa 22.3.6", false),
            ("Dx12", "3.0.15.4601", false),
        ] {
            let adapter = Adapter { api: api.into(), driver: driver.into(), ..Adapter::default() };
            assert_eq!(adapter.is_old_gl(), is_old, "{driver}");
        }
    }

    #[test]
    fn on_windows_a_card_comes_first_and_by_vulkan_if_it_can() {
        let (card, part, warp) =
            ((DeviceKind::Card, false), (DeviceKind::Integrated, false), (DeviceKind::Unknown, true));
        let by_gl = (DeviceKind::Unknown, false);
        let best_first =
            [("Vulkan", card), ("Dx12", card), ("Vulkan", part), ("Dx12", part), ("Gl", by_gl), ("Dx12", warp)];
        let adapter =
            |(api, (kind, software)): (&str, _)| Adapter { api: api.into(), kind, software, ..Adapter::default() };
        assert!(best_first.map(adapter).is_sorted_by(|a, b| a.rank() < b.rank()));
    }
}
