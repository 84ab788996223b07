//! The impedance matrix against the reference field.

use super::super::incident::Nearby;
use super::super::meshing::Resolution;
use super::super::subdivision::cut_at_surface;
use super::*;
use crate::antenna::structure::{Segment, WireName, Wires};
use crate::message::Place;
use crate::physics::ground::Integrals;
use crate::physics::vector::{add, project};
use crate::physics::{Filament, Formulation, Model};
use fastrand::Rng;

/// A bent wire with a branch, which stands on any perfect ground, and a triangle some way off. All is lowered by `depth`.
fn random_structure(size: f64, ground: Ground, depth: f64, rng: &mut Rng) -> Structure {
    let mut point = [0.0, 0.0, if ground.is_real() { 0.01 * size } else { 0.0 }];
    let mut step = |from: [f64; 3]| add(from, from_fn(|i| size * (rng.f64() - [0.5, 0.5, -0.1][i])));
    let mut ends = Vec::from_iter((0..3).map(|_| {
        let next = step(point);
        [std::mem::replace(&mut point, next), next]
    }));
    let corners = [(); 3].map(|()| step([2.5 * size, 0.0, 0.0]));
    ends.push([step(ends[1][1]), ends[1][1]]);
    ends.extend((0..3).map(|side| [corners[side], corners[(side + 1) % 3]]));
    let lowered = ends.into_iter().map(|ends| ends.map(|end| add(end, [0.0, 0.0, -depth])));
    let segments = lowered.map(|ends| Segment { ends, radius: 1e-5 * size, wire: 0 }).collect();
    let names = vec![WireName { place: Place::default(), label: String::new() }];
    Structure { wires: Wires { segments, names, sections: Vec::new() }.into(), ..Structure::default() }
}

/// The reference shares no arithmetic with the fill. Random currents flow on the wire, and the triangle's functions test
/// their field, where it is smooth.
#[test]
fn the_matrix_gives_the_reactions_that_the_reference_field_does() {
    let mut rng = Rng::with_seed(1);
    for trial in 0..18 {
        let soil = Ground::real(6.0, 0.1);
        let ground = if trial < 12 { [Ground::None, Ground::Perfect, Ground::AVERAGE][trial % 3] } else { soil };
        let conductivity = if trial % 2 == 0 && !ground.is_real() { 0.02 * rng.f64() } else { 0.0 };
        let (medium, size) =
            (Medium::new(3e8, 1.0 + rng.f64(), 1.0, conductivity).unwrap(), [0.2, 0.02, 0.08][trial / 6]);
        let depth = if ground == soil { 1.5 * size * rng.f64() } else { 0.0 };
        let whole = random_structure(size, ground, depth, &mut rng);
        let structure = cut_at_surface(&whole, &[false; 7]).unwrap_or(whole);
        let segments = &structure.wires.segments;
        let joined = WireMesh::joined(segments, &[], (ground != Ground::None).then_some(&|_| true));
        let wavelengths = [medium.effective_wavelength(); 2];
        let resolution = Resolution {
            formulation: Formulation::Galerkin,
            extended_kernel: None,
            wavelengths,
            ground_index: (ground == soil).then_some(3.0.into()),
            refinements: 0,
        };
        let mesh =
            Mesh::new(&structure, &joined, &vec![false; segments.len()], &Nearby::new(&structure, None), &resolution)
                .unwrap();
        let near = NearPairs::new(&mesh.lines, ground != Ground::None, Watch::NONE).unwrap();
        let system = Galerkin::new(&structure, &joined, (&mesh, &near), &medium, ground);

        let triangle = joined.components().iter().position(|&component| component > 0).unwrap();
        let (count, first_observer) = (mesh.basis.count(), mesh.overlaps[triangle][0].element);
        let sources =
            (0..count).take_while(|&function| mesh.basis.function(function)[0].index < first_observer).count();
        assert!(ground == soil || (sources..count).any(|function| mesh.basis.is_loop(function)) == (size < 0.1));
        // A smooth current keeps the reference's charges from cancelling to nothing.
        let wave = |function: usize| Complex64::cis(0.2 * function as f64) / system.expansion.scales[function];
        let unknowns = Vec::from_iter((0..count).map(|function| wave(function) * f64::from(function < sources)));
        let currents = mesh.elements.segments.iter().zip(system.currents(&unknowns)).take(first_observer);
        let wires = currents.map(|(element, current)| Filament::new(element.ends, 0.0, 1.0, &[current])).collect();
        let model = Model::with_wires(medium, Vec::new(), wires).unwrap().above(ground).unwrap();

        let mut matrix = vec![Complex64::ZERO; count * count];
        Fill::new(&system.expansion, ground, Watch::NONE).unwrap().rows(0, count, &mut matrix).unwrap();
        for (function, row) in matrix
            .chunks(count)
            .enumerate()
            .skip(sources)
            .step_by(3)
            .chain([(count - 1, &matrix[(count - 1) * count..])])
        {
            let (mut want, mut scale) = (Complex64::ZERO, 0.0);
            for term in mesh.basis.function(function) {
                for &(x, weight) in gauss::rule(4) {
                    let (line, [even, odd]) = (mesh.lines[term.index], system.expansion.shapes(term.index, x));
                    let field = model.reference(line.point(x), Integrals::Tabulated).unwrap().fields;
                    let weight = weight * (term.even * even + term.odd * odd) * system.expansion.scales[function];
                    want -= project(field.e, line.half) * weight;
                    scale += crate::physics::vector::norm(field.e) * 0.5 * line.length() * weight.abs();
                }
            }
            let got: Complex64 = row.iter().zip(&unknowns).map(|(entry, unknown)| entry * unknown).sum();
            assert!((got - want).norm() < 1e-3 * scale, "trial {trial}, function {function}: {got} for {want}");
        }
    }
}
