//! `hertzian run`.

use super::flags::{Overrides, SolverFlags, swept_object};
use super::progress::Progress;
use super::signals;
use super::tally::Tally;
use super::terminal::{self, Warnings};
use crate::error::{Error, ErrorKind, Place, Result};
use crate::job::{Batch, Outcome, Series, Settings, Shard, slurm};
use crate::solve::Solver;
use serde_json::{Value, json};
use std::path::PathBuf;
use std::time::Instant;

const AFTER_HELP: &str = "\
Examples:
  hertzian run scene.toml -o out
  hertzian run scene.toml --backend gpu --set grid.x.points=2048
  hertzian run sweep.toml -o out --shard 0/4 --resume --json";

/// Compute scenes and write their pictures and data
#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Run {
    /// TOML or JSON scenes, or - for standard input [default: the built-in example]
    #[arg(value_name = "SCENE")]
    scenes: Vec<PathBuf>,
    /// The folder for the outputs [default: the current one]
    #[arg(short, long, value_name = "DIR", value_hint = clap::ValueHint::DirPath)]
    output: Option<PathBuf>,
    #[command(flatten)]
    overrides: Overrides,
    /// Do share I (from 0) of N of the frames or Zarr chunks; `slurm` takes both from the job array
    #[arg(long, value_name = "I/N|slurm", value_parser = parse_shard)]
    shard: Option<ShardFlag>,
    /// Skip what is complete and came from the same scene and input files
    #[arg(long)]
    resume: bool,
    #[command(flatten)]
    solver: SolverFlags,
}

#[derive(Clone, Copy)]
enum ShardFlag {
    Given(Shard),
    Slurm,
}

impl Run {
    pub fn execute(self, json: bool) -> Result<()> {
        let start = Instant::now();
        signals::survive_file_size_limit();
        let mut warnings = Warnings::default();
        let (batch, shard) = self.plan(&mut warnings)?;
        if batch.scenes.is_empty() {
            return Ok(());
        }
        let solver = self.solver.start()?;
        signals::set_when_told_to_stop(solver.stop_flag())?;

        let (mut tally, mut printed) = (Tally::default(), Ok(()));
        let (working, mut startup) = (Instant::now(), start.elapsed().as_secs_f64());
        let progress =
            Progress::new(batch.scenes.iter().fold(0, |sum, planned| planned.own_points.saturating_add(sum)));
        let mut deliver = |series: &Series, index, outcome: Result<Outcome>| {
            let line = match outcome {
                Ok(outcome) => {
                    if !outcome.report.warnings.is_empty() {
                        progress.aside(|| warnings.extend(&outcome.report.warnings));
                    }
                    let line = json.then(|| line(series, index, &outcome, std::mem::take(&mut startup)));
                    tally.add(outcome);
                    line
                }
                Err(error) => {
                    tally.add_failure();
                    let error = error.at(place(series, index));
                    progress.aside(|| terminal::fail(&error));
                    let is_told = json && error.kind() == ErrorKind::Verification;
                    is_told.then(|| failed_line(series, index, &error, &solver)).flatten()
                }
            };
            if let Some(line) = line.filter(|_| printed.is_ok()) {
                printed = progress.aside(|| terminal::print(line));
            }
        };
        let finished = batch.run(&solver, &|points| progress.advance(points), &mut deliver);
        drop(progress);
        if !json {
            printed =
                tally.summary(&solver, shard, working.elapsed().as_secs_f64()).iter().try_for_each(terminal::print);
        }
        finished.and(printed)
    }

    /// Everything that can be refused before a device starts. Bad scenes are reported and left out.
    fn plan(&self, warnings: &mut Warnings) -> Result<(Batch, Shard)> {
        let folder = self.output.clone().unwrap_or_default();
        let all = self.overrides.open_all(&self.scenes)?;
        let shard = match self.shard {
            Some(ShardFlag::Given(shard)) => shard,
            Some(ShardFlag::Slurm) if !all.is_empty() => {
                let (shard, notice) = slurm::Task::from_environment()?.shard(&all, &folder)?;
                warnings.extend(&notice);
                shard
            }
            _ => Shard::ALL,
        };
        let mut refusals = Vec::new();
        let batch = Batch::plan(all, &self.scenes, Settings { folder, shard, resume: self.resume }, &mut refusals);
        let batch = batch.map(|mut batch| {
            batch.prepare_disk(&mut refusals);
            batch
        });
        refusals.iter().for_each(terminal::fail);
        let batch = batch?;
        for planned in &batch.scenes {
            warnings.extend(&planned.warnings);
            if planned.files == 0 {
                let name = &planned.series.name;
                terminal::warn(format_args!("{name} asks for no output; add [[image]], [[data]] or [[pattern]]"));
            }
        }
        Ok((batch, shard))
    }
}

fn parse_shard(text: &str) -> std::result::Result<ShardFlag, String> {
    if text == "slurm" {
        return Ok(ShardFlag::Slurm);
    }
    let numbers = text.split_once('/').and_then(|(index, count)| index.parse().ok().zip(count.parse().ok()));
    let (index, count) = numbers.ok_or("give I/N, such as 0/4, or `slurm`")?;
    Shard::new(index, count).map(ShardFlag::Given).map_err(|error| error.to_string())
}

fn place(series: &Series, index: usize) -> Place {
    let frame = if series.frame_count() > 1 { format!(", frame {index}") } else { String::new() };
    Place { file: format!("{}{frame}", series.name), ..Place::default() }
}

/// A frame that failed verification. It has the keys of any other, and counts nothing.
fn failed_line(series: &Series, index: usize, error: &Error, solver: &Solver) -> Option<Value> {
    let mut line = line(series, index, &Outcome::empty(&*series.frame(index).ok()?, solver), 0.0);
    line["verify"] = json!({"points": null, "worst_error": null, "passed": false});
    line["error"] = error.cause().into();
    Some(line)
}

/// `startup` is the time before the first frame, which that frame answers for.
fn line(series: &Series, index: usize, outcome: &Outcome, startup: f64) -> Value {
    let Outcome { report, setup_seconds, total_seconds, .. } = outcome;
    json!({
        "scene": series.name,
        "index": index,
        "sweep": swept_object(&outcome.swept),
        "backend": report.backend.name(),
        "adapter": report.adapter,
        "points": report.points,
        "sources": outcome.sources,
        "on_source": report.on_source,
        "points_on_host": report.points_on_host,
        "files": outcome.files.iter().map(|path| path.to_string_lossy()).collect::<Vec<_>>(),
        "skipped": outcome.skipped,
        "seconds": {
            "setup": startup + setup_seconds,
            "evaluate": report.evaluate_seconds,
            "write": (total_seconds - setup_seconds - report.evaluate_seconds).max(0.0),
            "total": startup + total_seconds,
        },
        "verify": {"points": report.verified_points, "worst_error": report.worst_error, "passed": true},
    })
}
