//! An antenna's far field as the quantities of a pattern, which need its input power or its incident wave too.

use super::excited::Currents;
use crate::control::Watch;
use crate::message::{Error, Result};
use crate::physics::IncidentWave;
use crate::physics::radiation::{
    EXTREME_DB, FarField, FarWave, Normalisation, PatternMeasure, PatternQuantity, Peak, axial_ratio_db,
    delivered_power,
};
use crate::physics::vector::{angles_of, norm};
use num_complex::Complex64;
use std::f64::consts::PI;

/// The far field of some currents, with the |r E|² in V² at which each kind of intensity is 0 dB.
pub struct FarPattern<'a> {
    pub far: FarField<'a>,
    /// Indexed by [`Normalisation`]. Only the kinds that were asked for are computed, since over a real ground the
    /// input power of N given currents costs O(N²).
    references: [Option<f64>; 3],
    /// In m². A null of a cross-section is measured against this area.
    wavelength_squared: f64,
}

impl Currents {
    /// Prepares the far field for about so many `directions`, and fails unless all `quantities` are defined.
    pub fn far_pattern<'a>(
        &'a self,
        quantities: &[PatternQuantity],
        directions: f64,
        watch: Watch<'a>,
    ) -> Result<FarPattern<'a>> {
        let far = match self.illumination {
            // A wave may induce no current at all, which is a result, and no mistake.
            Some(_) => {
                FarField::check(self.model.medium()).and_then(|()| FarField::prepare(&self.model, directions, watch))
            }
            None => FarField::new(&self.model, directions, watch),
        }?;
        let wavelength_squared = self.model.medium().wavelength().powi(2);
        let mut pattern = FarPattern { far, references: [None; 3], wavelength_squared };
        for normalisation in quantities.iter().filter_map(|quantity| quantity.normalisation()) {
            self.normalise(&mut pattern, normalisation, watch)??;
        }
        Ok(pattern)
    }

    /// Gives `pattern` its reference for one `normalisation`. The inner error says why that reference is undefined.
    fn normalise(
        &self,
        pattern: &mut FarPattern<'_>,
        normalisation: Normalisation,
        watch: Watch<'_>,
    ) -> Result<Result<()>> {
        let far = &pattern.far;
        let reference = match (normalisation, &self.illumination) {
            (Normalisation::Directivity, _) => Ok(far.isotropic_square()),
            (Normalisation::Gain, None) => {
                self.efficiency(far, watch)?.map(|efficiency| far.isotropic_square() / efficiency)
            }
            (Normalisation::Gain, Some(_)) => Err(Error::input("an antenna under an incident field has no gain")
                .help("ask for `rcs`; for the gain, drive a port in the wave's place")),
            (Normalisation::CrossSection, illumination) => illumination
                .as_ref()
                .map_or(Err("there is no plane wave"), |lit| lit.sole_wave())
                .map(|wave| norm(wave.field).powi(2) / (4.0 * PI))
                .map_err(|reason| Error::input(reason).help("for `rcs`, excite the wires by one [[plane_wave]] alone")),
        };
        Ok(reference.map(|reference| pattern.references[normalisation as usize] = Some(reference)))
    }

    /// The gain of `pattern` at `peak`, in dBi. None if the antenna has no gain.
    pub fn peak_gain_dbi(&self, pattern: &mut FarPattern<'_>, peak: &Peak, watch: Watch<'_>) -> Result<Option<f64>> {
        let has_gain = self.normalise(pattern, Normalisation::Gain, watch)?.is_ok();
        Ok(has_gain.then(|| pattern.level_at(Normalisation::Gain, peak)))
    }

    /// The radiated over the input power, or the error for a gain that cannot be had.
    fn efficiency(&self, far: &FarField<'_>, watch: Watch<'_>) -> Result<Result<f64>> {
        let radiated = 2.0 * PI * far.isotropic_square() / self.model.medium().impedance().re;
        let is_needed = self.budget.delivered.is_none() && self.model.has_real_ground() && far.below.is_none();
        let carried_away = if is_needed { delivered_power(&self.model, watch)?.ok() } else { Some(radiated) };
        let input = self.budget.input(carried_away.map(|power| power.max(radiated))).filter(|&input| input > 0.0);
        Ok(input.map(|input| radiated / input).ok_or_else(|| {
            Error::input("the input power is unknown or not above 0, so there is no gain").help("ask for `directivity`")
        }))
    }

    /// The monostatic radar cross-section under `wave`, which must be the only excitation.
    pub(super) fn backscatter_dbsm(&self, wave: IncidentWave, watch: Watch<'_>) -> Result<f64> {
        let rcs = PatternQuantity::intensity(Normalisation::CrossSection, None);
        let pattern = self.far_pattern(&[rcs], 1.0, watch)?;
        Ok(pattern.value(rcs, pattern.far.field(angles_of(wave.from))).re)
    }
}

impl FarPattern<'_> {
    /// The `quantity` of one of [`FarField::fields`], in its unit. A real quantity has no imaginary part, and one that
    /// the pattern was not prepared for is NaN.
    pub fn value(&self, quantity: PatternQuantity, wave @ FarWave { field, .. }: FarWave) -> Complex64 {
        match quantity.0 {
            PatternMeasure::Field(part) => part.of(field),
            PatternMeasure::AxialRatio => axial_ratio_db(field).into(),
            PatternMeasure::Intensity(normalisation, part) => {
                let square =
                    part.map_or(wave.square(field[0]) + wave.square(field[1]), |part| wave.square(part.of(field)));
                let Some(reference) = self.references[normalisation as usize] else { return f64::NAN.into() };
                let isotropic =
                    if normalisation == Normalisation::CrossSection { self.wavelength_squared } else { 1.0 };
                (10.0 * (square / reference).log10()).max(10.0 * isotropic.log10() - EXTREME_DB).into()
            }
        }
    }

    /// The total intensity at `peak`, in dB.
    pub fn level_at(&self, normalisation: Normalisation, peak: &Peak) -> f64 {
        self.value(PatternQuantity::intensity(normalisation, None), self.far.field([peak.theta, peak.phi])).re
    }

    /// The strongest direction, or the zenith if nothing is radiated.
    pub fn peak(&self) -> Result<Peak> {
        if self.far.total() > 0.0 { self.far.peak() } else { Ok(Peak { directivity: 0.0, theta: 0.0, phi: 0.0 }) }
    }
}
