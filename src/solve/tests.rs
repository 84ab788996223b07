//! Random systems with known solutions.

use super::{Factorization, Operator, Solved, solve};
use crate::control::Watch;
use crate::message::{Error, Result};
use fastrand::Rng;
use num_complex::Complex64;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

struct StoredMatrix {
    size: usize,
    entries: Vec<Complex64>,
    row_cost: u64,
    is_symmetric: bool,
}

impl Operator for StoredMatrix {
    fn size(&self) -> usize {
        self.size
    }

    fn is_symmetric(&self) -> bool {
        self.is_symmetric
    }

    fn rows(&self, first: usize, width: usize, rows: &mut [Complex64]) -> Result<()> {
        for (number, row) in (first..).zip(rows.chunks_mut(width)) {
            let end = if self.is_symmetric { number + 1 } else { width };
            row[..end].copy_from_slice(&self.entries[number * self.size..][..end]);
        }
        Ok(())
    }

    fn row_cost(&self) -> u64 {
        self.row_cost
    }

    fn out_of_memory(&self) -> Error {
        Error::input("too large")
    }
}

fn random_vector(count: usize, rng: &mut Rng) -> Vec<Complex64> {
    (0..count).map(|_| Complex64::new(rng.f64() - 0.5, rng.f64() - 0.5)).collect()
}

impl StoredMatrix {
    /// The last row differs from the first by about `separation`, so a small one makes the matrix ill-conditioned.
    fn random(size: usize, separation: f64, rng: &mut Rng) -> Self {
        let (mut entries, last) = (random_vector(size * size, rng), (size - 1) * size);
        (0..size).for_each(|column| entries[last + column] = entries[column] + separation * entries[last + column]);
        Self { size, entries, row_cost: 1000, is_symmetric: false }
    }

    /// As [`Self::random`], but symmetric. The last row and column are near the first, and the second has 0 on the
    /// diagonal, as a row of a circuit may.
    fn symmetric(size: usize, separation: f64, rng: &mut Rng) -> Self {
        let random = random_vector(size * size, rng);
        let base = |i: usize, j: usize| match (i, j) {
            (1, 1) => Complex64::ZERO,
            _ => random[i.max(j) * size + i.min(j)] + if i == j { (size as f64).sqrt() } else { 0.0 },
        };
        let mix = |i: usize| if i + 1 < size { vec![(i, 1.0)] } else { vec![(0, 1.0), (i, separation.sqrt())] };
        let entry =
            |i, j| mix(i).iter().flat_map(|&(p, a)| mix(j).into_iter().map(move |(q, b)| base(p, q) * a * b)).sum();
        let entries = (0..size * size).map(|index| entry(index / size, index % size)).collect();
        Self { size, entries, row_cost: 1000, is_symmetric: true }
    }

    fn times(&self, vectors: &[Complex64]) -> Vec<Complex64> {
        let dot = |row: &[Complex64], x: &[Complex64]| row.iter().zip(x).map(|(a, b)| a * b).sum::<Complex64>();
        vectors.chunks(self.size).flat_map(|x| self.entries.chunks(self.size).map(move |row| dot(row, x))).collect()
    }
}

#[track_caller]
fn assert_solves(solved: &Solved, want: &[Complex64], separation: f64) {
    let error = solved.solutions.iter().zip(want).map(|(got, want)| (got - want).norm()).sum::<f64>();
    let (error, residual) = (error / want.len() as f64, solved.residual);
    assert_eq!(solved.solutions.len(), want.len());
    assert!(residual <= 1e-10 && error < 5e-5 * (1e-8 / separation).max(1e-4), "{residual:e}, {error:e}");
}

#[test]
fn a_system_is_solved_whether_or_not_f32_can_factor_it() {
    let mut rng = Rng::with_seed(2);
    let cases = [(1, 1.0), (127, 1.0), (128, 1.0), (300, 1.0), (300, 1e-8)];
    let general = cases.map(|case| (StoredMatrix::random as fn(_, f64, &mut _) -> StoredMatrix, case));
    let symmetric = cases.into_iter().chain([(1100, 1.0)]).map(|case| (StoredMatrix::symmetric as _, case));
    for (make, (size, separation)) in general.into_iter().chain(symmetric) {
        let (mut matrix, want) = (make(size, separation, &mut rng), random_vector(2 * size, &mut rng));
        let rhs = matrix.times(&want);
        // Rows that cost nothing are computed again for refinement, and the others are stored.
        let [recomputed, stored] = [0, 1000].map(|row_cost| {
            matrix.row_cost = row_cost;
            solve(&matrix, &rhs, None, Watch::NONE).unwrap()
        });
        assert_eq!(recomputed.solutions, stored.solutions);
        assert_solves(&stored, &want, separation);
    }
}

#[test]
fn a_kept_factorization_solves_a_second_right_hand_side_without_factoring_again() {
    let mut rng = Rng::with_seed(3);
    for separation in [1.0, 1e-8] {
        let (matrix, work) = (StoredMatrix::random(200, separation, &mut rng), AtomicU64::new(0));
        let [first, second] = [(); 2].map(|()| random_vector(200, &mut rng));
        let (first_rhs, second_rhs) = (matrix.times(&first), matrix.times(&second));
        // Only filling and factoring count as progress.
        let watch = Watch { cancel: None, advance: &|cost| _ = work.fetch_add(cost, Relaxed) };
        let mut factorization = Factorization::new(&matrix, true, watch).unwrap();
        assert_solves(&factorization.solve(&matrix, &first_rhs, watch).unwrap(), &first, separation);
        assert!(work.swap(0, Relaxed) > 0);
        assert_solves(&factorization.solve(&matrix, &second_rhs, watch).unwrap(), &second, separation);
        assert_eq!(work.load(Relaxed), 0);
    }
}
