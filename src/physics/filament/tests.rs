//! Tests of a filament's reference field against closed forms, and of its quadrature nodes against that reference.

use super::*;
use crate::physics::vector::{Complex3, add, direction, norm};
use crate::physics::{Dipole, Medium, Model, SPEED_OF_LIGHT};
use fastrand::Rng;
use std::array::from_fn;
use std::f64::consts::{PI, TAU};

const J: Complex64 = Complex64::I;

#[track_caller]
fn assert_near(got: Complex3, want: Complex3, allowed: f64) {
    let error = norm(from_fn(|a| got[a] - want[a]));
    assert!(error <= allowed, "the error is {:e} of that allowed: {got:?} for {want:?}", error / allowed);
}

fn model(medium: Medium, wires: Vec<Filament>) -> Model {
    Model::with_wires(medium, Vec::new(), wires).unwrap()
}

/// A chain of segments along `ends`, whose current is continuous and whose charge is not.
fn rough_wire(random: &mut Rng, ends: [Real3; 2], segments: usize) -> Filament {
    let step = distance(ends[0], ends[1]) / segments as f64;
    let mut any = || Complex64::new(random.f64() - 0.5, random.f64() - 0.5);
    let mut value = any();
    let next = |_| {
        let current = Current { value, slope: any() / step, bend: any() / (step * step), wavenumber: TAU.into() };
        value = current.at(step)[0];
        (step, current)
    };
    Filament::new(ends, 0.0, 0.01, &Vec::from_iter((0..segments).map(next)))
}

#[test]
fn a_sinusoidal_current_has_the_waves_of_its_ends_and_its_feed() {
    for (half, conductivity) in [(0.25, 0.0), (1.7, 0.0), (1e-3, 0.0), (0.3, 0.02)] {
        let medium = Medium::new(SPEED_OF_LIGHT, 1.0, 1.0, conductivity).unwrap();
        let (k, eta) = (medium.wavenumber(), medium.impedance());
        let arm = |side: f64| {
            let current = Current { slope: -side * k, wavenumber: k, ..Current::default() };
            Filament::new([[0.0, 0.0, side * half], [0.0; 3]], 0.0, 0.01, &[(1.0, current)])
        };
        let model = model(medium, vec![arm(-1.0), arm(1.0)]);
        for rho in [1e-7, 1e-5, 1e-2, 3.0].map(|rho| rho * half) {
            for z in [0.0, 1e-6, 0.37, -0.999_999, 1.0].map(|z| z * half) {
                let [mut e_rho, mut e_z, mut h_phi] = [Complex64::ZERO; 3];
                for (source, weight) in [(half, 1.0.into()), (-half, 1.0.into()), (0.0, -2.0 * (k * half).cos())] {
                    let r = f64::hypot(rho, z - source);
                    let wave = J / (4.0 * PI) * weight * (-J * k * r).exp();
                    (e_rho, e_z, h_phi) = (e_rho + wave * (z - source) / (rho * r), e_z - wave / r, h_phi + wave / rho);
                }
                let (want_e, want_h) = ([eta * e_rho, 0.0.into(), eta * e_z], [0.0.into(), h_phi, 0.0.into()]);
                let ((e, h), size) = (model.field_at([rho, 0.0, z]), norm(want_e) + eta.norm() * norm(want_h));
                assert_near(e, want_e, 1e-7 * size);
                assert_near(h, want_h, 1e-7 * size / eta.norm());
            }
        }
    }
}

#[test]
fn a_small_closed_circuit_is_a_magnetic_dipole_from_afar() {
    let medium = Medium::vacuum(50.0).unwrap();
    // The last corner misses the first by rounding.
    let corner = |n: u32| [(TAU * f64::from(n) / 6.0).cos(), (TAU * f64::from(n) / 6.0).sin(), 0.0];
    let uniform = [(1.0, Current { value: 1.0.into(), ..Current::default() })];
    let ring = model(medium, (0..6).map(|n| Filament::new([corner(n), corner(n + 1)], 0.0, 0.1, &uniform)).collect());
    let area = 1.5 * 3_f64.sqrt();
    let point_source = Model::new(medium, vec![Dipole::magnetic([0.0; 3], [0.0, 0.0, area].map(Into::into))]).unwrap();
    for distance in [1e3, 1e5, 1e8] {
        let point = scale(direction(50.0, 20.0), distance);
        let ((e, h), (want_e, want_h)) = (ring.field_at(point), point_source.field_at(point));
        assert_near(e, want_e, 1e-5 * norm(want_e));
        assert_near(h, want_h, 1e-5 * norm(want_h));
    }
}

/// Dipoles include their own charges, so this also tests the charges of free ends, junctions and images.
#[test]
fn the_dipoles_of_wires_have_their_field_from_the_distance_named() {
    for seed in 0..40 {
        let random = &mut Rng::with_seed(seed);
        let size = 10_f64.powf(-1.5 + 2.0 * random.f64());
        let corners: [Real3; 3] = from_fn(|n| from_fn(|a| if [n, a] == [0, 2] { 0.0 } else { size * random.f64() }));
        let wires = [0, 1].map(|n| rough_wire(random, [corners[n], corners[n + 1]], [1, 9][seed as usize % 2]));
        let (medium, earthed) = (Medium::vacuum(SPEED_OF_LIGHT).unwrap(), seed % 3 == 0);
        let ground = |model: Model| if earthed { model.with_ground().unwrap() } else { model };
        let model = ground(model(medium, wires.into()));
        let near = ground(Model::new(medium, model.dipoles().to_vec()).unwrap());
        let far = Model::new(medium, model.far_dipoles_and_images().collect()).unwrap();
        for _ in 0..20 {
            let (wire, way) = (&model.wires()[random.usize(..2)], direction(90.0 * random.f64(), 360.0 * random.f64()));
            let point = add(wire.point(wire.length * random.f64()), scale(way, 0.02));
            for (dipoles, point, tolerance) in [(&near, point, 1e-4), (&far, scale(way, 1e6), 1e-7)] {
                if model.wires().iter().all(|wire| wire.distance(point) >= 0.01) {
                    let (want, (e, h)) = (model.exact(point).fields, dipoles.field_at(point));
                    assert_near(e, want.e, tolerance * want.e_scale);
                    assert_near(h, want.h, tolerance * want.h_scale);
                }
            }
        }
    }
}

#[test]
fn a_conductor_is_square_at_a_free_end_and_round_at_a_bend() {
    let uniform = [(1.0, Current { value: 1.0.into(), ..Current::default() })];
    let mut wires = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0]].map(|end| Filament::new([[0.0; 3], end], 0.1, 1.0, &uniform));
    join(&mut wires);
    for (point, is_inside) in [
        ([0.5, 0.0, 0.099], true),
        ([0.5, 0.0, 0.1], false),
        ([1.0, 0.0, 0.05], true),
        ([1.001, 0.0, 0.0], false),
        ([-0.05, -0.05, 0.0], true),
        ([-0.08, -0.08, 0.0], false),
    ] {
        assert_eq!(wires.iter().any(|wire| wire.contains(point, 0.0)), is_inside, "{point:?}");
    }
}
