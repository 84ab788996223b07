//! Real grounds. `ground.json` holds fields and powers from an independent computation in NumPy, on another integration
//! path. `ground_reference.py` computes them, and checks the file.

use super::nec::{nec2c, rows};
use super::*;
use crate::support::assert_close;

const DIPOLE: &str = "[[dipole]]\nposition = [0, 0, 0.1]\nlength = 0.01\n";

#[test]
fn fields_and_powers_are_the_known_ones() {
    for case in serde_json::from_str::<Vec<Value>>(include_str!("ground.json")).unwrap() {
        let kind = if case["magnetic"] == true { "loop" } else { "dipole" };
        let [frequency, permittivity, conductivity, moment, height] =
            ["frequency", "eps_r", "sigma", "moment", "height"].map(|key| &case[key]);
        let ground = match case["medium"].as_str().unwrap() {
            name @ ("average" | "sea") => format!("'{name}'"),
            _ => format!("{{ permittivity = {permittivity}, conductivity = {conductivity} }}"),
        };
        let folder = Folder::with_scene(&format!(
            "frequency = {frequency}\nground = {ground}\n[[{kind}]]\nposition = [0, 0, {height}]\nmoment = {moment}"
        ));
        let point = [[0, 1, 2].map(|axis| real(&case["point"][axis]))];
        let want = [["E", "H"].map(|field| [0, 1, 2].map(|axis| complex(&case[field][axis])))];
        assert_same_fields(&fields(&folder, &point), &want, 1e-9);
        // The ground wave of one case is 50 dB under the scale.
        for backend in backends() {
            assert_same_fields(&fields_on(backend, &folder, &point), &want, 1e-4);
        }

        let (figures, [all, up, free]) =
            (figures(&folder, ""), ["power_total", "power_up", "power_free"].map(|key| real(&case[key])));
        let efficiency = if case["medium"] == "glass" { 1.0 } else { up / all };
        let wanted = [("input_power", all), ("power", up), ("ground_power", all - up), ("efficiency", efficiency)];
        for (key, want) in wanted.into_iter().chain([("purcell_factor", all / free), ("power_balance", 1.0)]) {
            assert_close(real(&figures[key]), want, 2e-6);
        }
    }
}

#[test]
fn the_pattern_is_the_field_from_afar() {
    let sources = format!(
        "{DIPOLE}direction = [1, 0.5, 1]\n[[loop]]\nposition = [0.3, 0, 0.6]\ndirection = [0, 1, 1]\narea = 0.0005"
    );
    for ground in ["{ permittivity = [13, -12] }", "{ permittivity = 0.5 }", "{ permittivity = [-11, -1] }"] {
        let folder =
            scene(&format!("ground = {ground}\n{sources}\n[[pattern]]\nfile = 'cut.csv'\ncut = {{ phi = 40 }}"));
        folder.hertzian("run scene.toml").succeeded();
        let (figures, table) = (figures(&folder, ""), String::from_utf8(folder.read("cut.csv")).unwrap());
        let rows = table
            .lines()
            .filter_map(|line| line.split(',').map(|cell| cell.parse().ok()).collect::<Option<Vec<f64>>>());
        let mut directions = Vec::from_iter(
            rows.filter(|row| (0.0..86.0).contains(&row[0])).step_by(17).map(|row| [row[0], row[1], row[2]]),
        );
        assert!(directions.len() >= 5);
        directions.push(["theta", "phi", "directivity_dbi"].map(|key| real(&figures[key])));
        for [theta, phi, dbi] in directions {
            let [e, _] = fields(&folder, &[spherical(1e4, theta, phi)])[0];
            let intensity = (1e4 * norm(&e)).powi(2) / (2.0 * ETA);
            let radiated = real(&figures["power"]) / figures["sky_share"].as_f64().unwrap_or(1.0);
            assert_close(2.0 * TAU * intensity / radiated, 10_f64.powf(dbi / 10.0), 1e-2);
        }
    }
}

/// Over a ground that takes nothing, the sky gets all that currents, loops and wires deliver together.
#[test]
fn a_mirror_takes_no_power_and_glass_above_is_a_shorter_wave() {
    let wire = "[[wire]]\nfrom = [0, 0.1, 0.02]\nto = [0.4, 0.2, 0.1]\ncurrent = 0.02";
    let sources = format!(
        "{DIPOLE}direction = [1, 0, 1]\n[[loop]]\nposition = [0.1, 0, 0.2]\ndirection = [0, 1, 1]\narea = 0.0007\n{wire}"
    );
    let mirror = figures(&scene(&format!("ground = {{ permittivity = -0.5 }}\n{sources}")), "");
    assert_close(real(&mirror["input_power"]), real(&mirror["power"]), 1e-5);

    let in_air = figures(&scene(&format!("ground = {{ permittivity = 0.25 }}\n{sources}")), "");
    let in_glass =
        format!("wavelength = 2\nground = {{ permittivity = 1 }}\nmedium = {{ permittivity = 4 }}\n{sources}");
    let in_glass = figures(&Folder::with_scene(&in_glass), "");
    assert_close(real(&in_glass["purcell_factor"]), real(&in_air["purcell_factor"]), 1e-6);
    assert_close(real(&in_glass["input_power"]), 0.5 * real(&in_air["input_power"]), 1e-6);
}

/// Every antenna here is within 0.9 λ of its image, where nec2c can be trusted. nec2c's own table is good to a few
/// parts in a thousand.
#[test]
fn solved_currents_agree_with_nec2c() {
    let level = |height: f64| format!("GW 1 11 0 -0.24 {height} 0 0.24 {height} 0.0001\nGE 1\nEX 0 1 6 0 1 0");
    let mast = "GW 1 7 0 0 0 0 0 0.2 0.0005\nGW 2 3 0 0 0.2 0.08 0 0.22 0.0005\nGE 1\nEX 0 1 1 0 1 0";
    let radials =
        "GW 2 7 0 0 0.002 0.24 0 0.002 0.0001\nGR 1 3\nGW 1 7 0 0 0.002 0 0 0.25 0.0001\nGE 1\nEX 0 1 1 0 1 0";
    let antennas = [
        &level(0.25),
        &level(0.02),
        &level(0.001),
        mast,
        &format!("{mast}\nEK"),
        radials,
        &level(0.1).replace("EX 0", "EX 5"),
    ];
    for (cards, ground) in antennas.into_iter().zip(["13 0.2", "5 0.04", "20 -30"].into_iter().cycle()) {
        let folder = Folder::with_scene("wavelength = 1\n[[nec]]\nfile = 'deck.nec'");
        let text = format!("CE\n{cards}\nGN 2 0 0 0 {ground}\nFR 0 1 0 0 299.8 0\nXQ\nEN\n");
        let printed = rows(nec2c(&folder, &text).split("CURRENTS AND").next().unwrap(), "ANTENNA INPUT PARAMETERS");
        let ours = impedances(&folder, "scene.toml").0[0];
        assert_close(ours, Complex64::new(printed[0][6], printed[0][7]), 1e-2);
        folder.write("deck.nec", text.replace("GN 2", "GN 0"));
        assert_eq!(impedances(&folder, "scene.toml").0[0], ours);
    }
}

#[test]
fn induced_currents_and_outputs_agree_with_nec2c() {
    for source in ["EX 1 1 1 0 60 20 35", "EX 0 1 3 0 1 0"] {
        let folder = Folder::with_scene("[[nec]]\nfile = 'deck.out'");
        nec2c(
            &folder,
            &format!(
                "CE\nGW 1 11 0 -0.2 0.1 0.1 0.2 0.3 0.001\nGE 1\nGN 2 0 0 0 13 0.2\n{source}\nFR 0 1 0 0 299.8 0\nXQ\nEN\n"
            ),
        );
        let points = [[0.7, 0.5, 0.6], [-0.3, -0.2, -0.05], [3.0, -2.0, 0.0]];
        let theirs = fields_and_warnings(&folder, &points).0;
        folder.write("scene.toml", "wavelength = 1\n[[nec]]\nfile = 'deck.nec'");
        assert_same_fields(&fields_and_warnings(&folder, &points).0, &theirs, 3e-3);
    }
}

/// The input power comes from the matrix, and the power that leaves comes from the currents, so the two are
/// independent.
#[test]
fn the_power_of_solved_wires_balances_at_any_height_over_any_ground() {
    for (ground, height) in [
        ("'sea'", 0.01),
        ("'average'", 0.001),
        ("{ permittivity = 2.25 }", 0.05),
        ("{ permittivity = [-11, -1] }", 0.03),
        ("'poor'", 3.0),
    ] {
        let wire = format!(
            "[[conductor]]\nfrom = [0, -0.24, {height}]\nto = [0, 0.24, {height}]\nradius = 1e-5\nsegments = 61"
        );
        for drive in [format!("[[port]]\nposition = [0, 0, {height}]"), format!("{DIPOLE}direction = [0, 1, 1]")] {
            let figures = figures(&scene(&format!("ground = {ground}\ninput_power = 100\n{wire}\n{drive}")), "");
            assert_close(real(&figures["input_power"]), 100.0, 1e-9);
            assert_close(real(&figures["power_balance"]), 1.0, 3e-3);
        }
    }
}

#[test]
fn what_does_not_suit_a_real_ground_is_named() {
    let plain = "CE\nGW 1 9 0 0 1 0 0 11 0.001\nGE 1\nGN 2 0 0 0 13 0.005\nEX 0 1 5 0 1 0\nFR 0 1 0 0 14 0\nXQ\nEN\n";
    assert_eq!(deck(plain).hertzian("radiation deck.nec").succeeded().stderr, "");
    for (old, new, code, phrase) in [
        ("0 0 1 0", "0 0 0 0", 0, "2: wire 1 ends on a real ground"),
        ("0 0 14 0", "0 0 14000 0", 2, "2: wire 1 has segments 5.2e1 wavelengths long"),
        ("13 0.005", "", 2, "the ground's permittivity is 0.0e0 times"),
    ] {
        deck(&plain.replace(old, new)).hertzian("radiation deck.nec").exited(code, &[phrase]);
    }
}

#[test]
fn what_has_no_meaning_over_a_real_ground_is_refused() {
    for (keys, phrase) in [
        ("ground = { permittivity = [-11, 1] }", "scene.toml:2: a ground with a permittivity of -11+1i"),
        ("ground = { permittivity = -1 }", "where the field has no bound"),
        ("ground = { conductivity = -1 }", "must be 0 or more"),
        ("ground = 'avarage'", "average"),
        ("ground = 'sea'\nmedium = { conductivity = 1 }", "neither lossy nor magnetic"),
        ("ground = 'sea'\nterms = ['static']", "no separate terms"),
        ("ground = 'sea'\ninput_power = 1\n[[dipole]]\nlength = 0.01", "a source touches the real ground"),
    ] {
        assert_refused(&scene(&format!("{keys}\n{DIPOLE}")), &[phrase, "help: "]);
    }
    let gold = scene(&format!("ground = {{ permittivity = [-11, -1] }}\n{DIPOLE}[grid]\nx = 1\ny = 0\nz = -0.01"));
    for backend in backends() {
        for (quantity, phrase) in [("A_z", "A_z is not defined"), ("w_e", "w_e is not defined in a metal")] {
            probe(&gold, &[[1.0, 0.0, -0.01]], &format!("{quantity} --backend {backend}")).exited(2, &[phrase]);
            let data = format!("data=[{{file='f.npy',quantities=['{quantity}']}}]");
            gold.hertzian(&format!("run scene.toml --backend {backend} --set {data}")).exited(2, &[phrase]);
        }
        probe(&gold, &[[1e7, 0.0, 1.0]], &format!("E --backend {backend}")).exited(2, &["wavelengths from a source"]);
    }
    for output in ["data=[{file='f.npy',quantities=['w_e']}]", "image=[{file='f.png',quantity='A'}]"] {
        let plane = "--set grid.x={from=1,to=2,points=2} --set grid.y={from=0,to=1,points=2}";
        gold.hertzian(&format!("check scene.toml {plane} --set {output}")).exited(2, &["is not defined"]);
    }
    let all = probe(&gold, &[[1.0, 0.0, 0.0]], "all").succeeded().json().remove(0);
    assert!(all["w_e"].is_number() && all.get("A_z").is_none());
    gold.hertzian("radiation scene.toml --radius 1").exited(2, &["not computed over a real ground"]);
}
