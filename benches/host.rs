//! The host's time in a GPU run, beside the time of the whole run on the CPU: `benches/compare host`.
//!
//! An idle stand-in card takes the GPU's place. It computes and copies nothing, so a run takes only what the host must
//! do: sorting, planning, expansions, anchoring, uploading, and storing what is read back. Runs are warm, which leaves
//! out the stand-in's allocations. Its results are void, so neither run is verified.

#[expect(dead_code, reason = "the command uses the rest")]
#[path = "../src/cli/bench/workload.rs"]
mod workload;

use clap::ValueEnum;
use hertzian::{Backend, Field, Options, Result, Solver, Verify};
use std::time::Instant;
use workload::Workload;

const LEAST_TURNS: usize = 3;
const SECONDS: f64 = 4.0;

fn main() -> Result<()> {
    let is_idle = std::env::var("HERTZIAN_TEST_FAULT").is_ok_and(|fault| fault.starts_with("idle-card"));
    assert!(is_idle, "set HERTZIAN_TEST_FAULT=idle-card, as benches/compare does");
    let solver = |backend| {
        let mut options = Options::default();
        (options.backend, options.verify) = (backend, Verify::Off);
        Solver::new(&options)
    };
    let solvers = [solver(Backend::Gpu)?, solver(Backend::Cpu)?];
    let named = Vec::from_iter(std::env::args().filter_map(|name| Workload::from_str(&name, false).ok()));

    println!("| Workload | Host, ms | `cpu`, ms | Ratio | Dispatches | Workgroups in each |\n{}|", "|---".repeat(6));
    for &workload in if named.is_empty() { Workload::value_variants() } else { &named } {
        let ((model, grid, quantities), mut fields) = (workload.build()?, [Field::default(), Field::default()]);
        let (began, mut times) = (Instant::now(), [Vec::new(), Vec::new()]);
        while times[0].len() <= LEAST_TURNS || began.elapsed().as_secs_f64() < SECONDS {
            for ((solver, field), times) in solvers.iter().zip(&mut fields).zip(&mut times) {
                solver.evaluate_into(&model, &grid, &quantities, field)?;
                times.push(1e3 * field.report().evaluate_seconds);
            }
        }
        let [host, cpu] = times.map(|mut times| {
            let warm = &mut times[1..];
            warm.sort_by(f64::total_cmp);
            warm[warm.len() / 2]
        });
        let (name, report) = (workload.name(), fields[0].report());
        let (dispatches, groups) = (report.dispatches, report.workgroups / report.dispatches.max(1));
        println!("| `{name}` | {host:.1} | {cpu:.1} | {:.2} | {dispatches} | {groups} |", host / cpu);
    }
    Ok(())
}
