//! Whether an evaluation reads a real ground's integrals from a table, or takes them afresh for each source and point.

use super::Evaluation;
use crate::physics::ground::Integrals;
use fastrand::Rng;

/// How many random points show which cells of the table an evaluation would need.
const SAMPLED_POINTS: u64 = 1024;
/// A table is always taken for more pairs of a source and a point than this, whose integrals would take many minutes.
const MOST_DIRECT_PAIRS: f64 = 1e7;

impl Evaluation<'_> {
    /// Takes a real ground's integrals afresh on each side of its surface where that is quicker than a table.
    pub fn choose_integrals(&mut self) {
        let integrals = [false, true].map(|is_below| quicker_integrals(self, is_below));
        self.sommerfeld.iter_mut().for_each(|sommerfeld| sommerfeld.integrals = integrals);
    }
}

/// The quicker way for the points on one side of the surface. The choice depends on the model and the whole grid alone, so
/// every tile and shard makes the same one.
fn quicker_integrals(evaluation: &Evaluation<'_>, is_below: bool) -> Integrals {
    let Evaluation { model, grid, wires, .. } = evaluation;
    let (count, sources) = (grid.point_count(), model.points().len() + wires.len());
    let Some(sommerfeld) =
        evaluation.sommerfeld.as_ref().filter(|_| count as f64 * sources as f64 <= MOST_DIRECT_PAIRS)
    else {
        return Integrals::Tabulated;
    };
    let (mut random, drawn) = (Rng::with_seed(count), count.min(SAMPLED_POINTS));
    let mut points = Vec::from_iter((0..drawn).map(|_| grid.position(grid.shape().map(|side| random.usize(..side)))));
    points.retain(|point| (point[2] < 0.0) == is_below);
    let Some(&first) = points.first() else { return Integrals::Tabulated };
    let mut sources = wires.sommerfeld_nodes(sommerfeld, &Vec::from_iter(wires.whole()), &[first]);
    sources.extend(model.points().iter().map(|dipole| sommerfeld.source(dipole)));
    let pairs = (count * points.len() as u64) as f64 / drawn as f64 * sources.len() as f64;
    let draws = (pairs as usize).min(SAMPLED_POINTS as usize);
    let sample = points.iter().cycle().take(draws).map(|&point| (sources[random.usize(..sources.len())], point));
    sommerfeld.quicker_integrals(&Vec::from_iter(sample), pairs)
}
