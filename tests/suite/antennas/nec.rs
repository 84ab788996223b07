//! NEC currents against nec2c's own near fields.

use super::*;
use crate::support::assert_close;
use std::array::from_fn;
use std::process::Command;

/// Runs nec2c on `deck`, and leaves `deck.nec` and `deck.out` in the folder.
pub fn nec2c(folder: &Folder, deck: &str) -> String {
    folder.write("deck.nec", deck);
    let status = Command::new("nec2c").args(["-i", "deck.nec", "-o", "deck.out"]).current_dir(folder.root()).status();
    assert!(status.expect("nec2c is missing; tests/run installs it").success(), "{deck}");
    String::from_utf8(folder.read("deck.out")).unwrap()
}

/// The first unbroken run of rows of numbers after each `heading`.
pub fn rows(output: &str, heading: &str) -> Vec<Vec<f64>> {
    let numbers = |line: &str| {
        line.split_whitespace()
            .map(|word| word.parse().ok())
            .collect::<Option<Vec<f64>>>()
            .filter(|row| !row.is_empty())
    };
    let tables = output.split(heading).skip(1);
    tables.flat_map(|table| table.lines().map(numbers).skip_while(Option::is_none).map_while(|row| row)).collect()
}

/// Forty points above `lowest` that are `distance` from the nearest wire, given the radius of each.
fn points_at(output: &str, distance: impl Fn(f64) -> f64, lowest: f64) -> Vec<Point> {
    let segments = rows(output, "SEGMENTATION DATA");
    let gap = |point: Point, row: &Vec<f64>| {
        let axis = spherical(1.0, 90.0 - row[5], row[6]);
        let along = (0..3).map(|i| (point[i] - row[1 + i]) * axis[i]).sum::<f64>().clamp(-row[4] / 2.0, row[4] / 2.0);
        (0..3).map(|i| (point[i] - row[1 + i] - along * axis[i]).powi(2)).sum::<f64>().sqrt()
    };
    let short = |point: Point| segments.iter().map(|row| distance(row[7]) - gap(point, row)).fold(f64::MIN, f64::max);
    let least = segments.iter().map(|row| distance(row[7])).fold(f64::MAX, f64::min);
    let mut random = fastrand::Rng::with_seed(1);
    let candidates = std::iter::repeat_with(|| {
        let (row, away) =
            (random.choice(&segments).unwrap(), spherical(1.0, 180.0 * random.f64(), 360.0 * random.f64()));
        let step = |point: Point, _| {
            let short = short(point);
            from_fn(|i| point[i] + short * away[i])
        };
        (0..20).fold(from_fn(|i| row[1 + i]), step).map(|x: f64| (x * 1e7).round() / 1e7)
    });
    candidates.filter(|&point| short(point).abs() < 1e-3 * least && point[2] > lowest).take(40).collect()
}

/// Asserts that the fields of an output's currents agree with nec2c's own. `model` is a deck's cards without its
/// request and its end.
#[track_caller]
fn assert_agrees(model: &str, megahertz: f64) {
    let folder = Folder::with_scene("[[nec]]\nfile = \"deck.out\"");
    let model = format!("CE\n{model}\nFR 0 1 0 0 {megahertz} 0\n");
    let geometry = nec2c(&folder, &format!("{model}EN\n"));
    let lowest = if model.contains("GN 1") { 0.0 } else { f64::MIN };
    // Each entry is a distance from the wires, in radii and in wavelengths, and the error allowed at each point there.
    for (radii, wavelengths, tolerance) in [(5.0, 0.0, 0.01), (20.0, 0.0, 0.01), (5.0, 0.05, 0.01), (5.0, 0.25, 0.002)]
    {
        // Where nec2c prints a radius as 0, the wire's printed position is not accurate to five radii either.
        if wavelengths == 0.0 && rows(&geometry, "SEGMENTATION DATA").iter().any(|row| row[7] == 0.0) {
            continue;
        }
        let points = points_at(&geometry, |radius| (radii * radius).max(wavelengths * 299.8 / megahertz), lowest);
        let requests =
            points.iter().flat_map(|[x, y, z]| ["NE", "NH"].map(|card| format!("{card} 0 1 1 1 {x} {y} {z}\n")));
        let output = nec2c(&folder, &format!("{model}{}EN\n", requests.collect::<String>()));
        let phasor = |row: &Vec<f64>| from_fn(|i| Complex64::from_polar(row[3 + 2 * i], row[4 + 2 * i].to_radians()));
        let [e, h] = ["NEAR ELECTRIC FIELDS", "NEAR MAGNETIC FIELDS"].map(|heading| rows(&output, heading));
        let want: Vec<[Phasor; 2]> = e.iter().zip(&h).map(|(e, h)| [phasor(e), phasor(h)]).collect();
        let (got, warnings) = fields_and_warnings(&folder, &points);
        // NEC-2's own average gain shows that the power of some of these models does not balance.
        assert!(warnings.lines().all(|line| line.contains("does not balance")), "{warnings}");
        assert_eq!(got.len(), points.len());
        assert_same_fields(&got, &want, tolerance);
        for ((got, want), point) in got.iter().zip(&want).zip(&points) {
            let error = |field: usize| norm(&from_fn::<_, 3, _>(|i| got[field][i] - want[field][i]));
            let error = error(0).max(ETA * error(1)) / (norm(&want[0]) + ETA * norm(&want[1]));
            assert!(error <= tolerance, "{radii} radii, {wavelengths} λ, at {point:?}: the error is {error:e}");
        }
    }
}

const YAGI: &str = include_str!("../../../examples/yagi.nec");

fn yagi(scale: f64) -> String {
    let wires: Vec<&str> = YAGI.lines().filter(|card| card.starts_with("GW")).collect();
    format!("{}\nGS 0 0 {scale}\nGE 0\nEX 0 2 11 0 1 0", wires.join("\n"))
}

#[test]
fn a_yagi_agrees_with_nec2c_at_any_scale() {
    // At 24 GHz a segment is three of the last digits that nec2c prints in metres.
    for megahertz in [145.0, 1.45, 24192.0] {
        assert_agrees(&yagi(145.0 / megahertz), megahertz);
    }
}

#[test]
fn a_dipole_of_few_long_segments_agrees_with_nec2c() {
    // The KH card stops nec2c from taking a segment a wavelength away for a point.
    assert_agrees("GW 1 7 -0.3 0.2 -0.5 0.3 -0.2 0.5 0.008\nGE 0\nKH 0 0 0 0 100\nEX 0 1 3 0 1 0.5", 300.0);
}

#[test]
fn junctions_of_unequal_wires_over_ground_agree_with_nec2c() {
    let wires = "GW 1 2 0 0 0 0 0 2 0.1\nGW 2 2 0 0 2 3 0 2 0.0002\nGW 3 1 -1 1 2 0 0 2 0.03\nGW 4 2 3 0 2 4 1 0 0.05";
    assert_agrees(&format!("{wires}\nGE 1\nGN 1\nKH 0 0 0 0 100\nEX 0 1 1 0 1 0"), 36.0);
}

#[test]
fn the_charge_at_a_source_of_the_second_kind_agrees_with_nec2c() {
    let wire = "GW 1 8 0 0 0 0 0 0.5 0.0005";
    assert_agrees(&format!("{wire}\nGE 0\nEX 5 1 5 0 1 0\nEX 0 1 2 0 0.3 0"), 250.0);
    assert_agrees(&format!("{wire}\nGE 1\nGN 1\nEX 5 1 1 0 1 0\nEX 5 1 4 0 0 1"), 250.0);
    assert_agrees(&format!("{wire}\nGE 0\nEX 5 1 5 0 1 0\nEK -1\nEX 0 1 4 0 1 0"), 250.0);
}

#[test]
fn a_helix_and_a_small_loop_agree_with_nec2c() {
    assert_agrees("GH 1 60 0.2 0.8 0.15 0.15 0.15 0.15 0.002\nGE 1\nGN 1\nEX 0 1 1 0 1 0", 320.0);
    assert_agrees("GA 1 16 0.5 0 360 0.005\nGE 0\nEX 0 1 1 0 1 0", 7.1);
}

#[test]
fn the_figures_of_a_deck_are_those_that_nec2c_prints() {
    let folder = Folder::with_scene("[[nec]]\nfile = \"deck.nec\"");
    let output = nec2c(&folder, &YAGI.replace("XQ", "RP 0 1 1 1000 90 0 0 0"));
    let gain = output.split("LINEAR").next().and_then(|before| before.lines().next_back()?.split_whitespace().nth(4));
    let figures = figures(&folder, "");
    assert_close(real(&figures["resistance"]), rows(&output, "ANTENNA INPUT PARAMETERS")[0][6], 0.01);
    assert_close(real(&figures["directivity"]), 10_f64.powf(gain.unwrap().parse::<f64>().unwrap() / 10.0), 0.01);
    assert_eq!([real(&figures["theta"]), real(&figures["phi"])], [90.0, 0.0]);
    let line = folder.hertzian("check scene.toml --json").succeeded().json().remove(0);
    assert_eq!(line["sources"], 147);
}

#[test]
fn the_yagi_has_its_field_beside_an_element_and_none_inside_it() {
    let folder = Folder::with_scene("[[nec]]\nfile = \"deck.nec\"");
    folder.write("deck.nec", YAGI);
    for backend in backends() {
        let points = [0.01, 0.02, 0.05, 0.003, 0.0029].map(|z| [0.62, 0.2, z]);
        let lines = probe(&folder, &points, &format!("E,H --backend {backend}")).succeeded().json();
        for (line, (e, h)) in lines.iter().zip([(84.21, 0.2894), (42.02, 0.1447), (16.57, 0.05791)]) {
            assert_close(real(&line["E"]), e, 2e-3);
            assert_close(real(&line["H"]), h, 2e-3);
        }
        assert_eq!([&lines[3]["on_source"], &lines[4]["on_source"]], [false, true]);
    }
}
