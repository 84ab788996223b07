//! Real grounds. The reference takes Sommerfeld's integrals afresh at each point, and knows no table.

use super::*;
use crate::physics::vector::{add, scale};
use crate::physics::{Current, Filament, Ground};

/// At a wavelength of 1 m: dry sand, average ground and sea water as they are at 7 to 14 MHz; the last at 100 kHz; fresh
/// water; glass; silver and gold in red light, and silver near its resonance; and air under glass.
const PERMITTIVITIES: [(f64, f64); 10] = [
    (3.0, -0.003),
    (13.0, -12.7),
    (81.0, -5100.0),
    (81.0, -7e5),
    (80.0, -1.0),
    (2.25, 0.0),
    (-18.3, -0.5),
    (-11.6, -1.2),
    (-1.6, -0.25),
    (0.44, 0.0),
];
/// About how many points of a map the reference is asked for.
const SAMPLES: usize = 60;

fn permittivity(seed: u64) -> Complex64 {
    let (re, im) = PERMITTIVITIES[seed as usize % PERMITTIVITIES.len()];
    Complex64::new(re, im)
}

/// An upright plane through the surface, a level one on either side of it, a box, a sphere or a list.
fn any_grid(random: &mut Rng, permittivity: Complex64, reach: f64) -> Grid {
    let depth = reach.min(1.5 / permittivity.sqrt().norm()) * between(random, 0.3, 1.0);
    let side = |random: &mut Rng, points| {
        let centre = between(random, -0.6, 0.6) * reach;
        Axis::new(centre - reach, centre + reach, points).unwrap()
    };
    let at = |value: f64| Axis::at(value).unwrap();
    match random.u8(..7) {
        0 | 1 => {
            let heights = Axis::new(-depth, (3.0 * depth).max(reach * random.f64()), 101).unwrap();
            Grid::cartesian(side(random, 160), at(0.1 * reach * random.f64()), heights)
        }
        2 => Grid::cartesian(
            side(random, 130),
            side(random, 110),
            at(reach * decades(random, -3.0, 0.0) * f64::from(random.bool())),
        ),
        3 => Grid::cartesian(side(random, 130), side(random, 110), at(-depth * random.f64())),
        4 => Grid::cartesian(side(random, 20), side(random, 24), Axis::new(-depth, 3.0 * depth, 33).unwrap()),
        5 => {
            let last = 90.0 + (depth / reach).asin().to_degrees();
            Grid::spherical(at(reach), Axis::new(0.0, last, 40).unwrap(), Axis::new(0.0, 360.0, 37).unwrap()).unwrap()
        }
        _ => {
            let mut point = |_| {
                [between(random, -reach, reach), between(random, -reach, reach), between(random, -depth, 3.0 * depth)]
            };
            Grid::points((0..300).map(&mut point).collect()).unwrap()
        }
    }
}

/// Holds every solver to the contract above the ground, and to its relative L2 error below.
fn check(margins: &mut [Margins; 2], case: impl std::fmt::Debug, model: &Model, grid: &Grid) {
    let whole = Region { start: [0; 3], shape: grid.shape() };
    let all = Expected::new(model, grid, (whole.points() / SAMPLES) | 1).0;
    let (below, above): (Vec<_>, _) = all.into_iter().partition(|point| grid.position(whole.index(point.0))[2] < 0.0);
    let above = Expected(above);
    for (number, (name, solver)) in SOLVERS.iter().enumerate() {
        let field = solver.evaluate(model, grid, &cartesian_components());
        let field = field.unwrap_or_else(|error| panic!("{name}, case {case:?}: {error}"));
        let l2 = |first: usize| {
            let squares = below.iter().filter_map(|&(offset, want)| {
                let want = [want?.e, want?.h][first / 3];
                Some([norm(from_fn(|a| field.values(first + a).at(offset) - want[a])), norm(want)].map(|x| x * x))
            });
            let [error, size] = squares.fold([0.0, 1e-70], |sums, next| [sums[0] + next[0], sums[1] + next[1]]);
            if error.is_nan() { f64::INFINITY } else { (error / size).sqrt() }
        };
        for (margins, error) in margins.iter_mut().zip([above.worst_error(&field), l2(0).max(l2(3))]) {
            assert!(error <= margins.limit, "{name}, {}, case {case:?}: the error is {error:e}", margins.title);
            margins.worst[number] = margins.worst[number].max(error);
        }
    }
}

fn margins(titles: [&'static str; 2], above: f64) -> [Margins; 2] {
    let mut margins = titles.map(Margins::new);
    (margins[0].limit, margins[1].limit) = (above, 1e-4);
    margins
}

#[test]
fn dipoles_over_every_ground() {
    let mut margins = margins(["dipoles above a real ground", "the same below it, as relative L2"], CONTRACT);
    for seed in seeds(30) {
        let (random, permittivity) = (&mut Rng::with_seed(seed), permittivity(seed));
        let reach = decades(random, -2.5, 0.7).min(12.0 / permittivity.re.abs().sqrt());
        let dipole = |_| {
            let ([x, y, _], height) = (around(random, [0.0; 3], 0.3 * reach), reach * decades(random, -3.0, 0.0));
            let height = if random.u8(..12) == 0 { 0.0 } else { height };
            any_dipole(random, [x, y, height])
        };
        let dipoles = (0..[1, 2, 5][seed as usize % 3]).map(dipole).collect();
        let model = Model::new(vacuum(), dipoles).unwrap().above(Ground::real(permittivity, 0.0)).unwrap();
        let grid = any_grid(random, permittivity, reach);
        check(&mut margins, (seed, permittivity, reach), &model, &grid);
        if let Some(uneven) = crowded(&grid, random).filter(|_| seed % 2 == 0) {
            check(&mut margins, (seed, "uneven"), &model, &uneven);
        }
    }
}

#[test]
fn ground_waves_and_plasmons_far_from_their_source() {
    let mut margins = margins(["far along a real ground", "the same below it, as relative L2"], CONTRACT);
    for seed in seeds(20) {
        let (random, permittivity) = (&mut Rng::with_seed(seed), permittivity(seed));
        let (distance, height) = (decades(random, 1.0, 3.5), decades(random, -2.0, 0.5));
        let model = Model::new(vacuum(), vec![any_dipole(random, [0.0, 0.0, height])]).unwrap();
        let model = model.above(Ground::real(permittivity, 0.0)).unwrap();
        let heights = Axis::new(-0.2 / permittivity.sqrt().norm(), decades(random, -1.0, 0.5), 60).unwrap();
        let grid = Grid::cartesian(
            Axis::new(distance, distance + 3.0, 90).unwrap(),
            Axis::at(0.4 * distance).unwrap(),
            heights,
        );
        check(&mut margins, (seed, permittivity, distance), &model, &grid);
    }
}

#[test]
fn wires_over_and_on_every_ground() {
    let mut margins = margins(["wires above a real ground", "the same below it, as relative L2"], 1e-3);
    for seed in seeds(20) {
        let (random, permittivity) = (&mut Rng::with_seed(seed), permittivity(seed));
        let size = decades(random, -3.0, -0.2).min(2.0 / permittivity.re.abs().sqrt());
        let height = if seed % 3 == 0 { 0.0 } else { size * decades(random, -2.0, 0.0) };
        // One wire leans up from its foot, and another runs level.
        let top = add([0.0, 0.0, height], scale([between(random, -0.5, 0.5), 0.0, 1.0], size));
        let level = [[-size, 0.01 * size, height.max(0.02 * size)], [size, 0.2 * size, height.max(0.02 * size)]];
        let current = Current {
            value: 1.0.into(),
            slope: (-0.4 / size).into(),
            bend: Complex64::I / size,
            wavenumber: 6.0.into(),
        };
        let wires =
            [[[0.0, 0.0, height], top], level].map(|ends| Filament::new(ends, 1e-4 * size, 1.0, &[(1.0, current)]));
        let model = Model::with_wires(vacuum(), Vec::new(), wires.into())
            .unwrap()
            .above(Ground::real(permittivity, 0.0))
            .unwrap();
        let reach = size * decades(random, -1.5, 0.7);
        check(&mut margins, (seed, permittivity, size, reach), &model, &any_grid(random, permittivity, reach));
    }
}

/// The grounds that a source can lie in.
fn dielectric(seed: u64) -> Complex64 {
    (seed..).map(permittivity).find(|permittivity| permittivity.re > 0.0).unwrap()
}

#[test]
fn dipoles_in_every_ground() {
    let mut margins = margins(["buried dipoles, above the ground", "the same below it, as relative L2"], CONTRACT);
    for seed in seeds(14) {
        let (random, permittivity) = (&mut Rng::with_seed(seed), dielectric(seed % 7));
        let reach = decades(random, -2.5, 0.7).min(8.0 / permittivity.re.sqrt());
        let dipole = |number| {
            let [x, y, _] = around(random, [0.0; 3], 0.3 * reach);
            let depth = reach.min(1.0 / permittivity.sqrt().norm()) * decades(random, -2.5, 0.0);
            any_dipole(random, [x, y, if number == 2 { depth } else { -depth }])
        };
        let dipoles = (0..1 + seed % 3).map(dipole).collect();
        let model = Model::new(vacuum(), dipoles).unwrap().above(Ground::real(permittivity, 0.0)).unwrap();
        check(&mut margins, (seed, permittivity, reach), &model, &any_grid(random, permittivity, reach));
    }
}

#[test]
fn lateral_waves_far_from_a_buried_source() {
    let mut margins = margins(["far from a buried dipole", "the same below the ground, as relative L2"], CONTRACT);
    for seed in seeds(7) {
        let (random, permittivity) = (&mut Rng::with_seed(seed), dielectric(seed % 7));
        // Far along a ground of low loss the direct and the reflected wave cancel, and only the local scale bounds the
        // error.
        let farthest = if permittivity.im > -2.0 { 1.7 } else { 3.0 };
        let (distance, skin) = (decades(random, 1.0, farthest), permittivity.sqrt().norm().recip());
        let depth = skin * decades(random, -2.0, 0.0);
        let model = Model::new(vacuum(), vec![any_dipole(random, [0.0, 0.0, -depth])]).unwrap();
        let heights = Axis::new(-0.2 * skin, skin * decades(random, -1.0, 0.5), 60).unwrap();
        let along = Axis::new(distance, distance + 3.0, 90).unwrap();
        let grid = Grid::cartesian(along, Axis::at(0.4 * distance).unwrap(), heights);
        check(
            &mut margins,
            (seed, permittivity, distance),
            &model.above(Ground::real(permittivity, 0.0)).unwrap(),
            &grid,
        );
    }
}

#[test]
fn wires_in_and_through_every_ground() {
    let mut margins = margins(["buried wires, above the ground", "the same below it, as relative L2"], 1e-3);
    for seed in seeds(7) {
        let (random, permittivity) = (&mut Rng::with_seed(seed), dielectric(seed % 7));
        let size = decades(random, -3.0, -0.2).min(0.5 / permittivity.sqrt().norm());
        // One wire leans through the surface, and another runs level from its lower end.
        let (lean, depth) = (between(random, -2.0, 2.0), size * decades(random, -2.0, 0.0));
        let [foot, top] = [-depth, size].map(|z| [lean * z, 0.0, z]);
        let current = Current {
            value: 1.0.into(),
            slope: (-0.4 / size).into(),
            bend: Complex64::I / size,
            wavenumber: 6.0.into(),
        };
        let wires = [(top, 1.0), (add(foot, [size, 0.2 * size, 0.0]), -1.0)]
            .map(|(end, sign)| Filament::new([foot, end], 1e-4 * size, 1.0, &[(1.0, current.scaled(sign))]));
        let model = Model::with_wires(vacuum(), Vec::new(), wires.into()).unwrap();
        let (model, reach) = (model.above(Ground::real(permittivity, 0.0)).unwrap(), size * decades(random, -1.5, 0.7));
        check(&mut margins, (seed, permittivity, size, reach), &model, &any_grid(random, permittivity, reach));
    }
}

#[test]
fn points_that_are_sparse_for_a_clear_grounds_waves_take_no_table() {
    let random = &mut Rng::with_seed(8);
    let dipoles = [0.01, 0.2, -0.1].map(|z| any_dipole(random, [z, 0.0, z]));
    // No other test has this ground, so no other shares its table.
    let model = Model::new(vacuum(), dipoles.into()).unwrap().above(Ground::real(79.0, 0.0)).unwrap();
    let grid = box_grid([0.5, 0.07, 0.01], 0.15, [24, 1, 12]);
    let expected = Expected::new(&model, &grid, 1);
    for backend in fast_backends() {
        let mut solver = solver(backend, |options| options.verify = Verify::Sample);
        solver.always_tabulates = false;
        let error = expected.worst_error(&solver.evaluate(&model, &grid, &cartesian_components()).unwrap());
        assert!(error < 1e-6, "{backend}: {error:e}");
    }
    let sommerfeld = model.sommerfeld_terms().unwrap();
    assert_eq!(sommerfeld.table(sommerfeld.green(&sommerfeld.source(&dipoles[0]), true)).bytes(), 0);
}

/// The static fields of the wire's quadrature nodes are 1e4 times the field that the wire induces in the soil.
#[test]
fn a_survey_loop_at_a_kilohertz() {
    let corners = [[0.0, 0.0, 0.3], [2.0, 0.0, 0.3], [2.0, 2.0, 0.5], [0.0, 2.0, 0.5]];
    let current = Current { value: 1.0.into(), ..Current::default() };
    let wires = (0..4).map(|side| Filament::new([corners[side], corners[(side + 1) % 4]], 0.0, 1.0, &[(1.0, current)]));
    let model = Model::with_wires(Medium::vacuum(1e3).unwrap(), Vec::new(), wires.collect()).unwrap();
    let [x, y, z] = [Axis::new(-2.0, 4.0, 80), Axis::at(0.7), Axis::new(-2.0, 2.0, 61)].map(Result::unwrap);
    let mut margins = margins(["a loop at 1 kHz above soil", "the same below it, as relative L2"], 1e-3);
    check(&mut margins, "soil", &model.above(Ground::real(13.0, 0.01)).unwrap(), &Grid::cartesian(x, y, z));
}

#[test]
fn every_quantity_verifies_on_both_sides_and_fine_maps_are_interpolated() {
    let random = &mut Rng::with_seed(7);
    // More quadrature nodes than one task of a shader takes.
    let places = Vec::from_iter((0..70).map(|_| around(random, [0.0, 0.0, 0.6], 0.1)));
    let model = Model::new(vacuum(), places.into_iter().map(|place| any_dipole(random, place)).collect()).unwrap();
    let model = model.above(Ground::real(Complex64::new(6.0, -2.0), 0.0)).unwrap();
    let all = Vec::from_iter(Quantity::all().filter(|&quantity| model.check_quantity(quantity, -1.0).is_ok()));
    assert_eq!(Quantity::all().count() - all.len(), 7, "only A is undefined");
    let grid = box_grid([0.3, 0.3, 0.0], 0.002, [200, 1, 200]);
    for backend in fast_backends() {
        let field = solver(backend, |options| options.verify = Verify::Sample).evaluate(&model, &grid, &all).unwrap();
        let Report { verified_points, pairs_summed, points, .. } = *field.report();
        assert!(verified_points > 0 && pairs_summed < points * 70 / 10, "{verified_points}, {pairs_summed}");
        let energy = all.iter().position(|quantity| quantity.to_string() == "w_e").unwrap();
        let want = model.exact(grid.position([0; 3])).value(all[energy]);
        assert!((field.values(energy).at(0) / want - 1.0).norm() < 1e-4);
    }
}

#[test]
fn every_quantity_of_buried_sources_verifies_at_every_point() {
    let random = &mut Rng::with_seed(9);
    let current = Current { value: 1.0.into(), slope: Complex64::I, ..Current::default() };
    let rod = Filament::new([[0.0, 0.0, -0.1], [0.0, 0.0, 0.2]], 1e-3, 1.0, &[(1.0, current)]);
    let model = Model::with_wires(vacuum(), vec![any_dipole(random, [0.04, 0.0, -0.06])], vec![rod]).unwrap();
    let model = model.above(Ground::real(Complex64::new(6.0, -2.0), 0.0)).unwrap();
    let all = Vec::from_iter(Quantity::all().filter(|&quantity| model.check_quantity(quantity, -1.0).is_ok()));
    for backend in fast_backends() {
        let solver = solver(backend, |options| options.verify = Verify::All);
        let field = solver.evaluate(&model, &box_grid([0.0; 3], 0.02, [15, 1, 15]), &all).unwrap();
        let Report { points, on_source, verified_points, .. } = *field.report();
        assert_eq!([points, on_source, verified_points], [225, 14, 211]);
        let (energy, corner) = (all.iter().position(|own| own.to_string() == "w_e").unwrap(), [-0.14, 0.0, -0.14]);
        assert!((field.values(energy).at(0) / model.exact(corner).value(all[energy]) - 1.0).norm() < 1e-4);
    }
}
