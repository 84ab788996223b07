//! Ordinary antennas that NEC-2's method gets wrong, solved with no setting.
//!
//! The right values are momwire's, whose gap has no width, or follow from reciprocity.

use super::*;
use crate::support::assert_close;

/// A folder that holds the file `name` of `cases/`.
pub fn case(name: &str) -> Folder {
    let (folder, path) = (Folder::new(), format!("{}/tests/suite/antennas/cases/{name}", env!("CARGO_MANIFEST_DIR")));
    folder.write(name, std::fs::read(path).unwrap());
    folder
}

/// What `radiation` gives for a case. There must be no warning.
#[track_caller]
fn solved(name: &str, flags: &str) -> Value {
    let finished = case(name).hertzian(&format!("radiation {name} --json {flags}")).succeeded();
    assert!(!finished.stderr.contains("warning"), "{}", finished.stderr);
    finished.json().remove(0)
}

/// The rows of numbers in a file that `run` writes for a case.
fn written(name: &str, file: &str, flags: &str) -> (Vec<Vec<f64>>, String) {
    let folder = case(name);
    let warnings = folder.hertzian(&format!("run {name} -o . --json {flags}")).succeeded().stderr;
    let text = String::from_utf8(folder.read(file)).unwrap();
    (text.lines().filter_map(|line| line.split([',', ' ']).map(|word| word.parse().ok()).collect()).collect(), warnings)
}

#[test]
fn impedance_and_gain_are_right_and_finer_meshes_agree() {
    let cases = [
        ("tapered-yagi.nec", [26.6, -10.5], Some(7.4)),
        ("end-fed.toml", [2600.0, -1950.0], None),
        ("folded-dipole.toml", [280.0, -76.0], Some(2.13)),
        ("unequal-fold.nec", [533.0, 3.0], None),
        ("fan-dipole.toml", [21.7, -115.0], Some(0.98)),
        ("doublet.toml", [1935.0, 2318.0], Some(2.13)),
        ("j-pole.toml", [90.0, 89.0], None),
        ("low-radials.nec", [54.0, 25.0], None),
    ];
    for (name, [resistance, reactance], gain) in cases {
        let figures = solved(name, "--converge");
        let (default, finest) = (&figures["refinements"][0], complex(&figures["ports"][0]["impedance"]));
        assert_eq!(default["formulation"], "galerkin");
        assert_close(complex(&default["impedances"][0]), Complex64::new(resistance, reactance), 0.035);
        assert_close(complex(&default["impedances"][0]), finest, 0.01);
        let want = gain.unwrap_or(real(&figures["gain_dbi"]));
        assert!((real(&default["gain_dbi"]) - want).abs() < 0.03, "{name}: {default}");
    }
}

#[test]
fn an_end_fed_wire_is_smooth_in_the_position_of_its_port() {
    let sweep = "--set sweep={'port.0.position.x'={from=0.1,to=1,points=46}}";
    let lines = case("end-fed.toml").hertzian(&format!("radiation end-fed.toml --json {sweep}")).succeeded().json();
    let logarithms = Vec::from_iter(lines.iter().map(|line| complex(&line["ports"][0]["impedance"]).ln()));
    assert!((logarithms[0] - logarithms[45]).norm() > 1.0);
    assert!(logarithms[10..].windows(4).all(|z| (z[0] - 3.0 * z[1] + 3.0 * z[2] - z[3]).norm() < 1e-3));
}

#[test]
fn a_small_loop_beside_a_mast_carries_what_reciprocity_gives() {
    let current = complex(&solved("loop-near-vertical.toml", "")["ports"][1]["current"]);
    assert_close(current.norm(), 5.4e-3, 0.03);
    let row = &written("loop-near-vertical.toml", "a.s2p", "").0[0];
    assert_close(Complex64::new(row[3], row[4]), Complex64::new(row[5], row[6]), 1e-6);
}

#[test]
fn a_folded_dipole_has_a_smooth_band_where_nec2_names_the_frequencies_that_fail() {
    let (rows, warnings) = written("folded-band.toml", "z.csv", "");
    assert_eq!(warnings, "");
    [(0, 277.0), (1, 276.0), (6, 451.0)].into_iter().for_each(|(row, want)| assert_close(rows[row][1], want, 0.025));
    let warnings = written("folded-band.toml", "z.csv", "--set formulation=nec2").1;
    let line = warnings.lines().find(|line| line.contains("does not balance")).expect(&warnings);
    assert!(line.contains("frequencies from 13.7") && line.contains("times as long as"), "{line}");
}

#[test]
fn a_coupled_loop_has_its_efficiency_and_its_field() {
    let figures = solved("coupled-loop.toml", "");
    assert_close(real(&figures["efficiency"]), 0.117, 0.01);
    assert_close(real(&figures["gain_dbi"]), -7.6, 0.01);
    let probe = "probe coupled-loop.toml 0,2,0 -q H_rms --json --set input_power=100";
    assert_close(real(&case("coupled-loop.toml").hertzian(probe).succeeded().json()[0]["H_rms"]), 0.65, 0.02);
}

#[test]
fn a_dipole_beside_a_wire_delivers_what_is_radiated() {
    let figures = solved("dipole-near-wire.toml", "--converge");
    assert_close(real(&figures["power"]), 9.6e-7, 0.01);
    assert_close(real(&figures["input_power"]), real(&figures["power"]), 1e-4);
    let stderr =
        case("dipole-near-wire.toml").hertzian("radiation dipole-near-wire.toml --set formulation=nec2").stderr;
    assert!(stderr.contains("is 0.2 m from a source") && !stderr.contains("port"), "{stderr}");
}

#[test]
fn wires_that_cross_are_joined_at_every_frequency() {
    let (rows, warnings) = written("crossing.toml", "cross_band.csv", "");
    let reflections = Vec::from_iter(rows.iter().map(|row| 1.0 / Complex64::new(row[1] + 300.0, row[2])));
    assert!(
        warnings.is_empty() && reflections.windows(3).all(|r| (r[0] - 2.0 * r[1] + r[2]).norm() < 0.1 * r[1].norm())
    );

    let crossing = complex(&solved("crossing.toml", "")["ports"][0]["impedance"]);
    for (points, tolerance) in [
        ("[[-0.5,0,0],[0,0,0],[0.5,0,0]]", 1e-9),
        ("[[-0.5,1e-7,0],[0.5,0,0]]", 1e-5),
        ("[[-0.5,0.0005,0],[0.5,0.0005,0]]", 5e-3),
    ] {
        let other = solved("crossing.toml", &format!("--set conductor.1.points={points}"));
        assert_close(complex(&other["ports"][0]["impedance"]), crossing, tolerance);
    }
}
