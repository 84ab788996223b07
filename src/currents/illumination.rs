//! The incident fields that excite an antenna: its own plane waves, and the waves and dipoles of NEC files.

use super::assembly::Assembly;
use super::nec_file::Choice;
use crate::antenna::structure::{IncidentField, Structure};
use crate::antenna::{Antenna, FieldPart, PlaneWave};
use crate::message::{Error, Locate, Place, Result, Warning, WarningKind};
use crate::physics::vector::norm;
use crate::physics::{Ground, IncidentWave};

/// The fields from outside that excite an antenna.
#[derive(Clone, Debug)]
pub struct Illumination {
    /// The plane waves of the antenna and of its decks, with those from one direction as one.
    pub waves: Vec<IncidentWave>,
    /// Whether a NEC file has another incident field: that of a dipole, or one that an output does not record.
    has_other_fields: bool,
    /// Whether a port or a given current radiates too.
    is_driven: bool,
    pub shown: FieldPart,
}

impl Illumination {
    /// The wave to which a radar cross-section refers, or the reason why there is none.
    pub fn sole_wave(&self) -> std::result::Result<IncidentWave, &'static str> {
        match self.waves[..] {
            _ if self.is_driven => Err("ports or given currents radiate too, so there is no radar cross-section"),
            [only] if !self.has_other_fields && norm(only.field) > 0.0 => Ok(only),
            _ => Err("a radar cross-section is defined only under one plane wave"),
        }
    }
}

impl Antenna {
    /// The antenna's own plane waves, which must come from above any `ground`.
    pub(super) fn incident_waves(&self, ground: Ground) -> Result<Vec<IncidentWave>> {
        let checked = |(wave, place): (&PlaneWave, &Place)| {
            let incident = wave.incident().at(place)?;
            if ground.contains(incident.from[2]) {
                return Err(Error::input(format!("the wave comes from theta = {}°, below the ground", wave.from[0]))
                    .help("theta is measured from the zenith, so give 0 to 90"))
                .at(place);
            }
            Ok(incident)
        };
        self.plane_waves().map(checked).collect()
    }

    /// The illumination of an antenna whose sources are all in `assembly`. None if nothing falls on it.
    pub(super) fn illumination(&self, files: &[Choice<'_>], assembly: &mut Assembly) -> Result<Option<Illumination>> {
        let (mut waves, mut has_other_fields, mut is_driven) = (assembly.waves.clone(), false, false);
        for file in files {
            match file {
                Choice::Deck(case) => match case.structure.incident {
                    Some(IncidentField::Wave(wave)) if !waves.contains(&wave) => waves.push(wave),
                    incident => has_other_fields |= matches!(incident, Some(IncidentField::Dipole(_))),
                },
                Choice::Output(case, _) if case.is_scatterer => has_other_fields = true,
                Choice::Output(..) => is_driven = true,
                Choice::Conductors(_) => {}
            }
        }
        if waves.is_empty() && !has_other_fields {
            return Ok(None);
        }
        let usual = if assembly.waves.is_empty() { FieldPart::Scattered } else { FieldPart::Total };
        let shown = self.field.unwrap_or(usual);
        if shown == FieldPart::Total && has_other_fields {
            return Err(Error::input("the total field needs plane waves, and a NEC file has another incident field")
                .help("set field = \"scattered\"; or give a deck, and a [[dipole]] in place of its EX 4 card"));
        }
        let has_live_port = assembly.structures.iter().any(Structure::is_driven);
        if let Some((_, place)) = self.plane_waves().next().filter(|_| has_live_port) {
            let cause = "a port is driven as well, so the currents are not those of reception alone";
            let remedy = "to receive, put a [[load]] in the port's place, or give a model file a `receiver`";
            assembly.warn(Warning::new(WarningKind::Input, cause).at(place.clone()).help(remedy));
        }
        is_driven |= has_live_port || self.sources.iter().any(|(source, _)| source.has_given_current());
        let waves = waves.into_iter().fold(Vec::new(), superposed);
        Ok(Some(Illumination { waves, has_other_fields, is_driven, shown }))
    }
}

/// Adds `wave` to the one of `waves` that comes from the same direction, or else to the list.
fn superposed(mut waves: Vec<IncidentWave>, wave: IncidentWave) -> Vec<IncidentWave> {
    match waves.iter_mut().find(|other| other.from == wave.from) {
        Some(same) => same.field = std::array::from_fn(|i| same.field[i] + wave.field[i]),
        None => waves.push(wave),
    }
    waves
}

impl Choice<'_> {
    /// Whether the case has no incident field, and so has a gain.
    pub fn has_gain(self) -> bool {
        match self {
            Self::Deck(case) => case.structure.incident.is_none(),
            Self::Output(case, _) => !case.is_scatterer,
            Self::Conductors(_) => true,
        }
    }
}
