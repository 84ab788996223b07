//! The cards after the geometry: what each replaces, and the cases that they ask for.

use super::card::Card;
use super::circuit::{self, Excitation, Lighting};
use super::geometry::Tagged;
use super::ground;
use crate::antenna::structure::{Loading, Structure};
use crate::limits;
use crate::message::{Error, Result};
use crate::physics::Ground;
use crate::physics::circuit::Impedance;
use std::collections::HashMap;
use std::sync::Arc;

/// The frequencies of an `FR` card.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Steps {
    is_ratio: bool,
    count: usize,
    /// In MHz.
    first: f64,
    step: f64,
}

/// One state of a deck that is to be solved.
#[derive(Clone, Debug, PartialEq)]
pub struct Case {
    pub structure: Structure,
    pub ground: Ground,
    /// The line of the first surface patch.
    pub patches: Option<usize>,
    pub steps: Steps,
}

/// Cards of one kind that follow each other add up. After any other card, they start afresh.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Group {
    Sources,
    Loads,
    Coats,
    Networks,
}

/// Each with its line.
type Warnings = Vec<(usize, String)>;

pub struct Program {
    pub wires: Tagged,
    now: Case,
    lighting: Option<Lighting>,
    /// The loads of `LD` cards, and those of `IS` cards.
    loads: [Vec<Loading>; 2],
    /// The first field of `GE`.
    ground_flag: i64,
    has_ground_card: bool,
    group: Option<Group>,
    /// The first line of each group that no request has used yet.
    unused: HashMap<Group, usize>,
    /// The line of the first card since the last request.
    changed: Option<usize>,
    cases: Vec<Case>,
    /// Where the cases of the last request start.
    last_request: usize,
    frames: f64,
    first_frequency: f64,
    warnings: Warnings,
}

impl Steps {
    /// What a deck without an `FR` card is solved at.
    pub const DEFAULT: Self = Self { is_ratio: false, count: 1, first: 299.8, step: 0.0 };

    pub fn read(card: &Card) -> Result<Self> {
        let count = card.count(1)?.max(1);
        let step = if count > 1 { card.real(5)? } else { 0.0 };
        let steps = Self { is_ratio: card.whole(0)? == 1, count, first: card.real(4)?, step };
        match [0, 1.min(count - 1), count - 1].iter().all(|&index| (1e-6..1e18).contains(&steps.at(index))) {
            true => Ok(steps),
            false => Err(Error::input("this card has a frequency that is not above 0")
                .help("give it in MHz, in the fifth field")),
        }
    }

    /// In Hz.
    pub fn at(&self, index: usize) -> f64 {
        1e6 * if self.is_ratio {
            self.first * self.step.powi(index as i32)
        } else {
            self.first + self.step * index as f64
        }
    }

    pub fn all(self) -> impl Iterator<Item = f64> {
        (0..self.count).map(move |index| self.at(index))
    }
}

pub fn too_many_solutions() -> Error {
    Error::input(format!("the deck asks for more than {} solutions", limits::FRAMES)).help("check its FR and EX cards")
}

impl Program {
    pub fn new(wires: Tagged, ground_flag: i64, patches: Option<usize>, first_frequency: f64) -> Self {
        let structure = Structure { wires: wires.wires.clone(), ..Structure::default() };
        let now = Case { structure, ground: Ground::None, patches, steps: Steps::DEFAULT };
        let (lighting, loads, has_ground_card, group, unused, changed, cases, last_request, frames, warnings) =
            Default::default();
        Self {
            wires,
            now,
            lighting,
            loads,
            ground_flag,
            has_ground_card,
            group,
            unused,
            changed,
            cases,
            last_request,
            frames,
            first_frequency,
            warnings,
        }
    }

    pub fn apply(&mut self, card: &Card, line: usize) -> Result<()> {
        let group = match card.name {
            "EX" => Some(Group::Sources),
            "LD" => Some(Group::Loads),
            "IS" => Some(Group::Coats),
            "TL" | "NT" => Some(Group::Networks),
            _ => None,
        };
        if let Some(group) = group.filter(|_| group != self.group) {
            self.start(group, line);
        }
        (self.group, self.changed) = (group, self.changed.or(Some(line)));
        match card.name {
            "EX" => {
                self.wires.count_work(self.now.structure.drives.len() / 8)?;
                self.excite(circuit::excitation(card, &self.wires)?, line);
                if self.wires.only_segment(card).is_some() {
                    let doubt = "this source's wire has only one segment, so the source is put there; the deck may \
                                 count on 4nec2's automatic segments, which are not made";
                    self.warn(line, doubt);
                }
            }
            "LD" | "IS" => self.load(card, line)?,
            "TL" | "NT" => match circuit::link(card, &self.wires)? {
                Some(link) => Arc::make_mut(&mut self.now.structure.links).push(link),
                None => self.now.structure.links = Arc::default(),
            },
            "FR" => self.now.steps = Steps::read(card)?,
            "EK" => self.now.structure.is_extended = card.whole(0)? != -1,
            _ => {
                self.has_ground_card = true;
                let (ground, doubts) = ground::read(card)?;
                self.now.ground = ground;
                doubts.into_iter().for_each(|doubt| self.warn(line, doubt));
            }
        }
        Ok(())
    }

    /// A card that changes nothing here, but ends a group.
    pub fn interrupt(&mut self) {
        self.group = None;
    }

    pub fn warn(&mut self, line: usize, text: impl Into<String>) {
        self.warnings.push((line, text.into()));
    }

    fn start(&mut self, group: Group, line: usize) {
        if let Some(earlier) = self.unused.insert(group, line) {
            self.warn(
                line,
                format!(
                    "as in NEC-2, this card replaces those of its kind from line {earlier}, which are never used; \
                 put them next to each other if all should hold"
                ),
            );
        }
        match group {
            Group::Sources => (self.now.structure.drives, self.lighting) = Default::default(),
            Group::Loads => self.loads[0].clear(),
            Group::Coats => self.loads[1].clear(),
            Group::Networks => self.now.structure.links = Arc::default(),
        }
    }

    fn excite(&mut self, excitation: Excitation, line: usize) {
        let drives = Arc::make_mut(&mut self.now.structure.drives);
        let (before, had_field) = (drives.len(), self.lighting.take().is_some());
        match excitation {
            Excitation::Field(lighting) => (*drives, self.lighting) = (Vec::new(), Some(lighting)),
            Excitation::Drive(drive) => {
                drives.retain(|earlier| earlier.taps != drive.taps);
                drives.push(drive);
            }
        }
        if had_field || drives.len() + usize::from(self.lighting.is_some()) <= before {
            self.warn(
                line,
                "as in NEC-2, this source replaces one just above it; give each a segment or an XQ card of its own",
            );
        }
    }

    fn load(&mut self, card: &Card, line: usize) -> Result<()> {
        let list = usize::from(card.name == "IS");
        let Some(load) = circuit::load(card, &mut self.wires, self.first_frequency)? else {
            self.loads[list].clear();
            return Ok(());
        };
        if let Impedance::Insulation { radius, .. } = load.impedance {
            let wires = self.wires.wires.clone();
            let mut rods = load.segments.iter().flat_map(|range| &wires.rods[range.clone()]);
            if let Some(rod) = rods.find(|rod| rod.radius > radius) {
                self.warn(
                    line,
                    format!(
                        "{} is thicker than this insulation's outer radius, and stays bare",
                        wires.names[rod.wire].words
                    ),
                );
            } else if card.name == "LD" && self.wires.scale != 1.0 {
                self.warn(line, format!("this insulation's radius is scaled as the wires are, to {radius:.3e} m"));
            }
        }
        self.loads[list].push(load);
        Ok(())
    }

    /// `XQ`, or a card that asks for fields.
    pub fn request(&mut self) -> Result<()> {
        self.group = None;
        if (self.now.structure.drives.is_empty() && self.lighting.is_none()) || self.changed.take().is_none() {
            return Ok(());
        }
        let count = self.lighting.as_ref().map_or(1.0, Lighting::count);
        self.frames += count * self.now.steps.count as f64;
        if self.frames > limits::FRAMES as f64 {
            return Err(too_many_solutions());
        }
        let loads = self.loads.concat();
        self.wires.count_work(loads.iter().map(|load| load.segments.len()).sum())?;
        self.now.structure.loads = loads.into();
        self.now.structure.shuns_ground =
            self.ground_flag < 0 || (self.ground_flag == 0 && self.now.ground != Ground::None);
        self.unused.clear();
        self.last_request = self.cases.len();
        for index in 0..count as usize {
            self.now.structure.incident = self.lighting.map(|lighting| lighting.field(index));
            self.cases.push(self.now.clone());
        }
        Ok(())
    }

    /// The cases and the warnings. `end` is the line of the `GE` card.
    pub fn finish(mut self, end: usize) -> Result<(Vec<Case>, Warnings)> {
        // xnec2c saves cards in any order, and applies them all.
        if let Some((line, last)) = self.changed.zip(self.cases.last()) {
            if [self.now.steps, Steps::DEFAULT].contains(&last.steps) {
                self.cases.truncate(self.last_request);
            }
            self.warn(
                line,
                "the cards from here on follow the last XQ, RP, NE or NH card; they are applied, as in xnec2c, \
                 though NEC-2 would ignore them",
            );
        }
        if self.ground_flag != 0 && !self.has_ground_card {
            self.warn(end, "this GE card announces a ground, but no GN card gives one, so the deck is in free space");
        }
        self.request()?;
        Ok((self.cases, self.warnings))
    }
}
