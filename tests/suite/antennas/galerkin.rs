//! Galerkin's method against closed forms and NEC-2's method, and its convergence.

use super::*;
use crate::support::assert_close;
use fastrand::Rng;
use hertzian::{Antenna, Conductor, Dipole, Ground, Load, Options, Port, Solver};

fn impedance(antenna: &Antenna, frequency: f64) -> Complex64 {
    let solution = antenna.excite(frequency).unwrap();
    assert_eq!(solution.typed_warnings(), []);
    solution.ports()[0].impedance
}

fn cpu() -> Solver {
    let mut options = Options::default();
    options.backend = Backend::Cpu;
    Solver::new(&options).unwrap()
}

fn ring(radius: f64, wire: f64, [x, y, z]: Point) -> Conductor {
    let corner = |index: u32| (TAU * f64::from(index % 48) / 48.0).sin_cos();
    Conductor::through((0..=48).map(corner).map(|(sin, cos)| [x + radius * cos, y + radius * sin, z]), wire)
}

#[test]
fn more_segments_converge_on_a_fat_tube_at_a_step_and_at_mains_frequency() {
    let tube =
        |[from, to]: [f64; 2], radius, count| Conductor::new([0.0, 0.0, from], [0.0, 0.0, to], radius).segments(count);
    let fat = |count| Antenna::new(tube([-0.24, 0.24], 0.02, count));
    let stepped = |count| Antenna::new(tube([-0.24, 0.1], 0.008, count)).with(tube([0.1, 0.24], 0.001, count / 2));
    for (make, frequency) in [(&fat as &dyn Fn(usize) -> Antenna, LIGHT), (&stepped, LIGHT), (&stepped, 50.0)] {
        // The finest segments are a tenth of a radius long.
        let all = [30, 60, 120, 240].map(|count| impedance(&make(count).with(Port::at([0.0; 3]).gap(0.02)), frequency));
        let changes = Vec::from_iter(all.windows(2).map(|pair| (pair[1] / pair[0] - 1.0).norm()));
        assert!(changes[0] < 0.01 && changes.windows(2).all(|pair| pair[1] < 0.8 * pair[0]), "{changes:?}");
    }
}

#[test]
fn a_loop_keeps_its_inductance_and_its_radiation_resistance_down_to_one_hertz() {
    let antenna = Antenna::new(ring(0.5, 0.001, [0.0; 3])).with(Port::at([0.5, 0.0, 0.0]));
    for frequency in [1e5, 50.0, 1.0] {
        let (got, k, area) = (impedance(&antenna, frequency), TAU * frequency / LIGHT, 6.0 * (TAU / 48.0).sin());
        assert_close(got.im, k * ETA * 0.5 * (4000_f64.ln() - 2.0), 2e-3);
        assert_close(got.re, ETA * k.powi(4) * area * area / (3.0 * TAU), 2e-3);
    }
}

#[test]
fn at_mains_frequency_loops_have_their_mutual_inductance_whatever_charges_are_near() {
    let (omega, area) = (TAU * 50.0, 0.06 * (TAU / 48.0).sin());
    let pair = Antenna::new(ring(1.0, 0.001, [0.0; 3]).conductivity(5.8e7)).with(ring(0.05, 0.001, [0.0, 0.0, 0.3]));
    let pair = pair.with(Port::at([1.0, 0.0, 0.0]).current(1.0)).with(Port::at([0.05, 0.0, 0.3]).current(0.0));
    // This dipole's charges put kilovolts along the small loop, in which the large one induces a microvolt.
    let charged = pair.clone().with(vec![Dipole::electric([0.02, 0.06, 0.32], [1e-7.into(), 0.0.into(), 0.0.into()])]);
    for antenna in [pair, charged] {
        let ports = antenna.excite(50.0).unwrap().ports().to_vec();
        assert_close(ports[0].impedance.re, 96.0 * (TAU / 96.0).sin() / (5.8e7 * 0.5e-6 * TAU), 1e-3);
        assert_close(ports[1].voltage.im, omega * MU * area / (2.0 * 1.09_f64.powf(1.5)), 5e-3);
    }
}

#[test]
fn a_shorted_line_has_the_impedance_of_its_cross_section() {
    let stub = |length: f64| {
        let corners = [[0.0, 0.0], [length, 0.0], [length, 0.01], [0.0, 0.01], [0.0, 0.0]];
        let wire = Conductor::through(corners.map(|[x, y]| [x, y, 0.0]), 0.001);
        impedance(&Antenna::new(wire).with(Port::at([0.0, 0.005, 0.0])), 1e4).im
    };
    // The difference leaves out the ends. The current is uniform around each wire, as it is at a low frequency.
    assert_close(stub(3.0) - stub(2.0), 1e4 * MU * 2.0 * 10_f64.ln(), 1e-3);
}

#[test]
fn the_two_methods_agree_on_every_kind_of_source_load_network_medium_and_ground() {
    let wires = "GW 1 41 0 -0.24 0.3 0 0.24 0.3 0.0001\nGW 2 41 0.2 -0.2 0.3 0.2 0.25 0.4 0.0001\n";
    let fed = "GE 0\nEX 0 1 21 0 1 0\n";
    let cases = [
        format!("{fed}LD 5 0 0 0 1e5\nLD 2 2 0 0 20 1e-7\nLD 4 1 10 10 20 -60\nLD 4 2 5 20 3 1"),
        format!("{fed}TL 1 21 2 21 -300\nNT 1 8 2 30 0.01 -0.02 0.003 0.01 0.02 0.005\nEX 0 2 21 0 0.5 -1"),
        format!("{fed}GN 1"),
        format!("{fed}GN 2 0 0 0 13 0.005"),
        "GW 3 21 0.5 0 0 0.5 0.05 0.3 0.0001\nGE 1\nGN 1\nEX 6 3 1 0 0 1".into(),
        format!("GW 3 1 900 0 9 900 0 9.01 0.0001\n{fed}TL 1 21 3 1 50 0.1"),
        "GE 1\nGN 2 0 0 0 5 0.001\nEX 2 1 1 0 60 200 10 0 0 0.6".into(),
        "GE 0\nEX 4 0 0 0 0.1 0.1 0.7 30 60 0.02".into(),
    ];
    let media =
        cases.iter().map(|cards| (cards, "")).chain([(&cases[0], "[medium]\npermittivity = 2\nconductivity = 0.02")]);
    for (cards, medium) in media {
        let [nec2, galerkin] = ["nec2", "galerkin"].map(|method| {
            let folder = scene(&format!("formulation = '{method}'\n[[nec]]\nfile = 'deck.nec'\n{medium}"));
            folder.write("deck.nec", format!("{wires}{cards}"));
            (
                fields_and_warnings(&folder, &[[0.7, 0.5, 0.6], [-0.3, -0.9, 1.4], [0.02, 0.1, 0.3]]).0,
                figures(&folder, ""),
            )
        });
        assert_same_fields(&galerkin.0, &nec2.0, 0.03);
        assert!(galerkin.1["power_balance"].as_f64().is_none_or(|balance| (balance - 1.0).abs() < 1e-4), "{cards}");
        for (ours, theirs) in galerkin.1["ports"].as_array().unwrap().iter().zip(nec2.1["ports"].as_array().unwrap()) {
            assert_close(complex(&ours["impedance"]), complex(&theirs["impedance"]), 0.025);
        }
    }
}

#[test]
fn a_slope_discontinuity_source_is_a_gap_around_its_node() {
    let [at_node, halves] = ["EX 5 1 11 0 1 0", "EX 0 1 10 0 0.5 0\nEX 0 1 11 0 0.5 0"].map(|sources| {
        let folder = deck(&format!("GW 1 20 0 -0.24 0 0 0.24 0 0.001\nGE 0\n{sources}"));
        impedances(&folder, "deck.nec --set formulation=galerkin").0.iter().sum::<Complex64>()
    });
    assert_close(at_node, halves, 2e-3);
}

/// Up to five wires of different radii, each from a point on an earlier one. The last may close a loop.
fn random_antenna(rng: &mut Rng) -> (Antenna, [Point; 2]) {
    let point = |rng: &mut Rng| [0.6 * rng.f64() - 0.3, 0.6 * rng.f64() - 0.3, 0.02 + 0.5 * rng.f64()];
    let along = |[a, b]: [Point; 2], share: f64| [0, 1, 2].map(|i| a[i] + share * (b[i] - a[i]));
    let mut wires = vec![[point(rng), point(rng)]];
    for _ in 0..rng.usize(1..4) {
        wires.push([along(wires[rng.usize(..wires.len())], [0.0, 0.5, 1.0][rng.usize(..3)]), point(rng)]);
    }
    let closing = [wires[1][1], along(wires[0], 0.1)];
    wires.extend(rng.bool().then_some(closing));
    let ground = [Ground::None, Ground::Perfect, Ground::AVERAGE][rng.usize(..3)];
    let load = Load::at(along(wires[1], 0.8)).resistance(50.0 * rng.f64()).inductance(2e-7 * rng.f64());
    let conductor =
        |&[from, to]: &[Point; 2]| Conductor::new(from, to, 1e-4 * 20_f64.powf(rng.f64())).conductivity(1e6);
    let antenna = wires.iter().map(conductor).fold(Antenna::new(load).ground(ground), Antenna::with);
    (antenna, [along(wires[0], 0.3), along(wires[1], 0.3)])
}

#[test]
fn random_structures_are_reciprocal_and_agree_with_finer_meshes() {
    let (mut rng, solver) = (Rng::with_seed(29), cpu());
    for trial in 0..16 {
        let ((wires, [a, b]), frequency) = (random_antenna(&mut rng), LIGHT * 10_f64.powf(0.3 - 2.0 * rng.f64()));
        let driven = |[first, second]: [f64; 2]| {
            wires.clone().with(Port::at(a).voltage(first)).with(Port::at(b).voltage(second))
        };
        let [forward, backward] = [[1.0, 0.0], [0.0, 1.0]].map(|volts| driven(volts).excite(frequency).unwrap());
        assert_close(forward.ports()[1].current, backward.ports()[0].current, 1e-6);

        // A dipole drives the current in the shorted port that the port's own field puts along the dipole.
        let (place, moment) = ([0.45, 0.1 * rng.f64(), 0.3], [(); 3].map(|()| Complex64::from(rng.f64() - 0.5)));
        let received = driven([0.0; 2]).with(vec![Dipole::electric(place, moment)]).excite(frequency).unwrap();
        let field = forward.model().field_at(place).0;
        let reaction: Complex64 = field.iter().zip(moment).map(|(e, moment)| e * moment).sum();
        assert!((received.ports()[0].current - reaction).norm() < 5e-3 * norm(&field) * norm(&moment), "trial {trial}");

        let (own, finest) = (forward.radiation().unwrap(), forward.converged_on(&solver).unwrap().radiation().unwrap());
        assert_close(own.ports[0].impedance, finest.ports[0].impedance, 0.02);
        assert!((own.gain_dbi.unwrap() - finest.gain_dbi.unwrap()).abs() < 0.05, "trial {trial}");
        assert_close(own.power_balance.unwrap(), 1.0, 1e-3);
    }
}

#[test]
fn impedance_does_not_jump_as_a_dimension_changes() {
    for segments in [None, Some(21)] {
        let yagi = |length: f64| {
            let element = |x, length: f64| Conductor::new([x, -0.5 * length, 0.0], [x, 0.5 * length, 0.0], 0.0015);
            let elements = [element(0.0, length), element(-0.2, 0.5), element(0.17, 0.44)];
            let counted = elements.map(|element| segments.into_iter().fold(element, Conductor::segments));
            counted.into_iter().fold(Antenna::new(Port::at([0.0; 3])), Antenna::with).excite(LIGHT).unwrap()
        };
        let solutions = Vec::from_iter((0..150).map(|step| yagi(0.3 + 0.002 * f64::from(step))));
        assert!(solutions[0].model().source_count() < solutions[149].model().source_count());
        let all = Vec::from_iter(solutions.iter().map(|solution| solution.ports()[0].impedance));
        let jump =
            all.windows(4).map(|z| (z[0] - 3.0 * z[1] + 3.0 * z[2] - z[3]).norm() / z[1].norm()).fold(0.0, f64::max);
        assert!(jump < 3e-4, "{jump:e}");
    }
}

#[test]
fn a_gap_has_its_own_width_and_follows_its_wire() {
    let dipole = |wire: Conductor, gap: f64| impedance(&Antenna::new(wire).with(Port::at([0.0; 3]).gap(gap)), LIGHT);
    let straight = Conductor::new([0.0, 0.0, -0.4], [0.0, 0.0, 0.4], 0.002);
    let [narrow, wide] = [0.002, 0.05].map(|gap| dipole(straight.clone(), gap));
    // The narrower gap has the greater capacitance.
    assert!(narrow.inv().im > wide.inv().im + 2e-4);
    assert_close(narrow.inv().re, wide.inv().re, 0.02);
    assert_close(dipole(straight.clone().segments(301), 0.05), wide, 3e-3);
    let jointed = Conductor::through([-0.4, -0.01, 0.0, 0.02, 0.4].map(|z| [0.0, 0.0, z]), 0.002);
    assert_close(dipole(jointed, 0.05), wide, 3e-3);

    let monopole = Antenna::new(Conductor::new([0.0, 0.0, 0.4], [0.0; 3], 0.002)).ground(Ground::Perfect);
    assert_close(2.0 * impedance(&monopole.with(Port::at([0.0; 3]).gap(0.025)), LIGHT), wide, 3e-3);
    let loaded =
        Antenna::new(straight).with(Port::at([0.0; 3]).gap(0.05)).with(Load::at([0.0; 3]).resistance(1e3).gap(0.05));
    assert_close(impedance(&loaded, LIGHT), wide + 1e3, 2e-3);
}

#[test]
fn a_gap_beside_a_junction_keeps_its_width() {
    let radial = |x: f64| Conductor::new([0.0; 3], [x, 0.0, -0.1], 0.002);
    let antenna =
        Antenna::new(Conductor::new([0.0; 3], [0.0, 0.0, 0.24], 0.002)).with(radial(0.22)).with(radial(-0.22));
    let [touching, near] = [0.004, 1e-4].map(|z| impedance(&antenna.clone().with(Port::at([0.0, 0.0, z])), LIGHT));
    assert_close(near, touching, 1e-9);
    let moved = antenna.with(Port::at([0.0, 0.0, 0.001]).gap(0.008)).excite(LIGHT).unwrap();
    assert_close(moved.ports()[0].impedance, touching, 1e-9);
    assert!(moved.typed_warnings()[0].message().contains("moved by 0.003 m"));
}

/// Points of a coarse lattice, some a little off it, make wires that overlap, cross, overshoot and nearly meet.
#[test]
fn awkward_geometry_gives_finite_currents_or_an_error() {
    let (mut rng, mut solved) = (Rng::with_seed(3), 0);
    for _ in 0..150 {
        let point = |rng: &mut Rng| {
            [3, 2, 3].map(|n| 0.1 * f64::from(rng.u8(..n)) + [0.0, 0.0, 0.0, 1e-12, 1e-6, 1e-3][rng.usize(..6)])
        };
        let points = Vec::from_iter((0..6).map(|_| point(&mut rng)));
        let on_first = |share: f64| [0, 1, 2].map(|i| points[0][i] + share * (points[1][i] - points[0][i]));
        let conductors = points
            .chunks(3)
            .map(|points| Conductor::through(points.to_vec(), [1e-9, 1e-3, 0.02][rng.usize(..3)]).segments(4));
        let antenna = conductors.fold(Antenna::new(Port::at(on_first(0.3))), Antenna::with);
        let antenna = antenna.with(Load::at(on_first([1e-3, 0.3, 0.6][rng.usize(..3)])).resistance(1e4));
        if let Ok(solution) =
            antenna.ground([Ground::None, Ground::Perfect][rng.usize(..2)]).excite([LIGHT, 50.0][rng.usize(..2)])
        {
            assert!(solution.ports()[0].current.is_finite());
            solved += 1;
        }
    }
    assert!(solved > 90, "{solved}");
}

#[test]
fn a_trap_at_its_resonance_cuts_its_wire() {
    let wire = Conductor::new([0.0, 0.0, -0.24], [0.0, 0.0, 0.4], 0.001);
    let trap = Load::at([0.0, 0.0, 0.24]).inductance(1e-8).capacitance(1e8 / (TAU * LIGHT).powi(2)).parallel(true);
    let [trapped, open] = [trap, Load::at([0.0, 0.0, 0.24]).resistance(1e9)]
        .map(|load| impedance(&Antenna::new(wire.clone()).with(Port::at([0.0; 3])).with(load), LIGHT));
    assert_close(trapped, open, 1e-5);
}
