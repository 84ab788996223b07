//! Reads the cards that drive, load and connect the wires: `EX`, `LD`, `IS`, `TL` and `NT`.

use super::card::Card;
use super::geometry::TaggedWires;
use crate::antenna::nec::foreign;
use crate::antenna::structure::{Drive, DriveKind, IncidentField, SegmentLoad, SegmentNetwork};
use crate::message::{Error, Result};
use crate::physics::circuit::{Coat, Impedance, LineLoss, Rlc, Topology, TwoPort};
use crate::physics::vector::{add, cross, direction, distance, scale, sin_cos_degrees};
use crate::physics::{Dipole, IncidentWave};
use num_complex::Complex64;
use std::array::from_fn;
use std::f64::consts::TAU;

/// The Q of a trap whose card gives none.
const DEFAULT_Q: f64 = 100.0;

/// The excitation of an `EX` card: a source on a segment, or an incident field.
pub enum Excitation {
    Drive(Drive),
    Field(Illumination),
}

/// The incident fields of an `EX` card, each of which is a case of its own.
#[derive(Clone, Copy)]
pub enum Illumination {
    /// Plane waves from a grid of directions: θ and φ start at `first`, and take `counts` values that are `steps`
    /// apart. The major axis of the polarisation ellipse is `tilt` degrees from the θ direction, and is `amplitude` in
    /// V/m. `axial_ratio` is the minor axis over the major, with a sign for the hand.
    Waves {
        counts: [usize; 2],
        first: [f64; 2],
        steps: [f64; 2],
        tilt: f64,
        axial_ratio: f64,
        amplitude: f64,
    },
    Dipole(Dipole),
}

impl Illumination {
    /// How many incident fields there are.
    pub fn count(&self) -> f64 {
        if let Self::Waves { counts, .. } = self { counts[0] as f64 * counts[1] as f64 } else { 1.0 }
    }

    /// The incident field with this `index`. θ varies fastest.
    pub fn field(&self, index: usize) -> IncidentField {
        match *self {
            Self::Dipole(dipole) => IncidentField::Dipole(dipole),
            Self::Waves { counts, first, steps, tilt, axial_ratio, amplitude } => {
                let [theta, phi] = from_fn(|i| first[i] + steps[i] * [index % counts[0], index / counts[0]][i] as f64);
                let ((sin, cos), from) = (sin_cos_degrees(tilt), direction(theta, phi));
                let major = add(scale(direction(theta + 90.0, phi), cos), scale(direction(90.0, phi + 90.0), sin));
                let across: [f64; 3] = cross(major, from);
                IncidentField::Wave(IncidentWave {
                    from,
                    field: from_fn(|i| amplitude * Complex64::new(major[i], axial_ratio * across[i])),
                })
            }
        }
    }
}

fn complex(card: &Card, index: usize) -> Result<Complex64> {
    card.reals(index).map(|[re, im]| Complex64::new(re, im))
}

fn unknown_kind(card: &Card, kinds: &str) -> Error {
    Error::input(format!("there is no {} card of the kind {:.20}", card.name, card.text(0)))
        .help(format!("its first field is {kinds}"))
}

/// Reads an `EX` card.
pub fn excitation(card: &Card, wires: &TaggedWires) -> Result<Excitation> {
    let kind = match card.integer(0)? {
        0 if card.integer(3)? == 2 => return Err(foreign::nec5("a source at the end of a segment")),
        0 => DriveKind::Voltage,
        5 => DriveKind::SlopeDiscontinuity,
        6 => DriveKind::Current,
        hand @ 1..=3 => {
            let ([theta, phi, tilt], counts) = (card.reals(4)?, [card.count(1)?.max(1), card.count(2)?.max(1)]);
            let axial_ratio = [0.0, -1.0, 1.0][hand as usize - 1] * card.real(9)?;
            let amplitude = Some(card.real(10)?).filter(|&amplitude| amplitude != 0.0).unwrap_or(1.0);
            let (first, steps) = ([theta, phi], card.reals(7)?);
            return Ok(Excitation::Field(Illumination::Waves { counts, first, steps, tilt, axial_ratio, amplitude }));
        }
        4 => {
            let [elevation, azimuth, moment] = card.reals(7)?;
            if moment == 0.0 {
                return Err(foreign::nec5("an EX 4 card with no moment"));
            }
            let moment = direction(90.0 - elevation, azimuth).map(|part| Complex64::from(part * moment));
            return Ok(Excitation::Field(Illumination::Dipole(Dipole::electric(card.reals(4)?, moment))));
        }
        _ => return Err(unknown_kind(card, "from 0 to 6")),
    };
    // NEC reads a voltage that was left out as 1 V.
    let value = Some(complex(card, 4)?).filter(|value| kind == DriveKind::Current || value.norm() >= 1e-20);
    let gap_segments = vec![(wires.only_segment(card).map_or_else(|| wires.segment(card, 1), Ok)?, 1.0)];
    Ok(Excitation::Drive(Drive { gap_segments, kind, value: value.unwrap_or(Complex64::ONE) }))
}

/// Reads an `LD` or `IS` card. None for the card that removes all loads. A trap's Q holds at `first_frequency`, unless
/// its card gives another.
pub fn load(card: &Card, wires: &mut TaggedWires, first_frequency: f64) -> Result<Option<SegmentLoad>> {
    let rlc = |kind: i64| {
        Ok::<_, Error>(Rlc::ideal(card.reals(4)?, [Topology::Series, Topology::Parallel][kind as usize % 2]))
    };
    let positive =
        |index: usize, name: &str| match card.real(index)? {
            value if value > 0.0 => Ok(value),
            _ => Err(Error::input(format!("this card's {name} is not above 0"))
                .help(format!("give it in field {}", index + 1))),
        };
    let impedance = match (card.name, card.integer(0)?) {
        (_, -1) => return Ok(None),
        ("IS", _) => Impedance::Insulation(Coat {
            permittivity: positive(4, "permittivity")?,
            conductivity: card.real(5)?.abs(),
            radius: positive(6, "radius")?,
            is_4nec2: false,
        }),
        (_, kind @ (0 | 1)) => Impedance::Lumped(rlc(kind)?),
        (_, kind @ (2 | 3)) => Impedance::PerMetre(rlc(kind)?),
        (_, 4) => Impedance::Fixed(complex(card, 4)?),
        (_, 5) => {
            // Only NEC-4 reads a permeability, so the metal's name may stand there.
            let permeability =
                if card.text(5).chars().all(char::is_alphabetic) { card.real(5).ok() } else { Some(card.real(5)?) };
            Impedance::Metal {
                conductivity: positive(4, "conductivity")?,
                permeability: permeability.filter(|&value| value > 0.0).unwrap_or(1.0),
            }
        }
        (_, 6) => {
            let [quality, inductance, capacitance] = card.reals(4)?;
            // A remark may stand in the place of the frequency.
            let frequency = card.real(7).ok().filter(|&given| given > 0.0).map_or(first_frequency, |given| 1e6 * given);
            let resistance = if quality == 0.0 { DEFAULT_Q } else { quality } * TAU * frequency * inductance;
            Impedance::Lumped(Rlc::ideal([resistance, inductance, capacitance], Topology::Parallel))
        }
        (_, 7) => Impedance::Insulation(Coat {
            permittivity: positive(4, "permittivity")?,
            conductivity: 0.0,
            radius: positive(5, "radius")?,
            is_4nec2: true,
        }),
        _ => return Err(unknown_kind(card, "from -1 to 7")),
    };
    Ok(Some(SegmentLoad::along(wires.segments(card)?, impedance)))
}

/// Reads a `TL` or `NT` card. None for the card that removes all networks.
pub fn network(card: &Card, wires: &TaggedWires) -> Result<Option<SegmentNetwork>> {
    if card.text(1).starts_with('-') && card.integer(1)? == -1 && card.integer(3)? <= 0 {
        return Ok(None);
    }
    let (segments, last) = ([wires.segment(card, 0)?, wires.segment(card, 2)?], [complex(card, 6)?, complex(card, 8)?]);
    if card.name == "NT" {
        return Ok(Some(SegmentNetwork::between(
            segments,
            TwoPort::Admittances([complex(card, 4)?, last[0], last[1]]),
        )));
    }
    let ([impedance, length], [from, to]) =
        (card.reals(4)?, segments.map(|index| wires.wires.segments[index].centre()));
    let length = if length > 0.0 { length } else { distance(from, to) };
    if impedance == 0.0 || length == 0.0 {
        return Err(
            Error::input("this line has no impedance or no length").help("give them in the fifth and sixth fields")
        );
    }
    Ok(Some(SegmentNetwork::between(
        segments,
        TwoPort::Line { impedance, length, loss: LineLoss::default(), shunts: last },
    )))
}
