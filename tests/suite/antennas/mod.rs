//! Antennas against closed forms and nec2c, through the command. The wavelength is 1 m unless a test says otherwise.

mod arrays;
mod buried;
mod clear_ground;
mod conductors;
mod convert;
mod currents;
mod deck_scenes;
mod decks;
mod dipoles;
mod eznec;
mod far_field;
mod fine_print;
mod formulation;
mod galerkin;
mod ground;
mod hard_cases;
mod impedance;
mod lossy_lines;
mod mmana;
mod nec;
mod nec_files;
mod quantities;
mod radiation;
mod reception;
mod shapes;
mod site;
mod solved;
mod tables;
mod terrain;
mod wires;

use crate::support::{Finished, Folder, backends};
use hertzian::{Backend, Complex64};
use serde_json::Value;
use std::f64::consts::TAU;

const LIGHT: f64 = 299_792_458.0;
const MU: f64 = 1.256_637_061_27e-6;
const ETA: f64 = MU * LIGHT;
const K: f64 = TAU;
const J: Complex64 = Complex64::I;

type Point = [f64; 3];
type Phasor = [Complex64; 3];

/// A folder whose scene has `keys` at a wavelength of 1 m.
fn scene(keys: &str) -> Folder {
    Folder::with_scene(&format!("wavelength = 1\n{keys}"))
}

fn probe(folder: &Folder, points: &[Point], quantities: &str) -> Finished {
    let points: Vec<String> = points.iter().map(|[x, y, z]| format!("{x:e},{y:e},{z:e}")).collect();
    folder.hertzian(&format!("probe scene.toml --json -q {quantities} {}", points.join(" ")))
}

/// E and H at each point, and the warnings.
#[track_caller]
fn fields_and_warnings(folder: &Folder, points: &[Point]) -> (Vec<[Phasor; 2]>, String) {
    fields_with_flags(folder, points, "")
}

/// E and H at each point, from one backend.
#[track_caller]
fn fields_on(backend: Backend, folder: &Folder, points: &[Point]) -> Vec<[Phasor; 2]> {
    let fields = fields_with_flags(folder, points, &format!("--backend {backend}")).0;
    assert_eq!(fields.len(), points.len());
    fields
}

#[track_caller]
fn fields_with_flags(folder: &Folder, points: &[Point], flags: &str) -> (Vec<[Phasor; 2]>, String) {
    let finished = probe(folder, points, &format!("E_x,E_y,E_z,H_x,H_y,H_z {flags}")).succeeded();
    let read =
        |line: &Value| ["E", "H"].map(|field| ["x", "y", "z"].map(|axis| complex(&line[format!("{field}_{axis}")])));
    (finished.json().iter().map(read).collect(), finished.stderr)
}

/// E and H at each point. There must be no warning.
#[track_caller]
fn fields(folder: &Folder, points: &[Point]) -> Vec<[Phasor; 2]> {
    let (fields, warnings) = fields_and_warnings(folder, points);
    assert_eq!((fields.len(), &*warnings), (points.len(), ""));
    fields
}

/// What `hertzian radiation` prints, given `flags`.
#[track_caller]
fn figures(folder: &Folder, flags: &str) -> Value {
    folder.hertzian(&format!("radiation scene.toml --json {flags}")).succeeded().json().remove(0)
}

#[track_caller]
fn real(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is not a number"))
}

#[track_caller]
fn complex(value: &Value) -> Complex64 {
    Complex64::new(real(&value[0]), real(&value[1]))
}

fn norm(values: &[Complex64]) -> f64 {
    values.iter().map(Complex64::norm_sqr).sum::<f64>().sqrt()
}

/// Asserts a relative L2 error of at most `tolerance`. NaN fails.
#[track_caller]
fn assert_near(got: &[Complex64], want: &[Complex64], tolerance: f64) {
    let difference: Vec<Complex64> = got.iter().zip(want).map(|(got, want)| got - want).collect();
    let error = norm(&difference) / norm(want);
    assert!(
        got.len() == want.len() && error <= tolerance,
        "the error is {error:e}: got {:?}, want {:?}",
        &got[..3],
        &want[..3]
    );
}

/// Asserts the relative L2 errors of E and of H over all points.
#[track_caller]
fn assert_same_fields(got: &[[Phasor; 2]], want: &[[Phasor; 2]], tolerance: f64) {
    for field in 0..2 {
        let [got, want] = [got, want].map(|points| points.iter().flat_map(|point| point[field]).collect::<Vec<_>>());
        assert_near(&got, &want, tolerance);
    }
}

/// The point at `r`, and at `theta` and `phi` in degrees.
fn spherical(r: f64, theta: f64, phi: f64) -> Point {
    let ((sin_theta, cos_theta), (sin_phi, cos_phi)) = (theta.to_radians().sin_cos(), phi.to_radians().sin_cos());
    [r * sin_theta * cos_phi, r * sin_theta * sin_phi, r * cos_theta]
}

/// The impedance of each port, and the warnings.
#[track_caller]
fn impedances(folder: &Folder, arguments: &str) -> (Vec<Complex64>, String) {
    let finished = folder.hertzian(&format!("radiation --json {arguments}")).succeeded();
    let ports =
        finished.json()[0]["ports"].as_array().unwrap().iter().map(|port| complex(&port["impedance"])).collect();
    (ports, finished.stderr)
}

/// A folder that holds `text` as `deck.nec`.
fn deck(text: &str) -> Folder {
    let folder = Folder::new();
    folder.write("deck.nec", text);
    folder
}

/// Asserts that the scene is refused as bad input, with each of `phrases`.
#[track_caller]
fn assert_refused(folder: &Folder, phrases: &[&str]) {
    probe(folder, &[[9.0; 3]], "E").exited(2, phrases);
}
