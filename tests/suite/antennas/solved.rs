//! NEC-2's method against nec2c, and the checks that a solve makes of itself.

use super::nec::{nec2c, rows};
use super::*;
use crate::support::assert_close;

const DIPOLE: &str = "GW 1 11 0 -0.24 0.3 0 0.24 0.3 0.001";
const PAIR: &str = "GW 1 11 0 -0.24 0.3 0 0.24 0.3 0.001\nGW 2 9 0.2 -0.2 0.3 0.2 0.25 0.4 0.002";
const FED: &str = "GE 0\nEX 0 1 6 0 1 0";

/// Asserts that fields and impedances agree with nec2c's. `cards` are a deck's from its geometry to its sources. At
/// 299.8 MHz, nec2c's speed of light makes its wavelength 1 m too.
#[track_caller]
fn assert_agrees(cards: &str) {
    let folder = Folder::with_scene("[[nec]]\nfile = \"deck.out\"");
    let output = nec2c(&folder, &format!("CE\n{cards}\nKH 0 0 0 0 100\nFR 0 1 0 0 299.8 0\nXQ\nEN\n"));
    let points = [[0.7, 0.5, 0.6], [-0.3, -0.9, 1.4], [3.0, -2.0, 0.2]];
    let theirs = fields_and_warnings(&folder, &points).0;
    folder.write("scene.toml", "wavelength = 1\nformulation = 'nec2'\n[[nec]]\nfile = \"deck.nec\"");
    assert_same_fields(&fields_and_warnings(&folder, &points).0, &theirs, 1.5e-3);
    let (ours, printed) = (impedances(&folder, "scene.toml").0, output.split("POWER BUDGET").next().unwrap());
    let printed = rows(printed.split("CURRENTS AND").next().unwrap(), "ANTENNA INPUT PARAMETERS");
    assert_eq!(ours.len(), printed.len(), "{cards}");
    // For `EX 5`, NEC-2 takes η for 120π.
    let bound = if cards.contains("EX 5") { 1e-3 } else { 5e-4 };
    ours.iter().zip(printed).for_each(|(&ours, row)| assert_close(ours, Complex64::new(row[6], row[7]), bound));
}

#[test]
fn junctions_steps_and_ground_agree_with_nec2c_in_both_kernels() {
    let mast = "GW 1 5 0 0 0 0 0 0.2 0.008\nGW 2 3 0 0 0.2 0.15 0 0.2 0.002\nGW 3 3 -0.1 0.1 0.25 0 0 0.2 0.004\n\
                GW 4 4 0.15 0 0.2 0.25 0.1 0 0.002\nGE 1\nGN 1\nEX 0 1 1 0 1 0";
    let tapered =
        "GW 1 9 0 0 0.2 0 0 0.68 0\nGC 0 0 1.1 0.02 0.006\nGW 2 9 0.04 0 0.2 0.04 0 0.6 0.001\nGE 0\nEX 0 1 5 0 1 0";
    let stout = "GW 1 11 0 -0.23 0.3 0 0.23 0.3 0.02\nGW 2 3 0 0.23 0.3 0 0.35 0.3 0.004\nGE 0\nEX 0 1 6 0 1 0";
    for cards in [mast, tapered, stout, &mast.replace("GE 1", "GE -1").replace("EX 0 1 1", "EX 0 1 3")] {
        assert_agrees(cards);
        assert_agrees(&format!("{cards}\nEK 0"));
    }
}

#[test]
fn arcs_helices_and_copies_agree_with_nec2c() {
    for geometry in [
        "GA 1 16 0.17 0 360 0.001\nGM 0 0 20 30 40 0.1 0 0.5 0",
        "GH 1 40 0.1 0.3 0.1 0.12 0.06 0.05 0.001\nGH 2 20 0.1 -0.1 0.2 0.25 0.2 0.25 0.001",
        &format!("{PAIR}\nGM 2 2 0 10 0 0.3 0 0 2\nGS 0 0 1.05"),
        "GW 1 7 0 0 0.2 0.2 0 0.1 0.001\nGR 1 3\nGW 9 5 0 0 0.2 0 0 0.45 0.001",
        "GW 1 7 0.1 0.05 0.1 0.15 0.4 0.2 0.001\nGX 1 111\nGM 0 0 0 0 0 0 0 0.05 5",
    ] {
        assert_agrees(&format!("{geometry}\n{FED}"));
    }
}

#[test]
fn every_load_agrees_with_nec2c() {
    let loads = [
        "0 1 3 4 10 2e-8 1e-11",
        "1 1 3 0 900 4e-8 2e-12",
        "2 0 0 0 20 1e-7 1e-8",
        "3 1 2 9 500 1e-6 1e-10",
        "4 0 14 15 5 -40",
        "5 2 0 0 1e6",
    ];
    loads.iter().for_each(|load| assert_agrees(&format!("{PAIR}\n{FED}\nLD {load}")));
    assert_agrees(&format!("{PAIR}\n{FED}\nLD {}", loads.join("\nLD ")));
}

#[test]
fn lines_and_networks_agree_with_nec2c() {
    let networks =
        ["TL 1 6 2 5 -300", "TL 1 3 2 5 75 0.4 0.001 0.002 1e10 0", "NT 1 6 2 4 0.01 -0.02 0.003 0.01 0.02 0.005"];
    networks.iter().for_each(|network| assert_agrees(&format!("{PAIR}\n{FED}\n{network}")));
    assert_agrees(&format!("{PAIR}\n{FED}\nEX 0 2 5 0 0.5 -1\n{}", networks.join("\n")));
}

#[test]
fn every_source_agrees_with_nec2c() {
    for source in [
        "1 1 1 0 40 25 30",
        "2 1 1 0 60 200 10 0 0 0.6",
        "3 1 1 0 10 70 80 0 0 1",
        "4 0 0 0 0.1 0.1 0.7 30 60 0.02",
        "5 1 4 0 1 0.5",
    ] {
        assert_agrees(&format!("{PAIR}\nGE 0\nEX {source}"));
        // NEC-2 gives a nearby dipole no image.
        if !source.starts_with('4') {
            assert_agrees(&format!("{PAIR}\nGE 1\nGN 1\nEX {source}\nLD 4 1 4 4 50 0"));
        }
    }
}

#[test]
fn a_later_group_of_cards_replaces_an_earlier_one_as_in_nec2c() {
    for between in ["EK -1", "PT 0", "KH 0 0 0 0 100"] {
        assert_agrees(&format!("{PAIR}\n{FED}\n{between}\nEX 0 2 5 0 1 0"));
        assert_agrees(&format!("{PAIR}\n{FED}\nLD 4 1 6 6 30 0\n{between}\nLD 4 1 6 6 0 40"));
        assert_agrees(&format!("{PAIR}\n{FED}\nTL 1 6 2 5 300\n{between}\nNT 1 6 2 4 0.01 0 0 0 0 0"));
    }
}

#[test]
fn a_tiny_loop_keeps_its_inductance_and_its_radiation_resistance() {
    // The loop's matrix is too ill-conditioned to be factored in f32.
    let folder = deck("GA 1 64 0.5 0 360 0.001\nGE 0\nEX 0 1 1 0 1 0\nFR 0 1 0 0 0.1 0");
    let ((ports, warnings), k) = (impedances(&folder, "deck.nec"), TAU * 1e5 / LIGHT);
    let area = 32.0 * 0.25 * (TAU / 64.0).sin();
    assert_close(ports[0].im, k * ETA * 0.5 * (4000_f64.ln() - 2.0), 3e-3);
    assert_close(ports[0].re, ETA * k.powi(4) * area * area / (3.0 * TAU), 1e-2);
    assert_eq!(warnings, "");
    let at_one_hertz = "deck.nec --set frequency=1Hz";
    assert_close(impedances(&folder, at_one_hertz).0[0].im, 1e-5 * ports[0].im, 1e-3);
    let finished = folder.hertzian(&format!("radiation {at_one_hertz} --set formulation=nec2"));
    finished.exited(2, &["deck.nec: the currents cannot be solved", "help"]);
}

#[test]
fn a_model_that_breaks_a_rule_gets_a_warning_that_names_the_wire() {
    let cases = [
        ("GW 7 2 0.5 -0.2 0.3 0.5 0.2 0.3 0.04", "wire 7 has a radius above λ/30"),
        ("GW 7 4 -0.1 0.01 0.3 0.13 0.01 0.3005 0.001", "wire 7 touches wire 1 of line 1"),
        ("GW 7 4 0 0.2405 0.3 0 0.4 0.3 0.001", "wire 7 touches wire 1 of line 1"),
        ("GW 7 1 0 0.24 0.3 0 0.196364 0.3 0.001", "wire 7 lies on wire 1 of line 1"),
    ];
    for (wire, phrase) in cases {
        let folder = deck(&format!("{DIPOLE}\n{wire}\n{FED}"));
        for command in ["check --set formulation=nec2", "radiation --set formulation=galerkin"] {
            folder.hertzian(&format!("{command} deck.nec")).exited(0, &[&format!("warning: deck.nec:2: {phrase}")]);
        }
    }
    let narrow_vee = deck(&format!("{DIPOLE}\nGW 7 1 0 0 0.8 0.1 0 0.8 0.01\nGW 8 1 0 0 0.8 0.1 0.01 0.8 0.01\n{FED}"));
    narrow_vee
        .hertzian("check deck.nec")
        .exited(0, &["warning: deck.nec:3: wire 8 runs inside wire 7 of line 2 for 0.1 m"]);
    assert_eq!(impedances(&deck(&format!("{PAIR}\n{FED}")), "deck.nec").1, "");
}

#[test]
fn a_model_whose_power_does_not_balance_says_so() {
    let wires = "GW 1 1 0 -0.05 10 0 0.05 10 0.001\nGW 2 5 0 0.05 10 0 5.1 10 0.02\nGW 3 5 0 -0.05 10 0 -5.1 10 0.02";
    let folder = deck(&format!("{wires}\nGE 0\nEX 0 1 1 0 1 0\nFR 0 1 0 0 14.1 0"));
    let finished = folder.hertzian("radiation deck.nec --json --set formulation=nec2");
    let figures =
        finished.exited(0, &["does not balance", "88%", "cause is that wire 3 is 20 times as thick"]).json().remove(0);
    assert_close(real(&figures["power"]), 5.19e-3, 1e-3);
    assert_close(real(&figures["input_power"]), 5.89e-3, 1e-3);
    assert_close(real(&figures["power_balance"]), 5.19 / 5.89, 1e-3);
    folder
        .hertzian("run deck.nec --set image=[] --set formulation=nec2 --backend cpu")
        .exited(0, &["does not balance"]);

    // The balance counts the power in a line's shunts, and in a load that a plane wave drives.
    for rest in ["EX 0 1 6 0 1 0\nTL 1 6 2 5 75 0.4 0.01 0 0.02 0", "EX 1 1 1 0 40 25 80\nLD 4 1 6 6 70 0"] {
        let line =
            deck(&format!("{PAIR}\nGE 0\n{rest}")).hertzian("radiation deck.nec --json").succeeded().json().remove(0);
        assert_close(real(&line["power_balance"]), 1.0, 0.01);
        assert!(real(&line["power"]) < 0.9 * real(&line["input_power"]), "{line}");
    }
}

#[test]
fn the_threads_change_no_digit() {
    let folder = deck(&format!("{DIPOLE}\nGM 1 59 0 0 5 0.3 0 0 0\n{FED}"));
    for formulation in ["nec2", "galerkin"] {
        let arguments = format!("radiation deck.nec --json --set formulation={formulation}");
        let [one, three] =
            ["1", "3"].map(|threads| folder.command(&arguments).env("RAYON_NUM_THREADS", threads).output().unwrap());
        assert!(one.status.success() && one.stdout == three.stdout);
    }
}

#[test]
fn a_model_too_large_for_the_memory_is_refused_with_its_size() {
    for (segments, size) in [(190_000, "361 GB"), (3_000_000, "90.0 TB")] {
        let folder = deck(&format!("GW 1 {segments} 0 0 0 0 0 9000 0.001\n{FED}"));
        folder.hertzian("run deck.nec").exited(2, &[&format!("solving {segments} segments needs {size} of memory")]);
        let folder =
            scene(&format!("[[conductor]]\nfrom = [0, 0, 0]\nto = [0, 0, 9]\nradius = 1e-6\nsegments = {segments}"));
        assert_refused(&folder, &["scene.toml:2", size]);
    }
}

#[cfg(unix)]
#[test]
fn a_long_solve_stops_on_ctrl_c_and_leaves_nothing() {
    use std::io::BufRead;
    use std::os::unix::process::ExitStatusExt;
    // The first scene's line of JSON shows that the run is under way.
    let folder = deck(&format!("{DIPOLE}\nGM 1 599 0 0 0 0.3 0 0 0\n{FED}"));
    folder
        .write("first.toml", "wavelength = 1\n[[dipole]]\nlength = 0.01\n[[pattern]]\nfile = 'first.csv'\ncut.phi = 0");
    let mut command = folder.command("run first.toml deck.nec --json --backend cpu");
    let mut child = command.stdout(std::process::Stdio::piped()).stderr(std::process::Stdio::null()).spawn().unwrap();
    let mut lines = std::io::BufReader::new(child.stdout.take().unwrap()).lines();
    assert!(lines.next().unwrap().unwrap().contains("first.csv"));
    assert!(std::process::Command::new("kill").args(["-INT", &child.id().to_string()]).status().unwrap().success());
    assert_eq!((child.wait().unwrap().signal(), lines.count()), (Some(2), 0));
    assert!(!folder.path("deck_pattern.png").exists());
}
