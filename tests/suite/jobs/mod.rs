//! The command, the data formats and batch work.

#[cfg(target_os = "linux")]
mod cluster;
mod commands;
#[cfg(unix)]
mod effort;
#[cfg(unix)]
mod faults;
mod formats;
mod guards;
#[cfg(feature = "faults")]
mod injected;
mod joined;
mod memory;
mod resume;
mod shards;
#[cfg(target_os = "linux")]
mod slurm;
#[cfg(target_os = "linux")]
mod stopping;
mod stored;
mod sweeps;
mod windows;

use crate::support::Folder;
use serde_json::Value;
use std::collections::BTreeMap;
use std::path::Path;
use std::process::{Child, Stdio};

/// One oblique dipole, off the centre of every grid.
const SOURCE: &str = "
wavelength = 1
[[dipole]]
position = [0.31, -0.17, 0.23]
direction = [1, 2, 3]
length = 0.01
";

const SMALL_PLANE: &str = "
[grid]
x = { from = -2, to = 1, points = 24 }
y = 0.5
z = { from = -1, to = 2, points = 17 }
";

/// A grid of twelve tiles: two along x, three along y and two along z.
const VOLUME: &str = "
[grid]
x = { from = -1, to = 0.8, points = 19 }
y = { from = -0.5, to = 1.5, points = 37 }
z = { from = -2, to = 3, points = 1030 }
";

/// Sources and a grid that take hours, for tests that stop a run.
const HOURS_OF_WORK: &str = "
[[array]]
count = [100, 100, 1]
spacing = [0.5, 0.5, 0]
length = 0.01
[grid]
x = { from = -2, to = 1, points = 2000 }
y = 0.1
z = { from = 1, to = 2, points = 2000 }
";

/// Files by their path below a folder, hidden ones included.
type Tree = BTreeMap<String, Vec<u8>>;

fn data(file: &str) -> String {
    format!("[[data]]\nfile = '{file}'\nquantities = ['E_theta', 'H']\n")
}

fn image(file: &str) -> String {
    format!("[[image]]\nfile = '{file}'\nquantity = 'E'\n")
}

/// A sweep that moves the source, so that no two frames are alike.
fn sweep(frames: usize) -> String {
    format!("[sweep]\n'dipole.0.position.0' = {{ from = -0.4, to = 0.4, points = {frames} }}\n")
}

/// A folder whose `scene.toml` has [`SOURCE`] and `parts`.
fn scene(parts: &[&str]) -> Folder {
    Folder::with_scene(&(SOURCE.to_owned() + &parts.concat()))
}

/// The sorted paths of the files below `root`, which may be changing or missing.
fn names(root: &Path) -> Vec<String> {
    let mut found = Vec::new();
    for entry in std::fs::read_dir(root).into_iter().flatten().flatten() {
        let name = entry.file_name().into_string().unwrap();
        if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
            found.extend(names(&entry.path()).iter().map(|below| format!("{name}/{below}")));
        } else {
            found.push(name);
        }
    }
    found.sort();
    found
}

fn tree(root: &Path) -> Tree {
    names(root).into_iter().map(|name| (name.clone(), std::fs::read(root.join(name)).unwrap())).collect()
}

fn is_hidden(name: &str) -> bool {
    name.split('/').any(|part| part.starts_with('.'))
}

fn is_leftover(name: &str) -> bool {
    name.contains(".partial")
}

#[track_caller]
fn assert_same(got: &Tree, want: &Tree) {
    assert!(!want.is_empty());
    assert_eq!(got.keys().collect::<Vec<_>>(), want.keys().collect::<Vec<_>>());
    for (name, bytes) in got {
        assert!(*bytes == want[name], "{name} differs");
    }
}

/// Starts the command with both streams piped.
fn start(folder: &Folder, arguments: &str) -> Child {
    folder.command(arguments).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

/// Returns once the files in `out` pass `test`, or the command has ended.
fn wait_until(folder: &Folder, child: &mut Child, test: impl Fn(&[String]) -> bool) {
    while !test(&names(&folder.path("out"))) && child.try_wait().unwrap().is_none() {
        std::thread::sleep(std::time::Duration::from_micros(200));
    }
}

/// The value of `key` in each line.
fn column(lines: &[Value], key: &str) -> Value {
    lines.iter().map(|line| line[key].clone()).collect()
}
