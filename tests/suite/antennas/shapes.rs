//! Curved, tapered and copied conductors, against closed forms and the decks that describe the same wires.

use super::hard_cases::case;
use super::nec::{nec2c, rows};
use super::*;
use crate::support::assert_close;
use hertzian::{Antenna, Conductor, Copies, Helix, Port};

const NEC2: &str = "--set formulation=nec2";

fn conductor(keys: &str) -> String {
    let radius = if keys.lines().any(|line| line.starts_with("radius")) { "" } else { "radius = 0.001" };
    format!("[[conductor]]\n{keys}\n{radius}\n")
}

fn port(position: Point) -> String {
    format!("[[port]]\nposition = {position:?}\n")
}

/// The first impedance. There must be no warning.
#[track_caller]
fn impedance(folder: &Folder, arguments: &str) -> Complex64 {
    let (ports, warnings) = impedances(folder, arguments);
    assert!(!warnings.contains("warning"), "{warnings}");
    ports[0]
}

#[track_caller]
fn of_scene(keys: &str, flags: &str) -> Complex64 {
    impedance(&scene(keys), &format!("scene.toml {flags}"))
}

/// What nec2c gives for `cards` at a wavelength of 1 m.
fn of_nec2c(cards: &str) -> Complex64 {
    let output = nec2c(&Folder::new(), &format!("CE\n{cards}\nFR 0 1 0 0 299.8 0\nXQ\nEN\n"));
    let row = &rows(&output, "ANTENNA INPUT PARAMETERS")[0];
    Complex64::new(row[6], row[7])
}

#[test]
fn a_small_ring_has_the_textbook_s_resistance_and_inductance() {
    let (size, radius) = (5e-4_f64, 5e-6);
    let ring = conductor(&format!("ring = {{ radius = {size} }}\nradius = {radius}")) + &port([size, 0.0, 0.0]);
    let want = [ETA * TAU / 12.0 * (K * size).powi(4), ETA * K * size * ((8.0 * size / radius).ln() - 2.0)];
    for (flags, tolerance) in [("", 0.004), ("--set conductor.0.segments=288", 0.001), ("--converge", 0.001)] {
        let got = of_scene(&ring, flags);
        assert_close(got.re, want[0], tolerance);
        assert_close(got.im, want[1], tolerance);
    }
}

#[test]
fn a_port_may_stand_anywhere_on_a_ring() {
    let ring = conductor("ring = { radius = 0.17 }\nradius = 1e-4");
    let at = |phi: f64, flags: &str| of_scene(&(ring.clone() + &port(spherical(0.17, 90.0, phi))), flags);
    for (flags, tolerance) in [("", 3e-3), (NEC2, 1e-4), ("--set formulation=nec2 --set conductor.0.segments=9", 0.02)]
    {
        let first = at(0.0, flags);
        [5.0, 123.4, 359.0].into_iter().for_each(|phi| assert_close(at(phi, flags), first, tolerance));
    }
    let want = of_nec2c("GA 1 40 0.17 0 360 1e-4\nGE 0\nEX 0 1 1 0 1 0");
    assert_close(at(77.0, "--set formulation=nec2 --set conductor.0.segments=40"), want, 1e-3);
    assert_close(at(77.0, ""), at(77.0, "--set conductor.0.segments=288"), 0.01);
}

#[test]
fn wires_are_joined_to_a_curve_between_its_corners() {
    let [here, there] = [27.5, 207.5].map(|phi| spherical(0.2, 90.0, phi).map(|x| (x * 1e5).round() / 1e5));
    let ring = conductor("ring = { radius = 0.2 }\nradius = 1e-4");
    let spoke = |from: Point, to: Point| conductor(&format!("from = {from:?}\nto = {to:?}\nradius = 1e-4"));
    let feed = port([0.0; 3]);
    for flags in ["", NEC2] {
        let wheel = |from, to| {
            impedances(&scene(&format!("{ring}{}{feed}", spoke(from, to))), &format!("scene.toml {flags}")).0[0]
        };
        assert_close(wheel(here, there), wheel([0.2, 0.0, 0.0], [-0.2, 0.0, 0.0]), 3e-3);
    }
    // Two rings cross where neither has a corner of its own, unless both are turned back.
    let cage = |turn: f64| {
        let rings = format!(
            "ring = {{ radius = 0.2 }}\nradius = 1e-4\nrotate = [0, 0, {turn}]\ncopies = {{ count = 2, rotate = [90, 0, 0] }}"
        );
        of_scene(&(conductor(&rings) + &port([0.0, 0.2, 0.0])), "")
    };
    assert_close(cage(2.5), cage(0.0), 1e-3);
}

#[test]
fn the_example_helix_is_its_deck_and_has_its_hand() {
    let folder = case("helix.nec");
    folder.write("scene.toml", hertzian::Example::named("helix").unwrap().text);
    let want = impedance(&folder, "helix.nec --set formulation=galerkin");
    assert_close(impedance(&folder, "scene.toml --set conductor.0.nec_segments=96"), want, 1e-3);
    assert_close(impedance(&folder, "scene.toml"), want, 0.01);
    // In a right-handed wave that travels up, E_y lags E_x.
    for (flags, lead) in [("", -1.0), ("--set conductor.0.helix.left_handed=true", 1.0)] {
        let [x, y, _] = fields_with_flags(&folder, &[[0.0, 0.0, 100.0]], flags).0[0][0];
        assert_close(y / x, J * lead, 0.2);
    }
}

#[test]
fn arcs_spirals_and_cones_are_nec2c_s() {
    let middle = |a: Point, b: Point| std::array::from_fn(|i| a[i].midpoint(b[i]));
    let on_cone = |side: f64| {
        let [x, y, _] = spherical(0.05 + 0.05 * side / 40.0, 90.0, 18.0 * side);
        [x, y, 0.2 * side / 40.0]
    };
    let cases = [
        ("arc = { radius = 0.2, from = 160, to = 20 }\nsegments = 15", [0.0, 0.2, 0.0], "GA 1 15 0.2 20 160 0.001", 8),
        (
            "helix = { radius = 0.05, end_radius = 0.1, turns = 2, pitch = 0.1 }\nsegments = 40",
            middle(on_cone(20.0), on_cone(21.0)),
            "GH 1 40 0.1 0.2 0.05 0.05 0.1 0.1 0.001",
            21,
        ),
        (
            "from = [0, 0, -0.25]\nto = [0, 0, 0.25]\nradius = 0.000995\nend_radius = 0.001105\nsegments = 11",
            [0.0; 3],
            "GW 1 11 0 0 -0.25 0 0 0.25 0\nGC 0 0 1 0.001 0.0011",
            6,
        ),
    ];
    for (keys, feed, cards, segment) in cases {
        let got = of_scene(&(conductor(keys) + &port(feed)), NEC2);
        assert_close(got, of_nec2c(&format!("{cards}\nGE 0\nEX 0 1 {segment} 0 1 0")), 1e-3);
    }
}

#[test]
fn a_logarithmic_spiral_grows_by_one_factor_in_each_turn() {
    let spiral = |is_logarithmic: bool| {
        let helix = Helix::new(0.01, 2.0, 0.0).end_radius(0.16).logarithmic(is_logarithmic);
        Antenna::new(Conductor::helix(helix, 1e-4)).with(Port::at([0.04, 0.0, 0.0])).excite(3e8)
    };
    assert!(spiral(true).unwrap().ports()[0].impedance.re > 0.0);
    assert!(spiral(false).unwrap_err().to_string().contains("no conductor passes through"));
}

#[test]
fn a_cone_converges_and_may_be_mirrored() {
    let cone =
        conductor("from = [0, 0, -0.23]\nto = [0, 0, 0.23]\nend_radius = 0.008\nsymmetric = true") + &port([0.0; 3]);
    let halves = conductor(
        "from = [0, 0, 0]\nto = [0, 0, 0.23]\nend_radius = 0.008\ncopies = { count = 2, rotate = [180, 0, 0] }",
    );
    let gap = "--set port.0.gap=0.01";
    let got = of_scene(&cone, gap);
    assert_close(got, of_scene(&(halves + &port([0.0; 3])), gap), 2e-3);
    assert_close(got, of_scene(&cone, &format!("{gap} --set conductor.0.segments=400")), 0.01);
}

#[test]
fn a_tapered_yagi_is_its_deck() {
    let element = |x: f64, half: f64| {
        let tubes = "radius = 0.008\nsymmetric = true\ntubes = [[1.8, 0.0125], [1.2, 0.011], [0.9, 0.0095]]";
        conductor(&format!("from = [{x}, -{half}, 0]\nto = [{x}, {half}, 0]\n{tubes}"))
    };
    let (folder, elements) =
        (case("tapered-yagi.nec"), element(-2.4, 5.42) + &element(0.0, 5.16) + &element(2.4, 4.89));
    folder.write("scene.toml", format!("frequency = 14.35e6\n{elements}{}gap = {}", port([0.0; 3]), 3.6 / 13.0));
    assert_close(impedance(&folder, "scene.toml"), impedance(&folder, "tapered-yagi.nec"), 3e-3);
}

#[test]
fn insulation_follows_the_tubes_of_a_mast() {
    let (coat, feed) = ("insulation = { thickness = 0.002, permittivity = 4 }", port([0.0, 0.0, 0.02]));
    let wire = |from: f64, to: f64, keys: &str| conductor(&format!("from = [0, 0, {from}]\nto = [0, 0, {to}]\n{keys}"));
    let mast = |wires: String| of_scene(&format!("ground = 'pec'\n{wires}{feed}"), "");
    let got = mast(wire(0.0, 0.24, &format!("tubes = [[0.1, 0.003]]\n{coat}")));
    assert_close(got, mast(wire(0.0, 0.1, &format!("radius = 0.003\n{coat}")) + &wire(0.1, 0.24, coat)), 1e-6);
    assert!(got.im > mast(wire(0.0, 0.24, "tubes = [[0.1, 0.003]]")).im + 10.0);
}

#[test]
fn copies_are_those_of_a_deck() {
    let mast = conductor("from = [1, 2, 0]\nto = [1, 2, 0.25]\nsegments = 10") + &port([1.0, 2.0, 0.0125]);
    let radials = conductor(
        "from = [0, 0, 0]\nto = [0.25, 0, 0]\nsegments = 10\nrotate = [0, 30, 10]\ntranslate = [1, 2, 0]\n\
         copies = [{ count = 4, rotate = [0, 0, 90], about = [1, 2, 0] }, { count = 2, translate = [0.1, 0, -0.4] }]",
    );
    let cards = "GW 1 10 0 0 0 0.25 0 0 0.001\nGM 0 0 0 30 10 0 0 0 0\nGR 1 4\nGM 4 1 0 0 0 0.1 0 -0.4 0\n\
                 GW 9 10 0 0 0 0 0 0.25 0.001\nGE 0\nEX 0 9 1 0 1 0";
    assert_close(of_scene(&(mast + &radials), NEC2), of_nec2c(cards), 1e-3);
}

#[test]
fn a_scene_of_shapes_converts_to_a_deck_with_its_impedance() {
    let rings = conductor("ring = { radius = 0.16 }\ncopies = { count = 2, translate = [0, 0, 0.2] }");
    let line = "[[line]]\nfrom = [0.16, 0, 0]\nto = [0.16, 0, 0.2]\nimpedance = 300\n";
    let folder = scene(&(rings + &port([0.16, 0.0, 0.0]) + line));
    folder.hertzian("convert scene.toml -o deck.nec").succeeded();
    let [got, want] = ["deck.nec", "scene.toml"].map(|name| impedance(&folder, &format!("{name} {NEC2}")));
    assert_close(got, want, 1e-5);
}

#[test]
fn bad_shapes_are_refused_with_their_line() {
    let straight = "from = [0, 0, -0.2]\nto = [0, 0, 0.2]\n";
    for (keys, phrase) in [
        ("helix = { radius = 0.1, turns = 3, pitch = 0.0015 }".into(), "turns of this curve overlap"),
        ("helix = { radius = 0.1, turns = 1e12, pitch = 0.01 }".into(), "the limit is"),
        ("helix = { radius = 0.1, turns = 5e4, pitch = 0.01 }".into(), "the limit is"),
        ("helix = { radius = 0.1, turns = 3, pitch = 0.01 }\nsegments = 8".into(), "fewer than 3 segments"),
        ("helix = { radius = 0, end_radius = 1, turns = 3, pitch = 0, logarithmic = true }".into(), "its axis"),
        ("arc = { radius = 0.1, to = 400 }".into(), "at most 360°"),
        ("arc = { radius = 0.1, to = 0 }".into(), "two different angles"),
        ("ring = { radius = 0.0005 }".into(), "no wider than its wire"),
        ("ring = { radius = 0.1 }\ntubes = [[0.1, 0.002]]".into(), "on a curve"),
        ("ring = { radius = 0.1 }\ncopies = { count = 2, rotate = [0, 0, 33] }".into(), "copy 1 of this conductor"),
        (format!("{straight}copies = {{ count = 4, rotate = [90, 0, 0] }}"), "copy 2 of this conductor"),
        (format!("{straight}copies = [{{ count = 1e7 }}, {{ count = 1e7 }}]"), "the limit is"),
        (format!("{straight}copies = {{ count = 500, translate = [0.0015, 0, 0] }}"), "overlaps the original"),
        (format!("{straight}translate = [1e300, 0, 0]"), "moved too far"),
        (format!("{straight}tubes = [[0.3, 0.002]]\nsymmetric = true"), "half the conductor is only 0.2 m"),
        (format!("{straight}symmetric = true"), "needs a taper"),
    ] {
        assert_refused(&scene(&(conductor(&keys) + &port([0.0; 3]))), &["scene.toml:2", phrase, "help: "]);
    }
    let stack = conductor(&format!("{straight}copies = {{ count = 3, translate = [1, 0, 0] }}"));
    assert_refused(&scene(&(stack + &port([2.1, 0.0, 0.0]))), &["on copy 2 of conductor 0"]);

    let (nan, ring) = ([f64::NAN; 3], || Conductor::ring(0.1, 1e-3));
    let helices = [Helix::new(0.1, f64::NAN, 0.1), Helix::new(0.1, -2.0, -0.1), Helix::new(f64::NAN, 2.0, 0.1)];
    let others = [
        ring().rotate(nan),
        ring().end_radius(nan[0]),
        ring().copies(Copies::new(0)),
        ring().copies(Copies::new(2).about(nan)),
    ];
    for wire in helices.map(|helix| Conductor::helix(helix, 1e-3)).into_iter().chain(others) {
        let error = Antenna::new(wire).with(Port::at([0.1, 0.0, 0.0])).excite(3e8).unwrap_err();
        assert!(error.to_string().starts_with("source 0: "), "{error}");
    }
}
