//! `hertzian devices`.

use super::flags::SolverFlags;
use super::numbers::count;
use super::terminal;
use crate::error::Result;
use crate::solve::{self, AdapterSummary, Solver};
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
        let adapters = solve::quietly(solve::adapters);
        // A wrong --adapter is the likeliest reason to ask, so the list comes even then.
        let solver = self.solver.start();
        let picked = solver.as_ref().ok().and_then(Solver::adapter);
        let picked =
            picked.and_then(|picked| adapters.iter().position(|a| a.name == picked.name && a.api == picked.api));
        for (number, adapter) in adapters.iter().enumerate() {
            let AdapterSummary { name, api, driver, software } = adapter;
            if json {
                terminal::print(json!({
                    "backend": "gpu", "adapter": name, "number": number, "api": api, "driver": driver,
                    "software": software, "picked": picked == Some(number),
                }))?;
            } else {
                terminal::print(format_args!("{number}  {}; driver {driver}", describe_adapter(adapter)))?;
            }
        }
        let solver = solver?;
        if json {
            let threads = solver.pool().current_num_threads();
            return terminal::print(
                json!({"backend": "cpu", "adapter": null, "threads": threads, "picked": picked.is_none()}),
            );
        }
        if adapters.is_empty() {
            terminal::print("No GPU adapter was found.")?;
        }
        terminal::print(format_args!("{} picks {}", self.solver.options().backend.name(), describe(&solver)))
    }
}

/// The backend and what it runs on.
pub fn describe(solver: &Solver) -> String {
    let hardware = match solver.adapter() {
        Some(adapter) => describe_adapter(&adapter),
        None => count(solver.pool().current_num_threads() as u64, "thread"),
    };
    format!("{}: {hardware}", solver.backend().name())
}

fn describe_adapter(AdapterSummary { name, api, software, .. }: &AdapterSummary) -> String {
    format!("{name} on {api}{}", if *software { ", a software adapter" } else { "" })
}
