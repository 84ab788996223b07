//! The built-in examples run in an empty folder, and are what they say they are.

use super::{checkout, files_in};
use crate::support::{Folder, assert_close};
use serde_json::Value;

/// A folder that holds nothing but the printed example.
fn printed(name: &str) -> Folder {
    Folder::with_scene(&Folder::new().hertzian(&format!("example {name}")).succeeded().stdout)
}

fn radiation(folder: &Folder) -> impl Fn(&str) -> f64 + use<> {
    let figures = folder.hertzian("radiation scene.toml --json").succeeded().json().remove(0);
    move |key| figures[key].as_f64().unwrap()
}

#[test]
fn every_example_runs_with_nothing_installed_and_no_warning() {
    let listed = Folder::new().hertzian("example --json").succeeded().json();
    let mut names: Vec<String> = listed.iter().map(|example| example["name"].as_str().unwrap().into()).collect();
    names.sort();
    let files = files_in("examples", ".toml");
    assert_eq!(names, files.iter().map(|file| file.file_stem().unwrap().to_str().unwrap()).collect::<Vec<_>>());

    // All examples run in one call, which would refuse two that write a file of the same name.
    let folder = Folder::new();
    names.retain(|name| name != "dipole");
    names.iter().for_each(|name| folder.write(name, printed(name).read("scene.toml")));
    let mut command = folder.command(&format!("run {} --backend cpu --json -o out", names.join(" ")));
    let finished = crate::support::Finished::from(command.env("PATH", "").output().unwrap()).succeeded();
    assert!(!finished.stderr.contains("warning"), "{}", finished.stderr);
    for line in finished.json() {
        // Two grids pass through their wires. The Yagi's has steps of 1 cm in one picture and 2 cm in the other.
        let on_source = Value::from(match line["scene"].as_str() {
            Some("exposure") => 41,
            Some("yagi") => 653 + 327,
            _ => 0,
        });
        assert_eq!((&line["verify"]["passed"], &line["on_source"]), (&Value::Bool(true), &on_source), "{line}");
    }
}

#[test]
fn the_default_is_a_volume_of_two_million_points_and_three_heatmaps() {
    let folder = Folder::new();
    folder.hertzian("run").succeeded();
    folder.python(
        "
import numpy as np
from PIL import Image
e_r, e_theta, h_phi = np.load('fields.npy')
assert e_r.size >= 2e6
x, y, z = np.meshgrid(*[np.linspace(-2, 2, 128)] * 3, indexing='ij')
r, k, eta = np.sqrt(x * x + y * y + z * z), 2 * np.pi * 300e6 / 299792458, 376.730313
wave, near = 0.01 * np.exp(-1j * k * r) / (4 * np.pi * r), 1 + 1 / (1j * k * r)
across = 1j * k * np.hypot(x, y) / r * wave
for got, want in [(e_r, 2 * eta * z / r**2 * near * wave), (e_theta, eta * across * (near - 1 / (k * r)**2)), (h_phi, across * near)]:
    assert np.linalg.norm(got - want) < 2e-5 * np.linalg.norm(want)
for name in 'e_r', 'e_theta', 'h_phi':
    assert min(Image.open(name + '.png').size) > 800
",
    );
}

#[test]
fn the_comments_tell_the_truth() {
    let half_wave = radiation(&printed("half-wave"));
    assert_close(half_wave("resistance"), 73.08, 1e-4);
    assert_close(half_wave("directivity"), 1.641, 1e-4);
    assert_close(radiation(&printed("exposure"))("power"), 100.0, 1e-6);
    assert_close(radiation(&printed("inverted-v"))("ground_power"), 100.0 / 3.0, 0.05);
    let theta = radiation(&printed("array"))("theta");
    assert_close(theta.min(180.0 - theta), 25.0, 0.01);
}

#[test]
fn the_yagi_s_wires_match_its_solved_deck() {
    let solved = Folder::with_scene("[[nec]]\nfile = 'yagi.nec'");
    solved.write("yagi.nec", std::fs::read(checkout().join("examples/yagi.nec")).unwrap());
    let (wires, deck) = (radiation(&printed("yagi")), radiation(&solved));
    assert_close(wires("directivity"), deck("directivity"), 0.01);
    assert_close(wires("power"), deck("power"), 0.01);
    assert!((wires("theta") - 90.0).abs() < 0.1 && wires("phi").to_radians().cos() > 0.9999);
}
