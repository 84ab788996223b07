//! `formulation`, what `auto` chooses, and `--converge`.

use super::hard_cases::case;
use super::*;
use crate::support::assert_close;

const DIPOLE: &str = "GW 1 11 0 -0.24 0.3 0 0.24 0.3 0.001";
const FED: &str = "GE 0\nEX 0 1 6 0 1 0";

#[test]
fn a_deck_within_the_limits_of_nec2_keeps_its_numbers() {
    let folder = deck(&format!("{DIPOLE}\nGW 2 9 0.2 -0.2 0.3 0.2 0.25 0.4 0.002\n{FED}"));
    let [auto, nec2] =
        ["auto", "nec2"].map(|name| folder.hertzian(&format!("radiation deck.nec --json --set formulation={name}")));
    assert_eq!((&auto.stdout, &*auto.stderr), (&nec2.stdout, ""));
    assert_eq!((&auto.json()[0]["formulation"], &auto.json()[0]["unknowns"]), (&"nec2".into(), &20.into()));
    assert!(figures(&scene("[[dipole]]\nlength = 0.01"), "")["formulation"].is_null());
}

#[test]
fn nec2_keeps_the_numbers_of_release_2_for_any_model_and_warns() {
    let cases = [
        ("tapered-yagi.nec", [18.3, 5.5], "wire 2 is 1.19 times as thick as wire 1"),
        ("end-fed.toml", [5116.0, -6133.0], "conductor 0 has a port in its last segment"),
        ("folded-dipole.toml", [231.0, -63.0], "conductor 0 passes within 0.01 m of another part of itself"),
        ("j-pole.toml", [109.0, 117.0], "conductor 1 closes an electrically small loop"),
    ];
    for (name, [resistance, reactance], cause) in cases {
        let (ports, warnings) = impedances(&case(name), &format!("{name} --set formulation=nec2"));
        assert_close(ports[0], Complex64::new(resistance, reactance), 5e-3);
        assert!(warnings.contains(cause) && warnings.contains("formulation = \"galerkin\""), "{warnings}");
    }
    let flags = "end-fed.toml --set formulation=nec2 --set port.0.gap=1cm";
    assert!(impedances(&case("end-fed.toml"), flags).1.contains("`gap` is left out"));
}

#[test]
fn each_fault_of_nec2_is_a_note_under_auto_and_a_warning_under_nec2() {
    let cases = [
        ("GW 7 1 0.2 -0.2 0.3 0.2 0.2 0.3 0.001", "has segments longer than λ/5"),
        ("GW 7 21 0.2 -0.2 0.3 0.2 0.2 0.3 0.01", "has segments only 1.90 radii long"),
        ("GW 7 2 0 0.24 0.3 0 0.34 0.3 0.01", "is 10 times as thick as wire 1 of line 1"),
        ("GW 7 1 0 0.24 0.3 0.001 0.2 0.3 0.001", "and wire 1 of line 1 meet so sharply"),
        ("GW 7 10 0.005 -0.24 0.3 0.005 0.24 0.3 0.001", "passes within 0.005 m of wire 1"),
        ("GW 7 2 0.3 0 0.3 0.3 0 0.48 0.001\nGW 8 1 0.3 0 0.3 0.31 0 0.3 0.001", "has segments 9.0 times as long"),
        ("GA 7 6 0.01 0 360 0.0005", "closes an electrically small loop"),
        ("GW 7 9 0.3 0 0.1 0.3 0 0.5 0.001\nGE 0\nEX 0 7 1 0 1 0", "has a port in its last segment"),
        (
            "GW 7 1 0.3 0 0.3 0.3 0 0.31 0.001\nGW 8 5 0.3 0 0.31 0.3 0 0.5 0.001\nGW 9 5 0.3 0 0.3 0.3 0 0.11 0.001\nGE 0\nEX 0 7 1 0 1 0",
            "has a port whose segment differs from the next",
        ),
        (
            "GW 7 4 0.3 0 5e-4 0.6 0 5e-4 1e-4\nGW 8 4 0.3 0 5e-4 0.3 0 0.3 1e-4\nGE 0\nGN 1\nEX 0 1 6 0 1 0",
            "runs 0.0005 m above",
        ),
    ];
    for (cards, fault) in cases {
        let folder = deck(&format!("{DIPOLE}\n{cards}\n{}", if cards.contains("GE") { "" } else { FED }));
        let cause = format!("deck.nec:2: wire 7 {fault}");
        folder.hertzian("check deck.nec --set formulation=nec2").exited(0, &[&format!("warning: {cause}")]);
        folder.hertzian("check deck.nec").exited(0, &[&format!("note: {cause}"), "formulation = \"nec2\""]);
        let figures = folder.hertzian("radiation deck.nec --json").succeeded().json().remove(0);
        assert!(figures["formulation"] == "galerkin" && figures["notes"][0].as_str().unwrap().starts_with(&cause));
        assert!(!folder.hertzian("check deck.nec --set formulation=galerkin").stderr.contains("note"));
    }
}

#[test]
fn a_port_on_an_undivided_wire_feeds_its_middle() {
    let [whole, divided] = [(1, 1), (19, 10)].map(|(segments, fed)| {
        let cards =
            format!("GW 1 {segments} 0 0 -0.24 0 0 0.24 0.001\nGE 0\nEX 0 1 {fed} 0 1 0\nLD 4 1 {fed} {fed} 20 0");
        impedances(&deck(&cards), "deck.nec --set formulation=galerkin").0[0]
    });
    assert_close(whole, divided, 1e-3);
}

#[test]
fn the_choice_and_the_mesh_hold_for_a_whole_band() {
    // The segments pass λ/5 only above 1374 MHz.
    let folder = deck(&format!("{DIPOLE}\n{FED}\nFR 0 3 0 0 300 600"));
    folder.write("plain.nec", format!("{DIPOLE}\n{FED}"));
    let sweep = "plain.nec --set sweep={frequency=['300MHz','900MHz','1500MHz']}";
    let [listed, swept] =
        ["deck.nec", sweep].map(|what| folder.hertzian(&format!("radiation --json {what}")).succeeded());
    for finished in [&listed, &swept] {
        let lines = finished.json();
        assert!(lines.len() == 3 && lines.iter().all(|line| line["formulation"] == "galerkin"));
        assert!(lines.iter().all(|line| line["unknowns"] == lines[0]["unknowns"]));
        assert_eq!(finished.stderr.matches("note:").count(), 1);
    }
    assert_eq!(folder.hertzian("radiation plain.nec --json").json()[0]["formulation"], "nec2");
}

#[test]
fn converge_tells_a_coarse_mesh_whose_power_balances() {
    let wire =
        "[[conductor]]\nfrom = [0, 0, -2.25]\nto = [0, 0, 2.25]\nradius = 0.001\n[[port]]\nposition = [0, 0, 0.1]\n";
    let (folder, coarse) = (scene(wire), "--set conductor.0.segments=4");
    let fine = figures(&folder, "--converge");
    let (port, meshes) = (&fine["ports"][0], fine["refinements"].as_array().unwrap());
    let before = complex(&meshes[1]["impedances"][0]);
    assert_close(real(&port["impedance_change"]), (complex(&port["impedance"]) - before).norm(), 1e-9);
    assert!(real(&port["impedance_change"]) < 2e-3 * before.norm() && real(&fine["gain_change_db"]) < 0.01);
    assert!(meshes.len() == 3 && meshes[2]["unknowns"] == fine["unknowns"]);
    assert_eq!(meshes[0]["impedances"][0], figures(&folder, "")["ports"][0]["impedance"]);
    assert!(figures(&folder, "")["ports"][0]["impedance_change"].is_null());

    let finished = folder.hertzian(&format!("radiation scene.toml --converge {coarse}"));
    let text = finished.exited(0, &["longer than λ/5", "has not converged", "more segments"]).stdout;
    assert!(text.contains("last change") && text.matches("Galerkin's method").count() == 4, "{text}");
    scene("[[dipole]]\nlength = 0.01").hertzian("radiation scene.toml --converge").exited(2, &["no mesh to refine"]);
}

#[test]
fn converge_refines_nec2_by_its_own_method_only_if_that_was_asked_for() {
    let folder = deck(&format!("{DIPOLE}\n{FED}\nLD 4 1 3 3 20 0\nLD 5 0 0 0 1e6"));
    for (name, want) in [("auto", "galerkin"), ("nec2", "nec2")] {
        let finished = folder.hertzian(&format!("radiation deck.nec --json --converge --set formulation={name}"));
        let figures = finished.succeeded().json().remove(0);
        assert!(figures["refinements"][0]["formulation"] == "nec2" && figures["formulation"] == want);
        assert_close(
            complex(&figures["ports"][0]["impedance"]),
            complex(&figures["refinements"][0]["impedances"][0]),
            0.05,
        );
        assert!(real(&figures["ports"][0]["impedance_change"]) > 0.0);
    }
}
