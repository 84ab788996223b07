//! `hertzian radiation` and the `power` key.

use super::*;
use crate::support::assert_close;
use std::f64::consts::PI;

#[test]
fn a_dipole_and_a_loop_have_their_textbook_figures() {
    let cases = [
        ("[[dipole]]\nlength = 0.01", 2.0 * PI / 3.0 * ETA * 1e-4),
        ("[[loop]]\narea = 1e-4", ETA * K.powi(4) * 1e-8 / (6.0 * PI)),
    ];
    for (keys, resistance) in cases {
        let figures = figures(&scene(&format!("{keys}\ncurrent = [3, 4]")), "");
        let wanted = [("resistance", resistance), ("power", 12.5 * resistance), ("directivity", 1.5), ("theta", 90.0)];
        for (name, want) in
            wanted.into_iter().chain([("near_field_distance", 1.0 / K), ("far_field_distance", 10.0 / K)])
        {
            assert_close(real(&figures[name]), want, 1e-9);
        }
        assert_close(real(&figures["beam_width"]["theta"]), 90.0, 1e-8);
        assert!(figures["beam_width"]["phi"].is_null());
    }
}

#[test]
fn the_complex_power_through_a_sphere_follows_kr() {
    let (dipole, small_loop) =
        (scene("[[dipole]]\nmoment = [0, 0, 1]"), scene(&format!("[[loop]]\nmoment = [{}, 0, 0]", 1.0 / K)));
    for kr in [1e-4, 0.1, 1.0, 30.0] {
        // A dipole stores electric energy, and a loop magnetic.
        for (folder, sign) in [(&dipole, -1.0), (&small_loop, 1.0)] {
            let power = complex(&figures(folder, &format!("--radius {}", kr / K))["complex_power"]);
            assert_close(power.re, ETA * PI / 3.0, 1e-8);
            assert_close(power.im, sign * ETA * PI / 3.0 / kr.powi(3), 1e-8);
        }
    }
}

#[test]
fn only_the_sources_inside_a_sphere_send_power_through_it() {
    let folder = scene("[[dipole]]\nmoment = [0, 0, 1]\nposition = [0.3, 0.4, 0]");
    let through =
        |radius: f64| complex(&figures(&folder, &format!("--radius {radius}"))["complex_power"]).re / (ETA * PI / 3.0);
    assert_close(through(0.6), 1.0, 1e-8);
    assert!(through(0.4).abs() < 1e-8);
    folder.hertzian("radiation scene.toml --radius 0.5").exited(2, &["passes within"]);
}

/// The mutual resistance of two parallel dipoles side by side, over that of one.
fn side_by_side(distance: f64) -> f64 {
    let x = K * distance;
    if x == 0.0 { 1.0 } else { 1.5 * (x.sin() / x + x.cos() / (x * x) - x.sin() / x.powi(3)) }
}

#[test]
fn the_power_includes_mutual_terms_and_the_ground() {
    for distance in [0.3, 7.2, 5000.3] {
        let pair = scene(&format!(
            "[[dipole]]\nmoment = [0, 0, 1]\n[[dipole]]\nmoment = [0, 0, 1]\nposition = [{distance}, 0, 0]"
        ));
        assert_close(real(&figures(&pair, "")["power"]), ETA * PI / 3.0 * 2.0 * (1.0 + side_by_side(distance)), 1e-7);
    }
    let above = scene("ground = \"pec\"\n[[dipole]]\nmoment = [1, 0, 0]\nposition = [0, 0, 0.25]");
    let (figures, share) = (figures(&above, "--radius 1"), 1.0 - side_by_side(0.5));
    assert_close(real(&figures["power"]), ETA * PI / 3.0 * share, 1e-9);
    assert_close(complex(&figures["complex_power"]).re, ETA * PI / 3.0 * share, 1e-8);
    assert_close(real(&figures["directivity"]), 6.0 / share, 1e-9);
}

#[test]
fn ten_thousand_sources_give_their_narrow_beam() {
    for [nx, ny] in [[100_i32, 100], [10_000, 1]] {
        let keys = format!(
            "[[array]]\nmoment = [0, 0, 1]\ncount = [{nx}, {ny}, 1]\nspacing = [0.4, 0.4, 0]\nsteer = {{ theta = 90, phi = 61.234 }}"
        );
        let figures = figures(&scene(&keys), "");
        let (sin, cos) = 61.234_f64.to_radians().sin_cos();
        let lags = (1 - nx..nx).flat_map(|i| (1 - ny..ny).map(move |j| (i, j)));
        let mutual = |(i, j): (i32, i32)| {
            let (x, y) = (0.4 * f64::from(i), 0.4 * f64::from(j));
            f64::from((nx - i.abs()) * (ny - j.abs())) * (K * (x * cos + y * sin)).cos() * side_by_side(x.hypot(y))
        };
        let sum: f64 = lags.map(mutual).sum();
        assert_close(real(&figures["power"]), ETA * PI / 3.0 * sum, 1e-5);
        assert_close(real(&figures["directivity"]), 1.5e8 / sum, 1e-5);
        assert_close(real(&figures["phi"]), 61.234, 1e-5);
        if ny == 1 {
            // sin(x) / x falls to half power at x = 1.391557.
            assert_close(real(&figures["beam_width"]["phi"]), (4.0 * 1.391557 / (K * 4000.0 * sin)).to_degrees(), 1e-4);
        }
    }
}

#[test]
fn power_scales_every_current() {
    let folder = scene("power = \"100 W\"\n[[wire]]\nfrom = [0, 0, -0.25]\nto = [0, 0, 0.25]\ncurrent = 7");
    let figures = figures(&folder, "");
    assert_close(real(&figures["power"]), 100.0, 1e-9);
    assert_close(real(&figures["resistance"]), 73.079, 1e-5);
    let [[e, _]] = fields(&folder, &[[1e4, 0.0, 0.0]])[..] else { panic!() };
    assert_close(norm(&e), (2.0 * ETA * 100.0 * 1.6409 / (4.0 * PI)).sqrt() / 1e4, 2e-5);
    assert_refused(
        &scene("power = 1\nground = \"pec\"\n[[dipole]]\nmoment = [1, 0, 0]"),
        &["scene.toml:2", "radiate nothing"],
    );
}

#[test]
fn in_a_lossy_medium_only_the_power_through_a_sphere_is_defined() {
    let keys = "[medium]\nconductivity = 0.01\n[[dipole]]\nlength = 0.01";
    let figures = figures(&scene(keys), "--radius 0.5");
    assert!(
        ["power", "resistance", "directivity", "theta", "phi"].iter().all(|&name| figures[name].is_null()),
        "{figures}"
    );
    assert!(figures["notes"][0].as_str().unwrap().contains("undefined"));
    let k = K * Complex64::new(1.0, -0.01 * ETA / K).sqrt();
    let (u, wave) = ((J * k * 0.5).inv(), 0.01 * k * (-J * k * 0.5).exp());
    let want = ETA * K / k * wave.norm_sqr() / (12.0 * PI) * (1.0 + u + u * u) * (1.0 + u).conj();
    assert_close(complex(&figures["complex_power"]), want, 1e-9);
    assert_refused(&scene(&format!("power = 1\n{keys}")), &["scene.toml:2", "lossy"]);
}
