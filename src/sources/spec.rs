//! What a scene says about its sources, in SI units and degrees. None is a key that was left out.

use crate::error::Place;
use crate::physics::Kind;
use crate::physics::vector::{Complex3, Real3};
use num_complex::Complex64;
use std::path::PathBuf;

#[derive(Clone, Debug, PartialEq)]
pub enum SourceSpec {
    Dipole(DipoleSpec),
    Wire(WireSpec),
    Array(ArraySpec),
    Table(TableSpec),
    Nec(NecSpec),
}

impl SourceSpec {
    pub fn place(&self) -> &Place {
        match self {
            Self::Dipole(spec) => &spec.place,
            Self::Wire(spec) => &spec.place,
            Self::Array(spec) => &spec.element.place,
            Self::Table(spec) => &spec.defaults.place,
            Self::Nec(spec) => &spec.place,
        }
    }
}

/// A `[[dipole]]` or a `[[loop]]`, or those keys in an `[[array]]` or a `[[table]]`.
#[derive(Clone, Debug, PartialEq)]
pub struct DipoleSpec {
    pub kind: Kind,
    pub position: Option<Real3>,
    pub direction: Option<Real3>,
    pub current: Option<Complex64>,
    /// `length`, or a loop's `area`.
    pub size: Option<f64>,
    pub phase: Option<f64>,
    pub moment: Option<Complex3>,
    pub place: Place,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Distribution {
    #[default]
    Sinusoidal,
    Triangular,
    Uniform,
}

/// Where a wire is fed. Its current falls from there towards each free end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Feed {
    Centre,
    From,
    To,
}

#[derive(Clone, Debug, PartialEq)]
pub struct WireSpec {
    pub from: Real3,
    pub to: Real3,
    pub current: Complex64,
    pub phase: f64,
    pub distribution: Distribution,
    pub feed: Option<Feed>,
    /// The distance from the wire beyond which its dipoles must give the field of a smooth current.
    pub accurate_from: Option<f64>,
    pub place: Place,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Beam {
    #[default]
    InPhase,
    Steer {
        theta: f64,
        phi: f64,
    },
    Focus(Real3),
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Taper {
    #[default]
    Uniform,
    Hamming,
    /// Side lobes this many dB below the beam.
    Chebyshev(f64),
}

#[derive(Clone, Debug, PartialEq)]
pub struct ArraySpec {
    /// Its position is the centre, and its place the array's.
    pub element: DipoleSpec,
    pub count: [usize; 3],
    pub spacing: Real3,
    pub beam: Beam,
    pub taper: Taper,
}

/// The file of a `[[table]]` or of `[points]`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct TableFile {
    /// Already joined to the scene's folder.
    pub path: PathBuf,
    /// The `columns` key: our name for a column, and the file's header for it.
    pub columns: Vec<(String, String)>,
    /// The `decimal` key, `.` or `,`, for a file whose numbers could be read either way.
    pub decimal: Option<char>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct TableSpec {
    pub file: TableFile,
    /// What the columns leave out. Its place is the table's.
    pub defaults: DipoleSpec,
}

#[derive(Clone, Debug, PartialEq)]
pub struct NecSpec {
    /// An output or a deck, already joined to the scene's folder.
    pub path: PathBuf,
    /// Which solution to take, from 0, where the file has several at the scene's frequency.
    pub solution: Option<usize>,
    /// As for a wire.
    pub accurate_from: Option<f64>,
    pub place: Place,
}
