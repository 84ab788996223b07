//! The Sommerfeld terms of many sources at many points with no table, and the choice of when that is quicker.
//!
//! A cell of a table costs as much as tens of integrals, and repays that only if more pairs of a source and a point fall
//! in it. Few do where the points are sparse beside the ground's own waves.

use super::sommerfeld::LEAST_DISTANCE;
use super::table::GroundTable;
use super::{Integrals, PointSource, SommerfeldTerms};
use crate::control::Watch;
use crate::message::Result;
use crate::physics::Fields;
use crate::physics::vector::{Complex3, Real3};
use num_complex::Complex64;
use std::collections::HashMap;

/// The most points of one vertical line that share an integration path.
const POINTS_ON_ONE_PATH: usize = 32;
/// The cost of a cell with one height of the source and with a range of heights, in integrals. The fits that fail are
/// included.
const CELL_COSTS: [f64; 2] = [20.0, 120.0];
/// The side of a typical cell, in radians of the shortest wave that reaches it.
const CELL_PHASE: f64 = 8.0;
/// A table that costs fewer integrals than this is always made, since the next map can read it again.
const CHEAP_TABLE: f64 = 1000.0;

impl SommerfeldTerms {
    /// The quicker way to evaluate so many `pairs` of a source and a point on one side of the surface. `sample` holds
    /// some of the pairs, drawn at random. The choice does not depend on the cells that are already fitted.
    pub fn quicker_integrals(&self, sample: &[(PointSource, Real3)], pairs: f64) -> Integrals {
        let mut hits = HashMap::<_, (f64, u32)>::new();
        for (source, point) in sample {
            let (green, lengths) = (self.green(source, point[2] < 0.0), self.lengths(source, *point));
            let [across, point_height, height] = lengths;
            let ([air, depth], gap) = (green.air_and_depth(point_height, height), across.hypot(point_height + height));
            let detail = self.ground.detail(gap, air, depth);
            let level = gap.min(if detail > 1.0 { CELL_PHASE / detail } else { gap }).log2().floor();
            let [lowest, highest] = self.source_distances(green);
            let has_range = green.is_transmitted() && lowest < highest;
            let place = if has_range { lengths } else { [across, point_height + height, 0.0] };
            let cell =
                (green.source_kind as u8, green.is_buried, level as i32, place.map(|x| (x / level.exp2()) as u64));
            hits.entry(cell).or_insert((CELL_COSTS[usize::from(has_range)], 0)).1 += 1;
        }
        // Chao's estimator gives the cells that the sample has missed, from those that it has hit once and twice.
        let [once, twice] = [1, 2].map(|count| hits.values().filter(|hit| hit.1 == count).count() as f64);
        let missed = (0.5 * once * once / (twice + 1.0)).min(once * (pairs / sample.len() as f64 - 1.0).max(0.0));
        let table = hits.values().map(|hit| hit.0).sum::<f64>() * (1.0 + missed / hits.len() as f64);
        if table > pairs.max(CHEAP_TABLE) { Integrals::Direct } else { Integrals::Tabulated }
    }

    /// [`Self::sum`] by quadrature. Neighbours on a vertical line share their Bessel functions.
    pub(super) fn sum_directly(
        &self,
        sources: &mut dyn Iterator<Item = PointSource>,
        points: &[Real3],
        watch: Watch<'_>,
    ) -> Result<Vec<[Complex3; 2]>> {
        let mut sums = vec![Fields::default(); points.len()];
        for source in sources {
            let mut sums = sums.iter_mut();
            for line in points.chunk_by(|a, b| a[..2] == b[..2]).flat_map(|line| line.chunks(POINTS_ON_ONE_PATH)) {
                watch.check()?;
                let lengths = Vec::from_iter(line.iter().map(|&point| self.lengths(&source, point)));
                lengths.iter().try_for_each(|&lengths| GroundTable::check_reach(lengths))?;
                let [across, _, height] = lengths[0];
                // A point on the source is marked later. Here it must only not make the path endless.
                let is_apart = |vertical: &f64| across.hypot(vertical + height) >= LEAST_DISTANCE;
                let verticals = lengths.iter().map(|lengths| Some(lengths[1]).filter(is_apart).unwrap_or(1.0));
                let green = self.green(&source, line[0][2] < 0.0);
                let tensors = green.on_grid(&[across], &Vec::from_iter(verticals), &[height]);
                for ((tensor, &point), sum) in tensors.iter().zip(line).zip(&mut sums) {
                    *sum += self.fields_of(tensor, &source, point);
                }
            }
        }
        Ok(sums.iter().map(|sum| [sum.e, sum.h.map(|h: Complex64| h * self.impedance)]).collect())
    }
}
