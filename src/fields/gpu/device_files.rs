//! Finds GPUs by Linux's device files, without loading a driver.

use super::adapter::{AMD, Adapter, NVIDIA};
use crate::fault::Fault;
use crate::message::{Warning, WarningKind};
use std::path::Path;

/// A GPU that the kernel has a driver for.
#[derive(Debug, PartialEq)]
pub struct DeviceFile {
    path: String,
    /// The PCI vendor ID.
    vendor: u32,
}

/// Whether the machine may have a GPU. On Linux every GPU driver works through a device file, so their absence rules
/// one out.
pub fn hardware_is_possible() -> bool {
    let prefixes = ["dri", "nvidia", "nvhost", "nvgpu", "dxg", "kfd", "mali", "kgsl", "galcore", "pvr"];
    let is_gpu = |name: &String| prefixes.iter().any(|prefix| name.starts_with(prefix));
    !cfg!(target_os = "linux")
        || Fault::as_hardware().is_some()
        || Fault::injected() == Some(Fault::DriverlessCard)
        || names_in(Path::new("/dev")).is_none_or(|names| names.iter().any(is_gpu))
}

/// A warning, with its remedies, if the machine has an NVIDIA or AMD GPU that is not among the `adapters` on Vulkan.
pub fn missing_driver(adapters: &[&Adapter]) -> Option<Warning> {
    let files = match Fault::injected() {
        Some(Fault::DriverlessCard) => vec![DeviceFile { path: "/dev/nvidia0".into(), vendor: NVIDIA }],
        _ if cfg!(target_os = "linux") => device_files(Path::new("/")),
        _ => Vec::new(),
    };
    warning(&files, adapters)
}

fn warning(files: &[DeviceFile], adapters: &[&Adapter]) -> Option<Warning> {
    let is_shown = |vendor| adapters.iter().any(|adapter| adapter.vendor == vendor && adapter.api == "Vulkan");
    let DeviceFile { path, vendor } = files.iter().find(|file| !is_shown(file.vendor))?;
    let (maker, remedy) = match *vendor {
        NVIDIA => ("NVIDIA", "start a container with NVIDIA_DRIVER_CAPABILITIES=compute,utility,graphics"),
        _ => ("AMD", "install Mesa's driver (mesa-vulkan-drivers), and check that you may open /dev/dri/renderD*"),
    };
    let cause = format!("{path} is an {maker} GPU, but no Vulkan driver shows it");
    Some(Warning::new(WarningKind::Device, cause).help(format!(
        "install the Vulkan loader (on Debian, libvulkan1); {remedy}; or set VK_DRIVER_FILES to the driver's JSON \
         manifest, if that lies in an unusual place"
    )))
}

/// The device files of NVIDIA and AMD GPUs, in the file system that starts at `root`.
fn device_files(root: &Path) -> Vec<DeviceFile> {
    let of_compute_driver = |name: String| {
        let is_numbered = name.strip_prefix("nvidia").is_some_and(|number| number.parse::<u32>().is_ok());
        let vendor = if is_numbered { Some(NVIDIA) } else { (name == "kfd").then_some(AMD) };
        Some(DeviceFile { path: format!("/dev/{name}"), vendor: vendor? })
    };
    let of_render_node = |name: String| {
        let vendor = std::fs::read_to_string(root.join("sys/class/drm").join(&name).join("device/vendor")).ok()?;
        let vendor = u32::from_str_radix(vendor.trim().strip_prefix("0x")?, 16).ok()?;
        let is_wanted = name.starts_with("renderD") && [NVIDIA, AMD].contains(&vendor);
        is_wanted.then(|| DeviceFile { path: format!("/dev/dri/{name}"), vendor })
    };
    let names = |folder: &str| names_in(&root.join(folder)).unwrap_or_default().into_iter();
    names("dev").filter_map(of_compute_driver).chain(names("dev/dri").filter_map(of_render_node)).collect()
}

/// The sorted names of the entries in `folder`. None if the folder cannot be read.
fn names_in(folder: &Path) -> Option<Vec<String>> {
    let entries = folder.read_dir().ok()?.flatten();
    let mut names = Vec::from_iter(entries.map(|entry| entry.file_name().to_string_lossy().into_owned()));
    names.sort();
    Some(names)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The warning for a machine with these files (path and contents) and these adapters (vendor and API).
    fn warned(files: &[(&str, &str)], adapters: &[(u32, &str)]) -> String {
        let root = tempfile::tempdir().unwrap();
        for (name, contents) in files {
            std::fs::create_dir_all(root.path().join(name).parent().unwrap()).unwrap();
            std::fs::write(root.path().join(name), contents).unwrap();
        }
        let adapter = |&(vendor, api): &(u32, &str)| Adapter { vendor, api: api.into(), ..Adapter::default() };
        let adapters = Vec::from_iter(adapters.iter().map(adapter));
        warning(&device_files(root.path()), &Vec::from_iter(&adapters)).map_or(String::new(), |found| found.to_string())
    }

    #[test]
    fn a_card_that_vulkan_does_not_show_is_named_with_its_makers_remedies() {
        let container = [("dev/nvidiactl", ""), ("dev/nvidia-uvm", ""), ("dev/nvidia3", "")];
        let render_node = |vendor| [("dev/dri/renderD128", ""), ("sys/class/drm/renderD128/device/vendor", vendor)];
        for adapters in [&[][..], &[(0x8086, "Vulkan")], &[(NVIDIA, "Gl")]] {
            let warning = warned(&container, adapters);
            let phrases = ["/dev/nvidia3 is an NVIDIA", "libvulkan1", "NVIDIA_DRIVER_CAPABILITIES", "VK_DRIVER_FILES"];
            assert!(phrases.iter().all(|phrase| warning.contains(phrase)), "{warning}");
        }
        assert!(warned(&[("dev/kfd", "")], &[]).contains("/dev/kfd is an AMD GPU"));
        assert!(warned(&render_node("0x1002\n"), &[(NVIDIA, "Vulkan")]).contains("mesa-vulkan-drivers"));

        assert_eq!(warned(&container, &[(NVIDIA, "Vulkan")]), "");
        assert_eq!(warned(&container[..2], &[]), "");
        assert_eq!(warned(&render_node("0x8086\n"), &[]), "");
    }
}
