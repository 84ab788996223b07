//! Plane waves: the total and the scattered field, what loads receive, and radar cross-sections.

use super::nec::{nec2c, rows};
use super::*;
use crate::support::assert_close;
use hertzian::{Antenna, Conductor, Load, PlaneWave};
use std::f64::consts::PI;

/// A slanted wire with a gap at its middle, clear of any ground.
const WIRE: &str = "[[conductor]]\nfrom = [0.1, -0.1, 0.5]\nto = [0.2, 0.15, 0.88]\nradius = 0.002\n";
const GAP: &str = "position = [0.15, 0.025, 0.69]\n";
const GLASS: &str = "ground = { permittivity = 4 }\n";

fn wave(theta: f64, phi: f64, polarisation: &str) -> String {
    format!("[[plane_wave]]\nfrom = {{ theta = {theta}, phi = {phi} }}\npolarisation = '{polarisation}'\n")
}

#[test]
fn a_matched_whip_receives_and_scatters_as_nec2c_says() {
    let folder = deck(include_str!("cases/receiving-whip.nec"));
    let whip = folder.hertzian("radiation deck.nec --json").succeeded().json().remove(0);
    let (current, voltage) = (complex(&whip["loads"][0]["current"]), complex(&whip["loads"][0]["voltage"]));
    assert_close(current.norm(), 0.2864, 5e-4);
    assert_close(voltage / current, Complex64::new(1.747, 823.8), 1e-9);
    assert_close(real(&whip["received_power"]), 0.5 * 0.2864 * 0.500, 2e-3);
    assert!((real(&whip["rcs_dbsm"]) - 20.0 * (LIGHT / 20e6).log10() + 1.40).abs() < 0.01, "{whip}");
    assert!(whip["gain_dbi"].is_null() && whip["efficiency"].is_null());
    let printed = folder.hertzian("radiation deck.nec").succeeded().stdout;
    assert!(printed.contains("0.5002 V across its resistance") && !printed.contains("gain"), "{printed}");
}

/// By reciprocity, a matched load takes the power density times Gλ²/4π, with the gain G in the wave's polarisation.
#[test]
fn the_effective_area_follows_from_the_gain_over_any_ground() {
    let grounds = ["", "ground = 'pec'\n", "ground = 'average'\n", "ground = 'poor'\nground_model = 'mininec'\n"];
    for (ground, polarisation) in grounds.into_iter().zip(["phi", "theta", "rhcp", "lhcp"]) {
        let table = format!("[[pattern]]\nfile = 'a.csv'\ncut.theta = 50\nquantities = ['gain_{polarisation}']\n");
        let sender = scene(&format!("{ground}{WIRE}[[port]]\n{GAP}{table}"));
        sender.hertzian("run scene.toml").succeeded();
        let table = String::from_utf8(sender.read("a.csv")).unwrap();
        let gain_dbi: f64 = table.lines().find_map(|line| line.strip_prefix("50,20,")).unwrap().parse().unwrap();

        let own = impedances(&sender, "scene.toml").0[0];
        let load = format!("[[load]]\n{GAP}resistance = {}\nreactance = {}\n", own.re, -own.im);
        let receiver = scene(&format!("{ground}{WIRE}{load}{}amplitude = 3\n", wave(50.0, 20.0, polarisation)));
        let wanted = 9.0 / (2.0 * ETA) * 10f64.powf(gain_dbi / 10.0) / (4.0 * PI);
        assert_close(real(&figures(&receiver, "")["received_power"]), wanted, 2e-3);
    }
}

#[test]
fn currents_under_a_wave_are_those_of_nec2c() {
    // NEC's elliptic wave has a major axis of 1 V/m, and so the norm √2.
    let waves = [("1 1 1 0 50 20 0", "theta", 1.0), ("2 1 1 0 50 20 0 0 0 1", "rhcp", 2f64.sqrt())];
    // Over soil, nec2c's own two methods differ by 0.3% here.
    let grounds = [("1", 6e-4), ("2 0 0 0 13 .005", 4e-3)];
    for ((card, polarisation, amplitude), (ground, tolerance)) in
        waves.into_iter().flat_map(|wave| grounds.map(|ground| (wave, ground)))
    {
        let wires = format!("CE\nGW 1 15 .1 -.1 .5 .2 .15 .88 .002\nGE 1\nGN {ground}\nFR 0 1 0 0 299.8 0\n");
        let folder = Folder::new();
        let output = nec2c(&folder, &format!("{wires}LD 4 1 8 8 50 20\nEX {card}\nXQ\nEN\n"));
        let wanted =
            Vec::from_iter(rows(&output, "CURRENTS AND LOCATION").iter().map(|row| Complex64::new(row[6], row[7])));
        folder.write("bare.nec", format!("{wires}EX 0 1 8 0 1 0\nXQ\nEN\n"));
        let keys = format!("[[nec]]\nfile = 'bare.nec'\nreceiver = [50, 20]\n{}", wave(50.0, 20.0, polarisation));
        folder.write("scene.toml", format!("{keys}amplitude = {amplitude}\n"));
        let solution = hertzian::Scene::load(folder.path("scene.toml")).unwrap().solution().clone();
        assert_near(&Vec::from_iter(solution.currents().iter().map(|segment| segment.current)), &wanted, tolerance);
        assert_close(solution.loads()[0].power(), 25.0 * wanted[7].norm_sqr(), 2.0 * tolerance);
        assert!(solution.typed_warnings().is_empty());

        // The deck with the wave becomes a scene with the same cross-section.
        folder.hertzian("convert deck.nec -o converted.toml").succeeded();
        let [own, converted] = ["deck.nec", "converted.toml"]
            .map(|file| folder.hertzian(&format!("radiation {file} --json")).succeeded().json().remove(0));
        assert_close(real(&converted["rcs_dbsm"]), real(&own["rcs_dbsm"]), 1e-6);
    }
}

#[test]
fn a_wave_alone_meets_the_conditions_at_the_surface() {
    let (above, below) = ([0.3, -0.2, 0.0], [0.3, -0.2, -1e-9]);
    for backend in backends() {
        // At Brewster's angle nothing is reflected, so the field above is the incident wave's.
        let brewster = 2f64.atan().to_degrees();
        let lit = scene(&format!("{GLASS}{}", wave(brewster, 0.0, "theta")));
        let [[e, h], [deep_e, deep_h]] = fields_on(backend, &lit, &[[0.3, -0.2, 0.4], [0.3, -0.2, -0.4]])[..] else {
            panic!()
        };
        let [x, _, z] = spherical(1.0, brewster, 0.0);
        let phase = (J * K * (0.3 * x + 0.4 * z)).exp();
        assert_near(&e, &[z * phase, Complex64::ZERO, -x * phase], 1e-6);
        assert_close(h[1], -phase / ETA, 1e-6);
        // All the power enters, as a wave that has the ground's impedance, and goes down.
        assert_close(norm(&deep_e) / norm(&deep_h), ETA / 2.0, 1e-6);
        assert_close(deep_e[0] * deep_h[1].conj(), e[0] * h[1].conj(), 1e-6);
        assert_close(deep_h[1], -(J * K * (0.3 * x - 0.4 * (4.0 - x * x).sqrt())).exp() / ETA, 1e-6);

        let soil = scene(&format!("ground = {{ permittivity = [5, -2] }}\n{}", wave(70.0, 30.0, "rhcp")));
        let [[e, h], [e_below, h_below]] = fields_on(backend, &soil, &[above, below])[..] else { panic!() };
        assert_near(&[e_below[0], e_below[1], e_below[2] * Complex64::new(5.0, -2.0)], &e, 1e-6);
        assert_near(&h_below, &h, 1e-6);

        let metal = scene(&format!("ground = 'pec'\n{}", wave(70.0, 30.0, "lhcp")));
        let [[e, h], [inside, _]] = fields_on(backend, &metal, &[above, below])[..] else { panic!() };
        assert!(norm(&[e[0], e[1], h[2] * ETA]) < 1e-6 * norm(&e) && norm(&inside) == 0.0);
    }
}

#[test]
fn the_total_field_is_the_scattered_field_plus_the_waves() {
    let (lit, points) = (wave(60.0, 10.0, "rhcp"), [[0.16, 0.03, 0.69], [1.0, 2.0, 0.3], [0.5, 0.0, -0.2]]);
    let (whole, waves) = (scene(&format!("{GLASS}{WIRE}{lit}")), fields(&scene(&format!("{GLASS}{lit}")), &points));
    let scattered = fields_with_flags(&whole, &points, "--set field=scattered").0;
    let sum = |(a, b): (&[Phasor; 2], &[Phasor; 2])| [0, 1].map(|field| [0, 1, 2].map(|i| a[field][i] + b[field][i]));
    let wanted = Vec::from_iter(scattered.iter().zip(&waves).map(sum));
    backends().for_each(|backend| assert_same_fields(&fields_on(backend, &whole, &points), &wanted, 1e-4));

    // Every kind of quantity is formed from the total field, and the figure says which field it shows.
    let grid =
        "[grid]\nx = { from = -1, to = 1, points = 21 }\ny = 0.025\nz = { from = -0.31, to = 1.19, points = 16 }\n";
    let data = "[[data]]\nfile = 'a.npy'\nquantities = ['E_rms', 'S', 'Z', 'w_e', 'H_peak']\n";
    let folder = scene(&format!("{GLASS}{WIRE}{lit}{grid}{data}[[image]]\nfile = 'a.png'\nquantity = 'E_theta'\n"));
    for backend in backends() {
        folder.hertzian(&format!("run scene.toml --backend {backend} --verify all -o {backend}")).succeeded();
        folder.python(&format!(
            "
import numpy as np
from PIL import Image
got, want = np.load('{backend}/a.npy'), np.load('reference/a.npy')
assert np.isfinite(want).mean() > 0.99 and np.allclose(got, want, rtol=1e-3, atol=0, equal_nan=True)
assert Image.open('{backend}/a.png').text['field'] == 'total'"
        ));
    }
}

#[test]
fn a_deck_keeps_its_scattered_field_unless_the_total_is_asked_for() {
    let folder = deck(include_str!("cases/receiving-whip.nec"));
    folder.write("scene.toml", "[[nec]]\nfile = 'deck.nec'");
    let (scattered, warnings) = fields_and_warnings(&folder, &[[0.0, 3.0, 0.5]]);
    let (total, none) = fields_with_flags(&folder, &[[0.0, 3.0, 0.5]], "--set field=total");
    assert!(warnings.contains("scattered field alone") && none.is_empty(), "{warnings}{none}");
    assert_close(total[0][0][2] - scattered[0][0][2], -2.0, 1e-6);
}

/// The optical theorem: the forward amplitude gives all the power that is taken from the wave.
#[test]
fn the_forward_field_accounts_for_what_is_scattered_and_received() {
    let table = "[[pattern]]\nfile = 'a.csv'\ncut.phi = 200\nquantities = ['E_theta', 'rcs']\n";
    let folder = scene(&format!("{WIRE}[[load]]\n{GAP}resistance = 40\n{}{table}", wave(70.0, 20.0, "theta")));
    folder.hertzian("run scene.toml").succeeded();
    let (table, lit) = (String::from_utf8(folder.read("a.csv")).unwrap(), figures(&folder, ""));
    let row = |start: &str| -> Vec<f64> {
        table
            .lines()
            .find_map(|line| line.strip_prefix(start))
            .unwrap()
            .split(',')
            .map(|x| x.parse().unwrap())
            .collect()
    };
    let taken = real(&lit["power"]) + real(&lit["received_power"]);
    assert_close(-4.0 * PI / K * row("110,200,")[1] / (2.0 * ETA), taken, 1e-3);
    assert!((row("-70,200,")[2] - real(&lit["rcs_dbsm"])).abs() < 1e-3);
}

#[test]
fn a_sweep_of_directions_factors_once_and_changes_no_digit() {
    let folder =
        scene(&format!("{WIRE}{}[sweep]\n'plane_wave.0.from.theta' = [20, 45, 70, 95]", wave(0.0, 0.0, "theta")));
    let swept = Finished::from(
        folder.command("radiation scene.toml --json").env("HERTZIAN_TEST_FAULT", "loud-solve").output().unwrap(),
    );
    if cfg!(feature = "faults") {
        assert_eq!(swept.stderr.matches("solving currents").count(), 1, "{}", swept.stderr);
    }
    let alone = figures(&folder, "--set plane_wave.0.from.theta=70");
    assert_eq!(real(&swept.succeeded().json()[2]["rcs_dbsm"]), real(&alone["rcs_dbsm"]));

    let rod = Antenna::new(Conductor::new([0.0, 0.0, -0.24], [0.0, 0.0, 0.24], 0.002))
        .with(Load::at([0.0; 3]).resistance(73.0));
    let (waves, mut currents) = ([30.0, 90.0].map(|theta| PlaneWave::new(theta, 0.0)), Vec::new());
    let keep = |solution: hertzian::Solution| {
        currents.push(solution.loads()[0].current);
        Ok(())
    };
    rod.sweep_waves(LIGHT, &waves, keep).unwrap();
    assert_eq!(currents, waves.map(|wave| rod.clone().with(wave).excite(LIGHT).unwrap().loads()[0].current));
    assert_close(currents[0] / currents[1], (PI / 2.0 * 30f64.to_radians().cos()).cos() / 0.5, 0.03);
}

#[test]
fn what_a_wave_makes_meaningless_is_refused_or_left_out() {
    let lit = wave(50.0, 0.0, "theta");
    assert_refused(
        &scene(&format!("ground = 'sea'\n{WIRE}{}", wave(100.0, 0.0, "phi"))),
        &["scene.toml:7", "below the ground"],
    );
    assert_refused(&scene(&format!("{lit}amplitude = 0")), &["scene.toml:2", "amplitude must be above 0"]);
    let model = scene("[[nec]]\nfile = 'deck.nec'\nreceiver = -50");
    model.write("deck.nec", include_str!("cases/helix.nec"));
    assert_refused(&model, &["scene.toml:2", "resistance above 0"]);
    assert_refused(&scene(&format!("{lit}polarization = 'phi'")), &["cannot stand beside"]);
    let pattern = |name| format!("[[pattern]]\nfile = 'a.csv'\nquantities = ['{name}']\n");
    scene(&format!("{WIRE}{lit}{}", pattern("gain")))
        .hertzian("run scene.toml")
        .exited(2, &["scene.toml:9", "has no gain"]);
    scene(&format!("{WIRE}[[port]]\n{GAP}{}", pattern("rcs"))).hertzian("run scene.toml").exited(2, &["no plane wave"]);

    let driven = scene(&format!("{WIRE}[[port]]\n{GAP}{lit}")).hertzian("radiation scene.toml --json");
    let driven = driven.exited(0, &["a port is driven as well"]).json().remove(0);
    assert!(driven["rcs_dbsm"].is_null() && driven["notes"][0].as_str().unwrap().contains("radiate too"));
    assert!(figures(&scene(&format!("{WIRE}{lit}{}", wave(60.0, 0.0, "theta"))), "")["rcs_dbsm"].is_null());
}
