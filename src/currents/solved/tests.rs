use super::basis::Basis;
use super::dense::System;
use super::fill::Fill;
use crate::antenna::structure::Rod;
use crate::control::Watch;
use crate::currents::mesh::Mesh;
use crate::physics::vector::{add, project};
use crate::physics::{Filament, Ground, Medium, Model};
use fastrand::Rng;
use num_complex::Complex64;
use std::array::from_fn;

fn random_phasors(count: usize, rng: &mut Rng) -> Vec<Complex64> {
    (0..count).map(|_| Complex64::new(rng.f64() - 0.5, rng.f64() - 0.5)).collect()
}

/// The reference shares no arithmetic with the kernel. It takes the field on the axis, so wires are thin and apart.
#[test]
fn the_matrix_gives_the_voltages_that_the_reference_field_does() {
    let mut rng = Rng::with_seed(1);
    for trial in 0..60 {
        let medium =
            Medium::new(3e8, 1.0 + rng.f64(), 1.0, if trial % 3 == 0 { 0.02 * rng.f64() } else { 0.0 }).unwrap();
        let (ground, size) = ([Ground::None, Ground::Perfect][trial % 2], 0.2 * 10_f64.powf(-3.0 * rng.f64()));
        // A bent wire that stands on the ground, with a branch; then short ones to take its field.
        let (mut rods, mut point) = (Vec::new(), [0.0; 3]);
        for _ in 0..6 {
            let next = add(point, from_fn(|i| size * (rng.f64() - [0.5, 0.5, -0.1][i])));
            rods.push(Rod { ends: [std::mem::replace(&mut point, next), next], radius: 1e-7 * size, wire: 0 });
        }
        rods.push(Rod { ends: [add(rods[2].ends[1], [size; 3]), rods[2].ends[1]], radius: 3e-7 * size, wire: 0 });
        let sources = rods.len();
        for _ in 0..6 {
            let reach = size * 10_f64.powf(2.0 * rng.f64());
            let start = from_fn(|i| reach * (rng.f64() - [0.5, 0.5, -0.1][i]));
            rods.push(Rod { ends: [start, add(start, from_fn(|_| size * rng.f64()))], radius: 1e-7 * size, wire: 1 });
        }
        let (count, mesh) = (rods.len(), Mesh::joined(&rods, (ground != Ground::None).then_some(true)));
        let (basis, mut unknowns) = (Basis::new(&mesh, medium.wavenumber()), random_phasors(sources, &mut rng));
        unknowns.resize(count, Complex64::ZERO);
        let wire = |(rod, current): (&Rod, _)| Filament::new(rod.ends, 0.0, 1.0, &[current]);
        let wires = mesh.rods.iter().zip(basis.currents(&unknowns)).take(sources).map(wire).collect();
        let model = Model::with_wires(medium, Vec::new(), wires).unwrap().above(ground).unwrap();

        for is_extended in [false, true] {
            let mut matrix = vec![Complex64::ZERO; count * count];
            Fill::new(&basis, &medium, ground, is_extended).unwrap().rows(0, count, &mut matrix).unwrap();
            for (segment, row) in matrix.chunks(count).enumerate().skip(sources) {
                let got: Complex64 = row.iter().zip(&unknowns).map(|(entry, unknown)| entry * unknown).sum();
                let (field, length) = (model.exact(rods[segment].centre()).fields, rods[segment].length());
                let error =
                    (got + project(field.e, mesh.direction(segment)) * length).norm() / (field.e_scale * length);
                assert!(error < 3e-5, "trial {trial}, segment {segment}: {error:e}");
            }
        }
    }
}

#[test]
fn a_system_is_solved_whether_or_not_f32_can_factor_it() {
    let mut rng = Rng::with_seed(2);
    for (size, nearness) in [(1, 1.0), (127, 1.0), (128, 1.0), (300, 1.0), (300, 1e-8)] {
        let (mut matrix, want) = (random_phasors(size * size, &mut rng), random_phasors(2 * size, &mut rng));
        // The last row comes near to the first.
        (0..size)
            .for_each(|at| matrix[(size - 1) * size + at] = matrix[at] + nearness * matrix[(size - 1) * size + at]);
        let product = |solution: &[Complex64]| {
            Vec::from_iter(matrix.chunks(size).map(|row| row.iter().zip(solution).map(|(a, b)| a * b).sum()))
        };
        let sides: Vec<Complex64> = want.chunks(size).flat_map(product).collect();
        let rows = |first: usize, rows: &mut [Complex64]| {
            rows.copy_from_slice(&matrix[first * size..][..rows.len()]);
            Ok(())
        };
        // Rows that cost nothing are not kept.
        let [(got, residual), kept] = [0, 1000]
            .map(|row_effort| System { size, rows: &rows, row_effort, watch: Watch::NONE }.solve(&sides).unwrap());
        assert_eq!(got, kept.0);
        let error = got.iter().zip(&want).map(|(got, want)| (got - want).norm()).sum::<f64>() / size as f64;
        assert!(residual <= 1e-10 && error < 1e-4 * (1e-8 / nearness).max(1e-4), "{size}: {residual:e}, {error:e}");
    }
}
