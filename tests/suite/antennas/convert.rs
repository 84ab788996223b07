//! `hertzian convert`: decks to scenes, and scenes to decks.

use super::hard_cases::case;
use super::nec::{nec2c, rows};
use super::*;
use crate::support::assert_close;

const PAIR: &str = "CM Two wires\nCE\nGW 1 21 0 -5.1 10 0 5.1 10 0.001\nGW 2 10 3 -5 10 3 5 10 0.001\nGE 1\n\
                    EX 0 1 11 0 1 0\nFR 0 1 0 0 14.1 0\nXQ\nEN\n";

/// The first impedance, with both halves of a split source, and the gain.
#[track_caller]
fn solved(folder: &Folder, arguments: &str) -> (Complex64, f64) {
    let figures = folder.hertzian(&format!("radiation --json {arguments}")).succeeded().json().remove(0);
    let port = &figures["ports"][0];
    (
        complex(&port[if port["split_impedance"].is_null() { "impedance" } else { "split_impedance" }]),
        real(&figures["gain_dbi"]),
    )
}

#[track_caller]
fn assert_alike(folder: &Folder, got: &str, want: &str, tolerance: f64) {
    let ((got, gain), (want, wanted_gain)) = (solved(folder, got), solved(folder, want));
    assert_close(got, want, tolerance);
    assert!((gain - wanted_gain).abs() < 10.0 * tolerance, "{gain} dBi for {wanted_gain}");
}

#[test]
fn a_deck_keeps_its_impedance_there_and_back() {
    let remote = "GW 9 1 0 0 9901 0.01 0 9901 0.0001\nGE 1";
    let changes = [
        ("GE 1", "GE 1\nGN 2 0 0 0 13 0.005\nEK".to_owned(), ""),
        ("GE 1", "GE 1\nGN 3 0 0 0 13 0.005".into(), ""),
        ("XQ", "GN 0 16 0 0 13 0.005 8 0.001\nGD 0 0 0 0 81 5 20 3\nRP 5".into(), ""),
        (
            "GE 1",
            "GE 1\nLD 0 1 4 4 5 2e-6 2e-10\nLD 1 1 4 5 900 1e-6\nLD 4 2 1 10 3 -9\nLD 5 1 0 0 1e7\nLD 2 1 2 9 1 1e-7"
                .into(),
            "",
        ),
        (
            "GE 1",
            "GE 1\nLD 3 1 2 4 900 1e-6\nLD 5 0 0 0 1e7 40\nLD 5 2 0 0 2e7".into(),
            "a lumped load on each segment",
        ),
        ("GE 1", "GE 1\nLD 7 1 0 0 3.5 0.002\nIS 0 2 0 0 3 1e-4 0.003".into(), "LD 7"),
        ("GE 1", "GE 1\nTL 1 11 2 5 -300 0 0.001 0 0 0.002\nNT 1 3 2 3 0.01 0.002 0.001 0 0.02 0".into(), ""),
        ("GE 1", format!("{remote}\nTL 2 5 9 1 300 2 0 0 1e9"), ""),
        ("GE 1\nEX 0 1 11 0 1 0", format!("{remote}\nNT 9 1 1 11 0 0 0 1\nEX 0 9 1 0 0 2"), ""),
        ("EX 0 1 11 0 1 0", "EX 0 2 5 0 1\nEX 0 2 6 0 1".into(), "split source"),
        ("GE 1", "GA 3 9 2 0 120 0.001\nGW 4 5 3 0 10 5 0 11 0\nGC 0 0 0.9 0.001 0.001\nGE 1".into(), ""),
        ("GE 1", "GW 3 3 -1 0 10 1 0 10 0.001\nGW 4 2 3 0.5 10 4 0.5 10 0.001\nGE 1".into(), ""),
        ("3 5 10 0.001", "3 5 10 0.001\nGW 3 2 0 5.1 10 0 5.5 10 0.004".into(), ""),
        ("CE", "SY unused = 1".into(), "symbols"),
    ];
    for (old, new, phrase) in changes {
        let folder = deck(&PAIR.replace(old, &new));
        for flags in ["", "--set formulation=nec2"] {
            folder.hertzian(&format!("convert deck.nec -o scene.toml {flags}")).exited(0, &[phrase]);
            folder.hertzian("convert scene.toml -o back.nec").succeeded();
            let tolerance = if flags.is_empty() { 1e-3 } else { 3e-5 };
            assert_alike(&folder, "scene.toml", &format!("deck.nec {flags}"), tolerance);
            assert_alike(&folder, &format!("back.nec {flags}"), &format!("deck.nec {flags}"), tolerance);
        }
    }
}

#[test]
fn nec2c_reads_a_scene_s_deck_and_gives_its_impedance() {
    let dipole = "frequency = 14.1e6\n[[conductor]]\npoints = [[0, -4, 7], [0, 0, 10], [0, 4, 7]]\nradius = 0.001\n";
    let feed = "[[port]]\nposition = [0, 2, 8.5]\n";
    for (keys, phrase) in [
        (format!("conductivity = 1e7\npermeability = 80\n{feed}"), "per metre"),
        (
            format!("insulation = {{ thickness = '1 mm', permittivity = 3 }}\nresistance_per_metre = 2\n{feed}"),
            "per metre",
        ),
        (
            format!(
                "{feed}[[load]]\nposition = [0, 0, 10]\ninductance = 2e-6\ncapacitance = 2e-11\nq = 80\nparallel = true"
            ),
            "Q",
        ),
        (
            format!(
                "{feed}[[line]]\nfrom = [0, 2, 8.5]\nto = 'short'\nimpedance = 300\nlength = 2\nvelocity_factor = 0.8"
            ),
            "",
        ),
        (format!("{feed}[[line]]\nfrom = [0, -2, 8.5]\nto = 'open'\nimpedance = 300\nlength = 3"), ""),
        (format!("{feed}[[network]]\nfrom = [0, 2, 8.5]\ny11 = [0.001, 0.002]"), ""),
        ("[[port]]\nposition = [0, 0, 10]".into(), "split source"),
        (format!("{feed}current = 2"), "reciprocal"),
    ] {
        let folder = Folder::with_scene(&format!("{dipole}{keys}"));
        folder.hertzian("convert scene.toml -o out.nec").exited(0, &["Galerkin's method", phrase]);
        assert_alike(&folder, "out.nec --set formulation=nec2", "scene.toml --set formulation=nec2", 1e-3);
        let text = String::from_utf8(folder.read("out.nec")).unwrap().replace(" 14.1 ", " 14.100355 ");
        let printed = rows(nec2c(&folder, &text).split("CURRENTS AND").next().unwrap(), "ANTENNA INPUT PARAMETERS");
        let sum: Complex64 = printed.iter().map(|row| Complex64::new(row[6], row[7])).sum();
        assert_close(
            if phrase == "reciprocal" { sum.inv() } else { sum },
            solved(&folder, "out.nec --set formulation=nec2").0,
            3e-3,
        );
    }
}

/// The impedances follow from the telegrapher's equations.
#[test]
fn a_line_at_a_bend_transforms_the_impedance_there() {
    let vee = "frequency = 14.1e6\n[[conductor]]\npoints = [[0, -4, 7], [0, 0, 10], [0, 4, 7]]\nradius = 0.001\n";
    let stub = "[[conductor]]\nfrom = [0, 0, -200]\nto = [0, 0.001, -200]\nradius = 1e-6\n";
    let solve = |keys: &str| impedances(&Folder::with_scene(&format!("{vee}{keys}")), "scene.toml").0[0];
    let (load, turn) = (solve("[[port]]\nposition = [0, 0, 10]\ngap = 0.1"), J * (TAU * 14.1e6 / LIGHT * 5.0).tan());
    let line = "[[line]]\nfrom = [0, 0, 10]\nimpedance = 75\nlength = 4\nvelocity_factor = 0.8\n";
    let fed = format!("{stub}[[port]]\nposition = [0, 0.0005, -200]\n{line}to = [0, 0.0005, -200]\ngap = [0.1, 1e-5]");
    assert_close(solve(&fed), 75.0 * (load + 75.0 * turn) / (75.0 + load * turn), 2e-3);
    for (end, stub) in [("short", 75.0 * turn), ("open", 75.0 / turn)] {
        let across = format!("[[port]]\nposition = [0, 0, 10]\ngap = 0.1\n{line}to = '{end}'");
        assert_close(solve(&across), (load.inv() + stub.inv()).inv(), 1e-6);
    }
}

#[test]
fn a_band_and_the_outputs_of_a_deck_are_kept() {
    let folder =
        deck(&PAIR.replace("0 1 0 0 14.1 0", "0 3 0 0 14 0.1").replace("GE 1", "GE 0\nLD 6 1 4 4 100 2e-6 2e-11"));
    assert_eq!(folder.hertzian("convert deck.nec -o scene.toml --json").succeeded().json()[0]["file"], "scene.toml");
    assert!(folder.read("scene.toml").starts_with(b"# Two wires\n"));
    let files = |name: &str| folder.hertzian(&format!("check {name} --json")).succeeded().json()[0]["files"].clone();
    assert_eq!(files("scene.toml"), files("deck.nec"));

    folder.hertzian("convert scene.toml -o back.nec --set load.0.q=50").succeeded();
    for frequency in ["14MHz", "14.2MHz"].map(|value| format!("--set frequency={value}")) {
        assert_alike(
            &folder,
            &format!("back.nec {frequency}"),
            &format!("scene.toml --set load.0.q=50 {frequency}"),
            1e-6,
        );
    }
    assert_eq!(folder.hertzian("radiation back.nec --json").succeeded().json().len(), 3);
}

#[test]
fn what_the_target_cannot_say_is_refused_or_named() {
    let folder = case("ge-minus-1.nec");
    nec2c(&folder, PAIR);
    folder.write("wave.nec", PAIR.replace("EX 0 1 11 0 1 0", "EX 1 1 1 0 90 0 90"));
    folder.write("two.nec", PAIR.replace("XQ", "XQ\nLD 4 1 3 3 50\nXQ"));
    folder.write("active.nec", PAIR.replace("XQ", "LD 4 1 3 3 -50"));
    folder.write("buried.nec", PAIR.replace("GE 1", "GW 3 3 0 0 1 0 0 -1 0.001\nGE 1\nGN 1"));
    folder.hertzian("convert deck.nec -o scene.toml").succeeded();
    for (arguments, code, phrase) in [
        ("ge-minus-1.nec -o out.toml", 0, "wires that touch the ground are joined"),
        ("two.nec -o out.toml", 0, "only those of one `frequency` and `solution`"),
        ("buried.nec -o out.toml", 0, "cannot be solved as it is: wire 3 reaches below"),
        ("scene.toml -o out.nec --set input_power=5", 0, "not scaled to the scene's power"),
        ("scene.toml -o out.nec", 0, "in place of `grid`, `image`, `pattern`"),
        ("wave.nec -o no.nec", 2, "an incident field"),
        ("active.nec -o no.toml", 2, "a negative resistance"),
        ("deck.out -o no.toml", 2, "convert its deck"),
        ("scene.toml -o no.toml", 2, "a scene already"),
        ("scene.toml -o no.nec --set medium.permittivity=2", 2, "[medium]"),
        ("scene.toml -o no.nec --set dipole=[{length=1}]", 2, "a given current"),
        ("scene.toml -o no.nec --set sweep.frequency=[1e7,2e7]", 2, "[sweep]"),
        ("deck.nec -o no.maa", 2, "end its name in .toml"),
        ("deck.nec -o ./deck.nec", 2, "would replace the input deck.nec"),
    ] {
        folder.hertzian(&format!("convert {arguments}")).exited(code, &[phrase]);
    }
    assert!(
        !folder.path("no.toml").exists()
            && !folder.path("no.nec").exists()
            && folder.read("deck.nec") == PAIR.as_bytes()
    );
}

#[test]
fn faulty_lines_networks_and_coats_are_refused() {
    let wire = "[[conductor]]\nfrom = [0, 0, -0.24]\nto = [0, 0, 0.24]\nradius = 0.001\n";
    let port = "[[port]]\nposition = [0, 0, 0]\n";
    for (keys, phrase) in [
        (format!("permeability = 5\n{port}"), "needs a conductivity"),
        (format!("{port}[[load]]\nposition = [0, 0, 0.1]\nresistance = 5\nq = 9"), "needs a coil or a capacitor"),
        (format!("{port}[[line]]\nfrom = [0, 0, 0]\nto = 'short'\nimpedance = 50"), "a stub's `length`"),
        (format!("{port}[[line]]\nfrom = [0, 0, 0]\nto = [1, 0, 0]\nimpedance = 50"), "no conductor passes through"),
        (format!("{port}[[network]]\nfrom = [0, 0, 0]\ny12 = 1"), "needs a second port"),
        (format!("{port}[[network]]\nfrom = [0, 0, 0.001]\ny11 = 1"), "overlaps that of a port"),
    ] {
        assert_refused(&scene(&format!("{wire}{keys}")), &["scene.toml:", phrase, "help: "]);
    }
}
