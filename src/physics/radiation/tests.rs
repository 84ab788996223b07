//! Tests that independent methods for each radiation figure agree with one another.

use super::amplitude::AmplitudePlan;
use super::far_field::{radiators, watts};
use super::sphere::SphereQuadrature;
use super::*;
use crate::control::Watch;
use crate::physics::vector::basis;
use crate::physics::vector::{Real3, direction, distance, norm, project};
use crate::physics::{Dipole, Ground, Medium, Model, SPEED_OF_LIGHT};
use num_complex::Complex64;
use std::array::from_fn;
use std::f64::consts::PI;

/// Dipoles and loops of random moments in a box of `sides` wavelengths that stands on z = 0.
fn cloud(seed: u64, count: usize, sides: Real3, ground: Ground) -> Model {
    let mut random = fastrand::Rng::with_seed(seed);
    let dipoles = (0..count).map(|index| {
        let position = sides.map(|side| side * random.f64());
        let moment = from_fn(|_| Complex64::new(random.f64() - 0.5, random.f64() - 0.5));
        if index % 3 == 2 { Dipole::magnetic(position, moment) } else { Dipole::electric(position, moment) }
    });
    let model = Model::new(Medium::vacuum(SPEED_OF_LIGHT).unwrap(), dipoles.collect()).unwrap();
    model.above(ground).unwrap()
}

fn clouds() -> impl Iterator<Item = Model> {
    let boxes = [[0.01; 3], [1.0, 2.0, 0.5], [6.0, 0.0, 0.0], [0.0, 3.0, 2.0]];
    (0..8)
        .map(move |seed| cloud(seed, 12, boxes[seed as usize / 2], [Ground::None, Ground::Perfect][seed as usize % 2]))
}

#[track_caller]
fn assert_close(got: f64, want: f64, tolerance: f64) {
    assert!((got - want).abs() <= tolerance * want.abs(), "got {got:e}, want {want:e}");
}

#[test]
fn pairs_directions_and_the_poynting_flux_give_one_power() {
    for model in clouds() {
        let power = radiated_power(&model, Watch::NONE).unwrap();
        assert_close(watts(&model, power::by_pairs(radiators(&model), Watch::NONE).unwrap()).unwrap(), power, 1e-9);
        assert_close(complex_power(&model, 8.0, Watch::NONE, |_| unreachable!()).unwrap().re, power, 1e-8);
    }
}

#[test]
fn sites_far_apart_give_the_power_that_all_directions_do() {
    let sites = [[0.0, 0.0, 0.0], [40.0, 3.0, -0.4], [-5.0, 21.0, 0.5]].into_iter().zip(0..);
    let moved = |(offset, seed): (Real3, u64)| {
        let own = cloud(seed, 4, [1.0, 0.5, 0.5], Ground::None).points().to_vec();
        own.into_iter().map(move |dipole| Dipole { position: from_fn(|a| dipole.position[a] + offset[a]), ..dipole })
    };
    let model = Model::new(Medium::vacuum(SPEED_OF_LIGHT).unwrap(), sites.flat_map(moved).collect()).unwrap();
    let model = model.above(Ground::AVERAGE).unwrap();
    let (radiators, soil) = (radiators(&model), Ground::AVERAGE.half_space(model.medium()).unwrap().unwrap());
    let radius = radiators.extent_with_images().radius;
    let amplitude = AmplitudePlan::new(radiators, 1.0).build(Watch::NONE).unwrap();
    let want = power::by_directions(&amplitude, &SphereQuadrature::sky(radius, radius, soil), Watch::NONE).unwrap();
    assert_close(
        sites::SiteSum::new(radiators, radius, soil).unwrap().total_intensity(Watch::NONE).unwrap(),
        want,
        1e-9,
    );
}

#[test]
fn the_nufft_gives_the_direct_sum() {
    for model in clouds() {
        let model = &Model::new(model.medium, model.dipoles().repeat(1500)).unwrap();
        let [direct, nufft] = [1.0, 1e9].map(|directions| AmplitudePlan::new(radiators(model), directions));
        assert!(nufft.cost_per_direction < direct.cost_per_direction, "the NUFFT was not chosen");
        let [direct, nufft] = [direct, nufft].map(|method| method.build(Watch::NONE).unwrap());
        let scale = radiators(model).sources.iter().map(|dipole| norm(dipole.moment)).sum::<f64>();
        for step in 0..50 {
            let toward = direction(3.67 * f64::from(step), 47.0 * f64::from(step));
            let (got, want) = (nufft.toward(toward), direct.toward(toward));
            assert!(norm(from_fn(|i| got[i] - want[i])) < 1e-6 * scale, "{got:?} is not {want:?}");
        }
    }
}

#[test]
fn directivity_is_that_of_the_field_far_away() {
    for model in clouds() {
        let far_field = FarField::new(&model, 1e5, Watch::NONE).unwrap();
        let [along, down, round] = basis(50.0, 200.0);
        let (e, _) = model.field_at(along.map(|x| 1e8 * x));
        let isotropic =
            2.0 * model.medium.impedance().re * radiated_power(&model, Watch::NONE).unwrap() / (4.0 * PI * 1e16);
        for (got, unit) in directivities(&far_field, &[[50.0, 200.0]])[0].into_iter().zip([down, round]) {
            assert_close(got, project(e, unit).norm_sqr() / isotropic, 1e-4);
        }
    }
}

#[test]
fn no_direction_beats_the_peak() {
    for model in clouds() {
        let far_field = FarField::new(&model, 1e5, Watch::NONE).unwrap();
        let degrees = (0..=180).flat_map(|theta| (0..180).map(move |phi| [f64::from(theta), 2.0 * f64::from(phi)]));
        let sampled = directivities(&far_field, &degrees.collect::<Vec<_>>());
        let best = sampled.iter().map(|[theta, phi]| theta + phi).fold(0.0, f64::max);
        let peak = far_field.peak().unwrap().directivity;
        assert!(peak >= best * (1.0 - 1e-6) && peak < 1.05 * best, "the peak is {peak}, and a sample {best}");
    }
}

#[test]
fn a_rule_covers_the_whole_sphere() {
    for radius in [0.0, 900.0, 3000.0] {
        let sphere = SphereQuadrature::new(basis(30.0, 40.0), radius, 2.0, 0.0);
        let rings = (0..sphere.ring_count()).map(|index| sphere.ring(index));
        assert_close(rings.map(|(directions, weight)| weight * directions.count() as f64).sum(), 4.0 * PI, 1e-11);
    }
}

#[test]
fn the_diameter_of_a_square_is_its_diagonal() {
    for side in [3, 40] {
        let points = (0..side * side).map(|index| [f64::from(index / side), f64::from(index % side), 0.0]);
        assert_close(diameter(points), distance([1.0, 1.0, 0.0], [side.into(), side.into(), 0.0]), 1e-15);
    }
}

fn directivities(far_field: &FarField<'_>, directions: &[[f64; 2]]) -> Vec<[f64; 2]> {
    let ratios = |wave: super::FarWave| wave.field.map(|part| wave.square(part) / far_field.isotropic_square());
    far_field.fields(directions).unwrap().into_iter().map(ratios).collect()
}
