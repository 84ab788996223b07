//! Finds the ends of wires that meet, by a sweep along one direction, and the net charge that each junction holds.

use super::Filament;
use crate::physics::vector::{SKEW, distance, dot};
use num_complex::Complex64;

/// Ends meet if they are within this fraction of the shorter wire's length, or within rounding.
pub const JOIN_TOLERANCE: f64 = 1e-9;
/// The net current into a junction counts as rounding error if it is under this fraction of the currents' sum of sizes.
const BALANCE_TOLERANCE: f64 = 1e-9;

/// Gives the net step in the current at each junction to one of its wires, and none to the others.
pub fn join(filaments: &mut [Filament]) {
    let reach = |filament: &Filament| JOIN_TOLERANCE * filament.length + filament.resolution();
    let both_ends =
        |(number, filament): (usize, &Filament)| [0, 1].map(|end| (dot(filament.ends[end], SKEW), number, end));
    let mut ends: Vec<(f64, usize, usize)> = filaments.iter().enumerate().flat_map(both_ends).collect();
    ends.sort_by(|a, b| a.0.total_cmp(&b.0));
    for (index, &(along, first, first_end)) in ends.iter().enumerate() {
        if filaments[first].is_joined[first_end] {
            continue;
        }
        let (point, within) = (filaments[first].ends[first_end], reach(&filaments[first]));
        let mut net = filaments[first].steps[first_end];
        let mut size = net.norm();
        for &(_, number, end) in ends[index + 1..].iter().take_while(|other| other.0 <= along + 2.0 * within) {
            let other = &mut filaments[number];
            if !other.is_joined[end] && distance(other.ends[end], point) <= within.min(reach(other)) {
                let step = std::mem::take(&mut other.steps[end]);
                (net, size, other.is_joined[end]) = (net + step, size + step.norm(), true);
                filaments[first].is_joined[first_end] = true;
            }
        }
        filaments[first].steps[first_end] = if net.norm() > BALANCE_TOLERANCE * size { net } else { Complex64::ZERO };
    }
}
