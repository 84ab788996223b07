//! Plane waves at a real ground's surface: Fresnel's coefficients, and the wavenumbers of the waves that the ground
//! carries. All wavenumbers are in units of that of the medium above.

use super::bessel::upper_root;
use crate::physics::vector::{Complex3, Real3, project};
use num_complex::Complex64;

/// A wave that has decayed by this many nepers is too weak to need resolving.
const NEGLIGIBLE_DECAY: f64 = 24.0;

/// A real ground at one frequency.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct HalfSpace {
    /// ε, with its losses, over that of the medium above.
    pub permittivity: Complex64,
}

impl HalfSpace {
    /// The half-space that lies beyond the surface: this one, or from within the ground the medium above.
    pub fn seen_from(self, is_buried: bool) -> Self {
        if is_buried { Self { permittivity: self.permittivity.inv() } } else { self }
    }

    /// Whether waves travel through the ground without loss, so that it has a far field of its own.
    pub fn is_clear(self) -> bool {
        self.permittivity.im == 0.0 && self.permittivity.re > 0.0
    }

    /// The vertical wavenumbers k₁ above the surface and k₂ below it, for a horizontal wavenumber `q` in the first
    /// quadrant. The roots are chosen so that neither wave grows.
    #[inline]
    pub fn vertical(self, q: Complex64) -> [Complex64; 2] {
        [(q - 1.0) * (q + 1.0), q * q - self.permittivity].map(|square| -Complex64::I * upper_root(square))
    }

    /// k₂ for a plane wave whose direction has this `cosine` with the vertical.
    pub fn vertical_beyond(self, cosine: f64) -> Complex64 {
        -Complex64::I * upper_root(1.0 - self.permittivity - cosine * cosine)
    }

    /// Fresnel's coefficients: of E for a TE wave, and of H for a TM wave. A perfect conductor has -1 and 1.
    /// Novotny and Hecht, *Principles of Nano-Optics*, "Fresnel reflection and transmission coefficients", with
    /// k₁ - k₂ = (1 - ε) / (k₁ + k₂), so that nothing cancels.
    #[inline]
    pub fn reflection(self, [k1, k2]: [Complex64; 2]) -> [Complex64; 2] {
        let (excess, inverse) = (self.permittivity - 1.0, (k1 + k2).inv());
        match excess == Complex64::ZERO {
            true => [Complex64::ZERO; 2],
            false => [-excess * inverse * inverse, excess * (k1 - inverse) / (self.permittivity * k1 + k2)],
        }
    }

    /// The E of a plane wave that leaves in `direction`, from the E that it would have over a `perfect` ground.
    pub fn reflected(self, perfect: Complex3, [x, y, z]: Real3) -> Complex3 {
        let across = x.hypot(y);
        let normal = if across > 0.0 { [-y / across, x / across, 0.0] } else { [0.0, 1.0, 0.0] };
        let [te, tm] = self.reflection([z.abs().into(), self.vertical_beyond(z)]);
        let part = (te + tm) * project(perfect, normal);
        std::array::from_fn(|a| tm * perfect[a] - part * normal[a])
    }

    /// The static reflection coefficient Γ = (ε - 1) / (ε + 1): a charge's image, as a multiple of its image in a
    /// perfect conductor.
    pub fn image_share(self) -> Complex64 {
        (self.permittivity - 1.0) / (self.permittivity + 1.0)
    }

    /// The static transmission coefficient 2 / (ε + 1): a charge's field beyond the surface, as a multiple of its field
    /// with no ground.
    pub fn entering_share(self) -> Complex64 {
        2.0 / (self.permittivity + 1.0)
    }

    /// The screening constant κ, where the potential of a screened charge beyond the surface is
    /// [`Self::entering_share`] times exp(-κR) / R. With this κ it decays faster than any true field.
    pub fn screening(self) -> f64 {
        self.wavenumber().norm().max(1.0)
    }

    /// The wavenumber in the ground, √ε.
    pub fn wavenumber(self) -> Complex64 {
        upper_root(self.permittivity.conj()).conj()
    }

    /// The pole of the TM coefficient, √(ε / (ε + 1)): the wavenumber of the Zenneck wave on a soil, and of the surface
    /// plasmon on a metal.
    pub fn pole(self) -> Complex64 {
        upper_root(self.permittivity / (self.permittivity + 1.0)).conj()
    }

    /// The pole, if the surface guides a wave.
    pub fn plasmon(self) -> Option<Complex64> {
        Some(self.pole()).filter(|pole| pole.re > 1.0 || self.permittivity.re < 0.0)
    }

    /// The largest wavenumber that sampling must resolve in the ground's field, along the surface or as a source moves.
    /// It is at least 1, and the ground's own waves count for less as they decay.
    ///
    /// The points are at least `gap` from the source or its image, and the waves travel at most `depth` vertically in
    /// the ground. `air` is the least distance that they travel vertically above it.
    pub fn detail(self, gap: f64, air: f64, depth: f64) -> f64 {
        let of_wave = |wave: Complex64| {
            let upwards = (wave.norm_sqr() - 1.0).max(0.0).sqrt();
            let nepers = (upwards * air).max(upwards.min(-wave.im) * (gap - depth));
            wave.norm_sqr().sqrt() * (1.0 - nepers / NEGLIGIBLE_DECAY)
        };
        [Some(self.wavenumber()), self.plasmon()].into_iter().flatten().map(of_wave).fold(1.0, f64::max)
    }
}
