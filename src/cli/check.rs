//! `hertzian check`.

use super::flags::Overrides;
use super::numbers::count;
use super::terminal::{self, Warnings};
use crate::error::Result;
use crate::job::{Batch, Finding, Planned, Settings, State, in_units};
use serde_json::json;
use std::path::PathBuf;

const AFTER_HELP: &str = "\
Examples:
  hertzian check scene.toml
  hertzian check sweep.toml -o out     what a batch has yet to write";

/// Outputs that the text lists for one scene. `--json` lists them all.
const LISTED: u64 = 20;

/// Validate scenes and say what they would write; compute nothing
#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Check {
    /// TOML or JSON scenes, or - for standard input
    #[arg(value_name = "SCENE", required = true)]
    scenes: Vec<PathBuf>,
    /// Also say which outputs in this folder are missing or stale
    #[arg(short, long, value_name = "DIR", value_hint = clap::ValueHint::DirPath)]
    output: Option<PathBuf>,
    #[command(flatten)]
    overrides: Overrides,
}

impl Check {
    pub fn execute(self, json: bool) -> Result<()> {
        let settings =
            Settings { folder: self.output.clone().unwrap_or_default(), resume: true, ..Settings::default() };
        let mut refusals = Vec::new();
        let batch = Batch::plan(self.overrides.open_all(&self.scenes)?, &self.scenes, settings, &mut refusals);
        refusals.iter().for_each(terminal::fail);
        let (batch, mut warnings) = (batch?, Warnings::default());
        for planned in &batch.scenes {
            warnings.extend(&planned.warnings);
            // Only a warning, since the scene may be meant for another machine.
            batch.shortage(planned).into_iter().for_each(terminal::warn);
            if json { self.print_json(&batch, planned) } else { self.print_text(&batch, planned) }?;
        }
        Ok(())
    }

    fn print_json(&self, batch: &Batch, planned: &Planned) -> Result<()> {
        let (mut files, mut missing, mut stale, mut missing_chunks) = (Vec::new(), Vec::new(), Vec::new(), 0);
        batch.inspect(planned, self.output.is_some(), &mut |Finding { paths, state, .. }| {
            let names = || paths.iter().map(|path| path.to_string_lossy().into_owned());
            files.extend(names());
            match state {
                Some(State::Stale) => stale.extend(names()),
                Some(State::Missing) => missing.extend(names()),
                Some(State::Partial { missing: chunks, .. }) => {
                    missing.extend(names());
                    missing_chunks += chunks;
                }
                Some(State::Complete) | None => {}
            }
        })?;
        let scene = planned.series.frame(0)?;
        let mut line = json!({
            "scene": planned.series.name,
            "frames": planned.series.frame_count(),
            "points": scene.grid.as_ref().map_or(0, |grid| grid.point_count()),
            "sources": scene.model.dipoles().len(),
            "files": files,
            "bytes": planned.bytes,
        });
        if self.output.is_some() {
            line["complete"] = (missing.is_empty() && stale.is_empty()).into();
            (line["missing"], line["stale"]) = (missing.into(), stale.into());
            line["missing_chunks"] = missing_chunks.into();
        }
        terminal::print(line)
    }

    fn print_text(&self, batch: &Batch, planned: &Planned) -> Result<()> {
        let (series, scene) = (&planned.series, planned.series.frame(0)?);
        let mut facts = vec![count(scene.model.dipoles().len() as u64, "source")];
        if let Some(grid) = &scene.grid {
            let shape =
                grid.axes().map(|axes| format!(" ({})", axes.map(|axis| axis.points().to_string()).join(" x ")));
            facts.push(count(grid.point_count(), "point") + &shape.unwrap_or_default());
        }
        if series.frame_count() > 1 {
            facts.push(count(series.frame_count() as u64, "frame"));
        }
        facts.push(count(planned.files, "file"));
        facts.push(format!("about {} ({})", in_units(planned.bytes), count(planned.bytes, "byte")));
        let mut lines = vec![format!("{}: {}", series.name, facts.join(", "))];

        let (mut outputs, mut wanted) = (0, 0);
        batch.inspect(planned, self.output.is_some(), &mut |Finding { paths, bytes, state }| {
            outputs += 1;
            let status = match state {
                Some(State::Complete) => return,
                Some(State::Missing) => ": missing".into(),
                Some(State::Stale) => ": stale".into(),
                Some(State::Partial { missing, chunks }) => format!(": {missing} of {chunks} chunks missing"),
                None => String::new(),
            };
            wanted += 1;
            if wanted <= LISTED {
                let others = match paths {
                    [_] => String::new(),
                    [_, second] => format!(", {}", second.display()),
                    _ => format!(" and {} more", paths.len() - 1),
                };
                lines.push(format!("  {:>8}  {}{others}{status}", in_units(bytes), paths[0].display()));
            }
        })?;
        if wanted > LISTED {
            lines.push(format!("  and {}; --json lists them all", count(wanted - LISTED, "more output")));
        }
        if self.output.is_some() {
            lines.push(match wanted {
                0 => "  everything is complete".into(),
                _ => format!("  {wanted} of {} still to write, which `run --resume` does", count(outputs, "output")),
            });
        }
        terminal::print(lines.join("\n"))
    }
}
