//! Keeps what a driver has compiled for the next run, a file to a kernel. wgpu offers that on Vulkan alone.
//!
//! It only saves time, so a file that cannot be read or written is passed over.

use etcetera::BaseStrategy;
use std::ffi::OsString;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

/// The folder for one kind of device.
pub struct Cache(PathBuf);

impl Cache {
    pub fn of(device: &wgpu::Device) -> Option<Self> {
        let kind = wgpu::util::pipeline_cache_key(&device.adapter_info());
        let kind = kind.filter(|_| device.features().contains(wgpu::Features::PIPELINE_CACHE))?;
        Some(Self(cache_folder()?.join(kind)))
    }

    /// Gives `compile` what is kept for `wgsl`, and keeps whatever the driver adds to that.
    pub fn with_entry<T>(
        &self,
        device: &wgpu::Device,
        wgsl: &str,
        compile: impl FnOnce(&wgpu::PipelineCache) -> T,
    ) -> T {
        let path = self.0.join(&blake3::hash(wgsl.as_bytes()).to_hex()[..32]);
        let file = std::fs::read(&path).unwrap_or_default();
        let kept = unsealed(&file);
        let descriptor = wgpu::PipelineCacheDescriptor { label: None, data: kept, fallback: true };
        // SAFETY: the data are what `get_data` gave for this kind of device, as their hash and the user's own folder
        // show. wgpu drops those of another driver. docs/platforms.md has the gain.
        let entry = unsafe { device.create_pipeline_cache(&descriptor) };
        let before = kept.and_then(|_| entry.get_data()).map_or(0, |data| data.len());
        let compiled = compile(&entry);
        if let Some(data) = entry.get_data().filter(|data| data.len() > before) {
            let _ = self.store(&path, &data);
        }
        compiled
    }

    /// By rename, since other processes may be reading it.
    fn store(&self, path: &Path, data: &[u8]) -> io::Result<()> {
        std::fs::create_dir_all(&self.0)?;
        let mut file = tempfile::NamedTempFile::new_in(&self.0)?;
        file.write_all(&sealed(data))?;
        Ok(file.into_temp_path().persist(path)?)
    }
}

/// The folder for all that hertzian keeps between runs. None if the user has turned that off.
pub fn cache_folder() -> Option<PathBuf> {
    let usual = || Some(etcetera::base_strategy::choose_native_strategy().ok()?.cache_dir());
    folder(std::env::var_os("HERTZIAN_CACHE"), usual)
}

/// The one that is `chosen`, or ours within the `usual` one for the user's caches. None if it is turned off.
fn folder(chosen: Option<OsString>, usual: impl FnOnce() -> Option<PathBuf>) -> Option<PathBuf> {
    match chosen {
        Some(chosen) => (!chosen.is_empty() && chosen != "off").then(|| chosen.into()),
        None => Some(usual()?.join("hertzian")),
    }
}

/// With their hash in front. A driver trusts what it is given, and wgpu checks only its length.
fn sealed(data: &[u8]) -> Vec<u8> {
    [blake3::hash(data).as_bytes(), data].concat()
}

fn unsealed(file: &[u8]) -> Option<&[u8]> {
    file.split_first_chunk().filter(|(hash, data)| blake3::hash(data) == **hash).map(|(_, data)| data)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_damaged_file_reaches_the_driver() {
        let file = sealed(b"a compiled kernel");
        assert_eq!(unsealed(&file), Some(&b"a compiled kernel"[..]));
        for at in 0..file.len() {
            let mut changed = file.clone();
            changed[at] ^= 1;
            assert_eq!((unsealed(&changed), unsealed(&file[..at])), (None, None));
        }
    }

    #[test]
    fn the_user_may_move_it_or_turn_it_off() {
        let of = |chosen: Option<&str>| folder(chosen.map(OsString::from), || Some("caches".into()));
        assert_eq!([of(None), of(Some("mine"))], [Some(Path::new("caches").join("hertzian")), Some("mine".into())]);
        assert_eq!([of(Some("off")), of(Some("")), folder(None, || None)], [None, None, None]);
    }
}
