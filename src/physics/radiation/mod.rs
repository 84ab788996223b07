//! Radiated power and the far field.

mod amplitude;
mod extent;
mod flux;
mod lattice;
mod power;
mod search;
mod sphere;
#[cfg(test)]
mod tests;

pub use extent::diameter;
pub use flux::complex_power;

use super::vector::{Real3, direction, project, sin_cos_degrees};
use super::{Model, Terms};
use crate::error::{Error, Result};
use amplitude::{Amplitude, Method, Radiators};
use extent::Extent;
use rayon::prelude::*;
use search::Search;
use std::f64::consts::{PI, TAU};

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
pub fn summary(model: &Model, reference_current: Option<f64>, size: f64) -> Result<Summary> {
    let wavelength = model.medium.wavelength();
    let mut summary = Summary {
        size,
        electrical_size: model.medium.wavenumber().norm() * size,
        near_field_distance: (0.62 * (size.powi(3) / wavelength).sqrt()).max(wavelength / TAU),
        far_field_distance: (2.0 * size * size / wavelength).max(5.0 * size).max(10.0 * wavelength / TAU),
        ..Summary::default()
    };
    let mut note = |text: &str| summary.notes.push(text.into());
    if model.medium.is_lossy() {
        note(
            "in a lossy medium no power reaches infinity, so radiated power, radiation resistance, directivity and \
             beam width are undefined; the power through a sphere of a given radius is defined",
        );
        return Ok(summary);
    }
    if model.terms != Terms::ALL {
        note("`terms` changes only the power through a sphere; the other figures are for the whole field");
    }
    let far_field = FarField::prepare(model, 0.0)?;
    if far_field.total == 0.0 {
        note("the sources radiate nothing, so they have no directivity");
    } else if !far_field.is_scanned {
        note("there are too many lobes to visit each; the directivity is that of the strongest one found");
    }
    let power = watts(model, far_field.total)?;
    summary.power = Some(power);
    summary.resistance =
        reference_current.filter(|&current| current > 0.0).map(|current| 2.0 * power / current / current);
    if far_field.total > 0.0 {
        let peak = far_field.peak();
        let [along, down, round] = basis(peak.theta, peak.phi);
        summary.beam_widths = [down, round].map(|across| far_field.search().beam_width(along, across, model.ground));
        summary.peak = Some(peak);
    }
    Ok(summary)
}

/// In W, with all mutual terms. The medium must be lossless.
pub fn radiated_power(model: &Model) -> Result<f64> {
    let radiators = radiators(model);
    watts(model, power::total_intensity(radiators, &Extent::of(radiators.all, radiators.wavenumber), None)?)
}

fn watts(model: &Model, total_intensity: f64) -> Result<f64> {
    let power = model.medium.impedance().re * (model.medium.wavenumber().re / PI).powi(2) / 32.0 * total_intensity;
    match power.is_finite() {
        true => Ok(power),
        false => {
            Err(Error::input("the radiated power is too large to compute").remedy("check the currents and their units"))
        }
    }
}

fn radiators(model: &Model) -> Radiators<'_> {
    Radiators { all: &model.radiators, ground: model.ground, wavenumber: model.medium.wavenumber().re }
}

/// The unit vectors r, θ and φ. On the z axis they still follow `phi`.
fn basis(theta: f64, phi: f64) -> [Real3; 3] {
    let (sin, cos) = sin_cos_degrees(phi);
    [direction(theta, phi), direction(theta + 90.0, phi), [-sin, cos, 0.0]]
}

/// A model's far field, prepared for many directions.
pub struct FarField {
    model: Model,
    extent: Extent,
    amplitude: Amplitude,
    /// Roughly the nanoseconds for one direction.
    cost_each: f64,
    /// Whether the search for the peak visits every lobe.
    is_scanned: bool,
    /// ∮|F|² dΩ.
    total: f64,
}

impl FarField {
    /// Fails if `model` can have no pattern, as in a lossy medium. Computes nothing.
    pub fn check(model: &Model) -> Result<()> {
        match model.medium.is_lossy() {
            true => Err(Error::input("a lossy medium has no far field, so a pattern is undefined")
                .remedy("set the conductivity to 0, or map the field on a spherical grid")),
            false => Ok(()),
        }
    }

    /// Fails as `check` does, or if nothing is radiated.
    pub fn new(model: &Model) -> Result<Self> {
        Self::check(model)?;
        let far_field = Self::prepare(model, 1e5)?;
        if watts(model, far_field.total)? == 0.0 {
            return Err(Error::input("the sources radiate nothing, so they have no pattern")
                .remedy("check their currents; a horizontal dipole on the ground is cancelled by its image"));
        }
        Ok(far_field)
    }

    /// For the search, and about `directions` more.
    fn prepare(model: &Model, directions: f64) -> Result<Self> {
        let radiators = radiators(model);
        let extent = Extent::of(radiators.all, radiators.wavenumber);
        let method = Method::new(radiators, directions + 5e3 + search::scan_size(&extent).min(1e8));
        let cost_each = method.cost_each;
        let amplitude = method.build();
        let total = power::total_intensity(radiators, &extent, Some((&amplitude, cost_each)))?.max(0.0);
        let is_scanned = search::can_scan(radiators, &extent, cost_each);
        Ok(Self { model: model.clone(), extent, amplitude, cost_each, is_scanned, total })
    }

    /// For each `[theta, phi]` in degrees, the directivity in the θ and in the φ polarisation, as ratios.
    /// Their sum is the directivity. It is 0 below the ground. Any angles will do, negative θ too.
    pub fn directivity(&self, directions: &[[f64; 2]]) -> Vec<[f64; 2]> {
        let toward = |&[theta, phi]: &[f64; 2]| {
            let [along, down, round] = basis(theta, phi);
            if self.model.ground && along[2] < 0.0 {
                return [0.0; 2];
            }
            let amplitude = self.amplitude.toward(along);
            [down, round].map(|unit| 4.0 * PI * project(amplitude, unit).norm_sqr() / self.total)
        };
        directions.par_iter().map(toward).collect()
    }

    /// The top of the strongest lobe.
    pub fn peak(&self) -> Peak {
        let search = self.search();
        let tops = match self.is_scanned {
            true => search.scan(),
            false => search.sample_lobes(radiators(&self.model), self.cost_each),
        };
        let [theta, phi] = search.choose(&tops, self.model.ground);
        Peak { directivity: 4.0 * PI * self.amplitude.intensity(direction(theta, phi)) / self.total, theta, phi }
    }

    /// About the width of the narrowest lobe that sources of this extent can make, in degrees.
    pub fn lobe_width(&self) -> f64 {
        180.0 / (self.extent.radius + 2.0)
    }

    fn search(&self) -> Search<'_> {
        Search { amplitude: &self.amplitude, extent: &self.extent }
    }
}
