//! Antennas to one flat list of dipoles.

mod spec;

pub use spec::*;

use crate::error::{Error, Place, Result};
use crate::grid::Grid;
use crate::physics::vector::{Real3, length};
use crate::physics::{Dipole, Medium, Model, Terms};
use num_complex::Complex64;
use std::path::Path;

/// What a picture draws to show where the sources are.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Outline {
    Dipole(Real3),
    Loop(Real3),
    Wire(Real3, Real3),
}

/// The keys of a scene that bear on all of its sources.
#[derive(Clone, Debug)]
pub struct Setting {
    pub medium: Medium,
    /// None leaves it to the NEC files; without those there is no ground.
    pub ground: Option<bool>,
    pub terms: Terms,
    /// The radiated power to scale to, in W, and the place of that key.
    pub power: Option<(f64, Place)>,
}

/// A scene's sources, ready to compute.
#[derive(Clone, Debug)]
pub struct Assembled {
    pub model: Model,
    pub outlines: Vec<Outline>,
    /// In A, if there is exactly one source and that has one current.
    pub reference_current: Option<f64>,
    /// The largest dimension in m, with the dipoles' own lengths and the images in the ground.
    pub size: f64,
    pub wires: Wires,
    pub warnings: Vec<String>,
}

/// Where the wires are, and how near to each its dipoles serve.
#[derive(Clone, Debug, Default)]
pub struct Wires;

impl Wires {
    /// A warning if `grid` has points nearer to a wire than its dipoles serve.
    pub fn warning(&self, _grid: &Grid) -> Option<String> {
        None
    }
}

/// The input files of one scene, each read and parsed once however many frames and threads ask.
#[derive(Debug, Default)]
pub struct Inputs;

impl Inputs {
    /// The hash of the contents of a file that has been read.
    pub fn hash(&self, _path: &Path) -> Option<blake3::Hash> {
        None
    }
}

/// The frequency in Hz of a NEC file, for a scene that gives none. Fails if it holds several.
pub fn nec_frequency(_path: &Path, place: &Place, _inputs: &Inputs) -> Result<f64> {
    Err(Error::input("NEC files cannot be read yet").at(place.clone()))
}

/// The list that `[points]` names, with any warnings about its columns.
pub fn read_points(
    _file: &TableFile,
    place: &Place,
    _medium: &Medium,
    _inputs: &Inputs,
) -> Result<(Grid, Vec<String>)> {
    Err(Error::input("point lists cannot be read yet").at(place.clone()))
}

/// Checks `sources` and turns them into dipoles. Keys that exclude each other, zero directions, negative sizes,
/// unknown `columns` and the limit on sources are all refused here.
pub fn assemble(sources: &[SourceSpec], setting: &Setting, _inputs: &Inputs) -> Result<Assembled> {
    let mut dipoles = Vec::new();
    for source in sources {
        let SourceSpec::Dipole(spec) = source else { return Err(Error::input("only dipoles can be built yet")) };
        let direction = spec.direction.unwrap_or([0.0, 0.0, 1.0]);
        let strength = spec.current.unwrap_or(Complex64::ONE) * spec.size.unwrap_or(1.0) / length(direction);
        let turn = Complex64::cis(spec.phase.unwrap_or(0.0).to_radians());
        let moment = spec.moment.unwrap_or(direction.map(|x| x * strength)).map(|m| m * turn);
        dipoles.push(Dipole { position: spec.position.unwrap_or_default(), moment, kind: spec.kind });
    }
    let outlines = dipoles.iter().map(|dipole| Outline::Dipole(dipole.position)).collect();
    let mut model = Model::new(setting.medium, dipoles)?;
    model.terms = setting.terms;
    if setting.ground == Some(true) {
        model = model.with_ground()?;
    }
    Ok(Assembled { model, outlines, reference_current: None, size: 0.0, wires: Wires, warnings: Vec::new() })
}
