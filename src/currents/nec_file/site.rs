//! Models that have been placed on a site: which places are valid, and what a model leaves behind.

use super::Choice;
use crate::antenna::nec::{Contents, Nec};
use crate::antenna::structure::{Segment, Structure};
use crate::antenna::{Antenna, Source};
use crate::currents::assembly::Assembly;
use crate::grid::Axis;
use crate::message::{Error, Locate, Result, Warning, WarningKind};
use crate::physics::Ground;

/// If the antenna is a site, refuses `decks` that cannot be solved together, and warns of outputs, which are not solved.
pub fn check_site(antenna: &Antenna, decks: &[&Structure], assembly: &mut Assembly) -> Result<()> {
    let mut models = antenna.sources.iter().filter_map(|(source, place)| match source {
        Source::Nec(nec) => Some((nec, place)),
        _ => None,
    });
    let Some((_, placed)) = models.clone().find(|(nec, _)| nec.is_placed()).filter(|_| antenna.sources.len() > 1)
    else {
        return Ok(());
    };
    let fields = Vec::from_iter(decks.iter().filter_map(|deck| deck.incident));
    if fields.iter().any(|field| *field != fields[0]) {
        return Err(Error::input("the decks on this site are excited by different incident fields")
            .help("turn them alike, or leave the EX card of that field in only one of them"))
        .at(placed);
    }
    if models.clone().count() > 1
        && let Some((nec, place)) = models.find(|(nec, _)| matches!(nec.file.contents, Contents::Output(_)))
    {
        let cause = format!("{} keeps its printed currents, whatever else stands on its site", nec.file.path.display());
        let warning = Warning::new(WarningKind::Accuracy, cause).help("name its deck, to have the coupling solved");
        assembly.warn(warning.at(place.clone()));
    }
    Ok(())
}

/// Refuses a place that is out of reach, or at which an output's currents would no longer hold.
pub fn check_place(nec: &Nec, choice: Choice<'_>) -> Result<()> {
    let Some(motion) = nec.motion() else { return Ok(()) };
    let (terrain, is_output) = (choice.terrain(), matches!(choice, Choice::Output(..)));
    let is_lost =
        matches!(choice, Choice::Deck(case) if case.structure.wires.segments.iter().any(|it| it.fault().is_some()));
    let (fault, remedy) = if is_lost || !motion.moved([1.0; 3]).iter().all(|x| x.abs() < Axis::REACH) {
        ("is moved too far to compute, or by what is no number", "check `rotate` and `translate`, and their units")
    } else if is_output && terrain.ground != Ground::None && (motion.is_tilted() || motion.offset[2] != 0.0) {
        (
            "was solved over a ground, so its currents do not hold once it is tilted or raised",
            "name its deck, which is solved where it stands",
        )
    } else if is_output && terrain.screens_currents() && motion.offset != [0.0; 3] {
        (
            "was solved over a radial screen, so its currents do not hold once it is moved",
            "name its deck, which is solved where it stands",
        )
    } else {
        return Ok(());
    };
    Err(Error::input(format!("{} {fault}", nec.file.path.display())).help(remedy))
}

/// Each part of its ground that a placed model has left behind, as the words that follow the file's name and a remedy.
pub fn left_behind(nec: &Nec, choice: Choice<'_>, assembly: &Assembly) -> Vec<(&'static str, &'static str)> {
    let Some(motion) = nec.motion() else { return Vec::new() };
    let (own, used) = (choice.terrain(), assembly.terrain);
    let is_shifted = motion.offset[..2] != [0.0; 2];
    let is_turned = motion.turned([1.0, 0.0, 0.0]) != [1.0, 0.0, 0.0];
    let leaves_screen = own.screen.is_some() && own.screen == used.screen && is_shifted;
    let leaves_boundary = own.second_medium == used.second_medium
        && own.second_medium.is_some_and(|second| is_shifted || (is_turned && !second.is_circular));
    let is_lifted = own.ground != Ground::None && has_foot(&nec.original().contents) && !has_foot(&nec.file.contents);
    let all = [
        (
            leaves_screen || leaves_boundary,
            "is placed without its radial screen or second medium, which stays about the scene's origin",
            "leave this model where it is, and place the others around it",
        ),
        (
            is_lifted,
            "has wires that stood on the ground, and no longer do",
            "keep it upright at z = 0, or give it radials as a [[conductor]]",
        ),
    ];
    all.into_iter().filter(|entry| entry.0).map(|(_, fault, remedy)| (fault, remedy)).collect()
}

/// Whether a wire that is to be solved ends at z = 0.
fn has_foot(contents: &Contents) -> bool {
    match contents {
        Contents::Deck(deck) => deck.cases[0].structure.wires.segments.iter().any(Segment::touches_ground),
        Contents::Conductors(model) => model.parts.iter().any(|(source, _)| {
            matches!(source, Source::Conductor(wire) if wire.points.iter().any(|point| point[2].abs() < wire.radius))
        }),
        Contents::Output(_) => false,
    }
}
