//! Values worked out from the closed forms, on every backend.

use crate::support::{Folder, assert_close, backends};
use hertzian::Complex64;

/// Each value is a quantity with its real and imaginary parts, to six digits. A zero is held to 1e-5 of the first value.
fn assert_values(scene: &str, point: &str, values: &[(&str, f64, f64)]) {
    let folder = Folder::with_scene(scene);
    let names: Vec<&str> = values.iter().map(|&(name, ..)| name).collect();
    for backend in backends() {
        let command = format!("probe scene.toml {point} --json --backend {backend} -q {}", names.join(","));
        let line = &folder.hertzian(&command).succeeded().json()[0];
        for &(name, re, im) in values {
            let part = |value: &serde_json::Value| value.as_f64().unwrap_or(f64::NAN);
            let got = match line[name].as_array() {
                Some(parts) => Complex64::new(part(&parts[0]), part(&parts[1])),
                None => part(&line[name]).into(),
            };
            if (re, im) == (0.0, 0.0) {
                let size = values[0].1.hypot(values[0].2) / if name.starts_with('H') { 376.73 } else { 1.0 };
                assert!(got.norm() <= 1e-5 * size, "{backend}: {name} is {got}");
            } else {
                assert_close(got, Complex64::new(re, im), 1e-5);
            }
        }
    }
}

const BASE: &str = "wavelength = 1\n[[dipole]]\nmoment = [0, 0, 1]\n";

#[test]
fn broadside_at_one_wavelength() {
    let values = [("E_z", -29.9792, -183.594), ("H_y", 0.0795775, 0.5), ("S", 47.0913, 0.0), ("E_rms", 131.54, 0.0)];
    assert_values(BASE, "1,0,0", &values);
    assert_values(BASE, "0,1,0", &[("E_theta", 29.9792, 183.594), ("H_phi", 0.0795775, 0.5), ("E_r", 0.0, 0.0)]);
}

#[test]
fn on_the_axis() {
    assert_values(BASE, "0,0,1", &[("E_z", 59.9585, -9.54269), ("E_r", 59.9585, -9.54269), ("H", 0.0, 0.0)]);
}

#[test]
fn at_the_scale_of_light() {
    assert_values(
        "wavelength = '500 nm'\n[[dipole]]\nmoment = [0, 0, 1e-15]\n",
        "500e-9,0,0",
        &[("E_z", -0.119917, -0.734375)],
    );
}

#[test]
fn far_away() {
    assert_values(BASE, "100000.251,0,0", &[("E_z", -1.88361e-3, 1.18382e-5)]);
}

#[test]
fn circular_polarisation() {
    let values = [("E", 263.08, 0.0), ("E_peak", 186.025, 0.0), ("E_rms", 186.025, 0.0)];
    assert_values("wavelength = 1\n[[dipole]]\nmoment = [1, [0, -1], 0]\n", "0,0,1", &values);
}

#[test]
fn in_sea_water() {
    let scene = "frequency = '1 MHz'\n[medium]\npermittivity = 80\nconductivity = 4\n[[dipole]]\nmoment = [0, 0, 1]\n";
    assert_values(scene, "1,0,0", &[("E_z", 0.0111276, 0.00756854)]);
}

#[test]
fn a_small_loop() {
    assert_values(&BASE.replace("dipole", "loop"), "1,0,0", &[("E_y", 1183.53, -188.365), ("H_z", 3.06202, -0.5)]);
}

#[test]
fn over_perfect_ground() {
    let scene = format!("ground = 'pec'\n{BASE}position = [0, 0, 0.25]\n");
    assert_values(&scene, "1,0,0", &[("E_z", -110.331, -321.599), ("E_x", 0.0, 0.0)]);
}
