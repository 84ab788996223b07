//! Each derived quantity against its definition.

use super::*;
use crate::support::assert_close;
use std::f64::consts::PI;

#[test]
fn the_terms_are_the_powers_of_r() {
    let (r, theta) = (0.4, 60_f64);
    let (u, wave) = ((J * K * r).inv(), J * K / (4.0 * PI * r) * (-J * K * r).exp());
    let (sin, cos) = theta.to_radians().sin_cos();
    for (power, term) in (0..).zip(["radiation", "induction", "static"]) {
        let folder = scene(&format!("terms = [\"{term}\"]\n[[dipole]]\nmoment = [0, 0, 1]"));
        let line = probe(&folder, &[spherical(r, theta, 0.0)], "E_r,E_theta,H_phi").json().remove(0);
        let got = [complex(&line["E_r"]), complex(&line["E_theta"]), ETA * complex(&line["H_phi"])];
        let want = [2.0 * cos * f64::from(power > 0), sin, sin * f64::from(power < 2)];
        assert_near(&got, &want.map(|x| ETA * wave * u.powi(power) * x), 1e-12);
    }
}

#[test]
fn potential_flow_impedance_and_energy_follow_from_the_fields() {
    // The medium has a refractive index of 3, and twice the permeability of vacuum.
    let folder = scene("[medium]\npermittivity = 4.5\npermeability = 2\n[[dipole]]\nmoment = [0, 0, 1]");
    let (r, k, eta) = (0.1, 3.0 * K, ETA * 2.0 / 3.0);
    let line = probe(&folder, &[[r, 0.0, 0.0]], "all").succeeded().json().remove(0);
    let (u, wave) = ((J * k * r).inv(), (-J * k * r).exp() / (4.0 * PI * r));
    let (e, h) = ((eta * k * wave * (1.0 + u + u * u)).norm(), (k * wave * (1.0 + u)).norm());
    let flow = eta / 2.0 * (k / (4.0 * PI * r)).powi(2) * (1.0 - J / (k * r).powi(3));
    assert_close(complex(&line["A_z"]), 2.0 * MU * wave, 1e-12);
    assert_close(complex(&line["S_r"]), flow, 1e-12);
    let (w_e, w_m) = (4.5 / (ETA * LIGHT) * e * e / 4.0, 2.0 * MU * h * h / 4.0);
    for (name, want) in
        [("E", e), ("H_rms", h / 2_f64.sqrt()), ("E_peak", e), ("S", flow.re), ("Z", e / h), ("w_e", w_e), ("w_m", w_m)]
    {
        assert_close(real(&line[name]), want, 1e-12);
    }
}

#[test]
fn the_peak_is_the_long_half_axis_of_the_ellipse() {
    let line =
        probe(&scene("[[dipole]]\nmoment = [3, [0, 4], 0]"), &[[0.0, 0.0, 2.0]], "E,E_peak,H,H_peak").json().remove(0);
    for field in ["E", "H"] {
        assert_close(real(&line[format!("{field}_peak")]) / real(&line[field]), 0.8, 1e-12);
    }
}
