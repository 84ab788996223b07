//! NEC files as sources: picks the case of a deck or an output that holds at a frequency, and adds the currents that an
//! output has printed.

mod printed;
mod site;
#[cfg(test)]
mod tests;

pub use site::check_site;

use super::assembly::Assembly;
use super::budget::PowerBudget;
use super::mesh::{WireMesh, bounds};
use super::solved::{LONGEST_SEGMENT, are_negligible};
use super::split_source;
use crate::antenna::Source;
use crate::antenna::nec::{ConductorModel, Contents, Nec, PrintedSolution, PrintedStructure, deck, is_same, listed};
use crate::antenna::structure::{Drive, DriveKind, IncidentField, Segment, SegmentNetwork, check_memory};
use crate::message::{Error, Place, Result, Warning, WarningKind};
use crate::physics::circuit::PortState;
use crate::physics::ground::Terrain;
use crate::physics::vector::{Real3, dot, project, span, subtract};
use crate::physics::{Ground, Medium, SPEED_OF_LIGHT};
use std::f64::consts::TAU;
use std::sync::Arc;

/// NEC-2 prints five digits of a frequency, so two that differ by less than this fraction are the same.
const SAME_FREQUENCY: f64 = 1e-4;

/// The case that a NEC source stands for at one frequency.
#[derive(Clone, Copy)]
pub enum Choice<'a> {
    Deck(&'a deck::Case),
    Output(&'a PrintedSolution, &'a PrintedStructure),
    Conductors(&'a ConductorModel),
}

/// What a picture of a NEC model should show.
pub struct Layout {
    /// The corners of the box around its wires, leaving out remote ones.
    pub bounds: [Real3; 2],
    /// The centre of its first port.
    pub feed: Option<Real3>,
    pub has_ground: bool,
}

impl<'a> Choice<'a> {
    /// The listed frequency that is nearest to `wanted`, and the cases at that frequency in the file's order.
    pub fn all(nec: &'a Nec, wanted: f64) -> (f64, Vec<Self>) {
        let (all, above) = (nec.frequencies(), nec.frequencies().partition_point(|&listed| listed < wanted));
        let [low, high] = [all[above.saturating_sub(1)], all[above.min(all.len() - 1)]];
        let nearest = if wanted - low < high - wanted { low } else { high };
        let cases = match &nec.file.contents {
            Contents::Output(output) => {
                let cases = output.cases.iter().filter(|case| is_same(case.frequency, nearest));
                cases.map(|case| Self::Output(case, &output.structures[case.structure])).collect()
            }
            Contents::Conductors(model) => vec![Self::Conductors(model)],
            Contents::Deck(deck) => {
                let has_it = |case: &&deck::Case| {
                    deck.cases.len() == 1 || case.steps.all().any(|listed| is_same(listed, nearest))
                };
                let mut cases = Vec::from_iter(deck.cases.iter().filter(has_it));
                cases.dedup_by(|a, b| {
                    (&a.structure.incident, &a.structure, a.terrain) == (&b.structure.incident, &b.structure, b.terrain)
                });
                cases.into_iter().map(Self::Deck).collect()
            }
        };
        (nearest, cases)
    }

    /// The one case to use at the frequency `wanted`. `ground` is the antenna's own setting, if it has one.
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
        site::check_place(nec, choice)?;
        // An antenna that sets its own ground has accepted that patches are left out.
        let (None, Some(line)) = (ground, choice.patches()) else { return Ok(choice) };
        Err(Error::input("the NEC model has surface patches, whose field cannot be computed here")
            .help("model the surface as a grid of wires; or to leave it out, set ground = \"pec\" or \"none\"")
            .at(Place::line(path, line)))
    }

    /// The lowest and the highest frequency at which `nec` solves this case's wires. None for an output.
    pub fn band(self, nec: &Nec) -> Option<[f64; 2]> {
        let (Self::Deck(own), Contents::Deck(deck)) = (self, &nec.file.contents) else { return None };
        let alike = deck.cases.iter().filter(|case| Arc::ptr_eq(&case.structure.wires, &own.structure.wires));
        span(alike.flat_map(|case| case.steps.ends()))
    }

    pub fn terrain(self) -> Terrain {
        match self {
            Self::Deck(case) => case.terrain,
            Self::Output(case, _) => case.terrain,
            Self::Conductors(model) => model.terrain,
        }
    }

    /// Whether the excitation is a plane wave whose E is perpendicular to every wire, and so induces no current.
    pub fn is_idle(self) -> bool {
        let Self::Deck(deck::Case { structure, .. }) = self else { return false };
        let Some(IncidentField::Wave(wave)) = &structure.incident else { return false };
        let is_perpendicular = |segment: &Segment| {
            project(wave.field, subtract(segment.ends[1], segment.ends[0])).norm() <= 1e-12 * segment.length()
        };
        structure.wires.segments.iter().all(is_perpendicular)
    }

    /// The line of the file's first surface patch, if it has any.
    pub fn patches(self) -> Option<usize> {
        match self {
            Self::Deck(case) => case.patches,
            Self::Output(_, structure) => structure.patches,
            Self::Conductors(_) => None,
        }
    }

    /// The extent and the feed of the model. None if the model is invalid, which exciting it will explain.
    pub fn layout(self) -> Option<Layout> {
        let has_ground = self.terrain().ground != Ground::None;
        let (mesh, feed) = match self {
            Self::Conductors(model) => {
                let (mut points, mut feed) = (Vec::new(), None);
                model.parts.iter().for_each(|(source, _)| match source {
                    Source::Conductor(conductor) => points.extend(&conductor.points),
                    Source::Port(port) => feed = feed.or(Some(port.position)),
                    _ => {}
                });
                return Some(Layout { bounds: bounds(points), feed, has_ground });
            }
            Self::Output(case, structure) => (printed::mesh(structure).ok()?, case.feed()),
            Self::Deck(deck::Case { structure, .. }) => {
                check_memory(structure.wires.segments.len() as f64).ok()?;
                let mesh = WireMesh::joined(&structure.wires.segments, &[], None);
                let (remote, driven) = (mesh.remote(), structure.drives.iter().map(|drive| drive.gap_segments[0].0));
                let linked = structure
                    .networks
                    .iter()
                    .flat_map(SegmentNetwork::segments)
                    .filter(|_| !structure.drives.is_empty());
                let feed = driven.chain(linked).find(|&segment| !remote[segment]);
                (mesh, feed)
            }
        };
        let remote = mesh.remote();
        let near = mesh.segments.iter().zip(&remote).filter(|(_, is_remote)| !**is_remote);
        let feed =
            feed.filter(|&segment| remote.get(segment) == Some(&false)).map(|segment| mesh.segments[segment].centre());
        Some(Layout { bounds: bounds(near.flat_map(|(segment, _)| segment.ends)), feed, has_ground })
    }

    /// Warns of each way in which the antenna is not what the file describes.
    pub fn warn(self, nec: &Nec, place: &Place, assembly: &mut Assembly) {
        let (of_file, of_currents) = (self.terrain().ground, self.terrain().under_currents());
        let [own, used] = [of_file, assembly.terrain.ground].map(|ground| match ground {
            Ground::None => "in free space",
            Ground::Perfect => "over perfect ground",
            _ if ground != of_file && of_file.is_real() => "over another",
            Ground::Real { .. } => "over finite ground",
        });
        let path = nec.file.path.display().to_string();
        let about_file = |kind: WarningKind, fault: &str| {
            let warning = Warning::new(kind, format!("{path} {fault}"));
            // A file that is its own scene is named only once.
            if place.file == path { warning } else { warning.at(place.clone()) }
        };
        let mismatch = |applies: bool, fault: &str| applies.then(|| about_file(WarningKind::Input, fault));
        let mut warnings = vec![mismatch(self.patches().is_some(), "has surface patches, which are left out")];
        let is_scatterer = match self {
            Self::Deck(case) => {
                let is_replaced = of_file.is_real() && of_file != assembly.terrain.ground;
                let fault = format!("stands {own}, but is solved {used}, as the scene's `ground` says");
                warnings.push(mismatch(is_replaced, &fault));
                case.structure.incident.is_some()
            }
            Self::Conductors(_) => false,
            Self::Output(case, structure) => {
                let longest = structure.segments.iter().map(|segment| segment.length).fold(0.0, f64::max);
                let other_ground =
                    format!("was solved {own}, but its currents are mapped {used}, as the scene's `ground` says");
                let other_medium = "was solved in vacuum, but its currents are mapped in the scene's medium";
                let too_long = "has segments longer than λ/5, on which NEC-2's currents are unreliable";
                warnings.extend([
                    mismatch(own != used && of_currents != assembly.terrain.under_currents(), &other_ground),
                    mismatch(!is_vacuum(&assembly.medium), other_medium),
                    (longest * case.frequency > LONGEST_SEGMENT * SPEED_OF_LIGHT)
                        .then(|| about_file(WarningKind::Accuracy, too_long).help("divide them")),
                ]);
                case.is_scatterer
            }
        };
        let scattered = "is excited by an outside field, which is left out: this is the scattered field alone";
        warnings.push(mismatch(is_scatterer && assembly.field.is_none() && assembly.waves.is_empty(), scattered));
        let left_behind = site::left_behind(nec, self, assembly).into_iter();
        warnings.extend(left_behind.map(|(fault, remedy)| Some(about_file(WarningKind::Input, fault).help(remedy))));
        warnings.into_iter().flatten().for_each(|warning| assembly.warn(warning));
        nec.warnings(of_file == assembly.terrain.ground).for_each(|warning| assembly.warn(warning.clone()));
    }
}

fn is_vacuum(medium: &Medium) -> bool {
    Medium::vacuum(medium.frequency()).is_ok_and(|vacuum| vacuum == *medium)
}

/// Adds the wires, ports and power of an output. `is_only_prescribed` says that no other source is in the assembly or
/// will be added to it, except wires that are solved in this one's field. The printed input power then holds.
pub fn add_printed(
    nec: &Nec,
    case: &PrintedSolution,
    structure: &PrintedStructure,
    is_only_prescribed: bool,
    assembly: &mut Assembly,
) -> Result<()> {
    let in_file = |error: Error| error.at(Place::line(&nec.file.path, structure.line));
    let mut mesh = printed::mesh(structure).map_err(in_file)?;
    if let Some(motion) = nec.motion() {
        mesh.segments.iter_mut().for_each(|segment| segment.ends = segment.ends.map(|end| motion.moved(end)));
        mesh.nodes.iter_mut().for_each(|node| node.position = motion.moved(node.position));
    }
    let currents = printed::currents(
        &mesh,
        &case.currents,
        &case.slope_jumps,
        TAU * case.frequency / SPEED_OF_LIGHT,
        structure.resolution,
    );
    // The printed directions have more digits than the printed positions, so they decide what is straight.
    let mut runs = mesh
        .runs(|first, next| dot(structure.segments[first].direction, structure.segments[next].direction) > 1.0 - 1e-10);
    let (currents, remote) = (currents.map_err(in_file)?, mesh.remote());
    if case.feed().is_some_and(|feed| remote.get(feed) == Some(&true)) && are_negligible(&remote, &currents) {
        runs.retain(|run| !remote[run.start]);
        assembly.is_fed_remotely = true;
        let cause = "the source is on a remote wire, which is left out, so the impedance is not the antenna's";
        let warning = Warning::new(WarningKind::Input, cause).help("the deck itself gives that");
        assembly.warn(warning.at(Place::file(&nec.file.path)));
    }
    mesh.add_runs(&runs, &currents, nec.accurate_from, assembly).map_err(in_file)?;

    assembly.port_count += case.ports.len();
    let drive = |(&segment, port): (&usize, &PortState)| Drive {
        gap_segments: vec![(segment, 1.0)],
        kind: DriveKind::Voltage,
        value: port.voltage,
    };
    let mut ports = case.ports.clone();
    split_source::add_sums(&Vec::from_iter(case.port_segments.iter().zip(&ports).map(drive)), &mesh, &mut ports);
    assembly.ports.extend(ports);
    let gaps = case.port_segments.iter().map(|&segment| mesh.segments.get(segment).map_or([0.0; 3], Segment::centre));
    assembly.wiring.ports.extend(gaps);
    let is_as_solved = case.terrain.under_currents() == assembly.terrain.under_currents()
        && case.terrain.screens_currents() == assembly.terrain.screens_currents()
        && is_vacuum(&assembly.medium)
        && structure.patches.is_none();
    let delivered = (!case.ports.is_empty()).then(|| case.ports.iter().map(|port| port.power()).sum());
    let remedy = Some("these currents are NEC-2's; give the deck itself, to have them solved here".into());
    assembly.budget.add(
        PowerBudget { delivered, lost: case.lost, place: Place::file(&nec.file.path), remedy },
        is_only_prescribed && is_as_solved,
    );
    Ok(())
}
