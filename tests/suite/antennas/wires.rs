//! Wires against the closed forms of a filament.

use super::*;
use crate::support::assert_close;
use std::array::from_fn;
use std::f64::consts::PI;

/// The wire's cylindrical unit vectors: radial, azimuthal and axial.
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
    let side = (-20..=20).map(|step| [distance, half * f64::from(step) / 20.0]);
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

/// Asserts that every backend keeps the accuracy contract, at each of `distances` from the wire.
#[track_caller]
fn assert_sinusoidal(half: f64, keys: &str, distances: &[f64], k: Complex64) {
    let (folder, eta) = (slanted(half, keys), ETA * K / k.norm());
    let local: Vec<[f64; 2]> = distances.iter().flat_map(|&distance| around(half, distance)).collect();
    let points: Vec<Point> = local.iter().map(|&[rho, z]| place(rho, z)).collect();
    for backend in backends() {
        for (got, &at) in fields_on(backend, &folder, &points).into_iter().zip(&local) {
            let want = sinusoidal(half, at, k);
            let error = |field: usize| norm(&from_fn::<_, 3, _>(|i| got[field][i] - want[field][i]));
            let error = (error(0) + eta * error(1)) / (norm(&want[0]) + eta * norm(&want[1]));
            assert!(error <= 1e-3, "{backend}, half {half}, at {at:?}: the error is {error:e}");
        }
    }
}

#[test]
fn a_sinusoidal_wire_has_the_field_of_a_filament_at_any_distance() {
    for half in [0.01, 0.25, 0.5, 0.625, 2.6] {
        assert_sinusoidal(half, "", &[1e-5, 3e-4, 0.02, 3.0], K.into());
    }
}

#[test]
fn accurate_from_changes_no_field() {
    let points = [place(1e-4, 0.1), place(1.0, 0.3)];
    for distance in [1e-300, 0.001, 5.0] {
        let with_key = slanted(0.25, &format!("accurate_from = {distance:e}"));
        assert_eq!(fields(&with_key, &points), fields(&slanted(0.25, ""), &points));
    }
}

#[test]
fn a_wire_in_a_lossy_medium_takes_its_complex_wavenumber() {
    let k = K * Complex64::new(2.0, -0.02 * ETA / K).sqrt();
    assert_sinusoidal(0.2, "[medium]\npermittivity = 2\nconductivity = 0.02", &[1e-5, 0.02], k);
}

#[test]
fn a_monopole_is_half_of_a_dipole_right_down_to_its_foot() {
    let monopole = scene("ground = \"pec\"\n[[wire]]\nfrom = [0, 0, 0]\nto = [0, 0, 0.3]\nfeed = \"from\"");
    let dipole = scene("[[wire]]\nfrom = [0, 0, -0.3]\nto = [0, 0, 0.3]");
    for point in [[1e-5, 0.0, 0.0], [0.0, 2e-5, 1e-5], [0.2, 0.1, 0.4]] {
        for backend in backends() {
            assert_same_fields(&fields_on(backend, &monopole, &[point]), &fields(&dipole, &[point]), 1e-4);
        }
    }
}

/// A square of 1 m with 1 A, about the z axis.
fn circuit(frequency: f64) -> Folder {
    let corners = [[0.5, 0.5], [-0.5, 0.5], [-0.5, -0.5], [0.5, -0.5], [0.5, 0.5]].map(|[x, y]| [x, y, 0.0]);
    let side =
        |ends: &[Point]| format!("[[wire]]\nfrom = {:?}\nto = {:?}\ndistribution = 'uniform'\n", ends[0], ends[1]);
    Folder::with_scene(&format!("frequency = {frequency}\n{}", corners.windows(2).map(side).collect::<String>()))
}

#[test]
fn a_closed_circuit_has_no_charge_at_mains_frequency() {
    // ∫ ds / R along a side, from a point that lies `along` it and `apart` from it.
    let side = |along: f64, apart: f64| ((0.5 - along) / apart).asinh() + ((0.5 + along) / apart).asinh();
    let points = [[1.0, 0.2, 0.1], [0.5, 0.1, 1e-4], [-0.501, 0.501, 0.0], [300.0, -400.0, 2000.0]];
    for (frequency, backend) in
        [50.0, 1e3].into_iter().flat_map(|hertz| backends().map(move |backend| (hertz, backend)))
    {
        for ([e, _], [x, y, z]) in fields_on(backend, &circuit(frequency), &points).into_iter().zip(points) {
            let pair = |along, across: f64| side(along, (across + 0.5).hypot(z)) - side(along, (across - 0.5).hypot(z));
            let factor = -J * frequency * MU / 2.0;
            assert_near(&e, &[factor * pair(x, y), -factor * pair(y, x), 0.0.into()], 1e-3);
        }
    }
    let power = ETA * (K * 50.0 / LIGHT).powi(4) / (12.0 * PI);
    assert_close(real(&figures(&circuit(50.0), "")["power"]), power, 1e-3);
}

#[test]
fn uniform_and_triangular_wires_are_the_static_line_currents_when_short() {
    // The wire is a thousandth of a wavelength long. A uniform current leaves its charge at the ends, and a triangular
    // one spreads it evenly.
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
fn a_grid_through_a_wire_is_on_a_source_only_along_it() {
    let folder = scene(
        "[[wire]]\nfrom = [0, 0, -0.25]\nto = [0, 0, 0.25]\n[[data]]\nfile = \"e.npy\"\nquantities = [\"E\"]\n\
         [grid]\nx = { from = -1, to = 1, points = 201 }\ny = 0\nz = { from = -1, to = 1, points = 201 }",
    );
    for backend in backends() {
        let finished = folder.hertzian(&format!("run scene.toml --json --backend {backend}")).succeeded();
        let line = &finished.json()[0];
        assert_eq!((real(&line["on_source"]), real(&line["sources"]), &*finished.stderr), (51.0, 2.0, ""));
    }
}

#[test]
fn a_sphere_that_cuts_a_wire_has_no_flux() {
    let folder = scene("[[wire]]\nfrom = [0, 0, -0.25]\nto = [0, 0, 0.25]");
    folder.hertzian("radiation scene.toml --radius 0.1").exited(2, &["passes within 0.0e0 m of a source"]);
    assert_close(complex(&figures(&folder, "--radius 0.26")["complex_power"]).re, 73.079 / 2.0, 1e-4);
}
