//! The on-disk pipeline cache: keeps what a driver has compiled for the next run, in one file for each kernel. wgpu
//! offers pipeline caches only on Vulkan.
//!
//! The cache only saves time, so a file that cannot be read or written is ignored.

use etcetera::BaseStrategy;
use std::ffi::OsString;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

/// The folder for one kind of device.
pub struct DiskCache(PathBuf);

impl DiskCache {
    pub fn of(device: &wgpu::Device) -> Option<Self> {
        let kind = wgpu::util::pipeline_cache_key(&device.adapter_info());
        let kind = kind.filter(|_| device.features().contains(wgpu::Features::PIPELINE_CACHE))?;
        Some(Self(cache_folder()?.join(kind)))
    }

    /// Calls `compile` with the cached data for `wgsl`, and saves whatever the driver adds to them.
    pub fn with_entry<T>(
        &self,
        device: &wgpu::Device,
        wgsl: &str,
        compile: impl FnOnce(&wgpu::PipelineCache) -> T,
    ) -> T {
        let path = self.0.join(&blake3::hash(wgsl.as_bytes()).to_hex()[..32]);
        let file = std::fs::read(&path).unwrap_or_default();
        let cached = verified_data(&file);
        let descriptor = wgpu::PipelineCacheDescriptor { label: None, data: cached, fallback: true };
        // SAFETY: the data are what `get_data` gave for this kind of device, as their hash and the user's own folder
        // show. wgpu drops those of another driver. docs/platforms.md has the gain.
        let entry = unsafe { device.create_pipeline_cache(&descriptor) };
        let before = cached.and_then(|_| entry.get_data()).map_or(0, |data| data.len());
        let compiled = compile(&entry);
        if let Some(data) = entry.get_data().filter(|data| data.len() > before) {
            let _ = self.store(&path, &data);
        }
        compiled
    }

    /// Writes a temporary file and renames it, since other processes may be reading `path`.
    fn store(&self, path: &Path, data: &[u8]) -> io::Result<()> {
        std::fs::create_dir_all(&self.0)?;
        let mut file = tempfile::NamedTempFile::new_in(&self.0)?;
        file.write_all(&with_checksum(data))?;
        Ok(file.into_temp_path().persist(path)?)
    }
}

/// The folder for all that hertzian keeps between runs. None if the user has turned that off.
pub fn cache_folder() -> Option<PathBuf> {
    let usual = || Some(etcetera::base_strategy::choose_native_strategy().ok()?.cache_dir());
    folder(std::env::var_os("HERTZIAN_CACHE"), usual)
}

/// The `chosen` folder, or else hertzian's subfolder of the user's `usual` cache folder. None if caching is off.
fn folder(chosen: Option<OsString>, usual: impl FnOnce() -> Option<PathBuf>) -> Option<PathBuf> {
    match chosen {
        Some(chosen) => (!chosen.is_empty() && chosen != "off").then(|| chosen.into()),
        None => Some(usual()?.join("hertzian")),
    }
}

/// Prefixes `data` with their hash. A driver trusts the data that it is given, and wgpu checks only their length.
fn with_checksum(data: &[u8]) -> Vec<u8> {
    [blake3::hash(data).as_bytes(), data].concat()
}

/// The data in a file that [`with_checksum`] made. None if the hash does not match.
fn verified_data(file: &[u8]) -> Option<&[u8]> {
    file.split_first_chunk().filter(|(hash, data)| blake3::hash(data) == **hash).map(|(_, data)| data)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_damaged_file_reaches_the_driver() {
        let file = with_checksum(b"a compiled kernel");
        assert_eq!(verified_data(&file), Some(&b"a compiled kernel"[..]));
        for at in 0..file.len() {
            let mut changed = file.clone();
            changed[at] ^= 1;
            assert_eq!((verified_data(&changed), verified_data(&file[..at])), (None, None));
        }
    }

    #[test]
    fn the_user_may_move_it_or_turn_it_off() {
        let of = |chosen: Option<&str>| folder(chosen.map(OsString::from), || Some("caches".into()));
        assert_eq!([of(None), of(Some("mine"))], [Some(Path::new("caches").join("hertzian")), Some("mine".into())]);
        assert_eq!([of(Some("off")), of(Some("")), folder(None, || None)], [None, None, None]);
    }
}
