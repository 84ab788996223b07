//! Adds a real ground's Sommerfeld terms to the sums of a strip. `physics/ground/sum.rs` has the kernel.

use super::strip::Strip;
use crate::control::Watch;
use crate::fields::amplitudes::{E, H};
use crate::fields::plan::{GroundSources, Images};
use crate::fields::targets::Evaluation;

use crate::message::Result;
use crate::physics::vector::Real3;
use fearless_simd::Level;

/// Adds the ground's field at the strip's `points`, which must all lie on one side of the surface.
pub fn add(
    level: Level,
    evaluation: &Evaluation<'_>,
    images: &Images,
    points: &[Real3],
    strip: &mut Strip,
) -> Result<()> {
    let Some(sommerfeld) = &evaluation.sommerfeld else { return Ok(()) };
    let sources = GroundSources::new(evaluation, sommerfeld, images, points);
    if sources.len() == 0 {
        return Ok(());
    }
    let mut each = (0..sources.len()).map(|index| sources.get(index, evaluation, sommerfeld));
    let watch = Watch { cancel: Some(evaluation.cancel), ..Watch::NONE };
    let fields = sommerfeld.sum(level, &mut each, points, [evaluation.needs[E], evaluation.needs[H]], watch)?;
    let per_unit = evaluation.wave.units[E].re.recip();
    for vector in evaluation.vectors() {
        for (point, fields) in fields.iter().enumerate() {
            for (plane, part) in strip.sums[vector].iter_mut().zip(bytemuck::cast::<_, [f64; 6]>(fields[vector])) {
                plane.0[point] = (f64::from(plane.0[point]) + part * per_unit) as f32;
            }
        }
    }
    Ok(())
}
