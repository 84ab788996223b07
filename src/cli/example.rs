//! `hertzian example`: lists or prints the built-in scenes.

use super::terminal;
use hertzian::{Example, Result};
use serde_json::json;

const AFTER_HELP: &str = "\
Examples:
  hertzian example
  hertzian example dipole > scene.toml
  hertzian example dipole | hertzian run - -o out";

/// List the built-in scenes, or print one to start from
#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct ExampleCommand {
    /// The scene to print
    name: Option<String>,
}

impl ExampleCommand {
    pub fn execute(self, json: bool) -> Result<()> {
        let named = self.name.as_deref().map(Example::named).transpose()?;
        let examples = named.as_ref().map_or(Example::ALL, std::slice::from_ref);
        let width = examples.iter().map(|example| example.name.len()).max().unwrap_or(0);
        for example in examples {
            if json {
                terminal::print_json(&json!({"name": example.name, "summary": example.summary, "text": example.text}))?;
            } else if self.name.is_some() {
                terminal::print(example.text.trim_end())?;
            } else {
                terminal::print(format_args!("{:width$}  {}", example.name, example.summary))?;
            }
        }
        Ok(())
    }
}
