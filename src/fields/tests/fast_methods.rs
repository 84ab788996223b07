//! Multipole expansions, directional interpolation and wide blocks keep the contract, and do save work.
//!
//! Among many dipoles of one size, an error in one hides under the others' scale. So here one often outshines the rest.

use super::*;
use crate::physics::vector::{add, direction, scale};
use crate::physics::{Current, Filament, Ground, Kind, Terms};

/// A cube, a square, a line or a shell of dipoles, with this half-width. They are alike and in phase, or all random,
/// or faint but for one at the very edge.
fn group(random: &mut Rng, count: usize, centre: Real3, half: f64) -> Vec<Dipole> {
    let (shape, one) = (random.u8(..4), any_dipole(random, centre));
    let mut place = |_| {
        let [x, y, z] = around(random, [0.0; 3], half);
        add(centre, [[x, y, z], [x, 0.0, z], [0.0, 0.0, z], scale(any_direction(random), half)][usize::from(shape)])
    };
    let mut positions = Vec::from_iter((0..count).map(&mut place));
    let outwards = |position: &Real3| crate::physics::vector::distance(*position, centre);
    positions.sort_by(|a, b| outwards(b).total_cmp(&outwards(a)));
    let mix = random.u8(..4);
    let dipole = |(number, position)| match mix {
        0 => Dipole { position, ..one },
        1 => any_dipole(random, position),
        _ => Dipole { position, moment: one.moment.map(|m| if number == 0 { m } else { 1e-9 * m }), ..one },
    };
    positions.into_iter().enumerate().map(dipole).collect()
}

fn any_medium(random: &mut Rng, seed: u64, least_loss: f64) -> Medium {
    match seed % 3 {
        0 => Medium::new(SPEED_OF_LIGHT, 1.0, 1.0, decades(random, least_loss, least_loss + 2.5)).unwrap(),
        _ => vacuum(),
    }
}

/// Counts for each solver the cases in which it summed under half of the pairs.
struct Savings(Vec<u64>);

impl Savings {
    fn new() -> Self {
        Self(vec![0; SOLVERS.len()])
    }

    fn count(&mut self, model: &Model, fields: &[Field]) {
        for (report, count) in fields.iter().map(Field::report).zip(&mut self.0) {
            *count += u64::from(report.pairs_summed < report.points * model.exact_cost() as u64 / 2);
        }
    }

    /// Leaves out a hardware profile that never saved work: a card's direct sum may be the quickest in every case.
    fn excusing_a_card(self) -> Self {
        let is_held = |((name, _), count): &(&(String, _), u64)| *count > 0 || !name.ends_with("as hardware");
        Self(SOLVERS.iter().zip(self.0).filter(is_held).map(|(_, count)| count).collect())
    }

    #[track_caller]
    fn assert_at_least(&self, cases: u64) {
        assert!(self.0.iter().all(|&count| count >= cases), "too few cases saved work: {:?}", self.0);
    }
}

#[test]
fn expansions_from_quasi_static_to_several_wavelengths_wide() {
    let (mut margins, mut savings) = (Margins::new("multipole expansions"), Savings::new());
    for seed in seeds(18) {
        let random = &mut Rng::with_seed(seed);
        let half = if seed % 4 == 0 { decades(random, -7.5, -1.0) } else { decades(random, -1.0, 0.4) };
        let (count, medium) = (random.usize(1500..3000), any_medium(random, seed, -4.0));
        let model = Model::new(medium, group(random, count, [0.0; 3], half)).unwrap();
        // Shells of points, each near the least distance that some degree serves; and both poles.
        let (nearest, farthest) = (half * decades(random, 0.0, 0.7), if seed % 2 == 0 { 0.3 } else { 3.0 });
        let point = |number| {
            let way =
                if number % 50 == 0 { [0.0, 0.0, f64::from(number % 100 / 25 - 1)] } else { any_direction(random) };
            scale(way, nearest * decades(random, 0.0, farthest))
        };
        let grid = Grid::points((0..6000).map(point).collect()).unwrap();
        savings.count(&model, &margins.check(seed, &model, &grid));
    }
    savings.excusing_a_card().assert_at_least(seeds(4).end);
}

#[test]
fn a_coarse_map_through_many_dipoles_uses_their_expansions() {
    let model = Model::new(vacuum(), group(&mut Rng::with_seed(1), 100_000, [0.0; 3], 2.0)).unwrap();
    let cpu = solver(Backend::Cpu, |_| {});
    for (step, shape) in [(0.45, [40, 1, 25]), (0.39, [46, 1, 31])] {
        let field = cpu.evaluate(&model, &box_grid([1.0, 0.0, 0.0], step, shape), &quantities("E_x")).unwrap();
        let share = field.report().pairs_summed as f64 / (field.report().points * 100_000) as f64;
        assert!(share < 0.5, "{shape:?} summed {share} of all pairs");
    }
}

/// A plane, a line or a box that lies `away` from the origin and is about as wide; or a part of a sphere about it.
fn far_grid(random: &mut Rng, away: f64, kind: u64) -> Grid {
    let width = away * decades(random, -1.0, 0.1);
    let span = |from: f64, width: f64, points| Axis::new(from, from + width, points).unwrap();
    if kind % 4 == 3 {
        let (r, degrees) = (span(away, 0.0, 1), (width / away).to_degrees());
        let (theta, phi) = (span(between(random, 0.0, 1.5).floor() * 60.0, degrees, 190), span(300.0, degrees, 170));
        return Grid::spherical(r, theta, phi).unwrap();
    }
    let shape = *random.choice(&[[200, 170, 1], [190, 1, 180], [1, 150, 260], [1, 1, 9000], [40, 36, 38]]).unwrap();
    let step = width / shape.into_iter().max().unwrap() as f64;
    let towards = if kind.is_multiple_of(4) { [0.0, 0.0, 1.0] } else { any_direction(random) };
    box_grid(scale(towards, away + 0.5 * width), step, shape)
}

#[test]
fn directional_interpolation_on_planes_lines_boxes_and_spheres() {
    let (mut margins, mut savings) = (Margins::new("beams"), Savings::new());
    for seed in seeds(24) {
        let random = &mut Rng::with_seed(seed);
        let (half, away) = (decades(random, -1.0, 0.8), decades(random, 1.3, 5.5));
        let medium = any_medium(random, seed, -5.0 - away.log10());
        let mut model = Model::new(medium, group(random, 150, [0.0, 0.0, half], half)).unwrap();
        if seed % 5 == 0 {
            model.terms = Terms { radiation: seed % 2 == 0, induction: seed % 2 == 1, statics: true };
        } else if seed % 5 == 1 {
            model = model.with_ground().unwrap();
        }
        savings.count(&model, &margins.check(seed, &model, &far_grid(random, away, seed)));
    }
    savings.excusing_a_card().assert_at_least(seeds(6).end);
}

/// The axes of a spherical grid are not x, y and z, even where they are straight.
#[test]
fn directional_interpolation_along_a_radius() {
    let mut margins = Margins::new("beams along a radius");
    for seed in seeds(4) {
        let random = &mut Rng::with_seed(seed);
        let model = Model::new(vacuum(), group(random, 150, [400.0, 0.0, 0.0], 6.0)).unwrap();
        let [theta, phi] = [between(random, 0.0, 90.0), 90.0].map(|angle| Axis::at(angle).unwrap());
        margins.check(seed, &model, &Grid::spherical(Axis::new(0.0, 100.0, 9000).unwrap(), theta, phi).unwrap());
    }
}

/// A card is so quick that only a large scene repays an expansion or directional interpolation. This scene is
/// large enough for a small card.
#[test]
fn expansions_and_directional_interpolation_as_a_card_takes_them() {
    let random = &mut Rng::with_seed(5);
    let solver = solver(Backend::Gpu, |options| options.as_hardware = true);
    let model = Model::new(vacuum(), (0..4).flat_map(|_| group(random, 5000, [0.0; 3], 0.3)).collect()).unwrap();
    let list = Grid::points((0..60_000).map(|_| scale(any_direction(random), 3.0)).collect()).unwrap();
    for grid in [list, box_grid([0.0, 100.0, 900.0], 2.0, [300, 300, 1])] {
        let field = solver.evaluate(&model, &grid, &cartesian_components()).unwrap();
        let (error, report) = (Expected::new(&model, &grid, 211).worst_error(&field), field.report());
        assert!(error <= CONTRACT && report.pairs_summed < 2000 * report.points, "{error:e}, {report:?}");
    }
}

#[test]
fn wires_from_afar_in_wide_blocks_and_by_directional_interpolation() {
    let mut margins = Margins::new("wires from afar");
    margins.limit = 1e-3;
    let mut savings = Savings::new();
    for seed in seeds(8) {
        let random = &mut Rng::with_seed(seed);
        let mut wire = |_| {
            let (start, value) = (around(random, [0.0, 0.0, 2.0], 1.0), Complex64::cis(between(random, 0.0, 7.0)));
            let current = Current { value, wavenumber: std::f64::consts::TAU.into(), ..Current::default() };
            Filament::new([start, add(start, any_direction(random))], 0.0, 1.0, &[(1.0, current)])
        };
        let model = Model::with_wires(vacuum(), Vec::new(), (0..8).map(&mut wire).collect()).unwrap();
        let model = if seed % 3 == 0 { model.with_ground().unwrap() } else { model };
        let away = decades(random, 1.0, 4.0);
        let fields = margins.check(seed, &model, &far_grid(random, away, seed));
        assert!(fields.iter().all(|field| field.report().points_on_host < field.report().points / 10), "seed {seed}");
        savings.count(&model, &fields);
    }
    savings.0.truncate(2);
    savings.assert_at_least(seeds(4).end);
}

#[test]
fn sparse_points_stay_in_the_shader_however_near_some_are_to_a_source() {
    let mut margins = Margins::new("wide blocks");
    for seed in seeds(30) {
        let random = &mut Rng::with_seed(seed);
        let (step, site) = (decades(random, 0.0, 4.0), around(random, [0.0; 3], 1e3));
        let grid = box_grid(site, step, [40, 1, 33]);
        let near_a_point = |gap: f64| {
            let position = add(
                grid.position([random.usize(..40), 0, random.usize(..33)]),
                scale(any_direction(random), gap * step),
            );
            any_dipole(random, position)
        };
        let dipoles = [1.5e-6, 1e-5, 1e-3, 0.3].map(near_a_point);
        let model = Model::new(any_medium(random, seed, -6.0 - step.log10()), dipoles.into()).unwrap();
        for field in margins.check(seed, &model, &grid) {
            assert!(field.report().points_on_host <= 2, "seed {seed}: {:?}", field.report());
        }
    }
}

#[test]
fn fine_spheres_and_shells_are_interpolated() {
    let (mut margins, mut savings) = (Margins::new("interpolated on spheres"), Savings::new());
    for seed in seeds(10) {
        let random = &mut Rng::with_seed(seed);
        // The whole of a small sphere, or a few wavelengths of a large one, with a clump of dipoles beside it.
        let radius = decades(random, -1.0, 1.3);
        let part = (0.8 / radius).min(1.0);
        let beside = scale(any_direction(random), radius * part * decades(random, -0.5, 0.5));
        let centre = add(scale(direction(70.0, 30.0), radius), beside);
        let model = Model::new(any_medium(random, seed, -4.0), group(random, 40, centre, 1e-4)).unwrap();
        let shape = [[1, 181, 241], [60, 1, 300], [150, 200, 1], [1, 1, 9000], [30, 40, 44]][seed as usize % 5];
        let [r, theta, phi] = from_fn(|a| {
            let (middle, [below, above]) = [(radius, [0.0, radius]), (70.0, [70.0, 110.0]), (30.0, [180.0; 2])][a];
            let part = if shape[a] == 1 { 0.0 } else { part };
            Axis::new(middle - part * below, middle + part * above, shape[a]).unwrap()
        });
        savings.count(&model, &margins.check(seed, &model, &Grid::spherical(r, theta, phi).unwrap()));
    }
    savings.0.truncate(2);
    savings.assert_at_least(seeds(4).end);
}

/// Each run compares all of its points itself here, which takes in A and the spherical components.
#[test]
fn expansions_give_the_potential_and_work_over_any_ground() {
    let random = &mut Rng::with_seed(3);
    let at = Vec::from_iter((0..2400).map(|_| around(random, [0.0, 0.0, 1.0], 0.1)));
    let dipoles = Vec::from_iter(at.into_iter().map(|position| any_dipole(random, position)));
    assert!(dipoles.iter().any(|dipole| dipole.kind == Kind::Magnetic));
    let grid =
        Grid::points((0..3000).map(|_| add([0.0, 0.0, 1.0], scale(any_direction(random), 1.1))).collect()).unwrap();
    let cases = [(Ground::None, "A_x A_y A_z"), (Ground::Perfect, "H_phi A_theta E_r"), (Ground::AVERAGE, "E_x H_y")];
    for (ground, names) in cases {
        let model = Model::new(vacuum(), dipoles.clone()).unwrap().above(ground).unwrap();
        for backend in fast_backends().take(if ground.is_real() { 1 } else { 2 }) {
            let verify = if ground.is_real() { Verify::Sample } else { Verify::All };
            let field = solver(backend, |options| options.verify = verify).evaluate(&model, &grid, &quantities(names));
            let (report, all) =
                (field.as_ref().unwrap().report(), 3000 * (model.points().len() * model.ground.copies()) as u64);
            assert!(report.verified_points > 0 && report.pairs_summed < all * 4 / 5, "{ground:?}: {report:?}");
        }
    }
}

#[test]
fn work_grows_with_sources_plus_points_on_any_grid() {
    let random = &mut Rng::with_seed(7);
    let [few, many] = [4000, 40_000].map(|count| {
        let dipoles = (0..count).map(|_| Dipole::electric(around(random, [0.0; 3], 0.5), [Complex64::ONE; 3]));
        Model::new(vacuum(), dipoles.collect()).unwrap()
    });
    let [r, theta, phi] =
        [(3.0, 3.0, 1), (0.0, 180.0, 61), (0.0, 360.0, 121)].map(|(a, b, n)| Axis::new(a, b, n).unwrap());
    let list = Grid::points((0..20_000).map(|_| around(random, [0.0; 3], 3.0)).collect()).unwrap();
    let solver = solver(Backend::Cpu, |options| options.verify = Verify::Sample);
    for grid in [box_grid([0.0; 3], 0.2, [30, 30, 30]), Grid::spherical(r, theta, phi).unwrap(), list] {
        let [few, many] =
            [&few, &many].map(|model| solver.evaluate(model, &grid, &quantities("E")).unwrap().report().clone());
        assert!(many.pairs_summed < 4 * few.pairs_summed, "ten times the sources: {many:?} beside {few:?}");
        assert!(many.verified_points >= 100, "{many:?}");
    }
}

/// The field of dipoles with random phases grows with the root of their number, but an error that ignores their phases
/// grows with the number itself.
#[test]
fn no_error_adds_up_over_dipoles_of_random_phase() {
    let random = &mut Rng::with_seed(2);
    let dipole = |_| {
        let moment = [Complex64::cis(between(random, 0.0, std::f64::consts::TAU)), Complex64::ZERO, Complex64::ZERO];
        Dipole::electric(around(random, [0.0; 3], 50.0), moment)
    };
    let model = Model::new(vacuum(), (0..40_000).map(dipole).collect()).unwrap();
    let grid = box_grid([0.0, 0.0, 5000.0], 7.0, [10, 10, 1]);
    let expected = Expected::new(&model, &grid, 1);
    for (name, solver) in SOLVERS.iter() {
        let field = solver.evaluate(&model, &grid, &quantities("E_x")).unwrap();
        let pairs = expected.0.iter().map(|(offset, want)| (field.values(0).at(*offset), want.unwrap().e[0]));
        let (error, size) =
            pairs.fold((0.0, 0.0), |sum, (got, want)| (sum.0 + (got - want).norm_sqr(), sum.1 + want.norm_sqr()));
        assert!((error / size).sqrt() < 3e-6, "{name}: the relative L2 error is {:e}", (error / size).sqrt());
    }
}
