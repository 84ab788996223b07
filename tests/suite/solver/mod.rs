//! The backends as their users meet them. The sweeps of the accuracy contract are in `src/fields/tests`.

mod bench;
mod devices;
mod identities;
#[cfg(feature = "faults")]
mod injected;
mod known_values;
mod selftest;
mod verification;

use crate::support::{Finished, Folder};

/// A few tiles, each with several submissions on a GPU.
const VOLUME: &str = r#"
wavelength = 1
[[array]]
count = [3, 2, 1]
spacing = [0.3, 0.3, 0]
length = 0.01
[grid]
x = { from = -1, to = 1, points = 70 }
y = { from = -1, to = 1, points = 80 }
z = { from = 0.2, to = 1, points = 100 }
[[data]]
file = "field.npy"
quantities = ["E_x", "H"]
"#;

/// Runs the command with some variables added to its environment.
fn run_with(folder: &Folder, variables: &[(&str, &str)], arguments: &str) -> Finished {
    folder.command(arguments).envs(variables.iter().copied()).output().unwrap().into()
}

fn files_in(folder: &Folder) -> Vec<String> {
    let mut names: Vec<_> =
        folder.root().read_dir().unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}
