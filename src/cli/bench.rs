//! `hertzian bench`.

use super::devices::describe;
use super::drivers::quietly;
use super::flags::SolverFlags;
use super::measurement::Measurement;
use super::numbers::significant;
use super::terminal;
use super::workload::Workload;
use clap::ValueEnum;
use hertzian::{Adapter, Backend, Method, Options, Result, Solver};
use serde_json::{Value, json};

const AFTER_HELP: &str = "\
Without --backend or --adapter, it times the CPU and then every adapter.

Examples:
  hertzian bench                        every workload on every device
  hertzian bench array --method direct  compare GPUs on the plain sum
  hertzian bench --backend gpu --json   the best adapter, for a script";

const LEGEND: &str = "\
Times are in ms, warm. `median` runs from the scene to the whole result in memory, and `spread` is the
range of the runs. `kernel` is by the device's clock. `host` is planning, anchoring, uploading and
verifying. The stages overlap. `pairs/s` counts sources times points, and `summed/s` only the pairs
that were really summed. `error` is the worst at 128 to 4,096 points, as a part of the local
scale; for wires it is scaled so that its limit is 1e-5 too.";

const COLUMNS: [&str; 12] = [
    "workload",
    "method",
    "median",
    "spread",
    "kernel",
    "read-back",
    "host",
    "points/s",
    "pairs/s",
    "summed/s",
    "GB/s",
    "error",
];

/// Time this machine on the standard workloads
#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Bench {
    /// What to time [default: all, but the last six only where they take seconds]
    #[arg(value_name = "WORKLOAD")]
    workloads: Vec<Workload>,
    /// How long to repeat each workload on each device, after one run to warm up
    #[arg(long, value_name = "SECONDS", default_value_t = 3, value_parser = clap::value_parser!(u16).range(0..=3600))]
    seconds: u16,
    #[command(flatten)]
    solver: SolverFlags,
}

impl Bench {
    /// A device that fails is reported, and the others are still timed.
    pub fn execute(self, json: bool) -> Result<()> {
        for options in self.devices().iter().take_while(|_| terminal::has_reader()) {
            self.time_device(options, json).unwrap_or_else(|error| terminal::fail(&error));
        }
        if json || terminal::exit_code() != 0 { Ok(()) } else { terminal::print(LEGEND) }
    }

    fn devices(&self) -> Vec<Options> {
        let on = |backend, adapter| {
            let mut options = self.solver.options();
            (options.backend, options.adapter, options.timestamps) = (backend, adapter, true);
            options
        };
        if self.solver.backend.is_some() || self.solver.adapter.is_some() {
            return vec![on(self.solver.backend.unwrap_or(Backend::Gpu), self.solver.adapter.clone())];
        }
        let adapters: Vec<_> = match std::env::var("WGPU_ADAPTER_NAME") {
            Ok(name) if !name.is_empty() => vec![name],
            _ => (0..quietly(Adapter::all).len()).map(|number| number.to_string()).collect(),
        };
        [on(Backend::Cpu, None)]
            .into_iter()
            .chain(adapters.into_iter().map(|name| on(Backend::Gpu, Some(name))))
            .collect()
    }

    fn time_device(&self, options: &Options, json: bool) -> Result<()> {
        let solver = quietly(|| Solver::new(options))?;
        if !json {
            let driver = solver.adapter().map(|adapter| format!("; driver {}", adapter.driver));
            terminal::print(format_args!("{}{}", describe(&solver, solver.backend()), driver.unwrap_or_default()))?;
            terminal::print(table_row(COLUMNS.map(String::from)))?;
        }
        let is_software = solver.adapter().is_some_and(|adapter| adapter.software);
        let is_slow = is_software || options.method == Method::Direct || options.backend == Backend::Reference;
        let usual =
            Vec::from_iter(Workload::value_variants().iter().copied().filter(|one| !(is_slow && one.is_large())));
        let workloads = if self.workloads.is_empty() { &usual } else { &self.workloads };
        for &workload in workloads.iter().take_while(|_| terminal::has_reader()) {
            let measurement = Measurement::take(&solver, workload, self.seconds.into())?;
            measurement.report.warnings.iter().for_each(terminal::warn);
            let line = figures(&solver, options, workload, &measurement);
            if json { terminal::print_json(&line) } else { terminal::print(table_row(cells(&line))) }?;
        }
        if json { Ok(()) } else { terminal::print("") }
    }
}

fn figures(solver: &Solver, options: &Options, workload: Workload, measurement: &Measurement) -> Value {
    let Measurement { sources, bytes, seconds, report, error, l2_error } = measurement;
    let (median, adapter, stages) = (measurement.median(), solver.adapter(), report.gpu_seconds);
    // A stage that was not timed is 0 or NaN.
    let timed = |seconds: f64| (seconds > 0.0).then_some(seconds);
    json!({
        "workload": workload.name(),
        "backend": report.backend.to_string(),
        "adapter": report.adapter,
        "api": adapter.map(|adapter| &adapter.api),
        "driver": adapter.map(|adapter| &adapter.driver),
        "software": adapter.map(|adapter| adapter.software),
        "threads": solver.threads(),
        "method": format!("{:?}", options.method).to_lowercase(),
        "points": report.points,
        "sources": sources,
        "runs": seconds.len(),
        "seconds": median,
        "fastest_seconds": seconds.first(),
        "slowest_seconds": seconds.last(),
        "kernel_seconds": timed(stages.kernel),
        "read_back_seconds": timed(stages.read_back),
        "host_seconds": timed(stages.prepare + stages.verify),
        "host_share": timed((stages.prepare + stages.verify) / median),
        "points_per_second": report.points as f64 / median,
        "pairs_per_second": (report.points * sources) as f64 / median,
        "summed_pairs_per_second": report.pairs_summed as f64 / median,
        "gigabytes_per_second": *bytes as f64 / median / 1e9,
        "error": error,
        "l2_error": l2_error,
    })
}

fn cells(line: &Value) -> [String; 12] {
    let number = |key: &str| line[key].as_f64().unwrap_or(f64::NAN);
    let text = |key: &str| line[key].as_str().unwrap_or_default().to_owned();
    let time = |key: &str| line[key].as_f64().map_or("-".into(), |seconds| significant(1e3 * seconds, 3));
    let rate = |key: &str| format!("{:.2e}", number(key));
    let spread = (number("slowest_seconds") - number("fastest_seconds")) / number("seconds");
    [
        text("workload"),
        text("method"),
        time("seconds"),
        if number("runs") > 1.0 { format!("{:.0}%", 100.0 * spread) } else { "1 run".into() },
        time("kernel_seconds"),
        time("read_back_seconds"),
        time("host_seconds"),
        rate("points_per_second"),
        rate("pairs_per_second"),
        rate("summed_pairs_per_second"),
        significant(number("gigabytes_per_second"), 3),
        format!("{:.1e}", number("error")),
    ]
}

fn table_row(cells: [String; 12]) -> String {
    let padded = cells.iter().zip(COLUMNS).enumerate().map(|(index, (cell, heading))| {
        let width = heading.len().max(if index < 7 { 6 } else { 7 });
        let width = if index == 0 { "footprint".len() } else { width };
        if index < 2 { format!("  {cell:<width$}") } else { format!("  {cell:>width$}") }
    });
    padded.collect()
}
