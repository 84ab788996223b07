//! The `reference` backend: the textbook sum in f64 at every point.

use super::canvas::Canvas;
use super::problem::Problem;
use crate::error::Result;
use rayon::prelude::*;

pub fn compute(problem: &Problem<'_>, canvas: &mut Canvas<'_>) -> Result<()> {
    let (region, model) = (canvas.region(), problem.model);
    const BATCH: usize = 8192;
    for first in (0..region.points()).step_by(BATCH) {
        let offsets = first..region.points().min(first + BATCH);
        let at = |offset| {
            problem.proceed()?;
            let point = problem.grid.position(region.index(offset));
            let fields = model.fields(point);
            Ok(problem.channels.iter().map(|channel| channel.value(&fields, point, model.medium())).collect())
        };
        let points: Vec<Vec<_>> = offsets.clone().into_par_iter().map(at).collect::<Result<_>>()?;
        for (offset, values) in offsets.zip(points) {
            for (channel, value) in values.into_iter().enumerate() {
                canvas
                    .at(channel, offset)
                    .iter_mut()
                    .zip([value.re, value.im])
                    .for_each(|(float, part)| *float = part as f32);
            }
        }
    }
    Ok(())
}
