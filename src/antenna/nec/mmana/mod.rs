//! Reads the `.maa` files of MMANA and MMANA-GAL. Those programs divide wires themselves, so a model becomes conductors.
//!
//! After a title come the frequency, the wires, the sources, the loads, the segmentation, the ground, and perhaps the
//! tapers and a comment. A list starts with its count.

mod rows;
mod wires;

use super::placement::moved;
use crate::antenna::motion::Motion;
use crate::antenna::structure::check_limit;
use crate::antenna::{Conductor, Load, Port, Source};
use crate::limits;
use crate::message::{Locate, Place, Result, Warning, WarningKind};
use crate::physics::circuit::{Impedance, LAPLACE_TERMS, Rlc, Topology};
use crate::physics::ground::{GroundModel, Terrain};
use crate::physics::vector::unit_phasor;
use crate::physics::{Ground, Medium, SPEED_OF_LIGHT};
use num_complex::Complex64;
use rows::Row;
use std::path::Path;
use wires::{Gap, Segmentation, Wire};

/// The conductivity in S/m and the relative permeability of each of MMANA's materials after the lossless one: copper,
/// aluminium and iron, each as wire and as pipe. The file has only the number.
const METALS: [[f64; 2]; 6] = [[5.8e7, 1.0], [5.8e7, 1.0], [3.5e7, 1.0], [2.5e7, 1.0], [1e7, 150.0], [1e7, 150.0]];
/// The most sources, loads and tapers in a model, each.
const MOST_ITEMS: usize = 1000;
/// The most fields in the row of a taper.
const MOST_TAPER_FIELDS: usize = 66;

/// A model that is made of conductors.
#[derive(Clone, Debug, Default)]
pub struct ConductorModel {
    /// The conductors, ports and loads, each with its line.
    pub parts: Vec<(Source, Place)>,
    /// In Hz.
    pub frequency: f64,
    pub terrain: Terrain,
    pub warnings: Vec<Warning>,
    pub comments: Vec<String>,
}

/// Whether `bytes` start as a `.maa` file does: a title, an asterisk, a number and a heading.
pub fn is_mmana(bytes: &[u8]) -> bool {
    let start = String::from_utf8_lossy(&bytes[..bytes.len().min(1024)]);
    let lines = Vec::from_iter(start.lines().map(str::trim).take(4));
    matches!(lines[..], [_, "*", number, heading] if number.parse::<f64>().is_ok() && heading.starts_with('*'))
}

pub fn read(text: &str, path: &Path) -> Result<ConductorModel> {
    let (comments, mut rows) = rows::split(text, path);
    let first = rows.next("the frequency in MHz", [1, 1])?;
    let frequency = 1e6 * first.real(0)?;
    Medium::vacuum(frequency).at(&first.place)?;
    let stack = rows.next("the number of wires", [1, 8])?;
    let wires = rows.counted(&stack, limits::SOLVED_SEGMENTS, "a wire", [8, 8])?;
    let counter = rows.next("the number of sources", [1, 2])?;
    let sources = rows.counted(&counter, MOST_ITEMS, "a source", [2, 3])?;
    if sources.is_empty() {
        return Err(counter.refusal("this MMANA model has no source", "add one, such as w1c, 0, 1"));
    }
    let counter = rows.next("the number of loads", [1, 2])?;
    let mut loads = rows.counted(&counter, MOST_ITEMS, "a load", [3, 2 + 2 * LAPLACE_TERMS])?;
    let segmentation = segmentation(&rows.next("the segmentation", [2, 4])?, frequency)?;
    let ground = rows.next("the ground, the height and the material", [3, 8])?;
    let taper_count = (!rows.is_empty()).then(|| rows.next("the number of tapers", [1, 1])).transpose()?;
    let tapers = taper_count
        .map_or(Ok(Vec::new()), |count| rows.counted(&count, MOST_ITEMS, "a taper", [4, MOST_TAPER_FIELDS]))?;

    let mut model = ConductorModel { frequency, comments, ..ConductorModel::default() };
    if !loads.is_empty() && counter.real_or(1, 1.0)? == 0.0 {
        model.warn(
            WarningKind::Note,
            &counter,
            "the loads are switched off, so they are left out",
            "1 after their count switches them on",
        );
        loads.clear();
    }
    let wires: Vec<Wire> = wires.iter().map(|row| Wire::read(row, &tapers)).collect::<Result<_>>()?;
    let metal = model.metal(&ground)?;
    let conductivity = metal.map(|[conductivity, _]| conductivity);
    let permeability = metal.map(|[_, permeability]| permeability).filter(|&value| value != 1.0);
    for (wire, number) in wires.iter().zip(1..) {
        let whole = |tube| {
            let label = Some(format!("wire {number}"));
            Conductor { conductivity, permeability, label, joins_only_at_points: true, ..tube }.into()
        };
        model.parts.extend(wire.conductors().map(|tube| (whole(tube), wire.place.clone())));
    }
    for row in &sources {
        let (Gap { position, width, .. }, phase) = (model.gap(row, &wires, segmentation)?, row.real(1)?);
        let port = Port::at(position).gap(width).voltage(row.real_or(2, 1.0)? * unit_phasor(phase));
        model.parts.push((port.into(), row.place.clone()));
    }
    for row in &loads {
        let Gap { position, width, .. } = model.gap(row, &wires, segmentation)?;
        let load = Load { given: Some(impedance(row)?), ..Load::at(position).gap(width) };
        model.parts.push((load.into(), row.place.clone()));
    }
    let height = model.set_ground(&ground)?;
    model.stack(&stack, height)?;
    Ok(model)
}

fn segmentation(row: &Row<'_>, frequency: f64) -> Result<Segmentation> {
    let [finest, coarsest, growth] = [row.real(0)?, row.real(1)?, row.real_or(2, 2.0)?];
    if ![finest, coarsest].iter().all(|divisor| (1.0..1e7).contains(divisor)) {
        return Err(row.refusal("DM1 and DM2 divide the wavelength, so they must be at least 1", "800, 80 is usual"));
    }
    let wavelength = SPEED_OF_LIGHT / frequency;
    let (shortest, longest) = (wavelength / finest.max(coarsest), wavelength / coarsest);
    Ok(Segmentation { shortest, longest, growth: growth.max(1.0), at_ends: row.count(3)?.max(1) })
}

/// A load's kind is 0 for L in µH, C in pF and Q; 1 for R and X; or 2 for a Laplace ratio. A coil with a capacitor is a
/// trap.
fn impedance(row: &Row<'_>) -> Result<Impedance> {
    match row.count(1)? {
        0 => {
            let (values, q) = ([0.0, row.real(2)? / 1e6, row.real(3)? / 1e12], row.real(4)?);
            let topology = if values[1] != 0.0 && values[2] != 0.0 { Topology::Parallel } else { Topology::Series };
            Ok(Impedance::Lumped(Rlc { q: Some(q).filter(|&q| q > 0.0), ..Rlc::ideal(values, topology) }))
        }
        1 => Ok(Impedance::Fixed(Complex64::new(row.real(2)?, row.real(3)?))),
        2 => {
            // The numerator's and the denominator's coefficients alternate.
            let mut polynomials = [[0.0; LAPLACE_TERMS]; 2];
            for index in 0..row.len() - 2 {
                polynomials[index % 2][index / 2] = row.real(2 + index)?;
            }
            match polynomials[1] == [0.0; LAPLACE_TERMS] {
                true => Err(row.refusal("this Laplace load's denominator is 0", "give A0, B0, A1, B1 and so on")),
                false => Ok(Impedance::Laplace(polynomials)),
            }
        }
        _ => Err(row.refusal("there is no such kind of load", "its second field is 0 for LC, 1 for R+jX or 2 for S")),
    }
}

impl ConductorModel {
    /// Adds a warning about a `row`, unless there is one with the same `cause`.
    fn warn(&mut self, kind: WarningKind, row: &Row<'_>, cause: &str, remedy: &str) {
        match self.warnings.iter_mut().find(|warning| warning.message() == cause) {
            Some(earlier) => earlier.repeats += 1,
            None => self.warnings.push(Warning::new(kind, cause).help(remedy).at(row.place.clone())),
        }
    }

    fn gap(&mut self, row: &Row<'_>, wires: &[Wire], segmentation: Segmentation) -> Result<Gap> {
        let gap = wires::gap(row, wires, segmentation)?;
        if gap.is_counted {
            let cause = "this place is counted in MMANA's segments, whose lengths are only estimated here";
            self.warn(WarningKind::Input, row, cause, "to be exact, split the wire there and name its end");
        }
        Ok(gap)
    }

    fn metal(&mut self, ground: &Row<'_>) -> Result<Option<[f64; 2]>> {
        let Some(index) = ground.count(2)?.checked_sub(1) else { return Ok(None) };
        if index >= METALS.len() {
            let cause = "the file does not hold the constants of its author's own material, so the wires are lossless";
            self.warn(WarningKind::Input, ground, cause, "convert the model to a scene, and give each `conductivity`");
        }
        Ok(METALS.get(index).copied())
    }

    /// Returns the height in m that is added to the wires.
    fn set_ground(&mut self, row: &Row<'_>) -> Result<f64> {
        self.terrain = match row.count(0)? {
            0 => return Ok(0.0),
            1 => Ground::Perfect.into(),
            2 => {
                let cause = "MMANA keeps its soil outside the file, so average ground is taken: 13 and 5 mS/m";
                let note = Warning::new(WarningKind::Note, cause).help("`ground` gives another");
                self.warnings.push(note.at(row.place.clone().with_key("ground".into())));
                Terrain { model: GroundModel::Mininec, ..Ground::AVERAGE.into() }
            }
            _ => return Err(row.refusal("there is no such ground", "its first field is 0 for none, 1 or 2 for real")),
        };
        row.real(1)
    }

    /// Raises the model to a `height`, and repeats it if the `row` with the count of wires goes on to describe a stack:
    /// the number of copies along y and along z, and their spacings. The stack is centred on the model.
    fn stack(&mut self, row: &Row<'_>, height: f64) -> Result<()> {
        let (counts, spacings) = ([row.count(1)?.max(1), row.count(2)?.max(1)], [row.real(3)?, row.real(4)?]);
        check_limit(self.parts.len() as f64 * counts[0] as f64 * counts[1] as f64).at(&row.place)?;
        if counts[1] > 1 && row.real(5)? != 0.0 {
            let cause = "this stack is centred on the model's height, though its last field asks for another position";
            self.warn(WarningKind::Input, row, cause, "over a ground, change the height to suit");
        }
        let offset = |axis: usize, index: usize| (index as f64 - 0.5 * (counts[axis] - 1) as f64) * spacings[axis];
        let offsets = (0..counts[0] * counts[1])
            .map(|copy| [0.0, offset(0, copy % counts[0]), height + offset(1, copy / counts[0])]);
        let copy = |motion| self.parts.iter().map(move |(source, place)| (moved(source, &motion), place.clone()));
        self.parts = offsets.map(|offset| Motion::new([0.0; 3], offset)).flat_map(copy).collect();
        Ok(())
    }
}
