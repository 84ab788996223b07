//! The accuracy contract, in each of the places where f32 is tempted to break it.

use super::*;
use crate::physics::Terms;
use crate::physics::vector::{add, direction, scale};
use std::f64::consts::TAU;

fn any_shape(random: &mut Rng) -> [usize; 3] {
    *random.choice(&[[41, 1, 37], [1, 29, 50], [45, 33, 1], [11, 9, 14], [300, 1, 1], [1, 1, 70], [2, 40, 3]]).unwrap()
}

fn cloud(random: &mut Rng, count: usize, centre: Real3, spread: f64) -> Vec<Dipole> {
    let one = |_| {
        let position = around(random, centre, spread);
        any_dipole(random, position)
    };
    (0..count).map(one).collect()
}

#[test]
fn from_quasi_static_to_far_away_at_any_step() {
    let mut margins = Margins::new("kr from 1e-8 to 1e6");
    for seed in seeds(120) {
        let random = &mut Rng::with_seed(seed);
        let distance = decades(random, -8.0, 6.0) / TAU;
        let centre = scale(direction(between(random, 0.0, 180.0), between(random, 0.0, 360.0)), distance);
        let step = distance * decades(random, -5.0, 0.0);
        let count = random.usize(1..=3);
        let model = Model::new(vacuum(), cloud(random, count, [0.0; 3], 0.1 * distance)).unwrap();
        margins.check(seed, &model, &box_grid(centre, step, any_shape(random)));
    }
}

#[test]
fn steps_up_to_half_a_wavelength_stay_in_the_shader_at_any_distance() {
    let mut margins = Margins::new("blocks of the largest size");
    for seed in seeds(60) {
        let random = &mut Rng::with_seed(seed);
        let centre = around(random, [0.0; 3], 10_f64.powi(seed as i32 % 6));
        let step = if seed % 4 == 0 { 0.5 } else { between(random, 0.05, 0.5) };
        let model = Model::new(vacuum(), cloud(random, 1, [0.0; 3], 0.5)).unwrap();
        for field in margins.check(seed, &model, &box_grid(centre, step, any_shape(random))) {
            assert_eq!(field.report().points_on_host, 0, "seed {seed}");
        }
    }
}

#[test]
fn far_from_the_origin() {
    let mut margins = Margins::new("1e7 m from the origin");
    for seed in seeds(30) {
        let random = &mut Rng::with_seed(seed);
        let (site, wavelength) = (around(random, [0.0; 3], 1e7), decades(random, -2.0, 2.0));
        let step = wavelength * decades(random, -4.0, 0.0);
        let medium = Medium::vacuum(SPEED_OF_LIGHT / wavelength).unwrap();
        let model = Model::new(medium, cloud(random, 3, site, 20.0 * step)).unwrap();
        margins.check(seed, &model, &box_grid(site, step, any_shape(random)));
    }
}

#[test]
fn grazing_a_source_and_on_it() {
    let mut margins = Margins::new("very near a source");
    for seed in seeds(60) {
        let random = &mut Rng::with_seed(seed);
        let (step, shape) = (decades(random, -3.0, 1.0), any_shape(random));
        let grid = box_grid(around(random, [0.0; 3], 3.0), step, shape);
        // The first dipole is on a grid point, and the others are only just off one.
        let near_a_point = |gap: f64| {
            let point = grid.position(shape.map(|points| random.usize(..points)));
            let towards = direction(between(random, 0.0, 180.0), between(random, 0.0, 360.0));
            any_dipole(random, add(point, scale(towards, gap * step)))
        };
        let model = Model::new(vacuum(), [0.9e-6, 1.1e-6, 3e-5, 1e-2].map(near_a_point).into()).unwrap();
        for field in margins.check(seed, &model, &grid) {
            assert_eq!(field.report().on_source, 1, "seed {seed}");
        }
    }
}

#[test]
fn a_listed_point_may_be_far_nearer_to_a_source_than_to_its_neighbours() {
    let source = [0.3, -0.2, 0.1];
    let model = Model::new(vacuum(), vec![Dipole::electric(source, [1e-6, 2e-6, 3e-6].map(Complex64::from))]).unwrap();
    let points =
        (0..200).map(|i| add(source, scale(direction(7.0 * i as f64, 31.0 * i as f64), 0.5 * 0.89_f64.powi(i))));
    let grid = Grid::points(points.chain([source]).collect()).unwrap();
    for field in Margins::new("listed points down to 1e-10 m").check("", &model, &grid) {
        assert_eq!(field.report().on_source, 1);
    }
}

#[test]
fn in_any_medium_with_any_terms_and_ground() {
    let mut margins = Margins::new("media, terms and ground");
    for seed in seeds(80) {
        let random = &mut Rng::with_seed(seed);
        let conductivity = if seed % 4 == 0 { 0.0 } else { decades(random, -4.0, 7.0) };
        let medium = Medium::new(
            decades(random, 0.0, 14.0),
            between(random, 1.0, 80.0),
            decades(random, 0.0, 2.0),
            conductivity,
        )
        .unwrap();
        // Out to where the field has long decayed below 1e-30.
        let size = medium.wavelength() * decades(random, -3.0, 1.7);
        let mut dipoles = cloud(random, 3, [0.0, 0.0, 0.1 * size], 0.1 * size);
        for dipole in &mut dipoles {
            let unit = if dipole.kind == crate::physics::Kind::Magnetic { size * size } else { size };
            dipole.moment = dipole.moment.map(|m| m * unit);
        }
        let mut model = Model::new(medium, dipoles).unwrap();
        if seed % 3 == 0 {
            model = model.with_ground().unwrap();
        }
        if seed % 5 == 0 {
            let bits = random.u8(1..7);
            model.terms = Terms { radiation: bits & 1 > 0, induction: bits & 2 > 0, statics: bits & 4 > 0 };
        }
        margins.check(seed, &model, &box_grid([0.0; 3], size / 20.0, any_shape(random)));
    }
}

#[test]
fn on_spherical_grids_and_lists() {
    let mut margins = Margins::new("spheres and lists");
    for seed in seeds(24) {
        let random = &mut Rng::with_seed(seed);
        let (radius, count) = (decades(random, -2.0, 3.0), if seed % 2 == 0 { 2 } else { 70 });
        let mut model = Model::new(vacuum(), cloud(random, count, [0.0, 0.0, 0.3], 0.3)).unwrap();
        if seed % 3 == 0 {
            model = model.with_ground().unwrap();
        }
        let grid = if seed % 4 < 2 {
            let [r, theta, phi] =
                [(0.0, radius, 4), (0.0, 180.0, 37), (0.0, 360.0, 31)].map(|(a, b, n)| Axis::new(a, b, n).unwrap());
            Grid::spherical(r, theta, phi).unwrap()
        } else {
            Grid::points((0..random.usize(1..6000)).map(|_| around(random, [0.0; 3], radius)).collect()).unwrap()
        };
        margins.check(seed, &model, &grid);
    }
}

#[test]
fn with_as_many_equal_terms_as_are_summed_in_f32() {
    let mut margins = Margins::new("64 equal sources");
    for seed in seeds(12) {
        let random = &mut Rng::with_seed(seed);
        let model = Model::new(vacuum(), vec![cloud(random, 1, [0.0; 3], 2.0)[0]; 64]).unwrap();
        margins.check(seed, &model, &box_grid([0.0; 3], between(random, 0.05, 0.2), any_shape(random)));
    }
}

#[test]
fn sources_are_divided_for_few_points_as_a_card_needs() {
    let model = Model::new(vacuum(), cloud(&mut Rng::with_seed(1), 20_000, [0.0; 3], 1.0)).unwrap();
    let (grid, card) =
        (box_grid([0.0; 3], 0.05, [16, 1, 16]), solver(Backend::Gpu, |options| options.as_hardware = true));
    let field = card.evaluate(&model, &grid, &cartesian_components()).unwrap();
    let (error, report) = (Expected::new(&model, &grid, 5).worst_error(&field), field.report());
    // With one invocation a point, each of five dispatches would have four workgroups.
    assert!(error <= CONTRACT && report.dispatches <= 4 && report.workgroups >= 256, "{error:e}, {report:?}");
}

/// Equal terms are the worst case for a sum in f32: each addition rounds the same way.
#[test]
fn with_more_sources_than_a_loop_may_count() {
    let mut margins = Margins::new("300,000 sources in phase");
    let moment = [0.3, 0.0, 0.7].map(Complex64::from);
    let dipoles = (0..300_000).map(|i| Dipole::electric([1e-9 * f64::from(i), 0.0, 0.0], moment)).collect();
    let model = Model::new(vacuum(), dipoles).unwrap();
    margins.check("direct", &model, &box_grid([0.1, 0.2, 0.3], 0.04, [1, 4, 16]));

    let random = &mut Rng::with_seed(1);
    let model = Model::new(vacuum(), cloud(random, 70_000, [0.0; 3], 1.0)).unwrap();
    margins.check("currents and loops", &model, &box_grid([0.0; 3], 1e-4, [1, 30, 30]));
}
