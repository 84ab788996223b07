//! `hertzian bench`: times the standard workloads on this machine's devices.

mod markdown;
mod measurement;
mod results;
mod table;
mod workload;

use super::devices::{describe_with_driver, start};
use super::drivers::quietly;
use super::flags::{SolverFlags, backend_help};
use super::{selftest, terminal};
use clap::ValueEnum;
use hertzian::{Adapter, Backend, Error, Method, Options, Result, Solver, Warning};
use markdown::{MarkdownFile, MarkdownReport};
use measurement::Measurement;
use serde_json::Value;
use std::path::PathBuf;
use workload::Workload;

const AFTER_HELP: &str = "\
Without --backend or --adapter, it times the CPU and then every adapter. With --report, and in a Slurm job,
it times the CPU and one GPU.

Examples:
  hertzian bench                        every workload on every device
  hertzian bench --report card.md       check and time the best GPU beside the CPU, and write a page to post
  hertzian bench --save                 let `auto` choose by this machine's measured rates
  hertzian bench array --method direct  compare GPUs on the plain sum
  hertzian bench --backend gpu --json   the best adapter, for a script";

const BACKEND_HELP: &str = "\
The one backend to time [default: the CPU and then every adapter, or `gpu` with --adapter]. With --report the CPU \
is always timed, and `cpu` and `reference` only leave out the GPU";

/// Time this machine on the standard workloads
#[derive(clap::Args)]
#[command(after_help = AFTER_HELP, mut_arg("backend", backend_help(BACKEND_HELP, None)))]
pub struct BenchCommand {
    /// The workloads to time [default: all, but the large ones only where they take seconds]
    #[arg(value_name = "WORKLOAD")]
    workloads: Vec<Workload>,
    /// How long to repeat each workload on each device, after one run to warm up
    #[arg(long, value_name = "SECONDS", default_value_t = 3, value_parser = clap::value_parser!(u16).range(0..=3600))]
    seconds: u16,
    /// Run the self-test too, and write the machine, the checks and the times to a page of Markdown
    #[arg(long, value_name = "FILE", value_hint = clap::ValueHint::FilePath)]
    report: Option<PathBuf>,
    /// Measure the rates that `auto` chooses by, and keep them for this machine
    #[arg(long)]
    save: bool,
    #[command(flatten)]
    solver: SolverFlags,
}

impl BenchCommand {
    /// A device that fails is reported, and the others are still timed.
    pub fn execute(self, json: bool) -> Result<()> {
        match &self.report {
            Some(path) => self.write_report(MarkdownFile::create(path)?, json)?,
            None => {
                for options in self.devices().iter().take_while(|_| self.save || terminal::has_reader()) {
                    let time = |solver: Solver| self.time(&solver, &self.workloads_for(&solver), json, &mut Vec::new());
                    start(options).and_then(time).unwrap_or_else(|error| terminal::fail(&error));
                }
            }
        }
        if json || terminal::exit_code() != 0 { Ok(()) } else { terminal::print(table::LEGEND) }
    }

    fn options_for(&self, backend: Backend, adapter: Option<String>) -> Options {
        let mut options = self.solver.options();
        (options.backend, options.adapter, options.timestamps) = (backend, adapter, true);
        options
    }

    /// The solver's options for each device that is to be timed.
    fn devices(&self) -> Vec<Options> {
        if self.solver.backend.is_some() || self.solver.adapter.is_some() {
            return vec![self.options_for(self.solver.backend.unwrap_or(Backend::Gpu), self.solver.adapter.clone())];
        }
        // `auto` knows which GPU is the job's, and warns of a card that no list of adapters shows.
        let auto = quietly(|| Solver::new(&self.options_for(Backend::Auto, None))).ok();
        auto.iter().flat_map(Solver::typed_warnings).for_each(|warning| terminal::warn(&warning));
        let has_gpu = auto.is_some_and(|auto| auto.adapter().is_some());
        let adapters = match std::env::var("WGPU_ADAPTER_NAME") {
            Ok(name) if !name.is_empty() => vec![Some(name)],
            _ if std::env::var_os("SLURM_JOB_ID").is_some() => Vec::from_iter(has_gpu.then_some(None)),
            _ => (0..quietly(Adapter::all).len()).map(|number| Some(number.to_string())).collect(),
        };
        [self.options_for(Backend::Cpu, None)]
            .into_iter()
            .chain(adapters.into_iter().map(|name| self.options_for(Backend::Gpu, name)))
            .collect()
    }

    fn workloads_for(&self, solver: &Solver) -> Vec<Workload> {
        if !self.workloads.is_empty() {
            return self.workloads.clone();
        }
        let is_slow = solver.adapter().is_some_and(|adapter| adapter.software)
            || self.solver.method == Some(Method::Direct)
            || solver.backend() == Backend::Reference;
        Workload::value_variants().iter().copied().filter(|workload| !(is_slow && workload.is_large())).collect()
    }

    /// Checks and times the CPU and one GPU for `--report`. The report is written even if they fail, since a failure is
    /// what is most worth posting.
    fn write_report(&self, file: MarkdownFile, json: bool) -> Result<()> {
        let cpu = start(&self.options_for(Backend::Cpu, None))?;
        let mut report = MarkdownReport::new(&self.options_for(Backend::Cpu, None), cpu.threads());
        let mut failures = Vec::new();
        let mut record_failure = |error: Error| {
            terminal::fail(&error);
            failures.push(error.message().to_owned());
        };
        let wants_gpu = matches!(self.solver.backend, None | Some(Backend::Auto | Backend::Gpu));
        let gpu = wants_gpu.then(|| start(&self.options_for(Backend::Gpu, self.solver.adapter.clone())));
        let gpu = gpu.and_then(|gpu| gpu.map_err(&mut record_failure).ok());
        if let Some(gpu) = &gpu {
            (report.adapter, report.warnings) = (gpu.adapter().cloned(), gpu.typed_warnings());
            report.checks = if json { gpu.selftest(&[], |_| ()) } else { selftest::run_in_a_table(gpu, &[]) }?;
            selftest::ensure_passed(&report.checks).unwrap_or_else(|error| terminal::fail(&error));
            if !json {
                terminal::print("")?;
            }
        }
        let workloads = self.workloads_for(gpu.as_ref().unwrap_or(&cpu));
        self.time(&cpu, &workloads, json, &mut report.on_cpu).unwrap_or_else(&mut record_failure);
        gpu.iter()
            .try_for_each(|gpu| self.time(gpu, &workloads, json, &mut report.on_gpu))
            .unwrap_or_else(record_failure);
        report.failures = failures;
        terminal::note(format_args!("wrote {}", file.publish(&report.to_string())?.display()));
        Ok(())
    }

    /// Prints a line for each workload, and adds its JSON form to `lines`. Then saves the device's rates, if asked to.
    fn time(&self, solver: &Solver, workloads: &[Workload], json: bool, lines: &mut Vec<Value>) -> Result<()> {
        if !json {
            terminal::print(format_args!("{}\n{}", describe_with_driver(solver), table::heading()))?;
        }
        for &workload in workloads.iter().take_while(|_| self.report.is_some() || terminal::has_reader()) {
            let measurement = Measurement::take(solver, workload, self.seconds.into())?;
            let is_new = |warning: &&Warning| !solver.typed_warnings().contains(warning);
            measurement.report.typed_warnings().iter().filter(is_new).for_each(terminal::warn);
            let line = results::json_line(solver, self.solver.options().method, workload, &measurement);
            if json { terminal::print_json(&line) } else { terminal::print(table::row(&line)) }?;
            lines.push(line);
        }
        if self.save {
            let is_software = solver.adapter().is_some_and(|adapter| adapter.software);
            let but = if is_software { ", but none of a software adapter, which `auto` never takes" } else { "" };
            terminal::note(format_args!("saved the rates for `auto` in {}{but}", solver.save_rates()?.display()));
        }
        if json { Ok(()) } else { terminal::print("") }
    }
}
