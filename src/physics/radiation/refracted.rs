//! The part of the far-field amplitude that involves the inside of a real ground: what buried sources send to the sky, and
//! what all sources send into a clear ground.
//!
//! By reciprocity, the amplitude in one direction and polarisation is the reaction of the sources with a plane wave that
//! arrives from there. Novotny and Hecht, *Principles of Nano-Optics*, "Dipole radiation patterns", give the result.

use super::amplitude::Radiators;
use crate::physics::doubles::{Doubles, LANES, Phasor, exp2, lagging};
use crate::physics::ground::HalfSpace;
use crate::physics::vector::{Complex3, Real3, cross};
use crate::physics::{Dipole, Kind};
use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};
use num_complex::Complex64;
use std::array::from_fn;
use std::f64::consts::{LOG2_E, TAU};

/// The estimated nanoseconds to add one source to one plane wave.
pub const WAVE_COST: f64 = 5.0;

type Lanes = [f64; LANES];

/// Up to [`LANES`] dipoles of one kind.
struct DipoleGroup {
    kind: Kind,
    /// The positions, times the wavenumber above the ground.
    positions: [Lanes; 3],
    /// The real and imaginary parts of each component. A loop's moment is multiplied by jk.
    moments: [[Lanes; 2]; 3],
}

pub struct RefractedSum {
    level: Level,
    ground: HalfSpace,
    /// The sources above the surface, if the ground is clear, and those below it.
    sides: [Vec<DipoleGroup>; 2],
}

impl RefractedSum {
    /// None if no wave that reaches infinity passes through the ground.
    pub fn new(radiators: &Radiators<'_>) -> Option<Self> {
        let ground = radiators.half_space.filter(|_| radiators.refracted_waves() > 0)?;
        let groups = |dipoles: &[Dipole]| {
            let mut dipoles = Vec::from_iter(dipoles);
            dipoles.sort_by_key(|dipole| dipole.kind == Kind::Magnetic);
            let group = |own: &[&Dipole]| {
                let lanes =
                    |of: &dyn Fn(&Dipole) -> f64| from_fn(|lane| own.get(lane).map_or(0.0, |dipole| of(dipole)));
                let moment = |dipole: &Dipole, axis: usize| radiators.moment(dipole)[axis];
                DipoleGroup {
                    kind: own[0].kind,
                    positions: from_fn(|axis| lanes(&|dipole| dipole.position[axis] * radiators.wavenumber)),
                    moments: from_fn(|axis| [lanes(&|own| moment(own, axis).re), lanes(&|own| moment(own, axis).im)]),
                }
            };
            dipoles.chunk_by(|a, b| a.kind == b.kind).flat_map(|alike| alike.chunks(LANES)).map(group).collect()
        };
        let above = if radiators.ground_index.is_some() { radiators.sources } else { &[] };
        Some(Self { level: Level::new(), ground, sides: [groups(above), groups(radiators.buried)] })
    }

    /// F in the unit vector `direction`, with the phase of a wave that spreads from the origin. Upwards it is that of the
    /// buried sources alone. Downwards it is that of all sources, and the ground must be clear.
    pub fn toward(&self, direction @ [u, v, w]: Real3) -> Complex3 {
        let (own, across) = (usize::from(w < 0.0), u.hypot(v));
        let (permittivities, upwards) = ([Complex64::ONE, self.ground.permittivity], [1.0, -1.0][own]);
        let (index, beyond) = (permittivities[own].re.sqrt(), self.ground.seen_from(w < 0.0));
        let vertical = [w.abs().into(), beyond.vertical_beyond(w)];
        let [te, tm] = beyond.reflection(vertical);
        let normal = if across > 0.0 { [-v / across, u / across, 0.0] } else { [0.0, 1.0, 0.0] };
        let complex_normal = normal.map(Complex64::from);

        // Each wave has its side, its vertical wavenumber, and its share of the incident E for TE and of H for TM.
        let incident = (own, -vertical[0], [Complex64::ONE; 2]);
        let waves = [(1 - own, -vertical[1], [1.0 + te, 1.0 + tm]), incident, (own, vertical[0], [te, tm])];
        let mut reactions = [Complex64::ZERO; 2];
        for (side, rising, [te, tm]) in waves.into_iter().take(if w < 0.0 { 3 } else { 1 }) {
            let travel = [(-u).into(), (-v).into(), rising * upwards].map(|part: Complex64| part * index);
            let [currents, loops] = dispatch!(self.level, simd => moments(simd, &self.sides[side], travel));
            let turned: Complex3 = cross(travel, complex_normal);
            let with = |moment: Complex3, field: Complex3| (0..3).map(|a| moment[a] * field[a]).sum::<Complex64>();
            reactions[0] += te * (with(currents, complex_normal) - with(loops, turned));
            reactions[1] -= tm * index * (with(currents, turned) / permittivities[side] + with(loops, complex_normal));
        }
        let within: Real3 = cross(direction, normal);
        from_fn(|axis| reactions[0] * normal[axis] + reactions[1] * within[axis])
    }
}

/// The moments of the currents and of the loops, each weighted by a plane wave that has the wave vector `travel`.
#[inline(always)]
fn moments<S: Simd>(simd: S, groups: &[DipoleGroup], [x, y, z]: Complex3) -> [Complex3; 2] {
    let mut sums = [[Phasor::<Doubles<S>>::splat(simd, 0.0, 0.0); 3]; 2];
    for DipoleGroup { kind, positions, moments } in groups {
        let height = Doubles::from_slice(simd, &positions[2]);
        let level =
            Doubles::from_slice(simd, &positions[0]).mul_add(x.re, Doubles::from_slice(simd, &positions[1]) * y.re);
        let size = exp2::<S, _, 10>((height * (z.im * LOG2_E)).max(-900.0));
        let wave = lagging::<S, _, 8>(height.mul_add(z.re, level) * TAU.recip()).scaled(size);
        for (sum, [re, im]) in sums[usize::from(*kind == Kind::Magnetic)].iter_mut().zip(moments) {
            *sum = wave.times_add(Phasor(Doubles::from_slice(simd, re), Doubles::from_slice(simd, im)), *sum);
        }
    }
    let mut totals = [[Complex64::ZERO; 3]; 2];
    for (total, sum) in totals.as_flattened_mut().iter_mut().zip(sums.as_flattened()) {
        *total = Complex64::new(sum.0.reduce_sum(), sum.1.reduce_sum());
    }
    totals
}
