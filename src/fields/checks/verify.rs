//! Verification: compares points of a tile with the direct sum in f64, and fails if one breaks the accuracy contract.

use crate::fields::results::TileView;
use crate::fields::targets::Evaluation;
use crate::message::{Error, ErrorKind, Feature, Remedy, Result};
use crate::physics::vector::{Real3, norm};
use crate::physics::{Channel, DIPOLE_TOLERANCE, Exact, GROUP, Measure, Quantity, Vector};
use num_complex::{Complex32, Complex64};
use rayon::prelude::*;
use std::fmt;

/// Added to every tolerance, since values under this may be 0.
const SMALLEST_VALUE: f64 = 1e-30;

/// One value that was compared, with its reference.
pub struct Mismatch {
    /// The error as a fraction of the local scale; see [`relative_error`].
    pub error: f64,
    point: Real3,
    channel: Channel,
    got: Complex32,
    want: Complex64,
}

/// The worst error at `offsets`. Fails, naming that point, if it breaks the contract.
pub fn compare(evaluation: &Evaluation<'_>, view: &mut TileView<'_>, offsets: &[usize]) -> Result<f64> {
    match worst(evaluation, view, offsets)? {
        Some(Mismatch { error, .. }) if error <= DIPOLE_TOLERANCE => Ok(error),
        Some(worst) => Err(failure(format!(
            "{worst}; the error is {:.1e} of the local scale, and the limit is {DIPOLE_TOLERANCE:e}",
            worst.error
        ))),
        None => Ok(0.0),
    }
}

/// The value at `offsets` that is furthest from the reference.
pub fn worst(evaluation: &Evaluation<'_>, view: &mut TileView<'_>, offsets: &[usize]) -> Result<Option<Mismatch>> {
    let (region, channels) = (view.region(), &evaluation.channels);
    let (mut worst, pairs): (Option<Mismatch>, _) = (None, evaluation.model.exact_cost().max(1));
    // The reference sums dipoles at a group of points at once, but wires point by point. With few dipoles beside those,
    // smaller groups spread better over the threads.
    let group = if evaluation.wires.is_empty() && !evaluation.model.ground.is_real() {
        GROUP
    } else {
        GROUP.min(evaluation.model.points().len() * evaluation.model.ground.copies()).max(1)
    };
    let batch = (20_000_000 / pairs).clamp(rayon::current_num_threads().min(1024), 1024) * GROUP;
    for offsets in offsets.chunks(batch) {
        let references = |offsets: &[usize]| {
            evaluation.check_cancelled()?;
            let points = offsets.iter().map(|&offset| evaluation.grid.position(region.index(offset)));
            evaluation.model.references(&Vec::from_iter(points), evaluation.integrals())
        };
        let references: Vec<_> =
            offsets.par_chunks(group).with_min_len(1000 / pairs + 1).map(references).collect::<Result<_>>()?;
        for (&offset, exact) in offsets.iter().zip(references.into_iter().flatten()) {
            for (number, &channel) in channels.iter().enumerate() {
                let (got, want) = (view.get(number, offset), exact.channel(channel));
                let error = relative_error(channel, got, want, &exact);
                let error = if error.is_nan() { f64::INFINITY } else { error };
                if worst.as_ref().is_none_or(|worst| error > worst.error) {
                    worst = Some(Mismatch { error, point: exact.point, channel, got, want });
                }
            }
        }
    }
    Ok(worst)
}

/// The error as a fraction of the local scale. Where there are wires, it is rescaled so that its limit is still
/// [`DIPOLE_TOLERANCE`].
fn relative_error(channel: Channel, got: Complex32, want: Complex64, exact: &Exact) -> f64 {
    let (got, fields) = (Complex64::new(got.re.into(), got.im.into()), &exact.fields);
    let share = match channel.quantity.0 {
        Measure::Impedance if got.re as f32 == want.re as f32 => 0.0,
        // The ratio itself is unbounded near a null of H, so compare E with Z times H.
        Measure::Impedance => {
            let [e, h] =
                [Vector::E, Vector::H].map(|vector| exact.tolerance(Quantity(Measure::Norm(vector))) + SMALLEST_VALUE);
            (got.re * norm(fields.h) - norm(fields.e)).abs() / (e + got.re.abs() * h)
        }
        _ => (got - want).norm_sqr().sqrt() / (exact.tolerance(channel.quantity) + SMALLEST_VALUE),
    };
    share * DIPOLE_TOLERANCE
}

impl fmt::Display for Mismatch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { point: [x, y, z], channel, got, want, .. } = self;
        write!(f, "at the worst point, ({x}, {y}, {z}) m, {} is ", channel.quantity)?;
        match channel.width() {
            1 => write!(f, "{:.6e}, but the reference gives {:.6e}", got.re, want.re),
            _ => write!(f, "{got:.6e}, but the reference gives {want:.6e}"),
        }
    }
}

/// The error for a wrong value. [`blame`] adds the device and the remedy.
pub fn failure(cause: String) -> Error {
    Error::new(ErrorKind::Verification, cause)
}

/// Names the `device` in a failed verification. Other errors pass unchanged.
pub fn blame(error: Error, device: &str) -> Error {
    if error.kind() != ErrorKind::Verification {
        return error;
    }
    let others = Remedy::from("try another ") + Feature::Backend + " or " + Feature::Adapter;
    failure(format!("verification failed on {device}: {}", error.message()))
        .help(others + ", or " + Feature::DirectMethod + ", and please report this")
}
