//! Reads EZNEC's `.ez` files. EZNEC is built on NEC-2, so a model becomes the deck that it would export.

mod circuit;
mod records;

pub use records::is_eznec;

use super::deck::{Case, Deck, FrequencySteps, shapes};
use super::listed;
use crate::antenna::structure::{Segment, SegmentLoad, WireName, Wires, check_limit};
use crate::message::{Error, Place, Result, Warning, WarningKind};
use crate::physics::circuit::{Coat, Impedance, LineLoss};
use crate::physics::ground::{GroundModel, RadialScreen, SecondMedium, Terrain};
use crate::physics::{EPSILON_0, Ground};
use crate::text::number::significant;
use records::{File, damaged};
use std::f64::consts::TAU;
use std::ops::Range;
use std::path::Path;

/// The kinds of block that are read.
const INSULATION: usize = 12;
const LINE_LOSSES: usize = 14;
const PLANE_WAVE: usize = 31;
/// The length in m to which EZNEC refers a line's loss.
const HUNDRED_FEET: f64 = 30.48;

pub fn read(bytes: &[u8], path: &Path) -> Result<Deck> {
    let file = File::new(bytes)?;
    check_features(&file)?;
    let steps = FrequencySteps::single(file.header.real(5)?).ok_or_else(|| damaged("its frequency is not above 0"))?;
    let (wires, ranges) = wires(&file, path)?;
    let losses = line_losses(&file)?;
    let mut structure = circuit::read(&file, wires, &ranges, steps.at(0), &losses)?;
    structure.loads =
        [&structure.loads[..], &wire_loads(&file, &structure.wires, &ranges, steps.at(0))?].concat().into();
    let case = Case { structure, terrain: terrain(&file)?, patches: None, steps };
    let comments = Vec::from_iter(Some(file.header.text::<30>(18)).filter(|title| !title.is_empty()));
    let warnings = Vec::from_iter(loss_warning(&losses).map(|warning| warning.at(Place::file(path))));
    Ok(Deck { cases: vec![case], comments, warnings, ..Deck::default() })
}

/// The loss of a metre of each line. The block lists all the losses in dB/100 ft, and then their frequencies in MHz.
fn line_losses(file: &File<'_>) -> Result<Vec<LineLoss>> {
    let block = file.block(LINE_LOSSES)?;
    let count = block.count(8)?;
    let loss = |line: usize| match block.real(4 + 4 * line)? {
        ..0.0 => Err(damaged("a line's loss is negative")),
        0.0 => Ok(LineLoss::default()),
        loss => {
            let frequency = Some(1e6 * block.real(4 + 4 * (count + line))?).filter(|&frequency| frequency > 0.0);
            Ok(LineLoss { decibels: loss / HUNDRED_FEET, frequency })
        }
    };
    (0..count.min(file.header.short(120))).map(loss).collect()
}

/// The units of a loss are known only from another's description of the format, so the user is told how it was read.
fn loss_warning(losses: &[LineLoss]) -> Option<Warning> {
    let (number, loss) = (1..).zip(losses).find(|(_, loss)| loss.decibels > 0.0)?;
    let at = loss.frequency.map_or("every frequency".into(), |frequency| listed(&[frequency]));
    let size = significant(loss.decibels * HUNDRED_FEET, 6);
    let cause = format!("the loss of transmission line {number} is read as {size} dB/100 ft at {at}");
    Some(
        Warning::new(WarningKind::Input, cause)
            .help("EZNEC's format is not published, so check that against the model"),
    )
}

/// Refuses what is not modelled.
fn check_features(file: &File<'_>) -> Result<()> {
    let features = [
        (file.header.short(152) > 0, "a transformer"),
        (file.header.short(154) > 0, "a network of Y parameters"),
        (file.header.short(156) > 0, "an L network"),
        (file.block(PLANE_WAVE)?.long(0) > 0, "a plane wave"),
    ];
    let Some((_, feature)) = features.into_iter().find(|(is_used, _)| *is_used) else { return Ok(()) };
    Err(Error::input(format!("this EZNEC model has {feature}, which is not read from an .ez file"))
        .help("in EZNEC, save the model as a NEC-2 deck, which holds it for the model's frequency"))
}

/// The wires, and the range of each one's segments.
fn wires(file: &File<'_>, path: &Path) -> Result<(Wires, Vec<Range<usize>>)> {
    let count = if file.header.long(128) > 0 { file.header.long(128) } else { file.header.short(48) };
    check_limit(file.records(count, "wires")?.map(|(_, record)| record.short(46) as f64).sum())?;
    let (mut wires, mut ranges) = (Wires::default(), Vec::new());
    for (number, record) in file.records(count, "wires")? {
        let (ends, radius) = ([record.reals(16)?, record.reals(28)?], 0.5 * record.real(40)?);
        let segments = shapes::line(ends, record.short(46), radius).into_iter();
        let first = wires.segments.len();
        wires.segments.extend(segments.map(|(ends, radius)| Segment { ends, radius, wire: number - 1 }));
        let none = (first == wires.segments.len()).then_some(("has no segments", "give it some in EZNEC"));
        if let Some((fault, remedy)) = none.or_else(|| wires.segments[first..].iter().find_map(Segment::fault)) {
            return Err(Error::input(format!("wire {number} {fault}")).help(remedy));
        }
        wires.names.push(WireName { place: Place::file(path), label: format!("wire {number}") });
        ranges.push(first..wires.segments.len());
    }
    if ranges.is_empty() { Err(damaged("it has no wires")) } else { Ok((wires, ranges)) }
}

/// The metal of all wires, and the insulation of each. A loss tangent is taken at the `frequency` in Hz.
fn wire_loads(file: &File<'_>, wires: &Wires, ranges: &[Range<usize>], frequency: f64) -> Result<Vec<SegmentLoad>> {
    let (mut loads, [resistivity, permeability]) = (Vec::new(), file.header.reals(98)?);
    if resistivity > 0.0 {
        let permeability = if permeability > 0.0 { permeability } else { 1.0 };
        let impedance = Impedance::Metal { conductivity: resistivity.recip(), permeability };
        loads.push(SegmentLoad::along(ranges.to_vec(), impedance));
    }
    let coats = file.block(INSULATION)?;
    for (index, range) in ranges.iter().enumerate().take(coats.count(12)?) {
        let [permittivity, thickness, loss_tangent] = coats.reals(4 + 12 * index)?;
        if thickness > 0.0 && permittivity > 0.0 {
            let conductivity = TAU * frequency * EPSILON_0 * permittivity * loss_tangent.abs();
            let radius = wires.segments[range.start].radius + thickness;
            let impedance = Impedance::Insulation(Coat { permittivity, conductivity, radius, is_4nec2: false });
            loads.push(SegmentLoad::along(vec![range.clone()], impedance));
        }
    }
    Ok(loads)
}

fn terrain(file: &File<'_>) -> Result<Terrain> {
    let header = file.header;
    match header.letter(54) {
        b'F' => return Ok(Terrain::default()),
        b'P' => return Ok(Ground::Perfect.into()),
        b'R' => {}
        _ => return Err(damaged("its ground is of no known kind")),
    }
    let media: Vec<[f64; 4]> =
        file.records(header.short(2).max(1), "media")?.map(|(_, record)| record.reals(0)).collect::<Result<_>>()?;
    let soil = |[conductivity, permittivity, ..]: [f64; 4]| Ground::real(permittivity, conductivity);
    let second_medium = match media[1..] {
        [] => None,
        [second @ [_, _, distance, height]] => {
            Some(SecondMedium { ground: soil(second), distance, is_circular: header.letter(4) != b'X', depth: -height })
        }
        _ => {
            return Err(Error::input("this EZNEC model has more than two ground media, which are not modelled")
                .help("keep the first two"));
        }
    };
    // The radials reach to the edge of the first medium.
    let edge = second_medium.filter(|second| second.is_circular).map(|second| second.distance);
    let screen = match (header.short(55), edge) {
        (0, _) => None,
        (radials, Some(length)) => Some(RadialScreen::new(radials, length, 0.5 * header.real(57)?).checked()?),
        _ => {
            return Err(Error::input("this EZNEC model has radials, but no circular boundary to give their length")
                .help("give it a second medium with a radial boundary, or no radials"));
        }
    };
    let model = if matches!(header.letter(123), b'H' | b'F') { GroundModel::Exact } else { GroundModel::Mininec };
    Ok(Terrain { ground: soil(media[0]), model, screen, second_medium })
}
