//! EZNEC's `.ez` files, against the decks that describe the same models.

use super::*;
use crate::support::assert_close;

const RECORDS: usize = 3;
const DECK: &str = "GW 1 21 0 -5.1 10 0 5.1 10 0.001\nGW 2 10 3 -5 10 3 5 10 0.001\nGE 1\nFR 0 1 0 0 14.1 0\n";
const FEED: &str = "EX 0 1 11 0 1.41421356 0";

/// An `.ez` file in the making. Record 0 is its header.
#[derive(Clone)]
struct Model(Vec<u8>);

impl Model {
    /// The two wires of [`DECK`], with 1 V RMS in the middle of the first.
    fn pair() -> Self {
        let model = Self(vec![0; 170 * (RECORDS + 3)]).short(0, 0, RECORDS as i16).short(0, 2, 1).reals(0, 5, &[14.1]);
        let model =
            model.bytes(0, 18, b"Two wires").short(0, 48, 2).short(0, 50, 1).bytes(0, 54, b"F").short(0, 63, 1304);
        let model = model.reals(1, 16, &[0.0, -5.1, 10.0, 0.0, 5.1, 10.0, 0.002]).short(1, 46, 21);
        let model = model.reals(2, 16, &[3.0, -5.0, 10.0, 3.0, 5.0, 10.0, 0.002]).short(2, 46, 10);
        model.place(1, 48, 1, 50.0).reals(1, 54, &[1.0, 0.0]).bytes(1, 62, b"V")
    }

    fn bytes(mut self, record: usize, at: usize, bytes: &[u8]) -> Self {
        self.0[170 * record + at..][..bytes.len()].copy_from_slice(bytes);
        self
    }

    fn short(self, record: usize, at: usize, value: i16) -> Self {
        self.bytes(record, at, &value.to_le_bytes())
    }

    fn reals(self, record: usize, at: usize, values: &[f32]) -> Self {
        self.bytes(record, at, &Vec::from_iter(values.iter().flat_map(|value| value.to_le_bytes())))
    }

    fn place(self, record: usize, at: usize, wire: i16, percent: f32) -> Self {
        self.short(record, at, wire).reals(record, at + 2, &[percent])
    }

    fn block(mut self, kind: u16, count: u32, values: &[f32]) -> Self {
        self.0.extend(kind.to_le_bytes().into_iter().chain((11 + 4 * values.len() as u32).to_le_bytes()).chain([0]));
        self.0.extend(count.to_le_bytes().into_iter().chain(values.iter().flat_map(|value| value.to_le_bytes())));
        self
    }

    /// One load of a `kind`, on the fourth segment of the first wire.
    fn load(self, kind: &[u8]) -> Self {
        self.short(0, 52, 1).bytes(0, 117, kind).place(1, 63, 1, 17.0)
    }

    /// One line from the feed, with its impedance, length and velocity factor.
    fn line(self, to: i16, numbers: [f32; 3]) -> Self {
        self.short(0, 120, 1).place(1, 125, 1, 50.0).place(1, 131, to, 50.0).reals(1, 137, &numbers)
    }

    fn soil(self, method: &[u8]) -> Self {
        self.bytes(0, 54, b"R").bytes(0, 123, method).reals(1, 0, &[0.005, 13.0])
    }

    fn with_everything() -> Self {
        let model = Self::pair().load(b"R").bytes(1, 150, b"T").reals(1, 151, &[1.5, 2e-6, 2e-11, 10.0]);
        let model =
            model.line(2, [-300.0, 4.0, 0.8]).soil(b"M").reals(0, 98, &[4e-8, 1.0]).short(0, 2, 2).short(0, 55, 16);
        let model = model.reals(0, 57, &[0.002]).reals(2, 0, &[5.0, 81.0, 12.0, -2.0]).bytes(1, 62, b"J");
        model.block(12, 2, &[3.5, 0.001, 0.01, 1.0, 0.0, 0.0]).block(14, 1, &[0.0, 0.0])
    }

    fn folder(&self) -> Folder {
        let folder = Folder::new();
        folder.write("model.ez", &self.0);
        folder
    }
}

#[test]
fn a_model_is_the_deck_that_describes_it() {
    let (pair, omega) = (Model::pair, TAU * 14.1e6);
    let coil = Complex64::new(1.5 * (14.1_f64 / 10.0).sqrt(), omega * 2e-6);
    let trap = (coil.inv() + J * omega * 2e-11).inv();
    let stub = |admittance: f64| format!("NT 1 11 2 1 0 {admittance} 0 0 1e9 0");
    let cases = [
        (pair(), String::new()),
        (pair().reals(1, 54, &[2.0, 90.0]), "XQ\nFR 0 1 0 0 14.1 0\nEX 0 1 11 0 0 2.82842712".into()),
        (pair().load(b"Z").reals(1, 69, &[20.0, -90.0]), "LD 4 1 4 4 20 -90".into()),
        (pair().load(b"R").bytes(1, 150, b"S").reals(1, 151, &[5.0, 2e-6, 2e-10]), "LD 0 1 4 4 5 2e-6 2e-10".into()),
        (pair().load(b"R").bytes(1, 150, b"P").reals(1, 151, &[900.0, 2e-6, 0.0]), "LD 1 1 4 4 900 2e-6".into()),
        (
            pair().load(b"R").bytes(1, 150, b"T").reals(1, 151, &[1.5, 2e-6, 2e-11, 10.0]),
            format!("LD 4 1 4 4 {} {}", trap.re, trap.im),
        ),
        (pair().load(b"L").reals(1, 77, &[5.0, 2e-6]).reals(1, 101, &[1.0]), "LD 0 1 4 4 5 2e-6".into()),
        (
            pair().load(b" ").bytes(0, 80, b"S").reals(1, 77, &[1.0]).reals(1, 105, &[2e-10]),
            "LD 0 1 4 4 0 0 2e-10".into(),
        ),
        (pair().load(b"Z").place(1, 63, 1, 50.0).reals(1, 69, &[0.0, 100.0]).bytes(1, 149, b"P"), stub(-0.01)),
        (pair().line(2, [-300.0, 4.0, 0.8]), "TL 1 11 2 5 -300 5".into()),
        (pair().line(2, [300.0, 0.0, 1.0]), "TL 1 11 2 5 300 0".into()),
        (pair().line(-1, [100.0, -45.0, 0.66]), stub(-0.01)),
        (pair().line(-2, [100.0, -45.0, 0.66]), stub(0.01)),
        (pair().reals(0, 98, &[1e-7, 50.0]), "LD 5 0 0 0 1e7 50".into()),
        (pair().block(11, 0, &[]).block(12, 2, &[3.5, 0.001, 0.0, 1.0, 0.0, 0.0]), "IS 0 1 0 0 3.5 0 0.002".into()),
        (pair().bytes(0, 54, b"P"), "GN 1".into()),
        (pair().soil(b"H"), "GN 2 0 0 0 13 0.005".into()),
        (pair().soil(b"M"), "GN 3 0 0 0 13 0.005".into()),
        (
            pair().soil(b"H").short(0, 2, 2).bytes(0, 4, b"X").reals(2, 0, &[5.0, 81.0, 12.0, -2.0]),
            "GN 2 0 0 0 13 0.005 81 5 12 2\nRP 2".into(),
        ),
    ];
    for (model, cards) in cases {
        let folder = model.folder();
        folder.write("model.nec", format!("{DECK}{}\n{cards}", if cards.contains("EX") { "" } else { FEED }));
        let [got, want] = ["ez", "nec"].map(|ending| {
            folder
                .hertzian(&format!("radiation model.{ending} --json --set formulation=nec2"))
                .succeeded()
                .json()
                .remove(0)
        });
        for key in ["impedance", "voltage"] {
            assert_close(complex(&got["ports"][0][key]), complex(&want["ports"][0][key]), 1e-6);
        }
        assert_close(real(&got["gain_dbi"]), real(&want["gain_dbi"]), 1e-5);
    }
}

#[test]
fn a_split_source_is_one_port_across_its_node() {
    let folder = deck(&format!("{DECK}EX 0 2 5 0 1\nEX 0 2 6 0 1"));
    let want = complex(&folder.hertzian("radiation deck.nec --json").json()[0]["ports"][0]["split_impedance"]);
    let whole = Model::pair().place(1, 48, 2, 50.0);
    let halves = whole.clone().short(0, 48, 3).reals(2, 32, &[0.0]).short(2, 46, 5).place(1, 48, 2, 100.0);
    let halves = halves.reals(3, 16, &[3.0, 5.0, 10.0, 3.0, 0.0, 10.0, 0.002]).short(3, 46, 5);
    for (model, kind) in [(&whole, b"W"), (&whole, b"J"), (&halves, b"W")] {
        let ports = impedances(&model.clone().bytes(1, 62, kind).folder(), "model.ez").0;
        assert_eq!(ports.len(), 1);
        assert_close(ports[0], want, 1e-6);
    }
    let linked = whole.bytes(1, 62, b"W").line(2, [300.0, 0.0, 1.0]).folder();
    let twin = deck(&format!("{DECK}TL 1 11 2 5 300 0\nEX 0 2 5 0 1\nEX 0 2 6 0 1"));
    let [got, want] = [(&linked, "model.ez"), (&twin, "deck.nec")].map(|(folder, name)| impedances(folder, name).0);
    (0..2).for_each(|half| assert_close(got[half], want[half], 1e-6));
}

#[test]
fn a_line_s_loss_is_read_with_a_warning_and_converts() {
    let folder = Model::pair().line(2, [300.0, 4.0, 0.8]).block(14, 1, &[6.0, 10.0]).folder();
    let (got, warnings) = impedances(&folder, "model.ez");
    assert!(warnings.contains("line 1 is read as 6 dB/100 ft at 10 MHz"), "{warnings}");
    folder.hertzian("convert model.ez -o scene.toml").succeeded();
    assert_close(impedances(&folder, "scene.toml").0[0], got[0], 1e-9);
    let typed = "--set line.0.length=4 --set line.0.velocity_factor=0.8 --set line.0.loss=6dB/100ft \
                 --set line.0.loss_frequency=10MHz";
    assert_close(impedances(&folder, &format!("scene.toml {typed}")).0[0], got[0], 1e-9);
}

#[test]
fn what_is_not_modelled_or_is_damaged_is_refused_by_name() {
    let pair = Model::pair;
    let cases = [
        (pair().short(0, 152, 1), "a transformer"),
        (pair().short(0, 156, 1), "an L network"),
        (pair().line(2, [50.0, 4.0, 1.0]).block(14, 1, &[-0.1, 14.0]), "a line's loss is negative"),
        (pair().soil(b"H").short(0, 2, 3), "more than two ground media"),
        (pair().short(0, 50, 0), "no source"),
        (pair().place(1, 48, 7, 50.0), "source 1 is 50% along wire 7"),
        (pair().short(2, 46, 0), "wire 2 has no segments"),
        (pair().reals(2, 40, &[f32::NAN]), "not finite"),
        (pair().bytes(0, 124, &[0xff; 4]), "it has 5 of its 4294967295 records"),
        (pair().bytes(0, 128, &[0xff; 4]), "it counts 4294967295 wires"),
        (pair().block(12, u32::MAX, &[]), "longer than its block"),
        (Model(pair().0[..400].into()), "it has 1 of its 3 records"),
        (Model(b"\x00\x01\x80binary".into()), "does not start with EZNEC's header"),
    ];
    for (model, phrase) in cases {
        model.folder().hertzian("radiation model.ez").exited(2, &["model.ez: ", phrase, "help: "]);
    }
}

#[test]
fn a_model_opens_under_any_name_and_converts_to_the_same_antenna() {
    let model = Model::with_everything();
    assert!(model.0 == include_bytes!("../../fuzz/everything.ez"), "the fuzzer's seed is this model");
    let folder = model.folder();
    folder.write("named", folder.read("model.ez"));
    folder.write("site.toml", "[[nec]]\nfile = 'named'");
    folder.hertzian("convert model.ez -o scene.toml").exited(0, &["a load's loss is kept at the scene's frequency"]);
    assert!(folder.read("scene.toml").starts_with(b"# Two wires\n"));
    let want = impedances(&folder, "model.ez").0[0];
    ["named", "site.toml", "scene.toml"]
        .iter()
        .for_each(|name| assert_close(impedances(&folder, name).0[0], want, 1e-9));
}
