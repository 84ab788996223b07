//! The `reference` backend: the textbook sum in f64 at every point.

use crate::fields::results::{TileView, store};
use crate::fields::targets::Evaluation;
use crate::message::Result;
use crate::physics::ground::Integrals;
use rayon::prelude::*;

pub fn compute(evaluation: &Evaluation<'_>, view: &mut TileView<'_>) -> Result<()> {
    let (region, model) = (view.region(), evaluation.model);
    const BATCH: usize = 8192;
    for first in (0..region.points()).step_by(BATCH) {
        let offsets = first..region.points().min(first + BATCH);
        let at = |offset| {
            evaluation.check_cancelled()?;
            let point = evaluation.grid.position(region.index(offset));
            evaluation.channels.iter().try_for_each(|channel| model.check_quantity(channel.quantity, point[2]))?;
            let exact = model.reference(point, Integrals::Direct)?;
            Ok(evaluation.channels.iter().map(|&channel| exact.channel(channel)).collect())
        };
        let points: Vec<Vec<_>> = offsets.clone().into_par_iter().map(at).collect::<Result<_>>()?;
        for (offset, values) in offsets.zip(points) {
            values.into_iter().enumerate().for_each(|(channel, value)| store(view.at(channel, offset), value));
        }
    }
    Ok(())
}
