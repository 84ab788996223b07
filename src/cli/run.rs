//! `hertzian run`: computes scenes as a batch, and writes their files.

use super::flags::{Overrides, SolverFlags};
use super::frames::swept_object;
use super::progress::Bar;
use super::signals;
use super::summary::Summary;
use super::terminal::{self, WarningPrinter};
use super::wildcards;
use hertzian::batch::{Batch, Settings, Shard};
use hertzian::{Error, ErrorKind, Result, SceneFile, Solver, Written};
use serde_json::{Value, json};
use std::path::PathBuf;
use std::time::Instant;

const AFTER_HELP: &str = "\
Examples:
  hertzian run scene.toml -o out
  hertzian run yagi.nec --set input_power=100W
  hertzian run scene.toml --backend gpu --set grid.x.points=2048
  hertzian run sweep.toml -o out --shard 0/4 --resume --json";

/// Compute scenes and write their pictures and data
#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct RunCommand {
    /// Scenes, or NEC, EZNEC or MMANA files, or - for standard input [default: the built-in example]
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

impl RunCommand {
    pub fn execute(mut self, json: bool) -> Result<()> {
        let start = Instant::now();
        self.scenes = wildcards::expand_on_windows(&self.scenes);
        signals::survive_file_size_limit();
        self.solver.limit_threads();
        let ((names, scenes), mut warnings) = (self.overrides.open_all(&self.scenes)?, WarningPrinter::default());
        let (batch, shard) = self.plan(&names, scenes, &mut warnings)?;
        if batch.scenes().is_empty() {
            return Ok(());
        }
        let frames = batch.scenes().iter().map(|planned| planned.file().frame_count() as u64).sum();
        let (solver, bar) = (self.solver.start(Some(frames))?, Bar::new());
        let solver = solver.with_cancel(&signals::cancel_on_signal()?).with_progress(bar.watcher());

        let (mut summary, mut printed) = (Summary::default(), Ok(()));
        let (working, mut startup) = (Instant::now(), start.elapsed().as_secs_f64());
        let finished = batch.run(&solver, |planned, index, written| {
            let (name, file) = (&names[planned.position()], planned.file());
            let line = match written {
                Ok(written) => {
                    if !written.report.typed_warnings().is_empty() {
                        bar.suspend(|| warnings.print(written.report.typed_warnings()));
                    }
                    let line = json.then(|| json_line(name, file, index, &written, std::mem::take(&mut startup)));
                    summary.add(&written);
                    line
                }
                Err(error) => {
                    summary.add_failure();
                    let error = error.within(if file.frame_count() > 1 {
                        format!("{name}, frame {index}")
                    } else {
                        name.clone()
                    });
                    bar.suspend(|| terminal::fail(&error));
                    (json && error.kind() == ErrorKind::Verification)
                        .then(|| failed_json_line(name, file, index, &error, &solver))
                }
            };
            if let Some(line) = line.filter(|_| printed.is_ok()) {
                printed = bar.suspend(|| terminal::print_json(&line));
            }
        });
        bar.clear();
        if !json {
            printed =
                summary.lines(&solver, shard, working.elapsed().as_secs_f64()).iter().try_for_each(terminal::print);
        }
        finished.and(printed)
    }

    /// Plans the batch, and so makes every check that needs no device. A bad scene is reported and left out.
    fn plan(
        &self,
        names: &[String],
        scenes: Vec<Result<SceneFile>>,
        warnings: &mut WarningPrinter,
    ) -> Result<(Batch, Shard)> {
        let mut settings = Settings::default();
        (settings.folder, settings.resume) = (self.output.clone().unwrap_or_default(), self.resume);
        settings.protected = self.scenes.clone();
        match self.shard {
            Some(ShardFlag::Given(shard)) => settings.shard = shard,
            Some(ShardFlag::Slurm) if scenes.iter().any(Result::is_ok) => {
                let (shard, notice) = Shard::of_slurm(&scenes, &settings.folder)?;
                warnings.print(&notice);
                settings.shard = shard;
            }
            _ => {}
        }
        let mut batch = Batch::plan(scenes, &settings, |error| terminal::fail(&error))?;
        batch.prepare_disk(|error| terminal::fail(&error));
        for planned in batch.scenes() {
            warnings.print(planned.typed_warnings());
            if planned.files == 0 {
                let name = &names[planned.position()];
                terminal::warn_with_text(format_args!(
                    "{name} asks for no output; add [[image]], [[data]], [[pattern]], [[plot]], [[currents]] or [[impedance]]"
                ));
            }
        }
        Ok((batch, settings.shard))
    }
}

fn parse_shard(text: &str) -> std::result::Result<ShardFlag, String> {
    if text == "slurm" {
        return Ok(ShardFlag::Slurm);
    }
    let numbers = text.split_once('/').and_then(|(index, count)| index.parse().ok().zip(count.parse().ok()));
    let (index, count) = numbers.ok_or("give I/N, such as 0/4, or `slurm`")?;
    Shard::new(index, count).map(ShardFlag::Given).map_err(|error| error.worded(terminal::feature_name))
}

/// The JSON line of a frame that failed verification. It has the same keys as any other line, with counts of zero.
fn failed_json_line(name: &str, file: &SceneFile, index: usize, error: &Error, solver: &Solver) -> Value {
    let mut empty = Written::default();
    empty.swept = file.frame(index).map_or(Vec::new(), |frame| frame.swept().into());
    (empty.report.backend, empty.report.adapter) = (solver.backend(), solver.adapter().map(|gpu| gpu.name.clone()));
    let mut line = json_line(name, file, index, &empty, 0.0);
    line["verify"] = json!({"points": null, "worst_error": null, "passed": false});
    line["error"] = error.message().into();
    line
}

/// The JSON line of a frame. `startup` is the time in seconds before the batch began, which is added to the first line.
fn json_line(name: &str, file: &SceneFile, index: usize, written: &Written, startup: f64) -> Value {
    let Written { report, setup_seconds, total_seconds, .. } = written;
    json!({
        "scene": name,
        "index": index,
        "sweep": swept_object(&written.swept),
        "backend": report.backend.to_string(),
        "adapter": report.adapter,
        "choice": report.choice,
        "points": report.points,
        "sources": written.sources.or_else(|| file.frame(index).and_then(|frame| frame.source_count()).ok()),
        "on_source": report.on_source,
        "points_on_host": report.points_on_host,
        "files": written.files.iter().map(|path| path.to_string_lossy()).collect::<Vec<_>>(),
        "skipped": written.skipped,
        "seconds": {
            "setup": startup + setup_seconds,
            "evaluate": report.evaluate_seconds,
            "write": (total_seconds - setup_seconds - report.evaluate_seconds).max(0.0),
            "total": startup + total_seconds,
        },
        "verify": {"points": report.verified_points, "worst_error": report.worst_error, "passed": true},
    })
}
