//! The quantities of a pattern: gain, the complex field and its polarisation, and the figures of the main beam.

use super::nec::nec2c;
use super::*;
use crate::support::assert_close;
use hertzian::{Options, PatternQuantity, Scene, Solver};

fn far_field<const N: usize>(
    folder: &Folder,
    file: &str,
    directions: &[[f64; 2]],
    names: [&str; N],
) -> [Vec<Complex64>; N] {
    let (scene, quantities) =
        (Scene::load(folder.path(file)).unwrap(), names.map(|name| name.parse::<PatternQuantity>().unwrap()));
    let mut options = Options::default();
    options.backend = Backend::Cpu;
    let solver = Solver::new(&options).unwrap();
    scene.solution().far_field(&solver, directions, &quantities).unwrap().try_into().unwrap()
}

#[test]
fn the_complex_field_is_the_limit_of_the_near_field_about_the_origin() {
    let sources = "[[dipole]]\nmoment = [1, [0, 2], 0.5]\nposition = [3.3, -1.2, 0.7]\n[[loop]]\nmoment = [0.1, 0, 0.2]\nposition = [2, 0, 1]";
    for ground in ["", "ground = 'pec'\n"] {
        let (folder, (r, theta, phi)) = (scene(&format!("{ground}{sources}")), (1e7, 40.0, 110.0));
        let near = &probe(&folder, &[spherical(r, theta, phi)], "E_theta,E_phi").succeeded().json()[0];
        for (far, name) in
            far_field(&folder, "scene.toml", &[[theta, phi]], ["E_theta", "E_phi"]).iter().zip(["E_theta", "E_phi"])
        {
            assert_close(far[0], complex(&near[name]) * r, 1e-4);
        }
    }
}

#[test]
fn a_turnstile_is_right_handed_above_and_left_handed_below() {
    // The current turns from x to y, clockwise as seen along +z.
    let folder = scene("[[dipole]]\nmoment = [1, [0, -1], 0]");
    let directions = [[0.0, 0.0], [60.0, 25.0], [90.0, 0.0], [180.0, 0.0]];
    let [right, left, ratio] = far_field(&folder, "scene.toml", &directions, ["gain_rhcp", "gain_lhcp", "axial_ratio"]);
    let ratios =
        |levels: &[Complex64]| Vec::from_iter(levels.iter().map(|level| Complex64::from(10f64.powf(level.re / 10.0))));
    let of_hand = |sign: f64| {
        directions.map(|[theta, _]| Complex64::from(0.375 * (1.0 + sign * f64::to_radians(theta).cos()).powi(2)))
    };
    assert_near(&ratios(&right), &of_hand(1.0), 1e-9);
    assert_near(&ratios(&left), &of_hand(-1.0), 1e-9);
    assert_near(&ratio, &[0.0, 20.0 * 2f64.log10(), 200.0, 0.0].map(Complex64::from), 1e-9);
}

#[test]
fn a_helix_has_the_gain_the_field_and_the_hand_that_nec2c_gives() {
    let folder = Folder::new();
    let output =
        nec2c(&folder, &include_str!("cases/helix.nec").replace("RP 0 1 1 1000 0 0 0 0", "RP 0 5 3 1000 0 0 15 100"));
    let lines = output
        .split("RADIATION PATTERNS")
        .nth(1)
        .unwrap()
        .lines()
        .filter(|line| line.contains("RIGHT") || line.contains("LEFT"));
    let rows = Vec::from_iter(lines.map(|line| {
        (Vec::from_iter(line.split_whitespace().filter_map(|word| word.parse::<f64>().ok())), line.contains("RIGHT"))
    }));
    let directions = Vec::from_iter(rows.iter().map(|(row, _)| [row[0], row[1]]));
    let [gain, right, left, ratio, e_theta] =
        far_field(&folder, "deck.nec", &directions, ["gain", "gain_rhcp", "gain_lhcp", "axial_ratio", "E_theta"]);
    assert_eq!(rows.len(), 15);
    for (n, (row, is_right)) in rows.iter().enumerate() {
        assert!((gain[n].re - row[4]).abs() < 0.02 && (right[n].re > left[n].re) == *is_right, "{row:?}: {}", gain[n]);
        assert!((10f64.powf(-ratio[n].re / 20.0) - row[5]).abs() < 2e-3, "{row:?}: {}", ratio[n]);
        assert_close(e_theta[n], Complex64::from_polar(row[7], row[8].to_radians()), 5e-3);
    }
    assert_close(10f64.powf(-ratio[0].re / 20.0), 0.852, 1e-3);
    assert!(right[0].re > left[0].re + 20.0);

    // `radiation` gives the polarisation at the peak, which lies 2° off the axis.
    let peak = folder.hertzian("radiation deck.nec --json").succeeded().json().remove(0);
    let [at_peak] = far_field(&folder, "deck.nec", &[[real(&peak["theta"]), real(&peak["phi"])]], ["axial_ratio"]);
    assert_close(real(&peak["axial_ratio_db"]), at_peak[0].re, 1e-9);
    assert_eq!(peak["right_handed"], true);
}

#[test]
fn the_gain_is_the_directivity_less_all_losses() {
    let wire =
        "[[conductor]]\nfrom = [0, 0, 0.1]\nto = [0, 0, 0.58]\nradius = 0.002\n[[port]]\nposition = [0, 0, 0.34]\n";
    let lossy = format!("{wire}[[load]]\nposition = [0, 0, 0.4]\nresistance = 100");
    for keys in [
        lossy,
        format!("ground = 'poor'\n{wire}"),
        "ground = 'poor'\n[[dipole]]\nmoment = [0, 0, 1]\nposition = [0, 0, 0.2]".into(),
    ] {
        let folder = scene(&keys);
        let peak = figures(&folder, "");
        let [gain, directivity] =
            far_field(&folder, "scene.toml", &[[real(&peak["theta"]), real(&peak["phi"])]], ["gain", "directivity"]);
        assert_close(gain[0], real(&peak["gain_dbi"]), 1e-6);
        assert_close(directivity[0], real(&peak["directivity_dbi"]), 1e-6);
        assert!(gain[0].re < directivity[0].re - 2.0);
    }
}

#[test]
fn a_beam_has_an_elevation_and_a_back_and_a_ring_has_no_width_in_azimuth() {
    let pair = "[[dipole]]\nmoment = [0, 0, 1]\n[[dipole]]\nmoment = [0, 0, [0, -0.5]]\nposition = [0, 0.25, 0]";
    let beam = figures(&scene(pair), "");
    assert_close(real(&beam["front_to_back_db"]), 20.0 * 3f64.log10(), 1e-6);
    assert!(beam["right_handed"].is_null() && real(&beam["axial_ratio_db"]) > 100.0, "{beam}");
    assert!(real(&beam["elevation"]) == 0.0 && real(&beam["beam_width"]["phi"]) > 90.0);

    let vertical = scene("ground = 'average'\n[[dipole]]\nmoment = [0, 0, 1]\nposition = [0, 0, 0.1]");
    let ring = figures(&vertical, "");
    assert_close(real(&ring["elevation"]), 90.0 - real(&ring["theta"]), 1e-12);
    assert!(
        real(&ring["elevation"]) > 15.0
            && ring["beam_width"]["phi"].is_null()
            && real(&ring["front_to_back_db"]) < 1e-6
    );
    let printed = vertical.hertzian("radiation scene.toml").succeeded().stdout;
    assert!(printed.contains("° along θ\n") && !printed.contains("along φ"), "{printed}");
}
