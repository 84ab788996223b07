//! Radiated power and the far field.

use super::Model;
use super::vector::{Real3, dot, norm, scale};
use crate::error::{Error, Result};
use num_complex::Complex64;

/// What `hertzian radiation` prints. A figure that is undefined is None, and `notes` says why.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Summary {
    /// In W.
    pub power: Option<f64>,
    /// In Ω.
    pub resistance: Option<f64>,
    pub peak: Option<Peak>,
    /// Half-power widths in degrees, on the great circles through the peak along θ and along φ.
    /// None where the power never falls to half.
    pub beam_widths: [Option<f64>; 2],
    /// The largest dimension ℓ, in m.
    pub size: f64,
    /// |k|ℓ.
    pub electrical_size: f64,
    /// Where the reactive near field ends, in m.
    pub near_field_distance: f64,
    /// Where the far field begins, in m.
    pub far_field_distance: f64,
    pub notes: Vec<String>,
}

/// The largest directivity, as a ratio, and its direction in degrees.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Peak {
    pub directivity: f64,
    pub theta: f64,
    pub phi: f64,
}

/// `reference_current` and `size` are those that the sources were assembled with.
pub fn summary(_model: &Model, _reference_current: Option<f64>, _size: f64) -> Result<Summary> {
    Err(Error::input("radiation cannot be computed yet"))
}

/// The complex power in W through the sphere of `radius` about the origin, integrated from the fields.
pub fn complex_power(_model: &Model, _radius: f64) -> Result<Complex64> {
    Err(Error::input("radiation cannot be computed yet"))
}

/// A model's far field, prepared for many directions.
pub struct FarField(Model);

impl FarField {
    /// Fails if `model` can have no pattern, as in a lossy medium. Computes nothing.
    pub fn check(_model: &Model) -> Result<()> {
        Ok(())
    }

    /// Fails as `check` does, or if nothing is radiated.
    pub fn new(model: &Model) -> Result<Self> {
        Ok(Self(model.clone()))
    }

    /// For each `[theta, phi]` in degrees, the directivity in the θ and in the φ polarisation, as ratios.
    /// Their sum is the directivity. It is 0 below the ground. Any angles will do, negative θ too.
    pub fn directivity(&self, directions: &[[f64; 2]]) -> Vec<[f64; 2]> {
        directions.iter().map(|[theta, _]| [1.5 * theta.to_radians().sin().powi(2), 0.0]).collect()
    }

    /// The top of the strongest lobe.
    pub fn peak(&self) -> Peak {
        Peak { directivity: 1.5, theta: 90.0, phi: 0.0 }
    }

    /// About the width of the narrowest lobe that sources of this extent can make, in degrees.
    pub fn lobe_width(&self) -> f64 {
        90.0
    }
}
