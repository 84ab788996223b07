//! The medium's wavenumber and impedance, as the units and factors that the kernels take. `scaled_dipole.rs` has the
//! formulas that use them.

use crate::physics::{Model, Terms};
use num_complex::Complex64;
use std::f64::consts::{LOG2_E, PI, TAU};

/// The index of E among the three vectors that the kernels can sum. [`H`] and [`A`] follow it.
pub const E: usize = 0;
pub const H: usize = 1;
pub const A: usize = 2;

/// The medium, as the kernels need it.
pub struct Wave {
    pub k: Complex64,
    /// |k| in rad/m.
    pub wavenumber: f64,
    pub turns_per_metre: f64,
    /// The attenuation: how many times the amplitude halves in a metre.
    pub halvings_per_metre: f64,
    /// The factors of the radiation, induction and static terms: j, 1 and -j if the wave is `plain`.
    pub factors: [Complex64; 3],
    /// Whether the medium is lossless and all three terms are summed.
    pub plain: bool,
    /// The factor that turns a moment in A·m into the m of `scaled_dipole.rs`, for L = 1 m.
    pub strength: Complex64,
    /// The corresponding factor for the charge that is left where a current steps by 1 A.
    pub charge_strength: Complex64,
    /// The factors that turn the three sums into E, H and A in SI units.
    pub units: [Complex64; 3],
}

impl Wave {
    pub fn new(model: &Model) -> Self {
        let medium = model.medium();
        let (k, eta) = (medium.wavenumber(), medium.impedance());
        let wavenumber = k.norm();
        let [radiation, induction, statics] = model.terms.weights();
        let (j, tilt) = (Complex64::I, k / wavenumber);
        // Sums are scaled up from SI units by this factor, so that a field of 1e-30 has no subnormal factors, even
        // where it has decayed further at the block's anchor.
        let headroom = if medium.is_lossy() { 4_194_304.0 } else { 256.0 };
        let strength = headroom * eta / (4.0 * PI * wavenumber);
        Self {
            k,
            wavenumber,
            turns_per_metre: k.re / TAU,
            halvings_per_metre: -k.im * LOG2_E,
            factors: [j * tilt * radiation, induction.into(), -j * tilt.conj() * statics],
            plain: !medium.is_lossy() && model.terms == Terms::ALL,
            strength,
            charge_strength: strength * j / k,
            units: [1.0.into(), eta.inv(), -j / medium.angular_frequency()].map(|unit| unit / headroom),
        }
    }

    /// Converts `wavelengths` to m, taking a wavelength as 2π/|k|. In a lossy medium that is shorter than the true one.
    pub fn metres(&self, wavelengths: f64) -> f64 {
        wavelengths * TAU / self.wavenumber
    }

    /// The magnitude of η exp(-jkr) / 4πr, in the unit of the sums.
    pub fn size_at(&self, r: f64) -> f64 {
        let decay = if self.halvings_per_metre > 0.0 { (-self.halvings_per_metre * r).exp2() } else { 1.0 };
        self.strength.norm_sqr().sqrt() * self.wavenumber * decay / r
    }

    /// The turns of phase, and the doublings of amplitude, over two cells of a block.
    #[inline(always)]
    pub fn over_two_cells(&self, cell: f64) -> (f32, f32) {
        ((2.0 * cell * self.turns_per_metre) as f32, (-2.0 * cell * self.halvings_per_metre) as f32)
    }

    #[inline(always)]
    pub fn factors_f32(&self) -> [[f32; 2]; 3] {
        let [a, b, c] = self.factors;
        [[a.re as f32, a.im as f32], [b.re as f32, b.im as f32], [c.re as f32, c.im as f32]]
    }
}
