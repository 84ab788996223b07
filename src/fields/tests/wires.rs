//! The contract for wires, over random bent ones.

use super::*;
use crate::physics::vector::{add, direction, distance, scale};
use crate::physics::{Current, Filament, Terms};
use std::f64::consts::TAU;

const WIRE_CONTRACT: f64 = 1e-3;

fn uniform(ends: [Real3; 2]) -> Filament {
    Filament::new(ends, 0.0, 1.0, &[(1.0, Current { value: 1.0.into(), ..Current::default() })])
}

/// A straight wire whose current starts at `value`, and what it has become at the other end.
/// The wire's charge jumps from each segment to the next, as it does at a feed.
fn run_of_segments(random: &mut Rng, medium: &Medium, ends: [Real3; 2], value: &mut Complex64) -> Filament {
    let (length, count) = (distance(ends[0], ends[1]), *random.choice(&[1, 1, 2, 7, 21]).unwrap());
    let (step, k) = (length / f64::from(count), medium.wavenumber());
    let (rate, radius) = (k.norm().max(length.recip()), if random.u8(..3) == 0 { 1e-3 * length } else { 0.0 });
    let wavenumber = *random.choice(&[k, k.re.into(), 0.0.into()]).unwrap();
    let segment = |_| {
        let mut any = || Complex64::new(between(random, -1.0, 1.0), between(random, -1.0, 1.0));
        let current = Current { value: *value, slope: any() * rate, bend: any() * rate * rate, wavenumber };
        *value = current.at(step)[0];
        (step, current)
    };
    Filament::new(ends, radius, 1.0, &Vec::from_iter((0..count).map(segment)))
}

/// A bent wire of about `size` from `start`, above z = 0 if it starts there, and perhaps a branch from a bend.
fn bent_wires(random: &mut Rng, medium: &Medium, start: Real3, size: f64) -> Vec<Filament> {
    let (mut wires, mut from) = (Vec::new(), start);
    let mut value = if random.bool() { Complex64::ZERO } else { Complex64::cis(between(random, 0.0, 7.0)) };
    for _ in 0..random.usize(1..=4) {
        let mut onward = |random: &mut Rng, value: &mut Complex64| {
            let way =
                if random.bool() { any_direction(random) } else { direction(90.0, 90.0 * f64::from(random.u8(..4))) };
            let [x, y, z] = add(from, scale(way, size * between(random, 0.2, 1.0)));
            let to = [x, y, start[2] + (z - start[2]).abs().max(0.05 * size)];
            wires.push(run_of_segments(random, medium, [from, to], value));
            to
        };
        if random.u8(..4) == 0 {
            value /= 2.0;
            onward(random, &mut value.clone());
        }
        from = onward(random, &mut value);
    }
    wires
}

/// A point at `gap` from a wire: half of the time from an end of it or of a segment.
fn beside(random: &mut Rng, model: &Model, gap: f64) -> Real3 {
    let wire = random.choice(model.wires()).unwrap();
    let joint = random.choice(&wire.segments).unwrap().span[random.usize(..2)];
    let place = if random.bool() { joint } else { between(random, 0.0, wire.length) };
    add(wire.point(place), scale(any_direction(random), gap + wire.radius))
}

/// A plane or a volume that passes a wire, or a sphere through one, or a list from near to far.
fn any_grid(random: &mut Rng, model: &Model, size: f64, kind: u64) -> Grid {
    let finest = 1e-5 * size.min(model.medium.wavelength());
    let gap = |random: &mut Rng, most: f64| decades(random, finest.log10(), (most * size).log10());
    let (least, spread) = (gap(random, 0.1), decades(random, -3.0, 0.7));
    let centre = beside(random, model, least);
    match kind % 5 {
        0 | 1 => box_grid(centre, size * spread / 50.0, *random.choice(&[[171, 151, 1], [1, 201, 141]]).unwrap()),
        2 => box_grid(centre, size * spread / 10.0, [23, 21, 25]),
        3 => {
            let radius = crate::physics::vector::length(centre);
            let axes = [(radius, 1.5 * radius, 3), (0.0, 180.0, 61), (0.0, 360.0, 73)];
            let [r, theta, phi] = axes.map(|(from, to, points)| Axis::new(from, to, points).unwrap());
            Grid::spherical(r, theta, phi).unwrap()
        }
        _ => {
            let count = *random.choice(&[20, 900, 5000]).unwrap();
            let point = |_| {
                let gap = gap(random, 1e3);
                beside(random, model, gap)
            };
            Grid::points((0..count).map(point).collect()).unwrap()
        }
    }
}

impl Margins {
    fn of_wires(title: &'static str) -> Self {
        Self { title, limit: WIRE_CONTRACT, worst: vec![0.0; SOLVERS.len()] }
    }
}

#[test]
fn around_bent_wires_on_every_kind_of_grid() {
    let mut margins = Margins::of_wires("bent wires");
    let (mut points, mut on_host) = (0, 0);
    for seed in seeds(60) {
        let random = &mut Rng::with_seed(seed);
        let conductivity = if seed % 4 == 3 { decades(random, -4.0, 0.0) } else { 0.0 };
        let medium = Medium::new(SPEED_OF_LIGHT, between(random, 1.0, 9.0), 1.0, conductivity).unwrap();
        let size = medium.wavelength() * decades(random, if seed % 7 == 0 { -7.0 } else { -2.0 }, 0.0);
        let mut model = Model::with_wires(medium, Vec::new(), bent_wires(random, &medium, [0.0; 3], size)).unwrap();
        if seed % 3 == 0 {
            model = model.with_ground().unwrap();
        }
        for field in margins.check(seed, &model, &any_grid(random, &model, size, seed)) {
            if field.report().backend == Backend::Gpu && seed % 5 < 3 {
                (points, on_host) = (points + field.report().points, on_host + field.report().points_on_host);
            }
        }
    }
    assert!(
        on_host < points / 20 || ADAPTERS.is_empty(),
        "{on_host} of {points} points of Cartesian grids were left to the host"
    );
}

#[test]
fn where_wires_cancel() {
    let mut margins = Margins::of_wires("closed circuits and two-wire lines");
    for seed in seeds(30) {
        let random = &mut Rng::with_seed(seed);
        let medium = Medium::vacuum(decades(random, 1.0, 8.0)).unwrap();
        let (along, across) = (any_direction(random), scale(any_direction(random), decades(random, -5.0, 0.0)));
        let corners = [[0.0; 3], along, add(along, across), across];
        let sides = (0..4).map(|n| uniform([corners[n], corners[(n + 1) % 4]])).collect();
        let model = Model::with_wires(medium, Vec::new(), sides).unwrap();
        let size = decades(random, 0.0, 3.0);
        margins.check(seed, &model, &any_grid(random, &model, size, seed));
    }
}

/// Whole maps, since the worst points lie in a thin band just outside the points with cancellation.
#[test]
fn around_a_short_open_line() {
    let mut margins = Margins::of_wires("open two-wire lines");
    for seed in seeds(8) {
        let random = &mut Rng::with_seed(seed);
        let (medium, apart) = (Medium::vacuum(decades(random, 2.0, 6.0)).unwrap(), decades(random, -2.0, -1.0));
        let arm = |(x, y): (f64, f64)| {
            let current = Current { slope: (x * y).into(), ..Current::default() };
            Filament::new([[0.05 * x, apart * y, 0.0], [0.0, apart * y, 0.0]], 0.0, 1.0, &[(1.0, current)])
        };
        let arms = [(1.0, 1.0), (-1.0, 1.0), (1.0, -1.0), (-1.0, -1.0)].map(arm);
        let model = Model::with_wires(medium, Vec::new(), arms.into()).unwrap();
        margins.check(seed, &model, &box_grid([0.0; 3], between(random, 0.02, 0.08), [240, 240, 1]));
    }
}

#[test]
fn in_the_nulls_of_a_curtain() {
    let mut margins = Margins::of_wires("the side lobes of 24 wires");
    let current = Current { slope: TAU.into(), wavenumber: TAU.into(), ..Current::default() };
    let ends = |n: u32| [0.0, 0.5].map(|z| [0.5 * f64::from(n % 8), 0.0, z + 0.6 * f64::from(n / 8)]);
    let wires = (0..24).map(|n| Filament::new(ends(n), 0.0, 1.0, &[(1.0, current)])).collect();
    let model = Model::with_wires(vacuum(), Vec::new(), wires).unwrap();
    for seed in seeds(6) {
        let random = &mut Rng::with_seed(seed);
        let centre = scale(any_direction(random), decades(random, 0.5, 4.0));
        margins.check(seed, &model, &box_grid(centre, decades(random, -1.5, -0.3), [201, 1, 181]));
    }
}

#[test]
fn far_from_the_origin_and_among_dipoles() {
    let mut margins = Margins::of_wires("wires 1e7 m from the origin, among dipoles");
    for seed in seeds(10) {
        let random = &mut Rng::with_seed(seed);
        let site = around(random, [0.0; 3], 1e7);
        let dipole = |_| {
            let position = around(random, site, 1.0);
            any_dipole(random, position)
        };
        let dipoles = (0..[1, 5][seed as usize % 2]).map(dipole).collect();
        let model = Model::with_wires(vacuum(), dipoles, bent_wires(random, &vacuum(), site, 0.5)).unwrap();
        margins.check(seed, &model, &any_grid(random, &model, 0.5, [0, 2, 4][seed as usize % 3]));
    }
}

#[test]
fn with_only_some_terms() {
    let mut margins = Margins::of_wires("wires with some of the terms");
    for seed in seeds(6) {
        let (random, bits) = (&mut Rng::with_seed(seed), seed % 6 + 1);
        let mut model = Model::with_wires(vacuum(), Vec::new(), bent_wires(random, &vacuum(), [0.0; 3], 0.4)).unwrap();
        model.terms = Terms { radiation: bits & 1 > 0, induction: bits & 2 > 0, statics: bits & 4 > 0 };
        let points = (0..200).map(|n| beside(random, &model, 1e-4 * 1.06_f64.powi(n))).collect();
        margins.check(seed, &model, &Grid::points(points).unwrap());
    }
}

#[test]
fn with_more_quadrature_nodes_than_one_task_takes() {
    let corner = |n: u32| {
        let (sin, cos) = (TAU * f64::from(n) / 30.0).sin_cos();
        [0.3 * cos, 0.3 * sin, 1e-3 * f64::from(n)]
    };
    let helix = (0..1500).map(|n| uniform([corner(n), corner(n + 1)])).collect();
    let model = Model::with_wires(vacuum(), Vec::new(), helix).unwrap();
    Margins::of_wires("a helix of 1,500 wires").check("", &model, &box_grid([0.3, 0.0, 0.7], 0.004, [24, 1, 20]));
}

#[test]
fn every_quantity_verifies_at_every_point() {
    let random = &mut Rng::with_seed(2);
    let model = Model::with_wires(vacuum(), Vec::new(), bent_wires(random, &vacuum(), [0.0; 3], 0.4)).unwrap();
    let grid = box_grid(beside(random, &model, 1e-4), 0.003, [1, 61, 71]);
    for backend in fast_backends() {
        let solver = solver(backend, |options| options.verify = Verify::All);
        for wanted in [Quantity::all().collect(), quantities("A"), quantities("H_phi")] {
            let report = solver.evaluate(&model, &grid, &wanted).unwrap().report().clone();
            assert_eq!(report.verified_points + report.on_source, grid.point_count());
        }
    }
}
