//! Wires against the closed forms of a filament.

use super::*;
use crate::support::assert_close;
use std::array::from_fn;
use std::f64::consts::PI;

/// A wire's own unit vectors: away from it, round it and along it.
const AXES: [Point; 3] =
    [[2.0 / 3.0, 2.0 / 3.0, -1.0 / 3.0], [-1.0 / 3.0, 2.0 / 3.0, 2.0 / 3.0], [2.0 / 3.0, -1.0 / 3.0, 2.0 / 3.0]];
const CENTRE: Point = [0.3, -0.2, 1.0];

fn place(rho: f64, z: f64) -> Point {
    from_fn(|i| CENTRE[i] + rho * AXES[0][i] + z * AXES[2][i])
}

fn slanted(half: f64, keys: &str) -> Folder {
    scene(&format!("[[wire]]\nfrom = {:?}\nto = {:?}\n{keys}", place(0.0, -half), place(0.0, half)))
}

/// ρ and z of points at `distance` from a wire: all along it, and round an end.
fn around(half: f64, distance: f64) -> Vec<[f64; 2]> {
    let side = (-80..=80).map(|step| [distance, half * f64::from(step) / 80.0]);
    side.chain([0.02, 0.5, 1.0].map(|angle: f64| [distance * angle.sin(), half + distance * angle.cos()])).collect()
}

/// E and H of the current sin k(half - |z|).
fn sinusoidal(half: f64, [rho, z]: [f64; 2], k: Complex64) -> [Phasor; 2] {
    let (mut e_rho, mut e_z, mut h_phi) = (Complex64::ZERO, Complex64::ZERO, Complex64::ZERO);
    for (source, weight) in [(half, Complex64::ONE), (-half, Complex64::ONE), (0.0, -2.0 * (k * half).cos())] {
        let r = rho.hypot(z - source);
        let wave = J / (4.0 * PI) * weight * (-J * k * r).exp();
        e_rho += wave * (z - source) / (rho * r);
        e_z -= wave / r;
        h_phi += wave / rho;
    }
    [from_fn(|i| ETA * K / k * (e_rho * AXES[0][i] + e_z * AXES[2][i])), AXES[1].map(|x| h_phi * x)]
}

#[track_caller]
fn assert_sinusoidal(half: f64, keys: &str, distance: f64, k: Complex64) {
    let local = around(half, distance);
    let points: Vec<Point> = local.iter().map(|&[rho, z]| place(rho, z)).collect();
    for ([e, h], &at) in fields(&slanted(half, keys), &points).into_iter().zip(&local) {
        let want = sinusoidal(half, at, k);
        assert_near(&e, &want[0], 1e-3);
        assert_near(&h, &want[1], 1e-3);
    }
}

#[test]
fn a_sinusoidal_wire_has_the_field_of_a_filament_from_a_fiftieth_of_a_wavelength() {
    for half in [0.01, 0.1, 0.25, 0.5, 0.625, 0.75, 2.6] {
        for distance in [0.02, 0.1, 3.0] {
            assert_sinusoidal(half, "", distance, K.into());
        }
    }
}

#[test]
fn accurate_from_serves_the_distance_that_it_names() {
    for distance in [0.001, 0.2, 5.0] {
        assert_sinusoidal(0.25, &format!("accurate_from = {distance}"), distance, K.into());
    }
}

#[test]
fn a_wire_in_a_lossy_medium_takes_its_complex_wavenumber() {
    let k = K * Complex64::new(2.0, -0.02 * ETA / K).sqrt();
    assert_sinusoidal(0.2, "[medium]\npermittivity = 2\nconductivity = 0.02", 0.02, k);
}

#[test]
fn uniform_and_triangular_wires_are_the_static_line_currents_when_short() {
    // A thousandth of a wavelength long. Uniform current piles charge on the ends, and triangular spreads it evenly.
    let (half, rho) = (5e-4_f64, 1e-4_f64);
    let slant = half.hypot(rho);
    let cases = [
        ("uniform", 2.0 * half / slant.powi(3), 2.0 * half / (rho * slant)),
        ("triangular", 2.0 / half * (1.0 / rho - 1.0 / slant), 2.0 * (slant - rho) / (rho * half)),
    ];
    for (distribution, e_z, h_phi) in cases {
        let folder = slanted(half, &format!("distribution = \"{distribution}\"\ncurrent = 2\nphase = 90"));
        let want = [
            AXES[2].map(|x| (-2.0 * ETA / K * e_z * x / (4.0 * PI)).into()),
            AXES[1].map(|x| 2.0 * J * h_phi * x / (4.0 * PI)),
        ];
        assert_same_fields(&fields(&folder, &[place(rho, 0.0)]), &[want], 1e-3);
    }
}

#[test]
fn long_uniform_and_triangular_wires_have_sinc_patterns() {
    let (half, r, theta) = (1.3, 1e6, 1.2_f64);
    let sinc = |x: f64| x.sin() / x;
    let phase = K * half * theta.cos();
    for (distribution, length) in
        [("uniform", 2.0 * half * sinc(phase)), ("triangular", half * sinc(phase / 2.0).powi(2))]
    {
        let folder = slanted(half, &format!("distribution = \"{distribution}\""));
        let [[_, h]] = fields(&folder, &[place(r * theta.sin(), r * theta.cos())])[..] else { panic!() };
        assert_near(&h, &AXES[1].map(|x| J * K * length * theta.sin() / (4.0 * PI * r) * x), 1e-4);
    }
}

#[test]
fn a_half_wave_wire_has_its_textbook_figures() {
    let figures = figures(&scene("[[wire]]\nfrom = [0, 0, -0.25]\nto = [0, 0, 0.25]\ncurrent = 3"), "");
    assert_close(real(&figures["resistance"]), 73.079, 1e-5);
    assert_close(real(&figures["directivity"]), 1.6409, 3e-5);
    assert_close(real(&figures["beam_width"]["theta"]), 78.078, 1e-5);
    assert_close(real(&figures["kl"]), PI, 1e-12);
}

#[test]
fn a_quarter_wave_monopole_has_half_the_resistance_and_twice_the_directivity() {
    for ends in
        ["from = [0, 0, 0]\nto = [0, 0, 0.25]\nfeed = \"from\"", "from = [0, 0, 0.25]\nto = [0, 0, 0]\nfeed = \"to\""]
    {
        let figures = figures(&scene(&format!("ground = \"pec\"\n[[wire]]\n{ends}")), "");
        assert_close(real(&figures["resistance"]), 73.079 / 2.0, 1e-5);
        assert_close(real(&figures["directivity"]), 2.0 * 1.6409, 3e-5);
        assert_close(real(&figures["theta"]), 90.0, 1e-9);
    }
    let unfed = scene("ground = \"pec\"\n[[wire]]\nfrom = [0, 0, 0]\nto = [0, 0, 0.25]");
    probe(&unfed, &[[1.0; 3]], "E").exited(0, &["add feed = \"from\" for a monopole"]);
}

#[test]
fn points_nearer_than_the_dipoles_serve_get_a_warning_that_helps() {
    let grid = |y: f64| {
        format!(
            "[[wire]]\nfrom = [0, 0, -0.25]\nto = [0, 0, 0.25]\n[[data]]\nfile = \"e.npy\"\nquantities = [\"E\"]\n\
             [grid]\nx = {{ from = -1, to = 1, points = 21 }}\ny = {y}\nz = {{ from = -1, to = 1, points = 21 }}"
        )
    };
    assert_eq!(scene(&grid(0.02)).hertzian("check scene.toml").succeeded().stderr, "");
    scene(&grid(0.0)).hertzian("run scene.toml").exited(0, &["scene.toml:2", "than 0.02 m", "on the wire itself"]);
    let near = scene(&grid(0.005));
    let warning = near.hertzian("run scene.toml").exited(0, &["than 0.02 m"]).stderr;
    let advice = warning.split("accurate_from = ").nth(1).and_then(|rest| rest.split(' ').next()).unwrap();
    assert_eq!(near.hertzian(&format!("check scene.toml --set wire.0.accurate_from={advice}")).succeeded().stderr, "");
    probe(&slanted(0.25, ""), &[place(0.0, 0.26)], "E").exited(0, &["than 0.02 m"]);
}

#[test]
fn a_half_wave_wire_takes_under_a_hundred_dipoles() {
    let line = slanted(0.25, "").hertzian("check scene.toml --json").succeeded().json().remove(0);
    assert!((20.0..100.0).contains(&real(&line["sources"])), "{line}");
}
