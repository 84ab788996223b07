//! Excites an antenna at one frequency: passes each source to the module that finds its currents.

use super::assembly::{Assembly, Depth, accurate_from, within_limit};
use super::excited::Currents;
use super::nec_file::{self, Choice};
use super::solved::{self, Coupling, Meshing, Problem, Resolution, conductors};
use super::{array, element, terrain, wire};
use crate::antenna::nec::Contents;
use crate::antenna::structure::Structure;
use crate::antenna::{Antenna, Nec, Source};
use crate::control::Watch;
use crate::message::{Error, Feature, Locate, Place, Remedy, Result};
use crate::physics::ground::Terrain;
use crate::physics::{Formulation, Terms};
use std::mem::take;

impl Antenna {
    /// The estimated cost of the solve, in field evaluations.
    pub(crate) fn effort(&self, frequency: f64) -> u64 {
        let checked = self.has_solved_wires().then(|| self.checked(frequency));
        checked.and_then(Result::ok).map_or(0, |assembly| assembly.effort)
    }

    /// Checks the input at `frequency` in Hz, and solves nothing.
    pub(crate) fn checked(&self, frequency: f64) -> Result<Assembly> {
        self.as_shown(frequency)?.assemble(frequency, Meshing::new(&[frequency], 0), Depth::Check, Watch::NONE)
    }

    /// The currents at `frequency` in Hz, scaled to any power that the antenna asks for. The default mesh is refined this
    /// many times.
    pub(crate) fn currents(&self, frequency: f64, refinements: u32, watch: Watch<'_>) -> Result<Currents> {
        let shown @ Self { power, input_power, power_place, .. } = &*self.as_shown(frequency)?;
        let assembly = shown.assemble(frequency, Meshing::new(&[frequency], refinements), Depth::Currents, watch)?;
        let mut currents = Currents::new(assembly, self.terms, watch)?;
        power.map_or(Ok(()), |power| currents.scale_to_radiated_power(power, watch)).at(power_place)?;
        input_power.map_or(Ok(()), |power| currents.scale_to_input_power(power, watch)).at(power_place)?;
        Ok(currents)
    }

    /// Whether all the antenna's ports are solved together, so that their mutual coupling is known.
    pub(super) fn is_one_structure(&self) -> bool {
        let files = self.sources.iter().filter(|(source, _)| matches!(source, Source::Nec(_)));
        files.clone().all(|(source, _)| !is_prescribed(source)) && (self.solves_together() || files.count() == 1)
    }

    /// Whether the wires of all decks and conductors are solved as one structure, in the field of the other sources.
    fn solves_together(&self) -> bool {
        let is_on_site = |nec: &Nec| nec.is_placed() || nec.receiver.is_some();
        self.has_conductors()
            || self.plane_waves().next().is_some()
            || self.files().any(is_on_site)
            || self.fed_ports.is_some()
    }

    /// Works through the sources, as far as `depth` says.
    ///
    /// Each deck is solved by itself, unless the antenna [solves them together](Self::solves_together).
    pub(super) fn assemble(
        &self,
        frequency: f64,
        meshing: Meshing,
        depth: Depth,
        watch: Watch<'_>,
    ) -> Result<Assembly> {
        let medium = self.medium_at(frequency)?;
        self.check_power(medium.is_lossy()).at(&self.power_place)?;
        let (mut expected, mut files) = (0.0, Vec::new());
        for (source, place) in &self.sources {
            expected += point_source_count(source);
            within_limit(expected).at(place)?;
            let Source::Nec(nec) = source else { continue };
            files.push((Choice::new(nec, frequency, self.ground).at(place)?, place));
            accurate_from(nec.accurate_from, 0.0).and_then(|_| nec.check_receiver()).at(place)?;
        }
        let terrain = self.terrain(&files, &medium)?;
        if terrain.ground.is_real() && self.terms != Terms::ALL {
            return Err(Error::input("over a real ground the field has no separate terms")
                .help("leave `terms` out, or set ground = \"pec\""));
        }

        let choices = Vec::from_iter(files.into_iter().map(|(choice, _)| choice));
        let resolution = self.resolution(frequency, meshing, &choices, terrain)?;
        let mut assembly = Assembly::new(medium, terrain, depth, resolution, expected as usize);
        (assembly.waves, assembly.kept_factors) = (self.incident_waves(terrain.ground)?, self.kept_factors.clone());
        assembly.field = self.field;
        if self.formulation == Formulation::Nec2 && !self.is_for_deck {
            assembly
                .burial_fault
                .get_or_insert(("where NEC-2's method solves no wire", "set formulation = \"galerkin\""));
        }
        let decks = Vec::from_iter(choices.iter().filter_map(|choice| match choice {
            Choice::Deck(case) => Some(&case.structure),
            Choice::Output(..) | Choice::Conductors(_) => None,
        }));
        let parts = Vec::from_iter(self.conductor_parts());
        nec_file::check_site(self, &decks, &mut assembly)?;
        let mut together = match parts.is_empty() {
            true => (self.solves_together() && !decks.is_empty()).then(Structure::default),
            false => Some(conductors::structure(&parts, &decks, &mut assembly)?),
        };
        let (mut next_choice, is_alone) = (choices.iter().copied(), self.sources.len() == 1);
        let prescribed_sources = self.sources.iter().filter(|(source, _)| is_prescribed(source)).count();
        let is_only_prescribed = is_alone || (together.is_some() && prescribed_sources == 1);
        for (source, place) in &self.sources {
            let assembly = &mut assembly;
            let current = assembly.count_sources(point_source_count(source)).and_then(|()| match source {
                Source::Element(one) => element::add(one, &|| place.clone(), assembly),
                Source::Dipoles(all) => {
                    all.iter().try_for_each(|&dipole| assembly.add_point(dipole, None)).map(|()| None)
                }
                Source::Wire(one) => wire::add(one, place, assembly),
                Source::Array(one) => array::add(one, place, assembly),
                Source::Table(one) => element::add_table(one, place, assembly),
                Source::Nec(one) => {
                    match (next_choice.next().inspect(|choice| choice.warn(one, place, assembly)), &mut together) {
                        (Some(Choice::Output(case, printed)), _) => {
                            nec_file::add_printed(one, case, printed, is_only_prescribed, assembly)?;
                        }
                        (Some(Choice::Deck(case)), Some(together)) => together.append(&case.structure),
                        (Some(Choice::Deck(case)), None) => {
                            let coupling = if is_alone { Coupling::Alone } else { Coupling::Ignored };
                            let file = Place::file(&one.file.path);
                            let (structure, accurate_from) = (&case.structure, one.accurate_from);
                            let problem = Problem { structure, coupling, accurate_from, place: &file };
                            solved::add(problem, assembly, watch).at(&file)?;
                        }
                        (Some(Choice::Conductors(_)) | None, _) => {}
                    }
                    Ok(None)
                }
                _ => Ok(None),
            });
            assembly.reference_current = current.at(place)?.filter(|_| is_alone);
            assembly.loops.end_source(place);
        }
        let coupling = if assembly.count > 0.0 { Coupling::Mutual } else { Coupling::Alone };
        if let Some(structure) = &mut together {
            self.connect_receivers(&choices, structure);
            self.feed_ports(&choices, structure);
            let place = &structure.wires.names[0].place;
            let is_lit = structure.incident.is_some() || !assembly.waves.is_empty();
            if coupling == Coupling::Alone && structure.drives.is_empty() && !is_lit {
                let remedy = "add a port, a plane wave, or a source with a given current";
                return Err(Error::input("nothing drives the conductors").help(remedy)).at(place);
            }
            let (printed_ports, printed_places) = (take(&mut assembly.ports), take(&mut assembly.wiring.ports));
            solved::add(Problem { structure, coupling, accurate_from: None, place }, &mut assembly, watch).at(place)?;
            assembly.ports = self.ports_in_order(&choices, &assembly.ports, &printed_ports);
            assembly.wiring.ports = self.ports_in_order(&choices, &assembly.wiring.ports, &printed_places);
            // The conductors are solved last, and listed first.
            let solved_groups = usize::from(depth != Depth::Check);
            assembly.wiring.groups.rotate_right(solved_groups);
        }
        assembly.illumination = self.illumination(&choices, &mut assembly)?;
        if let [only] = &assembly.ports[..]
            && !assembly.is_fed_remotely
            && assembly.illumination.is_none()
            && (is_alone || (together.is_some() && coupling == Coupling::Alone))
        {
            assembly.reference_current = Some(only.current.norm());
        }
        terrain::notes(terrain, assembly.formulation).for_each(|note| assembly.warn(note));
        if assembly.count == 0.0 && assembly.effort == 0 && assembly.waves.is_empty() {
            return Err(
                Error::input("the antenna has no sources").help(Remedy::from("add one with ") + Feature::AddSource)
            );
        }
        Ok(assembly)
    }

    /// What the mesh must resolve. The band takes in a deck's own frequencies where it meets them, so that all of those get
    /// one formulation and one mesh. A conductor's lengths may follow a swept wavelength, so a sweep counts only for decks.
    fn resolution(
        &self,
        frequency: f64,
        meshing: Meshing,
        choices: &[Choice<'_>],
        terrain: Terrain,
    ) -> Result<Resolution> {
        let files = self.files();
        // A deck with several structures gives each its own frequencies, and the others' must not count.
        let asked = files
            .clone()
            .all(|nec| nec.has_one_structure())
            .then_some([Some(meshing.band), self.swept_band.filter(|_| !self.has_conductors())]);
        let listed = files.zip(choices).filter_map(|(nec, choice)| choice.band(nec));
        let widen = |[low, high]: [f64; 2], [first, last]: [f64; 2]| match first <= high && low <= last {
            true => [low.min(first), high.max(last)],
            false => [low, high],
        };
        let [low, high] = asked.into_iter().flatten().flatten().chain(listed).fold([frequency; 2], widen);
        let (bottom, top) = (self.medium_at(low)?, self.medium_at(high)?);
        Ok(Resolution {
            formulation: self.formulation,
            extended_kernel: self.extended_kernel,
            wavelengths: [top.effective_wavelength(), bottom.effective_wavelength()],
            ground_index: terrain.under_currents().half_space(&top)?.map(|real| real.wavenumber()),
            refinements: meshing.refinements,
        })
    }

    /// The antenna's own ports, and then those of each NEC file in turn, whether it is a deck or an output.
    ///
    /// `solved` holds the antenna's own ports, then those of its files' conductors, and then the decks'. `printed` holds
    /// the outputs'.
    pub(super) fn ports_in_order<T: Copy>(&self, files: &[Choice<'_>], solved: &[T], printed: &[T]) -> Vec<T> {
        let (of_conductors, of_decks) = solved.split_at(port_count(self.conductor_parts()).min(solved.len()));
        let [mut of_conductors, mut solved, mut printed] =
            [of_conductors, of_decks, printed].map(|all| all.iter().copied());
        let mut ports = Vec::from_iter(of_conductors.by_ref().take(port_count(&self.sources)));
        for file in files {
            match file {
                Choice::Deck(case) => ports.extend(solved.by_ref().take(case.structure.drives.len())),
                Choice::Conductors(model) => ports.extend(of_conductors.by_ref().take(port_count(&model.parts))),
                Choice::Output(case, _) => ports.extend(printed.by_ref().take(case.ports.len())),
            }
        }
        ports
    }

    /// Puts each file's `receiver` in the place of its sources, which are among the drives of `structure`.
    fn connect_receivers(&self, files: &[Choice<'_>], structure: &mut Structure) {
        let indices = Vec::from_iter(0..structure.drives.len());
        let mut drives = self.ports_in_order(files, &indices, &[]).into_iter().skip(port_count(&self.sources));
        for (nec, file) in self.files().zip(files) {
            let own = drives.by_ref().take(match file {
                Choice::Deck(case) => case.structure.drives.len(),
                Choice::Conductors(model) => port_count(&model.parts),
                Choice::Output(..) => 0,
            });
            structure.receivers.extend(own.filter_map(|drive| Some((drive, nec.receiver?))));
        }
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

pub(super) fn port_count<'a>(sources: impl IntoIterator<Item = &'a (Source, Place)>) -> usize {
    sources.into_iter().filter(|(source, _)| matches!(source, Source::Port(_))).count()
}

/// Whether a source's currents are given, and not solved here. Those of a NEC output are given.
pub(super) fn is_prescribed(source: &Source) -> bool {
    match source {
        Source::Nec(nec) => matches!(nec.file.contents, Contents::Output(_)),
        other => other.has_given_current(),
    }
}

/// How many point sources a source has, at any frequency. Wires count their segments when they are added.
fn point_source_count(source: &Source) -> f64 {
    match source {
        Source::Element(_) => 1.0,
        Source::Dipoles(dipoles) => dipoles.len() as f64,
        Source::Array(array) => array.count.iter().map(|&count| count as f64).product(),
        Source::Table(table) => table.rows.len() as f64,
        _ => 0.0,
    }
}
