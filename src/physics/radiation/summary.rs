//! The figures that describe an antenna from afar.

use super::delivered::{delivered_power, power_without_ground};
use super::far_field::{FarField, watts};
use super::quantity::{axial_ratio_db, is_right_handed};
use crate::control::Watch;
use crate::message::Result;
use crate::physics::circuit::{LoadState, PortState};
use crate::physics::{Formulation, Ground, Model, Terms};
use num_complex::Complex64;
use std::f64::consts::TAU;

/// An antenna from afar. A figure that is undefined is None, and `notes` says why.
#[derive(Clone, Debug, Default, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Radiation {
    /// The frequency in Hz.
    pub frequency: f64,
    /// What each port sees.
    pub ports: Vec<PortState>,
    /// The current, voltage and power of each lumped load.
    pub loads: Vec<LoadState>,
    /// The power that the ports, the given currents or an incident field deliver, in W.
    pub input_power: Option<f64>,
    /// The power that reaches infinity, above any ground, in W.
    pub power: Option<f64>,
    /// The power that enters a real ground, in W. None for any other ground.
    pub ground_power: Option<f64>,
    /// Of the power that reaches infinity, the fraction that does so above a clear ground: one with no loss, such as
    /// glass. None for any other ground.
    pub sky_share: Option<f64>,
    /// Of the power that reaches infinity, the fraction that travels on in a clear ground. None for any other ground.
    pub ground_share: Option<f64>,
    /// The power that leaves the currents, over what the same currents would radiate with no ground. None if there is
    /// no ground.
    pub purcell_factor: Option<f64>,
    /// `power` over `input_power`, with `ground_power` if the ground is clear. None under an incident field.
    pub efficiency: Option<f64>,
    /// What is radiated, enters the ground and is lost, over `input_power`. It is 1 in a sound model.
    pub power_balance: Option<f64>,
    /// The radiation resistance in Ω, if there is one source with one current.
    pub resistance: Option<f64>,
    /// The largest directivity, as a ratio.
    pub directivity: Option<f64>,
    /// The largest directivity in dBi.
    pub directivity_dbi: Option<f64>,
    /// The largest gain in dBi: the directivity, times the efficiency. None under an incident field.
    pub gain_dbi: Option<f64>,
    /// The peak's angle from the z axis, in degrees.
    pub theta: Option<f64>,
    /// The peak's angle from the x axis, in degrees.
    pub phi: Option<f64>,
    /// The peak's angle above the horizon, in degrees.
    pub elevation: Option<f64>,
    /// The peak over the direction with the same θ and the opposite φ, in dB. It is 200 if that direction is a null.
    pub front_to_back_db: Option<f64>,
    /// At the peak, the major over the minor axis of the polarisation ellipse, in dB. It is 200 for a linear polarisation.
    pub axial_ratio_db: Option<f64>,
    /// At the peak, whether the polarisation is right-handed, by IEEE's rule. None if the axial ratio is above 40 dB.
    pub right_handed: Option<bool>,
    /// Under an incident field: the power that the lumped loads take, in W.
    pub received_power: Option<f64>,
    /// Under one plane wave: the radar cross-section back towards it, with both polarisations summed, in dB re 1 m².
    pub rcs_dbsm: Option<f64>,
    /// The width of the peak.
    pub beam_width: BeamWidth,
    /// The largest dimension ℓ, in m.
    pub size: f64,
    /// The electrical size |k|ℓ.
    pub kl: f64,
    /// Where the reactive near field ends, in m.
    pub near_field_distance: f64,
    /// Where the far field begins, in m.
    pub far_field_distance: f64,
    /// What to know when reading the figures.
    pub notes: Vec<String>,
    /// The method that solved the currents: Galerkin's if it solved any. None if all currents were given.
    pub formulation: Option<Formulation>,
    /// How many unknowns were solved for.
    pub unknowns: usize,
    /// After [`Solution::converged_on`](crate::Solution::converged_on): the size of the last refinement's change in the
    /// gain, in dB.
    pub gain_change_db: Option<f64>,
    /// After [`Solution::converged_on`](crate::Solution::converged_on): the results on each mesh, the finest last.
    pub refinements: Vec<Refinement>,
}

/// The results on one mesh of a convergence test.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Refinement {
    /// The method that solved the currents.
    pub formulation: Formulation,
    /// How many unknowns were solved for.
    pub unknowns: usize,
    /// Each port's impedance in Ω.
    pub impedances: Vec<Complex64>,
    /// The largest gain in dBi.
    pub gain_dbi: Option<f64>,
}

/// Half-power widths in degrees, on great circles through the peak. None where the power never falls to half.
#[derive(Clone, Copy, Debug, Default, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct BeamWidth {
    /// The width along θ.
    pub theta: Option<f64>,
    /// The width along φ. None if the beam goes all round the z axis.
    pub phi: Option<f64>,
}

impl Radiation {
    /// The figures of sources that span `size` in m, and have one `reference_current` in A or none.
    ///
    /// The resistance is that of HandWiki, "Radiation resistance". λ/2π, 0.62 √(ℓ³/λ) and 2ℓ²/λ are from "Field
    /// Regions" in the notes at yychang.github.io; the far field's lower bounds of 5ℓ and 10λ/2π are our reading of its
    /// "much more than".
    pub(crate) fn of(model: &Model, reference_current: Option<f64>, size: f64, watch: Watch<'_>) -> Result<Self> {
        let wavelength = model.medium.wavelength();
        let mut summary = Self {
            frequency: model.medium.frequency(),
            size,
            kl: model.medium.wavenumber().norm() * size,
            near_field_distance: (0.62 * (size.powi(3) / wavelength).sqrt()).max(wavelength / TAU),
            far_field_distance: (2.0 * size * size / wavelength).max(5.0 * size).max(10.0 * wavelength / TAU),
            ..Self::default()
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
        let far_field = FarField::prepare(model, 0.0, watch)?;
        if far_field.total() == 0.0 {
            note("the sources radiate nothing, so they have no directivity");
        } else if !far_field.is_scanned {
            note("there are too many lobes to visit each; the directivity is that of the strongest one found");
        }
        if model.clear_ground().is_some() && far_field.below.is_none() {
            note(
                "the sources are too many or too far apart for a far field in the clear ground, whose power counts as lost",
            );
        }
        let (power, radiated) = (watts(model, far_field.above)?, watts(model, far_field.total())?);
        summary.ground_share = far_field.below.filter(|_| radiated > 0.0).map(|below| below / far_field.total());
        summary.sky_share = summary.ground_share.map(|_| power / radiated);
        let has_loss = model.has_real_ground() && far_field.below.is_none();
        match if has_loss { delivered_power(model, watch)? } else { Ok(radiated) } {
            Ok(delivered) if model.ground != Ground::None => {
                summary.ground_power = model.has_real_ground().then_some((delivered - power).max(0.0));
                if power > 1.02 * delivered {
                    note(
                        "the approximate ground gives the sky more power than the currents deliver, so the gain is \
                         too high; MININEC's does so for horizontal wires lower than λ/5",
                    );
                }
                summary.purcell_factor =
                    Some(delivered / power_without_ground(model, watch)?).filter(|ratio| ratio.is_finite());
            }
            Ok(_) => {}
            Err(reason) => note(reason),
        }
        summary.power = Some(power);
        summary.resistance =
            reference_current.filter(|&current| current > 0.0).map(|current| 2.0 * radiated / current / current);
        if far_field.total() > 0.0 {
            let peak = far_field.peak()?;
            summary.beam_width = far_field.beam_width(&peak);
            let field = far_field.field([peak.theta, peak.phi]).field;
            (summary.axial_ratio_db, summary.right_handed) = (Some(axial_ratio_db(field)), is_right_handed(field));
            (summary.elevation, summary.front_to_back_db) =
                (Some(90.0 - peak.theta), Some(far_field.front_to_back_db(&peak)));
            (summary.directivity, summary.directivity_dbi) =
                (Some(peak.directivity), Some(10.0 * peak.directivity.log10()));
            (summary.theta, summary.phi) = (Some(peak.theta), Some(peak.phi));
        }
        Ok(summary)
    }
}
