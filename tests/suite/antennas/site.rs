//! Models that are turned and moved, alone and together on one site.

use super::nec::{nec2c, rows};
use super::*;
use crate::support::assert_close;
use hertzian::{Antenna, Nec};

const WIRE: &str = "GW 1 11 0 -0.24 0 0 0.24 0 0.001\n";
const RUN: &str = "FR 0 1 0 0 299.792458 0\nXQ\nEN\n";
const MMANA: &str = "A dipole\n*\n299.792458\n*\n1\n0, -0.24, 0, 0, 0.24, 0, 0.001, -1\n*\n1, 1\nw1c, 0, 3\n*\n0, 1\n*\n\
                     800, 80, 2.0, 1\n*\n0, 0, 0, 50, 120, 60, 0\n";

fn model(file: &str, keys: &str) -> String {
    format!("[[nec]]\nfile = '{file}'\n{keys}\n")
}

/// A scene with a dipole as `deck.nec`, `deck.out` and `wire.maa`.
fn site(keys: &str) -> Folder {
    let folder = scene(keys);
    nec2c(&folder, &format!("CE\n{WIRE}GE 0\nEX 0 1 6 0 1 0\n{RUN}"));
    folder.write("wire.maa", MMANA);
    folder
}

#[test]
fn placed_decks_are_coupled_as_in_one_deck() {
    let models = model("deck.nec", "translate = [0, 0, 0.5]")
        + &model("deck.nec", "rotate = [20, 0, 30]\ntranslate = [0.3, 0.1, 0.6]");
    let folder = site(&format!("ground = 'pec'\n{models}[[impedance]]\nfile = 'site.s2p'"));
    let cards = "GM 0 0 0 0 0 0 0 0.5 0\nGW 2 11 0 -0.24 0 0 0.24 0 0.001\nGM 0 0 20 0 30 0.3 0.1 0.6 2\nGE 1\nGN 1\n";
    let output = nec2c(&Folder::new(), &format!("CE\n{WIRE}{cards}EX 0 1 6 0 1 0\nEX 0 2 6 0 1 0\n{RUN}"));
    folder.hertzian("run scene.toml --backend cpu").succeeded();
    folder.hertzian("convert scene.toml -o site.nec").succeeded();
    for name in ["scene.toml", "site.nec"] {
        let (got, want) = (impedances(&folder, name).0, rows(&output, "ANTENNA INPUT PARAMETERS"));
        (0..2).for_each(|port| assert_close(got[port], Complex64::new(want[port][6], want[port][7]), 2e-3));
    }
}

#[test]
fn decks_that_are_not_placed_stay_apart() {
    let folder = site(&(model("deck.nec", "") + &model("other.nec", "")));
    folder.write("other.nec", format!("CE\n{WIRE}GM 0 0 0 0 0 0.2 0 0 0\nGE 0\nEX 0 1 6 0 1 0\n{RUN}"));
    let alone = impedances(&folder, "deck.nec").0[0];
    assert_close(impedances(&folder, "scene.toml").0[0], alone, 1e-9);
    assert!((impedances(&folder, "scene.toml --set nec.1.translate.x=0").0[0] - alone).norm() > 30.0);
}

#[test]
fn the_field_of_each_kind_of_model_turns_and_moves_with_it() {
    for file in ["deck.nec", "deck.out", "wire.maa", "lit.nec", "near.nec"] {
        let folder = site(&model(file, ""));
        folder.write("lit.nec", format!("CE\n{WIRE}GE 0\nEX 1 1 1 0 60 20 70\n{RUN}"));
        folder.write("near.nec", format!("CE\n{WIRE}GE 0\nEX 4 0 0 0 0.5 0.1 0 20 70 1\n{RUN}"));
        let [x, y, z] = fields_with_flags(&folder, &[[0.1, 0.2, 0.3]], "").0[0][0];
        // A quarter turn about x and then about z takes x to y, y to z, and z to x.
        let [from_y, from_z, from_x] = spherical(f64::from(file == "lit.nec"), 60.0, 20.0);
        // A plane wave keeps its phase at the origin, so it reaches the moved model earlier.
        let lead = Complex64::cis(K * (from_x + 2.0 * from_y + 3.0 * from_z));
        let flags = "--set nec.0.rotate=[90,0,90] --set nec.0.translate=[1,2,3]";
        assert_near(
            &fields_with_flags(&folder, &[[1.3, 2.1, 3.2]], flags).0[0][0],
            &[z, x, y].map(|part| part * lead),
            1e-6,
        );
    }
}

#[test]
fn ports_keep_the_order_of_their_models() {
    let at = |file: &str, x: f64| model(file, &format!("translate = [{x}, 0, 0]"));
    let folder = site(&(at("strong.nec", 0.0) + &at("wire.maa", 1.0) + &at("deck.nec", 2.0) + &at("wire.maa", 3.0)));
    folder.write("strong.nec", format!("CE\n{WIRE}GE 0\nEX 0 1 6 0 7 0\n{RUN}"));
    let ports = figures(&folder, "")["ports"].take();
    let voltages = Vec::from_iter(ports.as_array().unwrap().iter().map(|port| complex(&port["voltage"]).re));
    assert_eq!(voltages, [7.0, 3.0, 1.0, 3.0]);
}

#[test]
fn a_current_source_on_a_remote_wire_stays_one_on_a_wide_site() {
    let folder = site(&(model("fed.nec", "") + &model("fed.nec", "translate = [0, 500, 0]")));
    let cards = "GW 9 1 0 0 100 0.001 0 100 1e-5\nGE 0\nNT 9 1 1 6 0 0 0 1\nEX 0 9 1 0 0 1\n";
    folder.write("fed.nec", format!("CE\n{WIRE}{cards}{RUN}"));
    let (got, want) = (impedances(&folder, "scene.toml").0, impedances(&folder, "deck.nec").0[0]);
    (0..2).for_each(|port| assert_close(got[port], want, 1e-4));
}

#[test]
fn a_model_is_turned_before_it_is_moved_in_whichever_order_it_is_told() {
    let nec = Nec::load(site("").path("deck.nec")).unwrap();
    let (angles, offset) = ([90.0, 0.0, 0.0], [0.0, 0.0, 0.3]);
    let folder = site(&format!(
        "ground = 'pec'\n{}",
        model("deck.nec", &format!("rotate = {angles:?}\ntranslate = {offset:?}"))
    ));
    for placed in [nec.clone().rotate(angles).translate(offset), nec.clone().translate(offset).rotate(angles)] {
        let solution = Antenna::new(placed).ground(hertzian::Ground::Perfect).excite(LIGHT).unwrap();
        assert_close(solution.ports()[0].impedance, impedances(&folder, "scene.toml").0[0], 1e-9);
    }
    assert!(Antenna::new(nec.rotate([f64::NAN; 3])).excite(LIGHT).unwrap_err().to_string().contains("no number"));
}

#[test]
fn messages_name_the_model_and_what_its_place_changes() {
    let (raised, turned) = ("translate = [0, 0, 1]", "rotate = [0, 0, 90]");
    let cases = [
        (
            format!("ground = 'pec'\n{}{}", model("deck.nec", raised), model("deck.nec", "translate = [5, 0, -1]")),
            2,
            "deck.nec:2: wire 1 (deck.nec at [5, 0, -1] m) reaches below the ground",
        ),
        (
            model("wire.maa", "") + &model("wire.maa", "translate = [0.0015, 0, 0]"),
            0,
            "wire 1 (wire.maa at [0.0015, 0, 0] m) touches",
        ),
        (model("deck.nec", "translate = [1e200, 0, 0]"), 2, "is moved too far"),
        (model("mast.out", raised), 2, "do not hold once it is tilted or raised"),
        (model("mast.out", "rotate = [10, 0, 0]"), 2, "do not hold once it is tilted or raised"),
        (model("mast.out", turned) + &model("mast.nec", "translate = [2, 0, 0]"), 0, "keeps its printed currents"),
        (model("mast.nec", raised), 0, "stood on the ground, and no longer do"),
        (model("screen.nec", "translate = [2, 0, 0]"), 0, "without its radial screen"),
        (model("lit.nec", raised) + &model("lit.nec", turned), 2, "different incident fields"),
    ];
    let (folder, other) = (site(""), Folder::new());
    let mast = format!("CE\nGW 1 9 0 0 0 0 0 0.24 0.001\nGE 1\nGN 1\nEX 0 1 1 0 1 0\n{RUN}");
    folder.write("mast.out", nec2c(&other, &mast));
    folder.write("screen.nec", mast.replace("GN 1", "GN 0 16 0 0 13 0.005 1 0.001"));
    folder.write("mast.nec", mast);
    folder.write("lit.nec", format!("CE\n{WIRE}GE 0\nEX 1 1 1 0 60 20 70\n{RUN}"));
    for (keys, code, phrase) in cases {
        folder.write("scene.toml", format!("wavelength = 1\n{keys}"));
        folder.hertzian("radiation scene.toml").exited(code, &[phrase]);
    }
}
