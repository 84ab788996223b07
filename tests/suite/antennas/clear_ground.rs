//! The far field in a ground that has no loss.

use super::*;
use crate::support::assert_close;

/// The numbers in each row of a table.
fn rows(folder: &Folder, file: &str) -> Vec<Vec<f64>> {
    let table = String::from_utf8(folder.read(file)).unwrap();
    table.lines().filter_map(|line| line.split(',').map(|cell| cell.parse().ok()).collect()).collect()
}

#[test]
fn the_pattern_on_both_sides_is_the_field_from_afar() {
    let sources = "[[dipole]]\nposition = [0, 0, 0.1]\nlength = 0.01\ndirection = [1, 0.5, 1]\n\
                   [[loop]]\nposition = [0.3, 0, -0.2]\ndirection = [0, 1, 1]\narea = 0.0005\n\
                   [[loop]]\nposition = [0, 0.2, 0.03]\ndirection = [1, 0, 1]\narea = 0.0007\n\
                   [[dipole]]\nposition = [0.1, 0.1, -0.05]\nlength = 0.01\ndirection = [1, -1, 0.5]\n\
                   [[pattern]]\nfile = 'cut.csv'\ncut = { phi = 40 }\nquantities = ['directivity', 'E_phi']";
    for permittivity in [2.25_f64, 0.5] {
        let folder = scene(&format!("ground = {{ permittivity = {permittivity} }}\n{sources}"));
        folder.hertzian("run scene.toml").succeeded();
        let (figures, rows) = (figures(&folder, ""), rows(&folder, "cut.csv"));
        for theta in [10.0, 60.0, 105.0, 120.0, 165.0] {
            let (row, index) = (
                rows.iter().find(|row| row[0] == theta).unwrap(),
                if theta > 90.0 { permittivity.sqrt() } else { 1.0 },
            );
            let [e, _] = fields(&folder, &[spherical(1e4, theta, 40.0)])[0];
            let intensity = index * (1e4 * norm(&e)).powi(2) / (2.0 * ETA);
            assert_close(2.0 * TAU * intensity / real(&figures["input_power"]), 10_f64.powf(row[2] / 10.0), 5e-3);
            let (sin, cos) = 40_f64.to_radians().sin_cos();
            let around = (e[1] * cos - e[0] * sin) * 1e4 * Complex64::cis(K * index * 1e4);
            assert_close(Complex64::new(row[3], row[4]), around, 1e-2);
        }
    }
}

#[test]
fn an_emitter_on_glass_loses_nothing_and_sends_most_along_the_critical_angle() {
    let folder = scene("ground = { permittivity = 2.3104 }\n[[dipole]]\nposition = [0, 0, 0.0079]\nlength = 1e-4");
    let figures = figures(&folder, "");
    let critical = 180.0 - (1.0_f64 / 1.52).asin().to_degrees();
    for (key, want) in [("efficiency", 1.0), ("sky_share", 0.1424), ("ground_share", 0.8576), ("theta", critical)] {
        assert_close(real(&figures[key]), want, 2e-4);
    }
    assert_eq!(figures["gain_dbi"], figures["directivity_dbi"]);
    assert!(
        folder.hertzian("radiation scene.toml").stdout.contains("14.24% to the sky, 85.76% through the clear ground")
    );
    assert!(super::figures(&folder, "--set ground.conductivity=1e-4")["ground_share"].is_null());
}
