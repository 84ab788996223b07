//! A NEC file in the place of a scene.

use super::nec::nec2c;
use super::*;
use crate::support::assert_close;

const BAND: &str = "CE\nGW 1 11 0.5 -0.24 0.3 0.5 0.24 0.3 0.001\nGE 0\nEX 0 1 6 0 1 0\nFR 0 3 0 0 280 15\nXQ\nEN\n";

fn frequencies(finished: Finished) -> Vec<f64> {
    finished.succeeded().json().iter().map(|line| real(&line["frequency"])).collect()
}

#[test]
fn radiation_and_probe_go_through_its_frequencies_unless_one_is_set() {
    let folder = Folder::new();
    nec2c(&folder, BAND);
    folder.write("no-ending", BAND);
    for file in ["deck.nec", "deck.out", "no-ending"] {
        assert_eq!(frequencies(folder.hertzian(&format!("radiation {file} --json"))), [280e6, 295e6, 310e6]);
        assert_eq!(frequencies(folder.hertzian(&format!("radiation {file} --json --set frequency=310MHz"))), [310e6]);
        assert_eq!(folder.hertzian(&format!("probe {file} 1,1,1 --json")).succeeded().json().len(), 3);
    }
    assert_close(impedances(&folder, "deck.out").0[0], impedances(&folder, "deck.nec").0[0], 1e-3);
    assert_eq!(frequencies(folder.hertzian("radiation deck.nec --json --set sweep.frequency=[1e8,2e8]")), [1e8, 2e8]);
    assert_eq!(frequencies(folder.hertzian("radiation deck.nec --json --set wavelength=1")), [LIGHT]);
    let piped =
        folder.command("radiation - --json").stdin(std::fs::File::open(folder.path("deck.nec")).unwrap()).output();
    assert_eq!(frequencies(piped.unwrap().into()).len(), 3);
    folder.hertzian("radiation deck.nec --set power=-1").exited(2, &["--set power=-1"]);
}

#[test]
fn the_scene_s_ground_and_medium_are_those_that_a_deck_is_solved_in() {
    let over_ground = impedances(&deck(&BAND.replace("GE 0", "GE 1\nGN 1")), "deck.nec");
    assert_eq!(impedances(&deck(BAND), "deck.nec --set ground=pec"), over_ground);
    let in_glass = impedances(&deck(BAND), "deck.nec --set frequency=140MHz --set medium.permittivity=4").0[0];
    assert_close(2.0 * in_glass, impedances(&deck(BAND), "deck.nec").0[0], 1e-8);
}

#[test]
fn input_power_scales_a_map_to_what_goes_in() {
    let folder = deck(
        "GA 1 24 0.5 0 360 0.01\nGE 0\nLD 5 0 0 0 5.8e7\nLD 0 1 13 13 0.05 0 2e-10\nEX 0 1 1 0 1 0\nFR 0 1 0 0 7.1 0",
    );
    let line =
        folder.hertzian("probe deck.nec 3,0,0 -q E_rms --json --set input_power=100W").succeeded().json().remove(0);
    assert_close(real(&line["E_rms"]), 11.06, 1e-3);
    let figures = folder.hertzian("radiation deck.nec --json --set input_power=100W").succeeded().json().remove(0);
    let port = |key: &str| complex(&figures["ports"][0][key]);
    assert_close(real(&figures["input_power"]), 100.0, 1e-9);
    assert_close(0.5 * (port("voltage") * port("current").conj()).re, 100.0, 1e-9);
    assert_close(real(&figures["efficiency"]), 0.0678, 1e-3);
    assert_close(real(&figures["power_balance"]), 1.0, 1e-3);
    assert_close(real(&figures["gain_dbi"]), real(&figures["directivity_dbi"]) + 10.0 * 0.0678_f64.log10(), 1e-3);
}

#[test]
fn run_draws_maps_through_the_feed_that_frame_the_antenna_and_not_its_helper() {
    let helper = "GW 2 1 0 0 900 0.001 0 900 0.0001\nGE 0\nNT 2 1 1 6 0 0 0 1 0 0\nEX 0 2 1 0 0 1";
    let folder = deck(&BAND.replace("GE 0\nEX 0 1 6 0 1 0", helper));
    let line = folder.hertzian("run deck.nec -o out --json --backend cpu").succeeded().json().remove(0);
    let names = [
        "xy.png",
        "xz.png",
        "yz.png",
        "pattern.png",
        "azimuth.png",
        "elevation.png",
        "currents.png",
        "impedance.png",
        "impedance.csv",
        "impedance.s1p",
    ];
    assert_eq!(line["files"], Value::from_iter(names.map(|name| format!("out/deck_{name}"))));
    folder.python(
        "import json, tomllib\nfrom PIL import Image\n\
         about = Image.open('out/deck_yz.png').text\n\
         scene, axes = tomllib.loads(about['scene']), json.loads(about['axes'])\n\
         assert about['quantity'] == 'E_rms' and scene['frequency'] == 295e6, about\n\
         assert [image['slice'] for image in scene['image']] == [{'z': 0.3}, {'y': 0}, {'x': 0.5}], scene\n\
         assert -0.6 < axes['y'][0] < -0.3 and 0.3 < axes['y'][1] < 0.6 and 0 < axes['z'][0] < 0.3 < axes['z'][1] < 0.6, axes",
    );
    assert_eq!(folder.hertzian("check deck.nec -o out --json").succeeded().json()[0]["complete"], true);
    folder.write("deck.nec", BAND);
    assert_eq!(folder.hertzian("check deck.nec -o out --json").succeeded().json()[0]["complete"], false);
}

#[test]
fn of_several_solutions_the_first_is_taken_with_a_warning() {
    let folder = deck(&BAND.replace("XQ\n", "XQ\nLD 4 1 6 6 10 0\nXQ\n"));
    let ((first, warning), second) =
        (impedances(&folder, "deck.nec"), impedances(&folder, "deck.nec --set nec.0.solution=1"));
    assert!(warning.contains("several solutions") && second.1.is_empty(), "{warning}");
    assert_close(second.0[0] - first[0], 10.0, 1e-6);
    // The first of these waves induces nothing, so it has no pattern.
    let waves = deck(&BAND.replace("EX 0 1 6 0 1 0", "EX 1 1 3 0 0 0 0 0 45"));
    waves.hertzian("run deck.nec --backend cpu --set image=[]").exited(0, &["this is number 1"]);
}
