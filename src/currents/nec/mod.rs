//! The currents that NEC-2 solved, as wires.

mod nec2c;
mod network;
#[cfg(test)]
mod tests;

use super::assembly::{Assembly, Depth, accurate_from};
use crate::antenna::nec::{Case, Contents, Nec, Output, Structure, listed};
use crate::error::{Error, Place, Result};
use crate::parallel::locked;
use crate::physics::radiation::diameter;
use crate::physics::{Ground, Medium, SPEED_OF_LIGHT};
use network::Network;
use std::f64::consts::TAU;
use std::sync::Arc;

/// NEC-2 prints five digits of a frequency, so two that differ by less than this share are the same.
const SAME_FREQUENCY: f64 = 1e-4;
/// A deck keeps its first so many solutions: those that a sweep's colour ranges come from are needed twice.
const KEPT_SOLUTIONS: usize = 64;

/// The case that a NEC source stands for at one frequency.
pub struct Choice {
    output: Arc<Output>,
    index: usize,
}

impl Choice {
    /// None for a deck that `depth` leaves unsolved. `ground` is the antenna's own.
    pub fn new(nec: &Nec, wanted: f64, ground: Option<Ground>, depth: Depth) -> Result<Option<Self>> {
        let (path, all) = (&*nec.file.path, nec.frequencies());
        let nearest = all.iter().copied().min_by(|a, b| (a - wanted).abs().total_cmp(&(b - wanted).abs()));
        let Some(frequency) = nearest.filter(|nearest| (nearest - wanted).abs() <= SAME_FREQUENCY * wanted) else {
            let cause = format!("{} has no currents at {}, only at {}", path.display(), listed(&[wanted]), listed(all));
            return Err(Error::input(cause).help("give one of those as the `frequency`, or change the deck's FR card"));
        };
        // An antenna that sets its own ground has accepted both.
        let refuse_unsupported = |finite_ground: Option<usize>, patches: Option<usize>| {
            let (line, cause, outcome) = match (ground, finite_ground, patches) {
                (None, Some(line), _) => (line, "finite ground", "map these currents over that ground instead"),
                (None, _, Some(line)) => (line, "surface patches", "map the field of the wires alone"),
                _ => return Ok(()),
            };
            Err(Error::input(format!("the NEC model has {cause}, whose field cannot be computed here"))
                .help(format!("set ground = \"pec\" or \"none\" to {outcome}"))
                .at(Place::line(path, line)))
        };
        let output = match &nec.file.contents {
            Contents::Output(output) => output.clone(),
            Contents::Deck(deck) => {
                refuse_unsupported(deck.finite_ground(), deck.patches())?;
                if depth == Depth::Check {
                    return Ok(None);
                }
                let mut solved = locked(&nec.file.solved);
                let is_kept = solved.len() < KEPT_SOLUTIONS || solved.contains_key(&frequency.to_bits());
                let slot =
                    if is_kept { solved.entry(frequency.to_bits()).or_default().clone() } else { Arc::default() };
                drop(solved);
                slot.get_or_init(|| nec2c::solve(deck, frequency, path).map(Arc::new)).clone()?
            }
        };
        let indices: Vec<usize> =
            (0..output.cases.len()).filter(|&index| output.cases[index].frequency == frequency).collect();
        let Some(&index) = nec.solution.or((indices.len() == 1).then_some(0)).and_then(|nth| indices.get(nth)) else {
            let count = if indices.len() == 1 { "one solution".into() } else { format!("{} solutions", indices.len()) };
            return Err(Error::input(format!("{} has {count} at {}", path.display(), listed(&[frequency])))
                .help(format!("pick one with `solution`, from 0 to {} in the file's order", indices.len() - 1)));
        };
        let choice = Self { output, index };
        refuse_unsupported(choice.case().ground.err(), choice.structure().patches)?;
        Ok(Some(choice))
    }

    pub fn case(&self) -> &Case {
        &self.output.cases[self.index]
    }

    fn structure(&self) -> &Structure {
        &self.output.structures[self.case().structure]
    }
}

/// Adds a NEC source, and returns the current at its feed if it has just one.
pub fn add(nec: &Nec, choice: &Choice, place: &Place, assembly: &mut Assembly) -> Result<Option<f64>> {
    let (path, case, structure) = (&nec.file.path, choice.case(), choice.structure());
    for doubt in doubts(case, structure, assembly) {
        assembly.pass_on(format!("{place}: {} {doubt}", path.display()));
    }
    if let Contents::Deck(deck) = &nec.file.contents
        && let Some(line) = deck.late_card
    {
        assembly.pass_on(format!(
            "{}: the cards from here on follow the last XQ, RP, NE or NH card; \
             they are applied, as in xnec2c, though nec2c alone would ignore them",
            Place::line(path, line)
        ));
    }
    let in_file = |error: Error| error.at(Place::line(path, structure.line));
    let network = Network::new(structure).map_err(in_file)?;
    let solved_wavenumber = TAU * case.frequency / SPEED_OF_LIGHT;
    let currents = network.currents(&case.currents, solved_wavenumber, structure.resolution).map_err(in_file)?;

    let runs = network.runs();
    let size = diameter(runs.iter().flat_map(|run| network.ends(run))).max(structure.resolution);
    let accurate_from = accurate_from(nec.accurate_from, (assembly.wave_scale / 20.0).min(size / 10.0))?;
    for run in runs {
        let radius = structure.segments[run.start].radius;
        assembly.add_wire(network.ends(&run), radius, accurate_from, &currents[run]).map_err(in_file)?;
    }
    Ok(case.feed_current)
}

/// Each way in which the antenna is not what NEC-2 solved.
fn doubts(case: &Case, structure: &Structure, assembly: &Assembly) -> Vec<String> {
    let [solved, mapped] = [case.ground, Ok(assembly.ground)].map(|ground| match ground {
        Ok(Ground::None) => "in free space",
        Ok(Ground::Perfect) => "over perfect ground",
        Err(_) => "over finite ground",
    });
    let longest = structure.segments.iter().map(|segment| segment.length).fold(0.0, f64::max);
    let doubts = [
        (
            solved != mapped,
            &*format!("was solved {solved}, but its currents are mapped {mapped}, as the scene's `ground` says"),
        ),
        (structure.patches.is_some(), "has surface patches, whose currents are left out of the field"),
        (case.is_scatterer, "is excited by an outside field, which is left out: this is the scattered field alone"),
        (
            Medium::vacuum(assembly.medium.frequency()).ok() != Some(assembly.medium),
            "was solved in vacuum, but its currents are mapped in the scene's medium",
        ),
        (
            longest * case.frequency > SPEED_OF_LIGHT / 4.0,
            "has segments longer than λ/4, on which NEC-2's currents are unreliable; divide them",
        ),
    ];
    doubts.into_iter().filter(|&(applies, _)| applies).map(|(_, doubt)| doubt.into()).collect()
}
