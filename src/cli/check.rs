//! `hertzian check`: validates scenes, and lists the files that they would write.

use super::flags::Overrides;
use super::numbers::count;
use super::terminal::{self, WarningPrinter};
use super::wildcards;
use hertzian::Result;
use hertzian::batch::{Batch, Bytes, Finding, Planned, Settings, State};
use serde_json::json;
use std::path::PathBuf;

const AFTER_HELP: &str = "\
Examples:
  hertzian check scene.toml
  hertzian check sweep.toml -o out     what a batch has yet to write";

/// The most outputs that the plain text lists for one scene. `--json` lists them all.
const MOST_LISTED: u64 = 20;

/// Validate scenes and say what they would write; compute no field
#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct CheckCommand {
    /// Scenes, or NEC, EZNEC or MMANA files, or - for standard input
    #[arg(value_name = "SCENE", required = true)]
    scenes: Vec<PathBuf>,
    /// Also say which outputs in this folder are missing or stale
    #[arg(short, long, value_name = "DIR", value_hint = clap::ValueHint::DirPath)]
    output: Option<PathBuf>,
    #[command(flatten)]
    overrides: Overrides,
}

impl CheckCommand {
    pub fn execute(mut self, json: bool) -> Result<()> {
        self.scenes = wildcards::expand_on_windows(&self.scenes);
        let mut settings = Settings::default();
        (settings.folder, settings.resume) = (self.output.clone().unwrap_or_default(), true);
        settings.protected = self.scenes.clone();
        let ((names, scenes), mut warnings) = (self.overrides.open_all(&self.scenes)?, WarningPrinter::default());
        for planned in Batch::plan(scenes, &settings, |error| terminal::fail(&error))?.scenes() {
            warnings.print(planned.typed_warnings());
            // Too little disk space is only a warning here, since the scene may be meant for another machine.
            planned
                .check_space()
                .unwrap_or_else(|error| terminal::warn_with_text(error.worded(terminal::feature_name)));
            let name = &names[planned.position()];
            if json { self.print_json(name, planned) } else { self.print_text(name, planned) }?;
        }
        Ok(())
    }

    fn print_json(&self, name: &str, planned: &Planned) -> Result<()> {
        let (mut files, mut missing, mut stale, mut missing_chunks) = (Vec::new(), Vec::new(), Vec::new(), 0);
        planned.inspect(self.output.is_some(), |Finding { paths, state, .. }| {
            let names = || paths.iter().map(|path| path.to_string_lossy().into_owned());
            files.extend(names());
            match state {
                Some(State::Stale) => stale.extend(names()),
                Some(State::Missing | State::Unjoined { .. }) => missing.extend(names()),
                Some(State::Partial { missing: chunks, .. }) => {
                    missing.extend(names());
                    missing_chunks += chunks;
                }
                _ => {}
            }
        })?;
        let frame = planned.file().frame(0)?;
        let mut line = json!({
            "scene": name,
            "frames": planned.file().frame_count(),
            "points": frame.grid().map_or(0, |grid| grid.point_count()),
            "sources": frame.source_count()?,
            "files": files,
            "bytes": planned.bytes,
        });
        if self.output.is_some() {
            line["complete"] = (missing.is_empty() && stale.is_empty()).into();
            (line["missing"], line["stale"]) = (missing.into(), stale.into());
            line["missing_chunks"] = missing_chunks.into();
        }
        terminal::print_json(&line)
    }

    fn print_text(&self, name: &str, planned: &Planned) -> Result<()> {
        let (frames, frame) = (planned.file().frame_count(), planned.file().frame(0)?);
        let mut facts = vec![count(frame.source_count()? as u64, "source")];
        if let Some(grid) = frame.grid() {
            let shape =
                grid.axes().map(|axes| format!(" ({})", axes.map(|axis| axis.points().to_string()).join(" x ")));
            facts.push(count(grid.point_count(), "point") + &shape.unwrap_or_default());
        }
        if frames > 1 {
            facts.push(count(frames as u64, "frame"));
        }
        facts.push(count(planned.files, "file"));
        facts.push(format!("about {} ({})", Bytes(planned.bytes), count(planned.bytes, "byte")));
        let mut lines = vec![format!("{name}: {}", facts.join(", "))];

        let (mut outputs, mut to_write) = (0, 0);
        planned.inspect(self.output.is_some(), |Finding { paths, bytes, state, .. }| {
            outputs += 1;
            let status = match state {
                Some(State::Complete) => return,
                Some(State::Missing) => ": missing".into(),
                Some(State::Stale) => ": stale".into(),
                Some(State::Partial { missing, chunks }) => format!(": {missing} of {chunks} chunks missing"),
                Some(State::Unjoined { missing: 0, .. }) => ": its frames are drawn, but not joined".into(),
                Some(State::Unjoined { missing, frames }) => format!(": {missing} of {frames} frames missing"),
                _ => String::new(),
            };
            to_write += 1;
            if to_write <= MOST_LISTED {
                let others = match &paths[..] {
                    [_] => String::new(),
                    [_, second] => format!(", {}", second.display()),
                    _ => format!(" and {} more", paths.len() - 1),
                };
                lines.push(format!("  {:>8}  {}{others}{status}", Bytes(bytes), paths[0].display()));
            }
        })?;
        if to_write > MOST_LISTED {
            lines.push(format!("  and {}; --json lists them all", count(to_write - MOST_LISTED, "more output")));
        }
        if self.output.is_some() {
            lines.push(match to_write {
                0 => "  everything is complete".into(),
                _ => format!("  {to_write} of {} still to write, which `run --resume` does", count(outputs, "output")),
            });
        }
        terminal::print(lines.join("\n"))
    }
}
