//! Point dipoles, scaled and anchored so that the kernels can sum their fields in f32.
//!
//! With lengths in a unit L, w = L/r, κ = |k|L and the direction n, a current's fields are
//!
//! ```text
//! E  = ((radiation + 3 induction + 3 static)(n·m) n - (radiation + induction + static) m) exp(-jkr)
//! ηH = (radiation + induction) m × n exp(-jkr)
//! ```
//!
//! where the terms are κ²w, κw² and w³, each times its [`Wave::factors`], and m is the moment times
//! η / (4π|k|L³). A loop has the same form with ηH for E, -E for ηH, and jk times its moment.
//! These are the formulas of `Dipole::fields` rearranged; the reference for them is given there.

use super::wave::Wave;
use crate::fields::geometry::{Block, nearest_integer, power_of_two_below};
use crate::physics::vector::{Real3, dot, norm, subtract};
use crate::physics::{Dipole, Kind};
use bytemuck::{Pod, Zeroable};
use num_complex::Complex64;
use std::f64::consts::TAU;

/// A dipole in the kernels' units, ready to be anchored to any block.
#[derive(Clone, Copy)]
pub struct ScaledDipole {
    pub position: Real3,
    /// The norm of m for L = 1 m.
    pub size: f64,
    /// The polarisation, a complex vector of norm 1: its real parts, then its imaginary parts, which are all 0 if the
    /// dipole is linearly polarised.
    pub shape: [f32; 6],
    /// The phase by which the dipole lags `shape`, in turns.
    pub lag: f32,
    pub kind: Kind,
    /// For an image in a real ground, the index of its dipole in the model.
    pub number: u32,
}

/// A dipole relative to the anchor of one block. Only the step that makes this needs f64. `Source` in
/// `shaders/bindings.wgsl` has the same layout.
///
/// For a wide block `cells` is always set, `rest` and `reach` are in cells, `reach` is a whole number, `scale` is L in
/// cells, and `lag` is the phase lag at the dipole.
#[repr(C)]
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
pub struct Anchored {
    /// A near dipole's offset from the anchor in whole cells, which subtracts exactly from a point's. 0 for a far
    /// dipole.
    pub cells: [i32; 3],
    /// The length of a cell in units of L: a power of two.
    pub scale: f32,
    /// The vector from the dipole to the point at `cells`, in units of L.
    pub rest: [f32; 3],
    /// The distance from the dipole to the anchor, in units of L.
    pub reach: f32,
    pub moment_re: [f32; 3],
    /// The phase lag at the anchor, in turns.
    pub lag: f32,
    pub moment_im: [f32; 3],
    pub kappa: f32,
}

impl ScaledDipole {
    /// A dipole with no moment, which only marks a position.
    pub fn without_moment(position: Real3) -> Self {
        Self { position, size: 0.0, shape: [0.0; 6], lag: 0.0, kind: Kind::Electric, number: 0 }
    }
}

impl Wave {
    pub fn scaled(&self, dipole: &Dipole) -> ScaledDipole {
        let strength = match dipole.kind {
            Kind::Electric => self.strength,
            Kind::Magnetic => self.strength * Complex64::I * self.k,
        };
        let moment = dipole.moment.map(|m| m * strength);
        let largest = moment.into_iter().fold(Complex64::ZERO, |a, b| if b.norm_sqr() > a.norm_sqr() { b } else { a });
        let size = norm(moment);
        if size == 0.0 {
            return ScaledDipole { kind: dipole.kind, ..ScaledDipole::without_moment(dipole.position) };
        }
        let turn_back = largest.conj() / largest.norm() / size;
        let shape = moment.map(|m| m * turn_back);
        let linear = shape.iter().all(|m| m.im.abs() < 1e-12);
        ScaledDipole {
            position: dipole.position,
            size,
            shape: std::array::from_fn(|i| match i {
                0..3 => shape[i].re as f32,
                _ if linear => 0.0,
                _ => shape[i - 3].im as f32,
            }),
            lag: (-largest.arg() / TAU) as f32,
            kind: dipole.kind,
            number: 0,
        }
    }

    #[inline(always)]
    pub fn anchor(&self, dipole: &ScaledDipole, block: &Block) -> Anchored {
        self.anchor_at(dipole, subtract(block.anchor, dipole.position), block)
    }

    /// As [`Self::anchor`], for a caller that knows the vector `to_anchor` more exactly than the difference of the two
    /// positions gives it.
    #[inline(always)]
    pub fn anchor_at(&self, dipole: &ScaledDipole, to_anchor: Real3, block: &Block) -> Anchored {
        let (anchored, length, decay) = self.place(to_anchor, dipole.lag.into(), block);
        let size = dipole.size * decay / (length * length * length);
        let size = if size < 1e-36 { 0.0 } else { size as f32 };
        let [a, b, c, d, e, f] = dipole.shape;
        Anchored { moment_re: [a * size, b * size, c * size], moment_im: [d * size, e * size, f * size], ..anchored }
    }

    /// Anchors the centre of a directional interpolant, from which its carrier phase is measured.
    pub fn anchor_carrier(&self, centre: Real3, block: &Block) -> Anchored {
        self.place(subtract(block.anchor, centre), 0.0, block).0
    }

    /// Anchors a position. Returns the source with no moment yet, its unit of length L in m, and the factor by which
    /// its wave has decayed at the anchor.
    #[inline(always)]
    pub fn place(&self, to_anchor: Real3, lag: f64, block: &Block) -> (Anchored, f64, f64) {
        let reach = dot(to_anchor, to_anchor).sqrt();
        let gap = reach - block.radius;
        // With this L neither w nor κ is far above 1, so no factor overflows unless the field does.
        let length = gap.max(block.radius / 64.0).max(block.cell).min(1.0 / self.wavenumber);
        let length = power_of_two_below(length);

        let (cells, rest) = locate(to_anchor, block);
        let (per_unit, scale, reach, lag) = match block.wide {
            None => (1.0 / length, block.cell / length, reach, lag + reach * self.turns_per_metre),
            Some(_) => (1.0 / block.cell, length / block.cell, nearest_integer(reach / block.cell) * block.cell, lag),
        };
        let anchored = Anchored {
            cells,
            scale: scale as f32,
            rest: [(rest[0] * per_unit) as f32, (rest[1] * per_unit) as f32, (rest[2] * per_unit) as f32],
            reach: (reach * per_unit) as f32,
            moment_re: [0.0; 3],
            lag: (lag - nearest_integer(lag)) as f32,
            moment_im: [0.0; 3],
            kappa: (self.wavenumber * length) as f32,
        };
        (anchored, length, if self.halvings_per_metre > 0.0 { (-self.halvings_per_metre * reach).exp2() } else { 1.0 })
    }
}

impl Anchored {
    /// Whether the source is so near a narrow block that its distance to a point must be found from whole cells.
    #[inline(always)]
    pub fn is_near(&self) -> bool {
        self.cells != [0; 3]
    }
}

/// Splits `to_anchor` into the `cells` of an [`Anchored`], and its `rest` in m.
#[inline(always)]
pub fn locate(to_anchor: Real3, block: &Block) -> ([i32; 3], Real3) {
    let (mut cells, mut rest) = ([0; 3], to_anchor);
    if block.wide.is_some() || dot(to_anchor, to_anchor).sqrt() - block.radius < 0.5 * block.radius {
        for a in 0..3 {
            cells[a] = nearest_integer(-to_anchor[a] / block.cell) as i32;
            rest[a] += f64::from(cells[a]) * block.cell;
        }
    }
    (cells, rest)
}
