//! The description of an antenna, as typed values that do not depend on the frequency. Units are SI and degrees.

mod conductor;
mod exposure;
mod helix;
pub mod motion;
pub mod nec;
mod network;
mod plane_wave;
mod source;
pub mod structure;
pub mod table;
mod transmitter;

pub use conductor::{Conductor, Insulation, Load, Port};
pub use exposure::{Area, Exposure};
pub use helix::Helix;
pub use motion::Copies;
pub use nec::Nec;
pub use network::{FarEnd, Line, Network};
pub use plane_wave::{FieldPart, PlaneWave, Polarisation};
pub use source::{Array, Beam, Distribution, Element, Feed, Taper, Wire};
pub use table::Table;
pub use transmitter::{Mode, Rotator, Transmitter};

use crate::message::{Place, Result};
use crate::physics::ground::{GroundModel, RadialScreen, SecondMedium};
use crate::physics::vector::span;
use crate::physics::{Dipole, Formulation, Ground, Medium, Terms};
use crate::solve::KeptFactors;
use derive_setters::Setters;
use std::sync::Arc;

/// Sources, and what surrounds them. [`excite`](Self::excite) gives their currents at a frequency.
///
/// The methods of an antenna and of its sources have the same names as the keys of a scene.
#[derive(Clone, Debug, Setters)]
#[setters(into, strip_option)]
pub struct Antenna {
    /// The sources, each with the place where it was given, for messages.
    #[setters(skip)]
    pub(crate) sources: Vec<(Source, Place)>,
    /// What fills z < 0. By default it is the ground of the NEC files, or none.
    pub(crate) ground: Option<Ground>,
    /// The ground over which currents are solved. By default it is the NEC files', or the exact one.
    pub(crate) ground_model: Option<GroundModel>,
    /// NEC-2's screen of radial wires in a real ground. By default it is the NEC files', or none.
    pub(crate) radial_screen: Option<RadialScreen>,
    /// Another ground beyond a boundary, for the far field. By default it is the NEC files', or none.
    pub(crate) second_medium: Option<SecondMedium>,
    /// Which parts of the field are summed; by default, all.
    pub(crate) terms: Terms,
    /// Which field is computed under plane waves. By default it is the total field, or the scattered one if only a deck
    /// has a wave.
    pub(crate) field: Option<FieldPart>,
    /// The method that solves the currents of conductors and decks.
    pub(crate) formulation: Formulation,
    /// Whether NEC-2's method uses its extended thin-wire kernel. By default a deck says so, and conductors get that
    /// kernel if a segment is shorter than 8 radii.
    pub(crate) extended_kernel: Option<bool>,
    /// The lowest and the highest frequency in Hz of a sweep that the antenna is part of. Its decks keep one formulation
    /// and one mesh throughout.
    #[setters(skip)]
    pub(crate) swept_band: Option<[f64; 2]>,
    /// The factors that the antenna shares with the rest of a sweep of plane waves.
    #[setters(skip)]
    pub(crate) kept_factors: Option<Arc<KeptFactors>>,
    /// Scales all currents alike, so that this many watts are radiated.
    pub(crate) power: Option<f64>,
    /// Scales all currents alike, so that this many watts are fed in, losses included. It cannot stand beside `power`.
    pub(crate) input_power: Option<f64>,
    /// Where `power` or `input_power` was given.
    #[setters(skip)]
    pub(crate) power_place: Place,
    /// The standard that the transmitters are held to, and the body and the areas that are assessed.
    pub(crate) exposure: Option<Exposure>,
    /// The transmitters, each with the place where it was given.
    #[setters(skip)]
    pub(crate) transmitters: Vec<(Transmitter, Place)>,
    /// While one transmitter sends: the ports that it feeds. The others are then closed with a load.
    #[setters(skip)]
    pub(crate) fed_ports: Option<Vec<usize>>,
    /// Whether the wires are only divided, to be written as a deck. NEC-2's division may then have buried ones.
    #[setters(skip)]
    pub(crate) is_for_deck: bool,
    /// The medium's relative permittivity, relative permeability, and conductivity in S/m.
    #[setters(skip)]
    material: [f64; 3],
}

/// Anything that an [`Antenna`] can hold. Each kind of source converts into this with `into`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Source {
    /// One short dipole or small loop.
    Element(Element),
    /// Point sources with given moments.
    Dipoles(Arc<[Dipole]>),
    /// A straight wire with a given current.
    Wire(Wire),
    /// A lattice of elements.
    Array(Array),
    /// The rows of a scene's `[[table]]`.
    Table(Table),
    /// A model from NEC-2, EZNEC or MMANA.
    Nec(Nec),
    /// A wire whose current is solved.
    Conductor(Conductor),
    /// A source in a conductor.
    Port(Port),
    /// A lumped circuit in a conductor.
    Load(Load),
    /// A transmission line between conductors.
    Line(Line),
    /// A two-port network between conductors.
    Network(Network),
    /// A plane wave that falls on the others.
    PlaneWave(PlaneWave),
}

macro_rules! into_source {
    ($($variant:ident: $from:ty),*) => {$(
        impl From<$from> for Source {
            fn from(source: $from) -> Self {
                Self::$variant(source.into())
            }
        }
    )*};
}
into_source!(Element: Element, Dipoles: Vec<Dipole>, Wire: Wire, Array: Array, Nec: Nec, PlaneWave: PlaneWave);
into_source!(Conductor: Conductor, Port: Port, Load: Load, Line: Line, Network: Network);

impl Source {
    /// Whether the source states its own currents. A NEC output, whose currents are given too, does not count.
    pub(crate) fn has_given_current(&self) -> bool {
        matches!(self, Self::Element(_) | Self::Dipoles(_) | Self::Wire(_) | Self::Array(_) | Self::Table(_))
    }

    /// Whether the source is a conductor, or a circuit that needs one.
    pub(crate) fn is_of_conductors(&self) -> bool {
        matches!(self, Self::Conductor(_) | Self::Port(_) | Self::Load(_) | Self::Line(_) | Self::Network(_))
    }
}

impl Default for Antenna {
    /// An antenna in vacuum, with no sources yet.
    fn default() -> Self {
        let (power_place, material) = (Place::named("the antenna"), [1.0, 1.0, 0.0]);
        Self {
            sources: Vec::new(),
            ground: None,
            ground_model: None,
            radial_screen: None,
            second_medium: None,
            terms: Terms::ALL,
            formulation: Formulation::Auto,
            extended_kernel: None,
            field: None,
            swept_band: None,
            kept_factors: None,
            power: None,
            input_power: None,
            power_place,
            exposure: None,
            transmitters: Vec::new(),
            fed_ports: None,
            is_for_deck: false,
            material,
        }
    }
}

impl Antenna {
    /// An antenna of one source in vacuum.
    pub fn new(source: impl Into<Source>) -> Self {
        Self::default().with(source)
    }

    /// Adds a source. Messages count the sources from 0.
    pub fn with(mut self, source: impl Into<Source>) -> Self {
        self.sources.push((source.into(), Place::named(format!("source {}", self.sources.len()))));
        self
    }

    /// Adds a transmitter, whose field counts towards [exposure](crate::Quantity::EXPOSURE).
    ///
    /// All else that a solution gives is then of one transmitter alone, at its peak envelope power: the one that is
    /// nearest to the solution's frequency.
    pub fn transmitter(mut self, transmitter: Transmitter) -> Self {
        self.transmitters.push((transmitter, Place::named(format!("transmitter {}", self.transmitters.len()))));
        self
    }

    /// Fills space with a medium of relative `permittivity` and `permeability`, and `conductivity` in S/m.
    pub fn medium(self, permittivity: f64, permeability: f64, conductivity: f64) -> Self {
        Self { material: [permittivity, permeability, conductivity], ..self }
    }

    /// The antenna as a part of a sweep through `frequencies` in Hz. One that is no frequency fails when its turn comes.
    pub(crate) fn swept_through(self, frequencies: impl Iterator<Item = f64>) -> Self {
        Self { swept_band: span(frequencies.filter(|&frequency| self.medium_at(frequency).is_ok())), ..self }
    }

    /// The antenna as a part of a sweep whose solves share these factors, or of none.
    pub(crate) fn sharing(self, kept_factors: Option<Arc<KeptFactors>>) -> Self {
        Self { kept_factors, ..self }
    }

    pub(crate) fn files(&self) -> impl Iterator<Item = &Nec> + Clone {
        self.sources.iter().filter_map(|(source, _)| if let Source::Nec(nec) = source { Some(nec) } else { None })
    }

    /// The plane waves among the sources, each with its place.
    pub(crate) fn plane_waves(&self) -> impl Iterator<Item = (&PlaneWave, &Place)> {
        self.sources.iter().filter_map(|(source, place)| match source {
            Source::PlaneWave(wave) => Some((wave, place)),
            _ => None,
        })
    }

    pub(crate) fn first_nec(&self) -> Option<&Nec> {
        self.files().next()
    }

    pub(crate) fn has_wires(&self) -> bool {
        self.sources.iter().any(|(source, _)| matches!(source, Source::Wire(_) | Source::Nec(_)))
    }

    /// Whether it has wires whose currents are solved, here or by NEC-2.
    pub(crate) fn has_solved_wires(&self) -> bool {
        self.sources.iter().any(|(source, _)| matches!(source, Source::Nec(_) | Source::Conductor(_)))
    }

    /// The antenna's conductors and their circuits, and then those of its model files.
    pub(crate) fn conductor_parts(&self) -> impl Iterator<Item = &(Source, Place)> + Clone {
        let of_files = self.files().flat_map(Nec::conductor_parts);
        self.sources.iter().filter(|(source, _)| source.is_of_conductors()).chain(of_files)
    }

    /// Whether the antenna has conductors, or circuits that need one.
    pub(crate) fn has_conductors(&self) -> bool {
        self.conductor_parts().next().is_some()
    }

    pub(crate) fn medium_at(&self, frequency: f64) -> Result<Medium> {
        let [permittivity, permeability, conductivity] = self.material;
        Medium::new(frequency, permittivity, permeability, conductivity)
    }
}
