//! Exciting an antenna, and checking one without doing so.

use super::assembly::{Assembly, Depth, within_limit};
use super::solution::Solution;
use super::{array, element, nec, wire};
use crate::antenna::{Antenna, Source};
use crate::error::{Error, Locate, Result};
use crate::parallel::in_order;

impl Antenna {
    /// The currents at `frequency` in Hz.
    pub fn excite(&self, frequency: f64) -> Result<Solution> {
        let mut solution = Solution::new(self.assemble(frequency, Depth::Dipoles)?, self.terms)?;
        self.power.map_or(Ok(()), |power| solution.scale_to(power)).at(&self.power_place)?;
        Ok(solution)
    }

    /// Hands `each` the solution at each of `frequencies` in turn, while other cores work on the next ones.
    ///
    /// The first error, of an excitation or of `each`, ends the sweep and is returned.
    pub fn sweep(&self, frequencies: &[f64], mut each: impl FnMut(Solution) -> Result<()>) -> Result<()> {
        let workers = std::thread::available_parallelism().map_or(1, usize::from);
        // An error waits for its turn, so that the frequencies before it are all handed over.
        let excite = |&frequency: &f64| Ok(self.excite(frequency));
        in_order(frequencies.iter(), (workers, 0), || (), excite, |solution| each(solution?))
    }

    pub(crate) fn assemble(&self, frequency: f64, depth: Depth) -> Result<Assembly> {
        let medium = self.medium_at(frequency)?;
        self.check_power(medium.is_lossy()).at(&self.power_place)?;
        let (mut expected, mut ground, mut choices) = (0.0, self.ground, Vec::new());
        for (source, place) in &self.sources {
            expected += listed_count(source);
            within_limit(expected).at(place)?;
            let Source::Nec(nec) = source else { continue };
            let choice = nec::Choice::new(nec, frequency, self.ground, depth).at(place)?;
            if let (None, Some(Ok(own))) = (self.ground, choice.as_ref().map(|choice| choice.case().ground))
                && *ground.get_or_insert(own) != own
            {
                let error = Error::input("one NEC file has a ground and another has none");
                return Err(error.help("set ground = \"pec\" or \"none\"")).at(place);
            }
            choices.push(choice);
        }

        let mut assembly = Assembly::new(medium, ground.unwrap_or_default(), depth, expected as usize);
        assembly.is_partial = choices.iter().any(Option::is_none);
        let mut choices = choices.into_iter();
        for (source, place) in &self.sources {
            let assembly = &mut assembly;
            let current = assembly.make_room(listed_count(source)).and_then(|()| match source {
                Source::Element(one) => element::add(one, &|| place.clone(), assembly),
                Source::Dipoles(all) => {
                    all.iter().try_for_each(|&dipole| assembly.add_point(dipole, None)).map(|()| None)
                }
                Source::Wire(one) => wire::add(one, place, assembly),
                Source::Array(one) => array::add(one, place, assembly),
                Source::Table(one) => element::add_table(one, place, assembly),
                Source::Nec(one) => {
                    choices.next().flatten().map_or(Ok(None), |choice| nec::add(one, &choice, place, assembly))
                }
            });
            assembly.reference_current = current.at(place)?.filter(|_| self.sources.len() == 1);
            assembly.loops.end_source(place);
        }
        if assembly.count == 0.0 && !assembly.is_partial {
            return Err(Error::input("the antenna has no sources").help("add one with `Antenna::with`"));
        }
        Ok(assembly)
    }

    fn check_power(&self, is_lossy: bool) -> Result<()> {
        match self.power {
            Some(power) if !(power > 0.0 && power.is_finite()) => {
                Err(Error::input(format!("the power must be above 0, but is {power} W"))
                    .help("give a power such as 100 W"))
            }
            Some(_) if is_lossy => Err(Error::input(
                "in a lossy medium the radiated power is undefined, so the currents cannot be scaled to it",
            )
            .help("leave `power` out, and give the currents")),
            _ => Ok(()),
        }
    }
}

/// How many dipoles a source has at any frequency. Wires count their own segments.
fn listed_count(source: &Source) -> f64 {
    match source {
        Source::Element(_) => 1.0,
        Source::Dipoles(dipoles) => dipoles.len() as f64,
        Source::Array(array) => array.count.iter().map(|&count| count as f64).product(),
        Source::Table(table) => table.rows.len() as f64,
        Source::Wire(_) | Source::Nec(_) => 0.0,
    }
}
