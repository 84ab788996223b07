//! The quantities of a pattern: their names, and their definitions in terms of the far field.

use crate::message::{Error, Result};
use num_complex::Complex64;
use std::f64::consts::FRAC_1_SQRT_2;
use std::fmt;

/// A null is given as this many dB below an isotropic radiator, and a linear polarisation as an axial ratio of this
/// many dB, since spreadsheets have no infinity.
pub const EXTREME_DB: f64 = 200.0;

/// Something to compute in each direction of the far field, parsed from its name: `"gain_rhcp".parse()`.
///
/// - `gain` and `directivity` in dBi, and under a plane wave the bistatic `rcs` in dB re 1 m². Each can end in `_theta`,
///   `_phi`, `_rhcp` or `_lhcp`, for one polarisation. The hand is IEEE's.
/// - `axial_ratio`: the major over the minor axis of the polarisation ellipse, in dB.
/// - `E_theta` and `E_phi`: the phasor r·exp(jkr)·E in V, with r measured from the origin.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct PatternQuantity(pub(crate) PatternMeasure);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum PatternMeasure {
    /// The intensity in one polarisation, or in both.
    Intensity(Normalisation, Option<FarComponent>),
    AxialRatio,
    Field(FarComponent),
}

/// The reference by which a radiation intensity is normalised.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Normalisation {
    /// The input power.
    Gain,
    /// The radiated power.
    Directivity,
    /// The power density of an incident wave.
    CrossSection,
}

/// One polarisation of an outgoing wave.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FarComponent {
    Theta,
    Phi,
    Rhcp,
    Lhcp,
}

impl FarComponent {
    /// This component of a field that is given along θ and φ. With exp(+jωt), a right-handed wave has θ - jφ.
    pub fn of(self, [theta, phi]: [Complex64; 2]) -> Complex64 {
        match self {
            Self::Theta => theta,
            Self::Phi => phi,
            Self::Rhcp => (theta + Complex64::I * phi) * FRAC_1_SQRT_2,
            Self::Lhcp => (theta - Complex64::I * phi) * FRAC_1_SQRT_2,
        }
    }
}

/// The axial ratio in dB of a field that is given along θ and φ. The ellipse's axes are the sum and the difference of the
/// two circular components.
pub fn axial_ratio_db(field: [Complex64; 2]) -> f64 {
    let [right, left] = [FarComponent::Rhcp, FarComponent::Lhcp].map(|hand| hand.of(field).norm());
    (20.0 * ((right + left) / (right - left).abs()).log10()).min(EXTREME_DB)
}

/// Whether a field that is given along θ and φ is right-handed. None if the polarisation is all but linear.
pub fn is_right_handed(field: [Complex64; 2]) -> Option<bool> {
    const LINEAR_ABOVE_DB: f64 = 40.0;
    (axial_ratio_db(field) <= LINEAR_ABOVE_DB)
        .then(|| FarComponent::Rhcp.of(field).norm() > FarComponent::Lhcp.of(field).norm())
}

impl PatternQuantity {
    /// Every quantity.
    pub fn all() -> impl Iterator<Item = Self> {
        use {FarComponent::*, Normalisation::*};
        let parts = [None, Some(Theta), Some(Phi), Some(Rhcp), Some(Lhcp)];
        let intensities =
            [Gain, Directivity, CrossSection].map(|by| parts.map(|part| PatternMeasure::Intensity(by, part)));
        let others = [PatternMeasure::AxialRatio, PatternMeasure::Field(Theta), PatternMeasure::Field(Phi)];
        intensities.into_iter().flatten().chain(others).map(Self)
    }

    /// Whether its values are phasors.
    pub fn is_complex(self) -> bool {
        matches!(self.0, PatternMeasure::Field(_))
    }

    /// The unit: `dBi`, `dBsm`, `dB` or `V`.
    pub fn unit(self) -> &'static str {
        match self.0 {
            PatternMeasure::Intensity(Normalisation::CrossSection, _) => "dBsm",
            PatternMeasure::Intensity(..) => "dBi",
            PatternMeasure::AxialRatio => "dB",
            PatternMeasure::Field(_) => "V",
        }
    }

    pub(crate) const fn intensity(normalisation: Normalisation, part: Option<FarComponent>) -> Self {
        Self(PatternMeasure::Intensity(normalisation, part))
    }

    /// An intensity, and then its θ and its φ polarisation.
    pub(crate) fn with_linear_parts(normalisation: Normalisation) -> [Self; 3] {
        [None, Some(FarComponent::Theta), Some(FarComponent::Phi)].map(|part| Self::intensity(normalisation, part))
    }

    /// An intensity in the θ, the φ, the right-handed and the left-handed polarisation.
    pub(crate) fn polarisations(normalisation: Normalisation) -> [Self; 4] {
        use FarComponent::*;
        [Theta, Phi, Rhcp, Lhcp].map(|part| Self::intensity(normalisation, Some(part)))
    }

    /// The normalisation of an intensity. None for any other quantity.
    pub(crate) fn normalisation(self) -> Option<Normalisation> {
        if let PatternMeasure::Intensity(normalisation, _) = self.0 { Some(normalisation) } else { None }
    }
}

impl fmt::Display for PatternQuantity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (stem, part) = match self.0 {
            PatternMeasure::Intensity(by, part) => (["gain", "directivity", "rcs"][by as usize], part),
            PatternMeasure::AxialRatio => ("axial_ratio", None),
            PatternMeasure::Field(part) => ("E", Some(part)),
        };
        f.pad(&(stem.to_owned() + part.map_or("", |part| ["_theta", "_phi", "_rhcp", "_lhcp"][part as usize])))
    }
}

impl std::str::FromStr for PatternQuantity {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        Self::all().find(|quantity| quantity.to_string() == name).ok_or_else(|| {
            let names = Vec::from_iter(Self::all().map(|quantity| quantity.to_string()));
            Error::unknown("quantity of a pattern", name, names.iter().map(String::as_str))
        })
    }
}
