//! `hertzian example`.

use super::terminal;
use crate::error::{Error, Result};
use crate::scene::EXAMPLES;
use serde_json::json;

const AFTER_HELP: &str = "\
Examples:
  hertzian example
  hertzian example dipole > scene.toml
  hertzian example dipole | hertzian run - -o out";

/// List the built-in scenes, or print one to start from
#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Example {
    /// The scene to print
    name: Option<String>,
}

impl Example {
    pub fn execute(self, json: bool) -> Result<()> {
        let names = || EXAMPLES.iter().map(|example| example.name);
        if let Some(name) = self.name.as_deref().filter(|&name| names().all(|known| known != name)) {
            return Err(Error::unknown("example", name, names()));
        }
        let width = names().map(str::len).max().unwrap_or(0);
        for example in EXAMPLES.iter().filter(|example| self.name.as_ref().is_none_or(|name| name == example.name)) {
            if json {
                terminal::print(json!({"name": example.name, "summary": example.summary, "text": example.text}))?;
            } else if self.name.is_some() {
                terminal::print(example.text.trim_end())?;
            } else {
                terminal::print(format_args!("{:width$}  {}", example.name, example.summary))?;
            }
        }
        Ok(())
    }
}
