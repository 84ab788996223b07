//! Each frame of a sweep is the scene with that frame's values in it.

use super::{DIPOLE, GRID, probed};
use crate::support::{Folder, assert_close};
use serde_json::{Value, json};

fn values(key: &str, written: &str) -> Vec<Value> {
    let scene = format!("{DIPOLE}{GRID}[sweep]\n'{key}' = {written}");
    probed(&scene, &[]).iter().map(|line| line["sweep"][key].clone()).collect()
}

#[test]
fn ranges_give_round_values_and_both_ends() {
    for (key, written, want) in [
        ("dipole.0.position.x", "{ from = -0.3, to = 0.3, points = 7 }", json!([-0.3, -0.2, -0.1, 0.0, 0.1, 0.2, 0.3])),
        ("dipole.0.phase", "{ from = 90, to = 0, points = 4 }", json!([90.0, 60.0, 30.0, 0.0])),
        ("frequency", "{ from = '1 MHz', to = '1 GHz', points = 4, scale = 'log' }", json!([1e6, 1e7, 1e8, 1e9])),
        ("dipole.0.current", "{ from = -8, to = -2, points = 3, scale = 'log' }", json!([-8.0, -4.0, -2.0])),
        ("grid.x.points", "{ from = 10, to = 100, points = 3, scale = 'log' }", json!([10, 32, 100])),
        ("grid.y", "{ from = 6378137, to = 6378137.002, points = 3 }", json!([6378137.0, 6378137.001, 6378137.002])),
        ("power", "{ from = 5, to = 5, points = 1 }", json!([5.0])),
        ("dipole.0.position", "[[0, 0, '1 cm'], [1, 0, 0]]", json!([[0.0, 0.0, 0.01], [1.0, 0.0, 0.0]])),
        ("ground", "['none', 'pec']", json!(["none", "pec"])),
    ] {
        assert_eq!(Value::from(values(key, written)), want, "{key} = {written}");
    }
    let thirds = values("dipole.0.phase", "{ from = 0, to = 1, points = 4 }");
    assert_close(thirds[1].as_f64().unwrap(), 1.0 / 3.0, 2e-14);
}

#[test]
fn frames_are_every_combination_with_the_last_key_fastest() {
    let sweep = "[sweep]\nwavelength = [2, 4]\ndipole.0.position.z = { from = 0, to = '0.5 lambda', points = 3 }";
    let frames = probed(&format!("{DIPOLE}{sweep}"), &[]);
    let want = [(2.0, 0.0), (2.0, 0.5), (2.0, 1.0), (4.0, 0.0), (4.0, 1.0), (4.0, 2.0)];
    assert_eq!(frames.len(), want.len());
    for (frame, (wavelength, z)) in frames.iter().zip(want) {
        assert_eq!(frame["sweep"]["wavelength"], wavelength);
        assert_close(frame["sweep"]["dipole.0.position.z"].as_f64().unwrap(), z, 1e-15);
        let alone = probed(DIPOLE, &[&format!("wavelength={wavelength}"), &format!("dipole.0.position.z={z}")]);
        assert_close(super::complex(&frame["E_z"]), super::complex(&alone[0]["E_z"]), 1e-13);
    }
}

#[test]
fn names_sort_in_the_order_of_the_frames() {
    let folder = Folder::with_scene(&format!("{DIPOLE}{GRID}[[data]]\nfile = '{{index}}.vti'\nquantities = ['E']"));
    for (frames, first, last) in [(2, "0000.vti", "0001.vti"), (10_001, "00000.vti", "10000.vti")] {
        let check = format!("check scene.toml --json --set sweep.grid.y={{from=0,to=1,points={frames}}}");
        let line = folder.hertzian(&check).succeeded().json().remove(0);
        let names: Vec<&str> = line["files"].as_array().unwrap().iter().filter_map(Value::as_str).collect();
        assert!(names.is_sorted() && names.len() == frames);
        assert_eq!((names[0], names[frames - 1]), (first, last));
    }
}

#[test]
fn a_frame_s_stored_scene_makes_the_same_file() {
    let outputs = "[[data]]\nfile = 'f{index}.npy'\nquantities = ['E_z']\n";
    // In the first sweep all frames share their sources, and in the second each frame has its own.
    for sweep in ["'grid.y' = [0, '3 cm']", "frequency = { from = 1e8, to = 3e8, points = 4 }"] {
        let folder = Folder::with_scene(&format!("{DIPOLE}{GRID}{outputs}[sweep]\n{sweep}"));
        folder.hertzian("run scene.toml --backend cpu --set dipole.0.phase=1rad").succeeded();
        let description: Value = serde_json::from_slice(&folder.read("f0001.npy.json")).unwrap();
        folder.write("frame.toml", description["scene"].as_str().unwrap());
        folder.hertzian("run frame.toml --backend cpu -o again").succeeded();
        assert_eq!(folder.read("again/f0001.npy"), folder.read("f0001.npy"));
        assert_eq!(folder.read("again/f0001.npy.json"), folder.read("f0001.npy.json"));
        assert_ne!(folder.read("f0000.npy"), folder.read("f0001.npy"));
    }
}

#[test]
fn a_frame_that_fails_is_named() {
    let sweep = "[sweep]\n'dipole.0.position.z' = ['1 m', 0, '-1 m']";
    let finished = Folder::with_scene(&format!("ground = 'pec'\n{DIPOLE}{sweep}")).hertzian("check scene.toml");
    finished.exited(2, &["scene.toml:3: ", "ground", "in frame 2, where dipole.0.position.z = \"-1 m\""]);
}
