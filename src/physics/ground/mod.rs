//! The ground, which fills z < 0: a perfect conductor by image theory, or a real half-space by Sommerfeld integrals.
//!
//! `half_space` has Fresnel's coefficients, `green` the integrands, and `path` their quadrature. `table` and
//! `interpolant` tabulate the integrals as piecewise Chebyshev series. `sommerfeld` turns them into the field of one
//! source in f64, and `sum` into that of many sources at many points, with the series in f32. `direct` does
//! so with no table. `terrain` has the approximations of other programs.

mod bessel;
mod half_space;
mod path;
mod terrain;

mod green;
mod interpolant;
mod table;

mod direct;
mod sommerfeld;
mod sum;
#[cfg(test)]
mod tests;

pub use bessel::bessel;
pub use green::SourceKind;
pub use half_space::HalfSpace;
pub use interpolant::{CellInterpolant, ChebyshevSeries};
pub use sommerfeld::{Integrals, PointSource, SommerfeldTerms, on_side};
pub use table::{GroundTable, NodeContent, TableNode};
pub use terrain::{GroundModel, RadialScreen, SecondMedium, Terrain, UnevenGround};

use super::medium::EPSILON_0;
use super::{Dipole, Kind, Medium};
use crate::message::{Error, Result};
use num_complex::Complex64;
use std::f64::consts::TAU;

/// What fills z < 0.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Ground {
    /// The same medium as above.
    #[default]
    None,
    /// A perfect conductor, in which the field is 0.
    Perfect,
    /// Soil, water, glass or metal, as [`Ground::real`] makes it.
    #[non_exhaustive]
    Real {
        /// Relative to vacuum. Losses make its imaginary part negative.
        permittivity: Complex64,
        /// In S/m.
        conductivity: f64,
    },
}

impl Ground {
    /// Dry or built-up land: a permittivity of 5, and 1 mS/m.
    pub const POOR: Self = Self::soil(5.0, 0.001);
    /// Pasture on clay: 13, and 5 mS/m.
    pub const AVERAGE: Self = Self::soil(13.0, 0.005);
    /// Rich, moist soil: 17, and 15 mS/m.
    pub const GOOD: Self = Self::soil(17.0, 0.015);
    /// Sea water: 81, and 4 S/m.
    pub const SEA: Self = Self::soil(81.0, 4.0);

    /// A ground that is not magnetic, of relative `permittivity`, real or complex, and `conductivity` in S/m.
    pub fn real(permittivity: impl Into<Complex64>, conductivity: f64) -> Self {
        Self::Real { permittivity: permittivity.into(), conductivity }
    }

    const fn soil(permittivity: f64, conductivity: f64) -> Self {
        Self::Real { permittivity: Complex64::new(permittivity, 0.0), conductivity }
    }

    pub(crate) fn is_real(self) -> bool {
        matches!(self, Self::Real { .. })
    }

    /// The half-space that a real ground is to the waves in `medium`, or None for any other ground. Fails if the field
    /// over that half-space cannot be computed.
    pub(crate) fn half_space(self, medium: &Medium) -> Result<Option<HalfSpace>> {
        let Self::Real { permittivity: own, conductivity } = self else { return Ok(None) };
        let loss = Complex64::new(0.0, conductivity / medium.angular_frequency());
        let permittivity = (own * EPSILON_0 - loss) / medium.permittivity();
        let (cause, remedy) = if medium.is_lossy() || medium.is_magnetic() {
            (
                "a real ground needs a medium above it that is neither lossy nor magnetic".into(),
                "give the medium only a permittivity",
            )
        } else if own.im > 0.0 || conductivity < 0.0 {
            (
                format!("a ground with a permittivity of {own} and a conductivity of {conductivity} S/m has gain"),
                "time runs as exp(+jωt) here, so write losses as a negative imaginary part, or a positive conductivity",
            )
        } else if !(1e-6..1e24).contains(&permittivity.norm()) {
            (
                format!(
                    "the ground's permittivity is {:.1e} times the medium's, but must be 1e-6 to 1e24 times",
                    permittivity.norm()
                ),
                "check its numbers and their units",
            )
        } else if (permittivity + 1.0).norm() < 1e-3 {
            (
                "the ground's permittivity is minus the medium's, where the field has no bound".into(),
                "give it its losses",
            )
        } else {
            return Ok(Some(HalfSpace { permittivity }));
        };
        Err(Error::input(cause).help(remedy))
    }

    /// The uniform medium that a real ground is at `frequency` in Hz. None for any other ground, and for a metal.
    pub(crate) fn medium(self, frequency: f64) -> Option<Medium> {
        let Self::Real { permittivity, conductivity } = self else { return None };
        Medium::new(frequency, permittivity.re, 1.0, conductivity - TAU * frequency * EPSILON_0 * permittivity.im).ok()
    }

    /// Whether a point at the height `z`, or a direction with that component, is in the ground.
    pub(crate) fn contains(self, z: f64) -> bool {
        self != Self::None && z < 0.0
    }

    /// Whether the field is 0 at the height `z`, because that is inside a perfect conductor.
    pub(crate) fn shields(self, z: f64) -> bool {
        self == Self::Perfect && z < 0.0
    }

    /// A dipole's mirror image, or None with no ground. Its field stands in for that of the currents on a perfect
    /// ground. Over a real ground only its position is used, as the point that the reflection comes from.
    ///
    /// Wikipedia, "Image antenna". The signs are those that cancel the tangential E at z = 0.
    pub(crate) fn image(self, dipole: &Dipole) -> Option<Dipole> {
        let ([x, y, z], [mx, my, mz]) = (dipole.position, dipole.moment);
        let moment = match dipole.kind {
            Kind::Electric => [-mx, -my, mz],
            Kind::Magnetic => [mx, my, -mz],
        };
        (self != Self::None).then_some(Dipole { position: [x, y, -z], moment, kind: dipole.kind })
    }

    /// The [`Self::image`] of each dipole, in the same order. Empty with no ground.
    pub(crate) fn images(self, dipoles: &[Dipole]) -> impl Iterator<Item = Dipole> + Clone {
        dipoles.iter().map_while(move |dipole| self.image(dipole))
    }

    /// The `dipoles`, and then their [`Self::images`].
    pub(crate) fn with_images(self, dipoles: &[Dipole]) -> impl Iterator<Item = Dipole> + Clone {
        dipoles.iter().copied().chain(self.images(dipoles))
    }

    /// How many sources radiate for each real one: 2 with its image, or 1 with no ground.
    pub(crate) fn copies(self) -> usize {
        if self == Self::None { 1 } else { 2 }
    }

    /// The height `z`, mirrored if it is in the ground.
    pub(crate) fn fold(self, z: f64) -> f64 {
        if self == Self::None { z } else { z.abs() }
    }
}
