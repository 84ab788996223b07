//! Interpolating far sources keeps the contract, and does save work.

use super::*;
use crate::physics::vector::{add, direction, scale};

/// A cloud, a clump that acts as one dipole, or a wire, in or near a grid of this `size`.
fn any_sources(random: &mut Rng, size: f64) -> Vec<Dipole> {
    let count = random.usize(40..400);
    let distance = size * decades(random, -1.0, 1.0);
    let centre = around(random, [0.0; 3], distance);
    let one = any_dipole(random, centre);
    match random.u8(0..3) {
        0 => {
            let spread = size * decades(random, -1.0, 0.5);
            let positions: Vec<_> = (0..count).map(|_| around(random, centre, spread)).collect();
            positions.into_iter().map(|position| any_dipole(random, position)).collect()
        }
        // No error here is hidden by another's sign, or by a nearer source's scale.
        1 => (0..count).map(|_| Dipole { position: around(random, centre, 1e-4 * size), ..one }).collect(),
        _ => {
            let along = direction(90.0 * between(random, 0.0, 2.0).round(), between(random, 0.0, 360.0));
            let at = |i| add(centre, scale(along, size * (i as f64 / count as f64 - 0.5)));
            (0..count).map(|i| Dipole::electric(at(i), along.map(Complex64::from))).collect()
        }
    }
}

#[test]
fn random_grids_sources_and_media_keep_the_contract() {
    let mut margins = Margins::new("interpolated");
    let mut interpolated = vec![0; SOLVERS.len()];
    for seed in seeds(40) {
        let random = &mut Rng::with_seed(seed);
        let medium = match seed % 3 {
            0 => Medium::new(1e8, between(random, 1.0, 80.0), 1.0, decades(random, -3.0, 1.0)).unwrap(),
            _ => vacuum(),
        };
        let size = medium.wavelength() * decades(random, -2.0, 0.7);
        let shapes = [[150, 1, 131], [1, 97, 200], [260, 70, 1], [36, 33, 40], [3, 90, 80], [90, 80, 2], [1, 5000, 1]];
        let shape: [usize; 3] = shapes[seed as usize % shapes.len()];
        let longest = shape.into_iter().max().unwrap();
        let [x, y, z] = shape.map(|points| {
            let half = 0.5 * size * (points - 1) as f64 / longest as f64 * between(random, 0.3, 1.0);
            Axis::new(-half, half, points).unwrap()
        });
        let (model, grid) = (Model::new(medium, any_sources(random, size)).unwrap(), Grid::cartesian(x, y, z));
        let pairs = grid.point_count() * (model.points().len() * model.ground.copies()) as u64;
        for (field, count) in margins.check(seed, &model, &grid).iter().zip(&mut interpolated) {
            *count += u64::from(field.report().pairs_summed < pairs / 2);
        }
    }
    for ((name, _), count) in SOLVERS.iter().zip(interpolated) {
        assert!(count >= seeds(5).end, "{name} interpolated only {count} of the cases");
    }
}

#[test]
fn work_grows_with_points_plus_sources() {
    let random = &mut Rng::with_seed(7);
    let positions: Vec<_> = (0..1000).map(|_| around(random, [0.0; 3], 2.0)).collect();
    let model = Model::new(vacuum(), positions.into_iter().map(|at| any_dipole(random, at)).collect()).unwrap();
    let pairs = |side: usize, method| {
        let grid = box_grid([0.0; 3], 3.0 / side as f64, [side, side, 1]);
        let solver = solver(Backend::Cpu, |options| options.method = method);
        solver.evaluate(&model, &grid, &quantities("E")).unwrap().report().pairs_summed
    };
    assert_eq!(pairs(64, Method::Direct), 64 * 64 * 1000);
    let (coarse, fine) = (pairs(128, Method::Auto), pairs(512, Method::Auto));
    assert!(fine < 4 * coarse, "16 times the points took {fine} pairs in place of {coarse}");

    let side = Vec::from_iter((0..512).map(|i| 0.5 * (f64::from(i - 256) / 140.0).sinh()));
    let uneven = Grid::cartesian_at(&side, &side, &[0.0]).unwrap();
    let field = solver(Backend::Cpu, |_| ()).evaluate(&model, &uneven, &quantities("E")).unwrap();
    assert!(field.report().pairs_summed < 2 * fine, "uneven axes took {} pairs", field.report().pairs_summed);
}
