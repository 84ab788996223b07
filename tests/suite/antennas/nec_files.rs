//! Which NEC files are read, and how the others are refused.

use super::nec::{nec2c, rows};
use super::*;

const POINTS: [Point; 2] = [[0.3, 0.2, 0.6], [-2.0, 1.0, 0.1]];
const DECK: &str = "CM A dipole, with PERFECT GROUND and RUN TIME in its comments\nCM ---- CURRENTS AND LOCATION ----\nCE\n\
                    GW 1 9 -0.24 0 0.5 0.24 0 0.5 0.001\nGE 0\nFR 0 1 0 0 300 0\nEX 0 1 5 0 1 0\nXQ\nEN\n";

/// A folder whose scene has `keys`, and reads `contents`.
fn reading(contents: impl AsRef<[u8]>, keys: &str) -> Folder {
    let folder = Folder::with_scene(&format!("{keys}\n[[nec]]\nfile = \"model\""));
    folder.write("model", contents);
    folder
}

fn solved(deck: &str) -> String {
    nec2c(&Folder::new(), deck)
}

fn clean() -> Vec<[Phasor; 2]> {
    fields(&reading(solved(DECK), ""), &POINTS)
}

#[test]
fn decks_and_outputs_are_read_however_they_were_saved() {
    let typed = "  cm für 300 MHz\nce\n\ngw\t1\t9\t-0.24\t0\t0.5\t0.24\t0\t0.5\t1.0D-3 ' the wire\nGE\n\
                 FR,0,1,,,300.,0\nPT -1\nEX 0, 1, 5, 0, 1, 0\nEN";
    for text in [DECK, typed, &solved(DECK)] {
        let windows = text.replace('\n', "\r\n");
        let files: [Vec<u8>; 3] = [
            windows.chars().map(|latin| latin as u8).collect(),
            format!("\u{feff}{}", text.replace('\n', "\r")).into(),
            format!("\u{feff}{windows}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        ];
        for file in files {
            assert_eq!(fields(&reading(file, ""), &POINTS), clean());
        }
    }
}

#[test]
fn the_fortran_layout_is_read() {
    let output = solved(DECK);
    // Fortran's fields have fixed widths and may touch.
    let segment = |r: &Vec<f64>| {
        let reals: String = r[1..8].iter().map(|x| format!("{x:10.5}")).collect();
        format!("{:6}{reals} {:5}{:5}{:5}  {:5}\n", r[0], r[8], r[9], r[10], r[11])
    };
    let current = |r: &Vec<f64>| {
        format!(
            "{:6}{:5}{:9.4}{:9.4}{:9.4}{:9.5} {:+.4E}{:+.4E}{:12.4E}{:9.3}\n",
            r[0], r[1], r[2], r[3], r[4], r[5], r[6], r[7], r[8], r[9]
        )
    };
    let fortran = format!(
        "1\n  NUMERICAL ELECTROMAGNETICS CODE (NEC-2D)\n - - - STRUCTURE SPECIFICATION - - -\n\
         - - - - SEGMENTATION DATA - - - -\n\n  NO.  X  Y  Z\n{}\n\n\
         - - - - - - FREQUENCY - - - - - -\n\n FREQUENCY= 3.0000E+02 MHZ\n\n - - - ANTENNA ENVIRONMENT - - -\n\n FREE SPACE\n\n\
         - - - CURRENTS AND LOCATION - - -\n\n  NO.  NO.  X\n{}\n\n ***** DATA CARD NO.  4   EN   0\n\n RUN TIME = 0.010\n",
        rows(&output, "SEGMENTATION DATA").iter().map(segment).collect::<String>(),
        rows(&output, "DISTANCES IN WAVELENGTHS").iter().map(current).collect::<String>(),
    );
    assert_same_fields(&fields(&reading(fortran, ""), &POINTS), &clean(), 1e-3);
}

#[test]
fn the_scene_picks_one_of_many_frequencies() {
    let deck = DECK.replace("FR 0 1 0 0 300 0", "FR 0 3 0 0 287.5 12.5");
    for file in [&deck, &solved(&deck)] {
        assert_same_fields(&fields(&reading(file, "frequency = \"300 MHz\""), &POINTS), &clean(), 1e-3);
        assert_refused(&reading(file, ""), &["3 frequencies", "287.5, 300, 312.5 MHz"]);
        assert_refused(&reading(file, "frequency = \"301 MHz\""), &["no currents at 301 MHz", "287.5, 300, 312.5 MHz"]);
    }
}

#[test]
fn the_scene_picks_one_of_many_excitations() {
    let deck = DECK.replace("XQ\n", "XQ\nEX 0 1 5 0 0 2\nXQ\n");
    let doubled: Vec<_> = clean().iter().map(|point| point.map(|field| field.map(|x| 2.0 * J * x))).collect();
    for file in [&deck, &solved(&deck)] {
        let folder = reading(file, "");
        assert_refused(&folder, &["2 solutions at 300 MHz", "`solution`"]);
        folder.write("scene.toml", "[[nec]]\nfile = \"model\"\nsolution = 1");
        assert_same_fields(&fields(&folder, &POINTS), &doubled, 1e-4);
    }
}

#[test]
fn finite_ground_and_patches_need_the_scene_to_set_its_ground() {
    let cases = [
        (DECK.replace("GE 0", "GE 1\nGN 0 0 0 0 13 0.005"), "finite ground"),
        (DECK.replace("GE 0", "GE 1\nGN 2 0 0 0 13 0.005"), "finite ground"),
        (DECK.replace("GE 0", "SP 0 0 0 0 0.1 90 0 0.01\nGE 0"), "surface patches"),
    ];
    for (deck, name) in cases {
        for file in [&deck, &solved(&deck)] {
            assert_refused(&reading(file, ""), &["model:", name, "set ground"]);
            probe(&reading(file, "ground = \"pec\""), &POINTS, "E").exited(0, &["warning", name]);
        }
    }
}

#[test]
fn a_scene_that_differs_from_what_was_solved_gets_a_warning() {
    let cases = [
        (DECK.into(), "ground = \"pec\"", "solved in free space, but its currents are mapped over perfect ground"),
        (DECK.into(), "[medium]\npermittivity = 2", "solved in vacuum"),
        (DECK.replace("EX 0 1 5 0 1 0", "EX 1 1 1 0 20 0 0"), "", "scattered field"),
        (DECK.replace("GW 1 9 -0.24", "GW 1 9 -2.5"), "", "longer than λ/4"),
        (DECK.replace("XQ\n", "XQ\nLD 4 1 5 5 50 0\n"), "", "model:9: the cards from here on"),
    ];
    for (deck, keys, phrase) in cases {
        probe(&reading(deck, keys), &POINTS, "E").exited(0, &[phrase]);
    }
}

#[test]
fn an_output_that_is_cut_or_damaged_is_refused() {
    let output = solved(DECK);
    let end = output.find(" EN ").unwrap();
    for cut in (400..end).step_by(193) {
        assert_refused(&reading(&output[..cut], ""), &["model:", "truncated"]);
    }
    let last_current = output.lines().rfind(|line| line.starts_with("     9    1")).unwrap();
    let cases = [
        (output.replace(last_current, ""), "8 of the 9 segments"),
        (output.replace(last_current, &last_current.replacen("0.2", "0.3", 1)), "not where"),
        (output.replace(last_current, &last_current.replace('.', ",")), "should be 10 numbers"),
        (solved(&DECK.replace("XQ", "PT -1\nXQ")), "PT card"),
        (solved(&DECK.replace("XQ", "PT 0 1 2 4\nXQ")), "PT card"),
        ("x,y,z\n1,2,3\n".into(), "neither the output of NEC-2 nor a deck"),
    ];
    for (file, phrase) in cases {
        assert_refused(&reading(file, ""), &[phrase]);
    }
}

#[test]
fn a_faulty_deck_is_refused() {
    let cases = [
        ("EN\n", "", "no EN card"),
        ("EX 0 1 5 0 1 0\n", "", "no EX card"),
        ("0.001", "radius", "model:4: `radius` is not a number"),
        ("-0.24 0 0.5 0.24 0 0.5 0.001", "-0,24 0 0 1", "model:4: `-0,24` may be one number or two"),
        ("GE 0", "SY r=0.001\nGE 0", "model:5: SY cards"),
        ("GE 0", "GS 1 1 0.9\nGE 0", "model:5: this GS card names tags"),
        ("EX 0 1 5", "EX 0 7 5", "NO SEGMENT HAS AN ITAG OF 7"),
    ];
    for (old, new, phrase) in cases {
        assert_refused(&reading(DECK.replace(old, new), ""), &[phrase]);
    }
    let folder = reading(DECK, "");
    let without_nec2c = folder.command("probe scene.toml 1,1,1").env("PATH", folder.root()).output();
    Finished::from(without_nec2c.unwrap())
        .exited(2, &["not on the PATH", "apt install nec2c", "nec2c -i DECK -o OUTPUT"]);
}
