//! The `reference` backend: the textbook sum in f64 at every point.

use crate::fields::results::View;
use crate::fields::targets::Problem;
use crate::message::Result;
use crate::physics::ground::Integrals;
use rayon::prelude::*;

pub fn compute(problem: &Problem<'_>, view: &mut View<'_>) -> Result<()> {
    let (region, model) = (view.region(), problem.model);
    const BATCH: usize = 8192;
    for first in (0..region.points()).step_by(BATCH) {
        let offsets = first..region.points().min(first + BATCH);
        let at = |offset| {
            problem.check_cancelled()?;
            let point = problem.grid.position(region.index(offset));
            problem.channels.iter().try_for_each(|channel| model.check_quantity(channel.quantity, point[2]))?;
            let exact = model.reference(point, Integrals::Direct)?;
            Ok(problem.channels.iter().map(|&channel| exact.channel(channel)).collect())
        };
        let points: Vec<Vec<_>> = offsets.clone().into_par_iter().map(at).collect::<Result<_>>()?;
        for (offset, values) in offsets.zip(points) {
            for (channel, value) in values.into_iter().enumerate() {
                view.at(channel, offset)
                    .iter_mut()
                    .zip([value.re, value.im])
                    .for_each(|(float, part)| *float = part as f32);
            }
        }
    }
    Ok(())
}
