//! Dipoles and loops, in media and over ground.

use super::*;
use crate::support::assert_close;
use std::f64::consts::PI;

#[test]
fn the_wave_impedance_tends_to_eta() {
    for r in [0.01, 0.3, 1e4] {
        let u = (J * K * r).inv();
        let electric = ETA * (1.0 + u + u * u) / (1.0 + u);
        let read = |keys: &str| {
            probe(&scene(keys), &[spherical(r, 50.0, 20.0)], "E_theta,E_phi,H_theta,H_phi").json().remove(0)
        };
        let (dipole, small_loop) = (read("[[dipole]]\nlength = 0.01"), read("[[loop]]\narea = 1e-4"));
        let ratio = complex(&dipole["E_theta"]) / complex(&dipole["H_phi"]);
        assert_close(ratio, if r > 1e3 { ETA.into() } else { electric }, 1e-9);
        assert_close(-complex(&small_loop["E_phi"]) / complex(&small_loop["H_theta"]), ETA * ETA / electric, 1e-9);
    }
}

#[test]
fn current_length_direction_and_phase_make_the_moment() {
    // 2j A, turned by a further 30°, over 1 cm along (0, 0.6, -0.8); seen broadside from 2.25 m along x.
    let keys = "position = [-1, 0, 0]\ndirection = [0, 3e200, -4e200]\ncurrent = [0, 2]\nphase = 30\n";
    let (r, moment) = (2.25, Complex64::from_polar(0.02, 120_f64.to_radians()));
    let wave = J * K * moment / (4.0 * PI * r) * (1.0 + 1.0 / (J * K * r)) * (-J * K * r).exp();
    let [[_, h]] = fields(&scene(&format!("[[dipole]]\n{keys}length = 0.01")), &[[1.25, 0.0, 0.0]])[..] else {
        panic!()
    };
    assert_near(&h, &[0.0, -0.8, -0.6].map(|x| x * wave), 1e-12);
    let [[e, _]] = fields(&scene(&format!("[[loop]]\n{keys}area = 1e-4")), &[[1.25, 0.0, 0.0]])[..] else { panic!() };
    assert_near(&e, &[0.0, -0.8, -0.6].map(|x| -J * K * ETA * 0.01 * x * wave), 1e-12);
}

#[test]
fn a_field_in_sea_water_decays_by_the_skin_depth_and_stays_finite() {
    let folder = Folder::with_scene("frequency = 1e4\n[medium]\nconductivity = 4\n[[dipole]]\nmoment = [0, 0, 1]");
    let depth = (PI * 1e4 * MU * 4.0).sqrt().recip();
    let (r, k) = (20.0 * depth, Complex64::new(1.0, -1.0) / depth);
    let [[_, h], far] = fields(&folder, &[[r, 0.0, 0.0], [1e6, 0.0, 0.0]])[..] else { panic!() };
    assert_close(h[1], (1.0 + J * k * r) * (-J * k * r).exp() / (4.0 * PI * r * r), 1e-5);
    assert_eq!(norm(far.as_flattened()), 0.0);
}

#[test]
fn the_ground_has_no_tangential_e_and_no_normal_h() {
    let folder = scene(
        "ground = \"pec\"\n[[dipole]]\nposition = [0.1, 0, 0.3]\nmoment = [0.01, [0, 0.02], -0.01]\n\
         [[loop]]\nposition = [0, 0.4, 0.2]\nmoment = [0.003, -0.001, [0, 0.002]]\n\
         [[wire]]\nfrom = [0, 0, 0.1]\nto = [0.3, 0.2, 0.5]\ncurrent = 0.1",
    );
    for [e, h] in fields(&folder, &[[0.0, 0.0, 0.0], [0.3, -0.2, 0.0], [40.0, 7.0, 0.0]]) {
        assert!(norm(&e[..2]) < 1e-12 * e[2].norm() && h[2].norm() < 1e-12 * norm(&h), "{e:?} {h:?}");
    }
    assert_eq!(norm(fields(&folder, &[[0.3, 0.1, -0.2]])[0].as_flattened()), 0.0);
}

#[test]
fn a_source_below_the_ground_is_refused_with_its_line() {
    let buried = [
        "[[dipole]]\nlength = 0.01\nposition = [0, 0, -0.25]",
        "[[loop]]\narea = 1e-4\nposition = [0, 0, -0.25]",
        "[[wire]]\nfrom = [0, 0, 1]\nto = [0, 0, -0.25]",
        "[[array]]\nlength = 0.01\ncount = [1, 1, 2]\nspacing = [0, 0, 0.5]",
    ];
    for source in buried {
        let folder = scene(&format!("ground = \"pec\"\n[[dipole]]\nlength = 0.01\n{source}"));
        assert_refused(&folder, &["scene.toml:5", "z = -0.25 m, below the ground"]);
    }
}

#[test]
fn a_source_that_is_not_small_gets_a_warning() {
    // The loops' circumferences are 0.099 and 0.106 wavelengths.
    let cases = [
        ("[[dipole]]\nlength = \"0.1 lambda\"", None),
        ("[[dipole]]\nmoment = [0, 0, 5]", None),
        ("[[loop]]\narea = 7.8e-4", None),
        ("[[dipole]]\nlength = 0.11", Some("scene.toml:2: the dipole is longer than λ/10, so uniform current")),
        ("[[loop]]\narea = 9e-4", Some("circumference is longer than λ/10")),
        ("[[dipole]]\nlength = 0.06\n[medium]\npermittivity = 4", Some("longer than λ/10")),
        ("[[array]]\nlength = 0.2\ncount = [9, 1, 1]\nspacing = [1, 0, 0]", Some("longer than λ/10")),
        ("[[dipole]]", Some("length is taken as 1 m")),
    ];
    for (keys, phrase) in cases {
        let (_, warnings) = fields_and_warnings(&scene(keys), &[[9.0; 3]]);
        assert!(
            warnings.contains(phrase.unwrap_or("")) && warnings.lines().count() == usize::from(phrase.is_some()),
            "{keys}\n{warnings}"
        );
    }
}

#[test]
fn impossible_sources_are_refused() {
    let cases = [
        ("[[dipole]]\nlength = 0.01\ndirection = [0, 0, 0]", "direction"),
        ("[[dipole]]\nlength = 1e200\ncurrent = 1e200", "too large"),
        ("[[dipole]]\nlength = 0.01\nposition = [1e200, 0, 0]", "not within"),
        ("[[wire]]\nfrom = [1, 0, 0]\nto = [1, 0, 0]", "`from` and `to`"),
        ("[[wire]]\nfrom = [0, 0, 0]\nto = [1e9, 0, 0]", "5.0e8 or more wavelengths long, but the limit is 1000000"),
        ("[[array]]\nlength = 0.01\ncount = [2, 1, 1]\nspacing = [0, 1, 1]", "spacing"),
        ("[[array]]\nlength = 0.01\ncount = [1000, 1000, 11]\nspacing = [1, 1, 1]", "limit is 10000000"),
        ("[[array]]\nlength = 0.01\ncount = [9, 1, 1]\nspacing = [1, 1, 1]\ntaper = { chebyshev = 900 }", "Chebyshev"),
    ];
    for (keys, phrase) in cases {
        assert_refused(&scene(keys), &["scene.toml:", phrase]);
    }
}

#[test]
fn a_point_within_a_loops_own_size_gets_a_warning() {
    let ring = Folder::with_scene("frequency = \"7 MHz\"\n\n[[loop]]\narea = 0.7854\ncurrent = 30");
    probe(&ring, &[[0.0, 0.0, 0.5]], "H").exited(0, &["scene.toml:3", "within the loop's own size, 1 m"]);
    assert_eq!(probe(&ring, &[[0.0; 3], [0.0, 0.0, 1.01]], "H").succeeded().stderr, "");

    // Only the middle loop of the three is near the grid.
    let row = scene(
        "[[dipole]]\nlength = 0.01\n[[array]]\nkind = 'loop'\narea = 1e-4\ncount = [3, 1, 1]\nspacing = [1, 0, 0]\n\
         [grid]\nx = { from = -0.1, to = 0.1, points = 21 }\ny = 0.005\nz = 0\n[[data]]\nfile = 'h.npy'\nquantities = ['H']",
    );
    for command in ["check", "run"] {
        row.hertzian(&format!("{command} scene.toml")).exited(0, &["scene.toml:4", "own size, 0.0113 m"]);
    }
}
