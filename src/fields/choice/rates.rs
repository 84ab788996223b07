//! The speeds that were measured on this machine, which `auto` uses in place of its estimates.
//!
//! One file in the user's cache holds them by processor and by GPU, since the nodes of a cluster may share that folder.

use crate::fields::gpu::{Adapter, Speed, cache_folder};
use crate::message::{Error, Feature, Remedy, Result, Warning, WarningKind};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::io::Write;
use std::path::{Path, PathBuf};
use sysinfo::{CpuRefreshKind, RefreshKind, System};

const FILE: &str = "rates.json";
const FORMAT_VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
struct RatesFile {
    format: u32,
    /// Each machine's rates, keyed by its processor's name.
    machines: BTreeMap<String, Rates>,
}

/// The measured rates of one machine. Whatever was not measured is left to the estimates.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Rates {
    /// The CPU's rate in the direct sum.
    pub cpu_pairs_per_second_per_thread: Option<f64>,
    /// Each GPU's rates, keyed by the adapter's name and API.
    gpus: BTreeMap<String, GpuRates>,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct GpuRates {
    #[serde(flatten)]
    pub speed: Speed,
    /// The time to load the drivers and open the device.
    pub load_seconds: f64,
}

/// This machine's rates as `auto` read them from the cache.
#[derive(Default)]
pub struct SavedRates {
    pub rates: Rates,
    /// A warning that says why the file was ignored, if it was.
    pub warning: Option<Warning>,
}

impl Rates {
    pub fn of(&self, adapter: &Adapter) -> Option<GpuRates> {
        self.gpus.get(&key(adapter)).copied()
    }

    pub fn set(&mut self, adapter: &Adapter, rates: GpuRates) {
        self.gpus.insert(key(adapter), rates);
    }

    pub fn gpus(&self) -> impl Iterator<Item = &GpuRates> {
        self.gpus.values()
    }

    /// A warning if some GPUs have rates, but `adapter` has none.
    pub fn warning_for(&self, adapter: &Adapter) -> Option<Warning> {
        let cause = format!("has no rates for {}", key(adapter));
        (!self.gpus.is_empty() && self.of(adapter).is_none())
            .then(|| ignored_rates_warning(&path().unwrap_or_default(), &cause))
    }

    fn are_plausible(&self) -> bool {
        let mut rates = self.gpus().flat_map(|gpu| [gpu.speed.pairs_per_second, gpu.speed.bytes_per_second]);
        let is_rate = |rate: f64| (1e3..1e16).contains(&rate);
        rates.all(is_rate)
            && self.cpu_pairs_per_second_per_thread.is_none_or(is_rate)
            && self.gpus().all(|gpu| (0.0..1e3).contains(&gpu.load_seconds))
    }
}

impl SavedRates {
    pub fn load() -> Self {
        let Some(path) = path() else { return Self::default() };
        let own = |mut record: RatesFile| {
            let cause = || format!("was measured on another processor than this {}", processor());
            record.machines.remove(&processor()).ok_or_else(cause)
        };
        match read(&path).and_then(|record| record.map(own).transpose()) {
            Ok(rates) => Self { rates: rates.unwrap_or_default(), warning: None },
            Err(cause) => Self { warning: Some(ignored_rates_warning(&path, &cause)), ..Self::default() },
        }
    }
}

/// Where the rates are to be saved. Fails if there is no such place.
pub fn destination() -> Result<PathBuf> {
    let path = path().ok_or_else(|| {
        Error::input("the rates cannot be saved, since there is no folder for caches")
            .help("set HERTZIAN_CACHE to a folder, and not to `off`")
    })?;
    std::fs::create_dir_all(path.with_file_name("")).map_err(|error| Error::io("write", &path, &error))?;
    Ok(path)
}

/// Lets `update` change this machine's rates in the record at `path`. A record that cannot be read is replaced.
pub fn save(path: &Path, update: impl FnOnce(&mut Rates)) -> Result<()> {
    let mut record =
        read(path).ok().flatten().unwrap_or(RatesFile { format: FORMAT_VERSION, machines: BTreeMap::new() });
    update(record.machines.entry(processor()).or_default());
    // The file is replaced by a rename, since other processes may be reading it.
    let write = || {
        let mut file = tempfile::NamedTempFile::new_in(path.with_file_name(""))?;
        writeln!(file, "{}", serde_json::to_string_pretty(&record)?)?;
        Ok(file.into_temp_path().persist(path)?)
    };
    write().map_err(|error| Error::io("write", path, &error))
}

fn path() -> Option<PathBuf> {
    Some(cache_folder()?.join(FILE))
}

/// Reads the record, or None if there is no file. An error says what is wrong with the file.
fn read(path: &Path) -> std::result::Result<Option<RatesFile>, String> {
    if !path.exists() {
        return Ok(None);
    }
    let bytes = std::fs::read(path).map_err(|error| format!("cannot be read ({error})"))?;
    let damaged = |error: serde_json::Error| format!("is damaged ({error})");
    let value: serde_json::Value = serde_json::from_slice(&bytes).map_err(damaged)?;
    if let Some(format) = value["format"].as_u64().filter(|&format| format != u64::from(FORMAT_VERSION)) {
        return Err(format!("has the format {format}, which this release does not know"));
    }
    let record: RatesFile = serde_json::from_value(value).map_err(damaged)?;
    match record.machines.values().all(Rates::are_plausible) {
        true => Ok(Some(record)),
        false => Err("is damaged (it holds a rate that no machine has)".into()),
    }
}

fn ignored_rates_warning(path: &Path, cause: &str) -> Warning {
    Warning::new(WarningKind::Device, format!("{} {cause}, so `auto` goes by estimates", path.display()))
        .help(Remedy::from("measure again with ") + Feature::SaveRates + ", or delete the file")
}

fn key(adapter: &Adapter) -> String {
    format!("{} on {}", adapter.name, adapter.api)
}

fn processor() -> String {
    let system = System::new_with_specifics(RefreshKind::nothing().with_cpu(CpuRefreshKind::nothing()));
    let brand = system.cpus().first().map_or("", |cpu| cpu.brand().trim());
    format!("{brand} ({})", std::env::consts::ARCH)
}
