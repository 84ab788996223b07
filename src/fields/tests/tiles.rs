//! Tile edges, odd sizes, and results that do not depend on how the work was shared.

use super::*;
use crate::grid::Tiling;
use crate::message::{Error, ErrorKind};

fn one_dipole() -> Model {
    Model::new(vacuum(), vec![any_dipole(&mut Rng::with_seed(2), [0.013, 0.021, -0.034])]).unwrap()
}

#[test]
fn odd_sizes_and_several_tiles() {
    let mut margins = Margins::new("odd sizes");
    let small = [[1, 1, 1], [2, 1, 1], [1, 1, 3], [1, 257, 1], [3, 5, 7], [63, 1, 65], [17, 33, 2], [2, 2, 1025]];
    for shape in small.into_iter().chain([[131, 2049, 1], [67, 65, 63], [1, 1, 262_145]]) {
        margins.check(shape, &one_dipole(), &box_grid([0.1, 0.2, 0.3], 0.011, shape));
    }
}

#[test]
fn a_stream_covers_the_grid_once_with_the_values_of_the_whole_field() {
    let (model, shape, quantities) = (one_dipole(), [70, 67, 130], quantities("H E_x"));
    let (grid, whole) = (box_grid([0.0; 3], 0.02, shape), Region { start: [0; 3], shape });
    for (name, solver) in SOLVERS.iter() {
        let field = solver.evaluate(&model, &grid, &quantities).unwrap();
        let (mut seen, mut numbers) = (vec![0_u8; whole.points()], Vec::new());
        let report = solver.stream(&model, &grid, &quantities, |tile| {
            numbers.push(tile.number);
            let (parts, wholes) = ([0, 1].map(|q| bits(tile.values(q))), [0, 1].map(|q| bits(field.values(q))));
            for local in 0..tile.region.points() {
                let offset = whole.offset(tile.region.index(local));
                seen[offset] += 1;
                assert_eq!(
                    (parts[0][local], parts[1][2 * local + 1]),
                    (wholes[0][offset], wholes[1][2 * offset + 1]),
                    "{name}"
                );
            }
            Ok(())
        });
        assert_eq!(report.unwrap().points, grid.point_count());
        assert!(seen.iter().all(|&times| times == 1) && numbers.len() > 2, "{name}");
        assert!(numbers.into_iter().eq(0..Tiling::new(shape).count()), "{name}");
    }
}

#[test]
fn the_bits_do_not_depend_on_the_threads() {
    let random = &mut Rng::with_seed(3);
    let positions: Vec<_> = (0..300).map(|_| around(random, [0.0; 3], 2.0)).collect();
    let model = Model::new(vacuum(), positions.into_iter().map(|at| any_dipole(random, at)).collect()).unwrap();
    let grid = box_grid([0.0; 3], 0.005, [600, 1, 500]);
    for backend in fast_backends() {
        let [one, five] = [1, 5].map(|threads| {
            solver(backend, |options| options.threads = Some(threads))
                .evaluate(&model, &grid, &cartesian_components())
                .unwrap()
        });
        assert!((0..6).all(|quantity| bits(one.values(quantity)) == bits(five.values(quantity))), "{backend:?}");
    }
}

#[test]
fn an_error_from_the_sink_ends_the_stream() {
    let grid = box_grid([0.0; 3], 0.02, [1000, 1000, 1000]);
    for (name, solver) in SOLVERS.iter() {
        let mut calls = 0;
        let outcome = solver.stream(&one_dipole(), &grid, &cartesian_components(), |_| {
            calls += 1;
            Err(Error::new(ErrorKind::File, "enough"))
        });
        assert_eq!((calls, outcome.unwrap_err().to_string().as_str()), (1, "enough"), "{name}");
    }
}

#[test]
fn a_field_that_cannot_fit_in_memory_is_an_error() {
    let grid = box_grid([0.0; 3], 0.02, [1_000_000; 3]);
    let error = SOLVERS[0].1.evaluate(&one_dipole(), &grid, &cartesian_components()).unwrap_err();
    assert!(error.to_string().contains("not enough memory"), "{error}");
}
