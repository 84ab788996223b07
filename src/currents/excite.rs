//! Exciting an antenna, and checking one without doing so.

use super::assembly::{Assembly, Depth, accurate_from, within_limit};
use super::excited::Currents;
use super::nec::{self, Choice};
use super::solved::{self, Company, conductors};
use super::{array, element, wire};
use crate::antenna::nec::Contents;
use crate::antenna::{Antenna, Source};
use crate::control::Watch;
use crate::message::{Error, Feature, Locate, Place, Remedy, Result};
use crate::physics::Terms;

impl Antenna {
    /// About the points of a map that take as long as solving its currents.
    pub(crate) fn effort(&self, frequency: f64) -> u64 {
        let checked = self.has_solved_wires().then(|| self.assemble(frequency, Depth::Check, Watch::NONE));
        checked.and_then(Result::ok).map_or(0, |assembly| assembly.effort)
    }

    pub(crate) fn currents(&self, frequency: f64, watch: Watch<'_>) -> Result<Currents> {
        let mut currents = Currents::new(self.assemble(frequency, Depth::Dipoles, watch)?, self.terms, watch)?;
        self.power.map_or(Ok(()), |power| currents.scale_to(power, watch)).at(&self.power_place)?;
        self.input_power.map_or(Ok(()), |power| currents.feed(power, watch)).at(&self.power_place)?;
        Ok(currents)
    }

    /// Whether all its ports are solved together.
    pub(super) fn is_one_structure(&self) -> bool {
        let is_printed =
            |source: &Source| matches!(source, Source::Nec(nec) if matches!(nec.file.contents, Contents::Output(_)));
        let files = self.sources.iter().filter(|(source, _)| matches!(source, Source::Nec(_)));
        files.clone().all(|(source, _)| !is_printed(source)) && (self.has_conductors() || files.count() == 1)
    }

    /// With conductors, all wires are solved together in the field of the other sources. Without, each deck is alone.
    pub(crate) fn assemble(&self, frequency: f64, depth: Depth, watch: Watch<'_>) -> Result<Assembly> {
        let medium = self.medium_at(frequency)?;
        self.check_power(medium.is_lossy()).at(&self.power_place)?;
        let (mut expected, mut ground, mut choices) = (0.0, self.ground, Vec::new());
        for (source, place) in &self.sources {
            expected += listed_count(source);
            within_limit(expected).at(place)?;
            let Source::Nec(nec) = source else { continue };
            let choice = Choice::new(nec, frequency, self.ground).at(place)?;
            accurate_from(nec.accurate_from, 0.0).at(place)?;
            if self.ground.is_none() && *ground.get_or_insert(choice.ground()) != choice.ground() {
                let error = Error::input("the NEC files have different grounds");
                return Err(error.help("set the one that all stand on, such as ground = \"pec\" or \"none\""))
                    .at(place);
            }
            ground.unwrap_or_default().half_space(&medium).at(place)?;
            choices.push(choice);
        }
        if ground.unwrap_or_default().half_space(&medium)?.is_some() && self.terms != Terms::ALL {
            return Err(Error::input("over a real ground the field has no separate terms")
                .help("leave `terms` out, or set ground = \"pec\""));
        }

        let mut assembly = Assembly::new(medium, ground.unwrap_or_default(), depth, expected as usize);
        let mut together =
            self.has_conductors().then(|| conductors::structure(&self.sources, &assembly)).transpose()?;
        let (mut choices, is_alone) = (choices.into_iter(), self.sources.len() == 1);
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
                    match (choices.next().inspect(|choice| choice.warn(one, place, assembly)), &mut together) {
                        (Some(Choice::Output(case, printed)), _) => {
                            nec::add_printed(one, case, printed, is_alone, assembly)?
                        }
                        (Some(Choice::Deck(case)), Some(together)) => together.append(&case.structure),
                        (Some(Choice::Deck(case)), None) => {
                            let (company, file) =
                                (if is_alone { Company::None } else { Company::Ignored }, Place::file(&one.file.path));
                            solved::add(&case.structure, company, one.accurate_from, &file, assembly, watch)
                                .at(&file)?;
                        }
                        (None, _) => {}
                    }
                    Ok(None)
                }
                Source::Conductor(_) | Source::Port(_) | Source::Load(_) => Ok(None),
            });
            assembly.reference_current = current.at(place)?.filter(|_| is_alone);
            assembly.loops.end_source(place);
        }
        let company = if assembly.count > 0.0 { Company::Felt } else { Company::None };
        if let Some(structure) = &together {
            let place = &structure.wires.names[0].place;
            if company == Company::None && structure.drives.is_empty() && structure.incident.is_none() {
                return Err(
                    Error::input("nothing drives the conductors").help("add a port, or a source with a given current")
                )
                .at(place);
            }
            solved::add(structure, company, None, place, &mut assembly, watch).at(place)?;
        }
        if let [only] = &assembly.ports[..]
            && !assembly.is_fed_remotely
            && (is_alone || (together.is_some() && company == Company::None))
        {
            assembly.reference_current = Some(only.current.norm());
        }
        if assembly.count == 0.0 && assembly.effort == 0 {
            return Err(
                Error::input("the antenna has no sources").help(Remedy::from("add one with ") + Feature::AddSource)
            );
        }
        Ok(assembly)
    }

    fn check_power(&self, is_lossy: bool) -> Result<()> {
        match (self.power, self.input_power) {
            (Some(_), Some(_)) => {
                Err(Error::input("`power` cannot stand beside `input_power`").help("give one or the other"))
            }
            (Some(power), _) | (_, Some(power)) if !(power > 0.0 && power.is_finite()) => {
                Err(Error::input(format!("the power must be above 0, but is {power} W"))
                    .help("give a power such as 100 W"))
            }
            (Some(_), _) if is_lossy => Err(Error::input(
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
        Source::Wire(_) | Source::Nec(_) | Source::Conductor(_) | Source::Port(_) | Source::Load(_) => 0.0,
    }
}
