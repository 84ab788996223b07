//! A ground with the approximations that modelling programs add to it: MININEC's, and NEC-2's radial screen and second
//! medium.
//!
//! The screen and the second medium act by geometrical optics. Each ray takes Fresnel's coefficients of the surface at
//! its own point of reflection. Burke and Poggio, *Numerical Electromagnetics Code*, Part I, "The effect of a ground
//! plane".

use super::{Ground, HalfSpace};
use crate::message::{Error, Result};
use crate::physics::Medium;
use num_complex::Complex64;

/// The ground over which currents are solved, where the fields have a real one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum GroundModel {
    /// The real ground itself.
    #[default]
    Exact,
    /// A perfect ground, as in MININEC. The impedance then has no ground loss.
    Mininec,
}

/// Wires in a real ground's surface that run outwards from the origin, taken as a surface impedance.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RadialScreen {
    pub(crate) radials: usize,
    pub(crate) length: f64,
    pub(crate) radius: f64,
}

/// Another ground beyond a boundary, which only the far field sees.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SecondMedium {
    pub(crate) ground: Ground,
    /// The boundary's radius or its x, in m.
    pub(crate) distance: f64,
    pub(crate) is_circular: bool,
    pub(crate) depth: f64,
}

/// A ground, with the way it is modelled and any radial screen or second medium.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Terrain {
    pub ground: Ground,
    pub model: GroundModel,
    pub screen: Option<RadialScreen>,
    pub second_medium: Option<SecondMedium>,
}

/// A ground whose reflection varies from place to place, at one frequency. A half-space of None is a perfect conductor.
#[derive(Clone, Copy, Debug)]
pub struct UnevenGround {
    first: Option<HalfSpace>,
    pub screen: Option<RadialScreen>,
    second: Option<(SecondMedium, Option<HalfSpace>)>,
    wavenumber: f64,
}

impl RadialScreen {
    /// A number of `radials`, each with this `length` and wire `radius` in m.
    pub fn new(radials: usize, length: f64, radius: f64) -> Self {
        Self { radials, length, radius }
    }

    pub(crate) fn checked(self) -> Result<Self> {
        let is_sound = |size: f64| size > 0.0 && size.is_finite();
        match self.radials > 0 && is_sound(self.length) && is_sound(self.radius) {
            true => Ok(self),
            false => Err(Error::input("a radial screen needs radials, and a length and a wire radius above 0")
                .help("check its numbers")),
        }
    }

    /// The screen's surface impedance over that of space, at a `distance` from its centre: j (kρ/N) ln(ρ/Na). Near the
    /// centre, where the wires touch, it falls to 0.
    fn surface_impedance(self, distance: f64, wavenumber: f64) -> Complex64 {
        let touching = self.radials as f64 * self.radius;
        let distance = distance.hypot(touching);
        Complex64::new(0.0, (wavenumber * distance / self.radials as f64 * (distance / touching).ln()).max(1e-12))
    }
}

impl SecondMedium {
    /// A `ground` outside the circle of this `radius` in m about the origin.
    pub fn outside(radius: f64, ground: Ground) -> Self {
        Self { ground, distance: radius, is_circular: true, depth: 0.0 }
    }

    /// A `ground` wherever x is above this `x` in m.
    pub fn beyond(x: f64, ground: Ground) -> Self {
        Self { ground, distance: x, is_circular: false, depth: 0.0 }
    }

    /// Puts the medium's surface this many metres below z = 0, at the foot of a cliff.
    pub fn depth(self, depth: f64) -> Self {
        Self { depth, ..self }
    }
}

impl From<Ground> for Terrain {
    fn from(ground: Ground) -> Self {
        Self { ground, ..Self::default() }
    }
}

impl Terrain {
    /// This terrain without what has no effect. A second medium that leaves no room for a perfect first one is how
    /// 4nec2 hands MININEC's ground to NEC-2.
    pub fn simplified(self) -> Self {
        let covers_all = |second: &SecondMedium| second.is_circular && second.distance <= 0.0 && second.depth == 0.0;
        match (self.ground, self.second_medium.filter(covers_all)) {
            (Ground::None, _) => Self::default(),
            (Ground::Perfect, Some(SecondMedium { ground, .. })) => {
                Self { model: GroundModel::Mininec, ..ground.into() }.simplified()
            }
            (Ground::Perfect, None) => Self { second_medium: self.second_medium, ..Ground::Perfect.into() },
            _ => self,
        }
    }

    /// The ground that the currents see, apart from any screen.
    pub fn under_currents(self) -> Ground {
        if self.model == GroundModel::Mininec { Ground::Perfect } else { self.ground }
    }

    /// Why nothing can lie below this terrain's surface, with the remedy. None if sources and wires can.
    pub fn burial_fault(self) -> Option<(&'static str, &'static str)> {
        match self.ground {
            Ground::None => None,
            Ground::Perfect => Some((
                "which is a perfect conductor",
                "raise it to z >= 0, or give a real ground, such as ground = \"average\"",
            )),
            Ground::Real { permittivity, .. } if permittivity.re <= 0.0 => {
                Some(("which is a metal", "raise it to z >= 0"))
            }
            _ if self.model == GroundModel::Mininec => {
                Some(("which MININEC's model takes as a perfect conductor", "set ground_model = \"exact\""))
            }
            _ => self.screen.map(|_| {
                ("which a radial screen covers", "leave the screen out, and draw its radials as buried wires")
            }),
        }
    }

    /// Whether currents are solved over a radial screen.
    pub fn screens_currents(self) -> bool {
        self.screen.is_some() && self.model == GroundModel::Exact
    }

    /// The terrain as the waves in `medium` see it. None if it is the same everywhere. Fails if it cannot be computed.
    pub fn uneven(self, medium: &Medium) -> Result<Option<UnevenGround>> {
        let (first, screen) = (self.ground.half_space(medium)?, self.screen.map(RadialScreen::checked).transpose()?);
        let second = self.second_medium.map(|second| match second.ground {
            Ground::None => Err(Error::input("the second medium has no ground").help("give it one, such as \"sea\"")),
            _ if !(second.distance.abs() < 1e15 && second.depth.abs() < 1e15) => {
                Err(Error::input("the second medium lies too far away").help("check its boundary and its depth"))
            }
            ground => Ok((second, ground.half_space(medium)?)),
        });
        let uneven = UnevenGround { first, screen, second: second.transpose()?, wavenumber: medium.wavenumber().re };
        Ok((uneven.screen.is_some() || uneven.second.is_some()).then_some(uneven))
    }
}

impl UnevenGround {
    /// The surface at a point of reflection, and its depth below z = 0 in m.
    pub fn at(&self, [x, y]: [f64; 2]) -> (Option<HalfSpace>, f64) {
        let distance = x.hypot(y);
        if let Some((screen, soil)) = self.screen.filter(|screen| distance <= screen.length).zip(self.first) {
            // The screen and the soil are in parallel, and a half-space's surface admittance is its refractive index.
            let index = soil.wavenumber() + screen.surface_impedance(distance, self.wavenumber).inv();
            return (Some(HalfSpace { permittivity: index * index }), 0.0);
        }
        let is_beyond = |second: SecondMedium| if second.is_circular { distance } else { x } >= second.distance;
        match self.second {
            Some((second, half_space)) if is_beyond(second) => (half_space, second.depth),
            _ => (self.first, 0.0),
        }
    }

    /// This ground without its second medium, which currents do not see.
    pub fn without_second_medium(self) -> Self {
        Self { second: None, ..self }
    }

    /// The half-space that reflects most of the rays near the horizon, or else any real one.
    pub fn outermost(&self) -> Option<HalfSpace> {
        self.second.and_then(|(_, half_space)| half_space).or(self.first)
    }

    /// The phase across the second medium's depth, in radians.
    pub fn depth_phase(&self) -> f64 {
        self.second.map_or(0.0, |(second, _)| second.depth.abs() * self.wavenumber)
    }
}
