//! The currents that NEC-2 solved, as dipoles.

mod deck;
mod network;
mod output;
#[cfg(test)]
mod tests;

pub use output::Output;

use super::clearance::Stretch;
use super::gathered::Gathered;
use super::quadrature::{Goal, Rule, accurate_from};
use super::{Inputs, NecSpec, Setting, SourceSpec};
use crate::error::{Error, Place, Result};
use crate::limits;
use crate::physics::radiation::diameter;
use crate::physics::vector::distance;
use crate::physics::{Medium, SPEED_OF_LIGHT};
use deck::Deck;
use network::Network;
use output::{Ground, Solution, Structure};
use std::f64::consts::TAU;
use std::path::Path;
use std::sync::Arc;

/// NEC-2 prints five digits of a frequency, so two that differ by less than this share are the same.
const SAME_FREQUENCY: f64 = 1e-4;
/// The ripple that is allowed in E, as a share of ηI/λ.
const TOLERANCE: f64 = 0.02;

#[derive(Debug)]
pub enum File {
    Deck(Deck),
    Output(Arc<Output>),
}

impl File {
    fn parse(text: &str, path: &Path) -> Result<Self> {
        Ok(if Deck::is_deck(text) {
            Self::Deck(Deck::parse(text, path)?)
        } else {
            Self::Output(Output::parse(text, path)?.into())
        })
    }

    fn load(path: &Path, inputs: &Inputs) -> Result<Arc<Self>> {
        inputs.nec_files.get(path.into(), || inputs.parse(path, limits::NEC_BYTES, |text| Self::parse(text, path)))
    }

    /// In Hz, rising, each once.
    fn frequencies(&self) -> Vec<f64> {
        let mut frequencies = match self {
            Self::Deck(deck) => deck.frequencies(),
            Self::Output(output) => output.solutions.iter().map(|solution| solution.frequency).collect(),
        };
        frequencies.sort_by(f64::total_cmp);
        frequencies.dedup();
        frequencies
    }
}

/// The frequency in Hz of a NEC file, for a scene that gives none. Fails if it holds several.
pub fn nec_frequency(path: &Path, place: &Place, inputs: &Inputs) -> Result<f64> {
    let frequency = File::load(path, inputs).and_then(|file| match file.frequencies()[..] {
        [only] => Ok(only),
        ref all => Err(Error::input(format!("{} holds {} frequencies: {}", path.display(), all.len(), listed(all)))
            .remedy(format!("pick one with the scene's `frequency`, as in frequency = \"{}\"", listed(&all[..1])))),
    });
    frequency.map_err(|error| error.at(place.clone()))
}

/// Frequencies in MHz. Of very many, the middle is left out.
fn listed(frequencies: &[f64]) -> String {
    let name = |hertz: &f64| format!("{:.8e}", hertz / 1e6).parse::<f64>().unwrap_or(*hertz).to_string();
    let names = |part: &[f64]| part.iter().map(name).collect::<Vec<_>>().join(", ");
    match frequencies.len() {
        count @ 61.. => format!("{}, …, {} MHz", names(&frequencies[..50]), names(&frequencies[count - 5..])),
        _ => format!("{} MHz", names(frequencies)),
    }
}

/// The solution that a `[[nec]]` stands for.
struct Choice {
    output: Arc<Output>,
    index: usize,
}

impl Choice {
    fn new(spec: &NecSpec, setting: &Setting, inputs: &Inputs) -> Result<Self> {
        let path = &*spec.path;
        let file = File::load(path, inputs)?;
        let (all, wanted) = (file.frequencies(), setting.medium.frequency());
        let nearest = all.iter().copied().min_by(|a, b| (a - wanted).abs().total_cmp(&(b - wanted).abs()));
        let frequency =
            nearest.filter(|nearest| (nearest - wanted).abs() <= SAME_FREQUENCY * wanted).ok_or_else(|| {
                Error::input(format!(
                    "{} has no currents at {}, only at {}",
                    path.display(),
                    listed(&[wanted]),
                    listed(&all)
                ))
                .remedy("give one of those as the scene's `frequency`, or change the deck's FR card")
            })?;
        let output = match &*file {
            File::Output(output) => output.clone(),
            File::Deck(deck) => {
                refuse_unsupported(deck.finite_ground(), deck.patches(), path, setting)?;
                inputs.nec_runs.get((path.into(), frequency.to_bits()), || deck.solve(frequency, path))?
            }
        };
        let indices: Vec<usize> =
            (0..output.solutions.len()).filter(|&index| output.solutions[index].frequency == frequency).collect();
        let Some(&index) = spec.solution.or((indices.len() == 1).then_some(0)).and_then(|nth| indices.get(nth)) else {
            let count = if indices.len() == 1 { "one solution".into() } else { format!("{} solutions", indices.len()) };
            return Err(Error::input(format!("{} has {count} at {}", path.display(), listed(&[frequency])))
                .remedy(format!("pick one with `solution`, from 0 to {} in the file's order", indices.len() - 1)));
        };
        let choice = Self { output, index };
        let finite = if let Ground::Finite(line) = choice.solution().ground { Some(line) } else { None };
        refuse_unsupported(finite, choice.structure().patches, path, setting)?;
        Ok(choice)
    }

    fn solution(&self) -> &Solution {
        &self.output.solutions[self.index]
    }

    fn structure(&self) -> &Structure {
        &self.output.structures[self.solution().structure]
    }
}

/// Takes the lines that have finite ground and patches. A scene that sets its own ground has accepted both.
fn refuse_unsupported(
    finite_ground: Option<usize>,
    patches: Option<usize>,
    path: &Path,
    setting: &Setting,
) -> Result<()> {
    let (line, cause, outcome) = match (finite_ground, patches) {
        _ if setting.ground.is_some() => return Ok(()),
        (Some(line), _) => (line, "finite ground", "map these currents over that ground instead"),
        (_, Some(line)) => (line, "surface patches", "map the field of the wires alone"),
        _ => return Ok(()),
    };
    Err(Error::input(format!("the NEC model has {cause}, whose field cannot be computed here"))
        .remedy(format!("set ground = \"pec\" or \"none\" in the scene to {outcome}"))
        .at(Place::line(path, line)))
}

fn only_patches() -> Error {
    Error::input("the NEC model has no wires, and the field of surface patches cannot be computed here")
        .remedy("model the surface as a grid of wires")
}

/// Whether the NEC files of a scene that sets no ground have a perfect one. Fails if they differ.
pub fn common_ground(sources: &[SourceSpec], setting: &Setting, inputs: &Inputs) -> Result<bool> {
    let mut common = None;
    for source in sources {
        let SourceSpec::Nec(spec) = source else { continue };
        let choice = Choice::new(spec, setting, inputs).map_err(|error| error.at(spec.place.clone()))?;
        let ground = choice.solution().ground == Ground::Perfect;
        if *common.get_or_insert(ground) != ground {
            return Err(Error::input("one NEC file has a ground and another has none")
                .remedy("set ground = \"pec\" or \"none\" in the scene")
                .at(spec.place.clone()));
        }
    }
    Ok(common.unwrap_or(false))
}

/// Adds a `[[nec]]`, and returns the current at its feed if it has just one.
pub fn add(spec: &NecSpec, setting: &Setting, inputs: &Inputs, gathered: &mut Gathered) -> Result<Option<f64>> {
    let choice = Choice::new(spec, setting, inputs)?;
    let (solution, structure) = (choice.solution(), choice.structure());
    warn(spec, solution, structure, gathered);
    if let File::Deck(Deck { late_card: Some(line), .. }) = *File::load(&spec.path, inputs)? {
        gathered.pass_on(format!(
            "{}: the cards from here on follow the last XQ, RP, NE or NH card; \
             they are applied, as in xnec2c, though nec2c alone would ignore them",
            Place::line(&spec.path, line)
        ));
    }
    let in_file = |error: Error| error.at(Place::line(&spec.path, structure.line));
    let network = Network::new(structure).map_err(in_file)?;
    let solved_wavenumber = TAU * solution.frequency / SPEED_OF_LIGHT;
    let currents = network.currents(&solution.currents, solved_wavenumber, structure.resolution).map_err(in_file)?;

    let runs = network.runs();
    let size = diameter(runs.iter().flat_map(|run| network.ends(run))).max(structure.resolution);
    let accurate_from = accurate_from(spec.accurate_from, (gathered.wave_scale / 20.0).min(size / 10.0))?;
    let wavenumber = (TAU / gathered.wave_scale).max(solved_wavenumber);
    let goal = Goal::new(accurate_from.min(size), wavenumber, TOLERANCE * wavenumber / TAU);
    let rule = |[from, to]: [_; 2]| Rule::new(distance(from, to), goal);
    gathered.make_room(runs.iter().map(|run| rule(network.ends(run)).count()).sum())?;
    let place: Arc<str> = spec.place.to_string().into();
    for run in &runs {
        let (ends, breaks) = (network.ends(run), network.breaks(run));
        let current = |piece: usize, place: f64| {
            currents[run.start + piece].at((place - breaks[piece]) / (breaks[piece + 1] - breaks[piece]))
        };
        let shares = rule(ends).project(&breaks, current);
        gathered.add_wire(Stretch { ends, accurate_from, place: place.clone() }, shares.into_iter())?;
    }
    Ok(solution.feed_current)
}

/// Warns of each way in which the scene is not what NEC-2 solved.
fn warn(spec: &NecSpec, solution: &Solution, structure: &Structure, gathered: &mut Gathered) {
    let [free, perfect] = ["in free space", "over perfect ground"];
    let solved = match solution.ground {
        Ground::None => free,
        Ground::Perfect => perfect,
        Ground::Finite(_) => "over finite ground",
    };
    let mapped = if gathered.ground { perfect } else { free };
    let longest = structure.segments.iter().map(|segment| segment.length).fold(0.0, f64::max);
    let doubts = [
        (
            solved != mapped,
            &*format!("was solved {solved}, but its currents are mapped {mapped}, as the scene's `ground` says"),
        ),
        (structure.patches.is_some(), "has surface patches, whose currents are left out of the field"),
        (solution.is_scatterer, "is excited by an outside field, which is left out: this is the scattered field alone"),
        (
            Medium::vacuum(gathered.medium.frequency()).ok() != Some(gathered.medium),
            "was solved in vacuum, but its currents are mapped in the scene's medium",
        ),
        (
            longest * solution.frequency > SPEED_OF_LIGHT / 4.0,
            "has segments longer than λ/4, on which NEC-2's currents are unreliable; divide them",
        ),
    ];
    for (_, doubt) in doubts.into_iter().filter(|&(applies, _)| applies) {
        gathered.pass_on(format!("{}: {} {doubt}", spec.place, spec.path.display()));
    }
}
