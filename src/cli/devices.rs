//! `hertzian devices`: lists the GPU adapters. Other commands describe their devices in the same words.

use super::drivers::quietly;
use super::flags::{SolverFlags, backend_help};
use super::numbers::count;
use super::terminal;
use hertzian::{Adapter, Backend, Error, Options, Result, Solver};
use serde_json::json;

/// List the GPU adapters, and say what `--backend auto` picks
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  hertzian devices\n  WGPU_BACKEND=gl hertzian devices --json")]
#[command(mut_arg("backend", backend_help("The backend whose choice of device is shown [default: auto]", None)))]
pub struct DevicesCommand {
    #[command(flatten)]
    solver: SolverFlags,
}

impl DevicesCommand {
    pub fn execute(self, json: bool) -> Result<()> {
        let adapters = quietly(Adapter::all);
        // A wrong --adapter is the likeliest reason to ask, so the list is printed even if the solver fails to start.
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
        solver.typed_warnings().iter().for_each(terminal::warn);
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
        let is_automatic = options.backend == Backend::Auto && options.adapter.is_none();
        let has_hardware = adapters.iter().any(|adapter| !adapter.software);
        let caveat = match picked {
            Some(gpu) if is_automatic && !gpu.software => ", but the CPU for a scene that it would finish first",
            None if is_automatic && has_hardware && solver.typed_warnings().is_empty() => {
                ", since this job was given no GPU"
            }
            _ => "",
        };
        terminal::print(format_args!("{} picks {}{caveat}", options.backend, describe(solver, solver.backend())))
    }
}

/// Starts a solver for checking or timing one device, and prints its warnings.
pub fn start(options: &Options) -> Result<Solver> {
    let solver = Solver::for_evaluations(options, 1, |start| quietly(start))?;
    solver.typed_warnings().iter().for_each(terminal::warn);
    Ok(solver)
}

/// Names `backend` and the hardware on which `solver` runs it, as in `cpu: 8 threads`.
pub fn describe(solver: &Solver, backend: Backend) -> String {
    let hardware = match solver.adapter().filter(|_| backend == Backend::Gpu) {
        Some(adapter) => describe_adapter(adapter),
        None => count(solver.threads() as u64, "thread"),
    };
    format!("{backend}: {hardware}")
}

/// As [`describe`] for the backend that `solver` has started, with the GPU's driver.
pub fn describe_with_driver(solver: &Solver) -> String {
    let driver = solver.adapter().map(|adapter| format!("; driver {}", adapter.driver));
    describe(solver, solver.backend()) + &driver.unwrap_or_default()
}

fn describe_adapter(Adapter { name, api, software, .. }: &Adapter) -> String {
    format!("{name} on {api}{}", if *software { ", a software adapter" } else { "" })
}
