//! Sources with prescribed currents: dipoles, loops, wires and arrays. A field is None if its key was left out.

use crate::physics::Kind;
use crate::physics::vector::Complex3;
use derive_setters::Setters;
use num_complex::Complex64;

/// A short dipole or a small loop, on its own or as each element of an [`Array`].
#[derive(Clone, Copy, Debug, PartialEq, Setters)]
#[setters(into, strip_option)]
pub struct Element {
    /// Where it lies, or the centre of its array, in m; by default, the origin.
    pub(crate) position: Option<[f64; 3]>,
    /// The direction of the current, or the loop's axis, as a vector of any length but 0; by default, along z.
    pub(crate) direction: Option<[f64; 3]>,
    /// The peak current in A; by default, 1.
    pub(crate) current: Option<Complex64>,
    /// Advances the phase of the current, in degrees.
    pub(crate) phase: Option<f64>,
    #[setters(skip)]
    pub(crate) kind: Kind,
    /// The length, or a loop's area.
    #[setters(skip)]
    pub(crate) size: Option<f64>,
    #[setters(skip)]
    pub(crate) moment: Option<Complex3>,
}

impl Element {
    /// A dipole of `length` in m.
    pub fn dipole(length: f64) -> Self {
        let (position, direction, current, phase, moment) = Default::default();
        Self { position, direction, current, phase, kind: Kind::Electric, size: Some(length), moment }
    }

    /// A loop whose `area` in m² counts all its turns.
    pub fn small_loop(area: f64) -> Self {
        Self { kind: Kind::Magnetic, ..Self::dipole(area) }
    }

    /// The name of the scene key that gives its size.
    pub(crate) fn size_key(&self) -> &'static str {
        if self.kind == Kind::Electric { "length" } else { "area" }
    }
}

/// A straight wire with a given current.
#[derive(Clone, Debug, PartialEq, Setters)]
#[setters(into, strip_option)]
pub struct Wire {
    #[setters(skip)]
    pub(crate) ends: [[f64; 3]; 2],
    /// I₀ of a sinusoidal current, or else the current at the feed, in A; by default, 1.
    pub(crate) current: Complex64,
    /// Advances the phase of the current, in degrees.
    pub(crate) phase: f64,
    /// The shape of the current.
    pub(crate) distribution: Distribution,
    /// Where it is fed; by default, at its centre.
    pub(crate) feed: Option<Feed>,
    /// The distance in m from which [`Model::dipoles`](crate::Model::dipoles) stand for the wire. It changes no
    /// computed field.
    pub(crate) accurate_from: Option<f64>,
}

impl Wire {
    /// A wire between two points in m. The current flows towards `to`.
    pub fn new(from: [f64; 3], to: [f64; 3]) -> Self {
        let (phase, distribution, feed, accurate_from) = Default::default();
        Self { ends: [from, to], current: Complex64::ONE, phase, distribution, feed, accurate_from }
    }
}

/// How a wire's current falls from its feed towards each free end.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Distribution {
    /// I₀ sin ks, at the distance s from the free end.
    #[default]
    Sinusoidal,
    /// Linearly, to 0 at the free end.
    Triangular,
    /// A current that is constant along the wire.
    Uniform,
}

/// Where a wire is fed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Feed {
    /// In the middle.
    Centre,
    /// At its first end.
    From,
    /// At its second end.
    To,
}

/// A lattice of like elements, in phase unless it is steered or focused.
#[derive(Clone, Debug, PartialEq)]
pub struct Array {
    pub(crate) element: Element,
    pub(crate) count: [usize; 3],
    pub(crate) spacing: [f64; 3],
    pub(crate) beam: Beam,
    pub(crate) taper: Taper,
}

/// How the phases of an array's elements are set.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Beam {
    InPhase,
    Steer { theta: f64, phi: f64 },
    Focus([f64; 3]),
}

/// How an array's amplitude falls towards its edges.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Taper {
    /// No taper: all elements have equal amplitudes.
    #[default]
    Uniform,
    /// A Hamming window.
    Hamming,
    /// Dolph-Chebyshev weights, with the side lobes this many dB below the main beam.
    Chebyshev(f64),
}

impl Array {
    /// `count` elements along x, y and z, `spacing` m apart, centred on the position of `element`.
    pub fn new(element: Element, count: [usize; 3], spacing: [f64; 3]) -> Self {
        Self { element, count, spacing, beam: Beam::InPhase, taper: Taper::Uniform }
    }

    /// Points the beam at `theta` from the z axis and `phi` from the x axis, in degrees, in place of a focus.
    pub fn steer(self, theta: f64, phi: f64) -> Self {
        Self { beam: Beam::Steer { theta, phi }, ..self }
    }

    /// Makes all elements arrive in phase at `point`, in place of steering.
    pub fn focus(self, point: [f64; 3]) -> Self {
        Self { beam: Beam::Focus(point), ..self }
    }

    /// Tapers the amplitude along each axis.
    pub fn taper(self, taper: Taper) -> Self {
        Self { taper, ..self }
    }
}
