//! The medium's wave, in the units and factors that the kernels take. `scaled_dipole.rs` has the formula.

use crate::physics::{Model, Terms};
use num_complex::Complex64;
use std::f64::consts::{LOG2_E, PI, TAU};

/// Where each vector is among the three that the kernels can sum.
pub const E: usize = 0;
pub const H: usize = 1;
pub const A: usize = 2;

/// The medium, as the kernels need it.
pub struct Wave {
    pub k: Complex64,
    /// |k| in rad/m.
    pub wavenumber: f64,
    pub turns_per_metre: f64,
    /// How often the amplitude halves in a metre.
    pub halvings_per_metre: f64,
    /// Of the radiation, induction and static terms: j, 1 and -j if the wave is `plain`.
    pub factors: [Complex64; 3],
    /// Lossless, with all three terms.
    pub plain: bool,
    /// Turns a moment in A·m into the m above, for L = 1 m.
    pub strength: Complex64,
    /// The same for the charge that a step of 1 A in a current leaves.
    pub charge_strength: Complex64,
    /// Turns the three sums into E, H and A in SI units.
    pub units: [Complex64; 3],
}

impl Wave {
    pub fn new(model: &Model) -> Self {
        let medium = model.medium();
        let (k, eta) = (medium.wavenumber(), medium.impedance());
        let wavenumber = k.norm();
        let [radiation, induction, statics] = model.terms.weights();
        let (j, tilt) = (Complex64::I, k / wavenumber);
        // Sums run this much above SI, so that a field of 1e-30 has no subnormal factors, even where
        // it has decayed further by the block's anchor.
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

    /// A length in m, from one in wavelengths. In a lossy medium it is shorter than the true wavelength makes it.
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
