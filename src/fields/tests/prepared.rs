//! A prepared model does its work once, and what it keeps changes no result.

use super::*;
use crate::fields::PreparedModel;
use crate::fields::amplitudes::Cluster;
use crate::physics::Ground;

/// Dipoles in a cube of half a wavelength, above z = 0. They are enough for several levels of expansions.
fn cloud(seed: u64) -> Vec<Dipole> {
    let (places, moments) = (&mut Rng::with_seed(1), &mut Rng::with_seed(seed));
    let mut dipole = |number: usize| {
        let dipole = any_dipole(moments, around(places, [0.0, 0.0, 0.3], 0.25));
        // A dipole's kind is part of the geometry.
        let of_kind = if number.is_multiple_of(4) { Dipole::magnetic } else { Dipole::electric };
        of_kind(dipole.position, dipole.moment)
    };
    (0..3000).map(&mut dipole).collect()
}

/// Scattered, so that only expansions can save work.
fn far_points(count: usize) -> Grid {
    let random = &mut Rng::with_seed(4);
    Grid::points((0..count).map(|_| around(random, [6.0, 0.0, 4.0], 2.0)).collect()).unwrap()
}

fn evaluate(solver: &Solver, model: &PreparedModel<'_>, grid: &Grid, names: &str) -> Field {
    let mut field = Field::default();
    solver.evaluate_prepared(model, grid, &quantities(names), &mut field).unwrap();
    field
}

#[test]
fn a_map_has_the_same_bits_whatever_was_evaluated_before() {
    let model = Model::new(vacuum(), cloud(2)).unwrap().above(Ground::Perfect).unwrap();
    let (many, few) = (far_points(2000), far_points(100));
    for (name, solver) in SOLVERS.iter() {
        let prepared = PreparedModel::borrowing(&model);
        for (grid, names) in
            [(&many, "E_x"), (&few, "H_y"), (&many, "H_y"), (&many, "A_z"), (&many, "S_x"), (&few, "E_x")]
        {
            let fresh = solver.evaluate(&model, grid, &quantities(names)).unwrap();
            assert!(
                bits(evaluate(solver, &prepared, grid, names).values(0)) == bits(fresh.values(0)),
                "{name}: {names}"
            );
        }
    }
}

#[test]
fn a_second_map_computes_no_expansion_even_of_another_vector() {
    fn computed(cluster: &Cluster) -> usize {
        let own = cluster.multipole.as_ref().is_some_and(|expansion| expansion.has_coefficients());
        usize::from(own) + cluster.children.iter().map(computed).sum::<usize>()
    }
    let (prepared, grid) = (PreparedModel::new(Model::new(vacuum(), cloud(2)).unwrap()), far_points(2000));
    let state = || {
        let tree = prepared.loaded(grid.point_count());
        (std::ptr::from_ref(tree), tree.roots.iter().map(computed).sum::<usize>())
    };
    evaluate(&SOLVERS[0].1, &prepared, &grid, "E_rms");
    let after_first = state();
    assert!(after_first.1 > 0);
    evaluate(&SOLVERS[0].1, &prepared, &grid, "H_rms");
    assert_eq!(state(), after_first);
}

#[test]
fn one_tree_takes_any_amplitudes() {
    let (grid, [first, second]) = (far_points(2000), [2, 3].map(cloud));
    let mut with_gaps = second.clone();
    with_gaps.iter_mut().step_by(3).for_each(|dipole| dipole.moment = [Complex64::ZERO; 3]);
    // In the second order, the first tree has left out dipoles that the later amplitudes need.
    for order in [[&first, &second, &with_gaps], [&with_gaps, &first, &second]] {
        let mut prepared = PreparedModel::new(Model::new(vacuum(), order[0].clone()).unwrap());
        for dipoles in order {
            prepared.change_amplitudes(|model| *model = Model::new(vacuum(), dipoles.clone()).unwrap());
            let field = evaluate(&SOLVERS[0].1, &prepared, &grid, "E_x E_y E_z H_x H_y H_z");
            assert!(field.report().pairs_summed < 2000 * 3000 / 2);
            let error = Expected::new(&prepared, &grid, 31).worst_error(&field);
            assert!(error <= CONTRACT, "{error:e}");
        }
    }
}

#[test]
fn the_threads_of_a_callers_pool_can_share_a_model_that_is_not_prepared_yet() {
    let dipoles = Vec::from_iter((2..6).flat_map(cloud));
    let (prepared, grid) = (PreparedModel::new(Model::new(vacuum(), dipoles).unwrap()), far_points(600));
    let fields: Vec<_> = (0..8).into_par_iter().map(|_| evaluate(&SOLVERS[0].1, &prepared, &grid, "E_z")).collect();
    assert!(fields.iter().all(|field| bits(field.values(0)) == bits(fields[0].values(0))));
}
