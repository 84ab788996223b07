//! An antenna in the terms of another format: a model file's as conductors, and any wires as a deck's segments.

use super::nec_file::Choice;
use super::solved::conductors::{Recovered, recovered, relax_joins};
use crate::antenna::nec::Contents;
use crate::antenna::nec::deck::{self, Cards};
use crate::antenna::structure::Segment;
use crate::antenna::{Antenna, Nec, Source};
use crate::message::{Error, Locate, Result};
use crate::physics::ground::Terrain;
use crate::physics::{Formulation, Medium};
use std::collections::BTreeSet;

const PATCHES_LEFT_OUT: &str = "the surface patches are left out";

/// A model file's antenna as the sources, the terrain and the settings of a scene.
pub struct AsConductors {
    pub sources: Vec<Source>,
    pub terrain: Terrain,
    pub formulation: Formulation,
    pub extended_kernel: Option<bool>,
    /// Whether the file has a plane wave, and its maps leave that out, as a scene's would not by default.
    pub is_scattered_field: bool,
    /// Each way in which the conductors differ from the file.
    pub changes: BTreeSet<String>,
}

impl Antenna {
    /// The antenna's one model file as conductors, which are solved as that file is at this `frequency` in Hz.
    pub(crate) fn as_conductors(&self, frequency: f64) -> Result<AsConductors> {
        let [(Source::Nec(nec), place)] = &self.sources[..] else {
            return Err(Error::input("this is a scene already, and not one model file").help(
                "give a NEC deck, an .ez or a .maa file; or write the scene as a deck, to a file that ends in .nec",
            ));
        };
        refuse_receiver(nec).at(place)?;
        let (medium, choice) = (self.medium_at(frequency)?, Choice::new(nec, frequency, self.ground).at(place)?);
        let terrain = self.terrain(&[(choice, place)], &medium)?;
        let (mut formulation, mut changes) = (self.formulation, BTreeSet::new());
        match self.checked(frequency) {
            Ok(assembly) if matches!(choice, Choice::Deck(_)) => {
                formulation = assembly.formulation.unwrap_or(formulation)
            }
            Ok(_) => {}
            Err(error) => drop(changes.insert(format!("the scene cannot be solved as it is: {}", error.message()))),
        }
        let Recovered { mut sources, extended_kernel, changes: own } = match choice {
            Choice::Deck(case) => {
                recovered(&case.structure, terrain.ground, &medium, formulation == Formulation::Nec2).at(place)?
            }
            Choice::Conductors(model) => Recovered {
                sources: model.parts.iter().map(|(source, _)| source.clone()).collect(),
                ..Recovered::default()
            },
            Choice::Output(..) => return Err(has_only_currents()).at(place),
        };
        relax_joins(&mut sources, medium.wavelength());
        changes.extend(own.into_iter().chain(choice.patches().map(|_| PATCHES_LEFT_OUT.into())));
        Ok(AsConductors {
            is_scattered_field: self.field.is_none() && !choice.has_gain(),
            sources,
            terrain,
            formulation,
            extended_kernel: self.extended_kernel.or(extended_kernel),
            changes,
        })
    }

    /// The cards of a deck for the `band`, with the segments that NEC-2's method takes at this `frequency` in Hz.
    pub(crate) fn as_cards(&self, frequency: f64, band: &[f64]) -> Result<Cards> {
        for (source, place) in &self.sources {
            match source {
                Source::Nec(nec) if matches!(nec.file.contents, Contents::Output(_)) => Err(has_only_currents()),
                Source::Nec(nec) => refuse_receiver(nec),
                Source::PlaneWave(_) => Err(Error::input("a plane wave is not written to a deck")
                    .help("put a [[port]] in its place, and change that card to EX 1 afterwards")),
                _ if source.is_of_conductors() => Ok(()),
                _ => Err(Error::input("this source has a given current, which a deck cannot say")
                    .help("make it a [[conductor]] with a [[port]], or take it out")),
            }
            .at(place)?;
        }
        if self.medium_at(frequency)? != Medium::vacuum(frequency)? {
            return Err(Error::input("a deck cannot say the scene's [medium]").help("take it out"));
        }
        let mut divided = self.clone().formulation(Formulation::Nec2);
        divided.is_for_deck = true;
        let assembly = divided.checked(frequency)?;
        let [structure] = &assembly.structures[..] else {
            return Err(Error::input("the scene's decks are solved apart, which one deck cannot say").help("keep one"));
        };
        if structure.incident.is_some() {
            return Err(Error::input("the model is excited by an incident field, which is not written")
                .help("use its own deck"));
        }
        let mut cards = deck::write(structure, assembly.terrain, band)?;
        let is_galerkin = self.formulation_in(&[frequency]) == Some(Formulation::Galerkin);
        let is_buried = |segment: &Segment| segment.is_below_zero() && assembly.terrain.ground.is_real();
        let has_buried = is_galerkin && structure.wires.segments.iter().any(is_buried);
        let changes = [
            (has_buried, "the deck has buried wires, which NEC-4 and NEC-5 solve, but NEC-2 does not"),
            (
                is_galerkin && !has_buried,
                "the model is solved by Galerkin's method here, and NEC-2 will give other numbers: those \
                 of formulation = \"nec2\", in which each gap is as wide as its segment",
            ),
            (self.power.or(self.input_power).is_some(), "the sources are not scaled to the scene's power"),
            (
                self.files().any(|nec| Choice::all(nec, frequency).1.iter().any(|choice| choice.patches().is_some())),
                PATCHES_LEFT_OUT,
            ),
        ];
        cards.changes.extend(changes.into_iter().filter(|change| change.0).map(|change| change.1.into()));
        Ok(cards)
    }
}

fn refuse_receiver(nec: &Nec) -> Result<()> {
    nec.receiver.map_or(Ok(()), |_| Err(Error::input("a `receiver` is not converted").help("leave it out")))
}

fn has_only_currents() -> Error {
    Error::input("a NEC output has currents, but not the loads and networks that gave them").help("convert its deck")
}
