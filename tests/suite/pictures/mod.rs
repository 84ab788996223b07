//! Pictures, read back with Pillow and ffmpeg.

mod design;
mod figures;
mod films;
mod maps;
mod patterns;
mod plots;
mod refusals;

use crate::support::{Finished, Folder};

const DIPOLE: &str = "wavelength = 1\n[[dipole]]\nmoment = [0, 0, 1]\n";
/// Sources with no symmetry that could hide a flipped or swapped axis.
const SKEWED: &str = "wavelength = 1\n[[dipole]]\nmoment = [0.3, [0, 0.5], 1]\nposition = [0.43, -0.27, 0.61]\n";

/// A `[grid]` from each axis's name, ends and points.
fn grid(axes: [(&str, f64, f64, usize); 3]) -> String {
    let line = |(name, from, to, points)| format!("{name} = {{ from = {from:?}, to = {to:?}, points = {points} }}\n");
    format!("[grid]\n{}", axes.map(line).concat())
}

/// A square `[grid]` at y = 0, about the origin.
fn square(reach: f64, points: usize) -> String {
    grid([("x", -reach, reach, points), ("y", 0.0, 0.0, 1), ("z", -reach, reach, points)])
}

/// An `[[image]]`, with further `keys` divided by semicolons.
fn image(file: &str, quantity: &str, keys: &str) -> String {
    format!("[[image]]\nfile = '{file}'\nquantity = '{quantity}'\n{}\n", keys.replace("; ", "\n"))
}

fn data(quantities: &str) -> String {
    format!("[[data]]\nfile = 'data.npy'\nquantities = [{quantities}]\n")
}

/// Runs the scene that `parts` make.
fn run(parts: &[&str]) -> (Folder, Finished) {
    let folder = Folder::with_scene(&parts.concat());
    let finished = folder.hertzian("run scene.toml --backend cpu --json").succeeded();
    (folder, finished)
}

/// Runs Python with `reader.py` loaded. The `program` may be indented.
fn check(folder: &Folder, program: &str) {
    folder.python(&format!("{}\nif True:{program}", include_str!("reader.py")));
}
