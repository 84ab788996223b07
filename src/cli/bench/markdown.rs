//! The page of Markdown that `--report` writes. It is meant for posting, so it names no user, host or folder.

use super::results::working_share;
use super::table::milliseconds;
use crate::cli::numbers::significant;
use crate::cli::{selftest, terminal};
use hertzian::batch::Bytes;
use hertzian::{Adapter, Check, Error, ErrorKind, Options, Result, Warning};
use serde_json::Value;
use std::fmt;
use std::io::Write;
use std::path::{Path, PathBuf};
use sysinfo::{CpuRefreshKind, MemoryRefreshKind, RefreshKind, System};
use tempfile::NamedTempFile;

const LEGEND: &str = "\
Each time is the median of warm runs, from the scene to the whole result in memory, or to PNG files for `figures`.
Every result was compared with the f64 reference. `hertzian bench --help` describes the workloads.";

const GPU_LEGEND: &str = "\
- **Kernels** is by the GPU's own clock, if it has one that works.
- **Host's share** is the part of the tiles' time in which the host worked, rather than waited for the GPU.
- **Bound by** is where most of the time goes. On the host: `preparing` (sorting, planning, multipole expansions,
  distances and phases in f64, and uploading), `read-back`, `verifying` or `drawing`. On the GPU: `kernels`,
  `transfers` (the bus and the driver), or `device` if there is no clock to tell those two apart.
- **Workgroups** is the mean for a dispatch. A large card needs thousands to be busy.
- **Error** is the GPU's worst, as a part of the local scale, where 1e-5 is the limit.";

#[derive(Default)]
pub struct MarkdownReport {
    settings: String,
    pub adapter: Option<Adapter>,
    pub warnings: Vec<Warning>,
    pub checks: Vec<Check>,
    /// The JSON line of each workload. The GPU's list is in the same order as the CPU's, but may end early.
    pub on_cpu: Vec<Value>,
    pub on_gpu: Vec<Value>,
    /// The message of each error that kept a device from being timed.
    pub failures: Vec<String>,
}

/// The report's temporary file, and the path that it is renamed to. It is created before the timing, so that a wrong
/// path fails at once.
pub struct MarkdownFile(NamedTempFile, PathBuf);

impl MarkdownFile {
    pub fn create(path: &Path) -> Result<Self> {
        if path.is_dir() {
            return Err(write_error(path, "it is a folder"));
        }
        let folder = path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
        // `tempfile` would make a file that only its owner can read, so the file is created here.
        let create = |hidden: &Path| std::fs::File::create_new(hidden);
        let hidden = tempfile::Builder::new().make_in(folder, create);
        Ok(Self(hidden.map_err(|error| write_error(path, error.kind()))?, path.into()))
    }

    pub fn publish(self, text: &str) -> Result<PathBuf> {
        let Self(mut hidden, path) = self;
        hidden.write_all(text.as_bytes()).map_err(|error| write_error(&path, error))?;
        hidden.persist(&path).map_err(|error| write_error(&path, error.error))?;
        Ok(path)
    }
}

fn write_error(path: &Path, cause: impl fmt::Display) -> Error {
    Error::new(ErrorKind::File, format!("cannot write {}: {cause}", path.display()))
        .help("give --report the name of a file in a folder that you may write to, such as card.md")
}

impl MarkdownReport {
    pub fn new(options: &Options, threads: usize) -> Self {
        let settings = format!("`--threads {threads} --method {:?} --verify {:?}`", options.method, options.verify);
        Self { settings: settings.to_lowercase(), ..Self::default() }
    }

    fn machine(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let wanted = RefreshKind::nothing().with_cpu(CpuRefreshKind::nothing());
        let system = System::new_with_specifics(wanted.with_memory(MemoryRefreshKind::nothing().with_ram()));
        let processor = system.cpus().first().map_or("", |cpu| cpu.brand().trim());
        let os = System::long_os_version().unwrap_or(std::env::consts::OS.into());
        let mut rows = vec![
            ("Processor", format!("{processor}, {} logical cores", system.cpus().len())),
            ("Memory", Bytes(system.total_memory()).to_string()),
            ("System", format!("{os} on {}", std::env::consts::ARCH)),
        ];
        if let Some(Adapter { name, api, driver, .. }) = &self.adapter {
            rows.extend([("GPU", name.clone()), ("API", api.clone()), ("Driver", driver.clone())]);
        }
        rows.push(("Settings", self.settings.clone()));
        table(f, ["Machine", ""], rows.into_iter().map(|(name, value)| [name.into(), value]))
    }

    fn times(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = |line: &Value| format!("`{}`", line["workload"].as_str().unwrap_or_default());
        if self.on_gpu.is_empty() {
            let rows = self.on_cpu.iter().map(|cpu| [name(cpu), milliseconds(&cpu["seconds"])]);
            return table(f, ["Workload", "CPU, ms"], rows).and_then(|()| writeln!(f, "\n{LEGEND}"));
        }
        let number = |value: &Value| value.as_f64().unwrap_or(f64::NAN);
        let row = |(cpu, gpu): (&Value, &Value)| {
            [
                name(cpu),
                milliseconds(&cpu["seconds"]),
                milliseconds(&gpu["seconds"]),
                significant(number(&cpu["seconds"]) / number(&gpu["seconds"]), 2),
                milliseconds(&gpu["kernel_seconds"]),
                format!("{:.0}%", 100.0 * working_share(gpu)),
                gpu["bound"].as_str().unwrap_or_default().into(),
                gpu["dispatches"].to_string(),
                format!("{:.0}", number(&gpu["workgroups"]) / number(&gpu["dispatches"])),
                format!("{:.1e}", number(&gpu["error"])),
            ]
        };
        let headings = [
            "Workload",
            "CPU, ms",
            "GPU, ms",
            "Times as fast",
            "Kernels, ms",
            "Host's share",
            "Bound by",
            "Dispatches",
            "Workgroups",
            "Error",
        ];
        table(f, headings, self.on_cpu.iter().zip(&self.on_gpu).map(row))?;
        writeln!(f, "\n{LEGEND}\n\n{GPU_LEGEND}")
    }
}

impl fmt::Display for MarkdownReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let device = self.adapter.as_ref().map_or("the CPU alone", |adapter| &adapter.name);
        writeln!(f, "# hertzian {} on {device}", env!("CARGO_PKG_VERSION"))?;
        if self.adapter.as_ref().is_some_and(|adapter| adapter.software) {
            writeln!(f, "\n**This adapter is a software driver, which runs on the CPU. Its times are not a GPU's.**")?;
        }
        self.machine(f)?;
        self.warnings
            .iter()
            .try_for_each(|warning| writeln!(f, "\n**Warning:** {}", warning.worded(terminal::feature_name)))?;

        if !self.checks.is_empty() {
            writeln!(f, "\n## Self-test\n\n{}", selftest::summary(&self.checks))?;
            table(f, ["Check", "Kernel", "Error", "Limit", "Passed"], self.checks.iter().map(selftest::cells))?;
            let mut causes = self.checks.iter().filter_map(|check| check.cause.as_ref());
            causes.try_for_each(|cause| writeln!(f, "\n**Failed:** {cause}"))?;
        }
        writeln!(f, "\n## Times")?;
        self.failures.iter().try_for_each(|failure| writeln!(f, "\n**Failed:** {failure}"))?;
        self.times(f)
    }
}

fn table<const N: usize>(
    f: &mut fmt::Formatter<'_>,
    headings: [&str; N],
    mut rows: impl Iterator<Item = [String; N]>,
) -> fmt::Result {
    writeln!(f, "\n| {} |\n{}|", headings.join(" | "), "|---".repeat(N))?;
    rows.try_for_each(|cells| writeln!(f, "| {} |", cells.map(|cell| cell.replace('|', "\\|")).join(" | ")))
}
