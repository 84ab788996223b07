//! The field of a uniform plane wave, with the waves that a ground reflects and transmits.

use super::ground::HalfSpace;
use super::vector::{Complex3, Real3, cross, length, norm, project, scale};
use super::{Fields, Ground, Medium};
use crate::message::Result;
use num_complex::Complex64;
use std::array::from_fn;

/// A plane wave as it arrives, before any ground has reflected it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct IncidentWave {
    /// The unit vector towards where the wave comes from.
    pub from: Real3,
    /// E at the origin, in V/m.
    pub field: Complex3,
}

/// Incident waves in a medium over a ground: the field that there would be with no antenna.
#[derive(Clone, Debug, Default)]
pub struct BackgroundField {
    above: Vec<PartialWave>,
    /// The waves in a real ground. With no ground they are the same as those above.
    below: Vec<PartialWave>,
}

/// E exp(-j k·r) and its H. The wave vector k is complex in a lossy medium or ground.
#[derive(Clone, Copy, Debug)]
struct PartialWave {
    wave_vector: Complex3,
    e: Complex3,
    h: Complex3,
}

impl PartialWave {
    /// The wave whose wave vector is `travel` times the wavenumber of `medium`.
    fn new(travel: Complex3, e: Complex3, medium: &Medium) -> Self {
        let h = cross(travel, e).map(|part: Complex64| part / medium.impedance());
        Self { wave_vector: travel.map(|part| part * medium.wavenumber()), e, h }
    }
}

impl BackgroundField {
    pub fn new(waves: &[IncidentWave], medium: &Medium, ground: Ground) -> Result<Self> {
        let (half_space, mut background) = (ground.half_space(medium)?, Self::default());
        for &IncidentWave { from: [u, v, w], field: field @ [x, y, z] } in waves {
            let real = |travel: Real3, e| PartialWave::new(travel.map(Complex64::from), e, medium);
            background.above.push(real([-u, -v, -w], field));
            if ground == Ground::None {
                background.below.push(real([-u, -v, -w], field));
                continue;
            }
            let reflected = half_space.map_or([-x, -y, z], |ground| ground.reflected([-x, -y, z], [-u, -v, w]));
            background.above.push(real([-u, -v, w], reflected));
            let at_surface = from_fn(|i| field[i] + reflected[i]);
            background.below.extend(half_space.map(|ground| transmitted(ground, [u, v], at_surface, medium)));
        }
        Ok(background)
    }

    pub fn is_empty(&self) -> bool {
        self.above.is_empty()
    }

    /// The unit vectors along which the waves above the ground travel.
    pub fn directions(&self) -> impl Iterator<Item = Real3> {
        let real_parts = self.above.iter().map(|wave| wave.wave_vector.map(|part| part.re));
        real_parts.map(|vector| scale(vector, length(vector).recip()))
    }

    /// The field at `point`. A plane wave has no scalar potential, so its E is -jωA.
    pub fn at(&self, point: Real3) -> Fields {
        let mut sum = Fields::default();
        for wave in if point[2] < 0.0 { &self.below } else { &self.above } {
            let factor = (-Complex64::I * project(wave.wave_vector, point)).exp();
            let [e, h] = [wave.e, wave.h].map(|vector| vector.map(|part| part * factor));
            let (omega_a, e_scale) = (e.map(|part| part * Complex64::I), norm(e));
            sum += Fields { e, h, omega_a, e_scale, h_scale: norm(h), omega_a_scale: e_scale };
        }
        sum
    }

    /// Multiplies every wave by `factor`.
    pub fn scale(&mut self, factor: f64) {
        for wave in self.above.iter_mut().chain(&mut self.below) {
            [wave.e, wave.h] = [wave.e, wave.h].map(|vector| vector.map(|part| part * factor));
        }
    }
}

/// The wave in the ground, from the E just above the surface. The tangential E and the normal εE are continuous, and
/// so is the horizontal part of the wave vector (Snell's law).
fn transmitted(ground: HalfSpace, [u, v]: [f64; 2], [x, y, z]: Complex3, medium: &Medium) -> PartialWave {
    let [_, downwards] = ground.vertical(u.hypot(v).into());
    PartialWave::new([(-u).into(), (-v).into(), -downwards], [x, y, z / ground.permittivity], medium)
}
