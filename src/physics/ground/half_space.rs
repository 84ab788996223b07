//! A real ground at one frequency, as plane waves see it. Wavenumbers are in units of that above it.

use super::bessel::upper_root;
use crate::physics::vector::{Complex3, Real3, project};
use num_complex::Complex64;

/// A wave that has fallen by this many nepers no longer shapes the field.
const FADED: f64 = 24.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct HalfSpace {
    /// ε, with its losses, over that of the medium above.
    pub permittivity: Complex64,
}

impl HalfSpace {
    /// k₁ above and k₂ below, for a horizontal wavenumber `q` in the first quadrant. Neither wave grows.
    #[inline]
    pub fn vertical(self, q: Complex64) -> [Complex64; 2] {
        [(q - 1.0) * (q + 1.0), q * q - self.permittivity].map(|square| -Complex64::I * upper_root(square))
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
        let level = if across > 0.0 { [-y / across, x / across, 0.0] } else { [0.0, 1.0, 0.0] };
        let below = -Complex64::I * upper_root(1.0 - self.permittivity - z * z);
        let [te, tm] = self.reflection([z.abs().into(), below]);
        let part = (te + tm) * project(perfect, level);
        std::array::from_fn(|a| tm * perfect[a] - part * level[a])
    }

    /// Γ: the share of a perfect image that a static charge has.
    pub fn image_share(self) -> Complex64 {
        (self.permittivity - 1.0) / (self.permittivity + 1.0)
    }

    /// The share of a static charge's field that is found below.
    pub fn entering_share(self) -> Complex64 {
        2.0 / (self.permittivity + 1.0)
    }

    /// √ε.
    pub fn wavenumber(self) -> Complex64 {
        upper_root(self.permittivity.conj()).conj()
    }

    /// That of Zenneck's wave on a soil, and of the surface plasmon on a metal.
    pub fn pole(self) -> Complex64 {
        upper_root(self.permittivity / (self.permittivity + 1.0)).conj()
    }

    /// The pole, if the surface guides a wave.
    pub fn plasmon(self) -> Option<Complex64> {
        Some(self.pole()).filter(|pole| pole.re > 1.0 || self.permittivity.re < 0.0)
    }

    /// The wavenumber that the ground's field has to be resolved for: along the surface, and as a source moves.
    /// That is at least `gap` from the source or its image, after a path that falls and rises by at least `air`, and at
    /// most at `depth`. The ground's own waves count for less as they fade.
    pub fn detail(self, gap: f64, air: f64, depth: f64) -> f64 {
        let of_wave = |wave: Complex64| {
            let upwards = (wave.norm_sqr() - 1.0).max(0.0).sqrt();
            let nepers = (upwards * air).max(upwards.min(-wave.im) * (gap - depth));
            wave.norm_sqr().sqrt() * (1.0 - nepers / FADED)
        };
        [Some(self.wavenumber()), self.plasmon()].into_iter().flatten().map(of_wave).fold(1.0, f64::max)
    }
}
