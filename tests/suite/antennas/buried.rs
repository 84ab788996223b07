//! Sources and wires in a real ground. `buried.json` holds fields from an independent computation in NumPy, which
//! `buried_reference.py` checks.

use super::*;
use crate::support::assert_close;
use fastrand::Rng;

fn conductor(points: &[Point], radius: f64) -> String {
    format!("[[conductor]]\npoints = {points:?}\nradius = {radius}\n")
}

fn port(position: Point) -> String {
    format!("[[port]]\nposition = {position:?}\n")
}

/// The impedance of a scene's one port. There must be no warning.
#[track_caller]
fn impedance(scene: &str) -> Complex64 {
    let (ports, warnings) = impedances(&Folder::with_scene(scene), "scene.toml");
    assert_eq!(warnings, "", "{scene}");
    ports[0]
}

/// A mast of this `height` and `radius`, on a `count` of radials of 1 mm radius.
fn mast_on_radials([height, radius]: [f64; 2], count: usize, [length, depth]: [f64; 2]) -> String {
    let (mast, radial) = ([[0.0, 0.0, -depth], [0.0, 0.0, height]], [[0.0, 0.0, -depth], [length, 0.0, -depth]]);
    let copies = format!("copies = {{ count = {}, rotate = [0, 0, {}] }}\n", count, 360.0 / count as f64);
    conductor(&mast, radius) + &conductor(&radial, 0.001) + &copies
}

#[test]
fn a_buried_source_is_reciprocal_to_one_above() {
    let random = &mut Rng::with_seed(1);
    for case in serde_json::from_str::<Vec<Value>>(include_str!("buried.json")).unwrap() {
        let [frequency, permittivity, conductivity, position] =
            ["frequency", "eps_r", "sigma", "point"].map(|key| &case[key]);
        let reaction = |is_loop: bool, moment: Point, [e, h]: [Phasor; 2]| {
            let (field, factor) = if is_loop { (h, -J * TAU * real(frequency) * MU) } else { (e, 1.0.into()) };
            (0..3).map(|axis| factor * field[axis] * moment[axis]).sum::<Complex64>()
        };
        let of_upper = ["E", "H"].map(|field| [0, 1, 2].map(|axis| complex(&case[field][axis])));
        let (upper_moment, upper) =
            ([0, 1, 2].map(|axis| real(&case["moment"][axis])), [[0.0, 0.0, real(&case["height"])]]);
        for kind in ["dipole", "loop"] {
            let moment = [(); 3].map(|()| random.f64() - 0.5);
            let folder = Folder::with_scene(&format!(
                "frequency = {frequency}\nground = {{ permittivity = {permittivity}, conductivity = {conductivity} }}\n\
                 [[{kind}]]\nposition = {position}\nmoment = {moment:?}"
            ));
            let want = reaction(kind == "loop", moment, of_upper);
            for (got, tolerance) in [(fields(&folder, &upper), 1e-8), (fields_on(Backend::Cpu, &folder, &upper), 1e-4)]
            {
                assert_close(reaction(case["magnetic"] == true, upper_moment, got[0]), want, tolerance);
            }
        }
    }
}

/// NEC-4's figures are from table 4 of L. B. Cebik, "Modeling 160-Meter Vertical Arrays", part 1. From 16 radials on, that
/// table prints each gain one row too early: see `docs/accuracy.md`.
#[test]
fn masts_on_radials_agree_with_nec4_and_with_another_galerkin_solver() {
    for (count, resistance, reactance, gain) in
        [(4, 60.96, 20.42, -0.71), (8, 52.43, 15.94, -0.04), (32, 42.67, 10.46, 0.86)]
    {
        let wires = mast_on_radials([40.0, 0.0125], count, [40.96, 0.164]) + &port([0.0, 0.0, 0.082]);
        let figures = figures(&Folder::with_scene(&format!("frequency = 1.83e6\nground = 'average'\n{wires}")), "");
        let (got, dbi) = (complex(&figures["ports"][0]["impedance"]), real(&figures["gain_dbi"]));
        assert!((got.re - resistance).abs() < 1.0 && (got.im - reactance).abs() < 3.0, "{count}: {got}");
        assert!((dbi - gain).abs() < 0.05, "{count}: {dbi}");
        assert_close(real(&figures["power"]) + real(&figures["ground_power"]), real(&figures["input_power"]), 1e-9);
    }
    let wires = mast_on_radials([10.3, 0.001], 8, [10.0, 0.05]) + &port([0.0, 0.0, 0.2]);
    assert_close(
        impedance(&format!("frequency = 7.1e6\nground = 'average'\n{wires}")),
        Complex64::new(56.6, 13.0),
        3e-3,
    );
}

/// A bent wire of two radii that starts at `start` and leads upwards, with a port and perhaps a coat.
fn bent_wire(random: &mut Rng, start: Point, size: f64) -> String {
    let mut step =
        |[x, y, z]: Point| [x + size * random.f64(), y + size * (random.f64() - 0.5), z + size * (0.2 + random.f64())];
    let corner = step(start);
    let (end, middle) = (step(corner), std::array::from_fn(|axis| start[axis].midpoint(corner[axis])));
    let coat = format!("insulation = {{ thickness = {}, permittivity = 2.3 }}\n", 0.003 * size);
    let first = conductor(&[start, corner], 0.002 * size) + if random.bool() { &coat } else { "" };
    first + &conductor(&[corner, end], 0.005 * size) + &port(middle)
}

#[test]
fn a_deep_wire_is_one_in_a_uniform_medium() {
    let random = &mut Rng::with_seed(2);
    for _ in 0..6 {
        let (permittivity, conductivity) = (3.0 + 30.0 * random.f64(), 10_f64.powf(-2.0 + 1.5 * random.f64()));
        let material = format!("{{ permittivity = {permittivity}, conductivity = {conductivity} }}");
        let wire = bent_wire(random, [0.0, 0.0, -40.0], 1.0);
        let [buried, uniform] = ["ground", "medium"].map(|key| format!("frequency = 1e7\n{key} = {material}\n{wire}"));
        assert_close(impedance(&buried), impedance(&uniform), 2e-3);
        let [got, want] = [buried, uniform].map(|scene| fields(&Folder::with_scene(&scene), &[[-0.5, 0.3, -39.6]]));
        assert_same_fields(&got, &want, 2e-3);
    }
}

#[test]
fn a_ground_of_air_changes_no_wire_that_passes_through_it() {
    let random = &mut Rng::with_seed(3);
    for _ in 0..8 {
        let depth = 0.3 * random.f64();
        let wire = bent_wire(random, [0.0, 0.0, -depth], 0.2);
        let [in_air, free] = ["ground = { permittivity = 1 }", ""].map(|ground| scene(&format!("{ground}\n{wire}")));
        let [got, want] = [&in_air, &free].map(|folder| figures(folder, ""));
        assert_close(complex(&got["ports"][0]["impedance"]), complex(&want["ports"][0]["impedance"]), 3e-3);
        assert_close(real(&got["directivity"]), real(&want["directivity"]), 1e-3);
        let [got, want] = [&in_air, &free].map(|folder| fields(folder, &[[-0.1, 0.1, 0.05], [-0.1, 0.0, -0.1]]));
        assert_same_fields(&got, &want, 3e-3);
    }
}

/// The input power comes from the matrix, and the far fields on the two sides from the currents alone.
#[test]
fn the_power_of_wires_through_a_clear_ground_balances() {
    let random = &mut Rng::with_seed(4);
    for permittivity in [0.4, 3.0, 16.0, 80.0] {
        let depth = 0.01 + 0.05 * random.f64();
        let wires =
            bent_wire(random, [0.0, 0.0, -depth], 0.1) + &conductor(&[[-0.1, 0.0, -0.02], [0.0, 0.3, 0.03]], 1e-4);
        let figures = figures(&scene(&format!("ground = {{ permittivity = {permittivity} }}\n{wires}")), "");
        assert_close(real(&figures["power_balance"]), 1.0, 1e-3);
    }
}

/// Dwight's formula for one rod, less the mutual resistance of two: Transactions of the AIEE 55 (1936).
#[test]
fn two_rods_have_their_resistance_to_direct_current() {
    let (length, radius, apart) = (2.0_f64, 0.008, 50.0);
    let wire = conductor(&[[0.0, 0.0, -length], [0.0, 0.0, 3.0], [apart, 0.0, 3.0], [apart, 0.0, -length]], radius);
    let got = impedance(&format!("frequency = 100\nground = 'average'\n{wire}{}", port([0.0, 0.0, 1.0])));
    assert_close(got, 2.0 * (((4.0 * length / radius).ln() - 1.0) / length - 1.0 / apart) / (TAU * 0.005), 1e-2);
}

/// An insulated dipole in sea water is two open coaxial lines, whose outer conductor is the sea: King and Smith, *Antennas
/// in Matter*, chapter 1.
#[test]
fn an_insulated_dipole_in_the_sea_is_a_transmission_line() {
    let ([inner, outer, arm], omega) = ([0.001_f64, 0.003, 3.0], TAU * 5e6);
    let (logarithm, in_coat) = ((outer / inner).ln(), omega / LIGHT * 1.5);
    let in_sea = (Complex64::new(81.0 * (omega / LIGHT).powi(2), -omega * MU * 4.0)).sqrt();
    let wavenumber = in_coat * (1.0 - ((0.890_536 * in_sea * outer).ln() + 0.25 * TAU * J) / logarithm).sqrt();
    let line = ETA / 1.5 * wavenumber / in_coat * logarithm / TAU;
    let wire = conductor(&[[-arm, 0.0, -2.0], [arm, 0.0, -2.0]], inner)
        + "insulation = { thickness = 0.002, permittivity = 2.25 }\n";
    let got = impedance(&format!("frequency = 5e6\nground = 'sea'\n{wire}{}", port([0.0, 0.0, -2.0])));
    assert_close(got, -2.0 * J * line / (wavenumber * arm).tan(), 2e-2);
}

#[test]
fn the_pattern_is_the_field_from_afar_and_what_a_wave_induces() {
    let wires =
        format!("ground = {{ permittivity = [9, -5] }}\n{}", bent_wire(&mut Rng::with_seed(5), [0.0, 0.0, -0.12], 0.1));
    let folder = scene(&wires);
    let figures = figures(&folder, "");
    let [theta, phi] = ["theta", "phi"].map(|key| real(&figures[key]));
    let [e, _] = fields(&folder, &[spherical(1e4, theta, phi)])[0];
    let gain = 2.0 * TAU * (1e4 * norm(&e)).powi(2) / (2.0 * ETA) / real(&figures["input_power"]);
    assert_close(gain, 10_f64.powf(real(&figures["gain_dbi"]) / 10.0), 1e-3);

    let short_circuit = |polarisation: &str| {
        let wave = format!(
            "voltage = 0\n[[plane_wave]]\nfrom = {{ theta = {theta}, phi = {phi} }}\npolarisation = '{polarisation}'"
        );
        complex(&super::figures(&scene(&format!("{wires}{wave}")), "")["ports"][0]["current"])
    };
    assert_close(norm(&["theta", "phi"].map(short_circuit)), 2.0 * 1e4 * norm(&e) / ETA, 2e-3);
}

#[test]
fn a_given_current_in_the_ground_has_the_grounds_wavelength_and_no_bound_on_its_power() {
    let material = "{ permittivity = [9, -3] }";
    let wire = "[[wire]]\nfrom = [-0.08, 0, -9]\nto = [0.08, 0, -9]\n";
    let buried = scene(&format!("ground = {material}\n{wire}"));
    let uniform =
        format!("frequency = {LIGHT}\nmedium = {{ permittivity = 9, conductivity = {} }}\n{wire}", 3.0 * TAU / ETA);
    let [got, want] = [&buried, &Folder::with_scene(&uniform)].map(|folder| fields(folder, &[[0.03, 0.1, -8.9]]));
    assert_same_fields(&got, &want, 1e-9);
    let figures = figures(&buried, "");
    assert!(figures["ground_power"].is_null() && real(&figures["directivity"]) > 1.0, "{figures}");
    assert!(figures["notes"].to_string().contains("no bound"), "{figures}");
}

const ROD: &str =
    "CE\nGW 1 12 0 0 -1.5 0 0 10.5 0.005\nGE 1\nGN 2 0 0 0 13 0.005\nEX 0 1 2 0 1 0\nFR 0 1 0 0 7 0\nEN\n";

#[test]
fn a_port_at_the_surface_lies_above_it_in_decks_and_in_scenes() {
    let rod =
        format!("frequency = 7e6\nground = 'average'\n{}", conductor(&[[0.0, 0.0, -1.5], [0.0, 0.0, 10.5]], 0.005));
    let want = impedance(&format!("{rod}{}gap = 0.5", port([0.0, 0.0, 0.25])));
    assert_close(impedance(&format!("{rod}{}gap = 0.5", port([0.0; 3]))), want, 1e-6);
    for text in [
        ROD.to_string(),
        ROD.replace("GE 1", "GE -1"),
        ROD.replace("-1.5 0 0 10.5", "10.5 0 0 -1.5").replace("1 2 0", "1 11 0"),
    ] {
        let folder = deck(&text);
        let (ports, warnings) = impedances(&folder, "deck.nec");
        assert_close(ports[0], want, 2e-3);
        assert!(!warnings.contains("warning"), "{warnings}");
        folder.hertzian("convert deck.nec -o scene.toml").succeeded();
        assert_close(impedances(&folder, "scene.toml").0[0], want, 2e-3);
    }
}

#[test]
fn buried_conductors_are_written_as_a_deck_for_nec4() {
    let wires = mast_on_radials([10.3, 0.005], 3, [6.0, 0.2]) + &port([0.0; 3]);
    let folder = Folder::with_scene(&format!("frequency = 7e6\nground = 'average'\n{wires}"));
    folder.hertzian("convert scene.toml -o deck.nec").exited(0, &["buried wires, which NEC-4 and NEC-5 solve"]);
    assert!(String::from_utf8(folder.read("deck.nec")).unwrap().contains("GE -1"));
    // The deck's gap is a segment of about a metre.
    let want = impedances(&folder, "scene.toml --set port.0.gap=1").0[0];
    assert_close(impedances(&folder, "deck.nec").0[0], want, 5e-3);
    assert_eq!(folder.hertzian("convert deck.nec -o back.toml").succeeded().stderr, "");
}

#[test]
fn what_cannot_be_buried_is_named_with_a_remedy() {
    for (flags, phrases) in [
        ("--set ground=pec", ["which is a perfect conductor", "give a real ground"]),
        ("--set ground_model=mininec", ["MININEC's model", "ground_model = \"exact\""]),
        ("--set ground={permittivity=[-11,-1]}", ["which is a metal", "raise it"]),
        ("--set radial_screen={radials=8,length=9,radius=0.001}", ["a radial screen covers", "as buried wires"]),
        ("--set formulation=nec2", ["NEC-2's method solves no wire", "formulation = \"galerkin\""]),
    ] {
        let finished = deck(ROD).hertzian(&format!("radiation deck.nec {flags}"));
        finished.exited(2, &["deck.nec:2: wire 1 reaches below the ground", phrases[0], phrases[1]]);
    }
    let standing = deck(&ROD.replace("-1.5", "0"));
    standing.hertzian("radiation deck.nec").exited(0, &["wire 1 ends on a real ground", "give it a ground rod"]);
    let lying = deck(&ROD.replace("0 0 -1.5 0 0 10.5", "0 0 0 9 0 0"));
    lying.hertzian("radiation deck.nec").exited(2, &["lies in the surface", "bury it"]);
}
