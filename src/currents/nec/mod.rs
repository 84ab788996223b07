//! NEC files as sources: which of its cases one stands for, and the currents that an output has printed.

mod printed;
#[cfg(test)]
mod tests;

use super::assembly::Assembly;
use super::budget::Budget;
use super::mesh::{Mesh, bounds};
use super::solved::{LONGEST, are_idle};
use crate::antenna::nec::{Case, Contents, Nec, Structure, deck, is_same, listed};
use crate::antenna::structure::{Incident, Rod, check_memory};
use crate::message::{Error, Place, Result};
use crate::physics::vector::{Real3, dot, project, subtract};
use crate::physics::{Ground, Medium, SPEED_OF_LIGHT};
use std::f64::consts::TAU;

/// NEC-2 prints five digits of a frequency, so two that differ by less than this share are the same.
const SAME_FREQUENCY: f64 = 1e-4;

/// The case that a NEC source stands for at one frequency.
#[derive(Clone, Copy)]
pub enum Choice<'a> {
    Deck(&'a deck::Case),
    Output(&'a Case, &'a Structure),
}

/// What a picture of a NEC model should show.
pub struct Layout {
    /// The corners of the box around its wires, but for remote specks.
    pub bounds: [Real3; 2],
    /// The centre of its first port.
    pub feed: Option<Real3>,
    pub has_ground: bool,
}

impl<'a> Choice<'a> {
    /// The listed frequency nearest to `wanted`, and the cases at that, in the file's order.
    pub fn all(nec: &'a Nec, wanted: f64) -> (f64, Vec<Self>) {
        let (all, above) = (nec.frequencies(), nec.frequencies().partition_point(|&listed| listed < wanted));
        let [low, high] = [all[above.saturating_sub(1)], all[above.min(all.len() - 1)]];
        let nearest = if wanted - low < high - wanted { low } else { high };
        let cases = match &nec.file.contents {
            Contents::Output(output) => {
                let cases = output.cases.iter().filter(|case| is_same(case.frequency, nearest));
                cases.map(|case| Self::Output(case, &output.structures[case.structure])).collect()
            }
            Contents::Deck(deck) => {
                let has_it = |case: &&deck::Case| {
                    deck.cases.len() == 1 || case.steps.all().any(|listed| is_same(listed, nearest))
                };
                let mut cases = Vec::from_iter(deck.cases.iter().filter(has_it));
                cases.dedup_by(|a, b| {
                    (&a.structure.incident, &a.structure, a.ground) == (&b.structure.incident, &b.structure, b.ground)
                });
                cases.into_iter().map(Self::Deck).collect()
            }
        };
        (nearest, cases)
    }

    /// `ground` is the antenna's own.
    pub fn new(nec: &'a Nec, wanted: f64, ground: Option<Ground>) -> Result<Self> {
        let (path, (frequency, cases)) = (&*nec.file.path, Self::all(nec, wanted));
        if matches!(nec.file.contents, Contents::Output(_)) && (frequency - wanted).abs() > SAME_FREQUENCY * wanted {
            let (wanted, all) = (listed(&[wanted]), listed(nec.frequencies()));
            return Err(Error::input(format!("{} has no currents at {wanted}, only at {all}", path.display()))
                .help("give one of those as the `frequency`; the deck itself can be solved at any"));
        }
        let Some(&choice) = nec.solution.or((cases.len() == 1).then_some(0)).and_then(|nth| cases.get(nth)) else {
            let count = if cases.len() == 1 { "one solution".into() } else { format!("{} solutions", cases.len()) };
            return Err(Error::input(format!("{} has {count} at {}", path.display(), listed(&[frequency])))
                .help(format!("pick one with `solution`, from 0 to {} in the file's order", cases.len().max(1) - 1)));
        };
        // An antenna that sets its own ground has accepted that patches are left out.
        let (None, Some(line)) = (ground, choice.patches()) else { return Ok(choice) };
        Err(Error::input("the NEC model has surface patches, whose field cannot be computed here")
            .help("model the surface as a grid of wires; or to leave it out, set ground = \"pec\" or \"none\"")
            .at(Place::line(path, line)))
    }

    pub fn ground(self) -> Ground {
        match self {
            Self::Deck(case) => case.ground,
            Self::Output(case, _) => case.ground,
        }
    }

    /// Whether it is a plane wave that crosses every wire squarely, and so induces nothing.
    pub fn is_idle(self) -> bool {
        let Self::Deck(deck::Case { structure, .. }) = self else { return false };
        let Some(Incident::Wave { field, .. }) = &structure.incident else { return false };
        let is_crossed = |rod: &Rod| project(*field, subtract(rod.ends[1], rod.ends[0])).norm() <= 1e-12 * rod.length();
        structure.wires.rods.iter().all(is_crossed)
    }

    fn patches(self) -> Option<usize> {
        match self {
            Self::Deck(case) => case.patches,
            Self::Output(_, structure) => structure.patches,
        }
    }

    /// None if the model is refused, which exciting it will explain.
    pub fn layout(self) -> Option<Layout> {
        let (mesh, feed) = match self {
            Self::Output(case, structure) => (printed::mesh(structure).ok()?, case.feed),
            Self::Deck(deck::Case { structure, .. }) => {
                check_memory(structure.wires.rods.len() as f64).ok()?;
                let mesh = Mesh::joined(&structure.wires.rods, None);
                let (remote, driven) = (mesh.remote(), structure.drives.iter().map(|drive| drive.taps[0].0));
                let linked =
                    structure.links.iter().flat_map(|link| link.segments).filter(|_| !structure.drives.is_empty());
                let feed = driven.chain(linked).find(|&segment| !remote[segment]);
                (mesh, feed)
            }
        };
        let remote = mesh.remote();
        let near = mesh.rods.iter().zip(&remote).filter(|(_, is_remote)| !**is_remote);
        let feed =
            feed.filter(|&segment| remote.get(segment) == Some(&false)).map(|segment| mesh.rods[segment].centre());
        Some(Layout {
            bounds: bounds(near.flat_map(|(rod, _)| rod.ends)),
            feed,
            has_ground: self.ground() != Ground::None,
        })
    }

    /// Warns of each way in which the antenna is not what the file describes.
    pub fn warn(self, nec: &Nec, place: &Place, assembly: &mut Assembly) {
        let [own, used] = [self.ground(), assembly.ground].map(|ground| match ground {
            Ground::None => "in free space",
            Ground::Perfect => "over perfect ground",
            _ if ground != self.ground() && self.ground().is_real() => "over another",
            Ground::Real { .. } => "over finite ground",
        });
        let mut doubts = Vec::from_iter(self.patches().map(|_| "has surface patches, which are left out".to_owned()));
        let is_scatterer = match self {
            Self::Deck(case) => {
                let is_replaced = case.ground.is_real() && case.ground != assembly.ground;
                doubts.extend(
                    is_replaced.then(|| format!("stands {own}, but is solved {used}, as the scene's `ground` says")),
                );
                case.structure.incident.is_some()
            }
            Self::Output(case, structure) => {
                let longest = structure.segments.iter().map(|segment| segment.length).fold(0.0, f64::max);
                let all = [
                    (
                        own != used,
                        &*format!("was solved {own}, but its currents are mapped {used}, as the scene's `ground` says"),
                    ),
                    (case.has_screen, "was solved over a radial screen, which is left out of the ground here"),
                    (
                        !is_vacuum(&assembly.medium),
                        "was solved in vacuum, but its currents are mapped in the scene's medium",
                    ),
                    (
                        longest * case.frequency > LONGEST * SPEED_OF_LIGHT,
                        "has segments longer than λ/5, on which NEC-2's currents are unreliable; divide them",
                    ),
                ];
                doubts.extend(all.into_iter().filter(|&(applies, _)| applies).map(|(_, doubt)| doubt.into()));
                case.is_scatterer
            }
        };
        doubts
            .extend(is_scatterer.then(|| {
                "is excited by an outside field, which is left out: this is the scattered field alone".into()
            }));
        let path = nec.file.path.display().to_string();
        let subject = if place.file == path { path } else { format!("{place}: {path}") };
        doubts.into_iter().for_each(|doubt| assembly.pass_on(format!("{subject} {doubt}")));
        if let Contents::Deck(deck) = &nec.file.contents {
            deck.warnings.iter().for_each(|warning| assembly.pass_on(warning.clone()));
        }
    }
}

fn is_vacuum(medium: &Medium) -> bool {
    Medium::vacuum(medium.frequency()).is_ok_and(|vacuum| vacuum == *medium)
}

/// Adds the wires and ports of an output. `is_alone` says that the antenna has no other sources.
pub fn add_printed(
    nec: &Nec,
    case: &Case,
    structure: &Structure,
    is_alone: bool,
    assembly: &mut Assembly,
) -> Result<()> {
    let in_file = |error: Error| error.at(Place::line(&nec.file.path, structure.line));
    let mesh = printed::mesh(structure).map_err(in_file)?;
    let currents = printed::currents(
        &mesh,
        &case.currents,
        &case.kinks,
        TAU * case.frequency / SPEED_OF_LIGHT,
        structure.resolution,
    );
    // The printed directions have more digits than the printed places.
    let mut runs = mesh
        .runs(|first, next| dot(structure.segments[first].direction, structure.segments[next].direction) > 1.0 - 1e-10);
    let (currents, remote) = (currents.map_err(in_file)?, mesh.remote());
    if case.feed.is_some_and(|feed| remote.get(feed) == Some(&true)) && are_idle(&remote, &currents) {
        runs.retain(|run| !remote[run.start]);
        assembly.is_fed_remotely = true;
        assembly.pass_on(format!(
            "{}: the source is on a remote wire, which is left out, so the impedance is not the antenna's; \
             the deck itself gives that",
            Place::file(&nec.file.path)
        ));
    }
    mesh.add_runs(&runs, &currents, nec.accurate_from, assembly).map_err(in_file)?;

    assembly.port_count += case.ports.len();
    assembly.ports.extend(&case.ports);
    let is_as_solved = case.ground == assembly.ground
        && !case.has_screen
        && is_vacuum(&assembly.medium)
        && structure.patches.is_none();
    let delivered = (!case.ports.is_empty()).then(|| case.ports.iter().map(|port| port.power()).sum());
    assembly
        .budget
        .add(Budget { delivered, lost: case.lost, place: Place::file(&nec.file.path) }, is_alone && is_as_solved);
    Ok(())
}
