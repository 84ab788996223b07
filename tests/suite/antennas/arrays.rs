//! Arrays against their array factors.

use super::*;
use crate::support::assert_close;
use std::f64::consts::PI;

const FAR: f64 = 1e8;

/// The array factor in the xy plane: |E| over that of one element, for z dipoles of 1 A·m. φ is in degrees.
fn array_factor(folder: &Folder, phis: &[f64]) -> Vec<f64> {
    let points: Vec<Point> = phis.iter().map(|&phi| spherical(FAR, 90.0, phi)).collect();
    fields(folder, &points).iter().map(|[e, _]| norm(e) * 4.0 * PI * FAR / (ETA * K)).collect()
}

fn along_x(count: usize, keys: &str) -> Folder {
    scene(&format!("[[array]]\nmoment = [0, 0, 1]\ncount = [{count}, 1, 1]\nspacing = [0.5, 0, 0]\n{keys}"))
}

#[test]
fn every_side_lobe_of_a_chebyshev_array_is_at_its_level() {
    for (count, level) in [(5_usize, 20.0), (16, 30.0), (101, 55.0)] {
        let (order, ratio) = (count as f64 - 1.0, 10_f64.powf(level / 20.0));
        // The Chebyshev polynomial is ±1 at cos(mπ / order), and its argument is x0 cos(π/2 cos φ).
        let x0 = (ratio.acosh() / order).cosh();
        let top =
            |lobe: usize| (((lobe as f64 * PI / order).cos() / x0).acos() / (PI / 2.0)).min(1.0).acos().to_degrees();
        let phis: Vec<f64> =
            [90.0].into_iter().chain((1..count.div_ceil(2)).map(top)).chain((0..60).map(f64::from)).collect();
        let factors = array_factor(&along_x(count, &format!("taper = {{ chebyshev = {level} }}")), &phis);
        for &lobe in &factors[1..count.div_ceil(2)] {
            assert_close(factors[0] / lobe, ratio, 1e-4);
        }
        assert!(factors[count.div_ceil(2)..][..50].iter().all(|&side| side < 1.0001 * factors[0] / ratio));
    }
}

#[test]
fn tapers_have_their_weights() {
    // Three Chebyshev weights for a ratio R are w, 1, w with (1 + 2w) / (1 - 2w) = ∓R.
    let cases = [
        (9, "\"hamming\"", 0.54 * 9.0 - 0.46),
        (9, "\"uniform\"", 9.0),
        (1, "\"hamming\"", 1.0),
        (3, "{ chebyshev = 20 }", 20.0 / 9.0),
    ];
    for (count, taper, sum) in cases {
        assert_close(array_factor(&along_x(count, &format!("taper = {taper}")), &[90.0])[0], sum, 1e-6);
    }
}

#[test]
fn two_dipoles_in_quadrature_make_a_cardioid() {
    let folder =
        scene("[[dipole]]\nmoment = [0, 0, 1]\n[[dipole]]\nmoment = [0, 0, 1]\nposition = [0.25, 0, 0]\nphase = -90");
    let phis = [0.0, 45.0, 90.0, 135.0, 180.0, 300.0];
    for (phi, factor) in phis.into_iter().zip(array_factor(&folder, &phis)) {
        let want = 2.0 * (PI / 4.0 * (phi.to_radians().cos() - 1.0)).cos();
        assert!((factor - want).abs() < 2e-6, "at {phi}°: {factor} is not {want}");
    }
    // Dipoles in quadrature exchange no power, so the directivity is twice one dipole's.
    let figures = figures(&folder, "");
    assert_close(real(&figures["directivity"]), 3.0, 1e-9);
    assert_eq!(
        [&figures["theta"], &figures["phi"], &figures["resistance"]].map(Value::as_f64),
        [Some(90.0), Some(0.0), None]
    );
}

#[test]
fn a_steered_array_adds_in_phase_in_its_direction() {
    let element = "moment = [1, 0, 0]\nposition = [1, 2, 3]";
    let steered = scene(&format!(
        "[[array]]\n{element}\ncount = [4, 3, 2]\nspacing = [0.5, 0.4, 0.3]\nsteer = {{ theta = 35, phi = 110 }}"
    ));
    let target = [spherical(FAR, 35.0, 110.0)];
    let one = fields(&scene(&format!("[[dipole]]\n{element}\n")), &target)[0];
    assert_same_fields(&fields(&steered, &target), &[one.map(|field| field.map(|x| 24.0 * x))], 1e-5);
}

#[test]
fn a_focused_array_adds_in_phase_at_its_focus() {
    let keys = "terms = [\"radiation\"]\n[[array]]\nmoment = [0, 0, 1]\nposition = [1, 0, 0]\n\
                count = [9, 1, 1]\nspacing = [0.5, 0, 0]\nfocus = [1.6, 0.8, 0]";
    let sum: f64 = (-4..=4).map(|index| (0.5 * f64::from(index) - 0.6).hypot(0.8).recip()).sum();
    // The focus is one wavelength from the centre, whose phase is left as it is.
    assert_close(fields(&scene(keys), &[[1.6, 0.8, 0.0]])[0][0][2], -J * ETA * K / (4.0 * PI) * sum, 1e-12);
}
