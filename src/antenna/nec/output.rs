//! Parses NEC-2's printed output, in nec2c's layout or the Fortran one.

use crate::message::{Error, Place, Result};
use crate::physics::Ground;
use crate::physics::circuit::PortState;
use crate::physics::ground::{RadialScreen, SecondMedium, Terrain};
use crate::physics::vector::{Real3, direction};
use crate::text::{line_place, number};
use num_complex::Complex64;
use std::iter::{Peekable, Zip};
use std::ops::RangeFrom;
use std::path::Path;
use std::str::Lines;

/// The speed of light that NEC-2 uses, in m/s.
const SPEED_OF_LIGHT: f64 = 299.8e6;

/// One row of the segmentation data. Lengths are in m.
#[derive(Clone, Debug)]
pub struct PrintedSegment {
    pub centre: Real3,
    pub length: f64,
    pub direction: Real3,
    pub radius: f64,
    /// NEC's connection number for each end: 0 for a free end, the segment's own number for the ground, or else another
    /// segment's number, which is negative if the two point against each other. Numbers count from 1, and a surface
    /// patch has a larger one than any segment.
    pub connections: [i64; 2],
    pub tag: i64,
}

/// The geometry that an output lists.
#[derive(Debug, Default)]
pub struct PrintedStructure {
    pub segments: Vec<PrintedSegment>,
    /// The line of its heading.
    pub line: usize,
    /// The line that lists its surface patches, if it has any.
    pub patches: Option<usize>,
    /// The last printed digit of its coordinates, in m.
    pub resolution: f64,
    /// The shortest wavelength, in m, of the tables of currents so far. Those repeat the coordinates in wavelengths, so
    /// a shorter one gives more digits.
    finest_wavelength: f64,
}

/// The currents for one frequency and one excitation.
#[derive(Clone, Debug)]
pub struct PrintedSolution {
    /// An index into [`Output::structures`].
    pub structure: usize,
    /// In Hz.
    pub frequency: f64,
    pub terrain: Terrain,
    /// The current in A at the centre of each segment.
    pub currents: Vec<Complex64>,
    /// The ports. Empty unless all of them could be read.
    pub ports: Vec<PortState>,
    /// The segment of each port, from 0.
    pub port_segments: Vec<usize>,
    /// The segments at whose start an `EX 5` source makes the current's slope jump, with the current there.
    pub slope_jumps: Vec<(usize, Complex64)>,
    /// The power dissipated in its loads and networks, in W.
    pub lost: f64,
    /// Whether a plane wave or an outside current excites it.
    pub is_scatterer: bool,
}

impl PrintedSolution {
    /// The segment of the first port.
    pub fn feed(&self) -> Option<usize> {
        self.port_segments.first().copied()
    }
}

#[derive(Debug, Default)]
pub struct Output {
    pub structures: Vec<PrintedStructure>,
    /// The solutions. There is at least one, and no two in a row are the same.
    pub cases: Vec<PrintedSolution>,
}

/// The error for a model that has surface patches and no wires.
pub fn only_patches() -> Error {
    Error::input("the NEC model has no wires, and the field of surface patches cannot be computed here")
        .help("model the surface as a grid of wires")
}

/// A heading's words, without the dashes round them.
fn heading(line: &str) -> Option<&str> {
    let line = line.trim_ascii();
    (line.starts_with('-') && line.ends_with('-')).then(|| line.trim_matches(['-', ' ', '\t']))
}

fn is_row(line: &str) -> bool {
    line.trim_ascii_start().starts_with(|c: char| c.is_ascii_digit())
}

/// Reads a row that should have `width` numbers. Fortran fills a column with asterisks where its number does not fit, as
/// for a remote wire's coordinates. Each such column is NaN.
fn numbers_in(row: &str, width: usize, numbers: &mut Vec<f64>) -> Option<()> {
    let Some((first, last)) = row.find('*').zip(row.rfind('*')) else { return number::printed(row, numbers) };
    let mut after = Vec::new();
    number::printed(&row[..first], numbers).and(number::printed(&row[last + 1..], &mut after))?;
    numbers.resize(width.checked_sub(after.len()).filter(|&known| known > numbers.len())?, f64::NAN);
    numbers.extend(after);
    Some(())
}

fn is_end(line: &str) -> bool {
    let line = line.trim_start_matches([' ', '*']);
    line.trim_start_matches("TOTAL ").starts_with("RUN TIME")
        || (line.starts_with("DATA CARD") && line.split_ascii_whitespace().any(|word| word == "EN" || word == "NX"))
}

impl Output {
    /// Whether `text` has a line that is just the heading that every output has.
    pub fn is_output(text: &str) -> bool {
        text.contains("STRUCTURE SPECIFICATION")
            && text.lines().any(|line| heading(line) == Some("STRUCTURE SPECIFICATION"))
    }

    pub fn parse(text: &str, path: &Path) -> Result<Self> {
        let lines = (1..).zip(text.lines());
        let mut reader = OutputReader {
            lines: lines.peekable(),
            path,
            output: Self::default(),
            pending: PendingSolution::default(),
        };
        if !text.contains("STRUCTURE SPECIFICATION") && !text.contains("NUMERICAL ELECTROMAGNETICS") {
            return Err(Error::input("this is neither the output of NEC-2 nor a deck of its cards")
                .help("give a deck, which starts with CM, CE or GW, or the whole output that a NEC-2 program wrote")
                .at(Place::file(path)));
        }
        let mut last_lines = text.lines().rev().filter(|line| !line.trim().is_empty()).take(3);
        if !last_lines.any(is_end) {
            return Err(Error::input("the NEC output is truncated: it stops before its EN card")
                .help("run NEC-2 again, and check that it ends without an error")
                .at(line_place(
                    path,
                    text.trim_end().lines().count(),
                    text.trim_end().lines().next_back().unwrap_or(""),
                )));
        }
        reader.read()?;
        if reader.output.cases.is_empty() {
            return Err(Error::input("the NEC output lists no currents")
                .help("give the deck an EX card and an XQ or RP card, take out any PT card, and run it again")
                .at(Place::file(path)));
        }
        Ok(reader.output)
    }
}

/// The parts of a NEC output's next solution that have been read so far. The table of currents comes last.
#[derive(Default)]
struct PendingSolution {
    frequency: Option<f64>,
    terrain: Option<Terrain>,
    ports: Vec<PortState>,
    port_segments: Vec<usize>,
    slope_jumps: Vec<(usize, Complex64)>,
    is_scatterer: bool,
    /// How many `EX 5` cards are in the latest group of sources.
    slope_jump_cards: usize,
    /// Whether the previous card was a source.
    follows_source: bool,
}

struct OutputReader<'a> {
    lines: Peekable<Zip<RangeFrom<usize>, Lines<'a>>>,
    path: &'a Path,
    output: Output,
    pending: PendingSolution,
}

impl<'a> OutputReader<'a> {
    fn read(&mut self) -> Result<()> {
        while let Some((line, text)) = self.lines.next() {
            match heading(text) {
                // Comments are skipped whole, since they may contain text that looks like a heading.
                Some("COMMENTS") => {
                    while self.lines.next().is_some_and(|(_, text)| heading(text) != Some("STRUCTURE SPECIFICATION")) {}
                }
                Some("SEGMENTATION DATA") => self.segments(line)?,
                Some("SURFACE PATCH DATA") => match self.output.structures.last_mut() {
                    Some(structure) => structure.patches = Some(line),
                    None => return Err(only_patches().at(Place::line(self.path, line))),
                },
                Some("FREQUENCY") => self.frequency(line)?,
                Some("ANTENNA ENVIRONMENT") => self.environment(line)?,
                Some(cliff @ ("LINEAR CLIFF" | "CIRCULAR CLIFF")) => self.cliff(cliff, line)?,
                None if ["LINEAR CLIFF", "CIRCULAR CLIFF"].contains(&text.trim_ascii()) => self.cliff(text, line)?,
                Some("EXCITATION") => {
                    (self.pending.ports, self.pending.port_segments) = Default::default();
                    self.pending.is_scatterer = true;
                }
                Some("ANTENNA INPUT PARAMETERS") => self.input_parameters(),
                Some("POWER BUDGET") => self.losses(),
                Some("CURRENTS AND LOCATION") => self.currents(line)?,
                _ => self.echo(text),
            }
        }
        Ok(())
    }

    /// Counts the `EX 5` cards in the echo of the deck, which alone tells nec2c's two kinds of voltage source apart.
    fn echo(&mut self, text: &str) {
        let Some((_, card)) = text.split_once("DATA CARD") else { return };
        let mut fields = card.split_ascii_whitespace().skip_while(|&word| word != "EX");
        let (kind, pending) = (fields.nth(1), &mut self.pending);
        if kind.is_some() {
            let earlier = if pending.follows_source { pending.slope_jump_cards } else { 0 };
            pending.slope_jump_cards = earlier + usize::from(kind == Some("5"));
        }
        pending.follows_source = kind.is_some();
    }

    fn fault(&self, line: usize, cause: &str) -> Error {
        damaged(cause).at(Place::line(self.path, line))
    }

    /// The next line that is not blank, trimmed.
    fn next_words(&mut self) -> &'a str {
        self.lines.find(|(_, text)| !text.trim_ascii().is_empty()).map_or("", |(_, text)| text.trim_ascii())
    }

    /// Hands each row of the table that comes next to `take`, with its text. A row has `width` numbers.
    fn rows(&mut self, width: usize, mut take: impl FnMut(&[f64], &str) -> Result<()>) -> Result<()> {
        while self.lines.next_if(|(_, text)| !is_row(text) && heading(text).is_none() && !is_end(text)).is_some() {}
        let mut numbers = Vec::new();
        while let Some((line, text)) = self.lines.next_if(|(_, text)| is_row(text) || text.trim_ascii().is_empty()) {
            let taken = match numbers_in(text, width, &mut numbers) {
                Some(()) if numbers.is_empty() => Ok(()),
                Some(()) if numbers.len() == width => take(&numbers, text),
                _ if text.to_lowercase().contains("nan") => {
                    Err(Error::input("NEC-2 found no solution, and printed NaN")
                        .help("look for wires that overlap or have no length, and run it again"))
                }
                _ => Err(damaged(&format!("this row should be {width} numbers"))),
            };
            taken.map_err(|error| error.at(line_place(self.path, line, text)))?;
        }
        Ok(())
    }

    fn segments(&mut self, line: usize) -> Result<()> {
        let mut structure = PrintedStructure { line, finest_wavelength: f64::INFINITY, ..PrintedStructure::default() };
        self.rows(12, |row, text| {
            let &[number, x, y, z, length, elevation, azimuth, radius, before, _, after, tag] = row else {
                return Ok(());
            };
            if row.iter().any(|value| value.is_nan()) {
                return Err(Error::input("a number of this segment was too large for NEC-2 to print")
                    .help("give the deck itself, or move the segment's wire nearer to the origin"));
            }
            if number != (structure.segments.len() + 1) as f64 || length < 0.0 || radius < 0.0 {
                return Err(damaged(&format!("this row should be segment {}", structure.segments.len() + 1)));
            }
            let decimals = text.split('.').nth(1).map_or(0, |rest| rest.bytes().take_while(u8::is_ascii_digit).count());
            structure.resolution = 0.1_f64.powi(decimals as i32);
            let (direction, connections) = (direction(90.0 - elevation, azimuth), [before as i64, after as i64]);
            structure.segments.push(PrintedSegment {
                centre: [x, y, z],
                length,
                direction,
                radius,
                connections,
                tag: tag as i64,
            });
            Ok(())
        })?;
        self.pending = PendingSolution::default();
        self.output.structures.push(structure);
        Ok(())
    }

    fn frequency(&mut self, line: usize) -> Result<()> {
        let value = self
            .next_words()
            .strip_prefix("FREQUENCY")
            .and_then(|rest| number::plain(rest.trim_start_matches([' ', ':', '=']).split_ascii_whitespace().next()?));
        let megahertz = value.filter(|value| (1e-12..1e12).contains(value));
        self.pending.frequency =
            Some(1e6 * megahertz.ok_or_else(|| self.fault(line, "no frequency follows this heading"))?);
        Ok(())
    }

    /// The number after a `label` in one of the next few lines.
    fn labelled(&mut self, label: &str) -> Option<f64> {
        let (_, rest) = self.lines.by_ref().take(12).find_map(|(_, text)| text.split_once(label))?;
        number::plain(rest.split_once([':', '='])?.1.split_ascii_whitespace().next()?)
    }

    /// The constants of a real ground, from the next few lines.
    fn real_ground(&mut self, line: usize) -> Result<Ground> {
        let constants = self.labelled("DIELECTRIC CONST").zip(self.labelled("CONDUCTIVITY"));
        let (permittivity, conductivity) =
            constants.ok_or_else(|| self.fault(line, "this ground lacks its constants"))?;
        Ok(Ground::real(permittivity, conductivity))
    }

    fn environment(&mut self, line: usize) -> Result<()> {
        self.pending.terrain = Some(match self.next_words() {
            "FREE SPACE" => Ground::None.into(),
            "PERFECT GROUND" => Ground::Perfect.into(),
            kind if kind.starts_with("FINITE GROUND") => self.real_ground(line)?.into(),
            kind if kind.starts_with("RADIAL WIRE") => {
                let radials = self.next_words().split_ascii_whitespace().next().and_then(|count| count.parse().ok());
                let sizes = radials.zip(self.labelled("WIRE LENGTH").zip(self.labelled("WIRE RADIUS")));
                let (radials, (length, radius)) =
                    sizes.ok_or_else(|| self.fault(line, "this screen lacks its sizes"))?;
                Terrain { screen: Some(RadialScreen::new(radials, length, radius)), ..self.real_ground(line)?.into() }
            }
            _ => return Err(self.fault(line, "no known kind of ground follows this heading")),
        });
        Ok(())
    }

    /// Reads the second medium of a pattern, which follows the currents that it belongs to.
    fn cliff(&mut self, kind: &str, line: usize) -> Result<()> {
        let edge = self.labelled("EDGE DISTANCE").zip(self.labelled("HEIGHT"));
        let (distance, depth) = edge.ok_or_else(|| self.fault(line, "this cliff lacks its sizes"))?;
        let second =
            SecondMedium { ground: self.real_ground(line)?, distance, is_circular: kind.contains("CIRC"), depth };
        if let Some(case) = self.output.cases.last_mut() {
            case.terrain = Terrain { second_medium: Some(second), ..case.terrain }.simplified();
        }
        Ok(())
    }

    /// Reads the table of the ports' voltages and currents.
    fn input_parameters(&mut self) {
        let mut rows = Vec::new();
        while self.lines.next_if(|(_, text)| !is_row(text) && heading(text).is_none()).is_some() {}
        let mut numbers = Vec::new();
        // `EX 5` sources come last, perhaps marked with a star. If a row cannot be read, the ports are left out, but
        // the output is not refused.
        while let Some((_, text)) = self.lines.next_if(|(_, text)| is_row(text) || text.trim_ascii().is_empty()) {
            let is_read = number::printed(&text.replace('*', " "), &mut numbers).is_some() && numbers.len() == 11;
            let complex = |at: usize| Complex64::new(numbers[at], numbers[at + 1]);
            let row = || Some(((numbers[1] as usize).checked_sub(1)?, PortState::new(complex(2), complex(4))));
            rows.extend(is_row(text).then(|| is_read.then(row).flatten()));
        }
        let (rows, pending): (Vec<_>, _) = (Option::from_iter(rows).unwrap_or_default(), &mut self.pending);
        pending.slope_jumps =
            rows.iter().rev().take(pending.slope_jump_cards).map(|(at, port)| (*at, port.current)).collect();
        pending.is_scatterer = false;
        (pending.port_segments, pending.ports) = rows.into_iter().unzip();
    }

    /// Reads the structure and network losses from the power budget, which follows its table of currents.
    fn losses(&mut self) {
        let mut lost = 0.0;
        while let Some((_, text)) = self.lines.next_if(|(_, text)| text.contains('=') || text.trim_ascii().is_empty()) {
            let watts = text.split_once('=').filter(|(name, _)| name.contains("LOSS"));
            lost += watts.and_then(|(_, rest)| number::plain(rest.split_ascii_whitespace().next()?)).unwrap_or(0.0);
        }
        self.output.cases.last_mut().into_iter().for_each(|case| case.lost = lost);
    }

    fn currents(&mut self, line: usize) -> Result<()> {
        let PendingSolution { frequency: Some(frequency), terrain: Some(terrain), is_scatterer, .. } = self.pending
        else {
            return Err(self.fault(line, "these currents come before their frequency or their ground"));
        };
        let mut structure =
            self.output.structures.pop().ok_or_else(|| self.fault(line, "these currents come before any segments"))?;
        let wavelength = SPEED_OF_LIGHT / frequency;
        let mut currents = Vec::with_capacity(structure.segments.len());
        self.rows(10, |row, _| {
            let &[number, _, x, y, z, length, re, im, magnitude, _] = row else { return Ok(()) };
            if number != (currents.len() + 1) as f64 {
                return Err(not_all_currents(format!("the current of segment {} is missing", currents.len() + 1)));
            }
            let mismatch = (re.hypot(im) - magnitude).abs();
            if mismatch.is_nan() || mismatch > 1e-3 * magnitude {
                return Err(damaged("this current's parts do not give its magnitude"));
            }
            structure.refine(currents.len(), [x, y, z, length], wavelength)?;
            currents.push(Complex64::new(re, im));
            Ok(())
        })?;
        if currents.len() < structure.segments.len() || currents.is_empty() {
            let cause = format!(
                "this table has the currents of {} of the {} segments",
                currents.len(),
                structure.segments.len()
            );
            return Err(not_all_currents(cause).at(Place::line(self.path, line)));
        }
        structure.finest_wavelength = structure.finest_wavelength.min(wavelength);
        let Output { structures, cases } = &mut self.output;
        let (ports, port_segments) = (self.pending.ports.clone(), self.pending.port_segments.clone());
        let mut slope_jumps = self.pending.slope_jumps.clone();
        slope_jumps.retain(|&(segment, _)| !is_scatterer && segment < currents.len());
        let solution = PrintedSolution {
            structure: structures.len(),
            frequency,
            terrain,
            currents,
            ports,
            port_segments,
            slope_jumps,
            lost: 0.0,
            is_scatterer,
        };
        structures.push(structure);
        let is_same = |last: &PrintedSolution| {
            (last.structure, last.frequency, &last.currents) == (solution.structure, frequency, &solution.currents)
        };
        if !cases.last().is_some_and(is_same) {
            cases.push(solution);
        }
        Ok(())
    }
}

impl PrintedStructure {
    /// Checks a segment against its centre and length as `printed` in wavelengths, and takes those values where they
    /// have more digits.
    fn refine(&mut self, index: usize, printed: [f64; 4], wavelength: f64) -> Result<()> {
        let Some(PrintedSegment { centre: [x, y, z], length, .. }) = self.segments.get_mut(index) else {
            return Err(damaged("there are more currents than segments"));
        };
        for ((metres, wavelengths), digit) in [x, y, z, length].into_iter().zip(printed).zip([1e-4, 1e-4, 1e-4, 1e-5]) {
            // The frequency has five digits, so the wavelength is uncertain too.
            let (in_metres, uncertainty) = (wavelengths * wavelength, (digit + 1e-4 * wavelengths.abs()) * wavelength);
            if (in_metres - *metres).abs() > 2.0 * (uncertainty + self.resolution) {
                return Err(damaged("this segment is not where the segmentation data puts it"));
            }
            if !in_metres.is_nan() && wavelength < self.finest_wavelength && digit * wavelength < self.resolution {
                *metres = in_metres;
            }
        }
        Ok(())
    }
}

/// The error for an output that NEC-2 cannot have written.
pub fn damaged(cause: &str) -> Error {
    Error::input(format!("the NEC output is damaged: {cause}")).help("run NEC-2 again, and give its output unedited")
}

fn not_all_currents(cause: String) -> Error {
    Error::input(cause)
        .help("take any PT card out of the deck, since it limits which currents are printed, and run it again")
}
