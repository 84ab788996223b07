//! `hertzian devices`.

use super::drivers::quietly;
use super::flags::SolverFlags;
use super::numbers::count;
use super::terminal;
use hertzian::{Adapter, Backend, Error, Options, Result, Solver};
use serde_json::json;

/// List the GPU adapters, and say what `--backend auto` picks
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  hertzian devices\n  WGPU_BACKEND=gl hertzian devices --json")]
pub struct Devices {
    #[command(flatten)]
    solver: SolverFlags,
}

impl Devices {
    pub fn execute(self, json: bool) -> Result<()> {
        let adapters = quietly(Adapter::all);
        // A wrong --adapter is the likeliest reason to ask, so the list comes even then.
        let solver = self.solver.start(None);
        let picked = solver.as_ref().ok().and_then(Solver::adapter);
        for (number, adapter) in adapters.iter().enumerate() {
            let Adapter { name, api, driver, software, .. } = adapter;
            if json {
                terminal::print_json(&json!({
                    "backend": "gpu", "adapter": name, "number": number, "api": api, "driver": driver,
                    "software": software, "picked": picked == Some(adapter),
                }))?;
            } else {
                terminal::print(format_args!("{number}  {}; driver {driver}", describe_adapter(adapter)))?;
            }
        }
        let solver = solver.as_ref().map_err(Error::clone)?;
        solver.warnings().iter().for_each(terminal::warn);
        if json {
            let threads = solver.threads();
            return terminal::print_json(
                &json!({"backend": "cpu", "adapter": null, "threads": threads, "picked": picked.is_none()}),
            );
        }
        if adapters.is_empty() {
            terminal::print("No GPU adapter was found.")?;
        }
        let options = self.solver.options();
        let is_left_to_us = options.backend == Backend::Auto && options.adapter.is_none();
        let has_hardware = adapters.iter().any(|adapter| !adapter.software);
        let unless = match picked {
            Some(gpu) if is_left_to_us && !gpu.software => ", but the CPU for a scene that it would finish first",
            None if is_left_to_us && has_hardware && solver.warnings().is_empty() => {
                ", since this job was given no GPU"
            }
            _ => "",
        };
        terminal::print(format_args!("{} picks {}{unless}", options.backend, describe(solver, solver.backend())))
    }
}

/// A solver for checking or timing one device. Prints the solver's warnings.
pub fn start(options: &Options) -> Result<Solver> {
    let solver = Solver::for_evaluations(options, 1, |start| quietly(start))?;
    solver.warnings().iter().for_each(terminal::warn);
    Ok(solver)
}

/// One of the solver's backends, and what it runs on.
pub fn describe(solver: &Solver, backend: Backend) -> String {
    let hardware = match solver.adapter().filter(|_| backend == Backend::Gpu) {
        Some(adapter) => describe_adapter(adapter),
        None => count(solver.threads() as u64, "thread"),
    };
    format!("{backend}: {hardware}")
}

/// The backend that the solver has started, with its driver.
pub fn describe_with_driver(solver: &Solver) -> String {
    let driver = solver.adapter().map(|adapter| format!("; driver {}", adapter.driver));
    describe(solver, solver.backend()) + &driver.unwrap_or_default()
}

fn describe_adapter(Adapter { name, api, software, .. }: &Adapter) -> String {
    format!("{name} on {api}{}", if *software { ", a software adapter" } else { "" })
}
