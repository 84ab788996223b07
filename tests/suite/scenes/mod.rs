//! Scenes, units, overrides, sweeps, the built-in examples and the manual.

mod examples;
mod in_memory;
mod limits;
mod manual;
mod messages;
mod overrides;
mod refusals;
mod schema;
mod stored;
mod sweeps;
mod syntax;
mod units;

use crate::support::Folder;
use hertzian::Complex64;
use serde_json::Value;
use std::path::{Path, PathBuf};

/// Three lines, the last of them in a `[[dipole]]`.
const DIPOLE: &str = "frequency = \"300 MHz\"\n[[dipole]]\nlength = 0.01\n";
const GRID: &str = "[grid]\nx = { from = 1, to = 2, points = 3 }\ny = 0\nz = { from = 1, to = 2, points = 2 }\n";

/// What `probe --json` says of one point in each frame of `scene`, with each of `overrides` set.
fn probed(scene: &str, overrides: &[&str]) -> Vec<Value> {
    with_overrides(scene, "probe scene.toml 0.7,-0.4,1.3 --json", overrides).succeeded().json()
}

fn with_overrides(scene: &str, arguments: &str, overrides: &[&str]) -> crate::support::Finished {
    let folder = Folder::with_scene(scene);
    let mut command = folder.command(arguments);
    command.args(overrides.iter().flat_map(|setting| ["--set", setting])).output().unwrap().into()
}

fn complex(pair: &Value) -> Complex64 {
    Complex64::new(pair[0].as_f64().unwrap(), pair[1].as_f64().unwrap())
}

fn checkout() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// The files in a `folder` of the checkout whose names have that `ending`, in order.
fn files_in(folder: &str, ending: &str) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(checkout().join(folder)).unwrap();
    let mut files: Vec<PathBuf> = entries.map(|entry| entry.unwrap().path()).collect();
    files.retain(|file| file.is_file() && file.to_string_lossy().ends_with(ending));
    files.sort();
    files
}
